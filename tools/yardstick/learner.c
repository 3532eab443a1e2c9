/* SPDX-License-Identifier: MIT */
/*
 * The library's rule is not copied here. Each finished job is run again on a scheduler of one
 * machine of speed 1, where the time that a new job is quoted is its expected size.
 */
#include "yardstick/learner.h"

pp_status learner_open(struct learner *learner, const struct problem *problem)
{
    const double speed = 1;

    *learner = (struct learner){.problem = problem};

    pp_status status = pp_scheduler_new(&learner->scheduler, "pooled", &speed, 1, NULL);
    if (status == PP_OK)
        status = pp_posting_new(&learner->posting);
    return status == PP_OK ? pp_job_new(&learner->job) : status;
}

void learner_close(struct learner *learner)
{
    pp_job_free(learner->job);
    pp_posting_free(learner->posting);
    pp_scheduler_free(learner->scheduler);
}

static pp_status offer(struct learner *learner, size_t job)
{
    const struct problem *problem = learner->problem;
    pp_status status = pp_job_set_size(learner->job, problem->declared_sizes[job]);

    if (status == PP_OK)
        status = pp_job_set_kind(learner->job, problem->kinds[job]);
    if (status == PP_OK && problem->tenants)
        status = pp_job_set_tenant(learner->job, problem->tenants[job]);
    return status == PP_OK ? pp_post_prices(learner->scheduler, learner->posting) : status;
}

pp_status learner_expect(struct learner *learner, size_t job, double *size)
{
    pp_status status = offer(learner, job);

    return status == PP_OK ? pp_agent_quote(learner->posting, learner->job, NULL, size, NULL)
                           : status;
}

pp_status learner_add_finished(struct learner *learner, size_t job)
{
    uint64_t ticket = 0;
    size_t machine = 0;
    pp_status status = offer(learner, job);

    learner->clock += learner->problem->sizes[job];
    if (status == PP_OK)
        status = pp_commit(learner->scheduler, learner->posting, learner->job, machine, &ticket);
    if (status == PP_OK)
        status = pp_scheduler_dispatch(learner->scheduler, &ticket, &machine);
    if (status == PP_OK)
        status = pp_scheduler_advance(learner->scheduler, learner->clock);
    return status == PP_OK ? pp_ticket_finish(learner->scheduler, ticket) : status;
}
