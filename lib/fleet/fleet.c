/* SPDX-License-Identifier: MIT */
/* The fleet's memory, and the ends of its machines. */
#include "fleet/fleet.h"

bool pp_fleet_reserve(struct pp_fleet *fleet, size_t count)
{
    if (count <= fleet->capacity)
        return true;
    size_t capacity = pp_array_grown(fleet->capacity, count);
    if (!pp_array_resize(fleet->allocator, &fleet->machines, capacity, sizeof *fleet->machines) ||
        !pp_array_resize(fleet->allocator, &fleet->base_prices, capacity,
                         sizeof *fleet->base_prices) ||
        !pp_min_tree_resize(fleet->allocator, &fleet->negated_ends, capacity))
        return false;
    fleet->capacity = capacity;
    return true;
}

bool pp_fleet_set_up(struct pp_fleet *fleet, size_t count)
{
    fleet->index.vector = pp_vector_best();
    fleet->drained = pp_speed_class_new(fleet->allocator, 1, false);
    return fleet->drained && pp_fleet_reserve(fleet, count) &&
           pp_speed_index_reserve(fleet->allocator, &fleet->index, 1);
}

void pp_fleet_release(struct pp_fleet *fleet)
{
    for (size_t rank = 0; rank < fleet->rank_count; rank++)
        pp_speed_class_free(fleet->classes[rank]);
    pp_speed_class_free(fleet->spare_class);
    pp_speed_class_free(fleet->drained);
    pp_speed_index_release(&fleet->index);
    pp_free(fleet->classes);
    pp_free(fleet->tops);
    pp_free(fleet->base_prices);
    pp_free(fleet->negated_ends.nodes);
    pp_free(fleet->machines);
}

void pp_fleet_build_index(struct pp_fleet *fleet)
{
    if (fleet->indexed)
        return;
    fleet->index.envelope.has_crossings = !fleet->index.is_for_bounds;
    fleet->index.envelope.prunes =
        !fleet->index.is_for_bounds && !pp_follows(fleet->rules, PP_OLD_SPEED_INDEX);
    fleet->index.sums_in_order =
        pp_follows(fleet->rules, PP_OLD_SPEED_INDEX) || fleet->rank_count <= PP_VECTOR_MAX_SPEEDS;
    pp_speed_index_build(&fleet->index, fleet->classes, fleet->rank_count);
    fleet->indexed = true;
}

void pp_fleet_set_end(struct pp_fleet *fleet, size_t machine, double end)
{
    struct pp_speed_class *klass = fleet->machines[machine].klass;
    size_t position = fleet->machines[machine].position;
    if (!klass) {
        pp_min_tree_set(&fleet->drained->ends, position, -end);
        return;
    }
    pp_min_tree_set(&fleet->negated_ends, machine, -end);
    pp_min_tree_set(&klass->ends, position, end);
    if (!fleet->indexed)
        return;
    fleet->index.lines.ends[klass->rank] = pp_min_tree_least(&klass->ends);
    if (pp_speed_index_has_tree(&fleet->index))
        pp_envelope_set_end(&fleet->index.envelope, klass->rank, pp_min_tree_least(&klass->ends));
}

double pp_fleet_least_load(const struct pp_fleet *fleet)
{
    /* A job of size 0 ends first where the load is least. */
    size_t rank = pp_speed_index_earliest(&fleet->index, fleet->now, 0, false);
    return pp_load_of(pp_min_tree_least(&fleet->classes[rank]->ends), fleet->now);
}

void pp_fleet_read_loads(const struct pp_fleet *fleet, double *loads)
{
    struct pp_load_view view = pp_fleet_view(fleet);
    fleet->index.vector->loads(&view, loads);
    for (size_t i = 0; i < fleet->drained->ends.count; i++)
        loads[fleet->drained->members[i]] = pp_fleet_wait(fleet, fleet->drained->members[i]);
}
