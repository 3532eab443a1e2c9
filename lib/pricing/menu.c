/* SPDX-License-Identifier: MIT */
/* Walks a menu from slow to fast, pricing each bracket. */
#include "pricing/menu.h"

/* With up to this many open machines, their prices are shifted without a pass over the whole
 * fleet. */
#define SHORT_MENU 128

/* A pass over the open machines of a menu, slowest first. */
struct walk {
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

static struct walk start_walk(const struct pp_terms *menu, const struct pp_fleet *fleet)
{
    bool only_top = menu->kind == PP_TERMS_ROOMS && menu->rooms->horizon == 0;
    return (struct walk){.menu = menu,
                         .fleet = fleet,
                         .next_rank = only_top ? fleet->rank_count - 1 : menu->first_rank,
                         .room = -INFINITY};
}

/* Opens a machine at the price that makes its line cross the last one's at the end of that bracket.
 * The new bracket ends at the size that takes `time` at the slowest speed of the machine's
 * class. */
static void add_bracket(struct walk *walk, size_t machine, double time)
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

/* Visits a speed of a menu for a target. One with no more room than a slower speed gets no bracket,
 * and keeps the last price. It then wins no job that fits anywhere, and jobs that fit nowhere
 * choose by finish time alone. */
static void step_target(struct walk *walk, size_t rank)
{
    size_t machine = pp_fleet_least_loaded(walk->fleet, rank);
    double load = pp_fleet_wait(walk->fleet, machine);
    double room = pp_room_of(walk->fleet->classes[rank]->slowest, load, walk->menu->horizon);
    walk->machine = machine;
    /* Rooms that overflow cannot be compared. Format 1 took one below 0 for a bracket too. */
    bool overflows =
        pp_follows(walk->fleet->rules, PP_OLD_MENU_OVERFLOW) ? isinf(room) : room == INFINITY;
    if (room > walk->room || overflows || walk->speed == 0) {
        walk->room = pp_max(room, walk->room);
        add_bracket(walk, machine, walk->menu->horizon - load);
    }
}

/* Visits the first speed from `rank` on that a room menu leaves open, and gives its rank. The top
 * speed is always open. */
static size_t step_rooms(struct walk *walk, size_t rank)
{
    const struct pp_room_menu *rooms = walk->menu->rooms;
    size_t top = walk->fleet->rank_count - 1;
    double load = rooms->source->load(rooms, walk->fleet, rank);
    double room = pp_room_of(walk->fleet->classes[rank]->slowest, load, rooms->horizon);
    if (room <= walk->room && rank < top) {
        rank = pp_room_menu_next(rooms, walk->fleet, walk->room);
        load = rooms->source->load(rooms, walk->fleet, rank);
        room = pp_room_of(walk->fleet->classes[rank]->slowest, load, rooms->horizon);
    }
    walk->room = room;
    add_bracket(walk, rooms->source->machine(rooms, walk->fleet, rank),
                rooms->slack_horizon - load);
    return rank;
}

/* Moves on to the next open machine. False if there is none. */
static bool step(struct walk *walk)
{
    if (walk->next_rank >= walk->fleet->rank_count)
        return false;
    size_t rank = walk->next_rank;
    if (walk->menu->kind == PP_TERMS_TARGET)
        step_target(walk, rank);
    else
        rank = step_rooms(walk, rank);
    walk->next_rank = pp_fleet_next_rank(walk->fleet, rank);
    return true;
}

void pp_menu_read(const struct pp_terms *menu, const struct pp_fleet *fleet, double *prices)
{
    fleet->index.vector->fill(prices, INFINITY, fleet->count);
    size_t open[SHORT_MENU];
    size_t count = 0;
    double lowest = 0;
    for (struct walk walk = start_walk(menu, fleet); step(&walk); count++) {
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

void pp_menu_offers(const struct pp_terms *menu, const struct pp_fleet *fleet,
                    struct pp_offers *offers)
{
    double lowest = 0;
    for (struct walk walk = start_walk(menu, fleet); step(&walk);) {
        pp_offers_add(offers, walk.machine, pp_fleet_wait(fleet, walk.machine),
                      (struct pp_charge){walk.price, 0});
        lowest = pp_min(walk.price, lowest);
    }
    for (size_t i = 0; offers->prices && i < offers->count; i++)
        offers->prices[i] -= lowest;
}

double pp_menu_price(const struct pp_terms *menu, const struct pp_fleet *fleet, size_t machine)
{
    double price = INFINITY;
    double lowest = 0;
    for (struct walk walk = start_walk(menu, fleet); step(&walk);) {
        if (walk.machine == machine)
            price = walk.price;
        lowest = pp_min(walk.price, lowest);
    }
    return price - lowest;
}
