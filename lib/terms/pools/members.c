/* SPDX-License-Identifier: MIT */
/* The machines, the jobs that run on them, and which pool each is in. */
#include "terms/pools/internal.h"

/* A machine joins a pool within the first factor of its speed, and stays within the second. */
#define NEAR_SPEED 1.4
#define FAR_SPEED 1.7
/* A late job is expected to need its lateness again, and at least this share of its time. A guess
 * is often far off, but a size that was given is mostly missed by a hair. */
#define LATE_GUESS 1.0
#define LATE_SIZE 0x1p-10

/* The trees of a pool's machines. */

/* Gives whether the sums have changed, or name `changed`, the machine whose own values have. */
static inline bool update_next(struct pp_member *members, uint32_t machine, uint32_t changed)
{
    struct pp_member *sum = &members[machine];
    uint32_t next = machine;
    uint32_t most_free = sum->free;
    const uint32_t children[] = {sum->node.left, sum->node.right};
    for (size_t i = 0; i < 2; i++) {
        if (children[i] == PP_NONE)
            continue;
        const struct pp_member *part = &members[children[i]];
        next = pp_member_precedes(&members[part->next], &members[next]) ? part->next : next;
        most_free = part->most_free > most_free ? part->most_free : most_free;
    }
    bool has_changed = next != sum->next || next == changed || most_free != sum->most_free;
    sum->next = next;
    sum->most_free = most_free;
    return has_changed;
}

/* Works out `in_use` for a subtree: from its children's if they are `known`, or else whole. */
static struct pp_in_use in_use_under(const struct pp_pools *pools, uint32_t machine, bool known)
{
    const struct pp_member *member = &pools->members[machine];
    double blocked_until = pp_fleet_end(pools->fleet, machine);
    double blocked = blocked_until > pools->fleet->now ? member->slots : 0;
    double ends = member->used > 0 ? pp_job_at(pools, member->running)->all_ends : 0;
    struct pp_in_use sum = {member->speed * (member->used + blocked),
                            member->speed * (ends + blocked_until * blocked)};
    const uint32_t children[] = {member->node.left, member->node.right};
    for (size_t i = 0; i < 2; i++) {
        if (children[i] == PP_NONE)
            continue;
        struct pp_in_use part =
            known ? pools->members[children[i]].in_use : in_use_under(pools, children[i], false);
        sum.capacity += part.capacity;
        sum.ends += part.ends;
    }
    return sum;
}

static void update_in_use(const void *context, uint32_t machine)
{
    ((const struct pp_pools *)context)->members[machine].in_use =
        in_use_under(context, machine, true);
}

double pp_pool_area_left(const struct pp_pools *pools, const struct pp_pool *pool)
{
    struct pp_in_use all = pool->tracks_area ? pools->members[pool->members].in_use
                                             : in_use_under(pools, pool->members, false);
    return pp_max(all.ends - all.capacity * pools->fleet->now, 0);
}

static void update_all_in_use(const struct pp_pools *pools, uint32_t machine)
{
    if (machine == PP_NONE)
        return;
    update_all_in_use(pools, pools->members[machine].node.left);
    update_all_in_use(pools, pools->members[machine].node.right);
    update_in_use(pools, machine);
}

void pp_pool_track_area(struct pp_pools *pools, struct pp_pool *pool)
{
    if (!pool->tracks_area)
        update_all_in_use(pools, pool->members);
    pool->tracks_area = true;
}

static void update_member(const void *context, uint32_t machine)
{
    struct pp_member *members = ((const struct pp_pools *)context)->members;
    struct pp_member *sum = &members[machine];
    update_next(members, machine, machine);
    update_in_use(context, machine);
    sum->capacity = sum->speed * sum->slots;
    sum->slowest = sum->speed;
    sum->fewest_slots = sum->most_slots = sum->slots;
    sum->most_healthy_slots = sum->is_healthy ? sum->slots : 0;
    const uint32_t children[] = {sum->node.left, sum->node.right};
    for (size_t i = 0; i < 2; i++) {
        if (children[i] == PP_NONE)
            continue;
        const struct pp_member *part = &members[children[i]];
        sum->capacity = pp_min(sum->capacity + part->capacity, DBL_MAX);
        sum->slowest = pp_min(sum->slowest, part->slowest);
        sum->most_slots = part->most_slots > sum->most_slots ? part->most_slots : sum->most_slots;
        if (part->fewest_slots < sum->fewest_slots)
            sum->fewest_slots = part->fewest_slots;
        if (part->most_healthy_slots > sum->most_healthy_slots)
            sum->most_healthy_slots = part->most_healthy_slots;
    }
}

