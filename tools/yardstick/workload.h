/* SPDX-License-Identifier: MIT */
/* Reading and checking a yardstick's input. */
#ifndef TOOLS_WORKLOAD_H
#define TOOLS_WORKLOAD_H

#include "yardstick.h"

/* The library's limit, which leaves room to double an estimate. */
#define WORKLOAD_MAX_TIME 1e301

static inline double workload_speed(const struct yardstick_input *input, size_t machine)
{
    return input->speeds && input->model != PP_MODEL_UNRELATED ? input->speeds[machine] : 1;
}

/* Takes no notice of the machines that a restricted job allows. */
static inline double workload_time(const struct yardstick_input *input, size_t job, size_t machine)
{
    if (input->model == PP_MODEL_UNRELATED)
        return input->times[job * input->machines + machine];
    return input->sizes[job] / workload_speed(input, machine);
}

/* How many machines a restricted job lists, or 0 if it may use any. */
static inline size_t workload_allowed_count(const struct yardstick_input *input, size_t job)
{
    if (input->model != PP_MODEL_RESTRICTED || !input->allowed_start)
        return 0;
    return input->allowed_start[job + 1] - input->allowed_start[job];
}

/* The machine on which the job runs shortest. `fastest` is one of the fleet's top speed. */
size_t workload_quickest_machine(const struct yardstick_input *input, size_t job, size_t fastest);

pp_status workload_check(const struct yardstick_input *input);

#endif
