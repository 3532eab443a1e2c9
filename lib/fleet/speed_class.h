/* SPDX-License-Identifier: MIT */
/*
 * A speed class: the active machines of one speed, with the ends of their queues in a tree of
 * minima.
 *
 * Speeds that nearly agree share a class. A job's cost on two such machines differs so little that
 * rounding, and not the prices, would choose between them.
 *
 * Invariants, for a class that is in the fleet's ranks:
 * - It has a member, and each member's speed lies from `slowest` to `fastest`. That range never
 *   shrinks.
 * - No speed in its range agrees with one in another class's.
 * - The machine at `members[i]` has the position i, and its end is value i of `ends`.
 */
#ifndef PP_SPEED_CLASS_H
#define PP_SPEED_CLASS_H

#include "fleet/min_tree.h"

/* Room for a number of the scheme's own for each member. The class keeps it as large as `ends`. */
struct pp_class_values {
    union {
        struct {
            struct pp_min_tree tree;
            /* The fleet discards the values by setting this to 0. */
            uint64_t generation;
            uint32_t first;
        };
        /* The tree's storage in a class of one. Only its root is used, past the fields. */
        double sole_nodes[PP_TREE_FAN];
    };
};

struct pp_speed_class {
    union {
        struct {
            /* When each member's queue ends, in the order of `members`. */
            struct pp_min_tree ends;
            uint32_t *members;
            /* Its place among the classes, slowest first. */
            uint32_t rank;
            /* For the tie rule that rotates: the position after the member that last took a job. */
            uint32_t turn;
            uint32_t capacity : 31;
            uint32_t has_values : 1;
            uint32_t sole_member;
            double slowest;
            double fastest;
        };
        /*
         * A class of one holds its own member and tree, which spares fleets of many speeds two
         * cache misses a round. Such a tree uses only its root, which lies past the fields.
         */
        double sole_nodes[PP_TREE_FAN];
    };
    /* One if `has_values`, and otherwise none. */
    struct pp_class_values values[];
};

/* Whether two speeds are close enough to share a class. */
static inline bool pp_speeds_agree(double slower, double faster)
{
    return faster <= slower * (1 + 0x1p-34);
}

/* A class with no members and no speed yet. */
struct pp_speed_class *pp_speed_class_new(const struct pp_allocator *allocator, size_t capacity,
                                          bool has_values);
/* Empties a class of capacity 1 for another use, and gives it. */
struct pp_speed_class *pp_speed_class_clear(struct pp_speed_class *klass);
void pp_speed_class_free(struct pp_speed_class *klass);
bool pp_speed_class_reserve(const struct pp_allocator *allocator, struct pp_speed_class *klass,
                            size_t count);
/* Extends the class's range to take in this speed. */
void pp_speed_class_widen(struct pp_speed_class *klass, double speed);
/* Adds a member, for which there must be room, and gives its position. */
uint32_t pp_speed_class_add(struct pp_speed_class *klass, size_t machine, double end);
/* Removes the member at `position` by moving the last one there, and gives that machine's
 * number. */
size_t pp_speed_class_remove(struct pp_speed_class *klass, size_t position);

#endif
