/* SPDX-License-Identifier: MIT */
/* Compares machines one by one. Each kind of terms builds its `compare` from this and its costs. */
#ifndef PP_COMPARE_H
#define PP_COMPARE_H

#include "terms/terms.h"

struct pp_candidate {
    size_t machine;
    double cost;
    double time;
};

/* What a job of this time pays in all on an open machine with this load, up to a constant. */
typedef double pp_cost_fn(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          size_t machine, double load, double time);

/* Among equal costs the least wins. It does not depend on the order of a job's allowed machines. */
static inline uint64_t pp_tie_order(const struct pp_fleet *fleet, size_t machine)
{
    if (fleet->tie_rule == PP_TIE_RANDOM)
        return pp_draw(pp_draw(fleet->seed, fleet->jobs), machine);
    if (fleet->tie_rule != PP_TIE_ROTATE)
        return machine;
    const struct pp_speed_class *klass = fleet->machines[machine].klass;
    /* Positions before the class's turn wrap around to the end. */
    uint32_t wait = fleet->machines[machine].position - klass->turn;
    return (uint64_t)klass->rank << 32 | wait;
}

static inline bool pp_wins_tie(const struct pp_fleet *fleet, const struct pp_candidate *other,
                               const struct pp_candidate *best)
{
    /* Idle fleets tie on every machine, and this spares them a third of the round. */
    if (fleet->tie_rule == PP_TIE_DEFAULT)
        return other->machine < best->machine;
    if (fleet->tie_rule == PP_TIE_SLOWEST && other->time != best->time)
        return other->time > best->time;
    if (fleet->tie_rule == PP_TIE_FASTEST && other->time != best->time)
        return other->time < best->time;
    return pp_tie_order(fleet, other->machine) < pp_tie_order(fleet, best->machine);
}

/* A price of INFINITY in `prices` closes a machine. This is inlined, and `cost_of` with it. */
__attribute__((always_inline)) static inline size_t
pp_compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
           const struct pp_demand *demand, const double *prices, pp_cost_fn *cost_of)
{
    size_t count = demand->allowed ? demand->count : fleet->count;
    struct pp_load_view view = pp_fleet_view(fleet);
    struct pp_candidate best = {.machine = PP_NO_MACHINE, .cost = INFINITY};
    for (size_t i = 0; i < count; i++) {
        size_t machine = demand->allowed ? demand->allowed[i] : i;
        double time =
            demand->times ? demand->times[machine] : demand->size / fleet->machines[machine].speed;
        double load = pp_load_of(-view.negated_ends[machine], view.now);
        struct pp_candidate other = {machine, cost_of(terms, fleet, machine, load, time), time};
        if (other.cost > best.cost || prices[machine] == INFINITY ||
            (demand->times && time == INFINITY))
            continue;
        if (other.cost < best.cost || best.machine == PP_NO_MACHINE ||
            pp_wins_tie(fleet, &other, &best))
            best = other;
    }
    return best.machine;
}

/* Tries a vector pass, for costs of `load_weight` * load + price + time. PP_NO_MACHINE if that
 * cannot decide. */
static inline size_t pp_compare_times(const struct pp_fleet *fleet, const struct pp_demand *demand,
                                      double load_weight, const double *prices)
{
    if (!demand->times || fleet->tie_rule != PP_TIE_DEFAULT)
        return PP_NO_MACHINE;
    struct pp_load_view view = pp_fleet_view(fleet);
    size_t machine = fleet->index.vector->cheapest(&view, load_weight, prices, demand->times);
    return prices[machine] + demand->times[machine] < INFINITY ? machine : PP_NO_MACHINE;
}

#endif
