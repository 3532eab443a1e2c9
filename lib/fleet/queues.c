/* SPDX-License-Identifier: MIT */
/* Adds and drops tickets, and keeps each queue's end true to them. */
#include "fleet/queues.h"

#include "base/memory.h"

#define EPOCH_SERIAL_BITS 21
/* A sum is made anew once it falls to this share of its peak. */
#define MIN_SHARE_OF_PEAK 0x1p-10
/* Enough for the rounding of billions of steps, as a share of the numbers that they worked on. */
#define TOLERANCE 1e-6
/*
 * Format 1 lets the rounding of long-gone times stay in a queue, and a slower speed magnify it. Its
 * true queues can be off by this many times the longest time, which is all that can be required.
 */
#define FORMAT_1_SLACK 4

static bool reserve_groups(struct pp_queues *queues)
{
    return !queues->groups || pp_groups_reserve(queues->groups, queues->allocator,
                                                queues->machine_capacity, queues->slot_capacity);
}

struct pp_groups *pp_queues_new_groups(const struct pp_queues *queues)
{
    struct pp_groups *groups = pp_groups_new(queues->allocator);
    if (groups && pp_groups_reserve(groups, queues->allocator, queues->machine_capacity,
                                    queues->slot_capacity))
        return groups;
    pp_groups_free(groups);
    return NULL;
}

bool pp_queues_reserve_machines(struct pp_queues *queues, size_t machines)
{
    if (machines <= queues->machine_capacity)
        return reserve_groups(queues);
    size_t capacity = pp_array_grown(queues->machine_capacity, machines);
    if (!pp_array_resize(queues->allocator, &queues->of_machine, capacity,
                         sizeof *queues->of_machine) ||
        !pp_min_tree_resize(queues->allocator, &queues->alarms, capacity))
        return false;
    queues->machine_capacity = capacity;
    return reserve_groups(queues);
}

bool pp_queues_reserve_slot(struct pp_queues *queues)
{
    return queues->slot_count < (queues->epoch ? PP_MAX_EPOCH_SLOTS : PP_MAX_SLOTS) &&
           pp_array_reserve(queues->allocator, &queues->slots, &queues->slot_capacity,
                            queues->slot_count + 1, sizeof *queues->slots) &&
           reserve_groups(queues);
}

void pp_queues_add_machine(struct pp_queues *queues)
{
    queues->of_machine[queues->alarms.count] =
        (struct pp_queue){.head = PP_NO_SLOT, .tail = PP_NO_SLOT};
    pp_min_tree_push(&queues->alarms, INFINITY);
}

pp_status pp_queues_init(struct pp_queues *queues, const struct pp_fleet *fleet)
{
    queues->allocator = fleet->allocator;
    queues->first_free = PP_NO_SLOT;
    if (!pp_queues_reserve_machines(queues, fleet->count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < fleet->count; i++)
        pp_queues_add_machine(queues);
    return PP_OK;
}

void pp_queues_release(struct pp_queues *queues)
{
    pp_free(queues->of_machine);
    pp_free(queues->alarms.nodes);
    pp_free(queues->slots);
    pp_groups_free(queues->groups);
}

static void start_head(struct pp_queues *queues, size_t machine, double start)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    queue->head_start = start;
    queue->head_end = start + queues->slots[queue->head].time;
    pp_min_tree_set(&queues->alarms, machine, queue->head_end);
}

static uint32_t take_slot(struct pp_queues *queues)
{
    uint32_t slot = queues->first_free;
    if (slot == PP_NO_SLOT)
        return (uint32_t)queues->slot_count++;
    queues->first_free = queues->slots[slot].next;
    return slot;
}

static void number_job(struct pp_queues *queues, struct pp_slot *job)
{
    queues->last_serial = queues->last_serial == UINT32_MAX ? 1 : queues->last_serial + 1;
    job->serial = queues->last_serial;
    if (queues->epoch == 0)
        return;
    job->mark = PP_EPOCH_MARK | (unsigned)(queues->epoch % PP_EPOCH_MARK);
    job->serial = (uint32_t)(queues->epoch / PP_EPOCH_MARK) << EPOCH_SERIAL_BITS |
                  (1 + job->serial % ((1U << EPOCH_SERIAL_BITS) - 1));
}

/* Links a job in at the back of its machine's queue. If that is empty, it runs from `start`. */
static void link_at_back(struct pp_queues *queues, uint32_t slot, double start)
{
    struct pp_slot *job = &queues->slots[slot];
    struct pp_queue *queue = &queues->of_machine[job->machine];
    job->previous = queue->tail;
    job->next = PP_NO_SLOT;
    if (queue->head == PP_NO_SLOT) {
        queue->head = slot;
        queue->behind_head = queue->peak = 0;
        start_head(queues, job->machine, start);
    } else {
        queues->slots[queue->tail].next = slot;
        queue->behind_head += job->time;
    }
    queue->tail = slot;
}

