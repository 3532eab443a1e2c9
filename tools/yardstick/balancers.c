/* SPDX-License-Identifier: MIT */
/*
 * The load balancers in common use. Each keeps one number for a machine, as its load in the tree,
 * and takes the fastest of the machines that this number ranks first. None chooses by a job's
 * size, which serves only to tell when the job ends.
 */
#include "common/containers.h"
#include "yardstick/machine_tree.h"
#include "yardstick/problem.h"

#include <math.h>
#include <stdlib.h>

struct balancer {
    const struct problem *problem;
    struct machine_tree *tree;
    double *free_at;
    struct buffer in_flight;
    size_t job;
    double now;
    machine_cost_fn rank;
    double first_rank;
};

typedef void record_fn(struct balancer *balancer, size_t machine);

static double rank_of(const struct balancer *balancer, machine_cost_fn rank, size_t machine)
{
    return rank(balancer, machine_tree_load(balancer->tree, machine),
                problem_speed(balancer->problem, machine));
}

/* Gives the machine with the lowest rank among those that the job can use, or NO_MACHINE. */
static size_t first_by(const struct balancer *balancer, machine_cost_fn rank)
{
    const struct problem *problem = balancer->problem;
    size_t candidates = problem_candidate_count(problem, balancer->job), first = NO_MACHINE;
    double least = INFINITY;

    if (candidates == 0)
        return machine_tree_cheapest(balancer->tree, rank, balancer);
    for (size_t i = 0; i < candidates; i++) {
        size_t machine = problem_candidate(problem, balancer->job, i);
        double value = rank_of(balancer, rank, machine);

        if (value < least && isfinite(problem_time(problem, balancer->job, machine))) {
            least = value;
            first = machine;
        }
    }
    return first;
}

/* A second rank, which breaks a tie for the first place in favour of the fastest machine. */
static double speed_among_first(const void *context, double load, double speed)
{
    const struct balancer *balancer = context;

    return balancer->rank(balancer, load, speed) <= balancer->first_rank ? -speed : INFINITY;
}

static size_t choose(struct balancer *balancer)
{
    size_t machine = first_by(balancer, balancer->rank);

    if (machine == NO_MACHINE)
        return machine;
    balancer->first_rank = rank_of(balancer, balancer->rank, machine);
    return first_by(balancer, speed_among_first);
}

static pp_status place_all(struct balancer *balancer, record_fn *record, size_t *machine_of)
{
    const struct problem *problem = balancer->problem;

    for (size_t job = 0; job < problem->jobs; job++) {
        struct heap_entry ending;

        balancer->job = job;
        balancer->now = problem_arrival(problem, job);
        while (heap_take(&balancer->in_flight, balancer->now, &ending))
            machine_tree_add_load(balancer->tree, machine_of[ending.index], -1);

        size_t machine = choose(balancer);
        if (machine == NO_MACHINE)
            return PP_ERR_OVERFLOW;
        balancer->free_at[machine] =
            fmax(balancer->free_at[machine], balancer->now) + problem_time(problem, job, machine);
        if (balancer->free_at[machine] > PROBLEM_MAX_TIME)
            return PP_ERR_OVERFLOW;
        record(balancer, machine);
        machine_of[job] = machine;
    }
    return PP_OK;
}

static pp_status balance(const struct problem *problem, machine_cost_fn rank, record_fn *record,
                         size_t *machine_of)
{
    struct balancer balancer = {.problem = problem,
                                .tree = machine_tree_new(problem),
                                .free_at = calloc(problem->machines, sizeof(double)),
                                .rank = rank};
    pp_status status = PP_ERR_NO_MEMORY;

    if (balancer.tree && balancer.free_at)
        status = place_all(&balancer, record, machine_of);
    machine_tree_free(balancer.tree);
    free(balancer.free_at);
    free(balancer.in_flight.data);
    return status;
}

/* Weighted round-robin. Adding a half spreads a fast machine's turns among those of slow ones. */
static double next_turn(const void *context, double turns, double speed)
{
    (void)context;
    return (turns + 0.5) / speed;
}

static void count_job(struct balancer *balancer, size_t machine)
{
    machine_tree_add_load(balancer->tree, machine, 1);
}

pp_status round_robin_place(const struct problem *problem, const struct assignment *result)
{
    return balance(problem, next_turn, count_job, result->machine_of);
}

static double jobs_for_speed(const void *context, double jobs, double speed)
{
    (void)context;
    return jobs / speed;
}

static void count_job_until_it_ends(struct balancer *balancer, size_t machine)
{
    count_job(balancer, machine);
    heap_add(&balancer->in_flight,
             (struct heap_entry){.key = balancer->free_at[machine], .index = balancer->job});
}

pp_status least_connections_place(const struct problem *problem, const struct assignment *result)
{
    return balance(problem, jobs_for_speed, count_job_until_it_ends, result->machine_of);
}

/* Served in order of arrival, a job waits for the first of its machines to fall free. */
static double start_time(const void *context, double free_at, double speed)
{
    const struct balancer *balancer = context;

    (void)speed;
    return free_at > balancer->now ? free_at : balancer->now;
}

static void note_end(struct balancer *balancer, size_t machine)
{
    machine_tree_set_load(balancer->tree, machine, balancer->free_at[machine]);
}

pp_status central_queue_place(const struct problem *problem, const struct assignment *result)
{
    return balance(problem, start_time, note_end, result->machine_of);
}
