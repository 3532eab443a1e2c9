/* SPDX-License-Identifier: MIT */
/* Applies each call to the model, and compares it with a scheduler. */
#include "model.h"

#include <stdlib.h>

struct place {
    /* The number of machines for an orphan. */
    size_t machine;
    size_t position;
};

static void set_up_machine(struct model *model, size_t number, double speed)
{
    model->machines[number] =
        (struct model_machine){.speed = model->kind == PP_MODEL_UNRELATED ? 1 : speed};
}

struct model *model_new(const struct rig *rig)
{
    struct model *model = calloc(1, sizeof *model);
    expect(model != NULL);
    model->kind = model_of(rig);
    for (size_t i = 0; i < machines_of(rig); i++)
        set_up_machine(model, model->count++, speed_of(rig, i));
    return model;
}

static bool find_ticket(const struct model *model, uint64_t ticket, struct place *place)
{
    for (size_t i = 0; ticket != 0 && i <= model->count; i++) {
        const struct model_machine *machine =
            i < model->count ? &model->machines[i] : &model->orphans;
        for (size_t j = 0; j < machine->count; j++) {
            *place = (struct place){i, j};
            if (machine->jobs[j].ticket == ticket)
                return true;
        }
    }
    return false;
}

static bool has_active_machine(const struct model *model)
{
    for (size_t i = 0; i < model->count; i++)
        if (model->machines[i].state == PP_MACHINE_ACTIVE)
            return true;
    return false;
}

pp_status model_predict(const struct model *model, const struct call *call)
{
    pp_machine_state state = model->machines[call->machine].state;
    switch (call->kind) {
    case CALL_POST:
        return has_active_machine(model) ? PP_OK : PP_ERR_NO_MACHINE;
    case CALL_ADVANCE:
        return call->time >= model->clock ? PP_OK : PP_ERR_CLOCK;
    case CALL_REBASE:
        return call->time >= 0 ? PP_OK : PP_ERR_CLOCK;
    case CALL_SET_EPOCH:
        return call->epoch > model->epoch ? PP_OK : PP_ERR_ARGUMENT;
    case CALL_REPLACE:
        return state == PP_MACHINE_REMOVED ? PP_OK : PP_ERR_MACHINE_STATE;
    case CALL_FAIL:
    case CALL_FINISH:
    case CALL_CANCEL:
        return find_ticket(model, call->ticket, &(struct place){0}) ? PP_OK : PP_ERR_TICKET;
    case CALL_SET_STATE:
        return state == PP_MACHINE_REMOVED ? PP_ERR_MACHINE_STATE : PP_OK;
    case CALL_SET_SPEED:
        if (state == PP_MACHINE_REMOVED)
            return PP_ERR_MACHINE_STATE;
        return has_speeds(model->kind) ? PP_OK : PP_ERR_MODEL;
    default:
        return PP_OK;
    }
}

/* Whether rounding decides if the job that this one overtakes is overdue. */
static bool is_close_call(const struct model *model, uint64_t ticket)
{
    struct place place = {0};
    if (!find_ticket(model, ticket, &place) || place.machine == model->count || place.position == 0)
        return false;
    const struct model_machine *machine = &model->machines[place.machine];
    double due = machine->start + machine->jobs[place.position].time + machine->jobs[0].time;
    return fabs(due - model->now) < 1e-9;
}

bool model_covers(const struct model *model, const struct call *call)
{
    if (call->kind >= CALL_DISPATCH)
        return false;
    if (call->kind == CALL_FINISH)
        return !is_close_call(model, call->ticket);
    if (call->kind == CALL_REBASE)
        return call->time <= call->elapsed || 500 * call->time > model->latest_clock;
    return call->kind != CALL_ADVANCE || call->time <= model->clock + 512;
}

bool model_is_changed_by(const struct model *model, const struct call *call,
                         const struct outcome *outcome)
{
    if (call->kind == CALL_NEXT_JOB)
        return outcome->has_moved;
    if (call->kind == CALL_ADVANCE)
        return call->time != model->clock;
    if (call->kind == CALL_SET_SPEED)
        return call->speed != model->machines[call->machine].speed;
    if (call->kind == CALL_SET_STATE)
        return call->state != model->machines[call->machine].state;
    return call->kind != CALL_POST;
}

static void enqueue(struct model *model, size_t number, struct model_job job)
{
    struct model_machine *machine = &model->machines[number];
    expect(machine->count < LONGEST_QUEUE);
    if (machine->count == 0)
        machine->start = model->now;
    machine->jobs[machine->count++] = job;
}

static void take_out(struct model_machine *machine, size_t first, size_t count)
{
    machine->count -= count;
    memmove(machine->jobs + first, machine->jobs + first + count,
            (machine->count - first) * sizeof *machine->jobs);
}

