/* SPDX-License-Identifier: MIT */
/*
 * Virtual loads: running time that a scheme counts for each member of a speed class, apart from the
 * real queue. The fleet stores them, so that they follow a machine that moves to another class.
 *
 * They carry a generation number, and those of any but the scheme's current generation count as 0.
 * So the scheme clears the loads of the whole fleet by raising its number, in constant time.
 *
 * Invariants:
 * - Members get their first load in turn, from position `first` on and round to the start. Value i
 *   of the tree is that of the member i places after `first`.
 * - The tree has no more values than the class has members. Members beyond its end have a load of
 * 0.
 */
#ifndef PP_VIRTUAL_LOADS_H
#define PP_VIRTUAL_LOADS_H

#include "fleet/min_tree.h"

struct pp_virtual_loads {
    union {
        struct {
            struct pp_min_tree tree;
            /* 0 is older than any that a scheme uses. */
            uint64_t generation;
            uint32_t first;
        };
        /* The tree's storage in a class of one. Only its root is used, past the fields. */
        double sole_nodes[PP_TREE_FAN];
    };
};

/* One machine's load, on its way from class to class. */
struct pp_virtual_load {
    double time;
    uint64_t generation;
};

/* These mirror changes to the members of a class, which has `members` before the change. */
struct pp_virtual_load pp_virtual_loads_get(struct pp_virtual_loads *loads, size_t members,
                                            size_t position);
void pp_virtual_loads_append(struct pp_virtual_loads *loads, size_t members,
                             struct pp_virtual_load load);
/* These must follow pp_virtual_loads_get(). The last member takes a removed one's place. */
void pp_virtual_loads_set(struct pp_virtual_loads *loads, size_t position, double time);
void pp_virtual_loads_remove(struct pp_virtual_loads *loads, size_t position);

/* Multiplies every load by `factor`. */
void pp_virtual_loads_scale(struct pp_virtual_loads *loads, double factor);

/* Gives time * factor, kept in range. The factor may be INFINITY. */
static inline double pp_virtual_load_scaled(double time, double factor)
{
    return time > 0 ? pp_min(time * factor, PP_MAX_TIME) : 0;
}

/* Sets all loads to 0 in a new generation. The member at position `first` will be loaded first. */
static inline void pp_virtual_loads_start(struct pp_virtual_loads *loads, uint64_t generation,
                                          uint32_t first)
{
    loads->generation = generation;
    loads->first = first;
    pp_min_tree_clear(&loads->tree);
}

#endif
