/* SPDX-License-Identifier: MIT */
/* Works out the lower bound, job by job. */
#include "simulate/lower_bound.h"

int lower_bound_open(struct lower_bound *bound, const struct workload *workload)
{
    *bound = (struct lower_bound){0};
    for (size_t i = 0; i < workload->machines; i++) {
        bound->top_speed = fmax(bound->top_speed, workload->speeds[i]);
        bound->total_speed += workload->speeds[i];
    }

    int status = dispatcher_open(&bound->all_at_once, workload, "greedy");
    bound->all_at_once.follows_clock = false;
    bound->all_at_once.uses_estimates = false;
    bound->all_at_once.timeline.keeps_flows = false;
    return status;
}

void lower_bound_close(struct lower_bound *bound)
{
    dispatcher_close(&bound->all_at_once);
}

static double best_speed(const struct lower_bound *bound, const struct input_job *job)
{
    double best = job->allowed ? 0 : bound->top_speed;

    for (size_t i = 0; job->allowed && i < job->allowed_count; i++)
        best = fmax(best, bound->all_at_once.workload->speeds[job->allowed[i]]);
    return best;
}

/* A matrix needs no case of its own: its speeds are 1, and a job's size is its least time. */
pp_status lower_bound_add(struct lower_bound *bound, const struct input_job *job)
{
    size_t machine;
    struct time_slot slot;
    pp_status status = dispatcher_offer(&bound->all_at_once, job, &machine);

    if (status != PP_OK)
        return status;
    bound->latest_alone =
        fmax(bound->latest_alone, job->arrival + job->size / best_speed(bound, job));
    bound->pooled_end = fmax(bound->pooled_end, job->arrival) + job->size / bound->total_speed;
    return dispatcher_commit(&bound->all_at_once, job, machine, &slot);
}

double lower_bound_value(const struct lower_bound *bound)
{
    double value = scheduler_bound(bound->all_at_once.scheduler);

    if (bound->all_at_once.workload->request->input.arrivals)
        value = fmax(value, fmax(bound->latest_alone, bound->pooled_end));
    return value;
}

double scheduler_bound(const pp_scheduler *scheduler)
{
    double value = 0;

    pp_scheduler_get_time(scheduler, PP_TIME_LOWER_BOUND, &value);
    return value;
}

double clamp_bound(double bound, double makespan)
{
    return bound <= makespan * (1 + 1e-9) ? fmin(bound, makespan) : bound;
}

double ratio_to_bound(double makespan, double bound)
{
    return makespan == bound ? 1 : makespan / bound;
}
