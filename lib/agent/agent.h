/* SPDX-License-Identifier: MIT */
/* The job's side of a round. It reads the terms and the fleet, and knows of no scheme. */
#ifndef PP_AGENT_H
#define PP_AGENT_H

#include "agent/job.h"
#include "pricing/terms.h"

#define PP_NO_MACHINE SIZE_MAX

/*
 * The best machine for a job that can run anywhere, found without visiting each machine.
 *
 * The search of speeds takes any terms but a list, since weighted loads make a menu too. It
 * compares the size with the ends of the menu's brackets, which rounding cannot blur as it can the
 * costs.
 */
size_t pp_search_speeds(const struct pp_terms *terms, const struct pp_fleet *fleet, double size);
size_t pp_search_lanes(double per_work, const struct pp_fleet *fleet, double size);
size_t pp_search_places(const struct pp_terms *terms, const struct pp_fleet *fleet, double size);

/* Where a job goes in a machine's queue. */
struct pp_position {
    /* The slot of the first job that it passes, or PP_NO_SLOT at the back. */
    uint32_t ahead_of;
    double load;
    /* load + price + time * (1 + rate), if the machine is open. */
    double cost;
};

/* For terms with places: the best one on this machine for a job that takes `time` there. */
struct pp_position pp_best_position(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                    size_t machine, double time);

/* Visits each machine that the job allows. PP_NO_MACHINE if all are closed or forbidden. */
size_t pp_agent_compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                        const pp_job *job);

/* PP_OK if the job may rightly choose `machine`; PP_ERR_NOT_BEST if it only could. */
pp_status pp_agent_judge(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine);

static inline size_t pp_agent_search(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                     const pp_job *job)
{
    if (PP_UNLIKELY(job->kind != PP_JOB_SIZED || terms->kind == PP_TERMS_LIST))
        return pp_agent_compare(terms, fleet, job);
    if (terms->kind == PP_TERMS_LANES)
        return pp_search_lanes(terms->per_work, fleet, job->size);
    if (terms->kind == PP_TERMS_PLACES)
        return pp_search_places(terms, fleet, job->size);
    return pp_search_speeds(terms, fleet, job->size);
}

static inline pp_status pp_agent_best(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                      const pp_job *job, size_t *machine)
{
    size_t best = pp_agent_search(terms, fleet, job);
    if (best == PP_NO_MACHINE)
        return PP_ERR_NO_MACHINE;
    /* Multiplying spares the usual job a division. */
    double size = job->kind == PP_JOB_TIMED ? job->times[best] : job->size;
    if (size > PP_MAX_TIME * fleet->machines[best].speed)
        return PP_ERR_OVERFLOW;
    *machine = best;
    return PP_OK;
}

#endif
