/* SPDX-License-Identifier: MIT */
/*
 * The online algorithms of the literature: Slow-Fit, Flex-Fit and the exponential rule. Each sees
 * one job at a time, and keeps an estimate of the optimal makespan that doubles when it proves too
 * small. All start afresh when the fleet falls idle.
 */
#include "yardstick/machine_tree.h"

#include <math.h>
#include <stdlib.h>

struct online {
    const struct problem *problem;
    struct machine_tree *tree; /* The rule's own loads, cleared at every fresh start. */
    double total_load;         /* Their sum, for a rule that keeps it. */
    double estimate;           /* Of the optimum. It starts as the first job's shortest time. */
    bool is_first_job;
};

/* Gives the machine for a job that takes some time wherever it runs. */
typedef size_t (*online_rule)(struct online *state, size_t job);

static void start_afresh(struct online *state)
{
    machine_tree_clear(state->tree);
    state->total_load = 0;
    state->estimate = 0;
}

static pp_status choose(struct online *state, online_rule rule, size_t job, size_t *machine)
{
    *machine = problem_quickest_machine(state->problem, job, machine_tree_fastest(state->tree));

    double shortest = problem_time(state->problem, job, *machine);

    if (shortest > PROBLEM_MAX_TIME)
        return PP_ERR_OVERFLOW;
    /* A job that takes no time says nothing of the optimum, and doubling 0 would never end. */
    if (shortest == 0)
        return PP_OK;
    state->is_first_job = state->estimate == 0;
    if (state->is_first_job)
        state->estimate = shortest;
    *machine = rule(state, job);
    return PP_OK;
}

static pp_status place_all(struct online *state, online_rule rule, double *ends, size_t *machine_of)
{
    const struct problem *problem = state->problem;
    double makespan = 0;

    for (size_t job = 0; job < problem->jobs; job++) {
        double now = problem_arrival(problem, job);
        size_t machine;

        if (now >= makespan)
            start_afresh(state);

        pp_status status = choose(state, rule, job, &machine);

        if (status != PP_OK)
            return status;
        ends[machine] = fmax(ends[machine], now) + problem_time(problem, job, machine);
        makespan = fmax(makespan, ends[machine]);
        if (makespan > PROBLEM_MAX_TIME)
            return PP_ERR_OVERFLOW;
        machine_of[job] = machine;
    }
    return PP_OK;
}

static pp_status online_place(const struct problem *problem, online_rule rule, size_t *machine_of)
{
    struct online state = {.problem = problem, .tree = machine_tree_new(problem)};
    double *ends = calloc(problem->machines, sizeof(*ends));
    pp_status status = PP_ERR_NO_MEMORY;

    if (state.tree && ends)
        status = place_all(&state, rule, ends, machine_of);
    machine_tree_free(state.tree);
    free(ends);
    return status;
}

/*
 * Slow-Fit (Aspnes, Azar, Fiat, Plotkin and Waarts): a job takes the slowest machine on which it
 * ends within twice the estimate. If there is none, the estimate doubles and the loads are
 * forgotten. The makespan is at most 8 times the optimum.
 */

static size_t slow_fit_choose(struct online *state, size_t job)
{
    for (;;) {
        size_t machine =
            machine_tree_slowest_fit(state->tree, state->problem->sizes[job], 2 * state->estimate);

        if (machine != NO_MACHINE) {
            machine_tree_add_load(state->tree, machine, problem_time(state->problem, job, machine));
            return machine;
        }
        state->estimate *= 2;
        machine_tree_clear(state->tree);
    }
}

pp_status slow_fit_place(const struct problem *problem, const struct assignment *result)
{
    return online_place(problem, slow_fit_choose, result->machine_of);
}

/*
 * Flex-Fit (Feldman, Fiat and Roytman, Algorithms 1 and 2). Where it leaves a choice, this takes
 * the slowest speed at which the job ends within 2 + epsilon estimates, and opens a phase only when
 * there is none. The makespan is at most 12 + 4 epsilon times the optimum.
 */

/* As "dynamic-related" has by default. */
static const double epsilon = 0.01;

static size_t fastest_representative(const struct online *state)
{
    return machine_tree_representative(state->tree, machine_tree_fastest(state->tree));
}

