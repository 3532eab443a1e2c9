/* SPDX-License-Identifier: MIT */
/* Draws and performs the calls. */
#include "calls.h"

#include <stdlib.h>

bool is_current(const pp_posting *posting)
{
    return pp_posting_read_machine(posting, 0, NULL, NULL) == PP_OK;
}

/* Mostly the job that is running, and 0 if the machine has none. */
static uint64_t draw_ticket_on(const struct rig *rig, size_t machine, struct dice *dice)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, NULL, NULL, 0, &count));
    if (count == 0)
        return 0;
    uint64_t *tickets = calloc(count, sizeof *tickets);
    expect(tickets != NULL);
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, NULL, count, &count));
    uint64_t ticket = tickets[one_in(dice, 2) ? 0 : draw_below(dice, count)];
    free(tickets);
    return ticket;
}

static uint64_t draw_ticket(const struct rig *rig, struct dice *dice)
{
    size_t machines = machines_of(rig);
    size_t first = draw_below(dice, machines);
    uint64_t ticket = 0;
    if (shares_jobs(rig) && one_in(dice, 2))
        ticket = rig->tickets[draw_below(dice, LENGTH_OF(rig->tickets))];
    for (size_t i = 0; i < machines && ticket == 0; i++)
        ticket = draw_ticket_on(rig, (first + i) % machines, dice);
    return one_in(dice, 20) ? ticket ^ UINT64_C(1) << draw_below(dice, 64) : ticket;
}

static double draw_clock(const struct rig *rig, struct dice *dice)
{
    double clock = time_of(rig, PP_TIME_CLOCK);
    double step = draw_size(dice);
    if (one_in(dice, 20))
        return clock - step;
    if (one_in(dice, 40))
        return 1000 * clock;
    return clock + (one_in(dice, 10) ? 8 * step : step / 4);
}

/* A reboot, a step either way, or the way back from a time in milliseconds. */
static double draw_jump(const struct rig *rig, struct dice *dice)
{
    double clock = time_of(rig, PP_TIME_CLOCK);
    double step = draw_size(dice);
    const double times[] = {step, clock - step, clock + 16 * step, clock / 1000 + step / 64};
    return times[clock > 1e4 ? 3 : draw_below(dice, LENGTH_OF(times))];
}

/* A removed machine if there is one, but not always. */
static size_t draw_vacancy(const struct rig *rig, struct dice *dice)
{
    size_t machines = machines_of(rig);
    size_t first = draw_below(dice, machines);
    for (size_t i = one_in(dice, 8) ? machines : 0; i < machines; i++)
        if (state_of(rig, (first + i) % machines) == PP_MACHINE_REMOVED)
            return (first + i) % machines;
    return first;
}

/* An active machine with no load if there is one, but not always. */
static size_t draw_free_machine(const struct rig *rig, struct dice *dice)
{
    size_t machines = machines_of(rig);
    size_t first = draw_below(dice, machines);
    double loads[MAX_MACHINES];
    expect_ok(pp_scheduler_get_loads(rig->scheduler, loads, machines));
    for (size_t i = one_in(dice, 8) ? machines : 0; i < machines; i++) {
        size_t machine = (first + i) % machines;
        if (loads[machine] == 0 && state_of(rig, machine) == PP_MACHINE_ACTIVE)
            return machine;
    }
    return first;
}

static double draw_new_speed(const struct rig *rig, const struct call *call, struct dice *dice)
{
    if (model_of(rig) == PP_MODEL_IDENTICAL)
        return speed_of(rig, 0);
    bool is_nudge = call->kind == CALL_SET_SPEED && dice->palette != WHOLE && one_in(dice, 2);
    return is_nudge ? speed_of(rig, call->machine) * (0.9 + draw_fraction(dice) / 5)
                    : draw_speed(dice);
}

