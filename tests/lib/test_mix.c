/* Random runs of all calls, against a model and against a twin that is restored again and again. */
#include "model.h"
#include "suites.h"

#include <stdlib.h>

struct mix {
    struct rig rig;
    struct rig twin;
    struct dice dice;
    struct bytes journal;
    bool has_wilful_jobs;
    /* NULL with wilful jobs, and with extreme numbers, whose sums need not be close. */
    struct model *model;
    size_t successes[CALL_KINDS];
};

static void start_journal(struct mix *mix)
{
    mix->journal.size = 0;
    expect_ok(pp_scheduler_set_journal(mix->rig.scheduler, bytes_append, &mix->journal));
}

static void renew_twin(struct mix *mix)
{
    expect_state(mix->twin.scheduler, snapshot_of(mix->rig.scheduler));
    rig_close(&mix->twin);
    bool replays = one_in(&mix->dice, 2);
    mix->twin = replays ? rig_replay(&mix->journal) : rig_clone(&mix->rig);
    expect_state(mix->twin.scheduler, snapshot_of(mix->rig.scheduler));
    if (replays)
        start_journal(mix);
    catch_up(&mix->twin, &mix->rig);
}

static pp_status predict(const struct mix *mix, const struct call *call, struct board *board)
{
    if (call->kind != CALL_COMMIT)
        return model_predict(mix->model, call);
    read_board(board, &mix->rig);
    return least_cost(board, &call->demand) < INFINITY ? PP_OK : PP_ERR_NO_MACHINE;
}

static void check_fresh_start(const struct mix *mix, const struct call *call, double bound_before)
{
    bool is_fleet_change = call->kind >= CALL_ADD;
    double bound = time_of(&mix->rig, PP_TIME_LOWER_BOUND);
    /* Only exact sums tell whether a queue ends just before the clock or just after. */
    if (!is_fleet_change && mix->dice.palette != WHOLE)
        return;
    if (is_fleet_change || (call->kind != CALL_COMMIT && model_is_idle(mix->model)))
        expect_exactly(bound, 0);
    else
        expect(bound >= bound_before);
}

static void step_with_model(struct mix *mix, const struct call *call)
{
    struct board board;
    pp_status predicted = predict(mix, call, &board);
    bool changes = predicted == PP_OK && model_is_changed_by(mix->model, call);
    bool was_current = is_current(mix->rig.posting);
    double bound = time_of(&mix->rig, PP_TIME_LOWER_BOUND);
    struct outcome outcome = perform_on_twins(&mix->rig, &mix->twin, call);
    expect_status(outcome.status, predicted);
    if (call->kind != CALL_POST)
        expect(is_current(mix->rig.posting) == (was_current && !changes));
    if (outcome.status == PP_OK && call->kind == CALL_COMMIT)
        expect(is_cheapest(&board, &call->demand, outcome.machine, rounding_of(mix->dice.palette)));
    if (changes) {
        model_apply(mix->model, call, &outcome);
        check_fresh_start(mix, call, bound);
    }
    model_compare(mix->model, &mix->rig, 1e-9);
    mix->successes[call->kind] += outcome.status == PP_OK;
}

static void step_without_model(struct mix *mix, struct call *call)
{
    call->ignores_oracle = mix->has_wilful_jobs && one_in(&mix->dice, 3);
    struct outcome outcome = perform_on_twins(&mix->rig, &mix->twin, call);
    if (call->kind == CALL_COMMIT && !call->ignores_oracle && outcome.status != PP_ERR_NO_MACHINE)
        expect(outcome.status == PP_OK || outcome.status == PP_ERR_OVERFLOW);
    for (pp_time which = PP_TIME_CLOCK; which <= PP_TIME_ESTIMATE; which++) {
        double time = time_of(&mix->rig, which);
        expect_that(isfinite(time) && time >= 0, "time %d is %g", which, time);
        expect_exactly(time_of(&mix->twin, which), time);
    }
    mix->successes[call->kind] += outcome.status == PP_OK;
}