static bool has_lower_number(const void *context, uint32_t one, uint32_t other)
{
    (void)context;
    return one < other;
}

static inline struct pp_trees member_trees(const struct pp_pools *pools)
{
    struct pp_trees trees = pp_member_trees(pools);
    trees.update = update_member;
    trees.precedes = has_lower_number;
    return trees;
}

/* The trees of a machine's running jobs. */

static inline void update_running(const void *context, uint32_t entry)
{
    struct pp_pooled_job *job = pp_job_at(context, entry);
    job->all_ends = job->end * job->width;
    job->first_alarm = job->alarm;
    const uint32_t children[] = {job->node.left, job->node.right};
    for (size_t i = 0; i < 2; i++) {
        if (children[i] == PP_NONE)
            continue;
        job->all_ends += pp_job_at(context, children[i])->all_ends;
        job->first_alarm = pp_min(job->first_alarm, pp_job_at(context, children[i])->first_alarm);
    }
}

static inline bool ends_sooner(const void *context, uint32_t one, uint32_t other)
{
    double end = pp_job_at(context, one)->end;
    double other_end = pp_job_at(context, other)->end;
    return end != other_end ? end < other_end : one < other;
}

static inline struct pp_trees running_trees(const struct pp_pools *pools)
{
    struct pp_trees trees = pp_job_trees(pools);
    trees.update = update_running;
    trees.precedes = ends_sooner;
    return trees;
}

/* One machine. */

bool pp_members_reserve(struct pp_pools *pools, size_t machines)
{
    if (machines <= pools->member_capacity)
        return true;
    size_t capacity = pp_array_grown(pools->member_capacity, machines);
    if (!pp_array_resize(pools->fleet->allocator, &pools->members, capacity,
                         sizeof *pools->members) ||
        !pp_min_tree_resize(pools->fleet->allocator, &pools->alarms, capacity))
        return false;
    pools->member_capacity = capacity;
    return true;
}

void pp_member_set_slots(struct pp_pools *pools, size_t machine, uint32_t slots)
{
    pools->multi_slot_machines -= pools->members[machine].slots > 1;
    pools->multi_slot_machines += slots > 1;
    pools->members[machine].slots = slots;
}

void pp_member_reset(struct pp_pools *pools, size_t machine)
{
    if (machine == pools->alarms.count)
        pp_min_tree_push(&pools->alarms, INFINITY);
    else
        pp_member_set_slots(pools, machine, 1);
    bool is_random = pools->fleet->tie_rule == PP_TIE_RANDOM;
    uint64_t turn = is_random ? pp_random_turn(pools->fleet, machine) : machine;
    pools->members[machine] = (struct pp_member){.speed = pools->fleet->machines[machine].speed,
                                                 .turn = turn,
                                                 .slots = 1,
                                                 .pool = PP_NONE,
                                                 .running = PP_NONE};
}

double pp_member_room_time(const struct pp_pools *pools, size_t machine, uint32_t width)
{
    const struct pp_member *member = &pools->members[machine];
    if (width > member->slots)
        return INFINITY;
    double time = pp_fleet_end(pools->fleet, machine);
    uint32_t entry = pp_tree_first(pp_job_trees(pools), member->running);
    for (uint32_t used = member->used; used > member->slots - width;) {
        time = pp_max(time, pp_job_at(pools, entry)->end);
        used -= pp_job_at(pools, entry)->width;
        entry = pp_tree_next(pp_job_trees(pools), entry);
    }
    return pp_max(time, pools->fleet->now);
}

