/* SPDX-License-Identifier: MIT */
/*
 * Virtual loads: running time that a scheme counts for each member of a speed class, apart from the
 * real queue. They are the class's `values`, so that they follow a machine to another class.
 *
 * They carry a generation number, and those of any but the scheme's current generation count as 0.
 * So the scheme clears the loads of the whole fleet by raising its number, in constant time.
 *
 * Invariants:
 * - Members get their first load in turn, from position `first` on and round to the start. Value i
 *   of the tree is that of the member i places after `first`.
 * - The tree has no more values than the class has members. Those beyond its end have no load.
 */
#include "terms/rooms/room_menu.h"

static void reverse(struct pp_min_tree *tree, size_t first, size_t end)
{
    for (; first + 1 < end; first++, end--) {
        double value = pp_min_tree_values(tree)[first];
        pp_min_tree_set(tree, first, pp_min_tree_values(tree)[end - 1]);
        pp_min_tree_set(tree, end - 1, value);
    }
}

/* Gives every member a value, at the index of its own position. That takes a pass over the class,
 * but only once in a generation. */
static void align_with_members(struct pp_class_values *loads, size_t members)
{
    PP_ASSERT(loads->tree.count <= members);
    while (loads->tree.count < members)
        pp_min_tree_push(&loads->tree, 0);
    if (loads->first == 0)
        return;
    reverse(&loads->tree, 0, members);
    reverse(&loads->tree, 0, loads->first);
    reverse(&loads->tree, loads->first, members);
    loads->first = 0;
}

void pp_virtual_loads_carry(struct pp_speed_class *from, size_t position, struct pp_speed_class *to,
                            double factor, bool leaves)
{
    uint64_t generation = from->values->generation;
    double load = 0;
    if (generation > 0) {
        align_with_members(from->values, from->ends.count);
        load = pp_min_tree_values(&from->values->tree)[position];
        load = leaves ? pp_virtual_load_scaled(load, factor) : load;
        if (to == from)
            pp_min_tree_set(&from->values->tree, position, load);
        else if (leaves)
            pp_min_tree_remove(&from->values->tree, position);
    }
    if (generation > to->values->generation)
        pp_virtual_loads_start(to->values, generation, 0);
    if (to == from || to->values->generation == 0)
        return;
    align_with_members(to->values, to->ends.count);
    pp_min_tree_push(&to->values->tree, generation == to->values->generation ? load : 0);
}

void pp_virtual_loads_scale(const struct pp_fleet *fleet, double factor)
{
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        struct pp_class_values *loads = fleet->classes[rank]->values;
        for (size_t i = 0; loads->generation > 0 && i < loads->tree.count; i++)
            pp_min_tree_set(&loads->tree, i,
                            pp_virtual_load_scaled(pp_min_tree_values(&loads->tree)[i], factor));
    }
}

void pp_virtual_loads_save(const struct pp_fleet *fleet, uint64_t generation,
                           struct pp_writer *writer)
{
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        size_t count = pp_virtual_loads_count(klass, generation);
        pp_write_u32(writer, (uint32_t)count);
        if (count == 0)
            continue;
        pp_write_u32(writer, klass->values->first);
        pp_write_doubles(writer, pp_min_tree_values(&klass->values->tree), count);
    }
}

size_t pp_virtual_loads_load(const struct pp_fleet *fleet, uint64_t generation,
                             struct pp_reader *reader)
{
    size_t total = 0;
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        struct pp_speed_class *klass = fleet->classes[rank];
        size_t count = pp_read_count(reader, sizeof(double));
        total += count;
        if (count == 0)
            continue;
        pp_virtual_loads_start(klass->values, generation, pp_read_u32(reader));
        if (!pp_read_require(reader, count <= klass->ends.count &&
                                         klass->values->first < klass->ends.count))
            break;
        for (size_t i = 0; i < count; i++)
            pp_min_tree_push(&klass->values->tree, pp_read_time(reader));
    }
    return total;
}
