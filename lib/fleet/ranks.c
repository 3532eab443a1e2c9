/* SPDX-License-Identifier: MIT */
/* Finds, opens and closes the gaps between classes. */
#include "fleet/ranks.h"

/* No aligned run of this many ranks stays empty, which keeps every step over a gap short. */
#define MAX_GAP 32

size_t pp_ranks_below(const struct pp_fleet *fleet, double speed)
{
    size_t guess = fleet->likely_rank;
    if (guess > 0 && guess < fleet->rank_count && fleet->tops[guess - 1] < speed &&
        speed <= fleet->tops[guess])
        return guess;
    size_t low = 0;
    size_t left = fleet->rank_count;
    for (; left > 1; left -= left / 2)
        low += fleet->tops[low + left / 2 - 1] < speed ? left / 2 : 0;
    return low + (left == 1 && fleet->tops[low] < speed);
}

/* The number of ranks that the trees span, a power of two. */
static size_t width_of(const struct pp_fleet *fleet)
{
    return pp_leaves_for(fleet->rank_count);
}

/* The least width that these classes leave a quarter empty. */
static size_t width_with_gaps(size_t class_count)
{
    return pp_leaves_for(class_count + (class_count + 2) / 3);
}

static bool reserve_width(struct pp_fleet *fleet, size_t width)
{
    if (width <= fleet->rank_capacity)
        return true;
    if (!pp_array_resize(fleet->allocator, &fleet->classes, width,
                         sizeof(struct pp_speed_class *)) ||
        !pp_array_resize(fleet->allocator, &fleet->tops, width, sizeof *fleet->tops) ||
        !pp_speed_index_reserve(fleet->allocator, &fleet->index, width))
        return false;
    fleet->rank_capacity = width;
    return true;
}

bool pp_ranks_reserve(struct pp_fleet *fleet)
{
    size_t count = fleet->class_count + 1;
    return reserve_width(fleet, pp_ranks_allow_gaps(fleet, count) ? width_with_gaps(count)
                                                                  : pp_leaves_for(count));
}

/* Brings the tops and the classes' own ranks up to date in a range, and in the gap before it. */
static void update_tops(struct pp_fleet *fleet, size_t first, size_t end)
{
    size_t rank = end < fleet->rank_count ? end : fleet->rank_count;
    double top = rank < fleet->rank_count ? fleet->tops[rank] : INFINITY;
    while (rank > first || (rank > 0 && !fleet->classes[rank - 1])) {
        struct pp_speed_class *klass = fleet->classes[--rank];
        if (klass) {
            klass->rank = (uint32_t)rank;
            top = klass->fastest;
        }
        fleet->tops[rank] = top;
    }
}

struct pp_speed_class *pp_ranks_append(struct pp_fleet *fleet, size_t rank, size_t capacity,
                                       double slowest, double fastest)
{
    if (!reserve_width(fleet, pp_leaves_for(rank + 1)))
        return NULL;
    struct pp_speed_class *klass =
        pp_speed_class_new(fleet->allocator, capacity, fleet->carry_value);
    if (!klass)
        return NULL;
    klass->slowest = slowest;
    klass->fastest = fastest;
    while (fleet->rank_count < rank)
        fleet->classes[fleet->rank_count++] = NULL;
    fleet->classes[fleet->rank_count++] = klass;
    fleet->class_count++;
    update_tops(fleet, rank, rank + 1);
    return klass;
}

static void outdate_index(struct pp_fleet *fleet)
{
    fleet->indexed = false;
    fleet->change_count += PP_KEPT_CHANGES + 1;
}

/* Updates the tops and the index after a change to these ranks, and notes the change for others. */
static void repair(struct pp_fleet *fleet, size_t first, size_t end)
{
    update_tops(fleet, first, end);
    if (!fleet->indexed || fleet->index.sums_in_order || end > fleet->index.width ||
        fleet->index.width != width_of(fleet)) {
        outdate_index(fleet);
        return;
    }
    pp_speed_index_repair(&fleet->index, fleet->classes, fleet->rank_count, first, end);
    fleet->changes[fleet->change_count++ % PP_KEPT_CHANGES] =
        (struct pp_rank_range){(uint32_t)first, (uint32_t)end};
}

