/* SPDX-License-Identifier: MIT */
/*
 * The order of held jobs is the scheduler's, and has no copy here. Either the scheduler dispatches
 * them after every change, or a machine is asked for its next job when it has just been given one
 * or has ended one. Other idle machines are then asked fastest first, and may take over jobs that
 * wait elsewhere.
 */
#include "simulate/event_loop.h"

#include "common/message.h"

#include <math.h>
#include <stdlib.h>

#define NO_MACHINE SIZE_MAX

struct held_job {
    uint64_t ticket; /* 0 in an unused entry */
    size_t job;
    size_t machine; /* NO_MACHINE while it waits */
    bool has_ended;
};

struct loop_machine {
    double speed;
    size_t running;
    bool is_in_idle_heap;
};

static bool has_room(const struct event_loop *loop, size_t machine)
{
    return loop->machines[machine].running == 0;
}

static void list_as_idle(struct event_loop *loop, size_t machine)
{
    struct loop_machine *state = &loop->machines[machine];

    if (!state->is_in_idle_heap)
        heap_add(&loop->idle, (struct heap_entry){.key = -state->speed, .index = machine});
    state->is_in_idle_heap = true;
}

/* Gives the ticket's entry, or else the unused one for it. */
static struct held_job *find_held(const struct event_loop *loop, uint64_t ticket)
{
    size_t i = (size_t)(ticket * UINT64_C(0x9E3779B97F4A7C15) >> 32) % loop->held_capacity;

    while (loop->held[i].ticket != 0 && loop->held[i].ticket != ticket)
        i = (i + 1) % loop->held_capacity;
    return &loop->held[i];
}

/* Makes the table anew without the jobs that have ended, and at most a quarter full. */
static void rebuild_held(struct event_loop *loop)
{
    struct held_job *old = loop->held;
    size_t old_capacity = loop->held_capacity;

    for (size_t i = 0; i < old_capacity; i++)
        loop->held_used -= old[i].has_ended;
    loop->held_capacity = 4 * loop->held_used + 64;
    loop->held = allocate(loop->held_capacity, sizeof *loop->held);
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].ticket != 0 && !old[i].has_ended)
            *find_held(loop, old[i].ticket) = old[i];
    free(old);
}

void loop_hold_jobs_for(struct event_loop *loop, const double *speeds, size_t machines)
{
    loop->machines = allocate(machines, sizeof *loop->machines);
    for (size_t i = 0; i < machines; i++) {
        loop->machines[i].speed = speeds[i];
        list_as_idle(loop, i);
    }
}

void loop_close(struct event_loop *loop)
{
    free(loop->events.data);
    free(loop->machines);
    free(loop->idle.data);
    free(loop->held);
}

pp_status loop_report_time(struct event_loop *loop)
{
    double time = loop->now + loop->clock_error, tick = loop->tick;

    if (isinf(tick))
        return PP_OK;
    return pp_scheduler_advance(loop->scheduler, tick > 0 ? floor(time / tick) * tick : time);
}

static pp_status start_held(struct event_loop *loop, uint64_t ticket, size_t machine)
{
    struct held_job *held = find_held(loop, ticket);

    if (held->ticket == 0 || held->machine != NO_MACHINE || held->has_ended)
        return PP_ERR_TICKET;
    held->machine = machine;
    loop->waiting--;
    loop->machines[machine].running++;
    return loop->start_job(loop, held->job, ticket, machine);
}

static pp_status start_dispatched_jobs(struct event_loop *loop)
{
    pp_status status = PP_OK;

    while (status == PP_OK && loop->waiting > 0) {
        uint64_t ticket = 0;
        size_t machine = 0;

        status = pp_scheduler_dispatch(loop->scheduler, &ticket, &machine);
        if (status != PP_OK || ticket == 0)
            break;
        status = start_held(loop, ticket, machine);
    }
    return status;
}

