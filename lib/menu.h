/*
 * Menus: size brackets that lead to ever faster machines, at most one of each speed.
 *
 * A job sees a line for each machine, load + price + size / speed, and takes the lowest. Prices
 * that make neighbouring lines cross at each bracket's end therefore steer it to its bracket.
 */
#ifndef PP_MENU_H
#define PP_MENU_H

#include "quote.h"

void pp_menu_read(const struct pp_quote *menu, const struct pp_fleet *fleet, double *prices);
double pp_menu_price(const struct pp_quote *menu, const struct pp_fleet *fleet, size_t machine);
/*
 * Compares the size with the brackets' ends, which rounding cannot blur as it can the costs. It
 * takes any quote but a list, since weighted loads make a menu too.
 */
size_t pp_menu_choose(const struct pp_quote *quote, const struct pp_fleet *fleet, double size);

#endif
