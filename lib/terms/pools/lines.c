/* SPDX-License-Identifier: MIT */
/* Tenants, their accounts, and the lines in which their jobs wait. */
#include "terms/pools/internal.h"

#define MAX_COUNTED_SLOTS ((1U << 30) - 1)

/* The trees of a group's jobs. */

static inline void update_waiting(const void *context, uint32_t entry)
{
    struct pp_pooled_job *job = pp_job_at(context, entry);
    uint64_t slots = job->width;
    double area = 0;
    double weight = job->weight;
    double due = job->due;
    double arrival = job->arrival;
    bool has_deadline = job->deadline < INFINITY;
    bool is_firm = has_deadline || job->width > 1;
    if (job->node.left != PP_NONE) {
        const struct pp_pooled_job *ahead = pp_job_at(context, job->node.left);
        slots += ahead->all_slots;
        area = ahead->all_area;
        weight += ahead->all_weight;
        due = pp_min(due - area, ahead->least_due);
        arrival = pp_min(arrival, ahead->first_arrival);
        has_deadline |= ahead->has_deadline;
        is_firm |= ahead->is_firm;
    }
    area += pp_job_area(job);
    if (job->node.right != PP_NONE) {
        const struct pp_pooled_job *behind = pp_job_at(context, job->node.right);
        slots += behind->all_slots;
        weight += behind->all_weight;
        due = pp_min(due, behind->least_due - area);
        area += behind->all_area;
        arrival = pp_min(arrival, behind->first_arrival);
        has_deadline |= behind->has_deadline;
        is_firm |= behind->is_firm;
    }
    job->all_slots = (slots < MAX_COUNTED_SLOTS ? slots : MAX_COUNTED_SLOTS) & MAX_COUNTED_SLOTS;
    job->has_deadline = has_deadline;
    job->is_firm = is_firm;
    job->all_area = area;
    job->all_weight = weight;
    job->least_due = due;
    job->first_arrival = arrival;
}

static inline struct pp_trees group_trees(const struct pp_pools *pools)
{
    struct pp_trees trees = pp_job_trees(pools);
    trees.update = update_waiting;
    return trees;
}

/* The trees of a requirement's jobs. */

static bool has_less_work(const void *context, uint32_t one, uint32_t other)
{
    const struct pp_pooled_job *job = pp_job_at(context, one);
    const struct pp_pooled_job *rival = pp_job_at(context, other);
    if (job->work != rival->work)
        return job->work < rival->work;
    return job->entry.serial != rival->entry.serial ? job->entry.serial < rival->entry.serial
                                                    : one < other;
}

static uint32_t *work_tree_of(struct pp_pools *pools, uint32_t entry)
{
    uint32_t requirement = pp_job_at(pools, entry)->entry.requirement;
    return requirement == PP_NONE
               ? &pools->plain_jobs
               : &pp_requirement(&pools->queues->requirements, requirement)->mark;
}

static uint64_t seed_of(const struct pp_pools *pools, uint32_t entry)
{
    return pools->fleet->seed + pp_job_at(pools, entry)->entry.serial;
}

static void index_work(struct pp_pools *pools, uint32_t entry)
{
    struct pp_trees trees = pp_work_trees(pools);
    trees.precedes = has_less_work;
    pp_tree_insert(trees, work_tree_of(pools, entry), entry, seed_of(pools, entry));
}

/* Indexes the jobs that wait so far, none of which requires anything. */
PP_RARE static void start_indexing_work(struct pp_pools *pools)
{
    pools->indexes_work = true;
    for (uint32_t entry = 0; entry < pools->queues->entry_count; entry++)
        if (pp_entry_is_shared(&pp_job_at(pools, entry)->entry) &&
            pp_job_at(pools, entry)->entry.is_in_line)
            index_work(pools, entry);
}

/* The trees of a pool's lines. */

static inline void update_line(const void *context, uint32_t number)
{
    struct pp_line *line = pp_line_at(context, number);
    line->all_area = line->area;
    line->all_share = line->share;
    const uint32_t children[] = {line->node.left, line->node.right};
    for (size_t i = 0; i < 2; i++) {
        if (children[i] == PP_NONE)
            continue;
        line->all_area += pp_line_at(context, children[i])->all_area;
        line->all_share += pp_line_at(context, children[i])->all_share;
    }
}

static inline bool is_served_sooner(const void *context, uint32_t one, uint32_t other)
{
    const struct pp_line *line = pp_line_at(context, one);
    const struct pp_line *rival = pp_line_at(context, other);
    return line->key != rival->key ? line->key < rival->key : line->turn < rival->turn;
}

static inline struct pp_trees line_trees(const struct pp_pools *pools)
{
    struct pp_trees trees = pp_line_trees(pools);
    trees.update = update_line;
    trees.precedes = is_served_sooner;
    return trees;
}

