/* SPDX-License-Identifier: MIT */
/* A job's life in the pools: its commit, its start and its end, and what is learnt from it. */
#include "terms/pools/internal.h"

/* The share of its past that a tenant's error, and a partition's typical job, keep at each job. */
#define KEPT_OF_ERROR 0.9
#define KEPT_OF_TYPICAL 0.99
/* A running job is charged as at most this many typical ones, so that a wild size cannot shut its
 * tenant out for as long as it runs. */
#define MAX_CHARGE 1024
/* The weight of each reading in `plain_unit`. */
#define UNIT_GAIN (1.0 / 16)

/* Work without a ticket blocks the whole machine, for as long as all its slots would need. */
static void add_unticketed(struct pp_pools *pools, const struct pp_choice *choice, uint32_t width)
{
    const struct pp_member *member = &pools->members[choice->machine];
    double start =
        pp_max(pp_queues_work_end(pools->queues, pools->fleet, choice->machine), pools->fleet->now);
    if (member->used >= member->slots)
        start = pp_max(start, pp_member_full_until(pools, choice->machine));
    pp_queues_set_start(pools->queues, pools->fleet, choice->machine, pp_min(start, PP_MAX_TIME));
    struct pp_arrival arrival = {.machine = choice->machine,
                                 .time = choice->time * width / member->slots,
                                 .ahead_of = PP_NO_ENTRY};
    pp_queues_add(pools->queues, pools->fleet, &arrival, false);
}

/* Sets when a machine that takes a job now comes next among its equals. */
static void take_turn(struct pp_pools *pools, size_t machine)
{
    const struct pp_fleet *fleet = pools->fleet;
    if (fleet->tie_rule == PP_TIE_ROTATE)
        pools->members[machine].turn = PP_MAX_MACHINES + ++pools->turns;
    else if (fleet->tie_rule == PP_TIE_RANDOM)
        pools->members[machine].turn = pp_random_turn(fleet, PP_MAX_MACHINES + ++pools->turns);
}

void pp_pools_describe_job(struct pp_pools *pools, uint32_t entry, const struct pp_request *request,
                           double work)
{
    struct pp_pooled_job *job = pp_job_at(pools, entry);
    job->entry.previous = PP_SHARED_ENTRY;
    job->kind = request->kind;
    job->work = work;
    job->width = request->needs.width;
    job->weight = request->weight;
    job->arrival = pools->fleet->now;
    job->deadline = pools->fleet->now + request->deadline;
}

void pp_pools_add(struct pp_terms *terms, const struct pp_request *request,
                  const struct pp_choice *choice, uint32_t entry)
{
    struct pp_pools *pools = pp_pools_of(terms);
    if (entry == PP_NO_ENTRY) {
        take_turn(pools, choice->machine);
        add_unticketed(pools, choice, request->needs.width);
        return;
    }
    pp_pools_describe_job(pools, entry, request, choice->work);
    pp_pools_queue(pools, entry, pp_tenant_use(pools, request->tenant), choice->machine,
                   choice->position.ahead_of);
}

void pp_pools_run_job(struct pp_pools *pools, uint32_t entry, size_t machine, double since)
{
    struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_account *account = pp_account_at(pools, job->account);
    pp_lines_remove(pools, entry);
    job->entry.machine = (unsigned)machine;
    job->entry.is_started = true;
    job->start = since;
    double most = MAX_CHARGE * pp_partition_at(pools, account->partition)->typical;
    job->charge = pp_min(pp_job_area(job) * pp_tenant_at(pools, account->tenant)->error,
                         most > 0 ? pp_min(most, PP_MAX_TIME) : PP_MAX_TIME);
    account->running++;
    account->charges = pp_min(account->charges + job->charge, PP_MAX_STORED_TIME);
    account->turn = ++pools->turns;
    pp_account_settle(pools, job->account);
    pp_pools_set_job_end(pools, job);
    pp_member_add_job(pools, entry);
}

/* Whether a machine has slots enough for a job, and is on any list that it has. */
static bool is_open_to(const struct pp_pools *pools, size_t machine, uint32_t entry)
{
    struct pp_fit fit = pp_fit_of(pools, pp_job_at(pools, entry)->entry.requirement);
    bool is_listed = fit.list.left == 0;
    while (!is_listed && fit.list.left > 0)
        is_listed = pp_list_next(&fit.list) == machine;
    return is_listed && fit.width <= pools->members[machine].slots;
}

