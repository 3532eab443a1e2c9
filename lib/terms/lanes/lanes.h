/* SPDX-License-Identifier: MIT */
/*
 * Terms with lanes, which charge rates that keep long jobs out of some queues.
 *
 * The active machines stand in a line from slow to fast, which is cut into lanes. The machines of
 * one speed and lane make a group, which is a run of positions in a speed class.
 *
 * A machine's price is its load less the least load. Its rate is `per_work`, times its lane's toll,
 * times its queued work. Both rise with the load, so the least loaded machine of a group is the
 * best there for every job, and is the only one that is offered.
 *
 * Invariant: each listed group's value in `group_ends` is the earliest end among its machines.
 * After a change of the fleet the lanes are stale until the next posting lays them out again. They
 * follow from the classes alone, so snapshots leave them out.
 */
#ifndef PP_LANES_H
#define PP_LANES_H

#include "terms/terms.h"

/* Keeps rates finite. */
#define PP_MAX_LANE_RATE 0x1p60
#define PP_LANE_COUNT 8
#define PP_MAX_LANE_GROUPS (PP_VECTOR_MAX_SPEEDS + PP_LANE_COUNT + PP_VECTOR_WIDTH)

struct pp_lane_group {
    uint32_t rank;
    uint32_t first;
    uint32_t last;
};

/* Zeroed, it lists nothing. */
struct pp_lanes {
    struct pp_terms terms;
    /* The rate at a toll of 1 for each unit of queued work. At most pp_max_per_work(). */
    double per_work;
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
    struct pp_lane_group groups[PP_MAX_LANE_GROUPS];
    /* Each group's earliest end, speed, and toll times speed, padded for a vector pass. */
    double group_ends[PP_MAX_LANE_GROUPS];
    double group_speeds[PP_MAX_LANE_GROUPS];
    double group_slopes[PP_MAX_LANE_GROUPS];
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

/* Up to this, no slope times `per_work` is infinite. */
static inline double pp_max_per_work(const struct pp_fleet *fleet)
{
    return PP_MAX_TIME / pp_max(pp_fleet_top_speed(fleet), 1);
}

/* `slope` is a toll times a speed. */
static inline double pp_lane_rate(double per_work, double slope, double load)
{
    return pp_min(per_work * slope * load, PP_MAX_LANE_RATE);
}

extern const struct pp_terms_kind pp_lanes_kind;
/* Lists the groups, once `starts` and `tolls` are set. */
void pp_lanes_list_groups(struct pp_lanes *lanes, const struct pp_fleet *fleet);
/* The machine that ends a size first, whatever the tolls. */
size_t pp_lanes_earliest(const struct pp_terms *terms, const struct pp_fleet *fleet, double size);

/* The rest is for this folder alone. */

size_t pp_lanes_search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size);
/* The machine that stands for a listed group: its least loaded, or an idle one of its speed. */
size_t pp_lanes_machine(const struct pp_lanes *lanes, const struct pp_fleet *fleet, size_t group);
void pp_lanes_note(void *index, const struct pp_queues *queues, const struct pp_fleet *fleet,
                   const struct pp_queue_change *change);
size_t pp_lanes_prefetch(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const struct pp_machine *taken, uint32_t *hint);

static inline bool pp_lanes_has_idle(const struct pp_fleet *fleet, size_t rank)
{
    return pp_min_tree_least(&fleet->classes[rank]->ends) <= fleet->now;
}

#endif
