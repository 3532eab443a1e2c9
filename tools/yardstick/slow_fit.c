/* SPDX-License-Identifier: MIT */
/*
 * Slow-Fit (Aspnes, Azar, Fiat, Plotkin and Waarts): a job takes the slowest machine on which it
 * ends within twice the estimate. If there is none, the estimate doubles and the loads are
 * forgotten. The makespan is at most 8 times the optimum.
 */
#include "online.h"
#include "rules.h"
#include "workload.h"

static size_t choose(struct online *state, size_t job)
{
    for (;;) {
        size_t machine =
            machine_tree_slowest_fit(state->tree, state->input->sizes[job], 2 * state->estimate);

        if (machine != NO_MACHINE) {
            machine_tree_add_load(state->tree, machine, workload_time(state->input, job, machine));
            return machine;
        }
        state->estimate *= 2;
        machine_tree_clear(state->tree);
    }
}

pp_status slow_fit_place(const struct yardstick_input *input, size_t *machine_of)
{
    return online_place(input, choose, machine_of);
}
