/* SPDX-License-Identifier: MIT */
/* When the guard steps in and out, and where its target lies. */
#include "schemes/express/backlog_guard.h"

/* The guard holds while the backlog is more than this many units. */
#define ALLOWED_UNITS 4
/* A job that passes the target by less than this share of the headroom did so by rounding. */
#define SLACK 0x1p-30

static double unit_of(const struct pp_backlog_guard *guard)
{
    return guard->bound + guard->inherited;
}

static bool is_allowed(const struct pp_backlog_guard *guard, double now, double end)
{
    return end - now <= ALLOWED_UNITS * unit_of(guard);
}

/* Catches up with what time and late jobs have done since the last job. */
static inline void settle(struct pp_backlog_guard *guard, double now, double latest_end)
{
    if (latest_end > guard->latest_end)
        guard->inherited = pp_min(guard->inherited + (latest_end - guard->latest_end), PP_MAX_TIME);
    if (guard->headroom > 0 && is_allowed(guard, now, latest_end))
        guard->headroom = 0;
}

void pp_backlog_guard_restart(struct pp_backlog_guard *guard, const struct pp_fleet *fleet)
{
    *guard = (struct pp_backlog_guard){.latest_end = pp_fleet_latest_end(fleet),
                                       .inherited = pp_min(pp_fleet_backlog(fleet), PP_MAX_TIME)};
}

bool pp_backlog_guard_holds(const struct pp_backlog_guard *guard, const struct pp_fleet *fleet)
{
    struct pp_backlog_guard settled = *guard;
    settle(&settled, fleet->now, pp_fleet_latest_end(fleet));
    return settled.headroom > 0;
}

/* Raises the guard's lower bound to `bound`, and gives whether that allows the backlog. */
static bool is_allowed_by(struct pp_backlog_guard *guard, double now, double bound)
{
    guard->bound = pp_max(guard->bound, pp_min(bound, PP_MAX_TIME));
    return is_allowed(guard, now, guard->latest_end);
}

void pp_backlog_guard_record(struct pp_backlog_guard *guard, const struct pp_cluster *cluster,
                             const struct pp_placement *placement)
{
    const struct pp_fleet *fleet = &cluster->fleet;
    settle(guard, fleet->now, placement->latest_end_before);
    guard->latest_end = pp_fleet_latest_end(fleet);
    if (is_allowed(guard, fleet->now, guard->latest_end) ||
        is_allowed_by(guard, fleet->now, pp_bound_cheap(&cluster->bound, fleet)))
        return;
    if (guard->headroom > 0 && guard->latest_end <= guard->target + SLACK * guard->headroom)
        return;
    /* The strong bound takes longer to work out, so it is tried last. */
    if (is_allowed_by(guard, fleet->now, pp_bound_strong(&cluster->bound, fleet)))
        return;
    guard->phase++;
    guard->headroom = pp_min(2 * pp_max(guard->headroom, unit_of(guard)), PP_MAX_TIME);
    guard->target = pp_min(guard->latest_end + guard->headroom, PP_MAX_STORED_TIME);
}

void pp_backlog_guard_save(const struct pp_backlog_guard *guard, struct pp_writer *writer)
{
    pp_write_double(writer, guard->latest_end);
    pp_write_double(writer, guard->inherited);
    pp_write_double(writer, guard->bound);
    pp_write_double(writer, guard->headroom);
    pp_write_double(writer, guard->target);
    pp_write_u64(writer, guard->phase);
}

void pp_backlog_guard_load(struct pp_backlog_guard *guard, struct pp_reader *reader)
{
    guard->latest_end = pp_read_time(reader);
    guard->inherited = pp_read_within(reader, 0, PP_MAX_TIME);
    guard->bound = pp_read_within(reader, 0, PP_MAX_TIME);
    guard->headroom = pp_read_within(reader, 0, PP_MAX_TIME);
    guard->target = pp_read_time(reader);
    guard->phase = pp_read_u64(reader);
}