/* Whether a job starts in its turn: in its own pool, and not where a blocked job could run. */
static bool is_in_turn(const struct pp_pools *pools, const struct pp_start *start)
{
    uint32_t pool = pools->members[start->machine].pool;
    if (pp_line_at(pools, pp_job_at(pools, start->entry)->line)->pool != pool)
        return false;
    return start->blocked == PP_NO_ENTRY ? pp_pool_at(pools, pool)->blocked == PP_NO_ENTRY
                                         : !is_open_to(pools, start->machine, start->blocked);
}

/* Whether a job has a list, or is too wide for some machine of a partition. */
static bool is_limited(const struct pp_pools *pools, const struct pp_pooled_job *job,
                       uint32_t partition)
{
    for (uint32_t i = pools->first_pool; job->width > 1 && i != PP_NONE;
         i = pp_pool_at(pools, i)->next)
        if (pp_pool_at(pools, i)->partition == partition &&
            pools->members[pp_pool_at(pools, i)->members].fewest_slots < job->width)
            return true;
    return !job->entry.can_move;
}

/*
 * The level follows the accounts that are served in turn. A tenant whose jobs fit only some
 * machines could fall behind it without end, and would then keep newcomers off those. So it may lag
 * only by what a first job can count as.
 */
static void follow_level(const struct pp_pools *pools, const struct pp_start *start)
{
    const struct pp_pooled_job *job = pp_job_at(pools, start->entry);
    const struct pp_line *line = pp_line_at(pools, job->line);
    struct pp_account *account = pp_account_at(pools, job->account);
    struct pp_partition *partition = pp_partition_at(pools, account->partition);
    if (PP_UNLIKELY(job->entry.requirement != PP_NONE) &&
        is_limited(pools, job, account->partition))
        account->received =
            pp_max(account->received,
                   partition->level - PP_MAX_FIRST_CHARGE * partition->typical / line->share);
    double ahead = partition->waiting_accounts > 1 ? line->first_charge / line->share : 0;
    if (is_in_turn(pools, start))
        partition->level = pp_max(partition->level, pp_min(account->received + ahead, PP_MAX_TIME));
}

void pp_pools_start(struct pp_terms *terms, const struct pp_start *start)
{
    struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, start->entry);
    const struct pp_line *line = pp_line_at(pools, job->line);
    struct pp_pool *pool = pp_pool_at(pools, pools->members[start->machine].pool);
    PP_ASSERT(job->entry.is_in_line && line->pool != PP_PARKING_POOL);
    PP_ASSERT(pp_pool_suits(pools, pools->members[start->machine].pool, job->entry.requirement));
    PP_ASSERT(pools->members[start->machine].used + job->width <=
              pools->members[start->machine].slots);
    follow_level(pools, start);
    if (start->blocked != PP_NO_ENTRY) {
        pool->blocked = start->blocked;
        pool->kept_machine = start->kept_machine;
        pool->kept_from = start->kept_from;
    } else if (pool == pp_pool_at(pools, line->pool)) {
        /* It had paid to go ahead of any blocked job, whose promise is now out of date. */
        pool->kept_from = PP_MAX_STORED_TIME;
    }
    take_turn(pools, start->machine);
    pp_pools_run_job(pools, start->entry, start->machine, pools->fleet->now);
}

/*
 * Sizes are learnt in the unit of the guessed speeds, whatever the speeds in use have become. So an
 * error that is common to all speeds cannot pass into the sizes, and from there back again.
 */
static double size_for_speeds(const struct pp_pools *pools, const struct pp_pooled_job *job,
                              const struct pp_kind *kind)
{
    if (job->kind == 0)
        return job->entry.size;
    if (!pp_sizes_is_reliable(&pools->sizes, kind))
        return 0;
    double factor = pp_ratio_mean(&kind->ratio);
    return pp_min(pp_min(job->entry.size * factor, DBL_MAX) * pp_exp2(pools->plain_unit), DBL_MAX);
}