/* Tenants and accounts. */

uint32_t pp_tenant_use(struct pp_pools *pools, uint64_t key)
{
    uint32_t number = pp_table_find(&pools->tenants, key);
    if (number == PP_NONE) {
        number = pp_table_add(&pools->tenants, key);
        pp_tenant_at(pools, number)->share = pp_tenant_at(pools, number)->error = 1;
        pp_tenant_at(pools, number)->accounts = PP_NONE;
    } else if (!pp_tenant_at(pools, number)->keyed.is_pinned) {
        pp_table_use(&pools->tenants, number, true);
    }
    return number;
}

void pp_tenant_settle(struct pp_pools *pools, uint32_t tenant)
{
    const struct pp_tenant *record = pp_tenant_at(pools, tenant);
    if (record->accounts == PP_NONE && record->share == 1)
        pp_table_use(&pools->tenants, tenant, false);
}

uint32_t pp_account_find(const struct pp_pools *pools, uint32_t tenant, uint32_t partition)
{
    uint32_t account = tenant == PP_NONE ? PP_NONE : pp_tenant_at(pools, tenant)->accounts;
    while (account != PP_NONE && pp_account_at(pools, account)->partition != partition)
        account = pp_account_at(pools, account)->next;
    return account;
}

uint32_t pp_line_find(const struct pp_pools *pools, uint32_t account, uint32_t pool)
{
    uint32_t line = account == PP_NONE ? PP_NONE : pp_account_at(pools, account)->lines;
    while (line != PP_NONE && pp_line_at(pools, line)->pool != pool)
        line = pp_line_at(pools, line)->next;
    return line;
}

/* The link of a tenant's list that leads to this account, or with PP_NONE the last. */
static uint32_t *link_to_account(const struct pp_pools *pools, uint32_t tenant, uint32_t account)
{
    uint32_t *link = &pp_tenant_at(pools, tenant)->accounts;
    while (*link != account)
        link = &pp_account_at(pools, *link)->next;
    return link;
}

static uint32_t *link_to_line(const struct pp_pools *pools, uint32_t account, uint32_t line)
{
    uint32_t *link = &pp_account_at(pools, account)->lines;
    while (*link != line)
        link = &pp_line_at(pools, *link)->next;
    return link;
}

uint32_t pp_account_open(struct pp_pools *pools, uint32_t tenant, uint32_t partition)
{
    uint32_t number = pp_records_take(&pools->accounts);
    *pp_account_at(pools, number) =
        (struct pp_account){PP_NONE, tenant, partition, .lines = PP_NONE};
    *link_to_account(pools, tenant, PP_NONE) = number;
    pp_partition_at(pools, partition)->accounts++;
    return number;
}

/* Once a partition has no open job, what each tenant has received there is forgotten. */
static void close_account(struct pp_pools *pools, uint32_t number)
{
    struct pp_account account = *pp_account_at(pools, number);
    struct pp_partition *partition = pp_partition_at(pools, account.partition);
    PP_ASSERT(partition->waiting_accounts < partition->accounts);
    pp_tenant_at(pools, account.tenant)->received = account.received;
    pp_tenant_at(pools, account.tenant)->period = partition->period;
    *link_to_account(pools, account.tenant, number) = account.next;
    pp_records_give_back(&pools->accounts, number);
    pp_tenant_settle(pools, account.tenant);
    if (--partition->accounts > 0)
        return;
    partition->level = 0;
    partition->period = 0;
    if (partition->pools == 0)
        pp_table_use(&pools->partitions, account.partition, false);
}

/* Gives the tenant's account in a partition, ready for a job to wait in it. */
static uint32_t account_for_waiting(struct pp_pools *pools, uint32_t tenant, uint32_t number)
{
    struct pp_partition *partition = pp_partition_at(pools, number);
    const struct pp_tenant *owner = pp_tenant_at(pools, tenant);
    uint32_t found = pp_account_find(pools, tenant, number);
    if (found == PP_NONE) {
        partition->period = partition->period ? partition->period : ++pools->turns;
        found = pp_account_open(pools, tenant, number);
        pp_account_at(pools, found)->received =
            owner->period == partition->period ? owner->received : 0;
    }
    struct pp_account *account = pp_account_at(pools, found);
    if (account->lines == PP_NONE) {
        account->received = pp_max(account->received, partition->level);
        account->turn = ++pools->turns;
    }
    return found;
}

/* Lines. */

uint32_t pp_line_open(struct pp_pools *pools, uint32_t account, uint32_t pool)
{
    uint32_t number = pp_records_take(&pools->lines);
    struct pp_line *line = pp_line_at(pools, number);
    const struct pp_account *owner = pp_account_at(pools, account);
    pp_partition_at(pools, owner->partition)->waiting_accounts += owner->lines == PP_NONE;
    line->next = PP_NONE;
    line->account = account;
    line->pool = pool;
    line->group_count = 0;
    *link_to_line(pools, account, PP_NONE) = number;
    pp_pool_at(pools, pool)->line_count++;
    return number;
}

