/* SPDX-License-Identifier: MIT */
/*
 * The command's simulated host. It takes each job of a workload through a round, and runs it for
 * its real time.
 *
 * There are two kinds. One sends a job to the back of its machine's queue at once, so the job's
 * start is known at the commit. The other holds the queues, and starts a job only when the
 * scheduler names it; there a job can be passed, or can move to another machine. Only under pooled
 * is the scheduler told of slots, labels, kinds, tenants, weights and widths.
 */
#ifndef SIMULATE_HOST_H
#define SIMULATE_HOST_H

#include "common/offers.h"
#include "simulate/event_loop.h"
#include "simulate/workload.h"

/* What became of one job. */
struct placement {
    uint64_t number;    /* in the order of the rounds, from 1 */
    size_t chosen;      /* the machine that the job chose in its round */
    struct terms terms; /* of that choice; zeros unless host_read_terms() was called */
    size_t machine;     /* where it ran, which differs from `chosen` after a move */
    double start;
};

typedef void placement_fn(void *context, const struct input_job *job,
                          const struct placement *placement);

struct host_setup {
    const char *scheme;
    bool holds_queues;      /* needs a loaded workload, whose jobs come in the list's order */
    bool exact_batch;       /* ignores arrivals, estimates and size errors */
    placement_fn *on_place; /* gets the jobs in the order of the rounds, once they have a start */
    placement_fn *on_move;  /* gets a job when it starts on another machine than it chose */
    void *context;          /* for both, either of which may be NULL */
};

struct host {
    struct event_loop loop; /* the host owns its scheduler */
    const struct workload *workload;
    struct host_setup setup;
    bool follows_clock, uses_tickets, is_pooled;
    bool posts_rates; /* and they can be read, which those for a job under pooled cannot */
    pp_posting *posting;
    pp_job *description;
    struct offers offers;   /* as of the last host_read_terms(); none without rates */
    struct quote quote;     /* likewise; zeros without rates or pools */
    double *declared_times; /* room for one row of a matrix */
    double *free_at;        /* when each machine ends the job that it was last given */
    uint64_t rounds;
    struct placement *held; /* by round, or NULL. A waiting job's start is NAN. */
    size_t reported;        /* held jobs given to `on_place`: the longest prefix that has started */
};

/* Close a host even if it fails to open. */
pp_status host_open(struct host *host, const struct workload *workload,
                    const struct host_setup *setup);
void host_close(struct host *host);

/* Runs the fleet until the job arrives, posts prices and lets the job choose. */
pp_status host_offer(struct host *host, const struct input_job *job, struct placement *placement);

/* Optional, between the offer and the commit: fills in the terms of the job's choice. Under pooled
 * the price is the whole charge. */
pp_status host_read_terms(struct host *host, struct placement *placement);

pp_status host_commit(struct host *host, const struct input_job *job, struct placement *placement);

/* Runs the fleet until every job has ended. */
pp_status host_finish(struct host *host);

#endif