/* A class's own `rank` can be out of date while the index is, and is then found by its speed. */
static size_t rank_of(const struct pp_fleet *fleet, const struct pp_speed_class *klass)
{
    if (fleet->indexed)
        return klass->rank;
    return pp_fleet_class_from(fleet, pp_ranks_below(fleet, klass->slowest));
}

void pp_ranks_update(struct pp_fleet *fleet, const struct pp_speed_class *klass)
{
    size_t rank = rank_of(fleet, klass);
    repair(fleet, rank, rank + 1);
}

void pp_ranks_update_all(struct pp_fleet *fleet)
{
    update_tops(fleet, 0, fleet->rank_count);
    outdate_index(fleet);
}

/* Moves all ranks from `from` on, so that they start at `to`. */
static void shift(struct pp_fleet *fleet, size_t from, size_t to)
{
    size_t count = fleet->rank_count - from;
    memmove(fleet->classes + to, fleet->classes + from, count * sizeof(struct pp_speed_class *));
    memmove(fleet->tops + to, fleet->tops + from, count * sizeof *fleet->tops);
    fleet->rank_count = to + count;
    outdate_index(fleet);
}

/* An aligned run of ranks, a power of two long. */
struct window {
    size_t first;
    size_t size;
};

static struct window window_at(size_t rank, size_t size)
{
    return (struct window){rank & ~(size - 1), size};
}

static size_t end_of(const struct pp_fleet *fleet, struct window window)
{
    size_t end = window.first + window.size;
    return end < fleet->rank_count ? end : fleet->rank_count;
}

static size_t classes_in(const struct pp_fleet *fleet, struct window window)
{
    size_t count = 0;
    for (size_t rank = window.first; rank < end_of(fleet, window); rank++)
        count += fleet->classes[rank] != NULL;
    return count;
}

/* Packs a window's classes at its start, and gives their number. Unless NULL, `inserted` joins
 * them, before the class that had the rank `rank`. */
static size_t gather(struct pp_fleet *fleet, struct window window, struct pp_speed_class *inserted,
                     size_t rank)
{
    struct pp_speed_class **classes = fleet->classes + window.first;
    size_t count = 0;
    size_t slower = 0;
    for (size_t i = 0, end = end_of(fleet, window) - window.first; i < end; i++) {
        classes[count] = classes[i];
        count += classes[i] != NULL;
        slower = window.first + i < rank ? count : slower;
    }
    if (!inserted)
        return count;
    memmove(classes + slower + 1, classes + slower,
            (count - slower) * sizeof(struct pp_speed_class *));
    classes[slower] = inserted;
    return count + 1;
}

/* Spaces out a window's gathered classes evenly over `size` ranks from its start. `size` differs
 * from the window's only when the whole array grows or shrinks. */
static void spread(struct pp_fleet *fleet, struct window window, size_t count, size_t size)
{
    struct pp_speed_class **classes = fleet->classes + window.first;
    memset(classes + count, 0, (size - count) * sizeof(struct pp_speed_class *));
    size_t last = count > 1 ? (size_t)((uint64_t)(count - 1) * size / count) : 0;
    if (window.first + window.size >= fleet->rank_count)
        fleet->rank_count = window.first + last + 1;
    for (size_t i = count; i-- > 1;) {
        struct pp_speed_class *klass = classes[i];
        classes[i] = NULL;
        classes[(uint64_t)i * size / count] = klass;
    }
    repair(fleet, window.first, window.first + (size > window.size ? size : window.size));
}

static size_t level_of(size_t size)
{
    return (size_t)__builtin_ctzl(size);
}

/* The fill that a window may have falls with its size: from all of a pair of ranks to three
 * quarters of the whole width. Spreading a window thus leaves room in all the smaller ones inside
 * it, so that moves stay rare. */
static bool is_too_full(size_t count, size_t size, size_t width)
{
    uint64_t steps = 4 * (uint64_t)(level_of(width) - 1);
    return count * steps > size * (steps - (level_of(size) - 1));
}

