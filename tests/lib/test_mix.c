/* SPDX-License-Identifier: MIT */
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
    bool learns_speeds;
    /* Jobs may go ahead of others. The model sees where they went only if they have tickets. */
    bool reorders;
    /* NULL with either of those, with shared jobs, and with extreme numbers, whose sums need not
     * be close. */
    struct model *model;
    bool had_model;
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

static bool is_nudge(const struct model *model, const struct call *call)
{
    double speed = model->machines[call->machine].speed;
    return call->kind == CALL_SET_SPEED && call->speed >= speed / 1.25 &&
           call->speed <= speed * 1.25;
}

static void check_fresh_start(const struct mix *mix, const struct call *call, double bound_before)
{
    bool is_fleet_change = call->kind >= CALL_ADD;
    double bound = time_of(&mix->rig, PP_TIME_LOWER_BOUND);
    /* Only exact sums tell whether a queue ends just before the clock or just after. */
    if (!is_fleet_change && (mix->dice.palette != WHOLE || model_has_holds(mix->model)))
        return;
    if (is_fleet_change ||
        (call->kind != CALL_COMMIT && call->kind != CALL_SET_EPOCH && model_is_idle(mix->model)))
        expect_exactly(bound, 0);
    else
        expect(bound >= bound_before);
}

static void step_with_model(struct mix *mix, struct call *call)
{
    struct board board;
    call->wants_ticket |= mix->reorders;
    pp_status predicted = predict(mix, call, &board);
    bool was_current = is_current(mix->rig.posting);
    double bound = time_of(&mix->rig, PP_TIME_LOWER_BOUND);
    struct outcome outcome = perform_on_twins(&mix->rig, &mix->twin, call);
    expect_status(outcome.status, predicted);
    bool changes = predicted == PP_OK && model_is_changed_by(mix->model, call, &outcome);
    if (call->kind != CALL_POST)
        expect(is_current(mix->rig.posting) == (was_current && !changes));
    if (outcome.status == PP_OK && call->kind == CALL_COMMIT)
        expect(is_cheapest(&board, &call->demand, outcome.machine, rounding_of(mix->dice.palette)));
    if (changes) {
        bool goes_on = is_nudge(mix->model, call);
        model_apply(mix->model, call, &outcome);
        if (mix->reorders && call->kind == CALL_COMMIT)
            model_follow_order(mix->model, &mix->rig, outcome.machine);
        if (goes_on)
            expect(time_of(&mix->rig, PP_TIME_LOWER_BOUND) >= bound / 1.5);
        else
            check_fresh_start(mix, call, bound);
    }
    model_compare(mix->model, &mix->rig, 1e-9);
    mix->successes[call->kind] += outcome.status == PP_OK;
}

static void step_without_model(struct mix *mix, struct call *call)
{
    call->ignores_oracle = mix->has_wilful_jobs && one_in(&mix->dice, 3);
    struct outcome outcome = perform_on_twins(&mix->rig, &mix->twin, call);
    if (call->kind == CALL_COMMIT && !call->ignores_oracle && outcome.status != PP_ERR_NO_MACHINE &&
        !(outcome.status == PP_ERR_DEADLINE && call->traits.given & HAS_DEADLINE))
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
    mix->reorders = strcmp(scheme_of(&rig), "overtake") == 0;
    bool has_model = mix->dice.palette != EXTREME && !mix->has_wilful_jobs && !mix->learns_speeds;
    mix->model = has_model && !shares_jobs(&rig) ? model_new(&rig) : NULL;
    start_journal(mix);
    for (size_t i = 0; i < calls; i++) {
        struct call call;
        draw_call(&call, &mix->rig, &mix->dice);
        if (!mix->model)
            step_without_model(mix, &call);
        else if (model_covers(mix->model, &call))
            step_with_model(mix, &call);
        if (one_in(&mix->dice, 30) || i + 1 == calls)
            renew_twin(mix);
    }
    rig_close(&mix->rig);
    rig_close(&mix->twin);
    bytes_free(&mix->journal);
    mix->had_model = mix->model;
    free(mix->model);
}

enum twist {
    PLAIN = 0,
    WILFUL = 1,
    LEARNING = 2,
};

static void mix_small_fleets(size_t index, enum palette palette, unsigned twists)
{
    struct setup setup = pairing(index);
    setup.accepts_any_choice = twists & WILFUL;
    setup.learns_speeds = twists & LEARNING;
    struct mix mix = {.dice = dice_of(index, palette),
                      .has_wilful_jobs = setup.accepts_any_choice,
                      .learns_speeds = setup.learns_speeds};
    for (setup.seed = 0; setup.seed < 10; setup.seed++) {
        setup.ties = (pp_tie_rule)(setup.seed % TIE_RULES);
        setup.first_estimate = one_in(&mix.dice, 4) ? fmin(draw_size(&mix.dice), 1e301) : 0;
        size_t machines = 1 + draw_below(&mix.dice, setup.seed < TIE_RULES ? 4 : 20);
        run_mix(&mix, rig_draw(setup, &mix.dice, machines), 250);
    }
    for (enum call_kind kind = 0; kind < CALL_KINDS; kind++)
        expect(mix.successes[kind] > 0 || !is_drawn(kind, &setup) ||
               (kind == CALL_DISPATCH && mix.had_model));
}

START_TEST(whole_numbers)
{
    mix_small_fleets((size_t)_i, WHOLE, PLAIN);
}
END_TEST

START_TEST(rough_numbers)
{
    mix_small_fleets((size_t)_i, ROUGH, PLAIN);
}
END_TEST

START_TEST(close_numbers)
{
    mix_small_fleets((size_t)_i, CLOSE, PLAIN);
}
END_TEST

START_TEST(extreme_numbers)
{
    mix_small_fleets((size_t)_i, EXTREME, PLAIN);
}
END_TEST

/* Bad choices also set off the guard of "guarded", which honest jobs seldom do on small fleets. */
START_TEST(jobs_that_ignore_the_prices)
{
    mix_small_fleets((size_t)_i, ROUGH, WILFUL);
    mix_small_fleets((size_t)_i, EXTREME, WILFUL);
}
END_TEST

START_TEST(speeds_that_are_learnt)
{
    if (!has_speeds(pairing((size_t)_i).model))
        return;
    mix_small_fleets((size_t)_i, CLOSE, LEARNING);
    mix_small_fleets((size_t)_i, ROUGH, LEARNING | WILFUL);
    mix_small_fleets((size_t)_i, EXTREME, LEARNING);
}
END_TEST

/* The search changes at 128 speeds, which the changes of fleet cross in both directions. */
START_TEST(many_speeds)
{
    struct setup setup = pairing((size_t)_i);
    double speeds[MAX_MACHINES];
    struct mix mix = {.dice = dice_of((uint64_t)_i, ROUGH)};
    for (setup.ties = 0; setup.ties < TIE_RULES; setup.ties += 2) {
        size_t machines = 128 + (size_t)setup.ties;
        for (size_t i = 0; i < machines; i++)
            speeds[i] = has_speeds(setup.model) ? 0.01 + draw_fraction(&mix.dice) : 1;
        mix.learns_speeds = setup.learns_speeds = setup.ties == 2;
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
    add_for_each_pairing(tests, speeds_that_are_learnt);
    add_for_each_pairing(tests, many_speeds);
    add_for_each_pairing(tests, many_extreme_speeds);
}
