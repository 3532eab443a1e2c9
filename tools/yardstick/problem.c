/* SPDX-License-Identifier: MIT */
/* Refuses a problem that the library would refuse. */
#include "yardstick/problem.h"

#include <math.h>

size_t problem_quickest_machine(const struct problem *problem, size_t job, size_t fastest)
{
    size_t candidates = problem_candidate_count(problem, job);
    size_t quickest =
        problem_allowed_count(problem, job) ? problem_candidate(problem, job, 0) : fastest;

    for (size_t i = 0; i < candidates; i++) {
        size_t machine = problem_candidate(problem, job, i);

        if (problem_time(problem, job, machine) < problem_time(problem, job, quickest))
            quickest = machine;
    }
    return quickest;
}

static pp_status check_fleet(const struct problem *problem)
{
    if (problem->machines == 0)
        return PP_ERR_MACHINE_COUNT;
    for (size_t i = 0; i < problem->machines; i++) {
        double speed = problem_speed(problem, i);

        if (!(speed > 0) || isinf(speed))
            return PP_ERR_SPEED;
        if (problem->model == PP_MODEL_IDENTICAL && speed != problem_speed(problem, 0))
            return PP_ERR_MODEL;
    }
    return PP_OK;
}

static pp_status check_unrelated_job(const struct problem *problem, size_t job)
{
    bool can_run = false;

    if (!problem->times)
        return PP_ERR_NULL;
    for (size_t i = 0; i < problem->machines; i++) {
        double time = problem_time(problem, job, i);

        if (!(time >= 0))
            return PP_ERR_SIZE;
        can_run |= time < INFINITY;
    }
    return can_run ? PP_OK : PP_ERR_NO_MACHINE;
}

static pp_status check_sized_job(const struct problem *problem, size_t job)
{
    size_t listed = problem_allowed_count(problem, job);

    if (!problem->sizes || (listed && !problem->allowed))
        return PP_ERR_NULL;
    if (!(problem->sizes[job] >= 0) || isinf(problem->sizes[job]))
        return PP_ERR_SIZE;
    for (size_t i = 0; i < listed; i++)
        if (problem->allowed[problem->allowed_start[job] + i] >= problem->machines)
            return PP_ERR_MACHINE;
    return PP_OK;
}

static pp_status check_job(const struct problem *problem, size_t job)
{
    const double *arrivals = problem->arrivals;

    if (arrivals && (!isfinite(arrivals[job]) || (job > 0 && arrivals[job] < arrivals[job - 1])))
        return PP_ERR_CLOCK;
    if (problem->model == PP_MODEL_UNRELATED)
        return check_unrelated_job(problem, job);
    return check_sized_job(problem, job);
}

pp_status problem_check(const struct problem *problem)
{
    pp_status status = check_fleet(problem);

    for (size_t job = 0; status == PP_OK && job < problem->jobs; job++)
        status = check_job(problem, job);
    return status;
}