/* The fill that a window must have rises with its size: from a sixteenth to an eighth of the whole
 * width. */
static bool is_too_empty(size_t count, size_t size, size_t width)
{
    uint64_t steps = level_of(width);
    return count * steps * 2 * PP_MAX_RANKS_PER_CLASS < size * (steps + level_of(size));
}

/* Inserts a class where there is no gap, by spreading the smallest window around `rank` that is not
 * too full. If all are, the array grows. */
static void insert_by_spreading(struct pp_fleet *fleet, struct pp_speed_class *klass, size_t rank)
{
    size_t width = width_of(fleet);
    struct window window;
    bool is_full = true;
    for (size_t size = 2; is_full && size <= width; size *= 2) {
        window = window_at(rank < width ? rank : rank - 1, size);
        is_full = is_too_full(classes_in(fleet, window) + 1, size, width);
    }
    if (is_full)
        window = window_at(0, width);
    size_t size = is_full ? width_with_gaps(fleet->class_count) : window.size;
    spread(fleet, window, gather(fleet, window, klass, rank), size);
}

void pp_ranks_insert(struct pp_fleet *fleet, struct pp_speed_class *klass)
{
    size_t rank = pp_ranks_below(fleet, klass->fastest);
    size_t next = pp_fleet_class_from(fleet, rank);
    if (!pp_ranks_allow_gaps(fleet, ++fleet->class_count)) {
        shift(fleet, rank, rank + 1);
    } else if (rank == fleet->rank_count && rank < width_of(fleet)) {
        fleet->rank_count++;
    } else if (next > rank) {
        rank += (next - rank) / 2;
    } else {
        insert_by_spreading(fleet, klass, rank);
        return;
    }
    fleet->classes[rank] = klass;
    repair(fleet, rank, rank + 1);
}

/* Spreads all classes over `size` ranks. */
static void lay_out_anew(struct pp_fleet *fleet, size_t size)
{
    struct window whole = window_at(0, width_of(fleet));
    outdate_index(fleet);
    spread(fleet, whole, gather(fleet, whole, NULL, 0), size);
}

/* If the aligned run of MAX_GAP ranks around `rank` is empty, spreads the smallest window around it
 * that is full enough. */
static void close_long_gap(struct pp_fleet *fleet, size_t rank)
{
    size_t width = width_of(fleet);
    struct window window = window_at(rank, MAX_GAP);
    if (rank >= fleet->rank_count ||
        pp_fleet_class_from(fleet, window.first) < window.first + window.size)
        return;
    while (window.size < width && is_too_empty(classes_in(fleet, window), window.size, width))
        window = window_at(rank, 2 * window.size);
    spread(fleet, window, gather(fleet, window, NULL, 0), window.size);
}

/* Takes the class out of a rank, and gives the rank that becomes a gap. That is never 0, as the
 * next class moves down instead. */
static size_t vacate(struct pp_fleet *fleet, size_t rank)
{
    size_t gap = rank > 0 ? rank : pp_fleet_next_rank(fleet, 0);
    fleet->classes[rank] = fleet->classes[gap];
    fleet->classes[gap] = NULL;
    while (!fleet->classes[fleet->rank_count - 1])
        fleet->rank_count--;
    repair(fleet, rank, gap + 1);
    return gap;
}

void pp_ranks_delete(struct pp_fleet *fleet, const struct pp_speed_class *klass)
{
    size_t rank = rank_of(fleet, klass);
    if (!pp_ranks_allow_gaps(fleet, fleet->class_count--)) {
        shift(fleet, rank + 1, rank);
        return;
    }
    size_t gap = vacate(fleet, rank);
    if (!pp_ranks_allow_gaps(fleet, fleet->class_count))
        lay_out_anew(fleet, fleet->class_count);
    else if (fleet->class_count * PP_MAX_RANKS_PER_CLASS < width_of(fleet))
        lay_out_anew(fleet, width_with_gaps(fleet->class_count));
    else
        close_long_gap(fleet, gap);
}