/* Takes over `rig`. */
static void run_mix(struct mix *mix, struct rig rig, size_t calls)
{
    mix->rig = rig;
    mix->twin = rig_clone(&rig);
    mix->model = mix->dice.palette == EXTREME || mix->has_wilful_jobs ? NULL : model_new(&rig);
    start_journal(mix);
    for (size_t i = 0; i < calls; i++) {
        struct call call;
        draw_call(&call, &mix->rig, &mix->dice);
        if (mix->model)
            step_with_model(mix, &call);
        else
            step_without_model(mix, &call);
        if (one_in(&mix->dice, 30) || i + 1 == calls)
            renew_twin(mix);
    }
    rig_close(&mix->rig);
    rig_close(&mix->twin);
    bytes_free(&mix->journal);
    free(mix->model);
}

static void mix_small_fleets(size_t index, enum palette palette, bool has_wilful_jobs)
{
    struct setup setup = pairing(index);
    struct mix mix = {.dice = dice_of(index, palette), .has_wilful_jobs = has_wilful_jobs};
    setup.accepts_any_choice = has_wilful_jobs;
    for (setup.seed = 0; setup.seed < 10; setup.seed++) {
        setup.ties = (pp_tie_rule)(setup.seed % TIE_RULES);
        setup.first_estimate = one_in(&mix.dice, 4) ? fmin(draw_size(&mix.dice), 1e301) : 0;
        size_t machines = 1 + draw_below(&mix.dice, setup.seed < TIE_RULES ? 4 : 20);
        run_mix(&mix, rig_draw(setup, &mix.dice, machines), 250);
    }
    for (enum call_kind kind = 0; kind < CALL_KINDS; kind++)
        expect(mix.successes[kind] > 0 || (kind == CALL_SET_SPEED && !has_speeds(setup.model)));
}

START_TEST(whole_numbers)
{
    mix_small_fleets((size_t)_i, WHOLE, false);
}
END_TEST

START_TEST(rough_numbers)
{
    mix_small_fleets((size_t)_i, ROUGH, false);
}
END_TEST

START_TEST(close_numbers)
{
    mix_small_fleets((size_t)_i, CLOSE, false);
}
END_TEST

START_TEST(extreme_numbers)
{
    mix_small_fleets((size_t)_i, EXTREME, false);
}
END_TEST

/* Bad choices also set off the guard of "guarded", which honest jobs seldom do on small fleets. */
START_TEST(jobs_that_ignore_the_prices)
{
    mix_small_fleets((size_t)_i, ROUGH, true);
    mix_small_fleets((size_t)_i, EXTREME, true);
}
END_TEST

/* The search changes at 128 speeds, which the changes of fleet cross in both directions. */
START_TEST(many_speeds)
{
    struct setup setup = pairing((size_t)_i);
    double speeds[MOST_MACHINES];
    struct mix mix = {.dice = dice_of((uint64_t)_i, ROUGH)};
    for (setup.ties = 0; setup.ties < TIE_RULES; setup.ties += 2) {
        size_t machines = 128 + (size_t)setup.ties;
        for (size_t i = 0; i < machines; i++)
            speeds[i] = has_speeds(setup.model) ? 0.01 + draw_fraction(&mix.dice) : 1;
        run_mix(&mix, rig_open(setup, speeds, machines), 200);
    }
}
END_TEST

START_TEST(many_extreme_speeds)
{
    struct setup setup = pairing((size_t)_i);
    struct mix mix = {.dice = dice_of((uint64_t)_i, EXTREME)};
    setup.ties = _i % TIE_RULES;
    run_mix(&mix, rig_draw(setup, &mix.dice, 300), 300);
}
END_TEST

void add_mix_tests(TCase *tests)
{
    add_for_each_pairing(tests, whole_numbers);
    add_for_each_pairing(tests, rough_numbers);
    add_for_each_pairing(tests, close_numbers);
    add_for_each_pairing(tests, extreme_numbers);
    add_for_each_pairing(tests, jobs_that_ignore_the_prices);
    add_for_each_pairing(tests, many_speeds);
    add_for_each_pairing(tests, many_extreme_speeds);
}
