/* SPDX-License-Identifier: MIT */
/*
 * What every simulated host does: it steps from event to event, reports times and ends to the
 * scheduler, and may hold jobs until the scheduler names a machine for them.
 *
 * How a machine runs a job is left to the loop's owner: the command's host (host.h), or that of the
 * tests (tests/support/simulator.h). Jobs are only numbers here.
 */
#ifndef SIMULATE_EVENT_LOOP_H
#define SIMULATE_EVENT_LOOP_H

#include "common/containers.h"

#include <postprice.h>

/*
 * The owner sets the first group of fields, and leaves the second 0. It keeps the loop as its first
 * member, so that the two callbacks can cast the loop to their owner.
 */
struct event_loop {
    pp_scheduler *scheduler; /* not owned */
    /* Starts a held job now, and adds an event for its end. */
    pp_status (*start_job)(struct event_loop *loop, size_t job, uint64_t ticket, size_t machine);
    /* Sets `now` and acts on an event, unless it is out of date. It may end one job. */
    pp_status (*handle_event)(struct event_loop *loop, const struct heap_entry *event);
    struct buffer events; /* a heap by time, and then by job */
    double now;
    /* The scheduler is told `now` + `clock_error`, in whole ticks unless `tick` is 0. */
    double clock_error, tick;
    /* Idle machines look for work after every change, and not only before the clock moves on. */
    bool is_eager;
    /* Asks on after an idle machine has taken no job, as speeds change or machines fail. */
    bool asks_every_machine;
    /* Lets pp_scheduler_dispatch() name jobs and machines, which may then have several slots. */
    bool uses_dispatch;

    size_t waiting;                /* held jobs that have not started */
    struct loop_machine *machines; /* NULL unless it holds jobs */
    struct buffer idle;            /* a heap, fastest first, of all idle machines and some others */
    size_t freed;                  /* the machine whose job the present event has ended */
    struct held_job *held;         /* a hash table by ticket, at most half full */
    size_t held_used, held_capacity;
};

/* Prepares to hold jobs for machines of these speeds. */
void loop_hold_jobs_for(struct event_loop *loop, const double *speeds, size_t machines);
void loop_close(struct event_loop *loop);

/* Tells the scheduler the time. An infinite tick stops its clock. */
pp_status loop_report_time(struct event_loop *loop);

/* Holds a job that has just been committed to the machine `chosen`, and starts what can start. */
pp_status loop_hold(struct event_loop *loop, size_t job, uint64_t ticket, size_t chosen);

/* Reports the time, and a job's end by pp_ticket_finish, pp_ticket_fail or pp_ticket_cancel. */
pp_status loop_end_job(struct event_loop *loop, uint64_t ticket,
                       pp_status (*report)(pp_scheduler *, uint64_t));

/* Handles every event up to and including `until`, which then is the time unless it is infinite. */
pp_status loop_run(struct event_loop *loop, double until);

#endif
