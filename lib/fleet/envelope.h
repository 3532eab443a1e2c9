/* SPDX-License-Identifier: MIT */
/*
 * Searches over many speeds in logarithmic time.
 *
 * Each speed is a line, end + size / speed, which gives the time at which a job of that size would
 * end. The *lower envelope* of some lines is the lowest of them at each size, so it tells where any
 * job ends first.
 *
 * The lines are the leaves of a binary tree, in order of speed. A node's slow half wins for small
 * jobs and its fast half for large ones, so their envelopes cross at no more than one size. The
 * node keeps that crossing, and a search compares the job's size with one crossing after another.
 * This is Overmars and van Leeuwen's dynamic convex hull, in its dual form.
 *
 * Invariants:
 * - Speeds rise from leaf to leaf, apart from gaps, which end at INFINITY.
 * - A node holds the earliest end and the highest speed of the lines below it.
 * - With `has_crossings`, a node has a crossing unless one half is lowest at every size above 0.
 */
#ifndef PP_ENVELOPE_H
#define PP_ENVELOPE_H

#include "base/memory.h"
#include "fleet/vector.h"

struct pp_envelope_node {
    /* No line below the node ends earlier, or is faster, than this. */
    double end;
    double speed;
    /* Where a search of the node's envelope starts: here, unless one half wins at every size. */
    uint32_t entry;
    union {
        /* The lines that meet at the node's crossing, or UINT32_MAX if it has none. */
        struct {
            uint32_t slow;
            uint32_t fast;
        };
        /* For a leaf: 1 / speed, or 0 in a gap. */
        double slope;
    };
};

struct pp_envelope {
    /* A power of two. Node 1 is the root, and node `leaves + i` is line i. */
    size_t leaves;
    size_t count;
    size_t capacity;
    /* Set before a build. Without crossings the nodes hold only ends and speeds, and
     * pp_envelope_earliest() may not be called. */
    bool has_crossings;
    /* Whether pp_envelope_first_fit() may use the crossings too, to skip subtrees. */
    bool prunes;
    struct pp_envelope_node *nodes;
    struct pp_envelope_crossing *crossings;
};

/* The number of leaves of a full binary tree over `count` things: the next power of two. */
static inline size_t pp_leaves_for(size_t count)
{
    return count > 1 ? (size_t)2 << (63 - __builtin_clzll(count - 1)) : 1;
}

/* Makes room for this many leaves, and keeps the tree as it is. */
bool pp_envelope_reserve(const struct pp_allocator *allocator, struct pp_envelope *envelope,
                         size_t leaves);
/* Builds the tree over all lines. One that ends at INFINITY is a gap. */
void pp_envelope_build(struct pp_envelope *envelope, const struct pp_speed_view *lines);
/* Reads again the lines from `first` to before `end`. The tree must need as many leaves as
 * before. */
void pp_envelope_repair(struct pp_envelope *envelope, const struct pp_speed_view *lines,
                        size_t first, size_t end);
void pp_envelope_release(struct pp_envelope *envelope);
/* Starts to fetch what setting the line's end will touch. */
void pp_envelope_prefetch(const struct pp_envelope *envelope, size_t line);
void pp_envelope_set_end(struct pp_envelope *envelope, size_t line, double end);

/* These give the same ranks as the scans of the same names in vector.h, the first to within
 * rounding. */
size_t pp_envelope_earliest(const struct pp_envelope *envelope, double now, double size,
                            bool ties_to_faster);
size_t pp_envelope_first_fit(const struct pp_envelope *envelope, size_t first, double now,
                             double horizon, double size);

#endif
