/* SPDX-License-Identifier: MIT */
/* Keeps the groups of waiting jobs true to the queues, and stores them. */
#include "fleet/groups.h"

#include "base/number.h"

/* Subtracting a time this much larger than what is left would leave mostly rounding error. */
#define MAX_SUBTRACTED 1024

struct pp_groups *pp_groups_new(const struct pp_allocator *allocator)
{
    struct pp_groups *groups = pp_allocate(allocator, sizeof *groups);
    if (groups)
        groups->first_free = PP_NO_SLOT;
    return groups;
}

bool pp_groups_reserve(struct pp_groups *groups, const struct pp_allocator *allocator,
                       size_t machines, size_t slots)
{
    size_t known = groups->machine_capacity;
    if (!pp_array_reserve(allocator, &groups->of_machine, &groups->machine_capacity, machines,
                          sizeof *groups->of_machine))
        return false;
    for (size_t machine = known; machine < groups->machine_capacity; machine++)
        groups->of_machine[machine] = (struct pp_group_list){0};
    size_t for_machines = PP_MAX_QUEUE_GROUPS * machines + 1;
    size_t needed = slots < for_machines ? slots : for_machines;
    return pp_array_reserve(allocator, &groups->jobs, &groups->job_capacity, slots,
                            sizeof *groups->jobs) &&
           pp_array_reserve(allocator, &groups->pool, &groups->pool_capacity, needed,
                            sizeof *groups->pool);
}

void pp_groups_free(struct pp_groups *groups)
{
    if (!groups)
        return;
    pp_free(groups->of_machine);
    pp_free(groups->jobs);
    pp_free(groups->pool);
    pp_free(groups);
}

/* Takes a group from the pool and lists it at `position`. Gives its number. */
static uint32_t insert_group(struct pp_groups *groups, struct pp_group_list *list, size_t position)
{
    PP_ASSERT(list->count <= PP_MAX_QUEUE_GROUPS);
    PP_ASSERT(groups->first_free != PP_NO_SLOT || groups->pool_used < groups->pool_capacity);
    uint32_t number = groups->first_free;
    if (number == PP_NO_SLOT)
        number = (uint32_t)groups->pool_used++;
    else
        groups->first_free = groups->pool[number].first;
    for (size_t i = list->count++; i > position; i--)
        list->groups[i] = list->groups[i - 1];
    list->groups[position] = number;
    return number;
}

static void delete_group(struct pp_groups *groups, struct pp_group_list *list, size_t position)
{
    PP_ASSERT(position < list->count);
    groups->pool[list->groups[position]].first = groups->first_free;
    groups->first_free = list->groups[position];
    list->count--;
    for (size_t i = position; i < list->count; i++)
        list->groups[i] = list->groups[i + 1];
}

/* The position of the group that starts with this slot, or the count if there is none. */
static size_t position_of(const struct pp_groups *groups, const struct pp_group_list *list,
                          uint32_t first)
{
    size_t position = 0;
    while (position < list->count && groups->pool[list->groups[position]].first != first)
        position++;
    return position;
}

/* Counts more work at the back of a group. */
static void append(struct pp_group *group, double time, double arrival, double deadline)
{
    group->time += time;
    group->arrival = pp_min(group->arrival + time, arrival);
    group->deadline = pp_min(group->deadline + time, deadline);
}

/* Works a group's times out from its jobs. */
static void recompute(struct pp_groups *groups, const struct pp_slot *slots, struct pp_group *group,
                      double now)
{
    *group = (struct pp_group){
        .arrival = INFINITY, .deadline = INFINITY, .first = group->first, .jobs = group->jobs};
    uint32_t slot = group->first;
    for (uint32_t i = 0; i < group->jobs; i++, slot = slots[slot].next) {
        const struct pp_waiting_job *job = &groups->jobs[slot];
        PP_ASSERT(group == &groups->pool[job->group] && slots[slot].previous != PP_NO_SLOT);
        /* An arrival lies ahead only if the clock has been put back. */
        double arrival = pp_min(job->arrival, now);
        append(group, slots[slot].time, arrival, arrival + job->limit);
        append(group, slots[slot].after, INFINITY, INFINITY);
    }
}

