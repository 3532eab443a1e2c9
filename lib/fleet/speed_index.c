/* SPDX-License-Identifier: MIT */
/* Builds the index, and finds where a size ends first. */
#include "fleet/speed_index.h"

#include "base/memory.h"

bool pp_speed_index_reserve(const struct pp_allocator *allocator, struct pp_speed_index *index,
                            size_t width)
{
    size_t padded = width + PP_VECTOR_WIDTH;
    return pp_array_resize(allocator, &index->lines.speeds, padded, sizeof(double)) &&
           pp_array_resize(allocator, &index->lines.ends, padded, sizeof(double)) &&
           pp_array_resize(allocator, &index->members, width, sizeof(uint32_t)) &&
           pp_array_resize(allocator, &index->sums, 2 * width, sizeof(double)) &&
           (width <= PP_VECTOR_MAX_SPEEDS || !index->is_searched ||
            pp_envelope_reserve(allocator, &index->envelope, width));
}

/* Copies a class into its line, and gives its machines' total speed. A gap gets a line that no job
 * takes. */
static inline double set_line(struct pp_speed_index *index, size_t rank,
                              struct pp_speed_class *klass)
{
    index->lines.speeds[rank] = klass ? klass->slowest : 1;
    index->lines.ends[rank] = klass ? pp_min_tree_least(&klass->ends) : INFINITY;
    if (!klass)
        return 0;
    klass->rank = (uint32_t)rank;
    index->members[rank] = klass->members[0];
    return klass->fastest * klass->ends.count;
}

/* Sets all lines, and the padding that a scan reads, with a running sum of speeds from the top. */
static void sum_in_order(struct pp_speed_index *index, struct pp_speed_class *const *classes)
{
    size_t count = index->lines.count;
    for (size_t rank = count; rank < count + PP_VECTOR_WIDTH; rank++)
        set_line(index, rank, NULL);
    double sum = index->sums[count] = 0;
    for (size_t rank = count; rank-- > 0;)
        index->sums[rank] = sum += set_line(index, rank, classes[rank]);
}

/* Sets the lines of some ranks, and the sums on the paths from them to the root. */
static void sum_in_tree(struct pp_speed_index *index, struct pp_speed_class *const *classes,
                        size_t first, size_t end)
{
    double *sums = index->sums;
    for (size_t rank = first; rank < end; rank++)
        sums[index->width + rank] =
            set_line(index, rank, rank < index->lines.count ? classes[rank] : NULL);
    size_t low = (index->width + first) / 2;
    for (size_t high = (index->width + end - 1) / 2; low < high; low /= 2, high /= 2)
        for (size_t node = low; node <= high; node++)
            sums[node] = sums[2 * node] + sums[2 * node + 1];
    double sum = sums[2 * low] + sums[2 * low + 1];
    for (; low > 1; low /= 2) {
        sums[low] = sum;
        sum += sums[low ^ 1];
    }
    sums[0] = sums[1] = sum;
}

void pp_speed_index_build(struct pp_speed_index *index, struct pp_speed_class *const *classes,
                          size_t count)
{
    index->lines.count = count;
    index->width = pp_leaves_for(count);
    if (index->sums_in_order)
        sum_in_order(index, classes);
    else
        sum_in_tree(index, classes, 0, index->width);
    if (pp_speed_index_has_tree(index))
        pp_envelope_build(&index->envelope, &index->lines);
}

void pp_speed_index_repair(struct pp_speed_index *index, struct pp_speed_class *const *classes,
                           size_t count, size_t first, size_t end)
{
    PP_ASSERT(!index->sums_in_order && index->width == pp_leaves_for(count));
    index->lines.count = count;
    sum_in_tree(index, classes, first, end);
    if (index->is_searched)
        pp_envelope_repair(&index->envelope, &index->lines, first, end);
}

void pp_speed_index_release(struct pp_speed_index *index)
{
    pp_free(index->lines.speeds);
    pp_free(index->lines.ends);
    pp_free(index->members);
    pp_free(index->sums);
    pp_envelope_release(&index->envelope);
}

/* Gives the highest rank that ends the job as early as `rank` does. */
static size_t fastest_tied_with(const struct pp_speed_view *lines, size_t rank, double now,
                                double size)
{
    double finish = pp_load_of(lines->ends[rank], now) + size / lines->speeds[rank];
    size_t other = lines->count - 1;
    while (pp_load_of(lines->ends[other], now) + size / lines->speeds[other] > finish)
        other--;
    return other;
}

size_t pp_speed_index_earliest(const struct pp_speed_index *index, double now, double size,
                               bool ties_to_faster)
{
    if (pp_speed_index_has_tree(index))
        return pp_envelope_earliest(&index->envelope, now, size, ties_to_faster);
    size_t rank = index->vector->earliest(&index->lines, now, size);
    return ties_to_faster ? fastest_tied_with(&index->lines, rank, now, size) : rank;
}
