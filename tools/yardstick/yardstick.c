/* SPDX-License-Identifier: MIT */
/* The list of yardsticks. */
#include "yardstick/yardstick.h"

#include "yardstick/problem.h"

#include <string.h>

enum {
    BY_SPEED = 1U << PP_MODEL_IDENTICAL | 1U << PP_MODEL_RELATED,
    BY_SIZE = BY_SPEED | 1U << PP_MODEL_RESTRICTED,
    BY_MACHINE = 1U << PP_MODEL_RESTRICTED | 1U << PP_MODEL_UNRELATED
};

static const struct yardstick yardsticks[] = {
    {"round-robin", "machines in turn, weighted by speed", BY_SPEED | BY_MACHINE, SEES_NO_SIZES,
     .place = round_robin_place},
    {"least-connections", "the fewest unfinished jobs, weighted by speed", BY_SPEED | BY_MACHINE,
     SEES_NO_SIZES, .place = least_connections_place},
    {"central-queue", "one queue for all machines, first come first served", BY_SPEED | BY_MACHINE,
     SEES_NO_SIZES, true, .place = central_queue_place},
    {"shortest-first", "one queue for all machines, the shortest job first", BY_SPEED | BY_MACHINE,
     SEES_THE_QUEUE, true, .order = {ONE_LINE, true}},
    {"fair-share", "the tenant that has had the least work goes first; needs --tenants", BY_SIZE,
     SEES_THE_QUEUE, true, .order = {LINE_FOR_EACH_TENANT, false}, .purpose = FOR_TENANTS},
    {"easy-backfill", "first come, and later jobs fill the gaps; needs --wide or --slots", BY_SIZE,
     SEES_THE_QUEUE, true, .order = {ONE_LINE, false}, .purpose = FOR_SLOTS},
    {"flex-fit", "the rule that dynamic-related turns into prices", BY_SPEED, SEES_THE_JOB,
     .place = flex_fit_place},
    {"slow-fit", "the slowest machine that ends the job in time", BY_SPEED, SEES_THE_JOB,
     .place = slow_fit_place},
    {"exponential", "the least rise in a cost that is exponential in load", BY_MACHINE,
     SEES_THE_JOB, .place = exponential_place},
    {"lpt", "all jobs sorted, the longest first", BY_SPEED, SEES_ALL_JOBS, .place = lpt_place},
};

const struct yardstick *yardstick_at(size_t index)
{
    return index < sizeof(yardsticks) / sizeof(*yardsticks) ? &yardsticks[index] : NULL;
}

const struct yardstick *yardstick_find(const char *name)
{
    for (size_t i = 0; yardstick_at(i); i++)
        if (strcmp(yardsticks[i].name, name) == 0)
            return &yardsticks[i];
    return NULL;
}

bool yardstick_fits(const struct yardstick *yardstick, pp_model model, bool has_arrivals)
{
    if (model < PP_MODEL_RELATED || model > PP_MODEL_UNRELATED)
        return false;
    return (yardstick->models & 1U << model) &&
           yardstick->knowledge != (has_arrivals ? SEES_ALL_JOBS : SEES_NO_SIZES);
}

pp_status yardstick_place(const struct yardstick *yardstick, const struct problem *problem,
                          const struct assignment *result)
{
    if (!yardstick_fits(yardstick, problem->model, problem->arrivals != NULL) ||
        (problem->slots && yardstick->place))
        return PP_ERR_MODEL;

    pp_status status = problem_check(problem);

    if (status != PP_OK || problem->jobs == 0)
        return status;
    /* Machines keep to the order of the input, unless the rule writes another. */
    for (size_t job = 0; result->start_order && job < problem->jobs; job++)
        result->start_order[job] = job;
    return yardstick->place ? yardstick->place(problem, result)
                            : queue_place(problem, yardstick->order, result);
}
