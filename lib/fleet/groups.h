/* SPDX-License-Identifier: MIT */
/*
 * The waiting jobs of each queue, gathered into a few groups of neighbours.
 *
 * A newcomer passes a whole group or none of it, so pricing a queue takes the same time however
 * long it is. Every job starts as a group of its own. When a queue has too many, the two neighbours
 * whose order matters least become one.
 *
 * Invariants:
 * - Every ticket behind the first of its queue is in exactly one group, unless it is stranded.
 * - A queue has at most PP_MAX_QUEUE_GROUPS groups, none of them empty, listed from front to back.
 * - If a group ends by its `deadline`, each of its jobs ends within its own limit.
 */
#ifndef PP_GROUPS_H
#define PP_GROUPS_H

#include "base/codec.h"
#include "base/memory.h"
#include "fleet/slot.h"

#define PP_MAX_QUEUE_GROUPS 8

/*
 * `arrival` and `deadline` are the earliest among the group's jobs, each counted as if that job
 * were the last: the time of those behind it in the group is added. So they can be compared with
 * the group's end. When jobs leave they may become too early, but never too late.
 */
struct pp_group {
    /* How long its jobs take, with the work without tickets behind each. */
    double time;
    double arrival;
    double deadline;
    /* The slot of its first job. For a free group, the next free group. */
    uint32_t first;
    uint32_t jobs;
    /* How many jobs have left since the three times were last worked out from the jobs. */
    uint32_t departures;
};

struct pp_waiting_job {
    double arrival;
    /* The longest that it may take from arrival to end. */
    double limit;
    uint32_t group;
};

struct pp_group_list {
    /* Every job here may take this long, even if its own limit is less. */
    double min_limit;
    uint32_t count;
    /* One more than may stay, for the moment before a merge. */
    uint32_t groups[PP_MAX_QUEUE_GROUPS + 1];
};

struct pp_groups {
    struct pp_group_list *of_machine;
    size_t machine_capacity;
    /* By the slot of the job's ticket. */
    struct pp_waiting_job *jobs;
    size_t job_capacity;
    size_t waiting_jobs;
    struct pp_group *pool;
    size_t pool_capacity;
    size_t pool_used;
    uint32_t first_free;
};

/* No groups, and no room for any yet. NULL if memory runs out. */
struct pp_groups *pp_groups_new(const struct pp_allocator *allocator);
void pp_groups_free(struct pp_groups *groups);
bool pp_groups_reserve(struct pp_groups *groups, const struct pp_allocator *allocator,
                       size_t machines, size_t slots);
/* A machine with no waiting job takes no bytes. `first` is its first one's slot, or PP_NO_SLOT. */
void pp_groups_save(const struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                    struct pp_writer *writer);
void pp_groups_load(struct pp_groups *groups, const struct pp_slot *slots, uint32_t first,
                    struct pp_reader *reader);

/* Call the rest after the queue itself has changed. */

/* A job now waits, either at the back or just ahead of a group. */
void pp_groups_add(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                   double arrival, double limit);
/* Work without a ticket now follows this waiting job, which is the last of its group. */
void pp_groups_add_unticketed(struct pp_groups *groups, uint32_t slot, double time);
/* A job has left its queue, from any position. Its slot is still as it was. */
void pp_groups_remove(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                      double now);
void pp_groups_clear(struct pp_groups *groups, size_t machine);
/* The machine's jobs now take `factor` times as long. Recompute its groups next. */
void pp_groups_scale_limits(struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                            double factor);
/* Works a machine's groups out from their jobs, after their times or the clock have changed. */
void pp_groups_recompute(struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                         double now);

#endif
