/* SPDX-License-Identifier: MIT */
/*
 * The pools in a snapshot. It holds each record's own values and the order of each list, from which
 * the trees and their sums follow. Pools are named by their place in the list, with 0 for parking,
 * and partitions and tenants by their keys.
 */
#include "terms/pools/internal.h"

/* The fewest bytes that a pool or a partition takes, and a tenant. */
#define STORED_POOL 32
#define STORED_TENANT 81

static uint32_t place_of(const struct pp_pools *pools, uint32_t pool)
{
    if (pool == PP_NONE || pool == PP_PARKING_POOL)
        return pool;
    uint32_t place = 1;
    for (uint32_t i = pools->first_pool; i != pool; i = pp_pool_at(pools, i)->next)
        place++;
    return place;
}

static void save_pool(const struct pp_pool *pool, struct pp_writer *writer)
{
    pp_write_u64(writer, pool->labels);
    pp_write_double(writer, pool->speed);
    pp_write_double(writer, pool->clock);
    pp_write_double(writer, pool->clock_time);
}

static void save_job(const struct pp_pools *pools, uint32_t entry, struct pp_writer *writer)
{
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    pp_write_u32(writer, entry);
    pp_write_u64(writer, job->kind);
    pp_write_double(writer, job->work);
    const double waiting[] = {job->weight, job->arrival, job->deadline, job->due};
    const double running[] = {job->start, job->end, job->alarm, job->charge};
    pp_write_doubles(writer, job->entry.is_in_line ? waiting : running, 4);
}

/* Each job is followed by whether its group goes on. */
static void save_line(const struct pp_pools *pools, const struct pp_line *line,
                      struct pp_writer *writer)
{
    pp_write_u32(writer, place_of(pools, line->pool));
    pp_write_double(writer, line->first_charge);
    pp_write_u8(writer, line->group_count);
    for (size_t group = 0; group < line->group_count; group++) {
        for (uint32_t entry = pp_tree_first(pp_job_trees(pools), line->groups[group]);
             entry != PP_NONE;) {
            save_job(pools, entry, writer);
            entry = pp_tree_next(pp_job_trees(pools), entry);
            pp_write_u8(writer, entry != PP_NONE);
        }
    }
}

/* Each line of an account and each account of a tenant follows a 1, and a 0 ends them. */
static void save_tenant(const struct pp_pools *pools, const struct pp_tenant *tenant,
                        struct pp_writer *writer)
{
    pp_write_u64(writer, tenant->keyed.key);
    pp_write_double(writer, tenant->share);
    pp_ratio_save(&tenant->sizes, writer);
    pp_ratio_save(&tenant->errors, writer);
    pp_write_double(writer, tenant->received);
    pp_write_u64(writer, tenant->period);
    for (uint32_t i = tenant->accounts; i != PP_NONE; i = pp_account_at(pools, i)->next) {
        const struct pp_account *account = pp_account_at(pools, i);
        pp_write_u8(writer, 1);
        pp_write_u64(writer, pp_partition_at(pools, account->partition)->keyed.key);
        pp_write_double(writer, account->received);
        pp_write_double(writer, account->charges);
        pp_write_u64(writer, account->turn);
        for (uint32_t line = account->lines; line != PP_NONE;
             line = pp_line_at(pools, line)->next) {
            pp_write_u8(writer, 1);
            save_line(pools, pp_line_at(pools, line), writer);
        }
        pp_write_u8(writer, 0);
    }
    pp_write_u8(writer, 0);
}

static void save_running(const struct pp_pools *pools, const struct pp_member *member,
                         struct pp_writer *writer)
{
    struct pp_trees trees = pp_job_trees(pools);
    for (uint32_t i = pp_tree_first(trees, member->running); i != PP_NONE;
         i = pp_tree_next(trees, i)) {
        const struct pp_account *account = pp_account_at(pools, pp_job_at(pools, i)->account);
        pp_write_u8(writer, 1);
        pp_write_u64(writer, pp_tenant_at(pools, account->tenant)->keyed.key);
        pp_write_u64(writer, pp_partition_at(pools, account->partition)->keyed.key);
        save_job(pools, i, writer);
    }
    pp_write_u8(writer, 0);
}

