/* SPDX-License-Identifier: MIT */
#include "workload.h"

#include <math.h>

size_t workload_quickest_machine(const struct yardstick_input *input, size_t job, size_t fastest)
{
    size_t listed = workload_allowed_count(input, job);
    const size_t *allowed = listed ? &input->allowed[input->allowed_start[job]] : NULL;
    size_t candidates = input->model == PP_MODEL_UNRELATED ? input->machines : listed;
    size_t quickest = allowed ? allowed[0] : fastest;

    for (size_t i = 0; i < candidates; i++) {
        size_t machine = allowed ? allowed[i] : i;

        if (workload_time(input, job, machine) < workload_time(input, job, quickest))
            quickest = machine;
    }
    return quickest;
}

static pp_status check_fleet(const struct yardstick_input *input)
{
    if (input->machines == 0)
        return PP_ERR_MACHINE_COUNT;
    for (size_t i = 0; i < input->machines; i++) {
        double speed = workload_speed(input, i);

        if (!(speed > 0) || isinf(speed))
            return PP_ERR_SPEED;
        if (input->model == PP_MODEL_IDENTICAL && speed != workload_speed(input, 0))
            return PP_ERR_MODEL;
    }
    return PP_OK;
}

static pp_status check_unrelated_job(const struct yardstick_input *input, size_t job)
{
    bool can_run = false;

    if (!input->times)
        return PP_ERR_NULL;
    for (size_t i = 0; i < input->machines; i++) {
        double time = workload_time(input, job, i);

        if (!(time >= 0))
            return PP_ERR_SIZE;
        can_run |= time < INFINITY;
    }
    return can_run ? PP_OK : PP_ERR_NO_MACHINE;
}

static pp_status check_sized_job(const struct yardstick_input *input, size_t job)
{
    size_t listed = workload_allowed_count(input, job);

    if (!input->sizes || (listed && !input->allowed))
        return PP_ERR_NULL;
    if (!(input->sizes[job] >= 0) || isinf(input->sizes[job]))
        return PP_ERR_SIZE;
    for (size_t i = 0; i < listed; i++)
        if (input->allowed[input->allowed_start[job] + i] >= input->machines)
            return PP_ERR_MACHINE;
    return PP_OK;
}

static pp_status check_job(const struct yardstick_input *input, size_t job)
{
    const double *arrivals = input->arrivals;

    if (arrivals && (!isfinite(arrivals[job]) || (job > 0 && arrivals[job] < arrivals[job - 1])))
        return PP_ERR_CLOCK;
    if (input->model == PP_MODEL_UNRELATED)
        return check_unrelated_job(input, job);
    return check_sized_job(input, job);
}

pp_status workload_check(const struct yardstick_input *input)
{
    pp_status status = check_fleet(input);

    for (size_t job = 0; status == PP_OK && job < input->jobs; job++)
        status = check_job(input, job);
    return status;
}