struct pp_report pp_pools_report(const struct pp_terms *terms, uint32_t entry,
                                 enum pp_outcome outcome)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_report result = {.machine = job->entry.machine};
    const struct pp_member *member = &pools->members[result.machine];
    if (pools->fleet->machines[result.machine].state == PP_MACHINE_REMOVED)
        return (struct pp_report){.machine = PP_NO_MACHINE};
    if (outcome != PP_FAILED && !pools->learning->is_on)
        return result;
    const struct pp_kind *kind = job->kind ? pp_sizes_find(&pools->sizes, job->kind) : NULL;
    result.time = pp_min(job->work / member->speed, PP_MAX_TIME);
    /* A machine that has finished a job since this kind began to fail is not to blame for it. */
    result.blames_machine =
        !kind || kind->failing_since == 0 || member->finished_at < kind->failing_since;
    if (!job->entry.is_in_line) {
        result.size = size_for_speeds(pools, job, kind);
        result.is_guess = job->kind != 0;
        result.elapsed = pp_load_of(pools->fleet->now, job->start);
    }
    return result;
}

static void learn_from(struct pp_pools *pools, const struct pp_pooled_job *job, double work)
{
    const struct pp_account *account = pp_account_at(pools, job->account);
    struct pp_tenant *tenant = pp_tenant_at(pools, account->tenant);
    double *typical = &pp_partition_at(pools, account->partition)->typical;
    double area = pp_min(work * job->width, PP_MAX_TIME);
    *typical =
        *typical > 0 ? pp_min(area + KEPT_OF_TYPICAL * (*typical - area), PP_MAX_TIME) : area;
    pp_ratio_add(&tenant->errors, KEPT_OF_ERROR, job->work, work);
    tenant->error = pp_ratio_mean(&tenant->errors);
    if (job->kind) {
        pp_sizes_add_finish(&pools->sizes, job->kind, &tenant->sizes, job->entry.size,
                            work / pp_pools_unit(pools), pools->learning->is_on);
    } else if (pools->learning->is_on && job->work > 0 && work > 0) {
        double elapsed = pools->fleet->now - job->start;
        double unit = pp_log2(job->work) - pp_log2(elapsed) -
                      pools->learning->of_machine[job->entry.machine].guess;
        pools->plain_unit +=
            UNIT_GAIN * (pp_clamp(unit, -PP_MAX_UNIT, PP_MAX_UNIT) - pools->plain_unit);
    }
}

void pp_pools_stop_job(struct pp_pools *pools, uint32_t entry, bool has_finished)
{
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_account *account = pp_account_at(pools, job->account);
    double elapsed = pp_load_of(pools->fleet->now, job->start);
    double work = pp_min(elapsed * pools->members[job->entry.machine].speed, PP_MAX_TIME);
    double share = pp_tenant_at(pools, account->tenant)->share;
    account->received = pp_min(account->received + work * job->width / share, PP_MAX_TIME);
    account->charges = --account->running > 0 ? pp_max(account->charges - job->charge, 0) : 0;
    if (has_finished)
        learn_from(pools, job, work);
    size_t machine = job->entry.machine;
    bool is_blocked = pp_fleet_end(pools->fleet, machine) > pools->fleet->now;
    double full_until = is_blocked ? pp_member_full_until(pools, machine) : INFINITY;
    pp_member_remove_job(pools, entry);
    if (PP_UNLIKELY(full_until < INFINITY))
        pp_member_move_block(pools, machine, full_until);
}

void pp_pools_drop(struct pp_terms *terms, uint32_t entry, enum pp_outcome outcome)
{
    struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    pools->sizes.reports++;
    if (outcome == PP_FINISHED || !job->entry.is_in_line)
        pools->last_end = pools->fleet->now;
    if (outcome == PP_FINISHED)
        pools->members[job->entry.machine].finished_at = pools->sizes.reports;
    if (outcome == PP_FAILED && job->kind)
        pp_sizes_add_failure(&pools->sizes, job->kind);
    if (job->entry.is_in_line)
        pp_lines_remove(pools, entry);
    else
        pp_pools_stop_job(pools, entry, outcome == PP_FINISHED);
    pp_account_settle(pools, job->account);
}
