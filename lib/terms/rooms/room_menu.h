/* SPDX-License-Identifier: MIT */
/*
 * A menu (see menu.h) over virtual loads, in place of the real ones.
 *
 * A speed's *room* is the largest size that it ends within the horizon. Its room with slack is the
 * same for the slightly longer slack horizon. The menu lists each speed that has more room than
 * every slower one, for sizes up to its room with slack, and ends with the top speed. A tree of
 * maxima over the ranks finds the bracket of a size.
 *
 * Invariants:
 * - A node of the menu's generation holds the largest rooms of the speeds below it.
 * - Below a node of an older generation all loads are 0, so its rooms follow from its highest
 *   speed.
 */
#ifndef PP_ROOM_MENU_H
#define PP_ROOM_MENU_H

#include "terms/menu.h"

struct pp_room_menu {
    struct pp_terms terms;
    /* While the horizon is 0, only the top speed is open. Both change only when all loads do. */
    double horizon;
    double slack_horizon;
    /* Nodes and loads of an older generation count as unloaded, so a reset takes constant time. */
    uint64_t generation;
    /* A power of two. Node 1 is the root, and node `leaves + rank` is a speed. */
    size_t leaves;
    struct pp_room_node *nodes;
    size_t node_capacity;
    /* The fleet's count of changes at the last update. */
    uint64_t changes_seen;
};

/* Catches up with the fleet's classes and their loads. */
bool pp_room_menu_update(struct pp_room_menu *menu, const struct pp_fleet *fleet);
void pp_room_menu_release(struct pp_room_menu *menu);
/* Sets all loads to 0. A zeroed menu must be reset before its first update. */
void pp_room_menu_reset(struct pp_room_menu *menu);
/* Adds a job's time to the virtual load of a machine, which must be the open one of its speed. */
void pp_room_menu_add_load(struct pp_room_menu *menu, const struct pp_machine *machine,
                           double time);

/* Whether any speed ends this size within the horizon. */
bool pp_room_menu_fits(const struct pp_room_menu *menu, double size);

/* virtual_loads.c */

pp_carry_fn pp_virtual_loads_carry;
/* Multiplies every load by `factor`. */
void pp_virtual_loads_scale(const struct pp_fleet *fleet, double factor);
void pp_virtual_loads_save(const struct pp_fleet *fleet, uint64_t generation,
                           struct pp_writer *writer);
/* Gives how many loads there were. */
size_t pp_virtual_loads_load(const struct pp_fleet *fleet, uint64_t generation,
                             struct pp_reader *reader);

/* How many members of a class have been given a load in this generation. */
static inline size_t pp_virtual_loads_count(const struct pp_speed_class *klass, uint64_t generation)
{
    return klass->values->generation == generation ? klass->values->tree.count : 0;
}

/* Gives time * factor, kept in range. The factor may be INFINITY. */
static inline double pp_virtual_load_scaled(double time, double factor)
{
    return time > 0 ? pp_min(time * factor, PP_MAX_TIME) : 0;
}

/* Sets all loads to 0 in a new generation. The member at position `first` will be loaded first. */
static inline void pp_virtual_loads_start(struct pp_class_values *loads, uint64_t generation,
                                          uint32_t first)
{
    loads->generation = generation;
    loads->first = first;
    pp_min_tree_clear(&loads->tree);
}

#endif
