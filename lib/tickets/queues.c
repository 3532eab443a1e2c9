/* SPDX-License-Identifier: MIT */
/* Changes the queues, and keeps each one's end true to its jobs. queues.h has the invariants. */
#include "tickets/queues.h"

/* A sum is made anew once it falls to this share of its peak. */
#define MIN_SHARE_OF_PEAK 0x1p-10
/* Times from 1 / MAX_SCALED_TIME to this neither overflow nor lose digits at any scale. */
#define MAX_SCALED_TIME 0x1p800
/* Enough for the rounding of billions of steps, as a share of the numbers that they worked on. */
#define TOLERANCE 1e-6
/* What a time can lose on its way out of a queue's unit and back. */
#define MAX_UNDERFLOW (DBL_MIN * PP_MAX_SCALE)
/*
 * Format 1 lets the rounding of long-gone times stay in a queue, and a slower speed magnify it. Its
 * true queues can be off by this many times the longest time, which is all that can be required.
 */
#define FORMAT_1_SLACK 4

static void shift_end(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine, double end)
{
    pp_queues_publish(queues, fleet, (struct pp_queue_change){PP_QUEUE_SHIFTED, .machine = machine},
                      end);
}

static void start_head(struct pp_queues *queues, size_t machine, double start)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    queue->head_start = start;
    queue->head_end = start + pp_entry(queues, queue->head)->time;
    pp_min_tree_set(&queues->alarms, machine, queue->head_end);
}

static double end_of(const struct pp_queue *queue)
{
    return queue->head_end + pp_queue_behind_head(queue);
}

static inline void add_time(const struct pp_fleet *fleet, struct pp_sum *sum, double time)
{
    if (sum->value == 0 || pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES))
        sum->value += time;
    else
        pp_sum_add(sum, time);
}

/* Work without tickets is kept as one rounded number behind each job, and leaves as one. */
static void note_after(const struct pp_fleet *fleet, struct pp_sum *sum, double after)
{
    if (!pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES))
        pp_sum_note_rounding(sum, after);
}

static inline struct pp_sum sum_behind_head(const struct pp_queues *queues,
                                            const struct pp_fleet *fleet,
                                            const struct pp_queue *queue)
{
    const struct pp_entry *job = pp_entry(queues, queue->head);
    struct pp_sum sum = {.value = job->after / queue->scale};
    while (job->next != PP_NO_ENTRY) {
        job = pp_entry(queues, job->next);
        add_time(fleet, &sum, job->time + job->after);
        note_after(fleet, &sum, job->after > 0 ? job->time + job->after : 0);
    }
    return sum;
}

static void stretch_job(struct pp_entry *job, double old_speed, double speed)
{
    job->time = job->time * old_speed / speed;
    job->after = job->after * old_speed / speed;
}

/* Gives each waiting job its true time at a new speed, so that the scale is 1. */
static void reset_scale(const struct pp_queues *queues, struct pp_queue *queue, double old_speed,
                        double speed)
{
    for (struct pp_entry *job = pp_entry(queues, queue->head); job->next != PP_NO_ENTRY;) {
        job = pp_entry(queues, job->next);
        stretch_job(job, queue->scale, 1);
        stretch_job(job, old_speed, speed);
    }
    queue->scale = 1;
}

/* Counts more work behind the head, and gives its time in the queue's unit. */
static inline double lengthen(const struct pp_queues *queues, const struct pp_fleet *fleet,
                              struct pp_queue *queue, double time)
{
    if (PP_UNLIKELY(queue->scale != 1)) {
        if (time > 0 && !pp_within(time, 1 / MAX_SCALED_TIME, MAX_SCALED_TIME)) {
            reset_scale(queues, queue, 1, 1);
            queue->behind = sum_behind_head(queues, fleet, queue);
        }
        time /= queue->scale;
    }
    add_time(fleet, &queue->behind, time);
    return time;
}

/* Puts work without tickets right behind a job. It is in the queue's unit, and already counted. */
static void add_after(const struct pp_queues *queues, const struct pp_fleet *fleet, uint32_t entry,
                      double after)
{
    struct pp_entry *job = pp_entry(queues, entry);
    struct pp_queue *queue = &queues->of_machine[job->machine];
    double factor = entry == queue->head ? queue->scale : 1;
    job->after += after * factor;
    note_after(fleet, &queue->behind, job->after / factor);
}

/* The job just ahead of this place in a machine's queue, or PP_NO_ENTRY. */
static uint32_t ahead_of_place(const struct pp_queues *queues, size_t machine, uint32_t ahead_of)
{
    return ahead_of == PP_NO_ENTRY ? queues->of_machine[machine].tail
                                   : pp_entry(queues, ahead_of)->previous;
}