void pp_pools_save(const struct pp_pools *pools, struct pp_writer *writer)
{
    pp_write_u64(writer, pools->turns);
    pp_write_double(writer, pools->last_end);
    pp_write_double(writer, pools->plain_unit);
    pp_sizes_save(&pools->sizes, writer);
    pp_write_u32(writer, (uint32_t)pools->partitions.records.count);
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->partitions, i)) != PP_NONE;) {
        const struct pp_partition *partition = pp_partition_at(pools, i);
        pp_write_u64(writer, partition->keyed.key);
        pp_write_double(writer, partition->level);
        pp_write_double(writer, partition->typical);
        pp_write_u64(writer, partition->period);
    }
    pp_write_u32(writer, (uint32_t)pools->pools.count - 1);
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next)
        save_pool(pp_pool_at(pools, i), writer);
    for (size_t machine = 0; machine < pools->alarms.count; machine++) {
        const struct pp_member *member = &pools->members[machine];
        pp_write_u32(writer, place_of(pools, member->pool));
        pp_write_u32(writer, member->slots);
        pp_write_u64(writer, member->labels);
        pp_write_u64(writer, member->turn);
        pp_write_u64(writer, member->finished_at);
    }
    pp_write_u32(writer, (uint32_t)pools->tenants.records.count);
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->tenants, i)) != PP_NONE;)
        save_tenant(pools, pp_tenant_at(pools, i), writer);
    for (size_t machine = 0; machine < pools->alarms.count; machine++)
        save_running(pools, &pools->members[machine], writer);
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        pp_write_u32(writer, pool->blocked);
        if (pool->blocked == PP_NO_ENTRY)
            continue;
        pp_write_u32(writer, pool->kept_machine);
        pp_write_double(writer, pool->kept_from);
    }
}

static pp_status load_partitions(struct pp_pools *pools, struct pp_reader *reader)
{
    size_t count = pp_read_count(reader, STORED_POOL);
    if (!pp_table_reserve(pools->fleet->allocator, &pools->partitions, count))
        return PP_ERR_NO_MEMORY;
    for (; count > 0; count--) {
        uint64_t labels = pp_read_u64(reader);
        if (!pp_read_require(reader, pp_table_find(&pools->partitions, labels) == PP_NONE))
            break;
        struct pp_partition *partition =
            pp_partition_at(pools, pp_table_add(&pools->partitions, labels));
        partition->level = pp_read_within(reader, 0, PP_MAX_TIME);
        partition->typical = pp_read_within(reader, 0, PP_MAX_TIME);
        partition->period = pp_read_u64(reader);
    }
    return pp_read_status(reader);
}

/* Pools are opened in the order of the list, so each one's number is its place. */
static pp_status load_pools(struct pp_pools *pools, struct pp_reader *reader)
{
    size_t count = pp_read_count(reader, STORED_POOL);
    if (!pp_read_require(reader, count <= pools->fleet->count &&
                                     pp_table_find(&pools->partitions, 0) != PP_NONE))
        return PP_ERR_CORRUPT;
    if (!pp_records_reserve(pools->fleet->allocator, &pools->pools, count + 1))
        return PP_ERR_NO_MEMORY;
    pp_pool_open(pools, 0, 0);
    for (uint32_t place = 1; place <= count; place++) {
        uint64_t labels = pp_read_u64(reader);
        if (!pp_read_require(reader, pp_table_find(&pools->partitions, labels) != PP_NONE))
            break;
        /* With speed 0 it comes last in the list. */
        struct pp_pool *pool = pp_pool_at(pools, pp_pool_open(pools, labels, 0));
        pool->speed =
            pp_read_within(reader, PP_MIN_SPEED, place > 1 ? pool[-1].speed : PP_MAX_SPEED);
        pool->clock = pp_read_within(reader, 0, DBL_MAX);
        pool->clock_time = pp_read_within(reader, 0, pools->fleet->now);
    }
    return pp_read_status(reader);
}

