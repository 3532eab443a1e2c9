/* SPDX-License-Identifier: MIT */
/*
 * Finds the right speed for a size: the one at which the job ends first, or the slowest that ends
 * it in time.
 *
 * Each class is summed up as a *line*, the end of a job as a function of its size: the class's
 * earliest end + size / speed. Up to PP_VECTOR_MAX_SPEEDS lines are scanned (vector.h), and more
 * are searched in a tree (envelope.h). The index also sums the speeds, for the lower bound.
 *
 * Invariant: line r has the earliest end and the slowest speed of the class of rank r, or an end of
 * INFINITY if that rank is a gap.
 */
#ifndef PP_SPEED_INDEX_H
#define PP_SPEED_INDEX_H

#include "fleet/envelope.h"
#include "fleet/speed_class.h"

struct pp_speed_index {
    struct pp_speed_view lines;
    /* One member of each rank, so that it can be prefetched along with its class. */
    uint32_t *members;
    /* The number of ranks that its trees span, a power of two. */
    size_t width;
    /*
     * Entry 0 is the total speed. With `sums_in_order`, entry r is that of rank r and above. Else
     * they are a tree with node `width + r` for rank r, so that a change touches one path.
     */
    double *sums;
    bool sums_in_order;
    const struct pp_vector_ops *vector;
    /* Whether the scheme searches speeds. Set it before the first build. Without it, neither
     * `earliest` nor `first_fit` may be called. */
    bool is_searched;
    /* Its tree serves only for first fits and for bounds, and cannot find the earliest finish. */
    bool is_for_bounds;
    struct pp_envelope envelope;
};

/* Makes room for `width` ranks, a power of two, and keeps what the index holds. */
bool pp_speed_index_reserve(const struct pp_allocator *allocator, struct pp_speed_index *index,
                            size_t width);
/* Indexes the `count` ranks of `classes`, and tells each class its rank. */
void pp_speed_index_build(struct pp_speed_index *index, struct pp_speed_class *const *classes,
                          size_t count);
/* Indexes again only the ranks from `first` to before `end`. The sums must be a tree, and the width
 * must not change. */
void pp_speed_index_repair(struct pp_speed_index *index, struct pp_speed_class *const *classes,
                           size_t count, size_t first, size_t end);
void pp_speed_index_release(struct pp_speed_index *index);

/* The rank at which a job ends first. */
size_t pp_speed_index_earliest(const struct pp_speed_index *index, double now, double size,
                               bool ties_to_faster);

/* The total speed of the machines of this rank and above. */
static inline double pp_speed_index_speed_from(const struct pp_speed_index *index, size_t rank)
{
    if (index->sums_in_order)
        return index->sums[rank];
    if (rank == index->width)
        return 0;
    size_t node = index->width + rank;
    double sum = index->sums[node];
    for (; node > 1; node /= 2)
        sum += node % 2 ? 0 : index->sums[node + 1];
    return sum;
}

static inline bool pp_speed_index_has_tree(const struct pp_speed_index *index)
{
    return index->lines.count > PP_VECTOR_MAX_SPEEDS && index->is_searched;
}

/* The lowest rank from `first` on that ends a job within `horizon`, or the number of ranks. */
static inline size_t pp_speed_index_first_fit(const struct pp_speed_index *index, size_t first,
                                              double now, double horizon, double size)
{
    PP_ASSERT(index->is_searched);
    if (pp_speed_index_has_tree(index))
        return pp_envelope_first_fit(&index->envelope, first, now, horizon, size);
    struct pp_speed_view rest = {index->lines.speeds + first, index->lines.ends + first,
                                 index->lines.count - first};
    return first + index->vector->first_fit(&rest, now, horizon, size);
}

#endif
