/* SPDX-License-Identifier: MIT */
/* A job's best place, when it may go ahead of waiting jobs. Ties go to the place further back. */
#include "agent/agent.h"

/* The cost of a place apart from the job's own running time. */
static double cost_of_wait(const struct pp_terms *terms, double load)
{
    return load + pp_place_price(terms, load);
}

struct pp_position pp_best_position(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                    size_t machine, double time)
{
    const struct pp_places *places = terms->places;
    double load = pp_fleet_wait(fleet, machine);
    struct pp_position best = {PP_NO_SLOT, load, cost_of_wait(terms, load) + time};
    for (uint32_t number = places->of_machine[machine]; number != PP_NO_PLACE;) {
        const struct pp_place *place = &places->pool[number];
        load = pp_load_of(place->start, fleet->now);
        double cost = cost_of_wait(terms, load) + time * (1 + place->rate);
        if (cost < best.cost)
            best = (struct pp_position){place->ahead_of, load, cost};
        number = place->next;
    }
    return best;
}

size_t pp_search_places(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    const struct pp_places *places = terms->places;
    /* No load at the back of a queue is below the least, so all of them carry the full weight. */
    struct pp_terms at_back = {.kind = PP_TERMS_WEIGHT, .load_weight = terms->excess_weight};
    size_t best = pp_search_speeds(&at_back, fleet, size);
    double least =
        cost_of_wait(terms, pp_fleet_wait(fleet, best)) + size / fleet->machines[best].speed;
    for (size_t tier = 0; tier < places->tier_count; tier++) {
        double running = size * places->tiers[tier].cost_per_size;
        if (running >= least)
            break;
        const struct pp_place *place = &places->pool[places->tiers[tier].earliest];
        double cost = cost_of_wait(terms, pp_load_of(place->start, fleet->now)) + running;
        if (cost < least) {
            least = cost;
            best = place->machine;
        }
    }
    return best;
}
