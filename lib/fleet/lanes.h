/* SPDX-License-Identifier: MIT */
/*
 * The lanes of the scheme "express", in a form that is quick to search. express.c lays them out.
 *
 * The active machines stand in a line from slow to fast, which is cut into lanes. The machines of
 * one speed and lane make a group, which is a run of positions in a speed class.
 *
 * Invariant: each listed group's entry in `group_ends` is the earliest end among its machines.
 * pp_fleet_set_end() keeps that true. After a change of the fleet the lanes are stale until the
 * next posting lays them out again. They follow from the classes alone, so snapshots leave them
 * out.
 */
#ifndef PP_LANES_H
#define PP_LANES_H

#include "fleet/speed_class.h"
#include "fleet/vector.h"

#define PP_LANE_COUNT 8
#define PP_MAX_GROUPS (PP_VECTOR_MAX_SPEEDS + PP_LANE_COUNT + PP_VECTOR_WIDTH)

struct pp_lane_group {
    uint32_t rank;
    uint32_t first;
    uint32_t last;
};

/* Zeroed, it lists nothing. */
struct pp_lanes {
    /* The pp_lane_place() at which each lane starts, slowest first. A lane may be empty. */
    uint64_t starts[PP_LANE_COUNT];
    /* The factor that each lane puts on its machines' rates. It is 0 in the lane of the last
     * machine. */
    double tolls[PP_LANE_COUNT];
    /* Whether all groups are listed, or only those of the classes in which a lane starts. */
    bool lists_all;
    size_t count;
    /* If all are listed, the first group of each rank. */
    uint8_t first_groups[PP_VECTOR_MAX_SPEEDS];
    struct pp_lane_group groups[PP_MAX_GROUPS];
    /* Each group's earliest end, speed, and toll times speed, padded for a vector pass. */
    double group_ends[PP_MAX_GROUPS];
    double group_speeds[PP_MAX_GROUPS];
    double group_slopes[PP_MAX_GROUPS];
};

/* Orders machines along the line. */
static inline uint64_t pp_lane_place(size_t rank, size_t position)
{
    return (uint64_t)rank << 32 | position;
}

static inline size_t pp_lane_at(const struct pp_lanes *lanes, size_t rank, size_t position)
{
    size_t lane = 0;
    for (size_t i = 1; i < PP_LANE_COUNT; i++)
        lane += lanes->starts[i] <= pp_lane_place(rank, position);
    return lane;
}

/*
 * Lanes cut a large class only between whole subtrees of its ends, each at most a 32nd of it.
 * That keeps a group's searches to the top of the tree. Gives the subtrees' height.
 */
static inline unsigned pp_lane_grain(const struct pp_speed_class *klass)
{
    return (31 - (unsigned)__builtin_clz(klass->ends.count / 32 | 1)) / 3;
}

/* The first position in a group with an end of at most `limit`. There must be one. */
size_t pp_lane_group_first(const struct pp_lane_group *group, const struct pp_speed_class *klass,
                           double limit);
/* A position near that one, for prefetching. It reads none of the members' own ends. */
size_t pp_lane_group_first_block(const struct pp_lane_group *group,
                                 const struct pp_speed_class *klass, double limit);
double pp_lane_group_end(const struct pp_lane_group *group, const struct pp_speed_class *klass);
/* The listed group of a class's member, or the count of groups if it has none. */
size_t pp_lanes_group_at(const struct pp_lanes *lanes, const struct pp_speed_class *klass,
                         size_t position);
/* A member's end has changed. Harmless on lanes that a change of fleet has left stale. */
void pp_lanes_note_end(struct pp_lanes *lanes, const struct pp_speed_class *klass, size_t position);

#endif
