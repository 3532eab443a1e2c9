/* SPDX-License-Identifier: MIT */
/*
 * Terms for pools: sets of machines that share their waiting jobs.
 *
 * A *pool* is the active machines that have the same labels and nearly the same speed. Each tenant
 * with jobs there has a *line* in it, cut into a few *groups* of neighbours. An offer is the place
 * ahead of one of a tenant's own groups, or the back of its line. Jobs that no machine can run are
 * *parked* in a pool without machines.
 *
 * Tenants share out each *partition*, the pools with one set of labels. A tenant's *account* there
 * counts the work that it has received, over its share. A free slot serves the line whose account
 * would be lowest after its first job.
 *
 * Work is time on one slot at speed 1. A job's *area* is its work times its width, and a pool's
 * *capacity* is the area that it gets through in a unit of time.
 *
 *     members.c    machines, their running jobs, and which pool they are in
 *     lines.c      tenants, accounts, lines and their waiting jobs
 *     offers.c     the offers, a job's choice among them, and the limit that it gets
 *     pick.c       which job starts next, and where
 *     jobs.c       a job's commit, start and end
 *     changes.c    changes of machines, shares and the clock
 *     handover.c   changes of scheme
 *     operations.c memory, and the tables of operations
 *     storage.c    snapshots
 *
 * Invariants:
 * - An active machine is in exactly one pool, and only the parking pool is without machines.
 * - A waiting job is in one group of a pool that has a machine for it, or is parked if none has.
 * - No group, line or account is empty, and an account's jobs are those of its lines and those that
 *   have left them to run.
 * - No running job's expected end is in the past.
 * - Every sum lies in a tree of base/tree.h, and so follows from what snapshots hold.
 */
#ifndef PP_POOLS_H
#define PP_POOLS_H

#include "base/tree.h"
#include "feedback/sizes.h"
#include "terms/shared.h"

#define PP_MAX_LINE_GROUPS 8
/* Beyond this many tenants with no open job and no share of their own, the stalest is forgotten. */
#define PP_MAX_IDLE_TENANTS 131072
#define PP_PARKING_POOL 0
/* No unit of learnt speeds counts as more octaves than this, so that its factor is finite. */
#define PP_MAX_UNIT 1000.0

/* A ticket's entry. Its `machine` is the one that it chose, until it starts. */
struct pp_pooled_job {
    struct pp_entry entry;
    /* In its group, or among the running jobs of its machine by their ends. */
    struct pp_node node;
    /* Among the waiting jobs of its requirement, by their work. See `indexes_work`. */
    struct pp_node by_work;
    uint64_t kind;
    double work;
    uint32_t account;
    uint32_t width;
    union {
        struct {
            double weight;
            double arrival;
            /* When it must end, or INFINITY. */
            double deadline;
            /* The reading of its pool's clock by which it is to start. */
            double due;
            uint32_t line;
            /* Over its subtree. The slots stop at 2^30 - 1. Each job's `due` is lowered by the
             * area ahead of it in the subtree. */
            uint32_t all_slots : 30;
            uint32_t has_deadline : 1;
            /* A job with a deadline or several slots is *firm*: its limit never grows. */
            uint32_t is_firm : 1;
            double all_area;
            double all_weight;
            double least_due;
            double first_arrival;
        };
        struct {
            double start;
            double end;
            /* When its end must be guessed anew. */
            double alarm;
            /* What its account was charged at the start. */
            double charge;
            /* Over its subtree: each end times its width, and the first alarm. */
            double all_ends;
            double first_alarm;
        };
    };
};

/* The capacity that running jobs and blocks take up, and the sum of each part times its end. */
struct pp_in_use {
    double capacity;
    double ends;
};

/* What the pools know of a machine. */
struct pp_member {
    /* Among its pool's machines, by number. */
    struct pp_node node;
    /* Over its subtree, and changing with every job: the machine that takes the next job, and the
     * most free slots on one machine. */
    uint32_t next;
    uint32_t most_free;
    /* It has no free slot while it is blocked: see terms/shared.h. */
    uint32_t free;
    uint32_t used;
    /* When it has a free slot: 0 for now. */
    double ready;
    /* The lowest takes the next job: `ready`, or if it has free slots a number below 0. */
    double rank;
    double speed;
    /* Equal machines are taken in this order. */
    uint64_t turn;
    /* Over its subtree, if its pool `tracks_area`. */
    struct pp_in_use in_use;
    /* Over its subtree, and seldom changing. A healthy machine is one that is not held. */
    double capacity;
    double slowest;
    uint32_t fewest_slots;
    uint32_t most_slots;
    uint32_t most_healthy_slots;
    uint32_t slots;
    bool is_healthy;
    /* PP_NONE unless it is active. */
    uint32_t pool;
    uint32_t running;
    uint64_t labels;
    /* The count of reports when it last finished a job. */
    uint64_t finished_at;
};

