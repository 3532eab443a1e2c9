/* SPDX-License-Identifier: MIT */
/* A job as the library holds it. No scheme can reach this header. */
#ifndef PP_JOB_H
#define PP_JOB_H

#include "terms/shared.h"

#include <stdatomic.h>

/* Journals store these numbers. */
enum pp_job_form {
    PP_JOB_UNSET = 0,
    PP_JOB_SIZED = 1,
    PP_JOB_RESTRICTED = 2,
    PP_JOB_TIMED = 3,
};

/* The bits of a job's `traits`, each for a field that is not at its default.
 * Journals store them. */
enum {
    PP_HAS_KIND = 1,
    PP_HAS_TENANT = 2,
    PP_HAS_WEIGHT = 4,
    PP_HAS_DEADLINE = 8,
    PP_HAS_LABELS = 16,
    PP_HAS_WIDTH = 32,
};

struct pp_job {
    enum pp_job_form form;
    unsigned traits;
    /* For a timed job, its shortest time. */
    double size;
    /* Of `allowed` or of `times`. */
    size_t count;
    /* Whether just one machine can run it. */
    bool is_pinned;
    /* The address of the struct pp_last_choice that holds this job's choice, or 0. Any change of
     * the job clears it, so that a choice for an earlier description is never used. */
    atomic_uintptr_t noted_in;
    size_t highest_allowed;
    size_t *allowed;
    size_t allowed_capacity;
    double *times;
    size_t times_capacity;
    const struct pp_allocator *allocator;
    /* Each means something only with its bit in `traits`. */
    uint64_t kind;
    uint64_t tenant;
    double weight;
    double deadline;
    uint64_t labels;
    uint32_t width;
};

/* Whether the job is described in a way that suits this model, fleet and scheme. */
static inline pp_status pp_job_check(const pp_job *job, pp_model model, size_t machines,
                                     bool honours_traits)
{
    if (PP_UNLIKELY(job->traits) && !honours_traits)
        return PP_ERR_MODEL;
    if (PP_LIKELY(job->form == PP_JOB_SIZED))
        return model == PP_MODEL_UNRELATED ? PP_ERR_MODEL : PP_OK;
    if (job->form == PP_JOB_UNSET)
        return PP_ERR_SIZE;
    if (model != (job->form == PP_JOB_TIMED ? PP_MODEL_UNRELATED : PP_MODEL_RESTRICTED))
        return PP_ERR_MODEL;
    if (job->form == PP_JOB_TIMED)
        return job->count == machines ? PP_OK : PP_ERR_MACHINE_COUNT;
    return job->highest_allowed < machines ? PP_OK : PP_ERR_MACHINE;
}

static inline double pp_job_time(const pp_job *job, const struct pp_fleet *fleet, size_t machine)
{
    return job->form == PP_JOB_TIMED ? job->times[machine]
                                     : job->size / fleet->machines[machine].speed;
}

/* Whether its size says all about it. */
static inline bool pp_job_is_plain(const pp_job *job)
{
    return job->form == PP_JOB_SIZED && job->traits == 0;
}

static inline struct pp_request pp_job_request(const pp_job *job)
{
    unsigned traits = job->traits;
    return (struct pp_request){job->size,
                               traits & PP_HAS_KIND ? job->kind : 0,
                               traits & PP_HAS_TENANT ? job->tenant : 0,
                               traits & PP_HAS_WEIGHT ? job->weight : 1,
                               traits & PP_HAS_DEADLINE ? job->deadline : INFINITY,
                               {traits & PP_HAS_LABELS ? job->labels : 0,
                                traits & PP_HAS_WIDTH ? job->width : 1,
                                job->count > 0 ? job->allowed : NULL, job->count}};
}

bool pp_job_allows(const pp_job *job, size_t machine);
/* For a job that is part of something else, and started as zero bytes. */
void pp_job_release(pp_job *job);

#endif
