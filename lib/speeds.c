/* SPDX-License-Identifier: MIT */
/* Tells the queues, the fleet, the bound and the scheme of new speeds. */
#include "scheduler.h"

bool pp_speeds_reserve(pp_scheduler *scheduler, size_t machine, double speed)
{
    return pp_fleet_reserve_speed(&scheduler->cluster.fleet, speed) &&
           (!scheduler->shared || scheduler->shared->reserve_machine(scheduler->index, machine));
}

void pp_speeds_change(pp_scheduler *scheduler, size_t machine, double speed, bool is_correction)
{
    struct pp_cluster *cluster = &scheduler->cluster;
    double ratio = speed / cluster->fleet.machines[machine].speed;
    pp_queues_rescale(&scheduler->queues, &cluster->fleet, machine, speed, is_correction);
    pp_fleet_set_speed(&cluster->fleet, machine, speed);
    if (scheduler->shared)
        scheduler->shared->follow_machine(scheduler->index, machine, is_correction);
    pp_bound_change_speed(&cluster->bound, machine, ratio);
    scheduler->is_fitted = false;
}

static bool can_scale(const pp_scheduler *scheduler, double factor)
{
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!pp_is_speed(factor) || !pp_fleet_can_scale(fleet, factor))
        return false;
    for (size_t i = 0; i < fleet->count; i++)
        if (fleet->machines[i].state != PP_MACHINE_REMOVED &&
            !pp_queues_can_rescale(&scheduler->queues, &scheduler->cluster.fleet, i,
                                   fleet->machines[i].speed * factor))
            return false;
    return true;
}

static void scale(pp_scheduler *scheduler, double factor)
{
    struct pp_cluster *cluster = &scheduler->cluster;
    struct pp_fleet *fleet = &cluster->fleet;
    for (size_t i = 0; i < fleet->count; i++)
        if (fleet->machines[i].state != PP_MACHINE_REMOVED)
            pp_queues_rescale(&scheduler->queues, &cluster->fleet, i,
                              fleet->machines[i].speed * factor, true);
    pp_fleet_scale(fleet, factor);
    if (scheduler->shared)
        scheduler->shared->scale(scheduler->index, factor);
    pp_bound_scale(&cluster->bound, factor);
    if (scheduler->scheme->stretch)
        scheduler->scheme->stretch(scheduler->scheme_state, cluster, 1 / factor);
    scheduler->is_fitted = false;
}

void pp_speeds_correct(pp_scheduler *scheduler, const struct pp_speed_correction *correction)
{
    if (correction->speed > 0 &&
        pp_queues_can_rescale(&scheduler->queues, &scheduler->cluster.fleet, correction->machine,
                              correction->speed)) {
        pp_learning_note_correction(&scheduler->learning, &scheduler->cluster.fleet, correction);
        pp_speeds_change(scheduler, correction->machine, correction->speed, true);
    }
    if (correction->factor > 0 && can_scale(scheduler, correction->factor))
        scale(scheduler, correction->factor);
}

bool pp_speeds_reserve_probe_end(pp_scheduler *scheduler, size_t machine)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    double speed = pp_learning_speed_after_probe(&scheduler->learning, fleet, machine);
    return speed == 0 || pp_speeds_reserve(scheduler, machine, speed);
}

void pp_speeds_end_probe(pp_scheduler *scheduler, size_t machine)
{
    double speed =
        pp_learning_speed_after_probe(&scheduler->learning, &scheduler->cluster.fleet, machine);
    if (speed == 0)
        return;
    scheduler->learning.of_machine[machine].unprobed_share = 0;
    if (pp_queues_can_rescale(&scheduler->queues, &scheduler->cluster.fleet, machine, speed))
        pp_speeds_change(scheduler, machine, speed, true);
}
