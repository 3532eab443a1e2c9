/* SPDX-License-Identifier: MIT */
/* The passing of time, and jumps of the host's clock. */
#include "change.h"

/* Half the factor between seconds and milliseconds, since the true time moves on meanwhile. */
#define LEAP_FACTOR 500

/* Until there is work, nothing has been measured from the origin. */
static bool is_unused(const struct pp_fleet *fleet)
{
    return fleet->jobs == 0 && fleet->now == 0 && pp_fleet_makespan(fleet) == 0;
}

static inline void set_clock(pp_scheduler *scheduler, double now)
{
    scheduler->clock = now;
    scheduler->cluster.fleet.now = pp_scheduler_time_at(scheduler, now);
    if (pp_queues_have_late(&scheduler->queues, scheduler->cluster.fleet.now))
        pp_queues_extend_late(&scheduler->queues, &scheduler->cluster.fleet);
    if (scheduler->shared)
        scheduler->shared->advance(scheduler->index);
    pp_scheduler_restart_if_idle(scheduler);
}

pp_status pp_scheduler_advance(pp_scheduler *scheduler, double now)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    if (!pp_within(now, scheduler->clock, PP_MAX_TIME) ||
        pp_scheduler_time_at(scheduler, now) > PP_MAX_TIME)
        return PP_ERR_CLOCK;
    if (now == scheduler->clock)
        return PP_OK;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_ADVANCE, .time = now);
    if (status != PP_OK)
        return status;

    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (is_unused(fleet))
        scheduler->origin = now;
    else if (PP_UNLIKELY(now >= LEAP_FACTOR * scheduler->clock))
        scheduler->leap =
            (struct pp_leap){scheduler->clock, now, fleet->now, pp_fleet_makespan(fleet)};
    set_clock(scheduler, now);
    return PP_OK;
}

/* Whether every reading since the leap is a time from `now` / 2 to `now`, in a smaller unit. */
static bool is_in_smaller_unit(const pp_scheduler *scheduler, double now)
{
    static const double factors[] = {1e3, 1e6, 1e9};
    for (size_t i = 0; i < sizeof factors / sizeof *factors; i++)
        if (factors[i] * now <= 2 * scheduler->leap.to && scheduler->clock <= factors[i] * now)
            return true;
    return false;
}

/*
 * Whether a rebase shows that the last leap was a mistake: the clock is back where it would be
 * without it. A clock that has restarted can be there too, but it has run for less time than has
 * passed, and its old readings went on from the leap as no wrong unit explains.
 */
static bool takes_back_leap(const pp_scheduler *scheduler, double now, double elapsed)
{
    const struct pp_leap *leap = &scheduler->leap;
    if (now <= elapsed || now < leap->from || LEAP_FACTOR * now > leap->to)
        return false;
    return scheduler->clock == leap->to || is_in_smaller_unit(scheduler, now) ||
           pp_follows(scheduler->cluster.fleet.rules, PP_OLD_REBASE);
}

/* Where a moment belongs if the fleet's time is `now`, and not `false_now`. */
static double true_moment(const struct pp_leap *leap, double moment, double false_now, double now)
{
    if (moment <= pp_max(leap->makespan, now))
        return moment;
    return now + pp_load_of(moment, false_now);
}

/* An advance only moves the fleet's time, so the ends from before the leap are still there. */
static void undo_leap(pp_scheduler *scheduler, double now)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    const struct pp_leap *leap = &scheduler->leap;
    double false_now = fleet->now;
    fleet->now = now;
    for (size_t i = 0; i < fleet->count; i++) {
        const struct pp_queue *queue = &scheduler->queues.of_machine[i];
        if (fleet->machines[i].state == PP_MACHINE_REMOVED)
            continue;
        pp_holds_clear(&scheduler->holds, &scheduler->queues, fleet, i);
        double start = queue->head == PP_NO_ENTRY ? pp_fleet_end(fleet, i) : queue->head_start;
        pp_queues_set_start(&scheduler->queues, fleet, i, true_moment(leap, start, false_now, now));
    }
    if (scheduler->shared)
        scheduler->shared->rewind(scheduler->index);
    pp_learning_rewind(&scheduler->learning, fleet);
    pp_scheduler_restart(scheduler);
}

pp_status pp_scheduler_rebase(pp_scheduler *scheduler, double now, double elapsed)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!pp_within(now, 0, PP_MAX_TIME) || !pp_within(elapsed, 0, PP_MAX_TIME))
        return PP_ERR_CLOCK;
    const struct pp_leap *leap = &scheduler->leap;
    bool was_mistake = takes_back_leap(scheduler, now, elapsed);
    /* The fleet's true time at the last advance. */
    double before = was_mistake
                        ? pp_min(leap->now + pp_load_of(now - elapsed, leap->from), fleet->now)
                        : fleet->now;
    if (before + elapsed > PP_MAX_TIME)
        return PP_ERR_OVERFLOW;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_REBASE, .time = now, .elapsed = elapsed);
    if (status != PP_OK)
        return status;

    if (was_mistake)
        undo_leap(scheduler, before);
    scheduler->leap = (struct pp_leap){0};
    scheduler->origin = now;
    scheduler->base = is_unused(fleet) ? 0 : before + elapsed;
    set_clock(scheduler, now);
    return PP_OK;
}