static enum call_kind draw_kind(const struct rig *rig, struct dice *dice)
{
    static const size_t weights[CALL_KINDS] = {
        [CALL_POST] = 42,  [CALL_NEXT_JOB] = 8, [CALL_ADVANCE] = 15,  [CALL_FINISH] = 14,
        [CALL_CANCEL] = 6, [CALL_FAIL] = 3,     [CALL_REBASE] = 3,    [CALL_SET_EPOCH] = 2,
        [CALL_ADD] = 2,    [CALL_REPLACE] = 3,  [CALL_SET_STATE] = 6, [CALL_SET_SPEED] = 4};
    if (is_current(rig->posting) && !one_in(dice, 8))
        return CALL_COMMIT;
    if (shares_jobs(rig) && one_in(dice, 8))
        return (enum call_kind)(CALL_SET_SLOTS + draw_below(dice, 3));
    if (one_in(dice, shares_jobs(rig) ? 4 : 16))
        return CALL_DISPATCH;
    size_t left = draw_below(dice, 108);
    enum call_kind kind = CALL_POST;
    while (left >= weights[kind])
        left -= weights[kind++];
    return kind == CALL_ADD && machines_of(rig) == MAX_MACHINES ? CALL_POST : kind;
}

/* A weight or a share other than 1. */
static double draw_weight(struct dice *dice)
{
    static const double weights[] = {0.25, 2, 3, 10, 1e-9, 1e9};
    return weights[draw_below(dice, dice->palette == EXTREME ? LENGTH_OF(weights) : 4)];
}

static size_t draw_slots(struct dice *dice)
{
    return dice->palette == EXTREME && one_in(dice, 4) ? (size_t)1 << 20 : 2 + draw_below(dice, 3);
}

static uint64_t draw_labels(struct dice *dice)
{
    static const uint64_t labels[] = {1, 1, UINT64_C(1) << 63, (UINT64_C(1) << 63) + 1};
    return labels[draw_below(dice, LENGTH_OF(labels))];
}

static struct traits draw_traits(struct dice *dice)
{
    static const size_t odds[] = {2, 2, 4, 8, 6, 4};
    struct traits traits = {.kind = 1 + draw_below(dice, 3)};
    traits.tenant = 1 + draw_below(dice, DRAWN_TENANTS - 1);
    traits.weight = draw_weight(dice);
    traits.deadline = fmin(16 * draw_size(dice), 1e308);
    traits.labels = draw_labels(dice);
    traits.width = draw_slots(dice);
    for (size_t i = 0; i < LENGTH_OF(odds); i++)
        traits.given |= (unsigned)one_in(dice, odds[i]) << i;
    return traits;
}

static void draw_settings(struct call *call, struct dice *dice)
{
    call->slots = one_in(dice, 4) ? 1 : draw_slots(dice);
    call->labels = one_in(dice, 2) ? 0 : draw_labels(dice);
    call->tenant = draw_below(dice, DRAWN_TENANTS);
    call->share = one_in(dice, 3) ? 1 : draw_weight(dice);
}

void draw_call(struct call *call, const struct rig *rig, struct dice *dice)
{
    static const pp_machine_state states[] = {PP_MACHINE_ACTIVE,  PP_MACHINE_ACTIVE,
                                              PP_MACHINE_ACTIVE,  PP_MACHINE_DRAINED,
                                              PP_MACHINE_DRAINED, PP_MACHINE_REMOVED};
    call->kind = draw_kind(rig, dice);
    call->machine =
        call->kind == CALL_REPLACE ? draw_vacancy(rig, dice) : draw_below(dice, machines_of(rig));
    if (call->kind == CALL_NEXT_JOB)
        call->machine = draw_free_machine(rig, dice);
    call->state = states[draw_below(dice, LENGTH_OF(states))];
    call->time = call->kind == CALL_ADVANCE ? draw_clock(rig, dice) : draw_size(dice);
    if (call->kind == CALL_REBASE)
        call->time = draw_jump(rig, dice);
    call->elapsed = call->kind == CALL_REBASE ? draw_size(dice) / 4 : 0;
    call->speed = draw_new_speed(rig, call, dice);
    call->epoch = call->kind == CALL_SET_EPOCH ? 997 * count_of(rig, PP_COUNT_JOBS) : 0;
    call->wants_ticket = one_in(dice, 2);
    call->ignores_oracle = false;
    bool is_report = call->kind >= CALL_FINISH && call->kind <= CALL_FAIL;
    call->ticket = is_report ? draw_ticket(rig, dice) : 0;
    if (call->kind == CALL_COMMIT)
        draw_demand(&call->demand, rig, dice);
    if (call->kind > CALL_DISPATCH)
        draw_settings(call, dice);
    bool has_traits = call->kind == CALL_COMMIT && shares_jobs(rig);
    call->traits = has_traits ? draw_traits(dice) : (struct traits){0};
}