/* Links a job into its machine's queue, ahead of `next`. As the head, it runs from `start`. */
static inline void link_job(struct pp_queues *queues, uint32_t entry, uint32_t next, double start)
{
    struct pp_entry *job = pp_entry(queues, entry);
    struct pp_queue *queue = &queues->of_machine[job->machine];
    job->previous = ahead_of_place(queues, job->machine, next);
    job->next = next;
    *(next == PP_NO_ENTRY ? &queue->tail : &pp_entry(queues, next)->previous) = entry;
    if (job->previous == PP_NO_ENTRY) {
        queue->head = entry;
        queue->scale = 1;
        queue->behind = (struct pp_sum){0};
        start_head(queues, job->machine, start);
    } else {
        pp_entry(queues, job->previous)->next = entry;
    }
}

uint32_t pp_queues_add(struct pp_queues *queues, struct pp_fleet *fleet,
                       const struct pp_arrival *arrival, bool has_ticket)
{
    size_t machine = arrival->machine;
    struct pp_queue *queue = &queues->of_machine[machine];
    double start = pp_max(pp_queues_work_end(queues, fleet, machine), fleet->now);
    /* What is left of a hold stays behind the work, so that the new job does not use it up. */
    if (pp_queues_is_held(queues, machine) && queue->hold_end > start)
        queue->hold_end += arrival->time;
    uint32_t entry = PP_NO_ENTRY;
    /* The test spares callers without tickets a cache miss. */
    uint32_t previous =
        queues->tickets > 0 ? ahead_of_place(queues, machine, arrival->ahead_of) : PP_NO_ENTRY;
    if (has_ticket) {
        entry = pp_queues_open_entry(queues, arrival);
        if (previous != PP_NO_ENTRY)
            pp_entry(queues, entry)->time = lengthen(queues, fleet, queue, arrival->time);
        link_job(queues, entry, arrival->ahead_of, start);
    } else if (previous != PP_NO_ENTRY) {
        add_after(queues, fleet, previous, lengthen(queues, fleet, queue, arrival->time));
    }
    pp_queues_publish(
        queues, fleet,
        (struct pp_queue_change){PP_QUEUE_JOINED, machine, entry, previous, arrival, 1},
        start + arrival->time);
    return entry;
}

/* The declared work of a job that has yet to run, or 0 if its machine is not active. */
static double size_left(const struct pp_queue *queue, const struct pp_fleet *fleet,
                        const struct pp_entry *job)
{
    const struct pp_machine *machine = &fleet->machines[job->machine];
    if (machine->state != PP_MACHINE_ACTIVE)
        return 0;
    if (job->previous != PP_NO_ENTRY)
        return job->size;
    double time_run = pp_load_of(fleet->now, queue->head_start);
    return job->size - pp_min(time_run * machine->speed, job->size);
}

static void unlink_job(struct pp_queues *queues, const struct pp_entry *job)
{
    struct pp_queue *queue = &queues->of_machine[job->machine];
    *(job->previous == PP_NO_ENTRY ? &queue->head : &pp_entry(queues, job->previous)->next) =
        job->next;
    *(job->next == PP_NO_ENTRY ? &queue->tail : &pp_entry(queues, job->next)->previous) =
        job->previous;
}

/*
 * Subtracts a job's time and some work without tickets while that is safe. It adds up anew when
 * little is left beside the sum's error, so that no residue stays.
 */
static void shorten(const struct pp_queues *queues, const struct pp_fleet *fleet,
                    struct pp_queue *queue, double time, double after)
{
    if (queue->head == queue->tail) {
        queue->behind = sum_behind_head(queues, fleet, queue);
        return;
    }
    struct pp_sum *behind = &queue->behind;
    double before = behind->value;
    time += after;
    if (pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES))
        pp_sum_note_rounding(behind, before);
    else if (after > 0)
        pp_sum_note_rounding(behind, time);
    add_time(fleet, behind, -time);
    double least = pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS) ? before * 0x1p-20
                                                               : behind->peak * MIN_SHARE_OF_PEAK;
    if (behind->value < least)
        queue->behind = sum_behind_head(queues, fleet, queue);
}

/*
 * The machine gave `time` to a later job, and so not to its head. A head that is overdue even so
 * has been passed over, and is not running late.
 */
static void postpone_head(struct pp_queues *queues, size_t machine, double now, double time)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    if (queue->head_start >= now)
        return;
    double start = pp_min(queue->head_start + time, now);
    start_head(queues, machine, start + pp_entry(queues, queue->head)->time > now ? start : now);
}

