/* SPDX-License-Identifier: MIT */
/* What each change of a scheduler does to the pools, and their tables of operations. */
#include "terms/pools/pools.h"

/* The share of its past that a tenant's error, and a partition's typical job, keep at each job. */
#define KEPT_OF_ERROR 0.9
#define KEPT_OF_TYPICAL 0.99
/* A running job is charged as at most this many typical ones, so that a wild size cannot shut its
 * tenant out for as long as it runs. */
#define MAX_CHARGE 1024
/* The weight of each reading in `plain_unit`. */
#define UNIT_GAIN (1.0 / 16)

static struct pp_pools *pools_of(const struct pp_terms *terms)
{
    return (struct pp_pools *)terms;
}

static void attach(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet,
                   struct pp_learning *learning)
{
    pools_of(terms)->queues = queues;
    pools_of(terms)->fleet = fleet;
    pools_of(terms)->learning = learning;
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
    return pp_pools_reserve_lines(pools_of(terms), 1);
}

static bool reserve_report(struct pp_terms *terms, uint32_t entry)
{
    struct pp_pools *pools = pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    return !pp_entry_is_shared(&job->entry) || job->kind == 0 ||
           pp_table_reserve(pools->fleet->allocator, &pools->sizes.kinds, 1);
}

/* Jobs. */

