/* SPDX-License-Identifier: MIT */
/* Lays out, grows and searches trees of minima. */
#include "fleet/min_tree.h"

#include "base/memory.h"

static size_t first_leaf_for(size_t capacity)
{
    size_t first = PP_TREE_ROOT;
    for (size_t width = 1; width < capacity; width *= PP_TREE_FAN)
        first = pp_tree_children(first);
    return first;
}

static size_t whole_blocks(size_t doubles)
{
    return (doubles + PP_TREE_FAN - 1) / PP_TREE_FAN * PP_TREE_FAN;
}

size_t pp_min_tree_storage(size_t capacity)
{
    return whole_blocks(first_leaf_for(capacity) + capacity);
}

double *pp_min_tree_allocate(const struct pp_allocator *allocator, size_t doubles)
{
    return pp_allocate_aligned(allocator, doubles, sizeof(double));
}

void pp_min_tree_place(struct pp_min_tree *tree, double *storage, size_t capacity)
{
    tree->nodes = storage;
    tree->first_leaf = (uint32_t)first_leaf_for(capacity);
    pp_min_tree_clear(tree);
}

void pp_min_tree_move(struct pp_min_tree *tree, double *storage, size_t capacity)
{
    struct pp_min_tree old = *tree;
    pp_min_tree_place(tree, storage, capacity);
    for (size_t i = 0; i < old.count; i++)
        pp_min_tree_push(tree, pp_min_tree_values(&old)[i]);
}

bool pp_min_tree_resize(const struct pp_allocator *allocator, struct pp_min_tree *tree,
                        size_t capacity)
{
    double *old_storage = tree->nodes;
    double *storage = pp_min_tree_allocate(allocator, pp_min_tree_storage(capacity));
    if (!storage)
        return false;
    pp_min_tree_move(tree, storage, capacity);
    pp_free(old_storage);
    return true;
}

void pp_min_tree_push(struct pp_min_tree *tree, double value)
{
    /* A block is filled with INFINITY when its first value arrives, so clearing need not touch
     * it. */
    size_t node = (size_t)tree->first_leaf + tree->count;
    for (; node > PP_TREE_ROOT && node % PP_TREE_FAN == 0; node = pp_tree_parent(node))
        for (size_t i = 0; i < PP_TREE_FAN; i++)
            tree->nodes[node + i] = INFINITY;
    pp_min_tree_set(tree, tree->count++, value);
}

void pp_min_tree_remove(struct pp_min_tree *tree, size_t index)
{
    pp_min_tree_set(tree, index, pp_min_tree_values(tree)[tree->count - 1]);
    pp_min_tree_set(tree, tree->count - 1, INFINITY);
    tree->count--;
}

size_t pp_min_tree_next(const struct pp_min_tree *tree, size_t start, double limit)
{
    size_t node = tree->first_leaf + start;
    if (tree->nodes[node] <= limit)
        return start;
    for (; node > PP_TREE_ROOT; node = pp_tree_parent(node)) {
        size_t offset = node % PP_TREE_FAN;
        unsigned later = pp_tree_block_matches(tree->nodes + node - offset, limit) >> (offset + 1);
        if (later)
            return pp_tree_descend(tree, node + 1 + (size_t)__builtin_ctz(later), limit);
    }
    return pp_min_tree_first(tree, limit);
}
