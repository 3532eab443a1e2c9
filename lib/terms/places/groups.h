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

#include "tickets/queues.h"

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
    /* The entry of its first job. For a free group, the next free group. */
    uint32_t first;
    uint32_t jobs;
    /* How many jobs have left since the three times were last worked out from the jobs. */
    uint32_t departures;
};

/* A ticket's entry. The fields after the first mean something only while it is in a group, and are
 * on its list's own clock. */
struct pp_waiting_job {
    struct pp_entry entry;
    double arrival;
    /* The longest that it may take from arrival to end. */
    double limit;
    uint32_t group;
};

struct pp_group_list {
    /* Every job here may take this long, even if its own limit is less. */
    double min_limit;
    /* A moment t on the list's own clock is origin + t * scale. A new speed changes just these. */
    double origin;
    double scale;
    uint32_t count;
    /* One more than may stay, for the moment before a merge. */
    uint32_t groups[PP_MAX_QUEUE_GROUPS + 1];
};

/* Zeroed, it has no groups and no room for any. */
struct pp_groups {
    struct pp_group_list *of_machine;
    size_t machine_capacity;
    size_t waiting_jobs;
    struct pp_group *pool;
    size_t pool_capacity;
    size_t pool_used;
    /* Means something only while `free_count` is above 0. */
    uint32_t first_free;
    size_t free_count;
};

bool pp_groups_reserve(struct pp_groups *groups, const struct pp_queues *queues);
/* A machine with no waiting job takes no bytes. */
void pp_groups_save(const struct pp_groups *groups, const struct pp_queues *queues, size_t machine,
                    struct pp_writer *writer);
/* `first` is the entry of the machine's first waiting job, or PP_NO_ENTRY. */
void pp_groups_load(struct pp_groups *groups, const struct pp_queues *queues, uint32_t first,
                    struct pp_reader *reader);
/* A job has come to wait, either at the back or just ahead of a group. */
void pp_groups_add(struct pp_groups *groups, const struct pp_queues *queues, uint32_t entry,
                   double arrival, double limit);
/* Follows any other change of a queue. */
void pp_groups_note(struct pp_groups *groups, const struct pp_queues *queues,
                    const struct pp_queue_change *change, const struct pp_fleet *fleet);

#endif
