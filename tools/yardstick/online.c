/* SPDX-License-Identifier: MIT */
#include "online.h"

#include <math.h>
#include <stdlib.h>

#include "workload.h"

static void start_afresh(struct online *state)
{
    machine_tree_clear(state->tree);
    state->total_load = 0;
    state->estimate = 0;
}

static pp_status choose(struct online *state, online_rule rule, size_t job, size_t *machine)
{
    *machine = workload_quickest_machine(state->input, job, machine_tree_fastest(state->tree));

    double shortest = workload_time(state->input, job, *machine);

    if (shortest > WORKLOAD_MAX_TIME)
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
    const struct yardstick_input *input = state->input;
    double makespan = 0;

    for (size_t job = 0; job < input->jobs; job++) {
        double now = input->arrivals ? input->arrivals[job] - input->arrivals[0] : 0;
        size_t machine;

        if (now >= makespan)
            start_afresh(state);

        pp_status status = choose(state, rule, job, &machine);

        if (status != PP_OK)
            return status;
        ends[machine] = fmax(ends[machine], now) + workload_time(input, job, machine);
        makespan = fmax(makespan, ends[machine]);
        if (makespan > WORKLOAD_MAX_TIME)
            return PP_ERR_OVERFLOW;
        machine_of[job] = machine;
    }
    return PP_OK;
}

pp_status online_place(const struct yardstick_input *input, online_rule rule, size_t *machine_of)
{
    struct online state = {.input = input, .tree = machine_tree_new(input)};
    double *ends = calloc(input->machines, sizeof(*ends));
    pp_status status = PP_ERR_NO_MEMORY;

    if (state.tree && ends)
        status = place_all(&state, rule, ends, machine_of);
    machine_tree_free(state.tree);
    free(ends);
    return status;
}
