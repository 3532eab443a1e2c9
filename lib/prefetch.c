/* SPDX-License-Identifier: MIT */
/*
 * Fetches the next machine of a speed from memory before a job asks for it.
 *
 * In a large fleet, finding it takes several cache misses in a row. Each commit starts the first
 * of them for its own speed, and the rest for the speed of the commit before.
 */
#include "pricing/lane_charges.h"
#include "scheduler.h"

/* Smaller classes stay in the cache, or need no search. */
#define MIN_MEMBERS 64

static size_t likely_position(const struct pp_terms *terms, const struct pp_fleet *fleet,
                              size_t rank)
{
    if (terms->kind == PP_TERMS_ROOMS)
        return terms->rooms->source->likely_position(terms->rooms, fleet, rank);
    const struct pp_min_tree *ends = &fleet->classes[rank]->ends;
    return pp_min_tree_first_block(ends, pp_max(pp_min_tree_least(ends), fleet->now));
}

static size_t next_machine(const struct pp_terms *terms, const struct pp_fleet *fleet, size_t rank)
{
    return terms->kind == PP_TERMS_ROOMS ? terms->rooms->source->machine(terms->rooms, fleet, rank)
                                         : pp_fleet_least_loaded(fleet, rank);
}

PP_PREFETCHER void prefetch_member(const struct pp_speed_class *klass, size_t position)
{
    pp_min_tree_prefetch(&klass->ends, position);
    __builtin_prefetch(&klass->members[position]);
}

PP_PREFETCHER void prefetch_machine(const pp_scheduler *scheduler, size_t machine)
{
    pp_fleet_prefetch(&scheduler->history.fleet, machine);
    if (scheduler->queues.tickets > 0)
        pp_queues_prefetch(&scheduler->queues, machine);
}

/* Lanes take turns by group and not by speed, so `last_rank` holds a group. */
static void prefetch_in_lanes(pp_scheduler *scheduler, const struct pp_machine *taken)
{
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    const struct pp_lanes *lanes = fleet->lanes;
    size_t group = pp_lanes_group_at(lanes, taken->klass, taken->position);
    if (group == lanes->count)
        return;
    double limit = pp_max(lanes->group_ends[group], fleet->now);
    prefetch_member(taken->klass,
                    pp_lane_group_first_block(&lanes->groups[group], taken->klass, limit));
    size_t before = scheduler->last_rank;
    scheduler->last_rank = (uint32_t)group;
    if (before != group && before < lanes->count)
        prefetch_machine(scheduler, pp_lane_group_machine(fleet, before));
}

static void prefetch_in_speeds(pp_scheduler *scheduler, const struct pp_speed_class *klass)
{
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    prefetch_member(klass, likely_position(&scheduler->terms, fleet, klass->rank));
    size_t before = scheduler->last_rank;
    scheduler->last_rank = klass->rank;
    if (before != klass->rank && before < fleet->rank_count && fleet->classes[before])
        prefetch_machine(scheduler, next_machine(&scheduler->terms, fleet, before));
}

void pp_prefetch_next(pp_scheduler *scheduler, size_t machine)
{
    const struct pp_machine *taken = &scheduler->history.fleet.machines[machine];
    if (taken->klass->ends.count < MIN_MEMBERS)
        return;
    if (scheduler->history.fleet.lanes)
        prefetch_in_lanes(scheduler, taken);
    else
        prefetch_in_speeds(scheduler, taken->klass);
}
