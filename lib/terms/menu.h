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

#include "terms/terms.h"

/* A pass over the open machines of a menu, slowest first. */
struct pp_menu_walk {
    const struct pp_terms *menu;
    const struct pp_fleet *fleet;
    size_t next_rank;
    /* The machine reached, and its price before all are shifted. */
    size_t machine;
    double price;
    /* The last bracket: its machine's speed, load + price, and the time of its largest job. */
    double speed;
    double intercept;
    double longest_time;
    /* The largest size that any speed so far can end within the horizon. */
    double room;
};

/* Opens a machine at the price that makes its line cross the last one's at the end of that bracket.
 * The new bracket ends at the size that takes `time` at the slowest speed of its class. */
void pp_menu_add_bracket(struct pp_menu_walk *walk, size_t machine, double time);

/* Operations for the table of a menu. */
struct pp_charge pp_menu_charge_of(const struct pp_terms *menu, const struct pp_fleet *fleet,
                                   size_t machine);
void pp_menu_read_prices(const struct pp_terms *menu, const struct pp_fleet *fleet, double *prices);
void pp_menu_read_offers(const struct pp_terms *menu, const struct pp_fleet *fleet, bool has_lists,
                         struct pp_offers *offers);

/*
 * The size to look up in the brackets. A search compares sizes and not costs, which rounding can
 * blur. A size at the very end of a bracket costs the same in the next, and belongs to the slower
 * one. So where ties go to the faster machine, the job counts as the next larger double.
 */
static inline double pp_menu_size(const struct pp_fleet *fleet, double size)
{
    return pp_fleet_ties_to_faster(fleet) ? nextafter(size, DBL_MAX) : size;
}

#endif