struct pp_pool {
    /* The next in the list of pools, which runs from fast to slow. */
    uint32_t next;
    uint32_t partition;
    uint32_t members;
    /* Its lines in the order of service, and how many. */
    uint32_t lines;
    uint32_t line_count;
    /* The job that a machine is kept for, or PP_NO_ENTRY, the machine, and from when. */
    uint32_t blocked;
    uint32_t kept_machine;
    double kept_from;
    uint64_t labels;
    /* The speed around which it gathers machines. */
    double speed;
    /* Its *clock* counts the area that it could have worked off, and read this at `clock_time`. */
    double clock;
    double clock_time;
    double capacity;
    /* 1 / capacity. */
    double pace;
    uint64_t free_slots;
    /* Its machines keep `in_use` up to date, which only jobs with deadlines make worth its cost. */
    bool tracks_area;
};

struct pp_partition {
    /* The key is the labels. */
    struct pp_keyed keyed;
    /* Its *level*: where an account starts when jobs begin to wait, so that it has no credit. */
    double level;
    /* The mean true area of recent jobs, or 0. */
    double typical;
    /* Names the time since it last had no account. */
    uint64_t period;
    uint32_t pools;
    uint32_t accounts;
    uint32_t waiting_accounts;
};

struct pp_tenant {
    struct pp_keyed keyed;
    double share;
    /* Its true work over its declared sizes, for jobs with kinds, and over what was expected. */
    struct pp_ratio sizes;
    struct pp_ratio errors;
    /* The value of `errors`, by which a job's expected area is corrected when it is charged. */
    double error;
    /* What its last closed account had received, which counts if it reopens in the same period. */
    double received;
    uint64_t period;
    uint32_t accounts;
};

struct pp_account {
    uint32_t next;
    uint32_t tenant;
    uint32_t partition;
    uint32_t lines;
    uint32_t running;
    /* The true area of its ended jobs over its share, and the charges for its running ones. */
    double received;
    double charges;
    /* Among equal accounts the lowest is served first. */
    uint64_t turn;
};

/* What its tree reads comes first, so that each step there seldom costs two cache misses. */
struct pp_line {
    struct pp_node node;
    /* Its account with `first_charge`, which orders the lines, and then `turn`. */
    double key;
    /* Over its subtree, and its own. */
    double all_area;
    double all_share;
    double area;
    double share;
    uint64_t turn;
    /* What its first job counts as. */
    double first_charge;
    /* The next of its account. */
    uint32_t next;
    uint32_t account;
    uint32_t pool;
    uint32_t group_count;
    /* The root of each group, from the front. One more than may stay, for the moment of a merge. */
    uint32_t groups[PP_MAX_LINE_GROUPS + 1];
    /* The area ahead of each group. */
    double aheads[PP_MAX_LINE_GROUPS];
};

/* What a scheme decides about pools. */
struct pp_pool_rule {
    /* The price of each unit of wait beyond the least load. */
    double price;
    /* A job's limit is the larger of these multiples of its quoted flow and of the wait at the back
     * of its line: then or, unless it is firm, whenever another wants to pass it. */
    double quote_factor;
    double back_factor;
    /* Passing a job costs its delay times 1 + `urgency` * u^4, where u is the share that it has
     * used of the time that it may wait. */
    double urgency;
};

struct pp_pools {
    struct pp_terms terms;
    const struct pp_pool_rule *rule;
    /* The shortest wait at the back of any pool in this round. */
    double least_load;
    struct pp_queues *queues;
    struct pp_fleet *fleet;
    struct pp_learning *learning;
    struct pp_member *members;
    size_t member_capacity;
    size_t multi_slot_machines;
    /* For each machine, when a job of it becomes late or it is no longer blocked. */
    struct pp_min_tree alarms;
    struct pp_records pools;
    uint32_t first_pool;
    struct pp_table partitions;
    struct pp_table tenants;
    struct pp_records accounts;
    struct pp_records lines;
    struct pp_sizes sizes;
    /* How many jobs wait, and how many of them require anything. */
    size_t waiting;
    size_t waiting_with_needs;
    /* Once a job has required anything, each requirement's `mark` is the tree of its waiting jobs,
     * and `plain_jobs` that of the others. Until then they would only cost time. */
    bool indexes_work;
    uint32_t plain_jobs;
    /* The last number that was given out as a turn or a period. */
    uint64_t turns;
    double last_end;
    /* In octaves: how much faster than guessed the jobs without kinds show the machines to be. */
    double plain_unit;
};

/* What a job asks of a machine, whether it is stated or stored. */
struct pp_fit {
    uint64_t labels;
    uint32_t width;
    struct pp_list_walk list;
};

/* operations.c */
void pp_pools_init(struct pp_pools *pools, const struct pp_pool_rule *rule);
/* Makes the pools of a fleet, and room to adopt the jobs in its queues. */
pp_status pp_pools_set_up(struct pp_pools *pools);
void pp_pools_release(void *state);

/* offers.c */
/* Sets this round's least load, and how many offers there may be. */
void pp_pools_post(struct pp_pools *pools, bool has_lists);

/* storage.c */
void pp_pools_save(const struct pp_pools *pools, struct pp_writer *writer);
pp_status pp_pools_load(struct pp_pools *pools, struct pp_reader *reader);

#endif
