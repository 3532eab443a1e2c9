/* SPDX-License-Identifier: MIT */
/* Cuts the line of machines at fixed shares of its total speed, and lists the groups. */
#include "fleet/lane_layout.h"

#define ROOT_2 1.4142135623730951
/*
 * A machine's share is the part of the total speed that lies before its middle. Lanes are centred
 * on shares of 1/16 and up, two to a doubling. The first reaches down to 0, and the last up to 1.
 */
#define FIRST_CENTRE 0.0625
#define FIRST_EDGE (FIRST_CENTRE * 1.189207115002721)

/* The place of the first machine with at most `total` of speed beyond its middle, to the grain. */
static uint64_t first_within(const struct pp_fleet *fleet, double total)
{
    size_t rank = 0;
    for (size_t beyond = fleet->rank_count; rank + 1 < beyond;) {
        size_t middle = rank + (beyond - rank) / 2;
        if (pp_fleet_speed_from(fleet, middle) > total)
            rank = middle;
        else
            beyond = middle;
    }
    if (!fleet->classes[rank])
        return pp_lane_place(pp_fleet_next_rank(fleet, rank), 0);
    const struct pp_speed_class *klass = fleet->classes[rank];
    double within = (total - pp_fleet_speed_from(fleet, rank + 1)) / klass->fastest + 0.5;
    size_t count = klass->ends.count;
    size_t position = count - (within >= 1 ? (size_t)pp_min(within, (double)count) : 0);
    size_t grain = (size_t)1 << 3 * pp_lane_grain(klass);
    size_t rounded = (position + grain / 2) & -grain;
    return position < count && rounded < count ? pp_lane_place(rank, rounded)
                                               : pp_lane_place(pp_fleet_next_rank(fleet, rank), 0);
}

/* A toll is the inverse cube of the lane's centre, less that of the last machine's lane. */
static void cut(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    double edge = FIRST_EDGE;
    lanes->tolls[0] = 1 / (FIRST_CENTRE * FIRST_CENTRE * FIRST_CENTRE);
    for (size_t lane = 1; lane < PP_LANE_COUNT; lane++) {
        uint64_t start = first_within(fleet, pp_fleet_total_speed(fleet) * (1 - edge));
        lanes->starts[lane] = start > lanes->starts[lane - 1] ? start : lanes->starts[lane - 1];
        lanes->tolls[lane] = lanes->tolls[lane - 1] / (2 * ROOT_2);
        edge *= ROOT_2;
    }
    size_t top = fleet->rank_count - 1;
    double least = lanes->tolls[pp_lane_at(lanes, top, fleet->classes[top]->ends.count - 1)];
    for (size_t lane = 0; lane < PP_LANE_COUNT; lane++)
        lanes->tolls[lane] = pp_max(lanes->tolls[lane] - least, 0);
}

static void list_class(struct pp_lanes *lanes, const struct pp_speed_class *klass)
{
    for (uint32_t first = 0; first < klass->ends.count;) {
        size_t lane = pp_lane_at(lanes, klass->rank, first);
        bool is_cut = lane + 1 < PP_LANE_COUNT && lanes->starts[lane + 1] >> 32 == klass->rank;
        uint32_t next = is_cut ? (uint32_t)lanes->starts[lane + 1] : klass->ends.count;
        size_t i = lanes->count++;
        lanes->groups[i] = (struct pp_lane_group){klass->rank, first, next - 1};
        lanes->group_ends[i] = pp_lane_group_end(&lanes->groups[i], klass);
        lanes->group_speeds[i] = klass->slowest;
        lanes->group_slopes[i] = lanes->tolls[lane] * klass->slowest;
        first = next;
    }
}

static void list_every_class(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    for (size_t rank = 0; rank < fleet->rank_count; rank++) {
        lanes->first_groups[rank] = (uint8_t)lanes->count;
        if (fleet->classes[rank])
            list_class(lanes, fleet->classes[rank]);
    }
}

static void list_cut_classes(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    for (size_t lane = 1; lane < PP_LANE_COUNT; lane++) {
        size_t rank = (size_t)(lanes->starts[lane] >> 32);
        bool is_listed = lanes->count > 0 && lanes->groups[lanes->count - 1].rank == rank;
        if ((uint32_t)lanes->starts[lane] > 0 && !is_listed)
            list_class(lanes, fleet->classes[rank]);
    }
}

void pp_lanes_lay(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    cut(lanes, fleet);
    lanes->count = 0;
    lanes->lists_all = fleet->rank_count <= PP_VECTOR_MAX_SPEEDS;
    if (lanes->lists_all)
        list_every_class(lanes, fleet);
    else
        list_cut_classes(lanes, fleet);
    for (size_t i = lanes->count; i < lanes->count + PP_VECTOR_WIDTH; i++) {
        lanes->group_ends[i] = INFINITY;
        lanes->group_speeds[i] = 1;
        lanes->group_slopes[i] = 1;
    }
}
