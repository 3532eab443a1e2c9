#include "ladder.h"

#include "array.h"

#include <stdlib.h>

/* The largest sizes that fit, without and with the slack. */
struct room {
    double strict;
    double slack;
};

/* The maxima over the speeds below a node. */
struct pp_ladder_node {
    struct room room;
    double speed;
    uint64_t stamp;
};

/*
 * The virtual loads of one speed. Members are loaded in turn from position `first` until each has
 * had a job, so the tree holds only those reached so far.
 */
struct pp_rung {
    struct pp_min_tree loads;
    uint32_t first;
    uint32_t members;
    uint64_t stamp;
};

static bool allocate(struct pp_ladder *ladder, const struct pp_fleet *fleet, size_t leaves)
{
    size_t doubles = PP_TREE_FAN;
    for (size_t rank = 0; rank < fleet->class_count; rank++)
        doubles += pp_min_tree_storage(fleet->classes[rank]->ends.count);
    free(ladder->storage);
    ladder->storage = pp_min_tree_allocate(doubles);
    return ladder->storage && pp_array_resize(&ladder->nodes, 2 * leaves, sizeof *ladder->nodes) &&
           pp_array_resize(&ladder->rungs, fleet->class_count, sizeof *ladder->rungs);
}

bool pp_ladder_fit(struct pp_ladder *ladder, const struct pp_fleet *fleet)
{
    size_t leaves = 1;
    while (leaves < fleet->class_count)
        leaves *= 2;
    if (!allocate(ladder, fleet, leaves))
        return false;
    ladder->leaves = leaves;
    ladder->stamp = 1;
    struct pp_ladder_node *nodes = ladder->nodes;
    for (size_t rank = 0; rank < leaves; rank++)
        nodes[leaves + rank] = (struct pp_ladder_node){
            .speed = rank < fleet->class_count ? fleet->classes[rank]->slowest : -INFINITY};
    for (size_t node = leaves - 1; node > 0; node--)
        nodes[node] = (struct pp_ladder_node){
            .speed = pp_max(nodes[2 * node].speed, nodes[2 * node + 1].speed)};
    double *storage = ladder->storage;
    for (size_t rank = 0; rank < fleet->class_count; rank++) {
        struct pp_rung *rung = &ladder->rungs[rank];
        *rung = (struct pp_rung){.members = fleet->classes[rank]->ends.count};
        pp_min_tree_place(&rung->loads, storage, rung->members);
        storage += pp_min_tree_storage(rung->members);
    }
    return true;
}

void pp_ladder_release(struct pp_ladder *ladder)
{
    free(ladder->nodes);
    free(ladder->rungs);
    free(ladder->storage);
}

void pp_ladder_reset(struct pp_ladder *ladder, double estimate)
{
    ladder->estimate = estimate;
    ladder->stamp++;
    ladder->is_loaded = false;
}

static struct room room_for(const struct pp_ladder *ladder, double speed, double load)
{
    return (struct room){pp_room_of(speed, load, pp_ladder_horizon(ladder)),
                         pp_room_of(speed, load, pp_ladder_slack_horizon(ladder))};
}

static inline struct room room_at(const struct pp_ladder *ladder, size_t index)
{
    const struct pp_ladder_node *node = &ladder->nodes[index];
    return node->stamp == ladder->stamp ? node->room : room_for(ladder, node->speed, 0);
}

static size_t loaded_members(const struct pp_ladder *ladder, const struct pp_rung *rung)
{
    return rung->stamp == ladder->stamp ? rung->loads.count : 0;
}

double pp_ladder_virtual_load(const struct pp_ladder *ladder, size_t rank)
{
    const struct pp_rung *rung = &ladder->rungs[rank];
    return loaded_members(ladder, rung) < rung->members ? 0 : pp_min_tree_least(&rung->loads);
}

static size_t wrapped(const struct pp_rung *rung, size_t position)
{
    return position < rung->members ? position : position - rung->members;
}

static size_t index_of(const struct pp_rung *rung, size_t position)
{
    return wrapped(rung, position + rung->members - rung->first);
}

size_t pp_ladder_representative(const struct pp_ladder *ladder, const struct pp_fleet *fleet,
                                size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    const struct pp_rung *rung = &ladder->rungs[rank];
    size_t index = loaded_members(ladder, rung);
    size_t start = pp_fleet_tie_start(fleet, klass);
    if (index == 0)
        return klass->members[start];
    if (index == rung->members) {
        double least = pp_min_tree_least(&rung->loads);
        index = start ? pp_min_tree_next(&rung->loads, index_of(rung, start), least)
                      : pp_min_tree_first(&rung->loads, least);
    }
    return klass->members[wrapped(rung, rung->first + index)];
}

