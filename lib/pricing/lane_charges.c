/* SPDX-License-Identifier: MIT */
/* The prices and offers of the lanes. */
#include "pricing/lane_charges.h"

static bool has_idle_member(const struct pp_fleet *fleet, const struct pp_speed_class *klass)
{
    return pp_min_tree_least(&klass->ends) <= fleet->now;
}

size_t pp_lane_group_machine(const struct pp_fleet *fleet, size_t group)
{
    const struct pp_lane_group *run = &fleet->lanes->groups[group];
    const struct pp_speed_class *klass = fleet->classes[run->rank];
    if (run->last - run->first + 1 == klass->ends.count || has_idle_member(fleet, klass))
        return pp_fleet_least_loaded(fleet, run->rank);
    double end = fleet->lanes->group_ends[group];
    size_t start = pp_fleet_tie_start(fleet, klass);
    size_t position = SIZE_MAX;
    if (start > run->first && start <= run->last)
        position = pp_min_tree_next(&klass->ends, start, end);
    if (position < run->first || position > run->last)
        position = pp_lane_group_first(run, klass, end);
    return klass->members[position];
}

static double least_load(const struct pp_fleet *fleet)
{
    if (!fleet->lanes->lists_all)
        return pp_load_of(fleet->index.envelope.nodes[1].end, fleet->now);
    double end = INFINITY;
    for (size_t group = 0; group < fleet->lanes->count; group++)
        end = pp_min(end, fleet->lanes->group_ends[group]);
    return pp_load_of(end, fleet->now);
}

struct pp_charge pp_lane_charge_of(double per_work, const struct pp_fleet *fleet, size_t machine)
{
    double price = pp_fleet_wait(fleet, machine) - least_load(fleet) + fleet->base_prices[machine];
    return (struct pp_charge){price, pp_lane_rate_of(per_work, fleet, machine)};
}

void pp_lane_prices_read(const struct pp_fleet *fleet, double *prices)
{
    struct pp_load_view view = pp_fleet_view(fleet);
    double least = least_load(fleet);
    fleet->index.vector->loads(&view, prices);
    for (size_t machine = 0; machine < fleet->count; machine++)
        prices[machine] = prices[machine] - least + fleet->base_prices[machine];
}

/* What all offers of one posting share. */
struct listing {
    double per_work;
    double least_load;
    const struct pp_fleet *fleet;
    struct pp_offers *offers;
};

static void offer(const struct listing *listing, size_t machine)
{
    double load = pp_fleet_wait(listing->fleet, machine);
    double rate = pp_lane_rate_of(listing->per_work, listing->fleet, machine);
    pp_offers_add(listing->offers, machine, load,
                  (struct pp_charge){load - listing->least_load, rate});
}

static void offer_groups(const struct listing *listing)
{
    const struct pp_fleet *fleet = listing->fleet;
    const struct pp_lanes *lanes = fleet->lanes;
    size_t group = 0;
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        size_t first = group;
        while (group < lanes->count && lanes->groups[group].rank == rank)
            group++;
        if (group - first < 2 || has_idle_member(fleet, fleet->classes[rank]))
            offer(listing, pp_fleet_least_loaded(fleet, rank));
        else
            for (size_t i = first; i < group; i++)
                offer(listing, pp_lane_group_machine(fleet, i));
    }
}

void pp_lane_offers(double per_work, const struct pp_fleet *fleet, bool has_limits,
                    struct pp_offers *offers)
{
    struct listing listing = {per_work, least_load(fleet), fleet, offers};
    if (!has_limits)
        offer_groups(&listing);
    else
        for (size_t machine = 0; machine < fleet->count; machine++)
            if (fleet->machines[machine].state == PP_MACHINE_ACTIVE)
                offer(&listing, machine);
}
