/* SPDX-License-Identifier: MIT */
/* The prices that bring about a scheme's terms, worked out only when someone reads them. */
#ifndef PP_PRICES_H
#define PP_PRICES_H

#include "pricing/offers.h"
#include "pricing/terms.h"

void pp_prices_read(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices);
struct pp_charge pp_charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                              size_t machine);

/*
 * With `has_limits` a job may be barred from some machines, so every open one is an offer. Journals
 * keep a digest of the offers, so their order never changes.
 */
size_t pp_offers_read(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_limits,
                      struct pp_offers offers);
/* No posting on this fleet has more offers. */
size_t pp_offers_max_count(const struct pp_terms *terms, const struct pp_fleet *fleet,
                           bool has_limits);

#endif