/* Works out a machine's own part in the sums that change with every job. */
static inline void set_load(struct pp_pools *pools, size_t machine)
{
    struct pp_member *member = &pools->members[machine];
    double blocked_until = pp_fleet_end(pools->fleet, machine);
    bool is_blocked = blocked_until > pools->fleet->now;
    const struct pp_pooled_job *all = member->used ? pp_job_at(pools, member->running) : NULL;
    uint32_t free = is_blocked || member->used > member->slots ? 0 : member->slots - member->used;
    if (member->pool != PP_NONE)
        pp_pool_at(pools, member->pool)->free_slots += (uint64_t)free - member->free;
    member->free = free;
    if (free > 0)
        member->ready = 0;
    else if (all && member->used == member->slots)
        member->ready =
            pp_max(blocked_until,
                   pp_job_at(pools, pp_tree_first(pp_job_trees(pools), member->running))->end);
    else
        member->ready = pp_member_room_time(pools, machine, 1);
    member->rank = free > 0 ? (double)free - (PP_MAX_SLOTS + 1) : member->ready;
    /* A job is late only after its alarm, but a machine is free at the very end of a block. */
    double alarm = is_blocked ? nextafter(blocked_until, 0) : INFINITY;
    pp_min_tree_set(&pools->alarms, machine, all ? pp_min(alarm, all->first_alarm) : alarm);
}

/* Follows a change of the machine's running jobs, as far up its tree as that shows. */
static inline void refresh_load(struct pp_pools *pools, size_t machine)
{
    struct pp_member *members = pools->members;
    set_load(pools, machine);
    if (members[machine].pool == PP_NONE)
        return;
    for (uint32_t node = (uint32_t)machine;
         node != PP_NONE && update_next(members, node, (uint32_t)machine);)
        node = members[node].node.parent;
    if (PP_UNLIKELY(pp_pool_at(pools, members[machine].pool)->tracks_area)) {
        struct pp_trees trees = pp_member_trees(pools);
        trees.update = update_in_use;
        pp_tree_refresh(trees, (uint32_t)machine);
    }
}

/* Follows a change of a pool's machines. Its clock runs on from where it is, at the new rate. */
static void set_capacity(struct pp_pools *pools, struct pp_pool *pool)
{
    double capacity = pool->members == PP_NONE ? 0 : pools->members[pool->members].capacity;
    if (capacity == pool->capacity)
        return;
    pool->clock = pp_pool_clock(pools, pool);
    pool->clock_time = pools->fleet->now;
    pool->capacity = capacity;
    pool->pace = capacity > 0 ? 1 / capacity : 0;
}

void pp_member_refresh(struct pp_pools *pools, size_t machine)
{
    struct pp_member *member = &pools->members[machine];
    member->is_healthy = !pp_queues_is_held(pools->queues, machine) ||
                         pools->queues->of_machine[machine].hold_end <= pools->fleet->now;
    set_load(pools, machine);
    /* A hold can end before other work does. */
    if (!member->is_healthy)
        pp_min_tree_set(&pools->alarms, machine,
                        pp_min(pp_min_tree_values(&pools->alarms)[machine],
                               nextafter(pools->queues->of_machine[machine].hold_end, 0)));
    if (member->pool == PP_NONE)
        return;
    pp_tree_refresh(member_trees(pools), (uint32_t)machine);
    set_capacity(pools, pp_pool_at(pools, member->pool));
}

static void refresh_after_job(struct pp_pools *pools, size_t machine)
{
    if (PP_LIKELY(pools->members[machine].is_healthy))
        refresh_load(pools, machine);
    else
        pp_member_refresh(pools, machine);
}

void pp_pools_set_job_end(const struct pp_pools *pools, struct pp_pooled_job *job)
{
    double now = pools->fleet->now;
    double time = pp_min(job->work / pools->members[job->entry.machine].speed, PP_MAX_TIME);
    job->alarm = job->end = job->start + time;
    if (job->end >= now)
        return;
    double extension = pp_max(now - job->end, time * (job->kind ? LATE_GUESS : LATE_SIZE));
    job->end = now + extension;
    job->alarm = now + extension / 2;
}

void pp_member_add_job(struct pp_pools *pools, uint32_t entry)
{
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_member *member = &pools->members[job->entry.machine];
    PP_ASSERT(job->alarm >= pools->fleet->now && job->end >= job->alarm);
    pp_tree_insert(running_trees(pools), &member->running, entry, job->entry.serial);
    member->used += job->width;
    pools->queues->of_machine[job->entry.machine].runs_shared = true;
    refresh_after_job(pools, job->entry.machine);
}

void pp_member_remove_job(struct pp_pools *pools, uint32_t entry)
{
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct pp_member *member = &pools->members[job->entry.machine];
    pp_tree_remove(running_trees(pools), &member->running, entry);
    member->used -= job->width;
    pools->queues->of_machine[job->entry.machine].runs_shared = member->used > 0;
    refresh_after_job(pools, job->entry.machine);
}

