/* SPDX-License-Identifier: MIT */
/* A job as the library holds it. No scheme can reach this header. */
#ifndef PP_JOB_H
#define PP_JOB_H

#include "terms/terms.h"

#include <stdatomic.h>

/* Journals store these numbers. */
enum pp_job_kind {
    PP_JOB_UNSET = 0,
    PP_JOB_SIZED = 1,
    PP_JOB_RESTRICTED = 2,
    PP_JOB_TIMED = 3,
};

struct pp_job {
    enum pp_job_kind kind;
    /* For a timed job, its shortest time. */
    double size;
    /* Of `allowed` or of `times`. */
    size_t count;
    /* Whether just one machine can run it. */
    bool is_pinned;
    /* The address of the last_choice.h record that holds this job's choice, or 0. Describing the
     * job anew clears it, so that a choice for an earlier description is never taken for its own.
     */
    atomic_uintptr_t noted_in;
    size_t highest_allowed;
    size_t *allowed;
    size_t allowed_capacity;
    double *times;
    size_t times_capacity;
    const struct pp_allocator *allocator;
};

/* Whether the job is described in a way that suits this model and fleet. */
static inline pp_status pp_job_check(const pp_job *job, pp_model model, size_t machines)
{
    if (PP_LIKELY(job->kind == PP_JOB_SIZED))
        return model == PP_MODEL_UNRELATED ? PP_ERR_MODEL : PP_OK;
    if (job->kind == PP_JOB_UNSET)
        return PP_ERR_SIZE;
    if (model != (job->kind == PP_JOB_TIMED ? PP_MODEL_UNRELATED : PP_MODEL_RESTRICTED))
        return PP_ERR_MODEL;
    if (job->kind == PP_JOB_TIMED)
        return job->count == machines ? PP_OK : PP_ERR_MACHINE_COUNT;
    return job->highest_allowed < machines ? PP_OK : PP_ERR_MACHINE;
}

static inline double pp_job_time(const pp_job *job, const struct pp_fleet *fleet, size_t machine)
{
    return job->kind == PP_JOB_TIMED ? job->times[machine]
                                     : job->size / fleet->machines[machine].speed;
}

bool pp_job_allows(const pp_job *job, size_t machine);
/* For a job that is part of something else, and started as zero bytes. */
void pp_job_release(pp_job *job);

#endif
