/* SPDX-License-Identifier: MIT */
/* A class's members and their storage. */
#include "fleet/speed_class.h"

#include "base/memory.h"

_Static_assert(offsetof(struct pp_speed_class, fastest) < PP_TREE_ROOT * sizeof(double),
               "the fields must end before the root");

struct pp_speed_class *pp_speed_class_clear(struct pp_speed_class *klass)
{
    klass->slowest = INFINITY;
    klass->fastest = 0;
    klass->turn = 0;
    klass->capacity = 1;
    klass->members = &klass->sole_member;
    pp_min_tree_place(&klass->ends, klass->sole_nodes, 1);
    if (klass->has_values) {
        klass->values->generation = 0;
        pp_min_tree_place(&klass->values->tree, klass->values->sole_nodes, 1);
    }
    return klass;
}

struct pp_speed_class *pp_speed_class_new(const struct pp_allocator *allocator, size_t capacity,
                                          bool has_values)
{
    struct pp_speed_class *klass =
        pp_allocate(allocator, sizeof *klass + (has_values ? sizeof *klass->values : 0));
    if (!klass)
        return NULL;
    klass->has_values = has_values;
    if (pp_speed_class_reserve(allocator, pp_speed_class_clear(klass), capacity))
        return klass;
    pp_free(klass);
    return NULL;
}

void pp_speed_class_free(struct pp_speed_class *klass)
{
    if (klass && klass->capacity > 1)
        pp_free(klass->ends.nodes);
    pp_free(klass);
}

/* The ends, the values and the members follow each other in one allocation. */
bool pp_speed_class_reserve(const struct pp_allocator *allocator, struct pp_speed_class *klass,
                            size_t count)
{
    if (count <= klass->capacity)
        return true;
    size_t capacity = pp_array_grown(klass->capacity, count);
    size_t tree_size = pp_min_tree_storage(capacity);
    size_t trees_size = klass->has_values ? 2 * tree_size : tree_size;
    double *storage = pp_min_tree_allocate(allocator, trees_size + capacity / 2 + 1);
    if (!storage)
        return false;
    double *old_storage = klass->capacity > 1 ? klass->ends.nodes : NULL;
    klass->members =
        memcpy(storage + trees_size, klass->members, klass->ends.count * sizeof *klass->members);
    pp_min_tree_move(&klass->ends, storage, capacity);
    if (klass->has_values)
        pp_min_tree_move(&klass->values->tree, storage + tree_size, capacity);
    klass->capacity = capacity & INT32_MAX;
    pp_free(old_storage);
    return true;
}

void pp_speed_class_widen(struct pp_speed_class *klass, double speed)
{
    klass->slowest = pp_min(klass->slowest, speed);
    klass->fastest = pp_max(klass->fastest, speed);
}

uint32_t pp_speed_class_add(struct pp_speed_class *klass, size_t machine, double end)
{
    uint32_t position = klass->ends.count;
    PP_ASSERT(position < klass->capacity);
    klass->members[position] = (uint32_t)machine;
    pp_min_tree_push(&klass->ends, end);
    return position;
}

size_t pp_speed_class_remove(struct pp_speed_class *klass, size_t position)
{
    size_t last = klass->ends.count - 1;
    klass->members[position] = klass->members[last];
    pp_min_tree_remove(&klass->ends, position);
    if (klass->turn > last)
        klass->turn = 0;
    return klass->members[position];
}
