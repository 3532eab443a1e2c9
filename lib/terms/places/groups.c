/* SPDX-License-Identifier: MIT */
/* Keeps the groups of waiting jobs true to the queues, and stores them. */
#include "terms/places/groups.h"

/* Subtracting a time this much larger than what is left would leave mostly rounding error. */
#define MAX_SUBTRACTED 1024

static struct pp_waiting_job *job_at(const struct pp_queues *queues, uint32_t entry)
{
    return (struct pp_waiting_job *)pp_entry(queues, entry);
}

bool pp_groups_reserve(struct pp_groups *groups, const struct pp_queues *queues)
{
    size_t most = PP_MAX_QUEUE_GROUPS * queues->machine_capacity + 1;
    return pp_array_reserve_filled(queues->allocator, &groups->of_machine,
                                   &groups->machine_capacity, queues->machine_capacity,
                                   sizeof *groups->of_machine, 0) &&
           pp_array_reserve(queues->allocator, &groups->pool, &groups->pool_capacity,
                            queues->entry_capacity < most ? queues->entry_capacity : most,
                            sizeof *groups->pool);
}

/* Takes a group from the pool and lists it at `position`. Gives its number. */
static uint32_t insert_group(struct pp_groups *groups, struct pp_group_list *list, size_t position)
{
    PP_ASSERT(list->count <= PP_MAX_QUEUE_GROUPS);
    PP_ASSERT(groups->free_count > 0 || groups->pool_used < groups->pool_capacity);
    uint32_t number = groups->first_free;
    if (groups->free_count == 0) {
        number = (uint32_t)groups->pool_used++;
    } else {
        groups->first_free = groups->pool[number].first;
        groups->free_count--;
    }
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
    groups->free_count++;
    list->count--;
    for (size_t i = position; i < list->count; i++)
        list->groups[i] = list->groups[i + 1];
}

/* The position of the group that starts with this entry, or the count if there is none. */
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

static double bounded(double time)
{
    return pp_clamp(time, -PP_MAX_STORED_TIME, PP_MAX_STORED_TIME);
}

static double arrival_of(const struct pp_group_list *list, const struct pp_waiting_job *job)
{
    return bounded(list->origin + job->arrival * list->scale);
}

static double limit_of(const struct pp_group_list *list, const struct pp_waiting_job *job)
{
    return pp_min(job->limit * list->scale, PP_MAX_STORED_TIME);
}

/* Sets a list's own clock to the fleet's, and multiplies each job's limit by `factor`. */
static void reset_clock(const struct pp_groups *groups, const struct pp_queues *queues,
                        struct pp_group_list *list, double factor)
{
    for (size_t position = 0; position < list->count; position++) {
        const struct pp_group *group = &groups->pool[list->groups[position]];
        uint32_t entry = group->first;
        for (uint32_t i = 0; i < group->jobs; i++, entry = pp_entry(queues, entry)->next) {
            struct pp_waiting_job *job = job_at(queues, entry);
            job->arrival = arrival_of(list, job);
            job->limit = bounded(limit_of(list, job) * factor);
        }
    }
    list->origin = 0;
    list->scale = 1;
}

/* Works a group's times out from its jobs. */
static void recompute(struct pp_groups *groups, const struct pp_queues *queues,
                      struct pp_group *group, double now)
{
    *group = (struct pp_group){
        .arrival = INFINITY, .deadline = INFINITY, .first = group->first, .jobs = group->jobs};
    uint32_t entry = group->first;
    size_t machine = pp_entry(queues, entry)->machine;
    const struct pp_group_list *list = &groups->of_machine[machine];
    double unit = queues->of_machine[machine].scale;
    for (uint32_t i = 0; i < group->jobs; i++, entry = pp_entry(queues, entry)->next) {
        const struct pp_waiting_job *job = job_at(queues, entry);
        PP_ASSERT(group == &groups->pool[job->group] &&
                  pp_entry(queues, entry)->previous != PP_NO_ENTRY);
        /* An arrival lies ahead only if the clock has been put back. */
        double arrival = pp_min(arrival_of(list, job), now);
        append(group, job->entry.time * unit, arrival, arrival + limit_of(list, job));
        append(group, job->entry.after * unit, INFINITY, INFINITY);
    }
}

/* Tells the jobs from `entry` on which group they are in. */
static void assign(const struct pp_queues *queues, uint32_t entry, uint32_t jobs, uint32_t number)
{
    for (uint32_t i = 0; i < jobs; i++, entry = pp_entry(queues, entry)->next)
        job_at(queues, entry)->group = number;
}