/* Gives the queue's new end. `job` has just left it. */
__attribute__((always_inline)) static inline double close_up(struct pp_queues *queues,
                                                             const struct pp_fleet *fleet,
                                                             const struct pp_entry *job,
                                                             bool has_run)
{
    struct pp_queue *queue = &queues->of_machine[job->machine];
    double now = fleet->now;
    if (job->previous != PP_NO_ENTRY) {
        if (job->after > 0)
            add_after(queues, fleet, job->previous, job->after);
        shorten(queues, fleet, queue, job->time, 0);
        if (has_run && !pp_follows(fleet->rules, PP_OLD_OVERTAKEN_IS_LATE))
            postpone_head(queues, job->machine, now, pp_queues_time_of(queues, job));
    } else {
        double start = (has_run ? now : pp_max(now, queue->head_start)) + job->after;
        if (queue->head == PP_NO_ENTRY) {
            pp_min_tree_set(&queues->alarms, job->machine, INFINITY);
            return start;
        }
        struct pp_entry *head = pp_entry(queues, queue->head);
        double time = head->time;
        note_after(fleet, &queue->behind, head->after);
        stretch_job(head, queue->scale, 1);
        start_head(queues, job->machine, start);
        shorten(queues, fleet, queue, time, job->after / queue->scale);
    }
    return end_of(queue);
}

/* Takes a job out of the queue of a machine that is not removed. Its entry stays as it is. */
__attribute__((always_inline)) static inline void
take_out(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry, bool has_run)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    unlink_job(queues, job);
    double end = close_up(queues, fleet, job, has_run);
    pp_queues_publish(
        queues, fleet,
        (struct pp_queue_change){PP_QUEUE_LEFT, .machine = job->machine, .entry = entry}, end);
}

void pp_queues_move(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                    size_t machine)
{
    struct pp_entry *job = pp_entry(queues, entry);
    take_out(queues, fleet, entry, false);
    job->machine = (unsigned)machine;
    job->time = job->size / fleet->machines[machine].speed;
    job->after = 0;
    link_job(queues, entry, PP_NO_ENTRY, fleet->now);
    shift_end(queues, fleet, machine, fleet->now + job->time);
}

double pp_queues_drop(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                      bool has_run)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    double size = 0;
    if (pp_queues_is_stranded(queues, fleet, entry)) {
        if (!pp_queues_is_orphan(queues, entry))
            unlink_job(queues, job);
        queues->stranded--;
    } else {
        size = size_left(&queues->of_machine[job->machine], fleet, job);
        take_out(queues, fleet, entry, has_run);
    }
    pp_queues_close_entry(queues, entry);
    return size;
}

/* Without the floor, a job that is barely late would be looked at on every tick. */
static double extension_of(const struct pp_queues *queues, const struct pp_queue *queue, double now)
{
    double time = pp_entry(queues, queue->head)->time;
    return pp_max(now - (queue->head_start + time), time * PP_MIN_EXTENSION);
}

static void extend_head(struct pp_queues *queues, size_t machine, double now)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    double extension = extension_of(queues, queue, now);
    queue->head_end = now + extension;
    /* Looking again halfway there keeps the machine from ever seeming nearly idle. */
    pp_min_tree_set(&queues->alarms, machine, now + extension / 2);
}

void pp_queues_extend_late(struct pp_queues *queues, struct pp_fleet *fleet)
{
    while (pp_queues_have_late(queues, fleet->now)) {
        size_t machine = pp_min_tree_first(&queues->alarms, pp_min_tree_least(&queues->alarms));
        const struct pp_queue *queue = &queues->of_machine[machine];
        extend_head(queues, machine, fleet->now);
        shift_end(queues, fleet, machine, end_of(queue));
    }
}

/* Starts the head at `start`, after the queue's jobs have come to take `factor` times as long. */
static void retime(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine, double start,
                   double factor)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    start_head(queues, machine, start);
    if (queue->head_end < fleet->now)
        extend_head(queues, machine, fleet->now);
    pp_queues_publish(
        queues, fleet,
        (struct pp_queue_change){PP_QUEUE_RETIMED, .machine = machine, .factor = factor},
        end_of(queue));
}

