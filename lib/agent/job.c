/* SPDX-License-Identifier: MIT */
/* The calls that describe a job. */
#include "agent/job.h"

#include "base/memory.h"

pp_status pp_job_new(pp_job **out)
{
    if (!out)
        return PP_ERR_NULL;
    pp_job *job = pp_allocate(NULL, sizeof *job);
    if (!job)
        return PP_ERR_NO_MEMORY;
    *out = job;
    return PP_OK;
}

void pp_job_release(pp_job *job)
{
    pp_free(job->allowed);
    pp_free(job->times);
}

void pp_job_free(pp_job *job)
{
    if (job)
        pp_job_release(job);
    pp_free(job);
}

static void describe(pp_job *job, enum pp_job_form form, double size, size_t count, bool is_pinned)
{
    job->form = form;
    job->traits = 0;
    /* Adding 0 turns -0 into 0, whose bits are then the same in every snapshot. */
    job->size = size + 0.0;
    job->count = count;
    job->is_pinned = is_pinned;
    atomic_store_explicit(&job->noted_in, 0, memory_order_relaxed);
}

pp_status pp_job_set_size(pp_job *job, double size)
{
    if (!job)
        return PP_ERR_NULL;
    if (!pp_is_size(size))
        return PP_ERR_SIZE;
    describe(job, PP_JOB_SIZED, size, 0, false);
    return PP_OK;
}

pp_status pp_job_set_restricted(pp_job *job, double size, const size_t *allowed, size_t count)
{
    if (!job || (!allowed && count > 0))
        return PP_ERR_NULL;
    if (!pp_is_size(size))
        return PP_ERR_SIZE;
    if (count == 0)
        return PP_ERR_NO_MACHINE;
    if (count > PP_MAX_MACHINES)
        return PP_ERR_MACHINE_COUNT;
    if (!pp_array_reserve(job->allocator, &job->allowed, &job->allowed_capacity, count,
                          sizeof *allowed))
        return PP_ERR_NO_MEMORY;
    size_t lowest = SIZE_MAX;
    size_t highest = 0;
    for (size_t i = 0; i < count; i++) {
        job->allowed[i] = allowed[i];
        lowest = allowed[i] < lowest ? allowed[i] : lowest;
        highest = allowed[i] > highest ? allowed[i] : highest;
    }
    job->highest_allowed = highest;
    describe(job, PP_JOB_RESTRICTED, size, count, lowest == highest);
    return PP_OK;
}

pp_status pp_job_set_times(pp_job *job, const double *times, size_t machines)
{
    if (!job || !times)
        return PP_ERR_NULL;
    if (machines == 0 || machines > PP_MAX_MACHINES)
        return PP_ERR_MACHINE_COUNT;
    struct pp_time_summary summary = pp_vector_best()->summarise(times, machines);
    if (!summary.valid)
        return PP_ERR_SIZE;
    if (summary.finite == 0)
        return PP_ERR_NO_MACHINE;
    if (!pp_array_reserve(job->allocator, &job->times, &job->times_capacity, machines,
                          sizeof *times))
        return PP_ERR_NO_MEMORY;
    memcpy(job->times, times, machines * sizeof *times);
    describe(job, PP_JOB_TIMED, summary.shortest, machines, summary.finite == 1);
    return PP_OK;
}

/* Notes whether a field that has just been set differs from its default. */
static pp_status set_trait(pp_job *job, unsigned trait, bool is_set)
{
    job->traits = is_set ? job->traits | trait : job->traits & ~trait;
    atomic_store_explicit(&job->noted_in, 0, memory_order_relaxed);
    return PP_OK;
}

pp_status pp_job_set_kind(pp_job *job, uint64_t kind)
{
    if (!job)
        return PP_ERR_NULL;
    job->kind = kind;
    return set_trait(job, PP_HAS_KIND, kind != 0);
}

pp_status pp_job_set_tenant(pp_job *job, uint64_t tenant)
{
    if (!job)
        return PP_ERR_NULL;
    job->tenant = tenant;
    return set_trait(job, PP_HAS_TENANT, tenant != 0);
}

pp_status pp_job_set_weight(pp_job *job, double weight)
{
    if (!job)
        return PP_ERR_NULL;
    if (!pp_within(weight, PP_MIN_JOB_WEIGHT, PP_MAX_JOB_WEIGHT))
        return PP_ERR_ARGUMENT;
    job->weight = weight;
    return set_trait(job, PP_HAS_WEIGHT, weight != 1);
}

pp_status pp_job_set_deadline(pp_job *job, double within)
{
    if (!job)
        return PP_ERR_NULL;
    if (!pp_within(within, 0, INFINITY))
        return PP_ERR_ARGUMENT;
    job->deadline = within + 0.0;
    return set_trait(job, PP_HAS_DEADLINE, within != INFINITY);
}

pp_status pp_job_set_labels(pp_job *job, uint64_t needs)
{
    if (!job)
        return PP_ERR_NULL;
    job->labels = needs;
    return set_trait(job, PP_HAS_LABELS, needs != 0);
}

pp_status pp_job_set_width(pp_job *job, size_t slots)
{
    if (!job)
        return PP_ERR_NULL;
    if (slots == 0)
        return PP_ERR_ARGUMENT;
    /* No machine has more, so all such widths are refused alike in the round. */
    job->width = slots > PP_MAX_SLOTS ? PP_MAX_SLOTS + 1 : (uint32_t)slots;
    return set_trait(job, PP_HAS_WIDTH, slots != 1);
}

bool pp_job_allows(const pp_job *job, size_t machine)
{
    if (job->form == PP_JOB_TIMED)
        return job->times[machine] < INFINITY;
    for (size_t i = 0; i < job->count; i++)
        if (job->allowed[i] == machine)
            return true;
    return job->form == PP_JOB_SIZED;
}
