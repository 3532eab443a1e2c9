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
 *     pools.c      what each call does to all of these, and the tables of operations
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
    /* Its *clock* counts the area that it could have worked off. It read `clock` at `clock_time`.
     */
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
    /* Where an account starts when jobs begin to wait in it, so that none saves up credit. */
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

struct pp_line {
    struct pp_node node;
    /* The next of its account. */
    uint32_t next;
    uint32_t account;
    uint32_t pool;
    uint32_t group_count;
    /* What its first job counts as, and its account with that, which orders the lines. */
    double first_charge;
    double key;
    uint64_t turn;
    /* Its own, and over its subtree. */
    double area;
    double share;
    double all_area;
    double all_share;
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

/* pools.c */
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

/* The rest is for this folder alone. */

/* pools.c: these make room for a tenant and `count` accounts and lines, and for a pool. */
bool pp_pools_reserve_lines(struct pp_pools *pools, size_t count);
bool pp_pools_reserve_pool(struct pp_pools *pools);

/* members.c */
bool pp_members_reserve(struct pp_pools *pools, size_t machines);
/* Takes in the fleet's next machine, or starts a known one afresh. It is in no pool yet. */
void pp_member_reset(struct pp_pools *pools, size_t machine);
/* Sets the number alone. Refresh or assign the machine next. */
void pp_member_set_slots(struct pp_pools *pools, size_t machine, uint32_t slots);
/* Follows a change of the machine's running jobs, slots, speed or end in the fleet. */
void pp_member_refresh(struct pp_pools *pools, size_t machine);
/* Both need room for a pool and a partition. A new pool comes first among those of its speed. */
uint32_t pp_pool_open(struct pp_pools *pools, uint64_t labels, double speed);
/* Puts a machine in the pool that suits it now, or in none. Its old one may be left empty. */
void pp_member_assign(struct pp_pools *pools, size_t machine);
void pp_member_join(struct pp_pools *pools, size_t machine, uint32_t pool);
/* Takes an empty pool off the list, and frees it. */
void pp_pool_close(struct pp_pools *pools, uint32_t number);
/* Adds a job whose times are set to the running jobs of its machine, or takes it out. */
void pp_member_add_job(struct pp_pools *pools, uint32_t entry);
void pp_member_remove_job(struct pp_pools *pools, uint32_t entry);
/* Sets a job's end and alarm from its start. It must not be among the running jobs. */
void pp_job_set_end(const struct pp_pools *pools, struct pp_pooled_job *job);
/* When the first job of a machine with no slot left is expected to end, and otherwise INFINITY. */
double pp_member_full_until(const struct pp_pools *pools, size_t machine);
/* Work without tickets waits for a slot. This moves what was to begin at `from` to when one is now
 * expected. */
void pp_member_move_block(struct pp_pools *pools, size_t machine, double from);
/* Guesses anew when late jobs will end, and frees the machines that are no longer blocked. */
void pp_members_advance(struct pp_pools *pools);
/* Walks the pool's machines that have enough slots for a job and are on its list, which it uses up.
 * Start with PP_NONE, which it gives at the end. */
uint32_t pp_pool_next_machine(const struct pp_pools *pools, const struct pp_pool *pool,
                              struct pp_fit *fit, uint32_t machine);
bool pp_pool_has_listed(const struct pp_pools *pools, const struct pp_pool *pool, struct pp_fit fit,
                        bool is_healthy);
/* The area that the pool's running jobs have left, with the time for which machines are blocked. */
double pp_pool_area_left(const struct pp_pools *pools, const struct pp_pool *pool);
/* Makes that take constant time from now on. */
void pp_pool_track_area(struct pp_pools *pools, struct pp_pool *pool);
/* Whether a job with this requirement may wait in a pool: one that can run it, or else parking. */
bool pp_pool_suits(const struct pp_pools *pools, uint32_t number, uint32_t requirement);
/* When a machine is expected to have this many slots free, or INFINITY if it never will. */
double pp_member_room_time(const struct pp_pools *pools, size_t machine, uint32_t width);
/* Visits every machine of the pool, or every healthy one, for the one that has room for a job
 * soonest, and gives when. PP_NO_MACHINE if none can run it. */
size_t pp_pool_first_room(const struct pp_pools *pools, const struct pp_pool *pool,
                          const struct pp_fit *fit, bool is_healthy, double *time);

/* lines.c */
/* Gives a tenant's record, which is pinned. It needs room for one. */
uint32_t pp_tenant_use(struct pp_pools *pools, uint64_t key);
/* Pins a tenant, or lets it be forgotten in time. */
void pp_tenant_settle(struct pp_pools *pools, uint32_t tenant);
/* These give PP_NONE if there is none. The tenant may be PP_NONE too. */
uint32_t pp_account_find(const struct pp_pools *pools, uint32_t tenant, uint32_t partition);
uint32_t pp_line_find(const struct pp_pools *pools, uint32_t account, uint32_t pool);
/* These need room for one, and put it last among its tenant's or account's. */
uint32_t pp_account_open(struct pp_pools *pools, uint32_t tenant, uint32_t partition);
uint32_t pp_line_open(struct pp_pools *pools, uint32_t account, uint32_t pool);
/* Closes an account if it has no job left, and otherwise puts its lines in their places. */
void pp_account_settle(struct pp_pools *pools, uint32_t account);
/* Puts a line that has jobs and a `first_charge` among those of its pool. */
void pp_line_enter(struct pp_pools *pools, uint32_t line);
/* Adds a job to a line that is not among its pool's: as group number `group`, or at the end of the
 * last group if it `extends` that. */
void pp_line_put(struct pp_pools *pools, uint32_t line, uint32_t entry, size_t group, bool extends);
/* Queues a job whose own values are set, ahead of a group or with PP_NO_ENTRY at the back. It needs
 * room for an account and a line. */
void pp_lines_add(struct pp_pools *pools, uint32_t entry, uint32_t tenant, uint32_t pool,
                  uint32_t ahead_of);
/* Takes a waiting job out of its line. Settle its account next. */
void pp_lines_remove(struct pp_pools *pools, uint32_t entry);
/* Follows a change of a waiting job's own times. */
void pp_lines_refresh(const struct pp_pools *pools, uint32_t entry);
/* The job after this one in its line, or PP_NO_ENTRY. */
uint32_t pp_line_next_job(const struct pp_pools *pools, uint32_t entry);
/* The area ahead of a waiting job in its line. */
double pp_line_area_ahead(const struct pp_pools *pools, uint32_t entry);

/* offers.c */
/* The area that other tenants are expected to be served while an account, which may be PP_NONE,
 * gets `area` of its own from a pool. */
struct pp_rivals {
    double area;
    double lead;
    double ratio;
};
struct pp_rivals pp_rivals_of(const struct pp_pools *pools, const struct pp_pool *pool,
                              uint32_t tenant, uint32_t account, uint32_t line);
/* The factor from a learnt size to work at the speeds in use. */
double pp_pools_unit(const struct pp_pools *pools);
pp_status pp_pools_choose(const struct pp_terms *terms, const struct pp_request *request,
                          size_t machine, struct pp_choice *choice);
void pp_pools_recall(const struct pp_terms *terms, const struct pp_request *request,
                     struct pp_choice *choice);
double pp_pools_wait_of(const struct pp_terms *terms, const struct pp_request *request,
                        const struct pp_choice *choice);
/* Queues a job, whose entry has its work and traits, at a place that was just chosen. */
void pp_pools_queue(struct pp_pools *pools, uint32_t entry, uint32_t tenant, size_t machine,
                    uint32_t ahead_of);
/* The machine at the back of whose pool a job would end first, or PP_NO_MACHINE. */
size_t pp_pools_best_back(const struct pp_pools *pools, const struct pp_pooled_job *job,
                          uint32_t tenant);
double pp_pools_load_of(const struct pp_terms *terms, size_t machine);
struct pp_charge pp_pools_charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                    size_t machine);
void pp_pools_read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          double *prices);
void pp_pools_read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          bool has_lists, struct pp_offers *offers);

