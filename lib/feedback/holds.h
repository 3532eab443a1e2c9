/* SPDX-License-Identifier: MIT */
/*
 * Holds back machines that fail jobs, which would otherwise look idle and draw them all.
 *
 * A hold shows as load, so it works under any prices and never leaves a job without a machine. It
 * drains as time passes, and also ends after a number of jobs, which needs neither a running clock
 * nor sizes in the right unit. A finished job ends it at once.
 *
 * The queues keep each hold's end. This file decides how long it is, and when it is lifted.
 */
#ifndef PP_HOLDS_H
#define PP_HOLDS_H

#include "tickets/queues.h"

struct pp_hold {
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
    /* For each machine known, the number of jobs that ends its hold, or INFINITY for no hold. */
    struct pp_min_tree expiries;
    struct pp_hold *of_machine;
    size_t capacity;
};

void pp_holds_release(struct pp_holds *holds);
void pp_holds_save(const struct pp_holds *holds, const struct pp_queues *queues,
                   struct pp_writer *writer);
pp_status pp_holds_load(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                        struct pp_reader *reader);
void pp_penalty_save(const struct pp_penalty *penalty, struct pp_writer *writer);
void pp_penalty_load(struct pp_penalty *penalty, struct pp_reader *reader);

bool pp_holds_reserve(struct pp_holds *holds, const struct pp_fleet *fleet);
/* The penalty if the machine now fails a job of this time. Reserve first. */
struct pp_penalty pp_holds_penalty(const struct pp_holds *holds, const struct pp_fleet *fleet,
                                   size_t machine, double time);
/* Holds the machine back, after the failed job has left its queue. */
void pp_holds_add_failure(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                          size_t machine, const struct pp_penalty *penalty);
/* The machine has finished a job. That ends its hold, and after an outage all other holds too. */
void pp_holds_add_success(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                          size_t machine);
/* Ends the holds that enough jobs have passed. */
void pp_holds_expire(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet);
/* Ends any hold, and forgets the machine's failures. */
void pp_holds_clear(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                    size_t machine);

#endif
