/* SPDX-License-Identifier: MIT */
/*
 * A menu over loads that the scheme counts itself, in place of the real ones.
 *
 * A speed's load gives it two rooms: the largest size that ends within the horizon, and the largest
 * within the slack horizon. The menu lists each speed with more room than every slower one, up to
 * its room with slack, and ends with the top speed. A tree of maxima finds a size's bracket.
 */
#ifndef PP_ROOM_MENU_H
#define PP_ROOM_MENU_H

#include "fleet/fleet.h"

struct pp_room_menu;

/* What the scheme says of a speed. It is never shown a size. */
struct pp_room_source {
    double (*load)(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank);
    size_t (*machine)(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank);
    /* A position in the class at or near that machine's, found without waiting for memory. */
    size_t (*likely_position)(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                              size_t rank);
};

struct pp_room_menu {
    const struct pp_room_source *source;
    /* While it is 0, only the top speed is on the menu. Both change only with all loads. */
    double horizon;
    double slack_horizon;
    /* Whatever bears an older generation counts as unloaded, so a reset touches nothing. */
    uint64_t generation;
    /* A power of two. Node 1 is the root, and node `leaves + rank` is a speed. */
    size_t leaves;
    struct pp_room_node *nodes;
    size_t node_capacity;
    /* The fleet's count of changes at the last fitting. */
    uint64_t changes_seen;
};

/* Catches up with the fleet's classes, and takes their loads from the source. */
bool pp_room_menu_update(struct pp_room_menu *menu, const struct pp_fleet *fleet);
void pp_room_menu_release(struct pp_room_menu *menu);
/* Sets all loads to 0. A zeroed menu must be reset before it is fitted. */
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