/* Joins the group at `position` and the next. The larger keeps its number, to touch fewer jobs. */
static void merge(struct pp_groups *groups, const struct pp_queues *queues,
                  struct pp_group_list *list, size_t position)
{
    struct pp_group front = groups->pool[list->groups[position]];
    struct pp_group back = groups->pool[list->groups[position + 1]];
    bool keeps_front = front.jobs >= back.jobs;
    uint32_t number = list->groups[keeps_front ? position : position + 1];
    const struct pp_group *smaller = keeps_front ? &back : &front;
    assign(queues, smaller->first, smaller->jobs, number);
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

void pp_groups_add(struct pp_groups *groups, const struct pp_queues *queues, uint32_t entry,
                   double arrival, double limit)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    struct pp_group_list *list = &groups->of_machine[job->machine];
    limit = pp_min(limit, PP_MAX_STORED_TIME);
    if (list->count == 0 ||
        pp_max(fabs(arrival - list->origin), limit) / list->scale > PP_MAX_STORED_TIME)
        reset_clock(groups, queues, list, 1);
    uint32_t number = insert_group(groups, list, position_of(groups, list, job->next));
    struct pp_waiting_job *waiting = job_at(queues, entry);
    waiting->arrival = (arrival - list->origin) / list->scale;
    waiting->limit = limit / list->scale;
    waiting->group = number;
    groups->waiting_jobs++;
    groups->pool[number] = (struct pp_group){.first = entry, .jobs = 1};
    recompute(groups, queues, &groups->pool[number], arrival);
    if (list->count > PP_MAX_QUEUE_GROUPS)
        merge(groups, queues, list, most_alike(groups, list));
}

static struct pp_group *group_of(const struct pp_groups *groups, const struct pp_queues *queues,
                                 uint32_t entry)
{
    return &groups->pool[job_at(queues, entry)->group];
}

/* Takes a job out of its group, with the work without tickets behind it. */
static void leave_group(struct pp_groups *groups, const struct pp_queues *queues, uint32_t entry,
                        double now)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    struct pp_group *group = group_of(groups, queues, entry);
    groups->waiting_jobs--;
    if (--group->jobs == 0) {
        struct pp_group_list *list = &groups->of_machine[job->machine];
        delete_group(groups, list, position_of(groups, list, entry));
        return;
    }
    double time = (job->time + job->after) * pp_queues_unit_of(queues, job);
    group->time -= time;
    if (group->first == entry) {
        group->first = job->next;
    } else {
        /* The group ends sooner, but the jobs that were ahead of this one do not. */
        group->arrival -= time;
        group->deadline -= time;
    }
    /* This costs one step for each departure, and forgets the deadlines of jobs that are gone. */
    if (++group->departures >= group->jobs || time > MAX_SUBTRACTED * group->time)
        recompute(groups, queues, group, now);
}

/* A job has left its queue, from any position. */
static void remove_job(struct pp_groups *groups, const struct pp_queues *queues, uint32_t entry,
                       double now)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    if (job->previous == PP_NO_ENTRY) {
        /* It was running, and the next job no longer waits. */
        if (job->next != PP_NO_ENTRY)
            leave_group(groups, queues, job->next, now);
        return;
    }
    /* The work without tickets behind it has passed to the job before it. */
    if (pp_entry(queues, job->previous)->previous != PP_NO_ENTRY)
        group_of(groups, queues, job->previous)->time += pp_queues_after_of(queues, job);
    leave_group(groups, queues, entry, now);
}

static void clear(struct pp_groups *groups, size_t machine)
{
    struct pp_group_list *list = &groups->of_machine[machine];
    while (list->count > 0) {
        groups->waiting_jobs -= groups->pool[list->groups[0]].jobs;
        delete_group(groups, list, 0);
    }
}

/*
 * Stretches the past and the future around the present, so that each job has used the same share of
 * its limit as before. Gives false, and does nothing, if the list's clock cannot go that far.
 */
static bool stretch(struct pp_groups *groups, struct pp_group_list *list, double factor, double now)
{
    double origin = pp_stretched(list->origin, now, factor, 1);
    if (!pp_is_scale(list->scale * factor) || origin != bounded(origin))
        return false;
    list->origin = origin;
    list->scale *= factor;
    for (size_t position = 0; position < list->count; position++) {
        struct pp_group *group = &groups->pool[list->groups[position]];
        group->time *= factor;
        group->arrival = bounded(pp_stretched(group->arrival, now, factor, 1));
        group->deadline = bounded(pp_stretched(group->deadline, now, factor, 1));
    }
    return true;
}

