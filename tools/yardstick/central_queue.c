/* SPDX-License-Identifier: MIT */
/*
 * One central queue, in a choice of orders. Waiting jobs stand in *lines*: one for all, one for
 * each tenant, or one for each priority. The next job is the first of the first line, and takes the
 * fastest machine that has room for it, and of those the fullest. No job is interrupted.
 *
 * A job that fits nowhere is passed over. Where machines have slots, the first such job reserves
 * the machine that is expected to have room for it soonest. Later jobs start there only if they are
 * not expected to delay it (EASY backfilling).
 *
 * Without slots, no waiting job can run on a free machine between events.
 */
#include "common/containers.h"
#include "common/message.h"
#include "yardstick/learner.h"
#include "yardstick/machine_tree.h"

#include <math.h>
#include <stdlib.h>

/* Backfilling passes over at most this many jobs at a time, as real schedulers have a limit too. */
enum {
    BACKFILL_DEPTH = 1000
};

struct line {
    struct buffer jobs; /* a heap */
    double received;    /* work: as expected for the running jobs, and real for the ended ones */
};

struct reservation {
    size_t machine; /* or NO_MACHINE */
    double time;
    size_t spare_slots; /* that the job will leave free then */
};

struct central_queue {
    const struct problem *problem;
    const struct assignment *result;
    struct queue_order order;
    struct learner learner;    /* open if jobs have kinds */
    struct machine_tree *tree; /* a machine's load is 1 while it is full, and otherwise 0 */
    size_t *free_slots;        /* of each machine */
    size_t all_free_slots;
    double *expected_sizes; /* of each job, as of its arrival */
    double *expected_ends;  /* of each job that has started */
    struct buffer endings;  /* a heap of the running jobs: their end, machine and number */
    struct line *lines;
    size_t line_count;
    struct buffer line_order; /* a heap of the lines' entries, some of them out of date */
    double level; /* the most that a line had received when it was served. Idle lines rise to it. */
    /*
     * With one line and no slots, a job that lists its machines waits in a heap for each of those,
     * so that it is never passed over. Some jobs in them may have started since.
     */
    struct buffer *waiting_for;
    struct buffer freed;  /* the machines whose jobs ended at `now` */
    struct buffer passed; /* the entries of the jobs that are being passed over */
    size_t started;
    double now;
};

/* The order of jobs */

static struct line *line_of(const struct central_queue *queue, size_t job)
{
    const struct problem *problem = queue->problem;

    if (queue->order.lines == LINE_FOR_EACH_TENANT && problem->tenants)
        return &queue->lines[problem->tenants[job]];
    return &queue->lines[queue->order.lines == URGENT_LINE_FIRST && problem->weights &&
                         problem->weights[job] > 1];
}

static struct heap_entry job_entry(const struct central_queue *queue, size_t job)
{
    return (struct heap_entry){.key = queue->order.shortest_first ? queue->expected_sizes[job] : 0,
                               .index = job};
}

/* The line must have a job. Where sizes set the order, that job counts as received already. */
static struct heap_entry line_entry(const struct central_queue *queue, const struct line *line)
{
    const struct heap_entry *first = heap_first(&line->jobs);
    size_t number = (size_t)(line - queue->lines);
    double key =
        line->received + first->key * (double)problem_width(queue->problem, (size_t)first->index);

    return (struct heap_entry){queue->order.lines == URGENT_LINE_FIRST ? -(double)number : key,
                               first->index, number};
}

/* Call it after each change of a line's first job or of what it has received. */
static void rank_line(struct central_queue *queue, const struct line *line)
{
    if (queue->line_count > 1 && heap_first(&line->jobs))
        heap_add(&queue->line_order, line_entry(queue, line));
}

static void add_to_line(struct central_queue *queue, struct heap_entry entry)
{
    struct line *line = line_of(queue, (size_t)entry.index);

    heap_add(&line->jobs, entry);
    if (heap_first(&line->jobs)->index == entry.index)
        rank_line(queue, line);
}

/* Gives a line with no job if no job waits in any. */
static struct line *first_line(struct central_queue *queue)
{
    const struct heap_entry *first;
    struct heap_entry outdated;

    while ((first = heap_first(&queue->line_order))) {
        struct line *line = &queue->lines[first->value];

        if (heap_first(&line->jobs) && heap_first(&line->jobs)->index == first->index &&
            line_entry(queue, line).key == first->key)
            return line;
        heap_take(&queue->line_order, INFINITY, &outdated);
    }
    return queue->lines;
}

