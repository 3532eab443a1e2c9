/* SPDX-License-Identifier: MIT */
/* What every scheme must do. A scheme that is added to the library's table is tested at once. */
#include "suites.h"
#include "support/calls.h"

static const enum palette usual_palettes[] = {WHOLE, ROUGH, CLOSE};

START_TEST(schemes_serve_their_models)
{
    static const struct {
        const char *scheme;
        unsigned models;
    } wanted[] = {{"greedy", 15}, {"static", 15},     {"dynamic-related", 3},
                  {"guarded", 3}, {"congestion", 15}, {"express", 7},
                  {"host", 15}};
    unsigned served[LENGTH_OF(wanted)] = {0};
    for (size_t i = 0; i < pairing_count(); i++) {
        struct setup setup = pairing(i);
        for (size_t j = 0; j < LENGTH_OF(wanted); j++)
            served[j] |= (unsigned)is_scheme(&setup, wanted[j].scheme) << setup.model;
    }
    for (size_t j = 0; j < LENGTH_OF(wanted); j++)
        expect_equal(served[j], wanted[j].models);
    expect(pp_scheme_name(SIZE_MAX) == NULL);
}
END_TEST

static void expect_scheme(const pp_scheduler *scheduler, const char *wanted, pp_model wanted_model)
{
    const char *name = NULL;
    pp_model model = -1;
    expect_ok(pp_scheduler_get_scheme(scheduler, &name, &model));
    ck_assert_str_eq(name, wanted);
    expect(model == wanted_model);
}

START_TEST(each_model_has_its_default)
{
    static const char *const defaults[MODELS] = {"guarded", "guarded", "greedy", "congestion"};
    for (pp_model model = 0; model < MODELS; model++) {
        struct rig rig = rig_open((struct setup){.model = model}, &(double){1}, 1);
        expect_scheme(rig.scheduler, defaults[model], model);
        rig_close(&rig);
    }
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_new(&scheduler, NULL, &(double){1}, 1, NULL));
    expect_scheme(scheduler, "guarded", PP_MODEL_RELATED);
    pp_scheduler_free(scheduler);
}
END_TEST

START_TEST(a_new_scheduler_is_idle_and_takes_empty_jobs)
{
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 4);
    expect_scheme(rig.scheduler, setup.scheme, setup.model);
    for (uint64_t jobs = 0; jobs < 3; jobs++) {
        struct board board;
        for (pp_time which = PP_TIME_CLOCK; which <= PP_TIME_ESTIMATE; which++)
            expect_exactly(time_of(&rig, which), 0);
        expect_equal(count_of(&rig, PP_COUNT_JOBS), jobs);
        expect_equal(count_of(&rig, PP_COUNT_PHASE), 0);
        post(&rig);
        read_sound_board(&board, &rig);
        place(&rig, jobs ? -0.0 : 0);
    }
    size_t machine = place(&rig, 3);
    expect_exactly(load_of(&rig, machine), 3 / speed_of(&rig, machine));
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), load_of(&rig, machine));
    rig_close(&rig);
}
END_TEST

typedef void round_fn(struct rig *rig, const struct board *board, const struct demand *demand,
                      struct dice *dice);

/* Calls `play` on the postings of many runs, half of them with a moving clock. */
static void play_runs(int index, round_fn *play)
{
    struct setup setup = pairing((size_t)index);
    for (setup.seed = 0; setup.seed < 30; setup.seed++) {
        struct dice dice =
            dice_of(setup.seed, usual_palettes[setup.seed % LENGTH_OF(usual_palettes)]);
        setup.ties = (pp_tie_rule)(setup.seed % TIE_RULES);
        struct rig rig = rig_draw(setup, &dice, 1 + draw_below(&dice, setup.seed < 24 ? 9 : 80));
        for (int round = 0; round < 60; round++) {
            struct board board;
            struct demand demand;
            if (setup.seed % 2 && one_in(&dice, 5))
                advance(&rig, time_of(&rig, PP_TIME_CLOCK) + draw_size(&dice) / 4);
            post(&rig);
            read_sound_board(&board, &rig);
            draw_demand(&demand, &rig, &dice);
            play(&rig, &board, &demand, &dice);
        }
        rig_close(&rig);
    }
}

static void choose_as_outsider(struct rig *rig, const struct board *board,
                               const struct demand *demand, struct dice *dice)
{
    size_t own_choice = draw_cheapest(board, demand, dice);
    size_t oracles_choice = choose_for(rig, demand);
    expect_that(is_cheapest(board, demand, oracles_choice, rounding_of(dice->palette)),
                "the oracle's choice costs %.17g, and the outsider's %.17g",
                cost_on(board, demand, oracles_choice), cost_on(board, demand, own_choice));
    expect_ok(commit(rig, own_choice));
    for (size_t i = 0; i < board->machines; i += 1 + board->machines / 8) {
        double load = board->loads[i] + (i == own_choice ? demand->times[i] : 0);
        expect_near(load_of(rig, i), load, 1e-12 * time_of(rig, PP_TIME_MAKESPAN));
    }
}

START_TEST(an_outsider_chooses_as_the_oracle_and_is_never_refused)
{
    play_runs(_i, choose_as_outsider);
}
END_TEST