void draw_any_call(struct call *call, const struct rig *rig, struct dice *dice)
{
    static const char *const schemes[] = {"pooled", "pooled", "pooled", "greedy", "overtake"};
    draw_call(call, rig, dice);
    if (model_of(rig) == PP_MODEL_UNRELATED || !one_in(dice, 25))
        return;
    call->kind = CALL_SET_SCHEME;
    call->scheme = schemes[draw_below(dice, LENGTH_OF(schemes))];
}

bool is_drawn(enum call_kind kind, const struct setup *setup)
{
    if (kind > CALL_DISPATCH)
        return kind != CALL_SET_SCHEME && is_scheme(setup, "pooled");
    return kind != CALL_SET_SPEED || has_speeds(setup->model);
}

pp_status describe_call(pp_job *job, const struct call *call)
{
    const struct traits *traits = &call->traits;
    pp_status status = describe(job, &call->demand);
    if (traits->given & HAS_KIND)
        expect_ok(pp_job_set_kind(job, traits->kind));
    if (traits->given & HAS_TENANT)
        expect_ok(pp_job_set_tenant(job, traits->tenant));
    if (traits->given & HAS_WEIGHT)
        expect_ok(pp_job_set_weight(job, traits->weight));
    if (traits->given & HAS_DEADLINE)
        expect_ok(pp_job_set_deadline(job, traits->deadline));
    if (traits->given & HAS_LABELS)
        expect_ok(pp_job_set_labels(job, traits->labels));
    if (traits->given & HAS_WIDTH)
        expect_ok(pp_job_set_width(job, traits->width));
    return status;
}

static pp_status perform_commit(struct rig *rig, const struct call *call, struct outcome *outcome)
{
    pp_status status = describe_call(rig->job, call);
    outcome->machine = call->machine;
    if (status == PP_OK && !call->ignores_oracle)
        status = pp_agent_choose(rig->posting, rig->job, &outcome->machine);
    if (status != PP_OK)
        return status;
    return pp_commit(rig->scheduler, rig->posting, rig->job, outcome->machine,
                     call->wants_ticket ? &outcome->ticket : NULL);
}

static pp_status ask_for_job(struct rig *rig, size_t machine, struct outcome *outcome)
{
    size_t before = 0;
    if (machine < machines_of(rig))
        expect_ok(pp_machine_list_jobs(rig->scheduler, machine, NULL, NULL, 0, &before));
    pp_status status = pp_machine_next_job(rig->scheduler, machine, &outcome->ticket);
    outcome->has_moved = before == 0 && outcome->ticket != 0;
    return status;
}

