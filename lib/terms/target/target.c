/* SPDX-License-Identifier: MIT */
/* The operations of a menu for a target. */
#include "terms/target/target.h"

static size_t earliest_rank(const struct pp_target *target, const struct pp_fleet *fleet,
                            double size)
{
    if (PP_UNLIKELY(target->earliest))
        return fleet->machines[target->earliest(target->helper, fleet, size)].klass->rank;
    return pp_speed_index_earliest(&fleet->index, fleet->now, size, pp_fleet_ties_to_faster(fleet));
}

static size_t search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    const struct pp_target *target = (const struct pp_target *)terms;
    size_t rank = pp_speed_index_first_fit(&fleet->index, target->first_rank, fleet->now,
                                           target->horizon, pp_menu_size(fleet, size));
    if (rank >= fleet->rank_count) {
        rank = earliest_rank(target, fleet, size);
        /* A closed speed can only have tied with the first open one, by rounding. */
        rank = rank < target->first_rank ? target->first_rank : rank;
    }
    return pp_terms_take_speed(fleet, rank);
}

/* A speed with no more room than a slower one gets no bracket, and keeps the last price. It then
 * wins no job that fits anywhere, and jobs that fit nowhere choose by finish time alone. */
static size_t step(struct pp_menu_walk *walk, size_t rank)
{
    const struct pp_target *target = (const struct pp_target *)walk->menu;
    rank = rank < target->first_rank ? target->first_rank : rank;
    size_t machine = pp_fleet_least_loaded(walk->fleet, rank);
    double load = pp_fleet_wait(walk->fleet, machine);
    double room = pp_room_of(walk->fleet->classes[rank]->slowest, load, target->horizon);
    walk->machine = machine;
    /* Rooms that overflow cannot be compared. Format 1 took one below 0 for a bracket too. */
    bool overflows =
        pp_follows(walk->fleet->rules, PP_OLD_MENU_OVERFLOW) ? isinf(room) : room == INFINITY;
    if (room > walk->room || overflows || walk->speed == 0) {
        walk->room = pp_max(room, walk->room);
        pp_menu_add_bracket(walk, machine, target->horizon - load);
    }
    return rank;
}

const struct pp_terms_kind pp_target_kind = {
    .search = search,
    .charge_of = pp_menu_charge_of,
    .read_prices = pp_menu_read_prices,
    .read_offers = pp_menu_read_offers,
    .prefetch = pp_terms_prefetch_least_loaded,
    .step = step,
};
