/* SPDX-License-Identifier: MIT */
/* The calls that read a scheduler. */
#include "scheduler.h"

static struct pp_progress progress_of(const pp_scheduler *scheduler)
{
    if (!scheduler->scheme->progress)
        return (struct pp_progress){0};
    return scheduler->scheme->progress(scheduler->scheme_state);
}

pp_status pp_scheduler_get_scheme(const pp_scheduler *scheduler, const char **name, pp_model *model)
{
    if (!scheduler)
        return PP_ERR_NULL;
    if (name)
        *name = scheduler->scheme->name;
    if (model)
        *model = scheduler->history.model;
    return PP_OK;
}

pp_status pp_scheduler_get_count(const pp_scheduler *scheduler, pp_count which, uint64_t *value)
{
    if (!scheduler || !value)
        return PP_ERR_NULL;
    switch (which) {
    case PP_COUNT_MACHINES:
        *value = scheduler->history.fleet.count;
        return PP_OK;
    case PP_COUNT_JOBS:
        *value = scheduler->history.fleet.jobs;
        return PP_OK;
    case PP_COUNT_TICKETS:
        *value = scheduler->queues.tickets;
        return PP_OK;
    case PP_COUNT_NOT_BEST:
        *value = scheduler->not_best;
        return PP_OK;
    case PP_COUNT_PHASE:
        *value = progress_of(scheduler).phase;
        return PP_OK;
    case PP_COUNT_RULES:
        *value = scheduler->history.fleet.rules;
        return PP_OK;
    default:
        return PP_ERR_ARGUMENT;
    }
}

pp_status pp_scheduler_get_time(const pp_scheduler *scheduler, pp_time which, double *value)
{
    if (!scheduler || !value)
        return PP_ERR_NULL;
    switch (which) {
    case PP_TIME_CLOCK:
        *value = scheduler->clock;
        return PP_OK;
    case PP_TIME_MAKESPAN:
        *value = pp_max(scheduler->origin +
                            (pp_fleet_makespan(&scheduler->history.fleet) - scheduler->base),
                        0);
        return PP_OK;
    case PP_TIME_LOWER_BOUND:
        /* Jobs that are long gone may be beyond measure at the speeds learnt since. */
        *value =
            pp_min(pp_bound_strong(&scheduler->history.bound, &scheduler->history.fleet), DBL_MAX);
        return PP_OK;
    case PP_TIME_ESTIMATE:
        *value = progress_of(scheduler).estimate;
        return PP_OK;
    default:
        return PP_ERR_ARGUMENT;
    }
}

pp_status pp_scheduler_get_loads(const pp_scheduler *scheduler, double *loads, size_t machines)
{
    if (!scheduler || !loads)
        return PP_ERR_NULL;
    if (machines != scheduler->history.fleet.count)
        return PP_ERR_MACHINE_COUNT;
    pp_fleet_read_loads(&scheduler->history.fleet, loads);
    return PP_OK;
}