uint64_t pp_queues_push(struct pp_queues *queues, size_t machine, double start, double size,
                        double time, bool can_move)
{
    uint32_t slot = take_slot(queues);
    queues->slots[slot] = (struct pp_slot){
        .size = size, .time = time, .machine = (unsigned)machine, .can_move = can_move};
    number_job(queues, &queues->slots[slot]);
    link_at_back(queues, slot, start);
    queues->tickets++;
    return pp_queues_ticket(queues, slot);
}

void pp_queues_insert_unticketed(struct pp_queues *queues, size_t machine, uint32_t ahead_of,
                                 double time)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    uint32_t previous = ahead_of == PP_NO_SLOT ? queue->tail : queues->slots[ahead_of].previous;
    queues->slots[previous].after += time;
    queue->behind_head += time;
    if (queues->groups && previous != queue->head)
        pp_groups_add_unticketed(queues->groups, previous, time);
}

/* The declared work of a job that has yet to run, or 0 if its machine is not active. */
static double size_left(const struct pp_queue *queue, const struct pp_fleet *fleet,
                        const struct pp_slot *job)
{
    const struct pp_machine *machine = &fleet->machines[job->machine];
    if (machine->state != PP_MACHINE_ACTIVE)
        return 0;
    if (job->previous != PP_NO_SLOT)
        return job->size;
    double time_run = pp_load_of(fleet->now, queue->head_start);
    return job->size - pp_min(time_run * machine->speed, job->size);
}

static void unlink_job(struct pp_queues *queues, const struct pp_slot *job)
{
    struct pp_queue *queue = &queues->of_machine[job->machine];
    *(job->previous == PP_NO_SLOT ? &queue->head : &queues->slots[job->previous].next) = job->next;
    *(job->next == PP_NO_SLOT ? &queue->tail : &queues->slots[job->next].previous) = job->previous;
}

void pp_queues_put_ahead(struct pp_queues *queues, uint32_t slot, uint32_t ahead_of)
{
    struct pp_slot *job = &queues->slots[slot];
    unlink_job(queues, job);
    job->previous = queues->slots[ahead_of].previous;
    job->next = ahead_of;
    queues->slots[job->previous].next = slot;
    queues->slots[ahead_of].previous = slot;
}

static void free_slot(struct pp_queues *queues, uint32_t slot)
{
    queues->slots[slot].serial = 0;
    queues->slots[slot].next = queues->first_free;
    queues->first_free = slot;
    queues->tickets--;
}

static double sum_behind_head(const struct pp_queues *queues, const struct pp_queue *queue)
{
    const struct pp_slot *job = &queues->slots[queue->head];
    double sum = job->after;
    while (job->next != PP_NO_SLOT) {
        job = &queues->slots[job->next];
        sum += job->time + job->after;
    }
    return sum;
}

static void add_up_anew(const struct pp_queues *queues, struct pp_queue *queue)
{
    queue->behind_head = sum_behind_head(queues, queue);
    queue->peak = 0;
}

/* Subtracts while that is safe, and adds up anew when little is left, so that no residue stays. */
static void shorten(const struct pp_queues *queues, const struct pp_fleet *fleet,
                    struct pp_queue *queue, double time)
{
    queue->peak = pp_max(queue->peak, queue->behind_head);
    double least = pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS) ? queue->behind_head * 0x1p-20
                                                               : queue->peak * MIN_SHARE_OF_PEAK;
    if (queue->head != queue->tail && queue->behind_head - time >= least)
        queue->behind_head -= time;
    else
        add_up_anew(queues, queue);
}

/*
 * The machine gave `time` to a later job, and so not to its head. A head that is overdue even so
 * has been passed over, and is not running late.
 */
static void overtake_head(struct pp_queues *queues, size_t machine, double now, double time)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    if (queue->head_start >= now)
        return;
    double start = pp_min(queue->head_start + time, now);
    start_head(queues, machine, start + queues->slots[queue->head].time > now ? start : now);
}