/* Gives a heap's first job that has not started, or NULL. */
static const struct heap_entry *first_waiting(const struct central_queue *queue,
                                              struct buffer *heap)
{
    const struct heap_entry *first;
    struct heap_entry started;

    while ((first = heap_first(heap)) && queue->result->machine_of[first->index] != NO_MACHINE)
        heap_take(heap, INFINITY, &started);
    return first;
}

/* Takes the next job from the lines, or from the heap of a machine that has just fallen free. */
static bool take_next(struct central_queue *queue, struct heap_entry *entry)
{
    struct line *line = first_line(queue);
    struct buffer *best = &line->jobs;
    const size_t *freed = queue->freed.data;

    for (size_t i = 0; queue->waiting_for && i < queue->freed.size / sizeof *freed; i++) {
        const struct heap_entry *first = first_waiting(queue, &queue->waiting_for[freed[i]]);

        if (first && queue->free_slots[freed[i]] > 0 &&
            (!heap_first(best) || heap_precedes(first, heap_first(best))))
            best = &queue->waiting_for[freed[i]];
    }
    if (!heap_take(best, INFINITY, entry))
        return false;
    rank_line(queue, line);
    return true;
}

/* The choice of a machine */

static double expected_end(const struct central_queue *queue, size_t job, size_t machine)
{
    return queue->now + queue->expected_sizes[job] / problem_speed(queue->problem, machine);
}

static bool may_use(const struct problem *problem, size_t job, size_t machine)
{
    size_t listed = problem_allowed_count(problem, job);

    for (size_t i = 0; i < listed; i++)
        if (problem_candidate(problem, job, i) == machine)
            return true;
    return listed == 0;
}

/* Goes through the running jobs in the order of their expected ends, until the job has room. */
static struct reservation reserve(const struct central_queue *queue, size_t job)
{
    const struct problem *problem = queue->problem;
    const struct heap_entry *running = queue->endings.data;
    size_t *released = allocate(problem->machines, sizeof *released),
           width = problem_width(problem, job);
    struct reservation reservation = {NO_MACHINE, INFINITY, 0};
    struct buffer ends = {0};
    struct heap_entry end;

    for (size_t i = 0; i < queue->endings.size / sizeof *running; i++)
        heap_add(&ends,
                 (struct heap_entry){fmax(queue->expected_ends[running[i].value], queue->now),
                                     running[i].index, running[i].value});
    while (heap_take(&ends, reservation.time, &end)) {
        size_t machine = (size_t)end.index;

        released[machine] += problem_width(problem, (size_t)end.value);

        size_t room = queue->free_slots[machine] + released[machine];
        if (machine == reservation.machine ||
            (reservation.machine == NO_MACHINE && room >= width && may_use(problem, job, machine)))
            reservation = (struct reservation){machine, end.key, room - width};
    }
    free(ends.data);
    free(released);
    return reservation;
}

static bool needs_spare_slots(const struct central_queue *queue,
                              const struct reservation *reservation, size_t job, size_t machine)
{
    return machine == reservation->machine && expected_end(queue, job, machine) > reservation->time;
}

static double speed_if_free(const void *context, double load, double speed)
{
    (void)context;
    return load == 0 ? -speed : INFINITY;
}

/* Gives NO_MACHINE if none has room for the job. */
static size_t best_machine(const struct central_queue *queue, size_t job,
                           const struct reservation *reservation)
{
    const struct problem *problem = queue->problem;
    size_t candidates = problem_candidate_count(problem, job), best = NO_MACHINE,
           width = problem_width(problem, job);
    double shortest = INFINITY;

    if (candidates == 0 && !problem->slots)
        return machine_tree_cheapest(queue->tree, speed_if_free, NULL);
    for (size_t i = 0;
         width <= queue->all_free_slots && i < (candidates ? candidates : problem->machines); i++) {
        size_t machine = candidates ? problem_candidate(problem, job, i) : i;

        if (queue->free_slots[machine] < width ||
            (width > reservation->spare_slots &&
             needs_spare_slots(queue, reservation, job, machine)))
            continue;

        double time = problem_time(problem, job, machine);
        if (time < shortest || (time == shortest && best != NO_MACHINE &&
                                queue->free_slots[machine] < queue->free_slots[best])) {
            shortest = time;
            best = machine;
        }
    }
    return best;
}

/* Events */

static void set_free_slots(struct central_queue *queue, size_t machine, size_t slots)
{
    queue->all_free_slots = queue->all_free_slots - queue->free_slots[machine] + slots;
    queue->free_slots[machine] = slots;
    machine_tree_set_load(queue->tree, machine, slots == 0);
}

