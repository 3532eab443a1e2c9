/* SPDX-License-Identifier: MIT */
/*
 * Works out the prices of a menu. A *menu* divides sizes into *brackets*, and sends each bracket to
 * a faster machine than the one before. At most one machine of each speed is open.
 *
 * A job's cost on a machine is a line in its size, load + price + size / speed, and it takes the
 * lowest. So prices that make neighbouring lines cross at the end of each bracket steer every job
 * to its bracket, whatever its size turns out to be.
 *
 * For example, take two idle machines of speeds 1 and 2, and a first bracket that ends at size 4. A
 * price of 2 on the fast one makes both cost 4 at that size. Smaller jobs then take the slow
 * machine, and larger ones the fast.
 *
 * All prices are finally shifted, so that the lowest is 0.
 */
#ifndef PP_MENU_H
#define PP_MENU_H

#include "pricing/offers.h"
#include "pricing/terms.h"

/* Writes every machine's price, which is INFINITY for a closed one. */
void pp_menu_read(const struct pp_terms *menu, const struct pp_fleet *fleet, double *prices);
/* Lists the open machines, slowest first. */
void pp_menu_offers(const struct pp_terms *menu, const struct pp_fleet *fleet,
                    struct pp_offers *offers);
/* Gives one machine's price. */
double pp_menu_price(const struct pp_terms *menu, const struct pp_fleet *fleet, size_t machine);

#endif