static void add_job(struct model *model, const struct call *call, const struct outcome *outcome)
{
    double time = call->demand.times[outcome->machine];
    double size = model->kind == PP_MODEL_UNRELATED ? time : call->demand.size;
    expect(model->machines[outcome->machine].state == PP_MACHINE_ACTIVE);
    expect(call->wants_ticket == (outcome->ticket != 0));
    expect(!find_ticket(model, outcome->ticket, &(struct place){0}));
    bool can_move = model->kind != PP_MODEL_UNRELATED && !call->demand.is_restricted;
    enqueue(model, outcome->machine, (struct model_job){outcome->ticket, size, time, can_move});
    model->jobs++;
}

void model_follow_order(struct model *model, const struct rig *rig, size_t machine)
{
    struct model_machine *queue = &model->machines[machine];
    uint64_t tickets[LONGEST_QUEUE];
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, NULL, LONGEST_QUEUE, &count));
    struct model_job *job = &queue->jobs[queue->count - 1];
    for (; count > 1 && tickets[count - 1] != job->ticket; count--, job--) {
        struct model_job passed = job[-1];
        job[-1] = *job;
        *job = passed;
    }
    expect_that(count > 1 || job == &queue->jobs[queue->count - 1], "a running job was passed");
}

static void move_job(struct model *model, uint64_t ticket, size_t machine)
{
    struct place place = {0};
    expect(find_ticket(model, ticket, &place) && place.machine < model->count &&
           place.position > 0);
    struct model_machine *source = &model->machines[place.machine];
    struct model_job job = source->jobs[place.position];
    expect(job.can_move && source->state != PP_MACHINE_REMOVED);
    expect(model->machines[machine].state == PP_MACHINE_ACTIVE);
    take_out(source, place.position, 1);
    job.time = job.size / model->machines[machine].speed;
    enqueue(model, machine, job);
}

static void judge(const struct model *model, struct model_machine *machine, enum call_kind kind)
{
    if (kind == CALL_FINISH) {
        machine->strikes = 0;
        machine->held_until = 0;
    } else if (kind == CALL_FAIL) {
        machine->strikes += machine->strikes < 5;
        machine->held_until = model->jobs + (model->count << machine->strikes);
    }
}

/* The head gets back the time that went to a later job, and starts anew if it is overdue still. */
static void overtake(struct model_machine *machine, double now, double time)
{
    if (machine->jobs[0].ticket == 0)
        return;
    machine->start = fmin(machine->start + time, now);
    if (machine->start + machine->jobs[0].time <= now)
        machine->start = now;
}

static void report(struct model *model, uint64_t ticket, enum call_kind kind)
{
    struct place place = {0};
    expect(find_ticket(model, ticket, &place));
    if (place.machine == model->count) {
        take_out(&model->orphans, place.position, 1);
        return;
    }
    struct model_machine *machine = &model->machines[place.machine];
    bool has_run = kind == CALL_FINISH;
    judge(model, machine, kind);
    size_t first = place.position;
    bool is_first_ticket = true;
    for (size_t j = 0; j < place.position; j++)
        is_first_ticket &= machine->jobs[j].ticket == 0;
    /* Jobs without tickets ahead of it must have ended, unless it overtook one with a ticket. */
    if (has_run && is_first_ticket)
        first = 0;
    else if (has_run)
        overtake(machine, model->now, machine->jobs[first].time);
    take_out(machine, first, place.position - first + 1);
    if (first == 0)
        machine->start = model->now;
}

static void set_speed(struct model_machine *machine, double speed, double now)
{
    double stretch = machine->speed / speed;
    machine->speed = speed;
    machine->start = now - (now - machine->start) * stretch;
    for (size_t j = 0; j < machine->count; j++)
        machine->jobs[j].time *= stretch;
}

/* Jobs without tickets end on time. */
static void let_jobs_end(struct model_machine *machine, double now)
{
    while (machine->count > 0 && machine->jobs[0].ticket == 0 &&
           machine->start + machine->jobs[0].time <= now) {
        machine->start += machine->jobs[0].time;
        take_out(machine, 0, 1);
    }
}

static void take_in(struct model *model, size_t number, const struct call *call)
{
    const struct model_machine *old = &model->machines[number];
    for (size_t j = 0; j < old->count; j++)
        if (old->jobs[j].ticket != 0)
            model->orphans.jobs[model->orphans.count++] = old->jobs[j];
    set_up_machine(model, number, call->speed);
    enqueue(model, number, (struct model_job){.time = call->time});
}