size_t pp_ladder_likely_position(const struct pp_ladder *ladder, size_t rank)
{
    const struct pp_rung *rung = &ladder->rungs[rank];
    size_t index = loaded_members(ladder, rung);
    if (index == rung->members) {
        index = pp_min_tree_first_block(&rung->loads, pp_min_tree_least(&rung->loads));
        pp_min_tree_prefetch(&rung->loads, index);
    }
    return wrapped(rung, rung->first + index);
}

static void update_maxima(struct pp_ladder *ladder, size_t rank)
{
    size_t node = ladder->leaves + rank;
    struct room room =
        room_for(ladder, ladder->nodes[node].speed, pp_ladder_virtual_load(ladder, rank));
    for (;; node /= 2) {
        ladder->nodes[node].room = room;
        ladder->nodes[node].stamp = ladder->stamp;
        if (node == 1)
            return;
        struct room sibling = room_at(ladder, node ^ 1);
        room =
            (struct room){pp_max(room.strict, sibling.strict), pp_max(room.slack, sibling.slack)};
    }
}

static void open_rung(struct pp_ladder *ladder, struct pp_rung *rung, uint32_t first)
{
    ladder->is_loaded = true;
    rung->stamp = ladder->stamp;
    rung->first = first;
    pp_min_tree_clear(&rung->loads);
}

void pp_ladder_add(struct pp_ladder *ladder, const struct pp_fleet *fleet, size_t machine,
                   double time)
{
    uint32_t position = fleet->machines[machine].position;
    size_t rank = fleet->machines[machine].klass->rank;
    struct pp_rung *rung = &ladder->rungs[rank];
    if (rung->stamp != ladder->stamp)
        open_rung(ladder, rung, position);
    if (rung->loads.count < rung->members)
        pp_min_tree_push(&rung->loads, time);
    else
        pp_min_tree_set(&rung->loads, index_of(rung, position),
                        pp_min_tree_least(&rung->loads) + time);
    if (rung->loads.count == rung->members)
        update_maxima(ladder, rank);
}

bool pp_ladder_fits(const struct pp_ladder *ladder, double size)
{
    return size <= room_at(ladder, 1).strict;
}

static size_t first_with_more_room(const struct pp_ladder *ladder, double size)
{
    size_t node = 1;
    while (node < ladder->leaves)
        node = 2 * node + (room_at(ladder, 2 * node).strict <= size);
    return node - ladder->leaves;
}

static size_t bracket_of(const struct pp_ladder *ladder, const struct pp_fleet *fleet, double size)
{
    size_t top = fleet->class_count - 1;
    if (ladder->estimate == 0 || size > room_at(ladder, 1).slack)
        return top;
    double room_below = -INFINITY;
    size_t node = 1;
    while (node < ladder->leaves) {
        struct room slower = room_at(ladder, 2 * node);
        bool passes = size > slower.slack;
        room_below = pp_max(room_below, passes ? slower.strict : -INFINITY);
        node = 2 * node + passes;
    }
    if (room_at(ladder, node).strict > room_below)
        return node - ladder->leaves;
    /* This speed would take the job, but is not on the menu. The next one that is takes it too. */
    return room_at(ladder, 1).strict > room_below ? first_with_more_room(ladder, room_below) : top;
}

size_t pp_ladder_choose(const struct pp_ladder *ladder, const struct pp_fleet *fleet, double size)
{
    return pp_ladder_representative(ladder, fleet, bracket_of(ladder, fleet, size));
}

void pp_ladder_save(const struct pp_ladder *ladder, const struct pp_fleet *fleet,
                    struct pp_writer *writer)
{
    pp_write_double(writer, ladder->estimate);
    for (size_t rank = 0; rank < fleet->class_count; rank++) {
        /* After a change of fleet the rungs are out of date until the next fitting. */
        size_t count = ladder->is_loaded ? loaded_members(ladder, &ladder->rungs[rank]) : 0;
        pp_write_u32(writer, (uint32_t)count);
        if (count == 0)
            continue;
        pp_write_u32(writer, ladder->rungs[rank].first);
        pp_write_doubles(writer, pp_min_tree_values(&ladder->rungs[rank].loads), count);
    }
}

void pp_ladder_load(struct pp_ladder *ladder, const struct pp_fleet *fleet,
                    struct pp_reader *reader)
{
    pp_ladder_reset(ladder, pp_read_time(reader));
    for (size_t rank = 0; rank < fleet->class_count; rank++) {
        struct pp_rung *rung = &ladder->rungs[rank];
        size_t count = pp_read_count(reader, sizeof(double));
        if (count == 0)
            continue;
        open_rung(ladder, rung, pp_read_u32(reader));
        if (!pp_read_require(reader, ladder->estimate > 0 && count <= rung->members &&
                                         rung->first < rung->members))
            return;
        for (size_t i = 0; i < count; i++)
            pp_min_tree_push(&rung->loads, pp_read_time(reader));
        update_maxima(ladder, rank);
    }
}
