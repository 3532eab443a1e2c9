/* SPDX-License-Identifier: MIT */
/* What the files of this folder share. A function that takes a struct pp_terms is a step of
 * terms/shared.h or terms/terms.h, and is described there. */
#ifndef PP_POOLS_INTERNAL_H
#define PP_POOLS_INTERNAL_H

#include "terms/pools/pools.h"

/*
 * A first job counts as no more and no less than these multiples of a typical one. The most keeps a
 * false size from holding its own tenant back. The least makes every start raise the level. It is 1
 * until a tenant's sizes have been checked against a finished job, so that no stream of new tenants
 * can keep an old one waiting by understating.
 */
#define PP_MAX_FIRST_CHARGE 16
#define PP_MIN_FIRST_CHARGE 0x1p-10

/* operations.c: these make room for a tenant and `count` accounts and lines, and for a pool. */
bool pp_pools_reserve_lines(struct pp_pools *pools, size_t count);
bool pp_pools_reserve_pool(struct pp_pools *pools);
double pp_pools_makespan(const struct pp_terms *terms);

/* members.c */
bool pp_members_reserve(struct pp_pools *pools, size_t machines);
/* Takes in the fleet's next machine, or starts a known one afresh. It is in no pool yet. */
void pp_member_reset(struct pp_pools *pools, size_t machine);
/* Sets the number alone. Refresh or assign the machine next. */
void pp_member_set_slots(struct pp_pools *pools, size_t machine, uint32_t slots);
/* Follows a change of the machine's running jobs, slots, speed or end in the fleet. */
void pp_member_refresh(struct pp_pools *pools, size_t machine);
/* Needs room for a pool and a partition. The new pool comes first among those of its speed. */
uint32_t pp_pool_open(struct pp_pools *pools, uint64_t labels, double speed);
/* Puts a machine in the pool that suits it now, which may have to be opened, or in none. Its old
 * one may be left empty. */
void pp_member_assign(struct pp_pools *pools, size_t machine);
/* Puts a machine that is in no pool in this one. */
void pp_member_join(struct pp_pools *pools, size_t machine, uint32_t pool);
/* Takes an empty pool off the list, and frees it. */
void pp_pool_close(struct pp_pools *pools, uint32_t number);
/* Adds a job whose times are set to the running jobs of its machine, or takes it out. */
void pp_member_add_job(struct pp_pools *pools, uint32_t entry);
void pp_member_remove_job(struct pp_pools *pools, uint32_t entry);
/* Sets a job's end and alarm from its start. It must not be among the running jobs. */
void pp_pools_set_job_end(const struct pp_pools *pools, struct pp_pooled_job *job);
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
/* Makes pp_pool_area_left() take constant time from now on. */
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

/* jobs.c */
/* Sets a new job's own values. */
void pp_pools_describe_job(struct pp_pools *pools, uint32_t entry, const struct pp_request *request,
                           double work);
/* Takes a job out of its line, and has it run on a machine since `since`. */
void pp_pools_run_job(struct pp_pools *pools, uint32_t entry, size_t machine, double since);
/* Frees a job's slots. However it ends, its tenant is charged the time that it really held them. */
void pp_pools_stop_job(struct pp_pools *pools, uint32_t entry, bool has_finished);
void pp_pools_add(struct pp_terms *terms, const struct pp_request *request,
                  const struct pp_choice *choice, uint32_t entry);
void pp_pools_start(struct pp_terms *terms, const struct pp_start *start);
struct pp_report pp_pools_report(const struct pp_terms *terms, uint32_t entry,
                                 enum pp_outcome outcome);
void pp_pools_drop(struct pp_terms *terms, uint32_t entry, enum pp_outcome outcome);

/* changes.c */
/* Queues a job that is in no line at the back of the pool where it would end first, or parks it. */
void pp_pools_requeue_job(struct pp_pools *pools, uint32_t entry, uint32_t tenant);
bool pp_pools_reserve_machine(struct pp_terms *terms, size_t machine);
void pp_pools_follow_machine(struct pp_terms *terms, size_t machine, bool is_correction);
void pp_pools_scale(struct pp_terms *terms, double factor);
void pp_pools_set_slots(struct pp_terms *terms, size_t machine, uint32_t slots);
void pp_pools_set_labels(struct pp_terms *terms, size_t machine, uint64_t labels);
void pp_pools_set_share(struct pp_terms *terms, uint64_t key, double share);
void pp_pools_rewind(struct pp_terms *terms);

/* handover.c */
void pp_pools_adopt(struct pp_terms *terms, const struct pp_queues *queues,
                    const struct pp_fleet *fleet);
pp_status pp_pools_check_leaving(const struct pp_terms *terms);
void pp_pools_leave(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet);

/* pick.c */
bool pp_pools_pick(const struct pp_terms *terms, size_t machine, struct pp_start *start);
/* Whether a job could start now in a pool whose first job cannot, and not delay that one. */
bool pp_pool_would_backfill(const struct pp_pools *pools, uint32_t pool, const struct pp_fit *fit,
                            double work);

static inline struct pp_pools *pp_pools_of(const struct pp_terms *terms)
{
    return (struct pp_pools *)terms;
}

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

/* Keeps a number finite, and makes NaN the lowest, since its bits differ between processors. */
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
