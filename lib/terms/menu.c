/* SPDX-License-Identifier: MIT */
/* Walks a menu from slow to fast, pricing each bracket. */
#include "terms/menu.h"

/* With up to this many open machines, prices are shifted without a pass over the whole fleet. */
#define SHORT_MENU 128

void pp_menu_add_bracket(struct pp_menu_walk *walk, size_t machine, double time)
{
    const struct pp_machine *member = &walk->fleet->machines[machine];
    double load = pp_fleet_wait(walk->fleet, machine);
    PP_ASSERT(member->state == PP_MACHINE_ACTIVE && member->speed > walk->speed);
    if (walk->speed == 0)
        walk->intercept = load;
    else
        walk->intercept += walk->longest_time * ((member->speed - walk->speed) / member->speed);
    walk->machine = machine;
    walk->price = walk->intercept - load;
    walk->speed = member->speed;
    walk->longest_time = time * (member->klass->slowest / member->speed);
}

/* Moves on to the next open machine. False if there is none. */
static bool step(struct pp_menu_walk *walk)
{
    if (walk->next_rank >= walk->fleet->rank_count)
        return false;
    walk->next_rank =
        pp_fleet_next_rank(walk->fleet, walk->menu->kind->step(walk, walk->next_rank));
    return true;
}

void pp_menu_read_prices(const struct pp_terms *menu, const struct pp_fleet *fleet, double *prices)
{
    fleet->index.vector->fill(prices, INFINITY, fleet->count);
    size_t open[SHORT_MENU];
    size_t count = 0;
    double lowest = 0;
    for (struct pp_menu_walk walk = {menu, fleet, .room = -INFINITY}; step(&walk); count++) {
        prices[walk.machine] = walk.price;
        lowest = pp_min(walk.price, lowest);
        open[count % SHORT_MENU] = walk.machine;
    }
    if (lowest == 0)
        return;
    bool is_short = count <= SHORT_MENU;
    for (size_t i = 0; i < (is_short ? count : fleet->count); i++)
        prices[is_short ? open[i] : i] -= lowest;
}

void pp_menu_read_offers(const struct pp_terms *menu, const struct pp_fleet *fleet, bool has_lists,
                         struct pp_offers *offers)
{
    (void)has_lists;
    double lowest = 0;
    for (struct pp_menu_walk walk = {menu, fleet, .room = -INFINITY}; step(&walk);) {
        pp_offers_add(offers, walk.machine, pp_fleet_wait(fleet, walk.machine),
                      (struct pp_charge){walk.price, 0});
        lowest = pp_min(walk.price, lowest);
    }
    for (size_t i = 0; offers->prices && i < offers->count; i++)
        offers->prices[i] -= lowest;
}

struct pp_charge pp_menu_charge_of(const struct pp_terms *menu, const struct pp_fleet *fleet,
                                   size_t machine)
{
    double price = INFINITY;
    double lowest = 0;
    for (struct pp_menu_walk walk = {menu, fleet, .room = -INFINITY}; step(&walk);) {
        if (walk.machine == machine)
            price = walk.price;
        lowest = pp_min(walk.price, lowest);
    }
    return (struct pp_charge){price - lowest, 0};
}