static void try_lies(struct rig *rig, const struct board *board, const struct demand *demand,
                     struct dice *dice)
{
    double honest_cost = cost_on(board, demand, choose_for(rig, demand));
    double slack = rounding_of(dice->palette) * (honest_cost + time_of(rig, PP_TIME_MAKESPAN));
    for (int attempt = 0; attempt < 4; attempt++) {
        struct demand lie;
        if (attempt % 2)
            draw_demand(&lie, rig, dice);
        else
            make_demand(&lie, rig, demand->size * draw_power(dice, -3, 3));
        /* In a pool, a false list could pick the faster of machines that count as alike. */
        if (board->has_pools) {
            lie.is_restricted = demand->is_restricted;
            memcpy(lie.allows, demand->allows, demand->machines * sizeof *lie.allows);
        }
        expect(cost_on(board, demand, choose_for(rig, &lie)) >= honest_cost - slack);
    }
    expect_ok(commit(rig, choose_for(rig, demand)));
}

START_TEST(no_job_gains_by_acting_as_another)
{
    play_runs(_i, try_lies);
}
END_TEST

/* Once idle, a scheduler must price as a new one does, whatever came before. */
START_TEST(an_idle_fleet_starts_afresh)
{
    struct dice dice = dice_of(2, WHOLE);
    struct setup setup = pairing((size_t)_i);
    for (int run = 0; run < 6; run++) {
        setup.first_estimate = run % 2;
        struct rig used = rig_draw(setup, &dice, 6);
        struct rig fresh = rig_clone(&used);
        run_rounds(&used, &dice, 40);
        uint64_t ticket = run < 2 ? 0 : place_with_ticket(&used, 1);
        advance(&used, 4096);
        if (ticket) {
            expect(time_of(&used, PP_TIME_LOWER_BOUND) > 0);
            expect_ok((run < 4 ? pp_ticket_finish : pp_ticket_cancel)(used.scheduler, ticket));
            advance(&used, 8192);
        }
        for (int round = 0; round < 20; round++) {
            expect_equal(count_of(&used, PP_COUNT_PHASE), count_of(&fresh, PP_COUNT_PHASE));
            expect_exactly(time_of(&used, PP_TIME_ESTIMATE), time_of(&fresh, PP_TIME_ESTIMATE));
            expect_exactly(time_of(&used, PP_TIME_LOWER_BOUND),
                           time_of(&fresh, PP_TIME_LOWER_BOUND));
            double size = draw_size(&dice);
            size_t machines[] = {place(&used, size), place(&fresh, size)};
            /* express keeps what it has learnt about sizes. */
            expect(machines[0] == machines[1] || is_scheme(&setup, "express"));
        }
        rig_close(&used);
        rig_close(&fresh);
    }
}
END_TEST

static struct rig scaled_rig(struct setup setup, const struct rig *rig, double speed_scale,
                             double time_scale)
{
    double speeds[MAX_MACHINES];
    double prices[MAX_MACHINES];
    for (size_t i = 0; i < machines_of(rig); i++) {
        speeds[i] = speed_of(rig, i) * speed_scale;
        prices[i] = (double)(i % 3) * time_scale;
    }
    setup.static_prices = prices;
    return rig_open(setup, speeds, machines_of(rig));
}

static int price_in_proportion(void *context, const double *loads, double *prices, size_t machines)
{
    (void)context;
    for (size_t i = 0; i < machines; i++)
        prices[i] = loads[machines - 1 - i] / 3;
    return 0;
}

static void compare_scaled_round(struct rig *plain, struct rig *scaled, struct dice *dice,
                                 double speed_scale, double time_scale)
{
    struct demand demand;
    struct board board;
    struct board scaled_board;
    post(plain);
    post(scaled);
    read_board(&board, plain);
    read_board(&scaled_board, scaled);
    draw_demand(&demand, plain, dice);
    size_t machine = choose_for(plain, &demand);
    demand.size *= speed_scale * time_scale;
    for (size_t i = 0; i < board.machines; i++) {
        expect_exactly(scaled_board.prices[i], board.prices[i] * time_scale);
        demand.times[i] *= time_scale;
    }
    expect_equal(choose_for(scaled, &demand), machine);
    expect_ok(commit(plain, machine));
    expect_ok(commit(scaled, machine));
    expect_exactly(time_of(scaled, PP_TIME_LOWER_BOUND),
                   time_of(plain, PP_TIME_LOWER_BOUND) * time_scale);
}

START_TEST(scaling_by_powers_of_two_changes_no_choice)
{
    struct setup setup = pairing((size_t)_i);
    setup.price = price_in_proportion;
    for (setup.seed = 0; setup.seed < 15; setup.seed++) {
        struct dice dice =
            dice_of(setup.seed, usual_palettes[setup.seed % LENGTH_OF(usual_palettes)]);
        double speed_scale = draw_power(&dice, -450, 450);
        double time_scale = draw_power(&dice, -450, 450);
        setup.ties = (pp_tie_rule)(setup.seed % TIE_RULES);
        struct rig pattern = rig_draw(setup, &dice, setup.seed == 1 ? 250 : 7);
        struct rig plain = scaled_rig(setup, &pattern, 1, 1);
        struct rig scaled = scaled_rig(setup, &pattern, speed_scale, time_scale);
        for (int round = 0; round < 60; round++)
            compare_scaled_round(&plain, &scaled, &dice, speed_scale, time_scale);
        rig_close(&pattern);
        rig_close(&plain);
        rig_close(&scaled);
    }
}
END_TEST

void add_conformance_tests(TCase *tests)
{
    tcase_add_test(tests, schemes_serve_their_models);
    tcase_add_test(tests, each_model_has_its_default);
    add_for_each_pairing(tests, a_new_scheduler_is_idle_and_takes_empty_jobs);
    add_for_each_pairing(tests, an_outsider_chooses_as_the_oracle_and_is_never_refused);
    add_for_each_pairing(tests, no_job_gains_by_acting_as_another);
    add_for_each_pairing(tests, an_idle_fleet_starts_afresh);
    add_for_each_pairing(tests, scaling_by_powers_of_two_changes_no_choice);
}
