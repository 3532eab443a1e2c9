/* SPDX-License-Identifier: MIT */
/* The prices, rates and offers of the lanes, and their table of operations. */
#include "terms/compare.h"
#include "terms/lanes/lanes.h"

/* 0 for a machine that is not active. */
static inline double rate_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             size_t machine)
{
    const struct pp_lanes *lanes = (const struct pp_lanes *)terms;
    const struct pp_speed_class *klass = fleet->machines[machine].klass;
    if (!klass)
        return 0;
    size_t lane = pp_lane_at(lanes, klass->rank, fleet->machines[machine].position);
    return pp_lane_rate(lanes->per_work, lanes->tolls[lane] * klass->slowest,
                        pp_fleet_wait(fleet, machine));
}

static inline double cost_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             size_t machine, double load, double time)
{
    bool has_rates = ((const struct pp_lanes *)terms)->per_work > 0;
    double rate = has_rates ? rate_of(terms, fleet, machine) : 0;
    return pp_cost_of(load, 2, fleet->base_prices[machine], time * (1 + rate));
}

static size_t compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                      const struct pp_demand *demand)
{
    return pp_compare(terms, fleet, demand, fleet->base_prices, cost_of);
}

static double least_load(const struct pp_terms *terms, const struct pp_fleet *fleet)
{
    const struct pp_lanes *lanes = (const struct pp_lanes *)terms;
    if (!lanes->lists_all)
        return pp_load_of(fleet->index.envelope.nodes[1].end, fleet->now);
    double end = INFINITY;
    for (size_t group = 0; group < lanes->count; group++)
        end = pp_min(end, lanes->group_ends[group]);
    return pp_load_of(end, fleet->now);
}

static struct pp_charge charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                  size_t machine)
{
    double price = pp_fleet_wait(fleet, machine) - least_load(terms, fleet);
    return (struct pp_charge){price + fleet->base_prices[machine], rate_of(terms, fleet, machine)};
}

static void read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices)
{
    struct pp_load_view view = pp_fleet_view(fleet);
    double least = least_load(terms, fleet);
    fleet->index.vector->loads(&view, prices);
    for (size_t machine = 0; machine < fleet->count; machine++)
        prices[machine] = prices[machine] - least + fleet->base_prices[machine];
}

static void offer(const struct pp_terms *terms, const struct pp_fleet *fleet, size_t machine,
                  double least, struct pp_offers *offers)
{
    double load = pp_fleet_wait(fleet, machine);
    pp_offers_add(offers, machine, load,
                  (struct pp_charge){load - least, rate_of(terms, fleet, machine)});
}

/* Without lists it offers a machine for each group, but of a speed with an idle one only that. */
static void read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_lists,
                        struct pp_offers *offers)
{
    const struct pp_lanes *lanes = (const struct pp_lanes *)terms;
    double least = least_load(terms, fleet);
    for (size_t machine = 0; has_lists && machine < fleet->count; machine++)
        if (fleet->machines[machine].state == PP_MACHINE_ACTIVE)
            offer(terms, fleet, machine, least, offers);
    size_t group = 0;
    for (size_t rank = 0; !has_lists && rank < fleet->rank_count;
         rank = pp_fleet_next_rank(fleet, rank)) {
        size_t first = group;
        while (group < lanes->count && lanes->groups[group].rank == rank)
            group++;
        if (group - first < 2 || pp_lanes_has_idle(fleet, rank))
            offer(terms, fleet, pp_fleet_least_loaded(fleet, rank), least, offers);
        else
            for (size_t i = first; i < group; i++)
                offer(terms, fleet, pp_lanes_machine(lanes, fleet, i), least, offers);
    }
}

const struct pp_terms_kind pp_lanes_kind = {
    .search = pp_lanes_search,
    .compare = compare,
    .charge_of = charge_of,
    .read_prices = read_prices,
    .read_offers = read_offers,
    .prefetch = pp_lanes_prefetch,
    .listener.note = pp_lanes_note,
};