void pp_queues_insert(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                      double start)
{
    struct pp_entry *job = pp_entry(queues, entry);
    size_t machine = job->machine;
    struct pp_queue *queue = &queues->of_machine[machine];
    bool is_removed = fleet->machines[machine].state == PP_MACHINE_REMOVED;
    double end = pp_max(pp_queues_work_end(queues, fleet, machine), fleet->now);
    double time = is_removed ? 0 : job->size / fleet->machines[machine].speed;
    job->time = queue->head == PP_NO_ENTRY ? time : lengthen(queues, fleet, queue, time);
    job->after = job->shared_before = 0;
    link_job(queues, entry, PP_NO_ENTRY, job->is_started ? start : end);
    if (is_removed) {
        queues->stranded++;
        pp_min_tree_set(&queues->alarms, machine, INFINITY);
    } else if (job->is_started) {
        queue->behind.value = job->after = pp_load_of(end, pp_max(queue->head_end, fleet->now));
        retime(queues, fleet, machine, start, 1);
    } else {
        shift_end(queues, fleet, machine, end + time);
    }
}

uint32_t pp_queues_give_up(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    uint32_t head = queue->head;
    double end = pp_max(queue->head_start, fleet->now);
    for (uint32_t entry = head; entry != PP_NO_ENTRY; entry = pp_entry(queues, entry)->next)
        end += pp_queues_after_of(queues, pp_entry(queues, entry));
    queue->head = queue->tail = PP_NO_ENTRY;
    pp_min_tree_set(&queues->alarms, machine, INFINITY);
    shift_end(queues, fleet, machine, pp_min(end, PP_MAX_TIME));
    return head;
}

void pp_queues_set_start(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         double start)
{
    if (queues->of_machine[machine].head == PP_NO_ENTRY)
        shift_end(queues, fleet, machine, start);
    else
        retime(queues, fleet, machine, start, 1);
}

void pp_queues_recompute(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    queue->behind = sum_behind_head(queues, fleet, queue);
    retime(queues, fleet, machine, queue->head_start, 1);
}

void pp_queues_hold(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                    double work_end, double hold_end)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    queues->held += !queue->is_held;
    queue->is_held = true;
    queue->hold_end = hold_end;
    shift_end(queues, fleet, machine, work_end);
}

void pp_queues_end_hold(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    PP_ASSERT(queue->is_held);
    queues->held--;
    queue->is_held = false;
    shift_end(queues, fleet, machine, queue->work_end);
}

size_t pp_queues_list(const struct pp_queues *queues, size_t machine, uint64_t *tickets,
                      double *sizes)
{
    size_t count = 0;
    uint32_t entry = queues->of_machine[machine].head;
    for (; entry != PP_NO_ENTRY; entry = pp_entry(queues, entry)->next, count++) {
        if (tickets)
            tickets[count] = pp_queues_ticket(queues, entry);
        if (sizes)
            sizes[count] = pp_entry(queues, entry)->size;
    }
    return count;
}

void pp_queues_set_state(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         pp_machine_state state)
{
    pp_fleet_set_state(fleet, machine, state);
    if (state != PP_MACHINE_REMOVED) {
        shift_end(queues, fleet, machine, pp_queues_work_end(queues, fleet, machine));
        return;
    }
    queues->stranded += pp_queues_list(queues, machine, NULL, NULL);
    pp_min_tree_set(&queues->alarms, machine, INFINITY);
    pp_queues_publish(queues, fleet, (struct pp_queue_change){PP_QUEUE_REMOVED, .machine = machine},
                      0);
}

void pp_queues_orphan(struct pp_queues *queues, size_t machine)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    for (uint32_t entry = queue->head; entry != PP_NO_ENTRY;
         entry = pp_entry(queues, entry)->next) {
        pp_entry(queues, entry)->previous = entry;
        pp_queues_drop_requirement(queues, pp_entry(queues, entry));
    }
    queue->head = queue->tail = PP_NO_ENTRY;
}

/* How far the times of a queue of format 1 are from adding up to `end`. */
static double mismatch(const struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine,
                       double end)
{
    double now = fleet->now;
    const struct pp_queue *queue = &queues->of_machine[machine];
    double due = queue->head_start + pp_entry(queues, queue->head)->time;
    double latest = due < now ? now + extension_of(queues, queue, now) : due;
    return pp_load_of(due, pp_min_tree_values(&queues->alarms)[machine]) +
           pp_load_of(queue->head_end, latest) +
           fabs(sum_behind_head(queues, fleet, queue).value - queue->behind.value) +
           fabs(end_of(queue) - end);
}

static bool head_adds_up(const struct pp_queues *queues, size_t machine, double now)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double due = queue->head_start + pp_entry(queues, queue->head)->time;
    if (due < now)
        return queue->head_end <= now + extension_of(queues, queue, now);
    return queue->head_end == due && pp_min_tree_values(&queues->alarms)[machine] == due;
}

