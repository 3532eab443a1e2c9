/* SPDX-License-Identifier: MIT */
/*
 * The agent's last answer on a posting, which spares pp_commit() a second search: a third of the
 * round for a job with a list.
 *
 * Threads may overwrite each other here, so `check` ties the job to the answer, and a mixed pair
 * merely fails to match. An answer is a machine, plus PP_MAX_MACHINES times a small number that the
 * terms may use for the place.
 */
#ifndef PP_LAST_CHOICE_H
#define PP_LAST_CHOICE_H

#include "agent/job.h"

#if ATOMIC_LLONG_LOCK_FREE == 2
struct pp_last_choice {
    atomic_ullong answer;
    atomic_ullong check;
};

/* Any but a plain job is known by its address, under a sign bit that no size has. */
static inline uint64_t pp_last_choice_check(const pp_job *job, uint64_t answer)
{
    uint64_t key = pp_job_is_plain(job) ? pp_bits_of(job->size) : (uintptr_t)job | pp_bits_of(-0.0);
    return key ^ (answer * PP_GOLDEN_RATIO);
}

static inline void pp_last_choice_clear(struct pp_last_choice *last_choice)
{
    atomic_store_explicit(&last_choice->answer, UINT64_MAX, memory_order_relaxed);
}

/* The mark on the job tells it from a later one at the same address. No caller can see it. */
static inline void pp_last_choice_set(struct pp_last_choice *last_choice, const pp_job *job,
                                      uint64_t answer)
{
    atomic_store_explicit(&last_choice->answer, answer, memory_order_relaxed);
    atomic_store_explicit(&last_choice->check, pp_last_choice_check(job, answer),
                          memory_order_relaxed);
    if (PP_UNLIKELY(!pp_job_is_plain(job)))
        atomic_store_explicit(&((pp_job *)job)->noted_in, (uintptr_t)last_choice,
                              memory_order_relaxed);
}

/* The last answer if it was for this job, and otherwise UINT64_MAX. */
static inline uint64_t pp_last_choice_for(const struct pp_last_choice *last_choice,
                                          const pp_job *job)
{
    if (PP_UNLIKELY(!pp_job_is_plain(job)) &&
        atomic_load_explicit(&job->noted_in, memory_order_relaxed) != (uintptr_t)last_choice)
        return UINT64_MAX;
    uint64_t answer = atomic_load_explicit(&last_choice->answer, memory_order_relaxed);
    uint64_t check = atomic_load_explicit(&last_choice->check, memory_order_relaxed);
    return check == pp_last_choice_check(job, answer) ? answer : UINT64_MAX;
}
#else
/* Wide atomics would need another library here, so commits search again. */
struct pp_last_choice {
    char unused;
};
#define pp_last_choice_clear(last_choice) ((void)(last_choice))
#define pp_last_choice_set(last_choice, job, answer) ((void)(last_choice), (void)(answer))
#define pp_last_choice_for(last_choice, job) UINT64_MAX
#endif

#endif
