/* SPDX-License-Identifier: MIT */
/*
 * A tree of minima: an array of doubles, with the least of every eight stored one level above them,
 * and so on up to a root.
 *
 * It does the work of a heap, with three advantages. Values never move, so any of them can change
 * without a table of positions. A block of eight is one cache line, and is searched with no branch.
 * And equal values can be visited in order.
 *
 * Invariants:
 * - Each node above a value holds the least of its eight children.
 * - In a block that is in use, the places past the last value hold INFINITY. Other blocks may hold
 *   anything.
 */
#ifndef PP_MIN_TREE_H
#define PP_MIN_TREE_H

#include "base/memory.h"
#include "base/number.h"

#include <stddef.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define PP_TREE_FAN 8
/* With the root here, every block of children starts at a multiple of eight. */
#define PP_TREE_ROOT 7

struct pp_min_tree {
    double *nodes;
    uint32_t first_leaf;
    uint32_t count;
};

/* How many doubles a tree of this capacity needs. */
size_t pp_min_tree_storage(size_t capacity);
/* Allocates storage that starts on a cache line, as a tree of more than one value needs. Release it
 * with pp_free(). */
double *pp_min_tree_allocate(const struct pp_allocator *allocator, size_t doubles);
/* Makes an empty tree in the caller's storage, which may hold anything. */
void pp_min_tree_place(struct pp_min_tree *tree, double *storage, size_t capacity);
/* Moves a tree to other storage. A zeroed struct counts as an empty tree. */
void pp_min_tree_move(struct pp_min_tree *tree, double *storage, size_t capacity);
/* Moves a tree to newly allocated storage, and frees the old. Release it with pp_free(nodes). */
bool pp_min_tree_resize(const struct pp_allocator *allocator, struct pp_min_tree *tree,
                        size_t capacity);
/* Appends a value. The storage must have room for it. */
void pp_min_tree_push(struct pp_min_tree *tree, double value);
/* Removes a value, and moves the last one to its index. */
void pp_min_tree_remove(struct pp_min_tree *tree, size_t index);
/* As pp_min_tree_first(), but the search starts at `start` and wraps around. */
size_t pp_min_tree_next(const struct pp_min_tree *tree, size_t start, double limit);

/* Empties the tree in constant time. */
static inline void pp_min_tree_clear(struct pp_min_tree *tree)
{
    tree->count = 0;
    tree->nodes[PP_TREE_ROOT] = INFINITY;
}

static inline const double *pp_min_tree_values(const struct pp_min_tree *tree)
{
    return tree->nodes + tree->first_leaf;
}

/* INFINITY if the tree is empty. */
static inline double pp_min_tree_least(const struct pp_min_tree *tree)
{
    return tree->nodes[PP_TREE_ROOT];
}

static inline size_t pp_tree_parent(size_t node)
{
    return node / PP_TREE_FAN + PP_TREE_ROOT - 1;
}

static inline size_t pp_tree_children(size_t node)
{
    return (node - PP_TREE_ROOT + 1) * PP_TREE_FAN;
}

static inline double pp_tree_block_least(const double *block)
{
    return pp_min(pp_min(pp_min(block[0], block[1]), pp_min(block[2], block[3])),
                  pp_min(pp_min(block[4], block[5]), pp_min(block[6], block[7])));
}

#ifdef __SSE2__
static inline unsigned pp_tree_half_matches(const double *half, __m128d limits)
{
    __m128 low = _mm_castpd_ps(_mm_cmple_pd(_mm_load_pd(half), limits));
    __m128 high = _mm_castpd_ps(_mm_cmple_pd(_mm_load_pd(half + 2), limits));
    return (unsigned)_mm_movemask_ps(_mm_shuffle_ps(low, high, _MM_SHUFFLE(2, 0, 2, 0)));
}
#endif

/* Bit i is set if block[i] <= limit. */
static inline unsigned pp_tree_block_matches(const double *block, double limit)
{
#ifdef __SSE2__
    __m128d limits = _mm_set1_pd(limit);
    return pp_tree_half_matches(block, limits) | pp_tree_half_matches(block + 4, limits) << 4;
#else
    unsigned matches = 0;
    for (unsigned i = 0; i < PP_TREE_FAN; i++)
        matches |= (unsigned)(block[i] <= limit) << i;
    return matches;
#endif
}

/* Gives the index of the first value below `node` that is at most `limit`. There must be one. */
static inline size_t pp_tree_descend(const struct pp_min_tree *tree, size_t node, double limit)
{
    PP_ASSERT(tree->nodes[node] <= limit);
    while (node < tree->first_leaf) {
        PP_ASSERT(tree->nodes[node] == pp_tree_block_least(tree->nodes + pp_tree_children(node)));
        node = pp_tree_children(node);
        node += (unsigned)__builtin_ctz(pp_tree_block_matches(tree->nodes + node, limit));
    }
    return node - tree->first_leaf;
}

/* The index of the first value that is at most `limit`. There must be one, and it is finite. */
static inline size_t pp_min_tree_first(const struct pp_min_tree *tree, double limit)
{
    return pp_tree_descend(tree, PP_TREE_ROOT, limit);
}

/* Gives the index at which the block of eight that holds that value starts. It reads only the upper
 * levels, so it can tell what to prefetch. */
static inline size_t pp_min_tree_first_block(const struct pp_min_tree *tree, double limit)
{
    if (tree->first_leaf == PP_TREE_ROOT)
        return 0;
    struct pp_min_tree upper = {tree->nodes, (uint32_t)pp_tree_parent(tree->first_leaf), 0};
    return pp_min_tree_first(&upper, limit) * PP_TREE_FAN;
}

PP_PREFETCHER void pp_min_tree_prefetch(const struct pp_min_tree *tree, size_t index)
{
    __builtin_prefetch(&tree->nodes[tree->first_leaf + index]);
    __builtin_prefetch(&tree->nodes[pp_tree_parent(tree->first_leaf + index)]);
}

/* Changes a value, and then the minima above it as far up as they change. */
static inline void pp_min_tree_set(struct pp_min_tree *tree, size_t index, double value)
{
    PP_ASSERT(index < tree->count);
    double *nodes = tree->nodes;
    size_t node = tree->first_leaf + index;
    double old = nodes[node];
    nodes[node] = value;
    if (value <= old) {
        while (node > PP_TREE_ROOT && value < nodes[pp_tree_parent(node)]) {
            node = pp_tree_parent(node);
            nodes[node] = value;
        }
        return;
    }
    while (node > PP_TREE_ROOT && nodes[pp_tree_parent(node)] == old) {
        double least = pp_tree_block_least(nodes + node - node % PP_TREE_FAN);
        node = pp_tree_parent(node);
        nodes[node] = least;
    }
}

#endif
