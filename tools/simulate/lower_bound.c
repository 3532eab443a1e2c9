/* SPDX-License-Identifier: MIT */
/* Works out the lower bound, job by job. */
#include "simulate/lower_bound.h"

#include "common/message.h"

int lower_bound_open(struct lower_bound *bound, const struct workload *workload)
{
    *bound = (struct lower_bound){0};
    for (size_t i = 0; i < workload->machines; i++)
        bound->top_speed = fmax(bound->top_speed, workload->speeds[i]);

    const struct host_setup setup = {.scheme = "greedy", .exact_batch = true};
    return check_status(host_open(&bound->all_at_once, workload, &setup), "lower bound");
}

void lower_bound_close(struct lower_bound *bound)
{
    host_close(&bound->all_at_once);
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
    struct placement placement;
    pp_status status = host_offer(&bound->all_at_once, job, &placement);

    if (status != PP_OK)
        return status;
    bound->latest_alone =
        fmax(bound->latest_alone, job->arrival + job->size / best_speed(bound, job));
    bound->even_end = fmax(bound->even_end, job->arrival) +
                      job_work(job) / bound->all_at_once.workload->total_speed;
    return host_commit(&bound->all_at_once, job, &placement);
}

double lower_bound_value(const struct lower_bound *bound)
{
    const struct workload *workload = bound->all_at_once.workload;
    /* The library's bound is for machines of one slot. */
    double value = workload->slots ? 0 : scheduler_bound(bound->all_at_once.loop.scheduler);

    if (is_stream(workload) || workload->slots)
        value = fmax(value, fmax(bound->latest_alone, bound->even_end));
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

double ratio_of_times(double value, double base)
{
    return value == base ? 1 : value / base;
}