static void charge(struct central_queue *queue, size_t job, double size)
{
    struct line *line = line_of(queue, job);

    if (queue->order.lines != LINE_FOR_EACH_TENANT)
        return;
    line->received += fmin(size, PROBLEM_MAX_TIME) * (double)problem_width(queue->problem, job);
    rank_line(queue, line);
}

static pp_status start(struct central_queue *queue, size_t job, size_t machine)
{
    double end = queue->now + problem_time(queue->problem, job, machine);

    queue->result->machine_of[job] = machine;
    if (queue->result->start_order)
        queue->result->start_order[queue->started] = job;
    if (queue->result->starts)
        queue->result->starts[job] = queue->now;
    if (queue->result->watcher.call)
        queue->result->watcher.call(queue->result->watcher.context, queue->started);
    queue->started++;
    queue->expected_ends[job] = expected_end(queue, job, machine);
    if (queue->passed.size == 0)
        queue->level = fmax(queue->level, line_of(queue, job)->received);
    charge(queue, job, queue->expected_sizes[job]);
    set_free_slots(queue, machine, queue->free_slots[machine] - problem_width(queue->problem, job));
    heap_add(&queue->endings, (struct heap_entry){end, machine, job});
    return end > PROBLEM_MAX_TIME ? PP_ERR_OVERFLOW : PP_OK;
}

static pp_status start_waiting_jobs(struct central_queue *queue)
{
    const struct problem *problem = queue->problem;
    struct reservation reservation = {.machine = NO_MACHINE};
    struct heap_entry entry;
    pp_status status = PP_OK;

    while (status == PP_OK && queue->all_free_slots > 0 &&
           !(problem->slots && queue->passed.size / sizeof entry == BACKFILL_DEPTH) &&
           take_next(queue, &entry)) {
        size_t job = (size_t)entry.index, machine = best_machine(queue, job, &reservation);

        if (machine == NO_MACHINE) {
            if (problem->slots && queue->passed.size == 0)
                reservation = reserve(queue, job);
            buffer_append(&queue->passed, &entry, sizeof entry);
            continue;
        }
        if (needs_spare_slots(queue, &reservation, job, machine))
            reservation.spare_slots -= problem_width(problem, job);
        status = start(queue, job, machine);
    }
    for (size_t i = 0; i < queue->passed.size / sizeof entry; i++)
        add_to_line(queue, ((const struct heap_entry *)queue->passed.data)[i]);
    queue->passed.size = 0;
    return status;
}

/* Ends the jobs of the next such instant, and starts waiting jobs in their place. */
static pp_status end_next_jobs(struct central_queue *queue)
{
    const struct problem *problem = queue->problem;
    struct heap_entry ending;
    pp_status status = PP_OK;

    queue->now = heap_first(&queue->endings)->key;
    queue->freed.size = 0;
    while (status == PP_OK && heap_take(&queue->endings, queue->now, &ending)) {
        size_t machine = (size_t)ending.index, job = (size_t)ending.value;

        set_free_slots(queue, machine, queue->free_slots[machine] + problem_width(problem, job));
        buffer_append(&queue->freed, &machine, sizeof machine);
        charge(queue, job,
               problem_time(problem, job, machine) * problem_speed(problem, machine) -
                   fmin(queue->expected_sizes[job], PROBLEM_MAX_TIME));
        if (problem->kinds)
            status = learner_add_finished(&queue->learner, job);
    }
    return status == PP_OK ? start_waiting_jobs(queue) : status;
}

static pp_status run_until(struct central_queue *queue, double until)
{
    pp_status status = PP_OK;

    while (status == PP_OK && heap_first(&queue->endings) &&
           heap_first(&queue->endings)->key <= until)
        status = end_next_jobs(queue);
    queue->now = until;
    return status;
}

static pp_status expect_size(struct central_queue *queue, size_t job)
{
    const struct problem *problem = queue->problem;
    double *size = &queue->expected_sizes[job];

    if (problem->kinds)
        return learner_expect(&queue->learner, job, size);
    if (problem->declared_sizes)
        *size = problem->declared_sizes[job];
    else if (problem->model == PP_MODEL_UNRELATED)
        *size = problem_time(problem, job, problem_quickest_machine(problem, job, 0));
    else
        *size = problem->sizes[job];
    return PP_OK;
}