static void close_line(struct pp_pools *pools, uint32_t number)
{
    const struct pp_line *line = pp_line_at(pools, number);
    const struct pp_account *owner = pp_account_at(pools, line->account);
    *link_to_line(pools, line->account, number) = line->next;
    pp_partition_at(pools, owner->partition)->waiting_accounts -= owner->lines == PP_NONE;
    pp_pool_at(pools, line->pool)->line_count--;
    pp_records_give_back(&pools->lines, number);
}

/* Sets what a line is ordered by, from the present state of its account. */
static inline void set_key(const struct pp_pools *pools, struct pp_line *line)
{
    const struct pp_account *account = pp_account_at(pools, line->account);
    line->share = pp_tenant_at(pools, account->tenant)->share;
    line->key = account->received + (account->charges + line->first_charge) / line->share;
    line->turn = account->turn;
}

static void set_areas(const struct pp_pools *pools, struct pp_line *line)
{
    double area = 0;
    for (size_t i = 0; i < line->group_count; i++) {
        line->aheads[i] = area;
        area += pp_job_at(pools, line->groups[i])->all_area;
    }
    line->area = area;
}

static void insert_line(struct pp_pools *pools, uint32_t number)
{
    struct pp_line *line = pp_line_at(pools, number);
    set_key(pools, line);
    pp_tree_insert(line_trees(pools), &pp_pool_at(pools, line->pool)->lines, number,
                   pools->fleet->seed + line->turn);
}

static void remove_line(struct pp_pools *pools, uint32_t number)
{
    pp_tree_remove(line_trees(pools), &pp_pool_at(pools, pp_line_at(pools, number)->pool)->lines,
                   number);
}

void pp_line_enter(struct pp_pools *pools, uint32_t line)
{
    struct pp_line *record = pp_line_at(pools, line);
    PP_ASSERT(record->group_count > 0 && record->group_count <= PP_MAX_LINE_GROUPS);
    set_areas(pools, record);
    insert_line(pools, line);
}

/* Follows a change of a line that is among its pool's, or of its account. */
static inline void reorder_line(struct pp_pools *pools, uint32_t number)
{
    struct pp_line *line = pp_line_at(pools, number);
    if (pp_pool_at(pools, line->pool)->line_count > 1) {
        remove_line(pools, number);
        insert_line(pools, number);
        return;
    }
    set_key(pools, line);
    pp_tree_start(line_trees(pools), number, pools->fleet->seed + line->turn);
}

void pp_account_settle(struct pp_pools *pools, uint32_t account)
{
    const struct pp_account *record = pp_account_at(pools, account);
    if (record->lines == PP_NONE && record->running == 0) {
        close_account(pools, account);
        return;
    }
    for (uint32_t line = record->lines; line != PP_NONE; line = pp_line_at(pools, line)->next)
        reorder_line(pools, line);
}

static void set_first_charge(const struct pp_pools *pools, uint32_t number)
{
    struct pp_line *line = pp_line_at(pools, number);
    const struct pp_account *account = pp_account_at(pools, line->account);
    double typical = pp_partition_at(pools, account->partition)->typical;
    const struct pp_tenant *tenant = pp_tenant_at(pools, account->tenant);
    double area = pp_job_area(pp_job_at(pools, pp_line_first_job(pools, number))) * tenant->error;
    double least = tenant->errors.size > 0 ? PP_MIN_FIRST_CHARGE : 1;
    line->first_charge = pp_clamp(area, least * typical, PP_MAX_FIRST_CHARGE * typical);
}

static void delete_group(struct pp_line *line, size_t group)
{
    for (line->group_count--; group < line->group_count; group++)
        line->groups[group] = line->groups[group + 1];
}

/* Joins the two neighbours whose weighted wait would change least if they swapped. */
static void merge_most_alike(const struct pp_pools *pools, struct pp_line *line)
{
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i + 1 < line->group_count; i++) {
        const struct pp_pooled_job *front = pp_job_at(pools, line->groups[i]);
        const struct pp_pooled_job *back = pp_job_at(pools, line->groups[i + 1]);
        double change =
            fabs(front->all_area * back->all_weight - back->all_area * front->all_weight);
        if (change < least) {
            least = change;
            best = i;
        }
    }
    pp_tree_join(group_trees(pools), PP_NONE, &line->groups[best], line->groups[best],
                 line->groups[best + 1]);
    delete_group(line, best + 1);
}