/* Gives the queue's new end. `job` has just left it. */
static double close_up(struct pp_queues *queues, const struct pp_fleet *fleet,
                       const struct pp_slot *job, bool has_run)
{
    struct pp_queue *queue = &queues->of_machine[job->machine];
    double now = fleet->now;
    if (job->previous != PP_NO_SLOT) {
        queues->slots[job->previous].after += job->after;
        shorten(queues, fleet, queue, job->time);
        if (has_run && !pp_follows(fleet->rules, PP_OLD_OVERTAKEN_IS_LATE))
            overtake_head(queues, job->machine, now, job->time);
    } else {
        double start = (has_run ? now : pp_max(now, queue->head_start)) + job->after;
        if (queue->head == PP_NO_SLOT) {
            pp_min_tree_set(&queues->alarms, job->machine, INFINITY);
            return start;
        }
        start_head(queues, job->machine, start);
        shorten(queues, fleet, queue, job->after + queues->slots[queue->head].time);
    }
    return queue->head_end + queue->behind_head;
}

/* Takes a job out of the queue of a machine that is not removed. Its slot stays as it is. */
static void take_out(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t slot, bool has_run)
{
    const struct pp_slot *job = &queues->slots[slot];
    unlink_job(queues, job);
    pp_fleet_set_end(fleet, job->machine, close_up(queues, fleet, job, has_run));
    if (queues->groups)
        pp_groups_remove(queues->groups, queues->slots, slot, fleet->now);
}

void pp_queues_move(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t slot, size_t machine)
{
    struct pp_slot *job = &queues->slots[slot];
    take_out(queues, fleet, slot, false);
    job->machine = (unsigned)machine;
    job->time = job->size / fleet->machines[machine].speed;
    job->after = 0;
    link_at_back(queues, slot, fleet->now);
    pp_fleet_set_end(fleet, machine, fleet->now + job->time);
}

double pp_queues_drop(struct pp_queues *queues, struct pp_fleet *fleet, uint64_t ticket,
                      bool has_run)
{
    uint32_t slot = pp_ticket_slot(ticket);
    const struct pp_slot *job = &queues->slots[slot];
    double size = 0;
    if (pp_queues_is_stranded(queues, fleet, slot)) {
        if (!pp_queues_is_orphan(queues, slot))
            unlink_job(queues, job);
        queues->stranded--;
    } else {
        size = size_left(&queues->of_machine[job->machine], fleet, job);
        take_out(queues, fleet, slot, has_run);
    }
    free_slot(queues, slot);
    return size;
}

/* Without the floor, a job that is barely late would be looked at on every tick. */
static double extension_of(const struct pp_queues *queues, const struct pp_queue *queue, double now)
{
    double time = queues->slots[queue->head].time;
    return pp_max(now - (queue->head_start + time), time / 8);
}

void pp_queues_extend_late(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    double extension = extension_of(queues, queue, fleet->now);
    queue->head_end = fleet->now + extension;
    /* Looking again halfway there keeps the machine from ever seeming nearly idle. */
    pp_min_tree_set(&queues->alarms, machine, fleet->now + extension / 2);
    pp_fleet_set_end(fleet, machine, queue->head_end + queue->behind_head);
}

void pp_queues_set_start(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         double start)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    start_head(queues, machine, start);
    if (queues->groups)
        pp_groups_recompute(queues->groups, queues->slots, machine, fleet->now);
    if (queue->head_end < fleet->now)
        pp_queues_extend_late(queues, fleet, machine);
    else
        pp_fleet_set_end(fleet, machine, queue->head_end + queue->behind_head);
}

void pp_queues_recompute(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    add_up_anew(queues, queue);
    pp_queues_set_start(queues, fleet, machine, queue->head_start);
}

size_t pp_queues_list(const struct pp_queues *queues, size_t machine, uint64_t *tickets,
                      double *sizes)
{
    size_t count = 0;
    uint32_t slot = queues->of_machine[machine].head;
    for (; slot != PP_NO_SLOT; slot = queues->slots[slot].next, count++) {
        if (tickets)
            tickets[count] = pp_queues_ticket(queues, slot);
        if (sizes)
            sizes[count] = queues->slots[slot].size;
    }
    return count;
}

void pp_queues_start_groups(struct pp_queues *queues, const struct pp_fleet *fleet,
                            struct pp_groups *groups, double factor)
{
    queues->groups = groups;
    for (size_t machine = 0; machine < fleet->count; machine++) {
        double flow = pp_load_of(queues->of_machine[machine].head_end, fleet->now);
        uint32_t slot = pp_queues_first_waiting(queues, fleet, machine);
        for (; slot != PP_NO_SLOT; slot = queues->slots[slot].next) {
            flow += queues->slots[queues->slots[slot].previous].after + queues->slots[slot].time;
            pp_groups_add(groups, queues->slots, slot, fleet->now, factor * flow);
        }
    }
}