static void wait_for_listed_machines(struct central_queue *queue, struct heap_entry entry)
{
    const struct problem *problem = queue->problem;
    size_t job = (size_t)entry.index;

    if (!queue->waiting_for)
        queue->waiting_for = allocate(problem->machines, sizeof *queue->waiting_for);
    for (size_t i = 0; i < problem_candidate_count(problem, job); i++) {
        size_t machine = problem_candidate(problem, job, i);

        if (isfinite(problem_time(problem, job, machine)))
            heap_add(&queue->waiting_for[machine], entry);
    }
}

static pp_status arrive(struct central_queue *queue, struct heap_entry entry)
{
    const struct problem *problem = queue->problem;
    size_t job = (size_t)entry.index;
    struct line *line = line_of(queue, job);

    queue->result->machine_of[job] = NO_MACHINE;
    if (!heap_first(&line->jobs))
        line->received = fmax(line->received, queue->level);
    if (problem->slots) {
        add_to_line(queue, entry);
        return start_waiting_jobs(queue);
    }

    size_t machine = best_machine(queue, job, &(struct reservation){.machine = NO_MACHINE});
    if (machine != NO_MACHINE)
        return start(queue, job, machine);
    if (queue->line_count == 1 && problem_candidate_count(problem, job) > 0)
        wait_for_listed_machines(queue, entry);
    else
        add_to_line(queue, entry);
    return PP_OK;
}

/* Jobs that arrive at the same instant, as in a batch, come in the order of a line. */
static pp_status take_arrivals(struct central_queue *queue)
{
    const struct problem *problem = queue->problem;
    struct buffer arriving = {0};
    struct heap_entry entry;
    pp_status status = PP_OK;

    for (size_t job = 0; job < problem->jobs && status == PP_OK;) {
        double now = problem_arrival(problem, job);

        status = run_until(queue, now);
        for (; status == PP_OK && job < problem->jobs && problem_arrival(problem, job) == now;
             job++) {
            status = expect_size(queue, job);
            heap_add(&arriving, job_entry(queue, job));
        }
        while (status == PP_OK && heap_take(&arriving, INFINITY, &entry)) {
            status = run_until(queue, now);
            if (status == PP_OK)
                status = arrive(queue, entry);
        }
    }
    free(arriving.data);
    return status;
}

static pp_status open_queue(struct central_queue *queue)
{
    const struct problem *problem = queue->problem;
    bool by_tenant = queue->order.lines == LINE_FOR_EACH_TENANT && problem->tenants;

    queue->line_count = queue->order.lines == URGENT_LINE_FIRST ? 2 : 1;
    for (size_t job = 0; by_tenant && job < problem->jobs; job++)
        if (problem->tenants[job] >= queue->line_count)
            queue->line_count = (size_t)problem->tenants[job] + 1;
    queue->lines = allocate(queue->line_count, sizeof *queue->lines);
    queue->free_slots = allocate(problem->machines, sizeof *queue->free_slots);
    queue->expected_sizes = allocate(problem->jobs, sizeof *queue->expected_sizes);
    queue->expected_ends = allocate(problem->jobs, sizeof *queue->expected_ends);
    queue->tree = machine_tree_new(problem);
    if (!queue->tree)
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < problem->machines; i++)
        set_free_slots(queue, i, problem->slots ? problem->slots[i] : 1);
    return problem->kinds ? learner_open(&queue->learner, problem) : PP_OK;
}

static void close_queue(struct central_queue *queue)
{
    for (size_t i = 0; queue->waiting_for && i < queue->problem->machines; i++)
        free(queue->waiting_for[i].data);
    for (size_t i = 0; i < queue->line_count; i++)
        free(queue->lines[i].jobs.data);
    free(queue->waiting_for);
    free(queue->lines);
    free(queue->line_order.data);
    free(queue->free_slots);
    free(queue->expected_sizes);
    free(queue->expected_ends);
    free(queue->endings.data);
    free(queue->freed.data);
    free(queue->passed.data);
    learner_close(&queue->learner);
    machine_tree_free(queue->tree);
}

pp_status queue_place(const struct problem *problem, struct queue_order order,
                      const struct assignment *result)
{
    struct central_queue queue = {.problem = problem, .result = result, .order = order};
    pp_status status = open_queue(&queue);

    if (status == PP_OK)
        status = take_arrivals(&queue);
    if (status == PP_OK)
        status = run_until(&queue, INFINITY);
    /* A job is left over only if its time is too large for a double on all of its machines. */
    if (status == PP_OK && queue.started < problem->jobs)
        status = PP_ERR_OVERFLOW;
    close_queue(&queue);
    return status;
}