/* Work without a ticket blocks the whole machine, for as long as all its slots would need. */
static void add_unticketed(struct pp_pools *pools, const struct pp_choice *choice, uint32_t width)
{
    const struct pp_member *member = &pools->members[choice->machine];
    double start =
        pp_max(pp_queues_work_end(pools->queues, pools->fleet, choice->machine), pools->fleet->now);
    if (member->used >= member->slots)
        start = pp_max(start,
                       pp_job_at(pools, pp_tree_first(pp_job_trees(pools), member->running))->end);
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

static void describe(struct pp_pools *pools, uint32_t entry, const struct pp_request *request,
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

static void add(struct pp_terms *terms, const struct pp_request *request,
                const struct pp_choice *choice, uint32_t entry)
{
    struct pp_pools *pools = pools_of(terms);
    if (entry == PP_NO_ENTRY) {
        take_turn(pools, choice->machine);
        add_unticketed(pools, choice, request->needs.width);
        return;
    }
    describe(pools, entry, request, choice->work);
    pp_pools_queue(pools, entry, pp_tenant_use(pools, request->tenant), choice->machine,
                   choice->position.ahead_of);
}

/* Takes a job out of its line, and has it run on a machine since `since`. */
static void run(struct pp_pools *pools, uint32_t entry, size_t machine, double since)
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
    pp_job_set_end(pools, job);
    pp_member_add_job(pools, entry);
}

static void start(struct pp_terms *terms, const struct pp_start *start)
{
    struct pp_pools *pools = pools_of(terms);
    const struct pp_pooled_job *job = pp_job_at(pools, start->entry);
    const struct pp_line *line = pp_line_at(pools, job->line);
    const struct pp_account *account = pp_account_at(pools, job->account);
    struct pp_pool *pool = pp_pool_at(pools, pools->members[start->machine].pool);
    PP_ASSERT(job->entry.is_in_line && line->pool != PP_PARKING_POOL);
    PP_ASSERT(pp_pool_suits(pools, pools->members[start->machine].pool, job->entry.requirement));
    PP_ASSERT(pools->members[start->machine].used + job->width <=
              pools->members[start->machine].slots);
    if (start->blocked != PP_NO_ENTRY) {
        pool->blocked = start->blocked;
        pool->kept_machine = start->kept_machine;
        pool->kept_from = start->kept_from;
    } else if (pool == pp_pool_at(pools, line->pool)) {
        /* It had paid to go ahead of any blocked job, whose promise is now out of date. */
        pool->kept_from = PP_MAX_STORED_TIME;
        struct pp_partition *partition = pp_partition_at(pools, account->partition);
        double ahead = partition->waiting_accounts > 1 ? line->first_charge / line->share : 0;
        if (job->entry.can_move && pool->blocked == PP_NO_ENTRY)
            partition->level =
                pp_max(partition->level, pp_min(account->received + ahead, PP_MAX_TIME));
    }
    /* A tenant that can use only a few machines would otherwise save up credit without end. */
    if (!job->entry.can_move)
        pp_account_at(pools, job->account)->received =
            pp_max(account->received, pp_partition_at(pools, account->partition)->level);
    take_turn(pools, start->machine);
    run(pools, start->entry, start->machine, pools->fleet->now);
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

static struct pp_report report(const struct pp_terms *terms, uint32_t entry,
                               enum pp_outcome outcome)
{
    const struct pp_pools *pools = pools_of(terms);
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

/* However a job ends, its tenant has received the time that it really held its slots. */
static void stop(struct pp_pools *pools, uint32_t entry, bool has_finished)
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

static void drop(struct pp_terms *terms, uint32_t entry, enum pp_outcome outcome)
{
    struct pp_pools *pools = pools_of(terms);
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
        stop(pools, entry, outcome == PP_FINISHED);
    pp_account_settle(pools, job->account);
}

/* Changes of the fleet. */

/* Each job that has to leave its pool may open a line in another, or among the parked. */
static bool reserve_machine(struct pp_terms *terms, size_t machine)
{
    struct pp_pools *pools = pools_of(terms);
    uint32_t pool = machine < pools->alarms.count ? pools->members[machine].pool : PP_NONE;
    uint64_t lines = pp_pool_at(pools, PP_PARKING_POOL)->line_count;
    lines += pool == PP_NONE ? 0 : pp_pool_at(pools, pool)->line_count;
    lines *= pools->pools.count + 1;
    return pp_members_reserve(pools, machine + 1) && pp_pools_reserve_pool(pools) &&
           pp_pools_reserve_lines(pools,
                                  1 + (size_t)(lines < pools->waiting ? lines : pools->waiting));
}

/* Queues a job that is in no line at the back of the pool where it would end first, or parks it. */
static void requeue(struct pp_pools *pools, uint32_t entry, uint32_t tenant)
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
        requeue(pools, entry, pp_account_at(pools, account)->tenant);
        pp_account_at(pools, account)->running--;
        pp_account_settle(pools, account);
    }
}

/* Follows a change of what a machine can run. */
static void reassign(struct pp_pools *pools, size_t machine)
{
    uint32_t old = pools->members[machine].pool;
    pp_member_assign(pools, machine);
    if (old != PP_NONE) {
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
        pp_job_set_end(pools, job);
        pp_member_add_job(pools, entry);
    }
}

static void follow_machine(struct pp_terms *terms, size_t machine, bool is_correction)
{
    struct pp_pools *pools = pools_of(terms);
    const struct pp_machine *known = &pools->fleet->machines[machine];
    if (machine == pools->alarms.count)
        pp_member_reset(pools, machine);
    struct pp_member *member = &pools->members[machine];
    /* The jobs of a removed machine go to its queue, where they stay until they are reported. */
    while (known->state == PP_MACHINE_REMOVED && member->running != PP_NONE) {
        uint32_t entry = pp_tree_first(pp_job_trees(pools), member->running);
        stop(pools, entry, false);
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

static void scale(struct pp_terms *terms, double factor)
{
    struct pp_pools *pools = pools_of(terms);
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next)
        pp_pool_at(pools, i)->speed =
            pp_clamp(pp_pool_at(pools, i)->speed * factor, PP_MIN_SPEED, PP_MAX_SPEED);
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        pools->members[machine].speed = pools->fleet->machines[machine].speed;
        retime_running(pools, machine, 1);
        pp_member_refresh(pools, machine);
    }
}

static void set_slots(struct pp_terms *terms, size_t machine, uint32_t slots)
{
    pp_member_set_slots(pools_of(terms), machine, slots);
    reassign(pools_of(terms), machine);
}

static void set_labels(struct pp_terms *terms, size_t machine, uint64_t labels)
{
    pools_of(terms)->members[machine].labels = labels;
    reassign(pools_of(terms), machine);
}

static void set_share(struct pp_terms *terms, uint64_t key, double share)
{
    struct pp_pools *pools = pools_of(terms);
    uint32_t tenant = pp_tenant_use(pools, key);
    pp_tenant_at(pools, tenant)->share = share;
    for (uint32_t i = pp_tenant_at(pools, tenant)->accounts; i != PP_NONE;
         i = pp_account_at(pools, i)->next)
        pp_account_settle(pools, i);
    pp_tenant_settle(pools, tenant);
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

/* The clock. */

static void advance(struct pp_terms *terms)
{
    pp_members_advance(pools_of(terms));
}

/* What was measured on a false clock cannot be told from the rest, so all accounts start afresh. */
static void rewind_time(struct pp_terms *terms)
{
    struct pp_pools *pools = pools_of(terms);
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

/* Reading. */

static bool share_jobs(const struct pp_terms *terms, size_t machine, size_t other)
{
    return pools_of(terms)->members[machine].pool == pools_of(terms)->members[other].pool;
}

static double makespan(const struct pp_terms *terms)
{
    const struct pp_pools *pools = pools_of(terms);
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
    const struct pp_pools *pools = pools_of(terms);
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

/* Coming from another scheme, and going to one. */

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
        describe(pools, entry,
                 &(struct pp_request){.weight = 1, .deadline = INFINITY, .needs.width = 1},
                 job->size);
        if (entry == head && (job->is_started || !queues->has_dispatched)) {
            pp_lines_add(pools, entry, tenant, PP_PARKING_POOL, PP_NO_ENTRY);
            run(pools, entry, machine, head_start);
            pp_member_move_block(pools, machine, pools->fleet->now);
        } else if (pools->members[machine].pool != PP_NONE &&
                   pp_pool_suits(pools, pools->members[machine].pool, job->requirement)) {
            pp_pools_queue(pools, entry, tenant, machine, PP_NO_ENTRY);
        } else {
            requeue(pools, entry, tenant);
        }
    }
}

static void adopt(struct pp_terms *terms, const struct pp_queues *queues,
                  const struct pp_fleet *fleet)
{
    struct pp_pools *pools = pools_of(terms);
    const struct pp_table *requirements = &queues->requirements.table;
    for (uint32_t i = PP_NONE; (i = pp_table_next(requirements, i)) != PP_NONE;)
        pp_requirement(&queues->requirements, i)->mark = PP_NONE;
    for (size_t machine = 0; machine < fleet->count; machine++)
        if (fleet->machines[machine].state != PP_MACHINE_REMOVED &&
            queues->of_machine[machine].head != PP_NO_ENTRY)
            adopt_queue(pools, machine);
}

static pp_status check_leaving(const struct pp_terms *terms)
{
    const struct pp_pools *pools = pools_of(terms);
    bool is_plain = pp_pool_at(pools, PP_PARKING_POOL)->lines == PP_NONE;
    double slowest = INFINITY;
    double end = pp_max(makespan(terms), pp_fleet_makespan(pools->fleet));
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

static void leave(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet)
{
    struct pp_pools *pools = pools_of(terms);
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

static const struct pp_shared_steps steps = {
    .attach = attach,
    .choose = pp_pools_choose,
    .recall = pp_pools_recall,
    .wait_of = pp_pools_wait_of,
    .share_jobs = share_jobs,
    .reserve = reserve,
    .reserve_report = reserve_report,
    .add = add,
    .pick = pp_pools_pick,
    .start = start,
    .report = report,
    .drop = drop,
    .advance = advance,
    .rewind = rewind_time,
    .reserve_machine = reserve_machine,
    .follow_machine = follow_machine,
    .scale = scale,
    .set_slots = set_slots,
    .set_labels = set_labels,
    .set_share = set_share,
    .load_of = pp_pools_load_of,
    .makespan = makespan,
    .list = list,
    .check_leaving = check_leaving,
    .leave = leave,
};

static const struct pp_terms_kind kind = {
    .charge_of = pp_pools_charge_of,
    .read_prices = pp_pools_read_prices,
    .read_offers = pp_pools_read_offers,
    .entry_size = sizeof(struct pp_pooled_job),
    .listener.note = note,
    .adopt = adopt,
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
