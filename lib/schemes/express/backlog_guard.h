/* SPDX-License-Identifier: MIT */
/*
 * Bounds the end of the last job, which lanes alone do not.
 *
 * While the backlog is far beyond the lower bound, the guard sets the lanes aside and has each job
 * take the slowest machine that ends it by a target. A miss doubles the target's headroom.
 * doc/proofs.md derives the factor 16 from the constants here.
 */
#ifndef PP_BACKLOG_GUARD_H
#define PP_BACKLOG_GUARD_H

#include "schemes/scheme.h"

struct pp_backlog_guard {
    /* The fleet's latest end after the last job. */
    double latest_end;
    /* The backlog at the restart, and what late jobs have added. No price is to blame for it. */
    double inherited;
    /* The best lower bound that it has had to ask for. */
    double bound;
    /* 0 unless the guard has stepped in. */
    double headroom;
    double target;
    uint64_t phase;
};

void pp_backlog_guard_restart(struct pp_backlog_guard *guard, const struct pp_fleet *fleet);
/* For a guard with headroom: whether the fleet still needs it. */
bool pp_backlog_guard_holds(const struct pp_backlog_guard *guard, const struct pp_fleet *fleet);
void pp_backlog_guard_record(struct pp_backlog_guard *guard, const struct pp_history *history,
                             const struct pp_placement *placement);
void pp_backlog_guard_save(const struct pp_backlog_guard *guard, struct pp_writer *writer);
void pp_backlog_guard_load(struct pp_backlog_guard *guard, struct pp_reader *reader);

#endif
