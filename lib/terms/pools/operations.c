/* SPDX-License-Identifier: MIT */
/* The pools as a whole: their memory, what is read from them, and their tables of operations. */
#include "terms/pools/internal.h"

static void attach(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet,
                   struct pp_learning *learning)
{
    pp_pools_of(terms)->queues = queues;
    pp_pools_of(terms)->fleet = fleet;
    pp_pools_of(terms)->learning = learning;
}

void pp_pools_release(void *state)
{
    struct pp_pools *pools = state;
    pp_free(pools->members);
    pp_free(pools->alarms.nodes);
    pp_free(pools->pools.bytes);
    pp_free(pools->accounts.bytes);
    pp_free(pools->lines.bytes);
    pp_table_release(&pools->partitions);
    pp_table_release(&pools->tenants);
    pp_table_release(&pools->sizes.kinds);
}

bool pp_pools_reserve_lines(struct pp_pools *pools, size_t count)
{
    const struct pp_allocator *allocator = pools->fleet->allocator;
    return pp_table_reserve(allocator, &pools->tenants, 1) &&
           pp_records_reserve(allocator, &pools->accounts, count) &&
           pp_records_reserve(allocator, &pools->lines, count);
}

bool pp_pools_reserve_pool(struct pp_pools *pools)
{
    return pp_records_reserve(pools->fleet->allocator, &pools->pools, 1) &&
           pp_table_reserve(pools->fleet->allocator, &pools->partitions, 1);
}

static bool reserve(struct pp_terms *terms)
{
    return pp_pools_reserve_lines(pp_pools_of(terms), 1);
}

static bool reserve_report(struct pp_terms *terms, uint32_t entry)
{
    struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    return !pp_entry_is_shared(&job->entry) || job->kind == 0 ||
           pp_table_reserve(pools->fleet->allocator, &pools->sizes.kinds, 1);
}

pp_status pp_pools_set_up(struct pp_pools *pools)
{
    const struct pp_fleet *fleet = pools->fleet;
    if (!pp_members_reserve(pools, fleet->count) || !pp_pools_reserve_pool(pools))
        return PP_ERR_NO_MEMORY;
    pp_pool_open(pools, 0, 0);
    for (size_t machine = 0; machine < fleet->count; machine++) {
        if (!pp_pools_reserve_pool(pools))
            return PP_ERR_NO_MEMORY;
        pp_member_reset(pools, machine);
        pp_member_assign(pools, machine);
    }
    return pp_pools_reserve_lines(pools, pools->pools.count + 1) ? PP_OK : PP_ERR_NO_MEMORY;
}

/* Follows holds and work without tickets, which only the machine's end in the fleet shows. */
static void note(void *index, const struct pp_queues *queues, const struct pp_fleet *fleet,
                 const struct pp_queue_change *change)
{
    struct pp_pools *pools = index;
    (void)queues;
    (void)fleet;
    if (change->machine < pools->alarms.count)
        pp_member_refresh(pools, change->machine);
}

static void advance(struct pp_terms *terms)
{
    pp_members_advance(pp_pools_of(terms));
}

static bool share_jobs(const struct pp_terms *terms, size_t machine, size_t other)
{
    return pp_pools_of(terms)->members[machine].pool == pp_pools_of(terms)->members[other].pool;
}

double pp_pools_makespan(const struct pp_terms *terms)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    double end = pools->last_end;
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        uint32_t last = pp_tree_last(pp_job_trees(pools), pools->members[machine].running);
        end = last == PP_NONE ? end : pp_max(end, pp_job_at(pools, last)->end);
    }
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        if (pool->lines == PP_NONE)
            continue;
        double area = pp_pool_area_left(pools, pool) + pp_line_at(pools, pool->lines)->all_area;
        end = pp_max(end, pp_min(pools->fleet->now + area / pool->capacity, PP_MAX_STORED_TIME));
    }
    return end;
}

static size_t list(const struct pp_terms *terms, size_t machine, uint64_t *tickets, double *sizes,
                   size_t capacity)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    size_t count = 0;
    for (uint32_t entry = pp_tree_first(pp_job_trees(pools), pools->members[machine].running);
         entry != PP_NONE && count < capacity;
         entry = pp_tree_next(pp_job_trees(pools), entry), count++) {
        if (tickets)
            tickets[count] = pp_queues_ticket(pools->queues, entry);
        if (sizes)
            sizes[count] = pp_job_at(pools, entry)->entry.size;
    }
    return count;
}

static const struct pp_shared_steps steps = {
    .attach = attach,
    .choose = pp_pools_choose,
    .recall = pp_pools_recall,
    .wait_of = pp_pools_wait_of,
    .share_jobs = share_jobs,
    .reserve = reserve,
    .reserve_report = reserve_report,
    .add = pp_pools_add,
    .pick = pp_pools_pick,
    .start = pp_pools_start,
    .report = pp_pools_report,
    .drop = pp_pools_drop,
    .advance = advance,
    .rewind = pp_pools_rewind,
    .reserve_machine = pp_pools_reserve_machine,
    .follow_machine = pp_pools_follow_machine,
    .scale = pp_pools_scale,
    .set_slots = pp_pools_set_slots,
    .set_labels = pp_pools_set_labels,
    .set_share = pp_pools_set_share,
    .load_of = pp_pools_load_of,
    .makespan = pp_pools_makespan,
    .list = list,
    .check_leaving = pp_pools_check_leaving,
    .leave = pp_pools_leave,
};

static const struct pp_terms_kind kind = {
    .charge_of = pp_pools_charge_of,
    .read_prices = pp_pools_read_prices,
    .read_offers = pp_pools_read_offers,
    .entry_size = sizeof(struct pp_pooled_job),
    .listener.note = note,
    .adopt = pp_pools_adopt,
    .shared = &steps,
};

void pp_pools_init(struct pp_pools *pools, const struct pp_pool_rule *rule)
{
    *pools =
        (struct pp_pools){.terms.kind = &kind,
                          .rule = rule,
                          .pools.size = sizeof(struct pp_pool),
                          .first_pool = PP_NONE,
                          .partitions = pp_table_new(sizeof(struct pp_partition), 0),
                          .tenants = pp_table_new(sizeof(struct pp_tenant), PP_MAX_IDLE_TENANTS),
                          .accounts.size = sizeof(struct pp_account),
                          .lines.size = sizeof(struct pp_line),
                          .sizes = pp_sizes_new(),
                          .plain_jobs = PP_NONE};
}
