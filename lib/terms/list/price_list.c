/* SPDX-License-Identifier: MIT */
/* Searches, checks and stores a list of prices and rates. */
#include "terms/list/price_list.h"

#include "terms/compare.h"

#define MAX_RATE 1e301

static struct pp_charge charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                  size_t machine)
{
    const struct pp_price_list *list = (const struct pp_price_list *)terms;
    (void)fleet;
    return (struct pp_charge){list->prices[machine], list->has_rates ? list->rates[machine] : 0};
}

static inline double cost_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             size_t machine, double load, double time)
{
    struct pp_charge charge = charge_of(terms, fleet, machine);
    return pp_cost_of(load, 1, charge.price, time * (1 + charge.rate));
}

static size_t compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                      const struct pp_demand *demand)
{
    const struct pp_price_list *list = (const struct pp_price_list *)terms;
    size_t machine =
        list->has_rates ? PP_NO_MACHINE : pp_compare_times(fleet, demand, 1, list->prices);
    return machine != PP_NO_MACHINE ? machine
                                    : pp_compare(terms, fleet, demand, list->prices, cost_of);
}

static void read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices)
{
    memcpy(prices, ((const struct pp_price_list *)terms)->prices, fleet->count * sizeof *prices);
}

static void read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_lists,
                        struct pp_offers *offers)
{
    (void)has_lists;
    pp_terms_offer_backs(terms, fleet, true, offers);
}

static const struct pp_terms_kind kind = {
    .compare = compare,
    .charge_of = charge_of,
    .read_prices = read_prices,
    .read_offers = read_offers,
};

bool pp_price_list_fit(struct pp_price_list *list, const struct pp_fleet *fleet)
{
    if (!pp_array_reserve(fleet->allocator, &list->prices, &list->capacity, 2 * fleet->count,
                          sizeof(double)))
        return false;
    list->terms = (struct pp_terms){&kind, fleet->count};
    list->rates = list->prices + fleet->count;
    return true;
}

void pp_price_list_release(struct pp_price_list *list)
{
    pp_free(list->prices);
}

pp_status pp_price_list_normalise_prices(struct pp_price_list *list, const struct pp_fleet *fleet)
{
    double *prices = list->prices;
    double lowest = INFINITY;
    for (size_t i = 0; i < fleet->count; i++) {
        if (fleet->base_prices[i] == 0 && !pp_is_price(prices[i]))
            return PP_ERR_PRICE;
        /* Adding 0.0 turns -0.0 into 0.0, so that equal prices are stored as equal bits. */
        prices[i] = fleet->base_prices[i] == 0 ? prices[i] + 0.0 : INFINITY;
        lowest = pp_min(prices[i], lowest);
    }
    if (lowest == INFINITY)
        return PP_ERR_NO_MACHINE;
    for (size_t i = 0; i < fleet->count; i++) {
        prices[i] -= lowest;
        if (!pp_is_price(prices[i]))
            return PP_ERR_PRICE;
    }
    return PP_OK;
}

pp_status pp_price_list_normalise_rates(struct pp_price_list *list, const struct pp_fleet *fleet)
{
    list->has_rates = false;
    for (size_t i = 0; i < fleet->count; i++) {
        list->rates[i] = list->prices[i] < INFINITY ? list->rates[i] + 0.0 : 0;
        if (!pp_within(list->rates[i], 0, MAX_RATE))
            return PP_ERR_PRICE;
        list->has_rates |= list->rates[i] > 0;
    }
    return PP_OK;
}

void pp_price_list_save(const struct pp_price_list *list, size_t machines, struct pp_writer *writer)
{
    pp_write_doubles(writer, list->prices, machines);
    pp_write_doubles(writer, list->rates, list->has_rates ? machines : 0);
}

pp_status pp_price_list_load(struct pp_price_list *list, const struct pp_fleet *fleet,
                             bool has_rates, struct pp_reader *reader)
{
    double lowest = INFINITY;
    for (size_t i = 0; i < fleet->count; i++) {
        list->prices[i] = pp_read_within(reader, fleet->base_prices[i], INFINITY);
        pp_read_require(reader, pp_is_price(list->prices[i]));
        lowest = pp_min(list->prices[i], lowest);
    }
    for (size_t i = 0; i < fleet->count; i++)
        list->rates[i] = has_rates ? pp_read_double(reader) : 0;
    pp_read_require(reader, lowest == 0 && pp_price_list_normalise_rates(list, fleet) == PP_OK &&
                                list->has_rates == has_rates);
    return pp_read_status(reader);
}