static pp_status make_call(struct rig *rig, const struct call *call, struct outcome *outcome)
{
    switch (call->kind) {
    case CALL_POST:
        return pp_post_prices(rig->scheduler, rig->posting);
    case CALL_COMMIT:
        return perform_commit(rig, call, outcome);
    case CALL_ADVANCE:
        return pp_scheduler_advance(rig->scheduler, call->time);
    case CALL_FINISH:
        return pp_ticket_finish(rig->scheduler, call->ticket);
    case CALL_CANCEL:
        return pp_ticket_cancel(rig->scheduler, call->ticket);
    case CALL_FAIL:
        return pp_ticket_fail(rig->scheduler, call->ticket);
    case CALL_REBASE:
        return pp_scheduler_rebase(rig->scheduler, call->time, call->elapsed);
    case CALL_SET_EPOCH:
        return pp_scheduler_set_epoch(rig->scheduler, call->epoch);
    case CALL_NEXT_JOB:
        return ask_for_job(rig, call->machine, outcome);
    case CALL_REPLACE:
        return pp_machine_replace(rig->scheduler, call->machine, call->speed, call->time);
    case CALL_ADD:
        return pp_machine_add(rig->scheduler, call->speed, call->time, &outcome->machine);
    case CALL_SET_STATE:
        return pp_machine_set_state(rig->scheduler, call->machine, call->state);
    case CALL_DISPATCH:
        return pp_scheduler_dispatch(rig->scheduler, &outcome->ticket, &outcome->machine);
    case CALL_SET_SLOTS:
        return pp_machine_set_slots(rig->scheduler, call->machine, call->slots);
    case CALL_SET_LABELS:
        return pp_machine_set_labels(rig->scheduler, call->machine, call->labels);
    case CALL_SET_SHARE:
        return pp_tenant_set_share(rig->scheduler, call->tenant, call->share);
    case CALL_SET_SCHEME:
        return pp_scheduler_set_scheme(rig->scheduler, call->scheme);
    default:
        return pp_machine_set_speed(rig->scheduler, call->machine, call->speed);
    }
}

static void replace_ticket(struct rig *rig, uint64_t old, uint64_t ticket)
{
    size_t i = 0;
    while (i < LENGTH_OF(rig->tickets) && rig->tickets[i] != old)
        i++;
    if (i < LENGTH_OF(rig->tickets))
        rig->tickets[i] = ticket;
}

struct outcome perform(struct rig *rig, const struct call *call)
{
    struct outcome outcome = {.machine = SIZE_MAX};
    outcome.status = make_call(rig, call, &outcome);
    expect(outcome.status == PP_OK || outcome.ticket == 0);
    expect(outcome.status == PP_OK || call->kind != CALL_ADD || outcome.machine == SIZE_MAX);
    if (call->kind == CALL_COMMIT)
        replace_ticket(rig, 0, outcome.ticket);
    else if (call->kind >= CALL_FINISH && call->kind <= CALL_FAIL && outcome.status == PP_OK)
        replace_ticket(rig, call->ticket, 0);
    return outcome;
}

void run_calls(struct rig *rig, struct dice *dice, size_t calls)
{
    for (size_t i = 0; i < calls; i++) {
        struct call call;
        draw_call(&call, rig, dice);
        perform(rig, &call);
    }
}

struct outcome perform_on_twins(struct rig *rig, struct rig *twin, const struct call *call)
{
    struct outcome outcome = perform(rig, call);
    struct outcome twins = perform(twin, call);
    expect_status(twins.status, outcome.status);
    expect_equal(twins.machine, outcome.machine);
    expect_equal(twins.ticket, outcome.ticket);
    if (call->kind == CALL_POST && outcome.status == PP_OK) {
        struct board board;
        struct board twins_board;
        read_sound_board(&board, rig);
        read_board(&twins_board, twin);
        expect(boards_are_identical(&board, &twins_board));
    }
    return outcome;
}

void catch_up(struct rig *twin, const struct rig *rig)
{
    if (is_current(rig->posting))
        post(twin);
}

/* Gives the machine of the last job. */
static size_t place_with_tickets(struct rig *rig, struct dice *dice, uint64_t *tickets,
                                 size_t count)
{
    size_t machine = 0;
    for (size_t i = 0; i < count; i++) {
        post(rig);
        set_size(rig, 1 + draw_size(dice));
        machine = choose(rig);
        expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, machine, &tickets[i]));
        start_shared_jobs(rig);
    }
    return machine;
}

/* Enough finishes for a scheduler that learns to settle its unit, and go on from there. */
static void finish_some_jobs(struct rig *rig, struct dice *dice)
{
    for (int i = 0; i < 3; i++) {
        uint64_t tickets[2];
        place_with_tickets(rig, dice, tickets, LENGTH_OF(tickets));
        for (size_t j = LENGTH_OF(tickets); j-- > 0;) {
            advance(rig, time_of(rig, PP_TIME_CLOCK) + 1 + draw_size(dice));
            expect_ok(pp_ticket_finish(rig->scheduler, tickets[j]));
        }
    }
}

