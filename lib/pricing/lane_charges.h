/* SPDX-License-Identifier: MIT */
/*
 * The prices, rates and offers that PP_TERMS_LANES stands for. express.c explains the rule.
 *
 * A machine's price is its load less the least load. Its rate is the terms' `per_work`, times its
 * lane's toll, times its queued work. Both rise with the load, so among machines of one speed and
 * lane the least loaded is the best for every job, and is the only one that is offered.
 */
#ifndef PP_LANE_CHARGES_H
#define PP_LANE_CHARGES_H

#include "fleet/fleet.h"
#include "fleet/lanes.h"
#include "pricing/offers.h"

/* Keeps rates finite. */
#define PP_MAX_LANE_RATE 0x1p60

/* Up to this, no slope times `per_work` is infinite. */
static inline double pp_max_per_work(const struct pp_fleet *fleet)
{
    return PP_MAX_TIME / pp_max(pp_fleet_top_speed(fleet), 1);
}

/* `slope` is a toll times a speed. */
static inline double pp_lane_rate(double per_work, double slope, double load)
{
    return pp_min(per_work * slope * load, PP_MAX_LANE_RATE);
}

/* 0 for a machine that is not active. */
static inline double pp_lane_rate_of(double per_work, const struct pp_fleet *fleet, size_t machine)
{
    const struct pp_speed_class *klass = fleet->machines[machine].klass;
    if (!klass)
        return 0;
    size_t lane = pp_lane_at(fleet->lanes, klass->rank, fleet->machines[machine].position);
    return pp_lane_rate(per_work, fleet->lanes->tolls[lane] * klass->slowest,
                        pp_fleet_wait(fleet, machine));
}

struct pp_charge pp_lane_charge_of(double per_work, const struct pp_fleet *fleet, size_t machine);

/* The machine that stands for a listed group: its least loaded, or an idle one of its speed. */
size_t pp_lane_group_machine(const struct pp_fleet *fleet, size_t group);

void pp_lane_prices_read(const struct pp_fleet *fleet, double *prices);
/*
 * Offers every active machine if jobs may be limited to some. Otherwise it offers one for each
 * group, but a speed with an idle machine offers that one alone.
 */
void pp_lane_offers(double per_work, const struct pp_fleet *fleet, bool has_limits,
                    struct pp_offers *offers);

#endif