/* Tells the jobs from `slot` on which group they are in. */
static void assign(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                   uint32_t jobs, uint32_t number)
{
    for (uint32_t i = 0; i < jobs; i++, slot = slots[slot].next)
        groups->jobs[slot].group = number;
}

/* Joins the group at `position` and the next. The larger keeps its number, to touch fewer jobs. */
static void merge(struct pp_groups *groups, const struct pp_slot *slots, struct pp_group_list *list,
                  size_t position)
{
    struct pp_group front = groups->pool[list->groups[position]];
    struct pp_group back = groups->pool[list->groups[position + 1]];
    bool keeps_front = front.jobs >= back.jobs;
    uint32_t number = list->groups[keeps_front ? position : position + 1];
    const struct pp_group *smaller = keeps_front ? &back : &front;
    assign(groups, slots, smaller->first, smaller->jobs, number);
    delete_group(groups, list, keeps_front ? position + 1 : position);
    append(&front, back.time, back.arrival, back.deadline);
    front.jobs += back.jobs;
    front.departures += back.departures;
    groups->pool[number] = front;
}

/* The pair of neighbours whose total wait would change least if they swapped: the most alike. */
static size_t most_alike(const struct pp_groups *groups, const struct pp_group_list *list)
{
    size_t best = 0;
    double least = INFINITY;
    for (size_t position = 0; position + 1 < list->count; position++) {
        const struct pp_group *front = &groups->pool[list->groups[position]];
        const struct pp_group *back = &groups->pool[list->groups[position + 1]];
        double change = fabs(front->time * back->jobs - back->time * front->jobs);
        if (change < least) {
            least = change;
            best = position;
        }
    }
    return best;
}

void pp_groups_add(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                   double arrival, double limit)
{
    const struct pp_slot *job = &slots[slot];
    struct pp_group_list *list = &groups->of_machine[job->machine];
    uint32_t number = insert_group(groups, list, position_of(groups, list, job->next));
    groups->jobs[slot] =
        (struct pp_waiting_job){arrival, pp_min(limit, PP_MAX_STORED_TIME), number};
    groups->waiting_jobs++;
    groups->pool[number] = (struct pp_group){.first = slot, .jobs = 1};
    recompute(groups, slots, &groups->pool[number], arrival);
    if (list->count > PP_MAX_QUEUE_GROUPS)
        merge(groups, slots, list, most_alike(groups, list));
}

static struct pp_group *group_of(const struct pp_groups *groups, uint32_t slot)
{
    return &groups->pool[groups->jobs[slot].group];
}

void pp_groups_add_unticketed(struct pp_groups *groups, uint32_t slot, double time)
{
    append(group_of(groups, slot), time, INFINITY, INFINITY);
}

/* Takes a job out of its group, with the work without tickets behind it. */
static void leave_group(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                        double now)
{
    const struct pp_slot *job = &slots[slot];
    struct pp_group *group = group_of(groups, slot);
    groups->waiting_jobs--;
    if (--group->jobs == 0) {
        struct pp_group_list *list = &groups->of_machine[job->machine];
        delete_group(groups, list, position_of(groups, list, slot));
        return;
    }
    double time = job->time + job->after;
    group->time -= time;
    if (group->first == slot) {
        group->first = job->next;
    } else {
        /* The group ends sooner, but the jobs that were ahead of this one do not. */
        group->arrival -= time;
        group->deadline -= time;
    }
    /* This costs one step for each departure, and forgets the deadlines of jobs that are gone. */
    if (++group->departures >= group->jobs || time > MAX_SUBTRACTED * group->time)
        recompute(groups, slots, group, now);
}

void pp_groups_remove(struct pp_groups *groups, const struct pp_slot *slots, uint32_t slot,
                      double now)
{
    const struct pp_slot *job = &slots[slot];
    if (job->previous == PP_NO_SLOT) {
        /* It was running, and the next job no longer waits. */
        if (job->next != PP_NO_SLOT)
            leave_group(groups, slots, job->next, now);
        return;
    }
    /* The work without tickets behind it has passed to the job before it. */
    if (slots[job->previous].previous != PP_NO_SLOT)
        group_of(groups, job->previous)->time += job->after;
    leave_group(groups, slots, slot, now);
}

