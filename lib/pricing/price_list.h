/* SPDX-License-Identifier: MIT */
/*
 * One round's price and rate for every machine, stored in full because they came from the caller's
 * callbacks and cannot be worked out again.
 *
 * Invariants, once normalised: the lowest price is 0, a machine that is not active has the price
 * INFINITY, and a closed machine has the rate 0.
 */
#ifndef PP_PRICE_LIST_H
#define PP_PRICE_LIST_H

#include "pricing/terms.h"

struct pp_price_list {
    double *prices;
    /* They follow the prices in one allocation, and mean something only with `has_rates`. */
    double *rates;
    /* Whether any is above 0. */
    bool has_rates;
    size_t capacity;
};

/* Makes room for the fleet's machines. */
bool pp_price_list_fit(struct pp_price_list *list, const struct pp_fleet *fleet);
void pp_price_list_release(struct pp_price_list *list);

/* Checks the prices that a callback wrote, closes the machines that are not active and shifts the
 * lowest to 0. */
pp_status pp_price_list_normalise_prices(struct pp_price_list *list, const struct pp_fleet *fleet);
/* Checks the rates that a callback wrote. The prices must be normalised first. */
pp_status pp_price_list_normalise_rates(struct pp_price_list *list, const struct pp_fleet *fleet);

/* The prices, and then the rates if there are any. */
void pp_price_list_save(const struct pp_price_list *list, size_t machines,
                        struct pp_writer *writer);
pp_status pp_price_list_load(struct pp_price_list *list, const struct pp_fleet *fleet,
                             bool has_rates, struct pp_reader *reader);

static inline struct pp_terms pp_price_list_terms(const struct pp_price_list *list)
{
    return (struct pp_terms){.kind = PP_TERMS_LIST,
                             .prices = list->prices,
                             .rates = list->has_rates ? list->rates : NULL};
}

#endif
