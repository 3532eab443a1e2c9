/* SPDX-License-Identifier: MIT */
/* The job's side of a round. It reads the terms and the fleet, and knows of no scheme. */
#ifndef PP_AGENT_H
#define PP_AGENT_H

#include "agent/job.h"

/* PP_OK if the job may rightly choose `machine`; PP_ERR_NOT_BEST if it only could. */
pp_status pp_agent_judge(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine);

/* The job's best machine, or PP_NO_MACHINE if all are closed or forbidden. */
static inline size_t pp_agent_search(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                     const pp_job *job)
{
    if (PP_LIKELY(job->kind == PP_JOB_SIZED && terms->kind->search))
        return terms->kind->search(terms, fleet, job->size);
    struct pp_demand demand = {job->size, job->kind == PP_JOB_RESTRICTED ? job->allowed : NULL,
                               job->count, job->kind == PP_JOB_TIMED ? job->times : NULL};
    return terms->kind->compare(terms, fleet, &demand);
}

#endif
