/* SPDX-License-Identifier: MIT */
/* The operations of weighted loads. */
#include "terms/weights/weights.h"

#include "terms/compare.h"

static double weight_of(const struct pp_terms *terms)
{
    return ((const struct pp_weights *)terms)->load_weight;
}

static size_t search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    return pp_weights_search(weight_of(terms), fleet, size);
}

static inline double cost_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             size_t machine, double load, double time)
{
    return pp_cost_of(load, weight_of(terms), fleet->base_prices[machine], time);
}

static size_t compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                      const struct pp_demand *demand)
{
    size_t machine = pp_compare_times(fleet, demand, weight_of(terms), fleet->base_prices);
    return machine != PP_NO_MACHINE ? machine
                                    : pp_compare(terms, fleet, demand, fleet->base_prices, cost_of);
}

static struct pp_charge charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                  size_t machine)
{
    double price = pp_rebated_price(pp_fleet_wait(fleet, machine), 1 - weight_of(terms),
                                    pp_fleet_backlog(fleet));
    return (struct pp_charge){price + fleet->base_prices[machine], 0};
}

static void read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices)
{
    struct pp_load_view view = pp_fleet_view(fleet);
    if (weight_of(terms) == 1)
        memcpy(prices, fleet->base_prices, fleet->count * sizeof *prices);
    else
        fleet->index.vector->rebate(&view, 1 - weight_of(terms), pp_fleet_backlog(fleet),
                                    fleet->base_prices, prices);
}

const struct pp_terms_kind pp_weights_kind = {
    .search = search,
    .compare = compare,
    .charge_of = charge_of,
    .read_prices = read_prices,
    .read_offers = pp_terms_offer_backs,
    .prefetch = pp_terms_prefetch_least_loaded,
};