static void load_member(struct pp_pools *pools, size_t machine, struct pp_reader *reader)
{
    struct pp_member *member = &pools->members[machine];
    pp_member_reset(pools, machine);
    uint32_t place = pp_read_u32(reader);
    uint32_t slots = pp_read_u32(reader);
    if (pp_read_require(reader, slots > 0 && slots <= PP_MAX_SLOTS))
        pp_member_set_slots(pools, machine, slots);
    member->labels = pp_read_u64(reader);
    member->turn = pp_read_u64(reader);
    member->finished_at = pp_read_u64(reader);
    pp_member_refresh(pools, machine);
    if (pools->fleet->machines[machine].state != PP_MACHINE_ACTIVE) {
        pp_read_require(reader, place == PP_NONE);
    } else if (pp_read_require(reader, place > 0 && place < pools->pools.count &&
                                           pp_pool_at(pools, place)->labels == member->labels)) {
        struct pp_pool *pool = pp_pool_at(pools, place);
        struct pp_pool stored = *pool;
        pp_member_join(pools, machine, place);
        pool->clock = stored.clock;
        pool->clock_time = stored.clock_time;
    }
}

/* Reads what waiting and running jobs have alike. An entry has no account until it is read. */
static struct pp_pooled_job *load_job(struct pp_pools *pools, uint32_t account, uint32_t *entry,
                                      struct pp_reader *reader)
{
    *entry = pp_read_u32(reader);
    if (!pp_read_require(reader, *entry < pools->queues->entry_count &&
                                     pp_entry_is_shared(&pp_job_at(pools, *entry)->entry) &&
                                     pp_job_at(pools, *entry)->account == PP_NONE))
        return NULL;
    struct pp_pooled_job *job = pp_job_at(pools, *entry);
    job->account = account;
    job->width = pp_fit_of(pools, job->entry.requirement).width;
    job->kind = pp_read_u64(reader);
    job->work = pp_read_within(reader, 0, DBL_MAX);
    return job;
}

static void load_group(struct pp_pools *pools, uint32_t line, size_t group,
                       struct pp_reader *reader)
{
    const struct pp_line *record = pp_line_at(pools, line);
    bool extends = false;
    do {
        uint32_t entry = 0;
        struct pp_pooled_job *job = load_job(pools, record->account, &entry, reader);
        if (!job)
            return;
        job->weight = pp_read_within(reader, PP_MIN_JOB_WEIGHT, PP_MAX_JOB_WEIGHT);
        job->arrival = pp_read_within(reader, 0, pools->fleet->now);
        job->deadline = pp_read_within(reader, 0, INFINITY);
        job->due = pp_read_within(reader, -DBL_MAX, DBL_MAX);
        pp_read_require(reader, !job->entry.is_started &&
                                    pp_pool_suits(pools, record->pool, job->entry.requirement));
        pp_line_put(pools, line, entry, group, extends);
        extends = pp_read_u8(reader, 1);
    } while (extends);
}

static pp_status load_lines(struct pp_pools *pools, uint32_t account, struct pp_reader *reader)
{
    while (pp_read_u8(reader, 1)) {
        uint32_t pool = pp_read_u32(reader);
        if (!pp_read_require(reader, pool < pools->pools.count &&
                                         pp_line_find(pools, account, pool) == PP_NONE &&
                                         pp_pool_at(pools, pool)->partition ==
                                             pp_account_at(pools, account)->partition))
            break;
        if (!pp_records_reserve(pools->fleet->allocator, &pools->lines, 1))
            return PP_ERR_NO_MEMORY;
        uint32_t line = pp_line_open(pools, account, pool);
        pp_line_at(pools, line)->first_charge = pp_read_time(reader);
        size_t groups = pp_read_u8(reader, PP_MAX_LINE_GROUPS);
        for (size_t group = 0; group < groups; group++)
            load_group(pools, line, group, reader);
        if (pp_read_require(reader, groups > 0))
            pp_line_enter(pools, line);
    }
    return pp_read_status(reader);
}

