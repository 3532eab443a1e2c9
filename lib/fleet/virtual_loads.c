/* SPDX-License-Identifier: MIT */
/* Keeps the virtual loads in step with the members of their class. */
#include "fleet/virtual_loads.h"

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
static void align_with_members(struct pp_virtual_loads *loads, size_t members)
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

struct pp_virtual_load pp_virtual_loads_get(struct pp_virtual_loads *loads, size_t members,
                                            size_t position)
{
    if (loads->generation == 0)
        return (struct pp_virtual_load){0};
    align_with_members(loads, members);
    return (struct pp_virtual_load){pp_min_tree_values(&loads->tree)[position], loads->generation};
}

void pp_virtual_loads_append(struct pp_virtual_loads *loads, size_t members,
                             struct pp_virtual_load load)
{
    if (load.generation > loads->generation)
        pp_virtual_loads_start(loads, load.generation, 0);
    if (loads->generation == 0)
        return;
    align_with_members(loads, members);
    pp_min_tree_push(&loads->tree, load.generation == loads->generation ? load.time : 0);
}

void pp_virtual_loads_set(struct pp_virtual_loads *loads, size_t position, double time)
{
    if (loads->generation > 0)
        pp_min_tree_set(&loads->tree, position, time);
}

void pp_virtual_loads_remove(struct pp_virtual_loads *loads, size_t position)
{
    if (loads->generation > 0)
        pp_min_tree_remove(&loads->tree, position);
}

void pp_virtual_loads_scale(struct pp_virtual_loads *loads, double factor)
{
    for (size_t i = 0; loads->generation > 0 && i < loads->tree.count; i++)
        pp_min_tree_set(&loads->tree, i,
                        pp_virtual_load_scaled(pp_min_tree_values(&loads->tree)[i], factor));
}
