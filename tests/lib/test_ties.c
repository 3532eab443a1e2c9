/* The tie rules, on small fleets and on those with many speeds. */
#include "suites.h"
#include "support/outsider.h"

static const double no_prices[MOST_MACHINES];

static struct setup tying_setup(int index, pp_tie_rule rule)
{
    struct setup setup = pairing((size_t)index);
    setup.ties = rule;
    setup.static_prices = no_prices;
    return setup;
}

/* Costs must be exact. Gives whether machines of different times tied. */
static bool check_choice(const struct board *board, const struct demand *demand, size_t machine,
                         pp_tie_rule rule)
{
    double least = least_cost(board, demand);
    bool is_tied = false;
    expect_exactly(cost_on(board, demand, machine), least);
    for (size_t i = 0; i < board->machines; i++) {
        if (cost_on(board, demand, i) != least)
            continue;
        is_tied |= demand->times[i] != demand->times[machine];
        double longer = demand->times[i] - demand->times[machine];
        expect_that(!(rule == PP_TIE_SLOWEST && longer > 0) &&
                        !(rule == PP_TIE_FASTEST && longer < 0),
                    "size %.17g went to %zu (load %.17g), not %zu (load %.17g)", demand->size,
                    machine, board->loads[machine], i, board->loads[i]);
    }
    return is_tied;
}

static size_t count_exact_ties(struct setup setup)
{
    struct dice dice = dice_of(setup.seed, WHOLE);
    struct rig rig = rig_draw(setup, &dice, setup.seed % 10 ? 6 : 70);
    size_t ties = 0;
    for (int round = 0; round < 50; round++) {
        struct board board;
        struct demand demand;
        if (one_in(&dice, 6))
            advance(&rig, time_of(&rig, PP_TIME_CLOCK) + draw_size(&dice));
        post(&rig);
        read_board(&board, &rig);
        draw_demand(&demand, &rig, &dice);
        size_t machine = choose_for(&rig, &demand);
        expect_equal(choose(&rig), machine);
        ties += check_choice(&board, &demand, machine, setup.ties);
        expect_ok(commit(&rig, machine));
    }
    rig_close(&rig);
    return ties;
}

START_TEST(slowest_and_fastest_hold_on_exact_ties)
{
    struct setup setup = tying_setup(_i, PP_TIE_DEFAULT);
    size_t ties = 0;
    setup.epsilon = 0.5;
    for (setup.seed = 0; setup.seed < 40; setup.seed++) {
        setup.ties = (pp_tie_rule)(setup.seed / 2 % TIE_RULES);
        ties += count_exact_ties(setup);
    }
    /* guarded's brackets end just beside the sizes that would tie. */
    expect(ties > 0 || setup.model == PP_MODEL_IDENTICAL || is_scheme(&setup, "guarded"));
}
END_TEST

/* Each job ends before the next comes, so every round finds the fleet idle. */
static void count_uses(struct setup setup, const double *speeds, size_t machines, size_t rounds,
                       size_t *uses)
{
    struct rig rig = rig_open(setup, speeds, machines);
    for (size_t round = 1; round <= rounds; round++) {
        uses[place(&rig, 1)]++;
        advance(&rig, 10 * (double)round);
    }
    rig_close(&rig);
}

START_TEST(the_default_is_a_fixed_order)
{
    size_t uses[3] = {0};
    count_uses(tying_setup(_i, PP_TIE_DEFAULT), (const double[]){1, 1, 1}, 3, 9, uses);
    expect_equal(uses[0], 9);
}
END_TEST

START_TEST(rotation_uses_an_idle_fleet_evenly)
{
    static const size_t fleets[] = {1, 2, 7, 8, 9, 70};
    struct setup setup = tying_setup(_i, PP_TIE_ROTATE);
    for (size_t i = 0; i < LENGTH_OF(fleets); i++) {
        /* Where speeds can differ, a slow machine sits between any two fast ones. */
        size_t stride = has_speeds(setup.model) ? 2 : 1;
        size_t machines = stride * fleets[i];
        size_t uses[MOST_MACHINES] = {0};
        double speeds[MOST_MACHINES];
        for (size_t j = 0; j < machines; j++)
            speeds[j] = j % stride ? 0.5 : 2;
        count_uses(setup, speeds, machines, 3 * fleets[i], uses);
        for (size_t j = 0; j < machines; j += stride)
            expect_equal(uses[j], 3);
    }
}
END_TEST

START_TEST(rotation_passes_over_drained_machines)
{
    size_t uses[5] = {0};
    struct rig rig = rig_open(tying_setup(_i, PP_TIE_ROTATE), (double[]){1, 1, 1, 1, 1}, 5);
    place(&rig, 0);
    expect_ok(pp_machine_set_state(rig.scheduler, 1, PP_MACHINE_DRAINED));
    for (int round = 0; round < 12; round++) {
        uint64_t ticket = 0;
        post(&rig);
        set_size(&rig, 1);
        size_t machine = choose(&rig);
        uses[machine]++;
        expect_ok(pp_commit(rig.scheduler, rig.posting, rig.job, machine, &ticket));
        expect_ok(pp_ticket_finish(rig.scheduler, ticket));
    }
    for (size_t i = 0; i < LENGTH_OF(uses); i++)
        expect_equal(uses[i], i == 1 ? 0 : 3);
    rig_close(&rig);
}
END_TEST

START_TEST(random_ties_are_even_and_follow_the_seed)
{
    size_t uses[3][4] = {{0}};
    struct setup setup = tying_setup(_i, PP_TIE_RANDOM);
    for (size_t run = 0; run < LENGTH_OF(uses); run++) {
        setup.seed = run / 2;
        count_uses(setup, (const double[]){1, 1, 1, 1}, 4, 800, uses[run]);
        for (size_t i = 0; i < 4; i++)
            expect_near((double)uses[run][i], 200, 60);
    }
    expect(memcmp(uses[0], uses[1], sizeof uses[0]) == 0);
    expect(memcmp(uses[0], uses[2], sizeof uses[0]) != 0);
}
END_TEST

START_TEST(the_order_of_allowed_machines_plays_no_part)
{
    struct setup setup = {.model = PP_MODEL_RESTRICTED, .ties = _i};
    struct rig rig = rig_open(setup, (const double[]){1, 1, 1, 1}, 4);
    for (int round = 0; round < 20; round++) {
        post(&rig);
        expect_ok(pp_job_set_restricted(rig.job, 1, (const size_t[]){0, 2, 3}, 3));
        size_t machine = choose(&rig);
        expect_ok(pp_job_set_restricted(rig.job, 1, (const size_t[]){3, 0, 3, 2}, 4));
        expect_equal(choose(&rig), machine);
        expect_ok(commit(&rig, machine));
    }
    rig_close(&rig);
}
END_TEST

void add_ties_tests(TCase *tests)
{
    add_for_each_pairing(tests, slowest_and_fastest_hold_on_exact_ties);
    add_for_each_pairing(tests, the_default_is_a_fixed_order);
    add_for_each_pairing(tests, rotation_uses_an_idle_fleet_evenly);
    add_for_each_pairing(tests, rotation_passes_over_drained_machines);
    add_for_each_pairing(tests, random_ties_are_even_and_follow_the_seed);
    tcase_add_loop_test(tests, the_order_of_allowed_machines_plays_no_part, 0, TIE_RULES);
}