/* The queue's jobs now take `factor` times as long. With 1, the clock may have been put back. */
static void retime(struct pp_groups *groups, const struct pp_queues *queues,
                   const struct pp_fleet *fleet, size_t machine, double factor)
{
    struct pp_group_list *list = &groups->of_machine[machine];
    if (list->count == 0)
        return;
    /* Two extreme speeds can have an infinite ratio, which a limit of 0 must survive. */
    factor = pp_min(factor, DBL_MAX);
    list->min_limit = pp_min(list->min_limit * factor, PP_MAX_STORED_TIME);
    if (factor != 1 && !pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES) &&
        stretch(groups, list, factor, fleet->now))
        return;
    reset_clock(groups, queues, list, factor);
    for (size_t position = 0; position < list->count; position++)
        recompute(groups, queues, &groups->pool[list->groups[position]], fleet->now);
}

void pp_groups_note(struct pp_groups *groups, const struct pp_queues *queues,
                    const struct pp_queue_change *change, const struct pp_fleet *fleet)
{
    if (change->event == PP_QUEUE_LEFT)
        remove_job(groups, queues, change->entry, fleet->now);
    else if (change->event == PP_QUEUE_RETIMED)
        retime(groups, queues, fleet, change->machine, change->factor);
    else if (change->event == PP_QUEUE_REMOVED)
        clear(groups, change->machine);
    /* Work without a ticket counts in the group of the waiting job that it follows. */
    else if (change->event == PP_QUEUE_JOINED &&
             change->previous != queues->of_machine[change->machine].head)
        append(group_of(groups, queues, change->previous), change->arrival->time, INFINITY,
               INFINITY);
}

static void save_group(const struct pp_queues *queues, const struct pp_group *group,
                       struct pp_writer *writer)
{
    pp_write_u32(writer, group->jobs);
    pp_write_u32(writer, group->departures);
    pp_write_double(writer, group->time);
    pp_write_double(writer, group->arrival);
    pp_write_double(writer, group->deadline);
    uint32_t entry = group->first;
    for (uint32_t i = 0; i < group->jobs; i++, entry = pp_entry(queues, entry)->next) {
        pp_write_double(writer, job_at(queues, entry)->arrival);
        pp_write_double(writer, job_at(queues, entry)->limit);
    }
}

void pp_groups_save(const struct pp_groups *groups, const struct pp_queues *queues, size_t machine,
                    struct pp_writer *writer)
{
    const struct pp_group_list *list = &groups->of_machine[machine];
    if (list->count == 0)
        return;
    pp_write_double(writer, list->min_limit);
    pp_write_double(writer, list->origin);
    pp_write_double(writer, list->scale);
    for (size_t position = 0; position < list->count; position++)
        save_group(queues, &groups->pool[list->groups[position]], writer);
}

/* Reads the group that starts at `entry`, and gives the entry after it. */
static uint32_t load_group(struct pp_groups *groups, const struct pp_queues *queues,
                           struct pp_group_list *list, uint32_t entry, struct pp_reader *reader)
{
    uint32_t number = insert_group(groups, list, list->count);
    struct pp_group *group = &groups->pool[number];
    group->first = entry;
    group->jobs = pp_read_u32(reader);
    groups->waiting_jobs += group->jobs;
    group->departures = pp_read_u32(reader);
    pp_read_require(reader, group->departures < group->jobs);
    /* Wrong times here can only open or close a place, whose start is kept within its queue. */
    group->time = pp_read_within(reader, 0, INFINITY);
    group->arrival = pp_read_within(reader, -INFINITY, INFINITY);
    group->deadline = pp_read_within(reader, -INFINITY, INFINITY);
    for (uint32_t i = 0; i < group->jobs && pp_read_require(reader, entry != PP_NO_ENTRY); i++) {
        struct pp_waiting_job *job = job_at(queues, entry);
        job->arrival = pp_read_within(reader, -PP_MAX_STORED_TIME, PP_MAX_STORED_TIME);
        job->limit = pp_read_time(reader);
        job->group = number;
        entry = pp_entry(queues, entry)->next;
    }
    return entry;
}

void pp_groups_load(struct pp_groups *groups, const struct pp_queues *queues, uint32_t first,
                    struct pp_reader *reader)
{
    if (first == PP_NO_ENTRY)
        return;
    struct pp_group_list *list = &groups->of_machine[pp_entry(queues, first)->machine];
    list->min_limit = pp_read_time(reader);
    list->origin = reader->format > 3 ? pp_read_double(reader) : 0;
    list->scale = reader->format > 3 ? pp_read_double(reader) : 1;
    pp_read_require(reader, list->origin == bounded(list->origin) && pp_is_scale(list->scale));
    /* The groups run to the end of the queue. */
    while (first != PP_NO_ENTRY && pp_read_require(reader, list->count < PP_MAX_QUEUE_GROUPS))
        first = load_group(groups, queues, list, first, reader);
}
