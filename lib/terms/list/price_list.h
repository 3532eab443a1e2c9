/* SPDX-License-Identifier: MIT */
/*
 * Terms that are simply a price and a rate for every machine. Where they came from the caller's
 * callbacks they are stored in full, since they cannot be worked out again.
 *
 * Invariants, when posted: a machine that is not active has the price INFINITY, and a closed one
 * has the rate 0.
 */
#ifndef PP_PRICE_LIST_H
#define PP_PRICE_LIST_H

#include "terms/terms.h"

struct pp_price_list {
    struct pp_terms terms;
    double *prices;
    /* They follow the prices in one allocation, and mean something only with `has_rates`. */
    double *rates;
    /* Whether any is above 0. */
    bool has_rates;
    size_t capacity;
};

/* Makes room for the fleet's machines. A zeroed list is ready for use after that. */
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

#endif
