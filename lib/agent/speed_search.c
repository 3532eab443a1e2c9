/* SPDX-License-Identifier: MIT */
/* For each kind of terms, the speed that a size takes. */
#include "agent/agent.h"

static size_t rank_by_weight(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             double size)
{
    /* Weighing loads less is the same as weighing the size more. */
    if (terms->load_weight != 1)
        size = pp_min(size / terms->load_weight, DBL_MAX);
    return pp_speed_index_earliest(&fleet->index, fleet->now, size, pp_fleet_ties_to_faster(fleet));
}

/* A bracket holds its end, so a job that is to leave it there must be a hair larger. */
static inline double size_for_brackets(const struct pp_fleet *fleet, double size)
{
    return pp_fleet_ties_to_faster(fleet) ? nextafter(size, DBL_MAX) : size;
}

static size_t earliest_rank(const struct pp_fleet *fleet, double size)
{
    /* Lanes keep no crossings. Without tolls they charge each load twice, so double the size. */
    if (PP_UNLIKELY(fleet->lanes))
        return fleet->machines[pp_search_lanes(0, fleet, pp_min(2 * size, DBL_MAX))].klass->rank;
    return pp_speed_index_earliest(&fleet->index, fleet->now, size, pp_fleet_ties_to_faster(fleet));
}

static size_t rank_by_target(const struct pp_terms *menu, const struct pp_fleet *fleet, double size)
{
    size_t rank = pp_speed_index_first_fit(&fleet->index, menu->first_rank, fleet->now,
                                           menu->horizon, size_for_brackets(fleet, size));
    if (rank < fleet->rank_count)
        return rank;
    rank = earliest_rank(fleet, size);
    /* A closed speed can only have tied with the first open one, by rounding. */
    return rank < menu->first_rank ? menu->first_rank : rank;
}

size_t pp_search_speeds(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    if (terms->kind == PP_TERMS_ROOMS)
        return pp_room_menu_choose(terms->rooms, fleet, size_for_brackets(fleet, size));
    size_t rank = terms->kind == PP_TERMS_TARGET ? rank_by_target(terms, fleet, size)
                                                 : rank_by_weight(terms, fleet, size);
    if (pp_speed_index_has_tree(&fleet->index))
        pp_fleet_prefetch_speed(fleet, rank);
    return pp_fleet_least_loaded(fleet, rank);
}