static pp_status load_accounts(struct pp_pools *pools, uint32_t tenant, struct pp_reader *reader)
{
    pp_status status = PP_OK;
    while (status == PP_OK && pp_read_u8(reader, 1)) {
        uint32_t partition = pp_table_find(&pools->partitions, pp_read_u64(reader));
        if (!pp_read_require(reader, partition != PP_NONE &&
                                         pp_account_find(pools, tenant, partition) == PP_NONE))
            break;
        if (!pp_records_reserve(pools->fleet->allocator, &pools->accounts, 1))
            return PP_ERR_NO_MEMORY;
        uint32_t number = pp_account_open(pools, tenant, partition);
        struct pp_account *account = pp_account_at(pools, number);
        account->received = pp_read_within(reader, 0, PP_MAX_TIME);
        account->charges = pp_read_time(reader);
        account->turn = pp_read_u64(reader);
        status = load_lines(pools, number, reader);
    }
    return status == PP_OK ? pp_read_status(reader) : status;
}

static pp_status load_tenants(struct pp_pools *pools, struct pp_reader *reader)
{
    size_t count = pp_read_count(reader, STORED_TENANT);
    if (!pp_table_reserve(pools->fleet->allocator, &pools->tenants, count))
        return PP_ERR_NO_MEMORY;
    pp_status status = PP_OK;
    for (size_t i = 0; i < count && status == PP_OK; i++) {
        uint64_t key = pp_read_u64(reader);
        if (pp_table_find(&pools->tenants, key) != PP_NONE)
            return PP_ERR_CORRUPT;
        uint32_t number = pp_tenant_use(pools, key);
        struct pp_tenant *tenant = pp_tenant_at(pools, number);
        tenant->share = pp_read_within(reader, PP_MIN_JOB_WEIGHT, PP_MAX_JOB_WEIGHT);
        tenant->sizes = pp_ratio_load(reader);
        tenant->errors = pp_ratio_load(reader);
        tenant->error = pp_ratio_mean(&tenant->errors);
        tenant->received = pp_read_within(reader, 0, PP_MAX_TIME);
        tenant->period = pp_read_u64(reader);
        status = load_accounts(pools, number, reader);
        pp_tenant_settle(pools, number);
    }
    return status;
}

static void load_running(struct pp_pools *pools, size_t machine, struct pp_reader *reader)
{
    while (pp_read_u8(reader, 1)) {
        uint32_t tenant = pp_table_find(&pools->tenants, pp_read_u64(reader));
        uint32_t account =
            pp_account_find(pools, tenant, pp_table_find(&pools->partitions, pp_read_u64(reader)));
        uint32_t entry = 0;
        struct pp_pooled_job *job = pp_read_require(reader, account != PP_NONE)
                                        ? load_job(pools, account, &entry, reader)
                                        : NULL;
        if (!job)
            return;
        job->start = pp_read_within(reader, -PP_MAX_STORED_TIME, pools->fleet->now);
        job->end = pp_read_within(reader, pools->fleet->now, PP_MAX_STORED_TIME);
        job->alarm = pp_read_within(reader, pools->fleet->now, job->end);
        job->charge = pp_read_within(reader, 0, PP_MAX_TIME);
        if (!pp_read_require(reader,
                             job->entry.machine == machine && job->entry.is_started &&
                                 job->start >= -2 * PP_MAX_TIME &&
                                 pools->members[machine].used + job->width <= PP_MAX_SLOTS &&
                                 pools->fleet->machines[machine].state != PP_MACHINE_REMOVED))
            return;
        pp_account_at(pools, account)->running++;
        pp_member_add_job(pools, entry);
    }
}