/* A timestamp in milliseconds and its cure, then a reboot. They leave the clock at 1000. */
static void lose_the_time(struct rig *rig)
{
    double clock = time_of(rig, PP_TIME_CLOCK);
    advance(rig, 1000 * clock);
    expect_ok(pp_scheduler_rebase(rig->scheduler, clock + 0.5, 0.25));
    expect_ok(pp_scheduler_rebase(rig->scheduler, 1000, 0.125));
    expect_ok(pp_scheduler_set_epoch(rig->scheduler, 40000));
}

/* Leaves jobs that run side by side, that wait in several lines, and that no machine can run. */
static void crowd_the_pools(struct rig *rig, struct dice *dice)
{
    size_t machine = 0;
    expect_ok(pp_machine_add(rig->scheduler, speed_of(rig, 0), 0, &machine));
    expect_ok(pp_machine_set_slots(rig->scheduler, machine, 4));
    expect_ok(pp_machine_set_labels(rig->scheduler, machine, 3));
    expect_ok(pp_tenant_set_share(rig->scheduler, 1, 2.5));
    for (size_t i = 0; i < 9; i++) {
        struct call call = {.kind = CALL_COMMIT, .wants_ticket = true};
        call.traits = (struct traits){i % 3 ? HAS_ALL : HAS_ALL - HAS_WIDTH - HAS_DEADLINE,
                                      .kind = 1 + i % 2,
                                      .tenant = 1 + i / 5,
                                      .weight = 2,
                                      .deadline = 1e9,
                                      .labels = i < 8 ? 1 : 2,
                                      .width = 1 + i % 3};
        make_demand(&call.demand, rig, 1 + draw_size(dice));
        post(rig);
        struct outcome outcome = perform(rig, &call);
        expect_ok(outcome.status);
        start_shared_jobs(rig);
        if (i > 0)
            continue;
        advance(rig, time_of(rig, PP_TIME_CLOCK) + 1);
        expect_ok(pp_ticket_finish(rig->scheduler, outcome.ticket));
    }
    expect_ok(pp_machine_set_labels(rig->scheduler, machine, 1));
    place(rig, 1);
}

void live_a_little(struct rig *rig, struct dice *dice)
{
    pp_scheduler *scheduler = rig->scheduler;
    uint64_t tickets[4];
    advance(rig, 5000);
    finish_some_jobs(rig, dice);
    size_t replaced = place_with_tickets(rig, dice, tickets, 2);
    lose_the_time(rig);
    expect_ok(pp_machine_set_state(scheduler, replaced, PP_MACHINE_REMOVED));
    expect_ok(pp_machine_replace(scheduler, replaced, speed_of(rig, 0), 0.5));
    size_t doomed = place_with_tickets(rig, dice, tickets, LENGTH_OF(tickets));
    expect_ok(pp_machine_add(scheduler, speed_of(rig, 0), 2.5, NULL));
    if (has_speeds(model_of(rig)))
        expect_ok(pp_machine_set_speed(scheduler, 1, 0.75 * speed_of(rig, 1)));
    run_rounds(rig, dice, 3);
    advance(rig, 1000.25);
    expect_ok(pp_ticket_finish(scheduler, tickets[0]));
    expect_ok(pp_machine_set_state(scheduler, doomed, PP_MACHINE_REMOVED));
    size_t busy = place_with_tickets(rig, dice, tickets, 2);
    expect_ok(pp_machine_set_state(scheduler, busy, PP_MACHINE_DRAINED));
    advance(rig, 1001 + fabs(time_of(rig, PP_TIME_MAKESPAN) - time_of(rig, PP_TIME_CLOCK)));
    place_with_tickets(rig, dice, tickets, LENGTH_OF(tickets));
    place(rig, 1 + draw_size(dice));
    expect_ok(pp_ticket_cancel(scheduler, tickets[1]));
    expect_ok(pp_ticket_fail(scheduler, tickets[3]));
    if (has_speeds(model_of(rig)))
        expect_ok(pp_machine_set_speed(scheduler, busy, 1.125 * speed_of(rig, busy)));
    if (shares_jobs(rig))
        crowd_the_pools(rig, dice);
}
