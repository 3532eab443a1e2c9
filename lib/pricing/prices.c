/* SPDX-License-Identifier: MIT */
/* Prices for each kind of terms. */
#include "pricing/prices.h"

#include "pricing/lane_charges.h"
#include "pricing/menu.h"

static void read_weighted(double load_weight, const struct pp_fleet *fleet, double *prices)
{
    if (load_weight == 1) {
        memcpy(prices, fleet->base_prices, fleet->count * sizeof *prices);
        return;
    }
    struct pp_load_view view = pp_fleet_view(fleet);
    fleet->index.vector->rebate(&view, 1 - load_weight, pp_fleet_backlog(fleet), fleet->base_prices,
                                prices);
}

static double price_at_back(const struct pp_terms *terms, const struct pp_fleet *fleet,
                            size_t machine)
{
    return pp_place_price(terms, pp_fleet_wait(fleet, machine)) + fleet->base_prices[machine];
}

void pp_prices_read(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices)
{
    if (pp_terms_are_menu(terms))
        pp_menu_read(terms, fleet, prices);
    else if (terms->kind == PP_TERMS_LIST)
        memcpy(prices, terms->prices, fleet->count * sizeof *prices);
    else if (terms->kind == PP_TERMS_LANES)
        pp_lane_prices_read(fleet, prices);
    else if (terms->kind == PP_TERMS_PLACES)
        for (size_t machine = 0; machine < fleet->count; machine++)
            prices[machine] = price_at_back(terms, fleet, machine);
    else
        read_weighted(terms->load_weight, fleet, prices);
}

struct pp_charge pp_charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                              size_t machine)
{
    if (pp_terms_are_menu(terms))
        return (struct pp_charge){pp_menu_price(terms, fleet, machine), 0};
    if (terms->kind == PP_TERMS_LIST)
        return (struct pp_charge){terms->prices[machine], terms->rates ? terms->rates[machine] : 0};
    if (terms->kind == PP_TERMS_LANES)
        return pp_lane_charge_of(terms->per_work, fleet, machine);
    if (terms->kind == PP_TERMS_PLACES)
        return (struct pp_charge){price_at_back(terms, fleet, machine), 0};
    double price = pp_rebated_price(pp_fleet_wait(fleet, machine), 1 - terms->load_weight,
                                    pp_fleet_backlog(fleet));
    return (struct pp_charge){price + fleet->base_prices[machine], 0};
}

static bool offers_every_machine(const struct pp_terms *terms, bool has_limits)
{
    return has_limits || terms->kind == PP_TERMS_LIST;
}

static void offer_if_open(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          size_t machine, struct pp_offers *offers)
{
    struct pp_charge charge = pp_charge_of(terms, fleet, machine);
    if (charge.price < INFINITY)
        pp_offers_add(offers, machine, pp_fleet_wait(fleet, machine), charge);
}

static void offer_place(const struct pp_terms *terms, const struct pp_fleet *fleet,
                        const struct pp_place *place, struct pp_offers *offers)
{
    double load = pp_load_of(place->start, fleet->now);
    double price = pp_place_price(terms, load);
    pp_offers_add(offers, place->machine, load, (struct pp_charge){price, place->rate});
}

/* The places ahead of waiting jobs: all of them, or else the earliest of each tier. */
static void offer_places(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         bool has_limits, struct pp_offers *offers)
{
    const struct pp_places *places = terms->places;
    const struct pp_place *pool = places->pool;
    if (!has_limits) {
        for (size_t tier = 0; tier < places->tier_count; tier++)
            offer_place(terms, fleet, &pool[places->tiers[tier].earliest], offers);
        return;
    }
    for (size_t machine = 0; machine < fleet->count; machine++)
        for (uint32_t i = places->of_machine[machine]; i != PP_NO_PLACE; i = pool[i].next)
            offer_place(terms, fleet, &pool[i], offers);
}

size_t pp_offers_read(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_limits,
                      struct pp_offers offers)
{
    if (pp_terms_are_menu(terms))
        pp_menu_offers(terms, fleet, &offers);
    else if (terms->kind == PP_TERMS_LANES)
        pp_lane_offers(terms->per_work, fleet, has_limits, &offers);
    else if (offers_every_machine(terms, has_limits))
        for (size_t machine = 0; machine < fleet->count; machine++)
            offer_if_open(terms, fleet, machine, &offers);
    else
        for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank))
            offer_if_open(terms, fleet, pp_fleet_least_loaded(fleet, rank), &offers);
    if (terms->kind == PP_TERMS_PLACES)
        offer_places(terms, fleet, has_limits, &offers);
    return offers.count;
}

size_t pp_offers_max_count(const struct pp_terms *terms, const struct pp_fleet *fleet,
                           bool has_limits)
{
    size_t places = terms->kind == PP_TERMS_PLACES ? terms->places->pool_capacity : 0;
    if (offers_every_machine(terms, has_limits))
        return fleet->count + places;
    return fleet->class_count + places + (terms->kind == PP_TERMS_LANES ? PP_LANE_COUNT - 1 : 0);
}