static void load_blocked(struct pp_pools *pools, uint32_t number, struct pp_reader *reader)
{
    struct pp_pool *pool = pp_pool_at(pools, number);
    pool->blocked = pp_read_u32(reader);
    if (pool->blocked == PP_NO_ENTRY)
        return;
    pool->kept_machine = pp_read_u32(reader);
    pool->kept_from = pp_read_time(reader);
    if (!pp_read_require(reader, pool->blocked < pools->queues->entry_count &&
                                     pool->kept_machine < pools->fleet->count))
        return;
    const struct pp_pooled_job *job = pp_job_at(pools, pool->blocked);
    pp_read_require(reader, pp_entry_is_shared(&job->entry) && job->entry.is_in_line &&
                                pp_line_at(pools, job->line)->pool == number &&
                                pools->members[pool->kept_machine].pool == number);
}

/* Whether every record that was read is in use, and every entry that needs the pools was read. */
static bool is_whole(const struct pp_pools *pools)
{
    bool is_sound = true;
    for (uint32_t i = PP_NONE; (i = pp_table_next(&pools->partitions, i)) != PP_NONE;)
        is_sound &= pp_partition_at(pools, i)->pools > 0 || pp_partition_at(pools, i)->accounts > 0;
    for (uint32_t i = 0; i < pools->accounts.count; i++)
        is_sound &=
            pp_account_at(pools, i)->running > 0 || pp_account_at(pools, i)->lines != PP_NONE;
    for (uint32_t i = 0; i < pools->queues->entry_count; i++)
        is_sound &= !pp_entry_is_shared(&pp_job_at(pools, i)->entry) ||
                    pp_job_at(pools, i)->account != PP_NONE;
    for (size_t machine = 0; machine < pools->fleet->count; machine++)
        is_sound &= pools->queues->of_machine[machine].head == PP_NO_ENTRY ||
                    pools->fleet->machines[machine].state == PP_MACHINE_REMOVED;
    return is_sound;
}

pp_status pp_pools_load(struct pp_pools *pools, struct pp_reader *reader)
{
    const struct pp_fleet *fleet = pools->fleet;
    for (uint32_t entry = 0; entry < pools->queues->entry_count; entry++)
        pp_job_at(pools, entry)->account = PP_NONE;
    pools->turns = pp_read_u64(reader);
    pools->last_end = pp_read_within(reader, 0, fleet->now);
    pools->plain_unit = pp_read_within(reader, -PP_MAX_UNIT, PP_MAX_UNIT);
    pp_status status = pp_members_reserve(pools, fleet->count) ? PP_OK : PP_ERR_NO_MEMORY;
    if (status == PP_OK)
        status = pp_sizes_load(fleet->allocator, &pools->sizes, reader);
    if (status == PP_OK)
        status = load_partitions(pools, reader);
    if (status == PP_OK)
        status = load_pools(pools, reader);
    if (status != PP_OK)
        return status;
    for (size_t machine = 0; machine < fleet->count; machine++)
        load_member(pools, machine, reader);
    for (uint32_t pool = 1; pool < pools->pools.count; pool++)
        pp_read_require(reader, pp_pool_at(pools, pool)->members != PP_NONE);
    status = reader->failed ? PP_ERR_CORRUPT : load_tenants(pools, reader);
    if (status != PP_OK)
        return status;
    for (size_t machine = 0; machine < fleet->count; machine++)
        load_running(pools, machine, reader);
    for (uint32_t pool = 1; pool < pools->pools.count; pool++)
        load_blocked(pools, pool, reader);
    pp_read_require(reader, is_whole(pools));
    return pp_read_status(reader);
}
