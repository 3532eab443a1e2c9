/* SPDX-License-Identifier: MIT */
/* Lists the groups, and finds each one's earliest machine in its class's own tree. */
#include "terms/lanes/lanes.h"

/* The least of the nodes from `first` to `last`, which share a block, without a branch. */
static inline double least_in_block(const double *nodes, size_t first, size_t last)
{
    static const double floors[3 * PP_TREE_FAN] = {
        INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY,
        0,        0,        0,        0,        0,        0,        0,        0,
        INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
    const double *block = nodes + first - first % PP_TREE_FAN;
    const double *before = floors + PP_TREE_FAN - first % PP_TREE_FAN;
    const double *after = floors + 2 * (size_t)PP_TREE_FAN - 1 - last % PP_TREE_FAN;
    double kept[PP_TREE_FAN];
    for (size_t i = 0; i < PP_TREE_FAN; i++)
        kept[i] = block[i] + (before[i] + after[i]);
    return pp_tree_block_least(kept);
}

/* The tree without its lowest levels. */
static inline struct pp_min_tree top_of(const struct pp_min_tree *tree, unsigned levels)
{
    struct pp_min_tree top = *tree;
    for (; levels > 0; levels--)
        top.first_leaf = (uint32_t)pp_tree_parent(top.first_leaf);
    return top;
}

/* Descends to the group's first node within `limit` at `height`, which is at most the grain. */
static inline size_t first_at(const struct pp_lane_group *group, const struct pp_speed_class *klass,
                              double limit, unsigned height)
{
    unsigned grain = pp_lane_grain(klass);
    struct pp_min_tree top = top_of(&klass->ends, grain);
    struct pp_min_tree rest = top_of(&klass->ends, height);
    size_t subtree = pp_min_tree_next(&top, group->first >> 3 * grain, limit);
    return pp_tree_descend(&rest, top.first_leaf + subtree, limit);
}

static double group_end(const struct pp_lane_group *group, const struct pp_speed_class *klass)
{
    const struct pp_min_tree *ends = &klass->ends;
    if (group->last - group->first + 1 == ends->count)
        return pp_min_tree_least(ends);
    unsigned grain = pp_lane_grain(klass);
    size_t base = top_of(ends, grain).first_leaf;
    size_t first = base + (group->first >> 3 * grain);
    size_t last = base + (group->last >> 3 * grain);
    double least = INFINITY;
    while (first / PP_TREE_FAN < last / PP_TREE_FAN) {
        least = pp_min(least, least_in_block(ends->nodes, first, PP_TREE_FAN - 1));
        least = pp_min(least, least_in_block(ends->nodes, last - last % PP_TREE_FAN, last));
        first = pp_tree_parent(first) + 1;
        last = pp_tree_parent(last) - 1;
    }
    return first > last ? least : pp_min(least, least_in_block(ends->nodes, first, last));
}

/* The listed group of a class's member, or the count of groups if it has none. */
static size_t group_at(const struct pp_lanes *lanes, const struct pp_speed_class *klass,
                       size_t position)
{
    size_t i = lanes->lists_all ? lanes->first_groups[klass->rank % PP_VECTOR_MAX_SPEEDS] : 0;
    for (; i < lanes->count && lanes->groups[i].rank <= klass->rank; i++)
        if (lanes->groups[i].rank == klass->rank && position <= lanes->groups[i].last)
            return i;
    return lanes->count;
}

/* Harmless on lanes that a change of the fleet has left stale. */
void pp_lanes_note(void *index, const struct pp_queues *queues, const struct pp_fleet *fleet,
                   const struct pp_queue_change *change)
{
    struct pp_lanes *lanes = index;
    const struct pp_machine *machine = &fleet->machines[change->machine];
    (void)queues;
    size_t i = machine->klass ? group_at(lanes, machine->klass, machine->position) : lanes->count;
    if (i < lanes->count && lanes->groups[i].last < machine->klass->ends.count)
        lanes->group_ends[i] = group_end(&lanes->groups[i], machine->klass);
}

size_t pp_lanes_machine(const struct pp_lanes *lanes, const struct pp_fleet *fleet, size_t group)
{
    const struct pp_lane_group *run = &lanes->groups[group];
    const struct pp_speed_class *klass = fleet->classes[run->rank];
    if (run->last - run->first + 1 == klass->ends.count || pp_lanes_has_idle(fleet, run->rank))
        return pp_fleet_least_loaded(fleet, run->rank);
    double end = lanes->group_ends[group];
    size_t start = pp_fleet_tie_start(fleet, klass);
    size_t position = SIZE_MAX;
    if (start > run->first && start <= run->last)
        position = pp_min_tree_next(&klass->ends, start, end);
    if (position < run->first || position > run->last)
        position = first_at(run, klass, end, 0);
    return klass->members[position];
}

/* As pp_terms_prefetch_least_loaded(), by group and not by speed. */
size_t pp_lanes_prefetch(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const struct pp_machine *taken, uint32_t *hint)
{
    const struct pp_lanes *lanes = (const struct pp_lanes *)terms;
    const struct pp_speed_class *klass = taken->klass;
    size_t group = group_at(lanes, klass, taken->position);
    if (group == lanes->count)
        return PP_NO_MACHINE;
    const struct pp_lane_group *run = &lanes->groups[group];
    double limit = pp_max(lanes->group_ends[group], fleet->now);
    size_t position =
        pp_lane_grain(klass) > 0 ? first_at(run, klass, limit, 1) * PP_TREE_FAN : run->first;
    group = pp_terms_prefetch_member(klass, position, group, hint);
    return group < lanes->count ? pp_lanes_machine(lanes, fleet, group) : PP_NO_MACHINE;
}

/* Lists a group for each lane that the class reaches into. */
static void list_class(struct pp_lanes *lanes, const struct pp_speed_class *klass)
{
    for (uint32_t first = 0; first < klass->ends.count;) {
        size_t lane = pp_lane_at(lanes, klass->rank, first);
        bool is_cut = lane + 1 < PP_LANE_COUNT && lanes->starts[lane + 1] >> 32 == klass->rank;
        uint32_t next = is_cut ? (uint32_t)lanes->starts[lane + 1] : klass->ends.count;
        size_t i = lanes->count++;
        lanes->groups[i] = (struct pp_lane_group){klass->rank, first, next - 1};
        lanes->group_ends[i] = group_end(&lanes->groups[i], klass);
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

/* With more speeds than a vector pass takes, this needs only logarithmic time. */
void pp_lanes_list_groups(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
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