static double error_behind_head(const struct pp_queues *queues, const struct pp_queue *queue)
{
    struct pp_exact_sum error = {{0}};
    const struct pp_entry *job = pp_entry(queues, queue->head);
    pp_exact_sum_add(&error, -queue->behind.value);
    pp_exact_sum_add(&error, -queue->behind.rest);
    pp_exact_sum_add(&error, job->after / queue->scale);
    while (job->next != PP_NO_ENTRY) {
        job = pp_entry(queues, job->next);
        pp_exact_sum_add(&error, job->time);
        pp_exact_sum_add(&error, job->after);
    }
    return fabs(pp_exact_sum_value(&error));
}

bool pp_queues_add_up(const struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double end = pp_queues_work_end(queues, fleet, machine);
    if (queue->head == PP_NO_ENTRY || fleet->machines[machine].state == PP_MACHINE_REMOVED)
        return true;
    /* Whatever end is worked out from these later must fit a snapshot. */
    struct pp_sum sum = sum_behind_head(queues, fleet, queue);
    double total = pp_entry(queues, queue->head)->time + sum.value * queue->scale;
    if (!(total <= 10 * PP_MAX_TIME && sum.value <= 10 * PP_MAX_TIME) ||
        !pp_within(queue->head_start, -2 * PP_MAX_TIME, 20 * PP_MAX_TIME - total))
        return false;
    if (pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS))
        return mismatch(queues, fleet, machine, end) <= FORMAT_1_SLACK * PP_MAX_TIME;
    const struct pp_sum *behind = &queue->behind;
    bool is_close =
        pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES)
            ? fabs(sum.value - behind->value) <= TOLERANCE * pp_max(behind->peak, behind->value)
            : error_behind_head(queues, queue) <= TOLERANCE * behind->peak + MAX_UNDERFLOW;
    return is_close && head_adds_up(queues, machine, fleet->now) &&
           behind->value + MAX_UNDERFLOW >= behind->peak * MIN_SHARE_OF_PEAK &&
           fabs(end_of(queue) - end) <= TOLERANCE * end;
}

bool pp_queues_can_rescale(const struct pp_queues *queues, const struct pp_fleet *fleet,
                           size_t machine, double speed)
{
    double end = pp_queues_work_end(queues, fleet, machine);
    const struct pp_queue *queue = &queues->of_machine[machine];
    double old_speed = fleet->machines[machine].speed;
    double span = pp_load_of(end, fleet->now);
    if (queue->head != PP_NO_ENTRY) {
        double behind = pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES)
                            ? sum_behind_head(queues, fleet, queue).value
                            : pp_queue_behind_head(queue);
        /* The end does not show the head's past, nor times that were lost in its rounding. */
        span = pp_max(pp_max(span, fleet->now - queue->head_start),
                      pp_max(pp_entry(queues, queue->head)->time, behind));
        if (pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS))
            span = pp_max(span, mismatch(queues, fleet, machine, end) / FORMAT_1_SLACK);
    }
    return fleet->now + span * old_speed / speed <= PP_MAX_TIME;
}

void pp_queues_rescale(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                       double speed, bool is_correction)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    double old_speed = fleet->machines[machine].speed;
    if (speed == old_speed && !pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES))
        return;
    double now = fleet->now;
    double end = pp_queues_work_end(queues, fleet, machine);
    end = end > now ? pp_stretched(end, now, old_speed, speed) : end;
    if (queue->head == PP_NO_ENTRY) {
        shift_end(queues, fleet, machine, end);
        return;
    }
    struct pp_entry *head = pp_entry(queues, queue->head);
    double scale = queue->scale * (old_speed / speed);
    if (pp_is_scale(scale) && !pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES)) {
        stretch_job(head, old_speed / speed, 1);
        queue->scale = scale;
        note_after(fleet, &queue->behind, head->after / scale);
    } else {
        stretch_job(head, old_speed, speed);
        reset_scale(queues, queue, old_speed, speed);
        if (!pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS))
            queue->behind = sum_behind_head(queues, fleet, queue);
    }
    if (!is_correction || queue->head_start > now)
        queue->head_start = pp_stretched(queue->head_start, now, old_speed, speed);
    if (!pp_follows(fleet->rules, PP_OLD_QUEUE_SUMS)) {
        retime(queues, fleet, machine, queue->head_start, old_speed / speed);
        return;
    }
    double alarm = pp_min_tree_values(&queues->alarms)[machine];
    pp_min_tree_set(&queues->alarms, machine, pp_stretched(alarm, now, old_speed, speed));
    queue->head_end = pp_stretched(queue->head_end, now, old_speed, speed);
    queue->behind.value = queue->behind.value * old_speed / speed;
    shift_end(queues, fleet, machine, end);
}