/* pick.c */
bool pp_pools_pick(const struct pp_terms *terms, size_t machine, struct pp_start *start);
/* Whether a job could start now in a pool whose first job cannot, and not delay that one. */
bool pp_pool_would_backfill(const struct pp_pools *pools, uint32_t pool, const struct pp_fit *fit,
                            double work);

static inline struct pp_pooled_job *pp_job_at(const struct pp_pools *pools, uint32_t entry)
{
    return (struct pp_pooled_job *)pools->queues->entries + entry;
}

static inline struct pp_pool *pp_pool_at(const struct pp_pools *pools, uint32_t number)
{
    return (struct pp_pool *)pools->pools.bytes + number;
}

static inline struct pp_partition *pp_partition_at(const struct pp_pools *pools, uint32_t number)
{
    return (struct pp_partition *)pools->partitions.records.bytes + number;
}

static inline struct pp_tenant *pp_tenant_at(const struct pp_pools *pools, uint32_t number)
{
    return (struct pp_tenant *)pools->tenants.records.bytes + number;
}

static inline struct pp_account *pp_account_at(const struct pp_pools *pools, uint32_t number)
{
    return (struct pp_account *)pools->accounts.bytes + number;
}

static inline struct pp_line *pp_line_at(const struct pp_pools *pools, uint32_t number)
{
    return (struct pp_line *)pools->lines.bytes + number;
}

/* These describe each sort of tree well enough to walk it. */
static inline struct pp_trees pp_job_trees(const struct pp_pools *pools)
{
    return (struct pp_trees){pools->queues->entries, sizeof(struct pp_pooled_job),
                             offsetof(struct pp_pooled_job, node), .context = pools};
}

static inline struct pp_trees pp_work_trees(const struct pp_pools *pools)
{
    return (struct pp_trees){pools->queues->entries, sizeof(struct pp_pooled_job),
                             offsetof(struct pp_pooled_job, by_work), .context = pools};
}

