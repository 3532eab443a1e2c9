#include "speed_class.h"

#include "array.h"

#include <stdlib.h>

struct pp_speed_class *pp_speed_class_new(size_t capacity)
{
    struct pp_speed_class *klass = calloc(1, sizeof *klass);
    if (!klass)
        return NULL;
    klass->slowest = INFINITY;
    if (pp_speed_class_reserve(klass, capacity))
        return klass;
    pp_speed_class_free(klass);
    return NULL;
}

void pp_speed_class_free(struct pp_speed_class *klass)
{
    if (!klass)
        return;
    free(klass->ends.nodes);
    free(klass->members);
    free(klass);
}

bool pp_speed_class_reserve(struct pp_speed_class *klass, size_t count)
{
    if (count <= klass->capacity)
        return true;
    size_t capacity = pp_array_grown(klass->capacity, count);
    if (!pp_array_resize(&klass->members, capacity, sizeof *klass->members) ||
        !pp_min_tree_resize(&klass->ends, capacity))
        return false;
    klass->capacity = capacity;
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
    klass->members[position] = (uint32_t)machine;
    pp_min_tree_push(&klass->ends, end);
    return position;
}

size_t pp_speed_class_remove(struct pp_speed_class *klass, size_t position)
{
    size_t last = klass->ends.count - 1;
    klass->members[position] = klass->members[last];
    pp_min_tree_set(&klass->ends, position, pp_min_tree_values(&klass->ends)[last]);
    pp_min_tree_pop(&klass->ends);
    if (klass->turn > last)
        klass->turn = 0;
    return klass->members[position];
}