double pp_member_full_until(const struct pp_pools *pools, size_t machine)
{
    const struct pp_member *member = &pools->members[machine];
    if (member->used < member->slots)
        return INFINITY;
    return pp_job_at(pools, pp_tree_first(pp_job_trees(pools), member->running))->end;
}

void pp_member_move_block(struct pp_pools *pools, size_t machine, double from)
{
    double work = pp_queues_work_end(pools->queues, pools->fleet, machine) - from;
    if (!(work > 0))
        return;
    double start = pp_member_full_until(pools, machine);
    start = start < INFINITY ? start : pools->fleet->now;
    pp_queues_set_start(pools->queues, pools->fleet, machine, pp_min(start + work, PP_MAX_TIME));
}

/* The running job with the first alarm under this root. */
static uint32_t first_alarmed(const struct pp_pools *pools, uint32_t entry)
{
    for (const struct pp_pooled_job *job = pp_job_at(pools, entry);
         job->alarm != job->first_alarm;) {
        bool is_left = job->node.left != PP_NONE &&
                       pp_job_at(pools, job->node.left)->first_alarm == job->first_alarm;
        entry = is_left ? job->node.left : job->node.right;
        job = pp_job_at(pools, entry);
    }
    return entry;
}

void pp_members_advance(struct pp_pools *pools)
{
    double now = pools->fleet->now;
    while (pp_min_tree_least(&pools->alarms) < now) {
        size_t machine = pp_min_tree_first(&pools->alarms, pp_min_tree_least(&pools->alarms));
        struct pp_member *member = &pools->members[machine];
        double full_until = pp_member_full_until(pools, machine);
        while (member->used > 0 && pp_job_at(pools, member->running)->first_alarm < now) {
            uint32_t entry = first_alarmed(pools, member->running);
            struct pp_pooled_job *job = pp_job_at(pools, entry);
            pp_tree_remove(running_trees(pools), &member->running, entry);
            pp_pools_set_job_end(pools, job);
            pp_tree_insert(running_trees(pools), &member->running, entry, job->entry.serial);
        }
        if (full_until < pp_member_full_until(pools, machine))
            pp_member_move_block(pools, machine, full_until);
        refresh_after_job(pools, machine);
    }
}

/* Pools. */

static void list_pool(struct pp_pools *pools, uint32_t number)
{
    struct pp_pool *pool = pp_pool_at(pools, number);
    uint32_t *link = &pools->first_pool;
    while (*link != PP_NONE && pp_pool_at(pools, *link)->speed > pool->speed)
        link = &pp_pool_at(pools, *link)->next;
    pool->next = *link;
    *link = number;
}

static void unlist_pool(struct pp_pools *pools, uint32_t number)
{
    uint32_t *link = &pools->first_pool;
    while (*link != number)
        link = &pp_pool_at(pools, *link)->next;
    *link = pp_pool_at(pools, number)->next;
}

uint32_t pp_pool_open(struct pp_pools *pools, uint64_t labels, double speed)
{
    uint32_t partition = pp_table_find(&pools->partitions, labels);
    partition = partition == PP_NONE ? pp_table_add(&pools->partitions, labels) : partition;
    pp_partition_at(pools, partition)->pools++;
    uint32_t number = pp_records_take(&pools->pools);
    *pp_pool_at(pools, number) = (struct pp_pool){.next = PP_NONE,
                                                  .partition = partition,
                                                  .members = PP_NONE,
                                                  .lines = PP_NONE,
                                                  .blocked = PP_NO_ENTRY,
                                                  .labels = labels,
                                                  .speed = speed};
    if (number != PP_PARKING_POOL)
        list_pool(pools, number);
    return number;
}

void pp_pool_close(struct pp_pools *pools, uint32_t number)
{
    const struct pp_pool *pool = pp_pool_at(pools, number);
    struct pp_partition *partition = pp_partition_at(pools, pool->partition);
    PP_ASSERT(pool->members == PP_NONE && pool->lines == PP_NONE);
    if (--partition->pools == 0 && partition->accounts == 0)
        pp_table_use(&pools->partitions, pool->partition, false);
    unlist_pool(pools, number);
    pp_records_give_back(&pools->pools, number);
}

void pp_member_join(struct pp_pools *pools, size_t machine, uint32_t pool)
{
    pools->members[machine].pool = pool;
    pp_pool_at(pools, pool)->free_slots += pools->members[machine].free;
    pp_tree_insert(member_trees(pools), &pp_pool_at(pools, pool)->members, (uint32_t)machine,
                   machine);
    set_capacity(pools, pp_pool_at(pools, pool));
}