static inline struct pp_trees pp_line_trees(const struct pp_pools *pools)
{
    return (struct pp_trees){pools->lines.bytes, sizeof(struct pp_line), .context = pools};
}

static inline struct pp_trees pp_member_trees(const struct pp_pools *pools)
{
    return (struct pp_trees){(unsigned char *)pools->members, sizeof(struct pp_member),
                             .context = pools};
}

/* Keeps a number finite, and makes NaN the lowest, so that snapshots hold the same bits anywhere.
 */
static inline double pp_bounded(double value)
{
    return pp_min(pp_max(value, -DBL_MAX), DBL_MAX);
}

static inline double pp_job_area(const struct pp_pooled_job *job)
{
    return job->work * job->width;
}

static inline struct pp_fit pp_fit_of(const struct pp_pools *pools, uint32_t requirement)
{
    if (requirement == PP_NONE)
        return (struct pp_fit){.width = 1};
    const struct pp_requirements *requirements = &pools->queues->requirements;
    const struct pp_requirement *stored = pp_requirement(requirements, requirement);
    return (struct pp_fit){stored->labels, stored->width,
                           pp_requirement_list(requirements, stored)};
}

static inline uint32_t pp_line_first_job(const struct pp_pools *pools, uint32_t line)
{
    return pp_tree_first(pp_job_trees(pools), pp_line_at(pools, line)->groups[0]);
}

/* The line that a pool serves next. It must have one. */
static inline uint32_t pp_pool_first_line(const struct pp_pools *pools, const struct pp_pool *pool)
{
    return pool->blocked == PP_NO_ENTRY ? pp_tree_first(pp_line_trees(pools), pool->lines)
                                        : pp_job_at(pools, pool->blocked)->line;
}

/* The job that a pool is to start next, or PP_NO_ENTRY. */
static inline uint32_t pp_pool_first_job(const struct pp_pools *pools, const struct pp_pool *pool)
{
    return pool->lines == PP_NONE ? PP_NO_ENTRY
                                  : pp_line_first_job(pools, pp_pool_first_line(pools, pool));
}

static inline double pp_pool_clock(const struct pp_pools *pools, const struct pp_pool *pool)
{
    return pp_bounded(pool->clock + (pools->fleet->now - pool->clock_time) * pool->capacity);
}

static inline double pp_rivals_area(const struct pp_rivals *rivals, double area)
{
    return pp_min(rivals->lead + rivals->ratio * area, rivals->area);
}

static inline struct pp_rivals pp_line_rivals(const struct pp_pools *pools, uint32_t number)
{
    const struct pp_line *line = pp_line_at(pools, number);
    if (pp_pool_at(pools, line->pool)->line_count == 1)
        return (struct pp_rivals){0};
    return pp_rivals_of(pools, pp_pool_at(pools, line->pool),
                        pp_account_at(pools, line->account)->tenant, line->account, number);
}

static inline double pp_pools_price(const struct pp_pools *pools, double load)
{
    return pools->rule->price * pp_load_of(load, pools->least_load);
}

static inline bool pp_member_is_in(const struct pp_pools *pools, size_t machine,
                                   const struct pp_pool *pool)
{
    uint32_t own = pools->members[machine].pool;
    return own != PP_NONE && pp_pool_at(pools, own) == pool;
}

/* Whether the pool has a machine, or a healthy one, that can run a job. */
static inline bool pp_pool_can_run(const struct pp_pools *pools, const struct pp_pool *pool,
                                   const struct pp_fit *fit, bool is_healthy)
{
    if (pool->members == PP_NONE || (fit->labels & ~pool->labels))
        return false;
    const struct pp_member *all = &pools->members[pool->members];
    return fit->list.left > 0
               ? pp_pool_has_listed(pools, pool, *fit, is_healthy)
               : fit->width <= (is_healthy ? all->most_healthy_slots : all->most_slots);
}

/* How long it is until a machine has room for a job that the pool can run, and which. */
static inline double pp_pool_wait_for_room(const struct pp_pools *pools, const struct pp_pool *pool,
                                           const struct pp_fit *fit, size_t *machine)
{
    *machine = pools->members[pool->members].next;
    double time = pools->members[*machine].ready;
    if (PP_UNLIKELY(fit->width > 1 || fit->list.left > 0))
        *machine = pp_pool_first_room(pools, pool, fit, false, &time);
    return pp_load_of(time, pools->fleet->now);
}

/* A turn under PP_TIE_RANDOM, counted in 65,536ths of a job. It lies up to two jobs for each
 * machine ahead, so no draw keeps a machine idle for long. */
static inline uint64_t pp_random_turn(const struct pp_fleet *fleet, uint64_t draw)
{
    return (fleet->jobs << 16) + pp_draw(fleet->seed, draw) % ((uint64_t)fleet->count << 17);
}

/* Whether a machine takes a job before another: the fullest that has room, or the first to have. */
static inline bool pp_member_precedes(const struct pp_member *one, const struct pp_member *other)
{
    if (one->rank != other->rank)
        return one->rank < other->rank;
    return one->speed != other->speed ? one->speed > other->speed : one->turn < other->turn;
}

#endif