void model_apply(struct model *model, const struct call *call, const struct outcome *outcome)
{
    if (call->kind == CALL_COMMIT) {
        add_job(model, call, outcome);
    } else if (call->kind == CALL_ADVANCE || call->kind == CALL_REBASE) {
        model->now += call->kind == CALL_REBASE ? call->elapsed : call->time - model->clock;
        model->clock = call->time;
        model->latest_clock = fmax(model->latest_clock, call->time);
    } else if (call->kind >= CALL_FINISH && call->kind <= CALL_FAIL) {
        report(model, call->ticket, call->kind);
    } else if (call->kind == CALL_SET_EPOCH) {
        model->epoch = call->epoch;
    } else if (call->kind == CALL_NEXT_JOB) {
        move_job(model, outcome->ticket, call->machine);
    } else if (call->kind == CALL_ADD) {
        expect_equal(outcome->machine, model->count);
        take_in(model, model->count++, call);
    } else if (call->kind == CALL_REPLACE) {
        take_in(model, call->machine, call);
    } else if (call->kind == CALL_SET_STATE) {
        model->machines[call->machine].state = call->state;
    } else if (call->kind == CALL_SET_SPEED) {
        set_speed(&model->machines[call->machine], call->speed, model->now);
    }
    for (size_t i = 0; i < model->count; i++)
        let_jobs_end(&model->machines[i], model->now);
}

static bool is_busy(const struct model_machine *machine)
{
    return machine->count > 0 && machine->state != PP_MACHINE_REMOVED;
}

static bool is_held(const struct model *model, const struct model_machine *machine)
{
    return model->jobs < machine->held_until && machine->state != PP_MACHINE_REMOVED;
}

bool model_has_holds(const struct model *model)
{
    for (size_t i = 0; i < model->count; i++)
        if (is_held(model, &model->machines[i]))
            return true;
    return false;
}

bool model_is_idle(const struct model *model)
{
    for (size_t i = 0; i < model->count; i++)
        if (is_busy(&model->machines[i]))
            return false;
    return true;
}

static void compare_load(const struct model *model, const struct model_machine *machine,
                         double load, double tolerance)
{
    double now = model->now;
    double least = 0;
    double most = 0;
    if (is_busy(machine)) {
        double left = machine->start + machine->jobs[0].time - now;
        double shortest_guess = machine->jobs[0].time / 8;
        /* A guess lasts until half of it has passed, by when the job is later by that half. */
        least = left >= -tolerance ? left : fmax(-left / 3, shortest_guess / 2);
        most = left > tolerance ? left : fmax(-left, shortest_guess);
        for (size_t j = 1; j < machine->count; j++) {
            least += machine->jobs[j].time;
            most += machine->jobs[j].time;
        }
    }
    if (is_held(model, machine))
        most = INFINITY;
    expect_that(load >= 0 && load >= least - tolerance && load <= most + tolerance,
                "a load is %.17g, not from %.17g to %.17g", load, least, most);
}

/* Gives the number of tickets. */
static size_t compare_tickets(const struct model_machine *machine, const struct rig *rig,
                              size_t number)
{
    uint64_t tickets[LONGEST_QUEUE];
    double sizes[LONGEST_QUEUE];
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, number, tickets, sizes, LONGEST_QUEUE, &count));
    size_t listed = 0;
    for (size_t j = 0; j < machine->count; j++) {
        if (machine->jobs[j].ticket == 0)
            continue;
        expect(listed < count);
        expect_equal(tickets[listed], machine->jobs[j].ticket);
        expect_exactly(sizes[listed++], machine->jobs[j].size);
    }
    expect_equal(count, listed);
    return count;
}

void model_compare(const struct model *model, const struct rig *rig, double tolerance)
{
    double loads[MAX_MACHINES];
    expect_equal(machines_of(rig), model->count);
    expect_ok(pp_scheduler_get_loads(rig->scheduler, loads, model->count));
    size_t tickets = model->orphans.count;
    double longest = 0;
    for (size_t i = 0; i < model->count; i++) {
        expect_exactly(speed_of(rig, i), model->machines[i].speed);
        expect(state_of(rig, i) == model->machines[i].state);
        compare_load(model, &model->machines[i], loads[i], tolerance);
        tickets += compare_tickets(&model->machines[i], rig, i);
        longest = fmax(longest, loads[i]);
    }
    expect_equal(count_of(rig, PP_COUNT_TICKETS), tickets);
    expect_equal(count_of(rig, PP_COUNT_JOBS), model->jobs);
    expect_equal(count_of(rig, PP_COUNT_NOT_BEST), 0);
    expect_exactly(time_of(rig, PP_TIME_CLOCK), model->clock);
    expect_near(fmax(time_of(rig, PP_TIME_MAKESPAN), model->clock), model->clock + longest,
                tolerance);
}
