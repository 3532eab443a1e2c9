/*
 * Every change follows one order: check, reserve memory, write the journal, apply. Only the first
 * three can fail, and none of them changes anything that can be seen.
 */
#ifndef PP_SCHEDULER_H
#define PP_SCHEDULER_H

#include "journal.h"
#include "queues.h"
#include "schemes/scheme.h"

#include <stdatomic.h>

/* Shared by a scheduler and its postings, so that they can tell when it has been freed. */
struct pp_anchor {
    pp_scheduler *scheduler;
    atomic_size_t references;
};

struct pp_scheduler {
    struct pp_anchor *anchor;
    /* A posting is current while it bears this number. */
    uint64_t round;
    /* `quote` is this round's, and is in the journal. */
    bool is_posted;
    /* `stored_prices` are this round's. */
    bool is_priced;
    /* The scheme has made room for the fleet as it is now. */
    bool is_fitted;
    bool has_jobs_since_restart;
    bool is_calling_out;
    bool accept_any_choice;
    pp_model model;
    struct pp_quote quote;
    const struct pp_scheme *scheme;
    void *scheme_state;
    /* NULL unless the scheme has a `price` step. */
    double *stored_prices;
    size_t stored_price_capacity;
    /* The fleet's time is clock - origin, which keeps short jobs exact on a clock in Unix time. */
    double clock;
    double origin;
    uint64_t not_best;
    /* Only a hint for pp_look_ahead(), which may be out of range. */
    uint32_t last_rank;
    struct pp_queues queues;
    struct pp_journal journal;
    struct pp_history history;
};

/* A zeroed scheduler but for its scheme and callbacks, or NULL. */
pp_scheduler *pp_scheduler_allocate(const struct pp_scheme *scheme, const pp_options *options);
void pp_anchor_release(struct pp_anchor *anchor);
/* Brings the index and the scheme up to date with the fleet. */
pp_status pp_scheduler_fit(pp_scheduler *scheduler);
void pp_scheduler_restart(pp_scheduler *scheduler);

static inline pp_status pp_scheduler_check_changeable(const pp_scheduler *scheduler)
{
    if (!scheduler)
        return PP_ERR_NULL;
    return scheduler->is_calling_out ? PP_ERR_REENTERED : PP_OK;
}

static inline void pp_scheduler_recall_postings(pp_scheduler *scheduler)
{
    scheduler->round++;
    scheduler->is_posted = false;
}

static inline pp_status pp_scheduler_end_round(pp_scheduler *scheduler, pp_status journalled)
{
    if (journalled == PP_OK) {
        pp_scheduler_recall_postings(scheduler);
        scheduler->is_priced = false;
    }
    return journalled;
}

/*
 * The last step that can fail: journals an event with the given fields, and ends the round. As a
 * function it would have the event built even when there is no journal.
 */
#define PP_BEGIN_CHANGE(scheduler, ...)                                                            \
    pp_scheduler_end_round((scheduler),                                                            \
                           PP_UNLIKELY((scheduler)->journal.write)                                 \
                               ? pp_journal_append((scheduler), &(struct pp_event){__VA_ARGS__})   \
                               : PP_OK)

#endif
