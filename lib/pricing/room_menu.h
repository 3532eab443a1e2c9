/* SPDX-License-Identifier: MIT */
/*
 * A menu (see menu.h) over loads that the scheme counts itself, in place of the real ones.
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

#include "fleet/fleet.h"

struct pp_room_menu;

/* How the menu asks the scheme for a speed's least load and for the machine that has it. The scheme
 * is never shown a job's size. */
struct pp_room_source {
    double (*load)(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank);
    size_t (*machine)(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank);
    /* For prefetching: a position in the class at or near that machine's. */
    size_t (*likely_position)(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                              size_t rank);
};

struct pp_room_menu {
    const struct pp_room_source *source;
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

/* Catches up with the fleet's classes, and takes their loads from the source. */
bool pp_room_menu_update(struct pp_room_menu *menu, const struct pp_fleet *fleet);
void pp_room_menu_release(struct pp_room_menu *menu);
/* Sets all loads to 0. A zeroed menu must be reset before its first update. */
void pp_room_menu_reset(struct pp_room_menu *menu);
void pp_room_menu_set_load(struct pp_room_menu *menu, size_t rank, double load);

/* Whether any speed ends this size within the horizon. */
bool pp_room_menu_fits(const struct pp_room_menu *menu, double size);
/* The slowest speed with more room than `size`, or else the top speed. */
size_t pp_room_menu_next(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                         double size);
/* The machine of the first bracket that holds `size`. */
size_t pp_room_menu_choose(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                           double size);

#endif
