/* SPDX-License-Identifier: MIT */
/* Follows changes of machines and shares, and a clock that is put back. */
#include "terms/pools/internal.h"

/* Each job that has to leave its pool may open a line in another, or among the parked. */
bool pp_pools_reserve_machine(struct pp_terms *terms, size_t machine)
{
    struct pp_pools *pools = pp_pools_of(terms);
    uint32_t pool = machine < pools->alarms.count ? pools->members[machine].pool : PP_NONE;
    uint64_t lines = pp_pool_at(pools, PP_PARKING_POOL)->line_count;
    lines += pool == PP_NONE ? 0 : pp_pool_at(pools, pool)->line_count;
    lines *= pools->pools.count + 1;
    return pp_members_reserve(pools, machine + 1) && pp_pools_reserve_pool(pools) &&
           pp_pools_reserve_lines(pools,
                                  1 + (size_t)(lines < pools->waiting ? lines : pools->waiting));
}

void pp_pools_requeue_job(struct pp_pools *pools, uint32_t entry, uint32_t tenant)
{
    size_t machine = pp_pools_best_back(pools, pp_job_at(pools, entry), tenant);
    if (machine != PP_NO_MACHINE)
        pp_pools_queue(pools, entry, tenant, machine, PP_NO_ENTRY);
    else
        pp_lines_add(pools, entry, tenant, PP_PARKING_POOL, PP_NO_ENTRY);
}

/* Whether any waiting job anywhere has a requirement that does not suit this pool. */
static bool may_have_strays(const struct pp_pools *pools, uint32_t pool)
{
    const struct pp_requirements *requirements = &pools->queues->requirements;
    for (uint32_t i = PP_NONE; (i = pp_table_next(&requirements->table, i)) != PP_NONE;)
        if (pp_requirement(requirements, i)->mark != PP_NONE && !pp_pool_suits(pools, pool, i))
            return true;
    return pools->waiting > pools->waiting_with_needs && !pp_pool_suits(pools, pool, PP_NONE);
}

/* Requeues the jobs of a pool that no longer belong there, in their order. */
static void requeue_strays(struct pp_pools *pools, uint32_t pool)
{
    if (pp_pool_at(pools, pool)->lines == PP_NONE || !may_have_strays(pools, pool))
        return;
    /* Taking a job out changes the order of the lines, so they are all chained up first. */
    uint32_t first = PP_NO_ENTRY;
    uint32_t *link = &first;
    struct pp_trees trees = pp_line_trees(pools);
    for (uint32_t line = pp_tree_first(trees, pp_pool_at(pools, pool)->lines); line != PP_NONE;
         line = pp_tree_next(trees, line)) {
        for (uint32_t entry = pp_line_first_job(pools, line); entry != PP_NO_ENTRY;
             entry = pp_line_next_job(pools, entry)) {
            if (pp_pool_suits(pools, pool, pp_job_at(pools, entry)->entry.requirement))
                continue;
            *link = entry;
            link = &pp_job_at(pools, entry)->entry.next;
        }
    }
    *link = PP_NO_ENTRY;
    for (uint32_t entry = first; entry != PP_NO_ENTRY;
         entry = pp_job_at(pools, entry)->entry.next) {
        uint32_t account = pp_job_at(pools, entry)->account;
        pp_lines_remove(pools, entry);
        /* Counted as running, it keeps its account open while the lines are put in order. */
        pp_account_at(pools, account)->running++;
        pp_account_settle(pools, account);
        pp_pools_requeue_job(pools, entry, pp_account_at(pools, account)->tenant);
        pp_account_at(pools, account)->running--;
        pp_account_settle(pools, account);
    }
}

/* A promise ends once the machine that is kept can no longer run the blocked job in this pool. */
static void check_promise(const struct pp_pools *pools, struct pp_pool *pool)
{
    if (pool->blocked != PP_NO_ENTRY &&
        (!pp_member_is_in(pools, pool->kept_machine, pool) ||
         pools->members[pool->kept_machine].slots < pp_job_at(pools, pool->blocked)->width))
        pool->blocked = PP_NO_ENTRY;
}

/* Follows a change of what a machine can run. */
static void reassign(struct pp_pools *pools, size_t machine)
{
    uint32_t old = pools->members[machine].pool;
    pp_member_assign(pools, machine);
    if (old != PP_NONE) {
        check_promise(pools, pp_pool_at(pools, old));
        requeue_strays(pools, old);
        if (pp_pool_at(pools, old)->members == PP_NONE)
            pp_pool_close(pools, old);
    }
    requeue_strays(pools, PP_PARKING_POOL);
    PP_ASSERT((pools->members[machine].pool != PP_NONE) ==
              (pools->fleet->machines[machine].state == PP_MACHINE_ACTIVE));
}

/* Gives a machine's running jobs new ends, after their pasts have been stretched by `factor`. */
static void retime_running(struct pp_pools *pools, size_t machine, double factor)
{
    struct pp_member *member = &pools->members[machine];
    double now = pools->fleet->now;
    uint32_t first = PP_NO_ENTRY;
    while (member->running != PP_NONE) {
        pp_job_at(pools, member->running)->entry.next = first;
        first = member->running;
        pp_member_remove_job(pools, first);
    }
    for (uint32_t entry = first; entry != PP_NO_ENTRY;
         entry = pp_job_at(pools, entry)->entry.next) {
        struct pp_pooled_job *job = pp_job_at(pools, entry);
        if (factor != 1 || job->start > now)
            job->start =
                now - pp_min(pp_load_of(now, job->start) * pp_min(factor, DBL_MAX), PP_MAX_TIME);
        pp_pools_set_job_end(pools, job);
        pp_member_add_job(pools, entry);
    }
}

