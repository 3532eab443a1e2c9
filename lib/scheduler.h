/* SPDX-License-Identifier: MIT */
/* What a scheduler holds. */
#ifndef PP_SCHEDULER_H
#define PP_SCHEDULER_H

#include "base/journal.h"
#include "feedback/holds.h"
#include "feedback/learning.h"
#include "fleet/move_search.h"
#include "pricing/digest.h"
#include "schemes/scheme.h"

#include <stdatomic.h>

/* Shared by a scheduler and its postings, so that they can tell when it has been freed. */
struct pp_anchor {
    pp_scheduler *scheduler;
    atomic_size_t references;
};

/* How far this round's list of prices has come, under a scheme with a `price` step. */
enum pp_list_state {
    PP_LIST_STALE,
    /* The journal has yet to take it. The scheme is not asked again, but no snapshot holds it. */
    PP_LIST_FILLED,
    PP_LIST_POSTED,
};

/* The last advance that multiplied the clock, as a timestamp in the wrong unit would. */
struct pp_leap {
    double from;
    /* 0 if there was none. */
    double to;
    /* The fleet's time and makespan before it. */
    double now;
    double makespan;
};

struct pp_scheduler {
    struct pp_anchor *anchor;
    /* A posting is current while it bears this number. */
    uint64_t round;
    /* `terms` are this round's, and are in the journal. */
    bool is_posted;
    /* The scheme has made room for the fleet as it is now. */
    bool is_fitted;
    bool has_jobs_since_restart;
    bool is_calling_out;
    bool accept_any_choice;
    struct pp_terms terms;
    const struct pp_scheme *scheme;
    void *scheme_state;
    enum pp_list_state list_state;
    struct pp_price_list list;
    /*
     * The fleet's time was `base` when the clock read `origin`. That keeps short jobs exact on a
     * clock in Unix time, and lets the clock jump without moving any end.
     */
    double clock;
    double origin;
    double base;
    struct pp_leap leap;
    uint64_t not_best;
    /* Only a hint for pp_prefetch_next(), which may be out of range. */
    uint32_t last_rank;
    struct pp_queues queues;
    /* Empty until a free machine first asks for a job. */
    struct pp_move_search move_search;
    struct pp_holds holds;
    struct pp_learning learning;
    struct pp_journal journal;
    struct pp_digester digester;
    struct pp_allocator allocator;
    struct pp_history history;
};

/* A zeroed scheduler but for its scheme and callbacks, or NULL. */
pp_scheduler *pp_scheduler_allocate(const struct pp_scheme *scheme, const pp_options *options);
/* A fleet with no machines yet, which follows today's rules and keeps what this scheme needs. */
struct pp_fleet pp_scheduler_empty_fleet(const pp_scheduler *scheduler,
                                         const struct pp_scheme *scheme, void *state);
/* Does nothing for a NULL state. */
void pp_scheme_state_free(const struct pp_scheme *scheme, void *state);
void pp_anchor_release(struct pp_anchor *anchor);
/* Brings the index and the scheme up to date with the fleet. */
pp_status pp_scheduler_fit(pp_scheduler *scheduler);
/* Brings the places and the search for moves up to date with the queues that have changed. */
pp_status pp_scheduler_follow_changes(pp_scheduler *scheduler);
void pp_scheduler_restart(pp_scheduler *scheduler);

/* Writes a whole snapshot, framed as doc/storage.md describes. */
void pp_snapshot_write(const pp_scheduler *scheduler, struct pp_writer *writer);
/* In a large fleet, starts to fetch what the next rounds will need. `machine` just took a job. */
void pp_prefetch_next(pp_scheduler *scheduler, size_t machine);

/* False if the machine's queue would overflow at this speed. */
bool pp_speeds_can_change(const pp_scheduler *scheduler, size_t machine, double speed);
/*
 * Gives a machine a new speed, already reserved, without restarting the scheme. A correction says
 * that the machine had this speed all along, so the start of its running job stays where it is.
 */
void pp_speeds_change(pp_scheduler *scheduler, size_t machine, double speed, bool is_correction);
/* Puts learnt speeds in use, as far as they overflow no queue. Reserve the new speed first. */
void pp_speeds_correct(pp_scheduler *scheduler, const struct pp_speed_correction *correction);
/* With learning on, a machine that is being probed gets its speed back when it draws a job. */
bool pp_speeds_reserve_probe_end(pp_scheduler *scheduler, size_t machine);
void pp_speeds_end_probe(pp_scheduler *scheduler, size_t machine);

/* Repeat a journal's finish or failure, with the result that it recorded, or NULL for none. */
pp_status pp_ticket_finish_as(pp_scheduler *scheduler, uint64_t ticket,
                              const struct pp_speed_correction *recorded);
pp_status pp_ticket_fail_as(pp_scheduler *scheduler, uint64_t ticket,
                            const struct pp_penalty *recorded);

static inline void pp_scheduler_restart_if_idle(pp_scheduler *scheduler)
{
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    if (scheduler->has_jobs_since_restart &&
        scheduler->queues.tickets == scheduler->queues.stranded &&
        pp_fleet_makespan(fleet) <= fleet->now)
        pp_scheduler_restart(scheduler);
}

static inline double pp_scheduler_time_at(const pp_scheduler *scheduler, double clock)
{
    return scheduler->base + (clock - scheduler->origin);
}

static inline bool pp_model_has_speeds(pp_model model)
{
    return model == PP_MODEL_RELATED || model == PP_MODEL_RESTRICTED;
}

static inline pp_status pp_scheduler_check_changeable(const pp_scheduler *scheduler)
{
    if (!scheduler)
        return PP_ERR_NULL;
    return scheduler->is_calling_out ? PP_ERR_REENTERED : PP_OK;
}

/* Whether a job may be limited to some machines, so that any of them can be its best. */
static inline bool pp_scheduler_has_limits(const pp_scheduler *scheduler)
{
    return scheduler->history.model == PP_MODEL_RESTRICTED ||
           scheduler->history.model == PP_MODEL_UNRELATED;
}

static inline void pp_scheduler_recall_postings(pp_scheduler *scheduler)
{
    scheduler->round++;
    scheduler->is_posted = false;
}

#endif
