/* SPDX-License-Identifier: MIT */
/* The job's side of a round. It reads the terms and the fleet, and knows of no scheme. */
#ifndef PP_AGENT_H
#define PP_AGENT_H

#include "agent/job.h"

/* PP_OK if the job may rightly choose `machine`; PP_ERR_NOT_BEST if it only could. */
pp_status pp_agent_judge(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine);

/* The same for terms whose machines share their jobs, and gives the job's place with that machine.
 * If the job has a ticket, any machine that shares with the best one is as good. */
pp_status pp_agent_judge_shared(const struct pp_terms *terms, const pp_job *job, size_t machine,
                                bool has_ticket, struct pp_choice *choice);
/* The job's best place, under any terms. */
pp_status pp_agent_best_place(const struct pp_terms *terms, const struct pp_fleet *fleet,
                              const pp_job *job, struct pp_choice *choice);

/* The job's best machine, or PP_NO_MACHINE if all are closed or forbidden. */
static inline size_t pp_agent_search(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                     const pp_job *job)
{
    if (PP_LIKELY(job->form == PP_JOB_SIZED && terms->kind->search))
        return terms->kind->search(terms, fleet, job->size);
    struct pp_demand demand = {job->size, job->form == PP_JOB_RESTRICTED ? job->allowed : NULL,
                               job->count, job->form == PP_JOB_TIMED ? job->times : NULL};
    return terms->kind->compare(terms, fleet, &demand);
}

/* The same as a status, for terms whose machines do not share their jobs. */
static inline pp_status pp_agent_best_machine(const struct pp_terms *terms,
                                              const struct pp_fleet *fleet, const pp_job *job,
                                              size_t *machine)
{
    size_t best = pp_agent_search(terms, fleet, job);
    if (best == PP_NO_MACHINE)
        return PP_ERR_NO_MACHINE;
    /* Multiplying spares the usual job a division. */
    double size = job->form == PP_JOB_TIMED ? job->times[best] : job->size;
    if (size > PP_MAX_TIME * fleet->machines[best].speed)
        return PP_ERR_OVERFLOW;
    *machine = best;
    return PP_OK;
}

#endif