void pp_pools_follow_machine(struct pp_terms *terms, size_t machine, bool is_correction)
{
    struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_machine *known = &pools->fleet->machines[machine];
    if (machine == pools->alarms.count)
        pp_member_reset(pools, machine);
    struct pp_member *member = &pools->members[machine];
    /* The jobs of a removed machine go to its queue, where they stay until they are reported. */
    while (known->state == PP_MACHINE_REMOVED && member->running != PP_NONE) {
        uint32_t entry = pp_tree_first(pp_job_trees(pools), member->running);
        pp_pools_stop_job(pools, entry, false);
        pp_account_settle(pools, pp_job_at(pools, entry)->account);
        pp_queues_insert(pools->queues, pools->fleet, entry, pools->fleet->now);
    }
    if (known->speed != member->speed) {
        double factor = is_correction ? 1 : member->speed / known->speed;
        member->speed = known->speed;
        retime_running(pools, machine, factor);
    }
    reassign(pools, machine);
    if (known->state == PP_MACHINE_REMOVED)
        pp_member_reset(pools, machine);
}

void pp_pools_scale(struct pp_terms *terms, double factor)
{
    struct pp_pools *pools = pp_pools_of(terms);
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next)
        pp_pool_at(pools, i)->speed =
            pp_clamp(pp_pool_at(pools, i)->speed * factor, PP_MIN_SPEED, PP_MAX_SPEED);
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        pools->members[machine].speed = pools->fleet->machines[machine].speed;
        retime_running(pools, machine, 1);
        pp_member_refresh(pools, machine);
    }
}

void pp_pools_set_slots(struct pp_terms *terms, size_t machine, uint32_t slots)
{
    pp_member_set_slots(pp_pools_of(terms), machine, slots);
    reassign(pp_pools_of(terms), machine);
}

void pp_pools_set_labels(struct pp_terms *terms, size_t machine, uint64_t labels)
{
    pp_pools_of(terms)->members[machine].labels = labels;
    reassign(pp_pools_of(terms), machine);
}

static void shrink_lead(double *received, const struct pp_partition *partition, double factor)
{
    if (*received > partition->level)
        *received = pp_min(partition->level + (*received - partition->level) * factor, *received);
}

/* Multiplies by `factor` what a tenant has received beyond the level, in open and closed accounts.
 * Work done under a tiny share would otherwise shut it out long after that was raised. */
static void shrink_leads(const struct pp_pools *pools, struct pp_tenant *tenant, double factor)
{
    for (uint32_t i = tenant->accounts; i != PP_NONE; i = pp_account_at(pools, i)->next) {
        struct pp_account *account = pp_account_at(pools, i);
        shrink_lead(&account->received, pp_partition_at(pools, account->partition), factor);
    }
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->partitions, i)) != PP_NONE;)
        if (tenant->period != 0 && pp_partition_at(pools, i)->period == tenant->period)
            shrink_lead(&tenant->received, pp_partition_at(pools, i), factor);
}

void pp_pools_set_share(struct pp_terms *terms, uint64_t key, double share)
{
    struct pp_pools *pools = pp_pools_of(terms);
    uint32_t tenant = pp_tenant_use(pools, key);
    double old_share = pp_tenant_at(pools, tenant)->share;
    if (share > old_share)
        shrink_leads(pools, pp_tenant_at(pools, tenant), old_share / share);
    pp_tenant_at(pools, tenant)->share = share;
    for (uint32_t i = pp_tenant_at(pools, tenant)->accounts; i != PP_NONE;
         i = pp_account_at(pools, i)->next)
        pp_account_settle(pools, i);
    pp_tenant_settle(pools, tenant);
}

/* What was measured on a false clock cannot be told from the rest, so all accounts start afresh. */
void pp_pools_rewind(struct pp_terms *terms)
{
    struct pp_pools *pools = pp_pools_of(terms);
    double now = pools->fleet->now;
    pools->last_end = pp_min(pools->last_end, now);
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        retime_running(pools, machine, 1);
        pp_member_refresh(pools, machine);
    }
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        pp_pool_at(pools, i)->clock_time = pp_min(pp_pool_at(pools, i)->clock_time, now);
        pp_pool_at(pools, i)->blocked = PP_NO_ENTRY;
    }
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->partitions, i)) != PP_NONE;) {
        struct pp_partition *partition = pp_partition_at(pools, i);
        partition->level = partition->typical = 0;
        partition->period = partition->accounts > 0 ? ++pools->turns : 0;
    }
    for (uint32_t entry = 0; entry < pools->queues->entry_count; entry++) {
        struct pp_pooled_job *job = pp_job_at(pools, entry);
        if (!pp_entry_is_shared(&job->entry))
            continue;
        pp_account_at(pools, job->account)->received = 0;
        pp_account_settle(pools, job->account);
        if (!job->entry.is_in_line || job->arrival <= now)
            continue;
        job->deadline = now + pp_load_of(job->deadline, job->arrival);
        job->arrival = now;
        job->due = 0;
        pp_lines_refresh(pools, entry);
    }
}
