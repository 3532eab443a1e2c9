/* SPDX-License-Identifier: MIT */
/*
 * Keeps the makespan under "express" within a constant factor of the optimum, as lanes do not.
 *
 * The guard's unit is a lower bound on the optimum, plus the backlog that prices did not cause.
 * When the longest queue exceeds four units, the guard steps in: it sets a target, some headroom
 * beyond the latest end, and each job takes the slowest machine that ends it by then. A job that
 * misses the target doubles the headroom. The guard steps out once the backlog is back within four
 * units.
 *
 * Invariant: while the guard holds, the headroom is at least twice the unit that it last stepped in
 * with. doc/proofs.md derives the factor 16 from the constants here.
 */
#ifndef PP_BACKLOG_GUARD_H
#define PP_BACKLOG_GUARD_H

#include "schemes/scheme.h"

struct pp_backlog_guard {
    /* The fleet's latest end after the last job. */
    double latest_end;
    /* The backlog that prices did not cause: that at the restart, and what late jobs added. */
    double inherited;
    /* The highest lower bound on the optimum that it has asked for so far. */
    double bound;
    /* 0 unless the guard has stepped in. */
    double headroom;
    double target;
    uint64_t phase;
};

void pp_backlog_guard_restart(struct pp_backlog_guard *guard, const struct pp_fleet *fleet);
/* For a guard with headroom: whether the fleet still needs it. */
bool pp_backlog_guard_holds(const struct pp_backlog_guard *guard, const struct pp_fleet *fleet);
void pp_backlog_guard_record(struct pp_backlog_guard *guard, const struct pp_cluster *cluster,
                             const struct pp_placement *placement);
void pp_backlog_guard_save(const struct pp_backlog_guard *guard, struct pp_writer *writer);
void pp_backlog_guard_load(struct pp_backlog_guard *guard, struct pp_reader *reader);

#endif