void pp_queues_strand(struct pp_queues *queues, size_t machine)
{
    queues->stranded += pp_queues_list(queues, machine, NULL, NULL);
    pp_min_tree_set(&queues->alarms, machine, INFINITY);
    if (queues->groups)
        pp_groups_clear(queues->groups, machine);
}

void pp_queues_orphan(struct pp_queues *queues, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    for (uint32_t slot = queue->head; slot != PP_NO_SLOT; slot = queues->slots[slot].next)
        queues->slots[slot].previous = slot;
    queue->head = queue->tail = PP_NO_SLOT;
}

/* How far the times of a queue of format 1 are from adding up to `end`. */
static double mismatch(const struct pp_queues *queues, size_t machine, double now, double end)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double due = queue->head_start + queues->slots[queue->head].time;
    double latest = due < now ? now + extension_of(queues, queue, now) : due;
    return pp_load_of(due, pp_min_tree_values(&queues->alarms)[machine]) +
           pp_load_of(queue->head_end, latest) +
           fabs(sum_behind_head(queues, queue) - queue->behind_head) +
           fabs(queue->head_end + queue->behind_head - end);
}

static bool head_adds_up(const struct pp_queues *queues, size_t machine, double now)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double due = queue->head_start + queues->slots[queue->head].time;
    if (due < now)
        return queue->head_end <= now + extension_of(queues, queue, now);
    return queue->head_end == due && pp_min_tree_values(&queues->alarms)[machine] == due;
}

bool pp_queues_add_up(const struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine,
                      double end)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    if (queue->head == PP_NO_SLOT || fleet->machines[machine].state == PP_MACHINE_REMOVED)
        return true;
    /* Whatever end is worked out from these later must fit a snapshot. */
    double sum = sum_behind_head(queues, queue);
    double total = queues->slots[queue->head].time + sum;
    if (total > 10 * PP_MAX_TIME ||
        !pp_within(queue->head_start, -2 * PP_MAX_TIME, 20 * PP_MAX_TIME - total))
        return false;
    if (pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS))
        return mismatch(queues, machine, fleet->now, end) <= FORMAT_1_SLACK * PP_MAX_TIME;
    double behind = queue->behind_head;
    return head_adds_up(queues, machine, fleet->now) && behind >= queue->peak * MIN_SHARE_OF_PEAK &&
           fabs(sum - behind) <= TOLERANCE * pp_max(queue->peak, behind) &&
           fabs(queue->head_end + behind - end) <= TOLERANCE * end;
}

bool pp_queues_can_rescale(const struct pp_queues *queues, const struct pp_fleet *fleet,
                           size_t machine, double end, double speed)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double old_speed = fleet->machines[machine].speed;
    double span = pp_load_of(end, fleet->now);
    if (queue->head != PP_NO_SLOT) {
        /* The end does not show the head's past, nor times that were lost in its rounding. */
        span = pp_max(pp_max(span, fleet->now - queue->head_start),
                      pp_max(queues->slots[queue->head].time, sum_behind_head(queues, queue)));
        if (pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS))
            span = pp_max(span, mismatch(queues, machine, fleet->now, end) / FORMAT_1_SLACK);
    }
    return fleet->now + span * old_speed / speed <= PP_MAX_TIME;
}

/* Where a moment lands when the machine's past and future are both stretched around the present. */
static double stretched(double moment, double now, double old_speed, double speed)
{
    return now + (moment - now) * old_speed / speed;
}

void pp_queues_rescale(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                       double speed, bool is_correction)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    double old_speed = fleet->machines[machine].speed;
    double now = fleet->now;
    double end = pp_fleet_end(fleet, machine);
    if (end > now)
        pp_fleet_set_end(fleet, machine, stretched(end, now, old_speed, speed));
    if (queue->head == PP_NO_SLOT)
        return;
    for (uint32_t slot = queue->head; slot != PP_NO_SLOT; slot = queues->slots[slot].next) {
        queues->slots[slot].time = queues->slots[slot].time * old_speed / speed;
        queues->slots[slot].after = queues->slots[slot].after * old_speed / speed;
    }
    if (queues->groups)
        pp_groups_scale_limits(queues->groups, queues->slots, machine, old_speed / speed);
    if (!is_correction || queue->head_start > now)
        queue->head_start = stretched(queue->head_start, now, old_speed, speed);
    if (!pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS)) {
        pp_queues_recompute(queues, fleet, machine);
        return;
    }
    double alarm = pp_min_tree_values(&queues->alarms)[machine];
    pp_min_tree_set(&queues->alarms, machine, stretched(alarm, now, old_speed, speed));
    queue->head_end = stretched(queue->head_end, now, old_speed, speed);
    queue->behind_head = queue->behind_head * old_speed / speed;
}
