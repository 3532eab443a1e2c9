/* SPDX-License-Identifier: MIT */
/* The tie rules, on small fleets and on those with many speeds. */
#include "suites.h"
#include "support/outsider.h"

/* It has 1344 divisors, so that many speeds give whole times. */
#define COMPOSITE 735134400

static const double no_prices[MAX_MACHINES];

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
        size_t uses[MAX_MACHINES] = {0};
        double speeds[MAX_MACHINES];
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
        start_shared_jobs(&rig);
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

START_TEST(the_seed_also_draws_the_first_machine)
{
    size_t uses[4] = {0};
    struct setup setup = tying_setup(_i, PP_TIE_RANDOM);
    for (setup.seed = 0; setup.seed < 200; setup.seed++)
        count_uses(setup, (const double[]){1, 1, 1, 1}, 4, 1, uses);
    for (size_t i = 0; i < LENGTH_OF(uses); i++)
        expect_near((double)uses[i], 50, 25);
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

static double next_divisor(double after)
{
    unsigned divisor = (unsigned)after + 1;
    while (COMPOSITE % divisor != 0)
        divisor++;
    return divisor;
}

/* Distinct speeds, with loads at which a job of four units ends at nearly one time on most. */
static struct rig fleet_of_meeting_lines(struct setup setup, struct dice *dice, size_t machines)
{
    double speed = next_divisor(setup.seed % 2 ? 100 : 2000);
    double meeting = 4.0 * COMPOSITE / speed;
    struct rig rig = rig_open(setup, &speed, 1);
    for (size_t i = 1; i < machines; i++) {
        speed = next_divisor(speed);
        double load = meeting - 4.0 * COMPOSITE / speed + (double)one_in(dice, 3);
        expect_ok(pp_machine_add(rig.scheduler, speed, load, NULL));
    }
    return rig;
}

static size_t run_many_speeds(struct setup setup, size_t machines)
{
    struct dice dice = dice_of(setup.seed, WHOLE);
    struct rig rig = fleet_of_meeting_lines(setup, &dice, machines);
    struct rig twin = rig_clone(&rig);
    bool has_exact_prices = is_scheme(&setup, "greedy") || is_scheme(&setup, "congestion");
    size_t ties = 0;
    for (int round = 1; round <= 300; round++) {
        struct board board;
        struct demand demand;
        if (one_in(&dice, 20)) {
            double step = floor(draw_fraction(&dice) * load_of(&rig, machines / 8));
            advance(&rig, time_of(&rig, PP_TIME_CLOCK) + step);
            /* The twin's search tree is built at once, and the rig's by many updates. */
            rig_close(&twin);
            twin = rig_clone(&rig);
        }
        post(&rig);
        post(&twin);
        read_board(&board, &rig);
        double tying_units = is_scheme(&setup, "congestion") ? 2 : 4;
        make_demand(&demand, &rig, COMPOSITE * (one_in(&dice, 3) ? draw_size(&dice) : tying_units));
        size_t machine = choose_for(&rig, &demand);
        expect_equal(choose_for(&twin, &demand), machine);
        expect(is_cheapest(&board, &demand, machine, 1e-12));
        ties += has_exact_prices && check_choice(&board, &demand, machine, setup.ties);
        expect_ok(commit(&rig, machine));
        expect_ok(commit(&twin, machine));
    }
    rig_close(&rig);
    rig_close(&twin);
    return has_exact_prices ? ties : SIZE_MAX;
}

START_TEST(many_speeds_with_whole_times_and_a_moving_clock)
{
    static const char *const schemes[] = {"greedy", "congestion", "guarded", "dynamic-related"};
    static const size_t fleets[] = {128, 129, 200, 256, 257};
    for (size_t i = 0; i < LENGTH_OF(fleets); i++) {
        struct setup setup = {.scheme = schemes[_i / TIE_RULES], .ties = _i % TIE_RULES, .seed = i};
        expect(run_many_speeds(setup, fleets[i]) > 10);
    }
}
END_TEST

/* A choice may be off by 16 units in the last place, which covers a host's own arithmetic. */
START_TEST(only_rounding_excuses_a_dearer_machine)
{
    for (int bits = 40; bits <= 52; bits++) {
        struct rig rig = rig_open((struct setup){.scheme = "greedy"}, &(double){1}, 1);
        expect_ok(pp_machine_add(rig.scheduler, 1, ldexp(1, -bits), NULL));
        post(&rig);
        set_size(&rig, 1);
        expect_equal(choose(&rig), 0);
        expect_status(commit(&rig, 1), bits >= 48 ? PP_OK : PP_ERR_NOT_BEST);
        rig_close(&rig);
    }
}
END_TEST

void add_ties_tests(TCase *tests)
{
    tcase_add_test(tests, only_rounding_excuses_a_dearer_machine);
    add_for_each_pairing(tests, slowest_and_fastest_hold_on_exact_ties);
    add_for_each_pairing(tests, the_default_is_a_fixed_order);
    add_for_each_pairing(tests, rotation_uses_an_idle_fleet_evenly);
    add_for_each_pairing(tests, rotation_passes_over_drained_machines);
    add_for_each_pairing(tests, random_ties_are_even_and_follow_the_seed);
    add_for_each_pairing(tests, the_seed_also_draws_the_first_machine);
    tcase_add_loop_test(tests, the_order_of_allowed_machines_plays_no_part, 0, TIE_RULES);
    tcase_add_loop_test(tests, many_speeds_with_whole_times_and_a_moving_clock, 0, 4 * TIE_RULES);
}
