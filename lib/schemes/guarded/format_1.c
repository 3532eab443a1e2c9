/* SPDX-License-Identifier: MIT */
/*
 * PP_OLD_GUARDED, the rule that "guarded" had in format 1. It is the guard alone: the menu is for
 * its target, and every job counts in full. Stored journals depend on it, so it never changes.
 */
#include "schemes/guarded/guard.h"

static struct pp_terms terms(const void *state, const struct pp_history *history)
{
    return pp_guard_terms(*(const struct pp_guard *)state, &history->fleet, INFINITY);
}

static void record(void *state, const struct pp_history *history,
                   const struct pp_placement *placement)
{
    struct pp_guard *guard = state;
    const struct pp_fleet *fleet = &history->fleet;
    double end = pp_fleet_end(fleet, placement->machine);
    pp_guard_add_work(guard, fleet, placement->size);
    pp_guard_settle(guard, fleet->now, placement->latest_end_before);
    if (end > guard->target)
        pp_guard_miss(guard, fleet, &history->bound, placement->size, end);
}

static void withdraw(void *state, const struct pp_history *history, double size)
{
    struct pp_guard *guard = state;
    const struct pp_fleet *fleet = &history->fleet;
    /* Only a job since the restart can make this true, so the index is up to date. */
    if (guard->shared_end > fleet->now)
        guard->shared_end =
            pp_max(guard->shared_end - size / pp_fleet_total_speed(fleet), fleet->now);
}

const struct pp_scheme pp_guarded_format_1_scheme = {
    .name = "guarded",
    .models = PP_SPEED_MODELS,
    .searches_speeds = true,
    .state_size = sizeof(struct pp_guard),
    .restart = pp_guard_restart,
    .terms = terms,
    .record = record,
    .withdraw = withdraw,
    .progress = pp_guard_progress,
    .save = pp_guard_save,
    .load = pp_guard_load,
};
