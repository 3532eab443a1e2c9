/* SPDX-License-Identifier: MIT */
/* Takes the open jobs over from another scheme, and hands them to one. */
#include "terms/pools/internal.h"

/* A queue's head goes on running if the caller has started it. Other jobs join the back of their
 * machine's pool in their order, and are quoted as if they arrived now. */
static void adopt_queue(struct pp_pools *pools, size_t machine)
{
    struct pp_queues *queues = pools->queues;
    double head_start = pp_min(queues->of_machine[machine].head_start, pools->fleet->now);
    uint32_t head = pp_queues_give_up(queues, pools->fleet, machine);
    if (pools->learning->is_on)
        pools->learning->of_machine[machine].watch = (struct pp_stopwatch){0};
    for (uint32_t entry = head, next; entry != PP_NO_ENTRY; entry = next) {
        struct pp_entry *job = &pp_job_at(pools, entry)->entry;
        uint32_t tenant = pp_tenant_use(pools, 0);
        next = job->next;
        pp_pools_describe_job(
            pools, entry, &(struct pp_request){.weight = 1, .deadline = INFINITY, .needs.width = 1},
            job->size);
        if (entry == head && (job->is_started || !queues->has_dispatched)) {
            pp_lines_add(pools, entry, tenant, PP_PARKING_POOL, PP_NO_ENTRY);
            pp_pools_run_job(pools, entry, machine, head_start);
            pp_member_move_block(pools, machine, pools->fleet->now);
        } else if (pools->members[machine].pool != PP_NONE &&
                   pp_pool_suits(pools, pools->members[machine].pool, job->requirement)) {
            pp_pools_queue(pools, entry, tenant, machine, PP_NO_ENTRY);
        } else {
            pp_pools_requeue_job(pools, entry, tenant);
        }
    }
}

void pp_pools_adopt(struct pp_terms *terms, const struct pp_queues *queues,
                    const struct pp_fleet *fleet)
{
    struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_table *requirements = &queues->requirements.table;
    for (uint32_t i = PP_NONE; (i = pp_table_next(requirements, i)) != PP_NONE;)
        pp_requirement(&queues->requirements, i)->mark = PP_NONE;
    for (size_t machine = 0; machine < fleet->count; machine++)
        if (fleet->machines[machine].state != PP_MACHINE_REMOVED &&
            queues->of_machine[machine].head != PP_NO_ENTRY)
            adopt_queue(pools, machine);
}

pp_status pp_pools_check_leaving(const struct pp_terms *terms)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    bool is_plain = pp_pool_at(pools, PP_PARKING_POOL)->lines == PP_NONE;
    double slowest = INFINITY;
    double end = pp_max(pp_pools_makespan(terms), pp_fleet_makespan(pools->fleet));
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        const struct pp_member *member = &pools->members[machine];
        is_plain &= member->slots == 1 && member->labels == 0 && member->used <= 1;
        slowest = pp_min(slowest, member->speed);
    }
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->tenants, i)) != PP_NONE;) {
        const struct pp_keyed *tenant = &pp_tenant_at(pools, i)->keyed;
        is_plain &= pp_tenant_at(pools, i)->share == 1 && (!tenant->is_pinned || tenant->key == 0);
    }
    for (uint32_t entry = 0; entry < pools->queues->entry_count; entry++) {
        const struct pp_pooled_job *job = pp_job_at(pools, entry);
        if (!pp_entry_is_shared(&job->entry))
            continue;
        is_plain &= pp_fit_of(pools, job->entry.requirement).labels == 0 &&
                    (!job->entry.is_in_line || (job->weight == 1 && job->deadline == INFINITY));
        end += job->work / slowest;
    }
    return !is_plain ? PP_ERR_MODEL : end <= PP_MAX_TIME ? PP_OK : PP_ERR_OVERFLOW;
}

/* The machine of its pool on which a job would end first at the back of the queue. */
static size_t earliest_machine(const struct pp_pools *pools, const struct pp_fleet *fleet,
                               const struct pp_pool *pool, const struct pp_pooled_job *job)
{
    struct pp_fit fit = pp_fit_of(pools, job->entry.requirement);
    size_t best = PP_NO_MACHINE;
    double least = INFINITY;
    for (uint32_t i = PP_NONE; (i = pp_pool_next_machine(pools, pool, &fit, i)) != PP_NONE;) {
        double end = pp_fleet_wait(fleet, i) + job->work / fleet->machines[i].speed;
        if (best == PP_NO_MACHINE || end < least) {
            least = end;
            best = i;
        }
    }
    return best;
}

/* A job's expected work becomes its size. */
static void hand_over(const struct pp_pools *pools, struct pp_queues *queues,
                      struct pp_fleet *fleet, uint32_t entry, size_t machine, double start)
{
    struct pp_entry *job = pp_entry(queues, entry);
    job->machine = (unsigned)machine;
    job->size = pp_job_at(pools, entry)->work;
    job->is_in_line = false;
    pp_queues_insert(queues, fleet, entry, start);
    if (pools->learning->is_on)
        pp_learning_add_job(pools->learning, fleet, queues, entry);
}

void pp_pools_leave(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet)
{
    struct pp_pools *pools = pp_pools_of(terms);
    for (size_t machine = 0; machine < fleet->count; machine++) {
        uint32_t entry = pools->members[machine].running;
        queues->of_machine[machine].runs_shared = false;
        if (entry != PP_NONE)
            hand_over(pools, queues, fleet, entry, machine, pp_job_at(pools, entry)->start);
    }
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        for (uint32_t entry = pp_pool_first_job(pools, pool); entry != PP_NO_ENTRY;
             entry = pp_line_next_job(pools, entry)) {
            size_t machine = earliest_machine(pools, fleet, pool, pp_job_at(pools, entry));
            hand_over(pools, queues, fleet, entry, machine, fleet->now);
        }
    }
}
