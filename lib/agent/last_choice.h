/* SPDX-License-Identifier: MIT */
/*
 * The agent's last answer on a posting, which spares pp_commit() a second search: a third of the
 * round for a job with a list.
 *
 * Threads may overwrite each other here, so `check` ties the job to the machine, and a mixed pair
 * merely fails to match.
 */
#ifndef PP_LAST_CHOICE_H
#define PP_LAST_CHOICE_H

#include "agent/job.h"

#if ATOMIC_LLONG_LOCK_FREE == 2
struct pp_last_choice {
    atomic_ullong machine;
    atomic_ullong check;
};

/* Any but a plain job is known by its address, under a sign bit that no size has. */
static inline uint64_t pp_last_choice_check(const pp_job *job, size_t machine)
{
    uint64_t key = pp_job_is_plain(job) ? pp_bits_of(job->size) : (uintptr_t)job | pp_bits_of(-0.0);
    return key ^ (machine * PP_GOLDEN_RATIO);
}

static inline void pp_last_choice_clear(struct pp_last_choice *last_choice)
{
    atomic_store_explicit(&last_choice->machine, SIZE_MAX, memory_order_relaxed);
}

/* The mark on the job tells it from a later one at the same address. No caller can see it. */
static inline void pp_last_choice_set(struct pp_last_choice *last_choice, const pp_job *job,
                                      size_t machine)
{
    atomic_store_explicit(&last_choice->machine, machine, memory_order_relaxed);
    atomic_store_explicit(&last_choice->check, pp_last_choice_check(job, machine),
                          memory_order_relaxed);
    if (PP_UNLIKELY(!pp_job_is_plain(job)))
        atomic_store_explicit(&((pp_job *)job)->noted_in, (uintptr_t)last_choice,
                              memory_order_relaxed);
}

static inline bool pp_last_choice_is(const struct pp_last_choice *last_choice, const pp_job *job,
                                     size_t machine)
{
    if (PP_UNLIKELY(!pp_job_is_plain(job)) &&
        atomic_load_explicit(&job->noted_in, memory_order_relaxed) != (uintptr_t)last_choice)
        return false;
    return atomic_load_explicit(&last_choice->machine, memory_order_relaxed) == machine &&
           atomic_load_explicit(&last_choice->check, memory_order_relaxed) ==
               pp_last_choice_check(job, machine);
}
#else
/* Wide atomics would need another library here, so commits search again. */
struct pp_last_choice {
    char unused;
};
#define pp_last_choice_clear(last_choice) ((void)(last_choice))
#define pp_last_choice_set(last_choice, job, machine) ((void)(last_choice))
#define pp_last_choice_is(last_choice, job, machine) false
#endif

#endif
