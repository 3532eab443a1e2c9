/* SPDX-License-Identifier: MIT */
/*
 * Holds back machines that fail jobs, which would otherwise look idle and draw them all.
 *
 * A hold shows as load, so it works under any prices and never leaves a job without a machine. It
 * drains as time passes, and also ends after a number of jobs, which needs neither a running clock
 * nor sizes in the right unit. A finished job ends it at once.
 *
 * Invariant: for a held machine, the fleet's end is the later of `end` and `work_end`. Code that
 * changes the machine's queue calls pp_holds_apply() afterwards to make that true again.
 */
#ifndef PP_HOLDS_H
#define PP_HOLDS_H

#include "fleet/fleet.h"

struct pp_hold {
    /* When the hold ends, and when the machine's queued work does. */
    double end;
    double work_end;
    double failed_at;
    /* Failures since the machine last finished a job, up to a limit. */
    uint32_t failures;
};

/* What one failure costs its machine. Journals record this. */
struct pp_penalty {
    /* The extra load. */
    double load;
    /* The hold ends once the fleet has taken this many jobs for each of its machines. */
    uint32_t rounds;
};

/* Zeroed, it holds none. It takes no memory until the first failure. */
struct pp_holds {
    /* How many machines are held. */
    size_t count;
    /* For each machine known, the number of jobs that ends its hold, or INFINITY for no hold. */
    struct pp_min_tree expiries;
    struct pp_hold *of_machine;
    size_t capacity;
};

void pp_holds_release(struct pp_holds *holds);
void pp_holds_save(const struct pp_holds *holds, struct pp_writer *writer);
pp_status pp_holds_load(struct pp_holds *holds, const struct pp_fleet *fleet,
                        struct pp_reader *reader);
void pp_penalty_save(const struct pp_penalty *penalty, struct pp_writer *writer);
void pp_penalty_load(struct pp_penalty *penalty, struct pp_reader *reader);

bool pp_holds_reserve(struct pp_holds *holds, const struct pp_fleet *fleet);
/* The penalty if the machine now fails a job of this time. Reserve first. */
struct pp_penalty pp_holds_penalty(const struct pp_holds *holds, const struct pp_fleet *fleet,
                                   size_t machine, double time);
/* Holds the machine back, after the failed job has left its queue. */
void pp_holds_add_failure(struct pp_holds *holds, struct pp_fleet *fleet, size_t machine,
                          const struct pp_penalty *penalty);
/* The machine has finished a job. That ends its hold, and after an outage all other holds too. */
void pp_holds_add_success(struct pp_holds *holds, struct pp_fleet *fleet, size_t machine);
/* Notes a new job on a held machine, and gives its true start. The caller moves the fleet's end. */
double pp_holds_add_job(struct pp_holds *holds, size_t machine, double now, double time);
/* Ends the holds that enough jobs have passed. */
void pp_holds_expire(struct pp_holds *holds, struct pp_fleet *fleet);
/* Ends a machine's hold. It keeps its count of failures. */
void pp_holds_lift(struct pp_holds *holds, struct pp_fleet *fleet, size_t machine);

static inline bool pp_holds_is_held(const struct pp_holds *holds, size_t machine)
{
    return PP_UNLIKELY(holds->count > 0) && machine < holds->expiries.count &&
           pp_min_tree_values(&holds->expiries)[machine] < INFINITY;
}

static inline double pp_holds_work_end(const struct pp_holds *holds, const struct pp_fleet *fleet,
                                       size_t machine)
{
    return pp_holds_is_held(holds, machine) ? holds->of_machine[machine].work_end
                                            : pp_fleet_end(fleet, machine);
}

/* Takes any hold off the fleet's end, for a change that must start from the work's true end. */
static inline void pp_holds_suspend(const struct pp_holds *holds, struct pp_fleet *fleet,
                                    size_t machine)
{
    if (pp_holds_is_held(holds, machine))
        pp_fleet_set_end(fleet, machine, holds->of_machine[machine].work_end);
}

/* Takes the fleet's end as the new end of the machine's work, and puts any hold back on it. */
static inline void pp_holds_apply(struct pp_holds *holds, struct pp_fleet *fleet, size_t machine)
{
    if (!pp_holds_is_held(holds, machine))
        return;
    struct pp_hold *hold = &holds->of_machine[machine];
    hold->work_end = pp_fleet_end(fleet, machine);
    pp_fleet_set_end(fleet, machine, pp_max(hold->work_end, hold->end));
}

/* Ends any hold, and forgets the machine's failures. */
static inline void pp_holds_clear(struct pp_holds *holds, struct pp_fleet *fleet, size_t machine)
{
    if (machine >= holds->expiries.count)
        return;
    if (pp_holds_is_held(holds, machine))
        pp_holds_lift(holds, fleet, machine);
    holds->of_machine[machine].failures = 0;
}

#endif
