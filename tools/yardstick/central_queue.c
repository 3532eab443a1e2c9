/* SPDX-License-Identifier: MIT */
/*
 * One central queue that serves the shortest job first, as a proxy with a priority queue does. A
 * job that finds a machine free starts at once, on the fastest one. When machines fall free, the
 * shortest waiting job that can use one of them takes the fastest. Jobs that arrive
 * at the same instant, as in a batch, come in order of size. No job is interrupted.
 *
 * Between events, no waiting job can run on a free machine.
 */
#include "common/containers.h"
#include "common/message.h"
#include "yardstick/machine_tree.h"

#include <math.h>
#include <stdlib.h>

struct central_queue {
    const struct problem *problem;
    const struct assignment *result;
    struct machine_tree *tree; /* a machine's load is 1 while it is busy, and otherwise 0 */
    struct buffer endings;     /* a heap of the busy machines, by when they fall free */
    struct buffer waiting;     /* a heap, by size, of the jobs that any machine can run */
    /* A heap for each machine, of the other jobs that it can run. Some may have started since. */
    struct buffer *waiting_for;
    struct buffer freed; /* the machines that fell free at `now` */
    size_t started;
    double now;
};

static bool is_free(const struct central_queue *queue, size_t machine)
{
    return machine_tree_load(queue->tree, machine) == 0;
}

static double speed_if_free(const void *context, double load, double speed)
{
    (void)context;
    return load == 0 ? -speed : INFINITY;
}

/* Gives NO_MACHINE if all that the job can use are busy. */
static size_t fastest_free(const struct central_queue *queue, size_t job)
{
    const struct problem *problem = queue->problem;
    size_t candidates = problem_candidate_count(problem, job), fastest = NO_MACHINE;
    double shortest = INFINITY;

    if (candidates == 0)
        return machine_tree_cheapest(queue->tree, speed_if_free, NULL);
    for (size_t i = 0; i < candidates; i++) {
        size_t machine = problem_candidate(problem, job, i);

        if (is_free(queue, machine) && problem_time(problem, job, machine) < shortest) {
            shortest = problem_time(problem, job, machine);
            fastest = machine;
        }
    }
    return fastest;
}

static pp_status start(struct central_queue *queue, size_t job, size_t machine)
{
    double end = queue->now + problem_time(queue->problem, job, machine);

    queue->result->machine_of[job] = machine;
    if (queue->result->start_order)
        queue->result->start_order[queue->started] = job;
    queue->started++;
    machine_tree_set_load(queue->tree, machine, 1);
    heap_add(&queue->endings, (struct heap_entry){.key = end, .index = machine});
    return end > PROBLEM_MAX_TIME ? PP_ERR_OVERFLOW : PP_OK;
}

/* Gives a heap's shortest job that has not started, or NULL. */
static const struct heap_entry *first_waiting(const struct central_queue *queue,
                                              struct buffer *heap)
{
    const struct heap_entry *first;
    struct heap_entry started;

    while ((first = heap_first(heap)) && queue->result->machine_of[first->index] != NO_MACHINE)
        heap_take(heap, INFINITY, &started);
    return first;
}

/* Gives the shortest job that one of the machines just freed can run, or NULL. */
static const struct heap_entry *shortest_waiting(struct central_queue *queue)
{
    const struct heap_entry *shortest = first_waiting(queue, &queue->waiting);
    const size_t *freed = queue->freed.data;

    for (size_t i = 0; queue->waiting_for && i < queue->freed.size / sizeof *freed; i++) {
        const struct heap_entry *first = first_waiting(queue, &queue->waiting_for[freed[i]]);

        if (first && is_free(queue, freed[i]) && (!shortest || heap_precedes(first, shortest)))
            shortest = first;
    }
    return shortest;
}

/* Frees the machines whose jobs end at the next such instant, and starts waiting jobs on them. */
static pp_status end_next_jobs(struct central_queue *queue)
{
    struct heap_entry ending;
    pp_status status = PP_OK;

    queue->now = heap_first(&queue->endings)->key;
    queue->freed.size = 0;
    while (heap_take(&queue->endings, queue->now, &ending)) {
        size_t machine = (size_t)ending.index;

        machine_tree_set_load(queue->tree, machine, 0);
        buffer_append(&queue->freed, &machine, sizeof machine);
    }
    for (size_t left = queue->freed.size / sizeof(size_t); left > 0 && status == PP_OK; left--) {
        const struct heap_entry *next = shortest_waiting(queue);

        if (!next)
            break;
        status = start(queue, (size_t)next->index, fastest_free(queue, (size_t)next->index));
    }
    return status;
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

static double size_in_queue(const struct problem *problem, size_t job)
{
    if (problem->declared_sizes)
        return problem->declared_sizes[job];
    if (problem->model == PP_MODEL_UNRELATED)
        return problem_time(problem, job, problem_quickest_machine(problem, job, 0));
    return problem->sizes[job];
}

/* Starts a job that has just arrived, or else queues it. `entry` holds its size and its number. */
static pp_status arrive(struct central_queue *queue, struct heap_entry entry)
{
    const struct problem *problem = queue->problem;
    size_t job = (size_t)entry.index;
    size_t machine = fastest_free(queue, job), candidates = problem_candidate_count(problem, job);

    if (machine != NO_MACHINE)
        return start(queue, job, machine);
    queue->result->machine_of[job] = NO_MACHINE;
    if (candidates == 0)
        heap_add(&queue->waiting, entry);
    else if (!queue->waiting_for)
        queue->waiting_for = allocate(problem->machines, sizeof *queue->waiting_for);
    for (size_t i = 0; i < candidates; i++) {
        machine = problem_candidate(problem, job, i);
        if (isfinite(problem_time(problem, job, machine)))
            heap_add(&queue->waiting_for[machine], entry);
    }
    return PP_OK;
}

static pp_status take_arrivals(struct central_queue *queue)
{
    const struct problem *problem = queue->problem;
    struct buffer arriving = {0};
    struct heap_entry entry;
    pp_status status = PP_OK;

    for (size_t job = 0; job < problem->jobs && status == PP_OK;) {
        double now = problem_arrival(problem, job);

        for (; job < problem->jobs && problem_arrival(problem, job) == now; job++)
            heap_add(&arriving,
                     (struct heap_entry){.key = size_in_queue(problem, job), .index = job});
        while (status == PP_OK && heap_take(&arriving, INFINITY, &entry)) {
            status = run_until(queue, now);
            if (status == PP_OK)
                status = arrive(queue, entry);
        }
    }
    free(arriving.data);
    return status;
}

pp_status shortest_first_place(const struct problem *problem, const struct assignment *result)
{
    struct central_queue queue = {
        .problem = problem, .result = result, .tree = machine_tree_new(problem)};
    pp_status status = queue.tree ? take_arrivals(&queue) : PP_ERR_NO_MEMORY;

    if (status == PP_OK)
        status = run_until(&queue, INFINITY);
    /* A job is left over only if its time is too large for a double on all of its machines. */
    if (status == PP_OK && queue.started < problem->jobs)
        status = PP_ERR_OVERFLOW;
    for (size_t i = 0; queue.waiting_for && i < problem->machines; i++)
        free(queue.waiting_for[i].data);
    free(queue.waiting_for);
    free(queue.waiting.data);
    free(queue.endings.data);
    free(queue.freed.data);
    machine_tree_free(queue.tree);
    return status;
}
