/* SPDX-License-Identifier: MIT */
/* What a scheduler holds. */
#ifndef PP_SCHEDULER_H
#define PP_SCHEDULER_H

#include "agent/last_choice.h"
#include "base/journal.h"
#include "feedback/holds.h"
#include "feedback/learning.h"
#include "schemes/scheme.h"
#include "tickets/move_search.h"
#include "tickets/starts.h"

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
    const struct pp_terms *terms;
    const struct pp_scheme *scheme;
    void *scheme_state;
    /* The terms in the scheme's state that keep an index of the queues, or NULL. */
    struct pp_terms *index;
    /* Its further steps if machines share their jobs, and otherwise NULL. */
    const struct pp_shared_steps *shared;
    /* Whether that index must be refreshed before each posting. */
    bool refreshes;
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
    uint32_t prefetch_hint;
    struct pp_queues queues;
    /* Empty until a free machine first asks for a job. */
    struct pp_move_search move_search;
    /* Empty until the first dispatch. */
    struct pp_starts starts;
    struct pp_holds holds;
    struct pp_learning learning;
    struct pp_journal journal;
    struct pp_digester digester;
    struct pp_allocator allocator;
    struct pp_cluster cluster;
};

/* A zeroed scheduler but for its scheme and callbacks, or NULL. */
pp_scheduler *pp_scheduler_allocate(const struct pp_scheme *scheme, const pp_options *options);
/* A fleet with no machines yet, which follows today's rules and keeps what this scheme needs. */
struct pp_fleet pp_scheduler_empty_fleet(const pp_scheduler *scheduler,
                                         const struct pp_scheme *scheme);
/* Sets up the scheme's index, and has `queues` make entries for it and tell it of their changes. */
struct pp_terms *pp_scheme_attach(pp_scheduler *scheduler, const struct pp_scheme *scheme,
                                  void *state, struct pp_queues *queues);
/* Does nothing for a NULL state. */
void pp_scheme_state_free(const struct pp_scheme *scheme, void *state);
void pp_anchor_release(struct pp_anchor *anchor);
/* Brings the fleet's index and the scheme up to date with the fleet. */
pp_status pp_scheduler_fit(pp_scheduler *scheduler);
/* Tells the scheme's index and the searches for moves and starts which queues have changed. */
pp_status pp_scheduler_follow_changes(pp_scheduler *scheduler);
void pp_scheduler_restart(pp_scheduler *scheduler);
/* pp_scheduler_set_scheme(), as the release that wrote format `rules` did it. */
pp_status pp_scheduler_set_scheme_as(pp_scheduler *scheduler, const char *scheme, uint32_t rules);

/* Reads every machine's load. */
void pp_scheduler_read_loads(const pp_scheduler *scheduler, double *loads);
/* Writes a whole snapshot, framed as doc/storage.md describes. */
void pp_snapshot_write(const pp_scheduler *scheduler, struct pp_writer *writer);

/* Makes room for a machine to take this speed. */
bool pp_speeds_reserve(pp_scheduler *scheduler, size_t machine, double speed);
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
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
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
static inline bool pp_scheduler_has_lists(const pp_scheduler *scheduler)
{
    return scheduler->cluster.model == PP_MODEL_RESTRICTED ||
           scheduler->cluster.model == PP_MODEL_UNRELATED;
}

static inline pp_status pp_scheduler_check_job(const pp_scheduler *scheduler, const pp_job *job)
{
    return pp_job_check(job, scheduler->cluster.model, scheduler->cluster.fleet.count,
                        scheduler->shared);
}

static inline void pp_scheduler_recall_postings(pp_scheduler *scheduler)
{
    scheduler->round++;
    scheduler->is_posted = false;
}

/* A posting: a reference to one round of one scheduler. */
struct pp_posting {
    /* NULL until it is first posted. */
    struct pp_anchor *anchor;
    uint64_t round;
    struct pp_last_choice last_choice;
};

static inline pp_status pp_posting_check(const pp_posting *posting)
{
    if (!posting)
        return PP_ERR_NULL;
    if (!posting->anchor)
        return PP_ERR_NOT_POSTED;
    if (!posting->anchor->scheduler)
        return PP_ERR_FOREIGN;
    return posting->round == posting->anchor->scheduler->round ? PP_OK : PP_ERR_STALE;
}

#endif
