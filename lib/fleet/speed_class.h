/* SPDX-License-Identifier: MIT */
/*
 * The active machines of one speed.
 *
 * Speeds that nearly agree share a class. Their cost lines cross at so flat an angle that rounding
 * would decide the choice between them, whatever bracket the prices were meant to mark.
 */
#ifndef PP_SPEED_CLASS_H
#define PP_SPEED_CLASS_H

#include "fleet/virtual_loads.h"

struct pp_speed_class {
    union {
        struct {
            /* When each member's queue ends, in the order of `members`. */
            struct pp_min_tree ends;
            uint32_t *members;
            /* Its place among the classes, slowest first. */
            uint32_t rank;
            /* The position after the member that last took a job. */
            uint32_t turn;
            uint32_t capacity : 31;
            uint32_t has_virtual_loads : 1;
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
    /* One, or none. */
    struct pp_virtual_loads virtual_loads[];
};

static inline bool pp_speeds_agree(double slower, double faster)
{
    return faster <= slower * (1 + 0x1p-34);
}

/* A class with no members and no speed yet. */
struct pp_speed_class *pp_speed_class_new(const struct pp_allocator *allocator, size_t capacity,
                                          bool has_virtual_loads);
/* Makes a class of capacity 1 as good as new, and gives it. */
struct pp_speed_class *pp_speed_class_clear(struct pp_speed_class *klass);
void pp_speed_class_free(struct pp_speed_class *klass);
bool pp_speed_class_reserve(const struct pp_allocator *allocator, struct pp_speed_class *klass,
                            size_t count);
void pp_speed_class_widen(struct pp_speed_class *klass, double speed);
/* Gives the new member's position. */
uint32_t pp_speed_class_add(struct pp_speed_class *klass, size_t machine, double end);
/* Moves the last member to `position`, and gives its machine number. */
size_t pp_speed_class_remove(struct pp_speed_class *klass, size_t position);

#endif