void pp_groups_clear(struct pp_groups *groups, size_t machine)
{
    struct pp_group_list *list = &groups->of_machine[machine];
    while (list->count > 0) {
        groups->waiting_jobs -= groups->pool[list->groups[0]].jobs;
        delete_group(groups, list, 0);
    }
}

void pp_groups_scale_limits(struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                            double factor)
{
    struct pp_group_list *list = &groups->of_machine[machine];
    if (list->count == 0)
        return;
    /* Two extreme speeds can have an infinite ratio, which a limit of 0 must survive. */
    factor = pp_min(factor, DBL_MAX);
    list->min_limit = pp_min(list->min_limit * factor, PP_MAX_STORED_TIME);
    uint32_t slot = groups->pool[list->groups[0]].first;
    for (; slot != PP_NO_SLOT; slot = slots[slot].next)
        groups->jobs[slot].limit = pp_min(groups->jobs[slot].limit * factor, PP_MAX_STORED_TIME);
}

void pp_groups_recompute(struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                         double now)
{
    const struct pp_group_list *list = &groups->of_machine[machine];
    for (size_t position = 0; position < list->count; position++)
        recompute(groups, slots, &groups->pool[list->groups[position]], now);
}

static void save_group(const struct pp_groups *groups, const struct pp_slot *slots,
                       const struct pp_group *group, struct pp_writer *writer)
{
    pp_write_u32(writer, group->jobs);
    pp_write_u32(writer, group->departures);
    pp_write_double(writer, group->time);
    pp_write_double(writer, group->arrival);
    pp_write_double(writer, group->deadline);
    uint32_t slot = group->first;
    for (uint32_t i = 0; i < group->jobs; i++, slot = slots[slot].next) {
        pp_write_double(writer, groups->jobs[slot].arrival);
        pp_write_double(writer, groups->jobs[slot].limit);
    }
}

void pp_groups_save(const struct pp_groups *groups, const struct pp_slot *slots, size_t machine,
                    struct pp_writer *writer)
{
    const struct pp_group_list *list = &groups->of_machine[machine];
    if (list->count > 0)
        pp_write_double(writer, list->min_limit);
    for (size_t position = 0; position < list->count; position++)
        save_group(groups, slots, &groups->pool[list->groups[position]], writer);
}

/* Reads the group that starts at `slot`, and gives the slot after it. */
static uint32_t load_group(struct pp_groups *groups, const struct pp_slot *slots,
                           struct pp_group_list *list, uint32_t slot, struct pp_reader *reader)
{
    uint32_t number = insert_group(groups, list, list->count);
    struct pp_group *group = &groups->pool[number];
    group->first = slot;
    group->jobs = pp_read_u32(reader);
    groups->waiting_jobs += group->jobs;
    group->departures = pp_read_u32(reader);
    pp_read_require(reader, group->departures < group->jobs);
    /* Wrong times here can only open or close a place, whose start is kept within its queue. */
    group->time = pp_read_within(reader, 0, INFINITY);
    group->arrival = pp_read_within(reader, -INFINITY, INFINITY);
    group->deadline = pp_read_within(reader, -INFINITY, INFINITY);
    for (uint32_t i = 0; i < group->jobs && pp_read_require(reader, slot != PP_NO_SLOT); i++) {
        double arrival = pp_read_time(reader);
        groups->jobs[slot] = (struct pp_waiting_job){arrival, pp_read_time(reader), number};
        slot = slots[slot].next;
    }
    return slot;
}

void pp_groups_load(struct pp_groups *groups, const struct pp_slot *slots, uint32_t first,
                    struct pp_reader *reader)
{
    if (first == PP_NO_SLOT)
        return;
    struct pp_group_list *list = &groups->of_machine[slots[first].machine];
    list->min_limit = pp_read_time(reader);
    /* The groups run to the end of the queue. */
    while (first != PP_NO_SLOT && pp_read_require(reader, list->count < PP_MAX_QUEUE_GROUPS))
        first = load_group(groups, slots, list, first, reader);
}