void pp_line_put(struct pp_pools *pools, uint32_t line, uint32_t entry, size_t group, bool extends)
{
    struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_line *record = pp_line_at(pools, line);
    if (job->entry.requirement != PP_NONE && !pools->indexes_work)
        start_indexing_work(pools);
    if (pools->indexes_work)
        index_work(pools, entry);
    if (job->deadline < INFINITY)
        pp_pool_track_area(pools, pp_pool_at(pools, record->pool));
    pools->waiting++;
    pools->waiting_with_needs += job->entry.requirement != PP_NONE;
    job->entry.is_in_line = true;
    job->account = record->account;
    job->line = line;
    pp_tree_start(group_trees(pools), entry, seed_of(pools, entry));
    if (extends) {
        uint32_t *last = &record->groups[record->group_count - 1];
        pp_tree_join(group_trees(pools), PP_NONE, last, *last, entry);
        return;
    }
    for (size_t i = record->group_count++; i > group; i--)
        record->groups[i] = record->groups[i - 1];
    record->groups[group] = entry;
}

void pp_lines_add(struct pp_pools *pools, uint32_t entry, uint32_t tenant, uint32_t pool,
                  uint32_t ahead_of)
{
    uint32_t account = account_for_waiting(pools, tenant, pp_pool_at(pools, pool)->partition);
    uint32_t number = pp_line_find(pools, account, pool);
    bool is_new = number == PP_NONE;
    number = is_new ? pp_line_open(pools, account, pool) : number;
    struct pp_line *line = pp_line_at(pools, number);
    size_t group = ahead_of == PP_NO_ENTRY ? line->group_count : ahead_of;
    pp_line_put(pools, number, entry, group, false);
    if (line->group_count > PP_MAX_LINE_GROUPS)
        merge_most_alike(pools, line);
    if (group == 0)
        set_first_charge(pools, number);
    set_areas(pools, line);
    if (is_new)
        insert_line(pools, number);
    else
        reorder_line(pools, number);
}

/* The position in its line of a waiting job's group. */
static size_t group_of(const struct pp_pools *pools, uint32_t entry)
{
    const struct pp_line *line = pp_line_at(pools, pp_job_at(pools, entry)->line);
    while (pp_job_at(pools, entry)->node.parent != PP_NONE)
        entry = pp_job_at(pools, entry)->node.parent;
    size_t group = 0;
    while (line->groups[group] != entry)
        group++;
    PP_ASSERT(group < line->group_count);
    return group;
}

void pp_lines_remove(struct pp_pools *pools, uint32_t entry)
{
    struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_line *line = pp_line_at(pools, job->line);
    struct pp_pool *pool = pp_pool_at(pools, line->pool);
    size_t group = group_of(pools, entry);
    if (pools->indexes_work)
        pp_tree_remove(pp_work_trees(pools), work_tree_of(pools, entry), entry);
    pools->waiting--;
    pools->waiting_with_needs -= job->entry.requirement != PP_NONE;
    job->entry.is_in_line = false;
    pool->blocked = pool->blocked == entry ? PP_NO_ENTRY : pool->blocked;
    pp_tree_remove(group_trees(pools), &line->groups[group], entry);
    if (line->groups[group] == PP_NONE)
        delete_group(line, group);
    if (line->group_count == 0) {
        remove_line(pools, job->line);
        close_line(pools, job->line);
        return;
    }
    set_first_charge(pools, job->line);
    set_areas(pools, line);
}

void pp_lines_refresh(const struct pp_pools *pools, uint32_t entry)
{
    pp_tree_refresh(group_trees(pools), entry);
}

uint32_t pp_line_next_job(const struct pp_pools *pools, uint32_t entry)
{
    uint32_t next = pp_tree_next(pp_job_trees(pools), entry);
    if (next != PP_NONE)
        return next;
    const struct pp_line *line = pp_line_at(pools, pp_job_at(pools, entry)->line);
    size_t group = group_of(pools, entry) + 1;
    return group < line->group_count ? pp_tree_first(pp_job_trees(pools), line->groups[group])
                                     : PP_NO_ENTRY;
}

static double area_under(const struct pp_pools *pools, uint32_t entry)
{
    return entry == PP_NONE ? 0 : pp_job_at(pools, entry)->all_area;
}

double pp_line_area_ahead(const struct pp_pools *pools, uint32_t entry)
{
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    const struct pp_line *line = pp_line_at(pools, job->line);
    double area = area_under(pools, job->node.left);
    for (; job->node.parent != PP_NONE; job = pp_job_at(pools, entry)) {
        const struct pp_pooled_job *parent = pp_job_at(pools, job->node.parent);
        if (parent->node.right == entry)
            area += pp_job_area(parent) + area_under(pools, parent->node.left);
        entry = job->node.parent;
    }
    return line->aheads[group_of(pools, entry)] + area;
}
