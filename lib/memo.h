/*
 * The oracle's last answer on a posting, which spares pp_commit() a second search.
 *
 * Threads may overwrite each other here, so `check` ties the job to the machine, and a mixed pair
 * merely fails to match.
 */
#ifndef PP_MEMO_H
#define PP_MEMO_H

#include "job.h"

#if ATOMIC_LLONG_LOCK_FREE == 2
struct pp_memo {
    atomic_ullong machine;
    atomic_ullong check;
};

/* A job with a list is known by its address, under a sign bit that no size has. */
static inline uint64_t pp_memo_check(const pp_job *job, size_t machine)
{
    uint64_t key =
        job->kind == PP_JOB_SIZED ? pp_bits_of(job->size) : (uintptr_t)job | pp_bits_of(-0.0);
    return key ^ (machine * PP_GOLDEN_RATIO);
}

static inline void pp_memo_clear(struct pp_memo *memo)
{
    atomic_store_explicit(&memo->machine, SIZE_MAX, memory_order_relaxed);
}

static inline void pp_memo_set(struct pp_memo *memo, const pp_job *job, size_t machine)
{
    atomic_store_explicit(&memo->machine, machine, memory_order_relaxed);
    atomic_store_explicit(&memo->check, pp_memo_check(job, machine), memory_order_relaxed);
    if (PP_UNLIKELY(job->kind != PP_JOB_SIZED))
        atomic_store_explicit(&((pp_job *)job)->noted_in, (uintptr_t)memo, memory_order_relaxed);
}

static inline bool pp_memo_says(const struct pp_memo *memo, const pp_job *job, size_t machine)
{
    if (PP_UNLIKELY(job->kind != PP_JOB_SIZED) &&
        atomic_load_explicit(&job->noted_in, memory_order_relaxed) != (uintptr_t)memo)
        return false;
    return atomic_load_explicit(&memo->machine, memory_order_relaxed) == machine &&
           atomic_load_explicit(&memo->check, memory_order_relaxed) == pp_memo_check(job, machine);
}
#else
/* Wide atomics would need another library here, so commits search again. */
struct pp_memo {
    char unused;
};
#define pp_memo_clear(memo) ((void)(memo))
#define pp_memo_set(memo, job, machine) ((void)(memo))
#define pp_memo_says(memo, job, machine) false
#endif

#endif