/* How many times as fast the faster of a pool and a machine is, or INFINITY for other labels. */
static double distance(const struct pp_pool *pool, const struct pp_member *member)
{
    return pool->labels != member->labels
               ? INFINITY
               : pp_max(pool->speed / member->speed, member->speed / pool->speed);
}

/* The nearest pool with machines that is near enough to join, or PP_NONE. */
static uint32_t pool_near(const struct pp_pools *pools, const struct pp_member *member)
{
    uint32_t best = PP_NONE;
    double least = NEAR_SPEED;
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        if (pool->members != PP_NONE && distance(pool, member) < least) {
            least = distance(pool, member);
            best = i;
        }
    }
    return best;
}

void pp_member_assign(struct pp_pools *pools, size_t machine)
{
    struct pp_member *member = &pools->members[machine];
    bool is_active = pools->fleet->machines[machine].state == PP_MACHINE_ACTIVE;
    uint32_t old = member->pool;
    struct pp_pool *left = old == PP_NONE ? NULL : pp_pool_at(pools, old);
    if (left) {
        pp_tree_remove(member_trees(pools), &left->members, (uint32_t)machine);
        left->free_slots -= member->free;
        set_capacity(pools, left);
    }
    member->pool = PP_NONE;
    pp_member_refresh(pools, machine);
    if (!is_active)
        return;
    bool stays = left && left->members != PP_NONE && distance(left, member) < FAR_SPEED;
    uint32_t pool = stays ? old : pool_near(pools, member);
    if (pool == PP_NONE && left && left->members == PP_NONE && left->labels == member->labels) {
        /* A machine that is alone takes its pool along, with the jobs that wait there. */
        pool = old;
        unlist_pool(pools, pool);
        left->speed = member->speed;
        list_pool(pools, pool);
    }
    pp_member_join(pools, machine,
                   pool == PP_NONE ? pp_pool_open(pools, member->labels, member->speed) : pool);
}

uint32_t pp_pool_next_machine(const struct pp_pools *pools, const struct pp_pool *pool,
                              struct pp_fit *fit, uint32_t machine)
{
    struct pp_trees trees = pp_member_trees(pools);
    bool has_list = fit->list.allowed || fit->list.pieces;
    for (;;) {
        if (has_list)
            machine = fit->list.left > 0 ? (uint32_t)pp_list_next(&fit->list) : PP_NONE;
        else
            machine = machine == PP_NONE ? pp_tree_first(trees, pool->members)
                                         : pp_tree_next(trees, machine);
        if (machine == PP_NONE ||
            (pp_member_is_in(pools, machine, pool) && fit->width <= pools->members[machine].slots))
            return machine;
    }
}

bool pp_pool_has_listed(const struct pp_pools *pools, const struct pp_pool *pool, struct pp_fit fit,
                        bool is_healthy)
{
    for (uint32_t i = PP_NONE; (i = pp_pool_next_machine(pools, pool, &fit, i)) != PP_NONE;)
        if (pools->members[i].is_healthy || !is_healthy)
            return true;
    return false;
}

size_t pp_pool_first_room(const struct pp_pools *pools, const struct pp_pool *pool,
                          const struct pp_fit *fit, bool is_healthy, double *time)
{
    struct pp_fit rest = *fit;
    size_t best = PP_NO_MACHINE;
    for (uint32_t i = PP_NONE; (i = pp_pool_next_machine(pools, pool, &rest, i)) != PP_NONE;) {
        const struct pp_member *member = &pools->members[i];
        if (is_healthy && !member->is_healthy)
            continue;
        double room = member->free >= fit->width ? pools->fleet->now
                                                 : pp_member_room_time(pools, i, fit->width);
        if (best == PP_NO_MACHINE || room < *time ||
            (room == *time && pp_member_precedes(member, &pools->members[best]))) {
            *time = room;
            best = i;
        }
    }
    return best;
}

bool pp_pool_suits(const struct pp_pools *pools, uint32_t number, uint32_t requirement)
{
    struct pp_fit fit = pp_fit_of(pools, requirement);
    if (number != PP_PARKING_POOL)
        return pp_pool_can_run(pools, pp_pool_at(pools, number), &fit, false);
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next)
        if (pp_pool_can_run(pools, pp_pool_at(pools, i), &fit, false))
            return false;
    return true;
}