/* The job that opens a phase counts towards no phase's loads. */
static size_t open_phase(struct online *state, size_t job)
{
    size_t machine = fastest_representative(state);

    do
        state->estimate *= 2;
    while (state->estimate < problem_time(state->problem, job, machine));
    machine_tree_clear(state->tree);
    return machine;
}

static size_t flex_fit_choose(struct online *state, size_t job)
{
    if (state->is_first_job)
        return fastest_representative(state);

    size_t machine = machine_tree_slowest_fit(state->tree, state->problem->sizes[job],
                                              (2 + epsilon) * state->estimate);

    if (machine == NO_MACHINE)
        return open_phase(state, job);
    machine = machine_tree_representative(state->tree, machine);
    machine_tree_add_load(state->tree, machine, problem_time(state->problem, job, machine));
    return machine;
}

pp_status flex_fit_place(const struct problem *problem, const struct assignment *result)
{
    return online_place(problem, flex_fit_choose, result->machine_of);
}

/*
 * The exponential rule (Aspnes, Azar, Fiat, Plotkin and Waarts). A machine weighs
 * 1.5^(load / estimate), and a job takes the one whose weight grows least. The estimate doubles if
 * the weights would then sum to more than 4m. Loads are kept when it does, which doc/adversaries.md
 * shows to give a makespan of at most 2 log_1.5(4m) times the optimum.
 *
 * The tree holds each weight less 1, so that an idle machine has 0.
 */

static const double base = 1.5;
static const double max_mean_weight = 4;

struct sized_job {
    double size;
    double estimate;
};

static double weight_gain(double excess_weight, double time, double estimate)
{
    return (1 + excess_weight) * expm1(log(base) * (time / estimate));
}

static double weight_gain_at_speed(const void *context, double excess_weight, double speed)
{
    const struct sized_job *job = context;

    return weight_gain(excess_weight, job->size / speed, job->estimate);
}

static double weight_gain_on(const struct online *state, size_t job, size_t machine)
{
    return weight_gain(machine_tree_load(state->tree, machine),
                       problem_time(state->problem, job, machine), state->estimate);
}

/* `machines` NULL stands for 0 to count - 1. */
static size_t cheapest_of(const struct online *state, size_t job, const size_t *machines,
                          size_t count)
{
    double least_rate = log(base) / state->estimate;
    double least_gain = INFINITY;
    size_t cheapest = NO_MACHINE;

    for (size_t i = 0; i < count; i++) {
        size_t machine = machines ? machines[i] : i;
        double weight = 1 + machine_tree_load(state->tree, machine);

        /* expm1(x) >= x spares most machines the call. */
        if (isfinite(least_rate) &&
            weight * (least_rate * problem_time(state->problem, job, machine)) > least_gain)
            continue;

        double gain = weight_gain_on(state, job, machine);

        if (gain < least_gain) {
            least_gain = gain;
            cheapest = machine;
        }
    }
    return cheapest;
}

static size_t cheapest_machine(const struct online *state, size_t job)
{
    const struct problem *problem = state->problem;
    size_t listed = problem_allowed_count(problem, job);

    if (problem->model == PP_MODEL_UNRELATED)
        return cheapest_of(state, job, NULL, problem->machines);
    if (listed)
        return cheapest_of(state, job, &problem->allowed[problem->allowed_start[job]], listed);

    const struct sized_job sized = {problem->sizes[job], state->estimate};

    return machine_tree_cheapest(state->tree, weight_gain_at_speed, &sized);
}

/* sqrt(1 + excess) - 1, without cancellation. */
static double after_doubling(double excess_weight)
{
    return expm1(log1p(excess_weight) / 2);
}

static size_t exponential_choose(struct online *state, size_t job)
{
    double max_excess = (max_mean_weight - 1) * (double)state->problem->machines;

    for (;;) {
        size_t machine = cheapest_machine(state, job);
        double gain = machine == NO_MACHINE ? INFINITY : weight_gain_on(state, job, machine);

        if (state->total_load + gain <= max_excess) {
            machine_tree_add_load(state->tree, machine, gain);
            state->total_load += gain;
            return machine;
        }
        state->estimate *= 2;
        state->total_load = machine_tree_change_loads(state->tree, after_doubling);
    }
}

pp_status exponential_place(const struct problem *problem, const struct assignment *result)
{
    return online_place(problem, exponential_choose, result->machine_of);
}