/* Starts the jobs that the scheduler names for a machine, while it has room. */
static pp_status fill_machine(struct event_loop *loop, size_t machine)
{
    pp_status status = PP_OK;

    while (status == PP_OK && loop->waiting > 0 && has_room(loop, machine)) {
        uint64_t ticket = 0;

        status = pp_machine_next_job(loop->scheduler, machine, &ticket);
        if (status != PP_OK || ticket == 0)
            break;
        status = start_held(loop, ticket, machine);
    }
    return status;
}

/* A job that gains nothing by moving to an active idle machine gains nothing on a slower one. */
static pp_status fill_idle_machines(struct event_loop *loop)
{
    struct buffer still_idle = {0};
    struct heap_entry entry;
    pp_status status = PP_OK;

    while (status == PP_OK && loop->waiting > 0 && heap_first(&loop->idle)) {
        size_t machine = (size_t)heap_first(&loop->idle)->index;
        pp_machine_state state = PP_MACHINE_ACTIVE;

        status = fill_machine(loop, machine);
        pp_machine_get(loop->scheduler, machine, NULL, &state);
        if (has_room(loop, machine) && state == PP_MACHINE_ACTIVE && !loop->asks_every_machine)
            break;
        heap_take(&loop->idle, INFINITY, &entry);
        loop->machines[machine].is_in_idle_heap = has_room(loop, machine);
        if (has_room(loop, machine))
            heap_add(&still_idle, entry);
    }
    while (heap_take(&still_idle, INFINITY, &entry))
        heap_add(&loop->idle, entry);
    free(still_idle.data);
    return status;
}

/* Starts what can start after a change on one machine, or on NO_MACHINE. */
static pp_status dispatch(struct event_loop *loop, size_t machine)
{
    if (loop->uses_dispatch)
        return start_dispatched_jobs(loop);
    if (machine == NO_MACHINE)
        return PP_OK;

    pp_status status = fill_machine(loop, machine);
    return status == PP_OK && loop->is_eager ? fill_idle_machines(loop) : status;
}

pp_status loop_hold(struct event_loop *loop, size_t job, uint64_t ticket, size_t chosen)
{
    if (2 * loop->held_used >= loop->held_capacity)
        rebuild_held(loop);
    *find_held(loop, ticket) = (struct held_job){ticket, job, NO_MACHINE, false};
    loop->held_used++;
    loop->waiting++;
    return dispatch(loop, chosen);
}

pp_status loop_end_job(struct event_loop *loop, uint64_t ticket,
                       pp_status (*report)(pp_scheduler *, uint64_t))
{
    pp_status status = loop_report_time(loop);

    if (status == PP_OK)
        status = report(loop->scheduler, ticket);
    if (status != PP_OK || !loop->machines)
        return status;

    struct held_job *held = find_held(loop, ticket);
    held->has_ended = true;
    loop->freed = held->machine;
    if (held->machine == NO_MACHINE) {
        loop->waiting--;
    } else {
        loop->machines[held->machine].running--;
        list_as_idle(loop, held->machine);
    }
    return PP_OK;
}

pp_status loop_run(struct event_loop *loop, double until)
{
    pp_status status = PP_OK;

    while (status == PP_OK) {
        const struct heap_entry *next = heap_first(&loop->events);
        bool instant_is_over = until > loop->now && (!next || next->key > loop->now);
        struct heap_entry event;

        if (instant_is_over && !loop->is_eager && !loop->uses_dispatch)
            status = fill_idle_machines(loop);
        if (status != PP_OK || !heap_take(&loop->events, until, &event))
            break;
        loop->freed = NO_MACHINE;
        status = loop->handle_event(loop, &event);
        if (status == PP_OK)
            status = dispatch(loop, loop->freed);
    }
    if (status != PP_OK || isinf(until))
        return status;
    loop->now = until;
    if (!loop->is_eager || loop->waiting == 0)
        return PP_OK;
    status = loop_report_time(loop);
    if (status != PP_OK)
        return status;
    return loop->uses_dispatch ? start_dispatched_jobs(loop) : fill_idle_machines(loop);
}
