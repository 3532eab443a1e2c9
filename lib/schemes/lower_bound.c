/* SPDX-License-Identifier: MIT */
/* Counts jobs in a histogram of sizes, and derives bounds from it. */
#include "schemes/lower_bound.h"

#include "base/memory.h"

/* What each takes in a snapshot. */
#define BUCKET_BYTES 16
#define PIN_BYTES 12

/* A size's bucket is named by its exponent and the first four bits of its mantissa. */
static uint32_t key_of(double size)
{
    return (uint32_t)(pp_bits_of(size) >> 48);
}

/* A sum that stops at DBL_MAX is still a lower bound, which INFINITY would not be. */
static double add_work(double total, double size)
{
    return pp_min(total + size, DBL_MAX);
}

void pp_bound_reset(struct pp_bound *bound)
{
    bound->total = bound->largest = bound->forced = 0;
    bound->generation++;
}

void pp_bound_release(struct pp_bound *bound)
{
    pp_free(bound->pinned);
}

static void empty_buckets(struct pp_bound *bound, uint32_t first, uint32_t last)
{
    for (uint32_t key = first; key <= last; key++)
        bound->buckets[key % PP_BOUND_BUCKETS] = (struct pp_size_bucket){0, INFINITY};
}

/* Widens or slides the window to take in `key`. False if the key is too far below it. */
static bool extend_window(struct pp_bound *bound, uint32_t key)
{
    if (bound->largest == 0 || key >= bound->highest_key + PP_BOUND_BUCKETS) {
        empty_buckets(bound, key, key);
        bound->lowest_key = bound->highest_key = key;
    } else if (key > bound->highest_key) {
        empty_buckets(bound, bound->highest_key + 1, key);
        bound->highest_key = key;
        if (key - bound->lowest_key >= PP_BOUND_BUCKETS)
            bound->lowest_key = key - PP_BOUND_BUCKETS + 1;
    } else if (key < bound->lowest_key) {
        if (bound->highest_key - key >= PP_BOUND_BUCKETS)
            return false;
        empty_buckets(bound, key, bound->lowest_key - 1);
        bound->lowest_key = key;
    }
    return true;
}

static inline void count_job(struct pp_bound *bound, double size, bool has_bucket)
{
    if (has_bucket) {
        PP_ASSERT(key_of(size) >= bound->lowest_key && key_of(size) <= bound->highest_key);
        PP_ASSERT(bound->highest_key - bound->lowest_key < PP_BOUND_BUCKETS);
        struct pp_size_bucket *bucket = &bound->buckets[key_of(size) % PP_BOUND_BUCKETS];
        bucket->total = add_work(bucket->total, size);
        bucket->least = pp_min(bucket->least, size);
    }
    bound->total = add_work(bound->total, size);
    bound->largest = pp_max(bound->largest, size);
}

/* Counts a job that is the largest so far, or too small for the window as it stands. */
PP_RARE static void count_outside_window(struct pp_bound *bound, double size)
{
    if (size > 0)
        count_job(bound, size, extend_window(bound, key_of(size)));
}

void pp_bound_add(struct pp_bound *bound, double size)
{
    if (size <= bound->largest && size > 0 && key_of(size) >= bound->lowest_key)
        count_job(bound, size, true);
    else
        count_outside_window(bound, size);
}

void pp_bound_force(struct pp_bound *bound, double time)
{
    bound->forced = pp_max(bound->forced, time);
}

bool pp_bound_reserve_pinned(struct pp_bound *bound, const struct pp_fleet *fleet)
{
    return pp_array_reserve_filled(fleet->allocator, &bound->pinned, &bound->pinned_count,
                                   fleet->count, sizeof *bound->pinned, 0);
}

static double pinned_time(const struct pp_bound *bound, size_t machine)
{
    return bound->pinned[machine].generation == bound->generation ? bound->pinned[machine].time : 0;
}

void pp_bound_pin(struct pp_bound *bound, size_t machine, double time)
{
    double total = add_work(pinned_time(bound, machine), time);
    bound->pinned[machine] = (struct pp_pinned_work){total, bound->generation};
    pp_bound_force(bound, total);
}

void pp_bound_change_speed(struct pp_bound *bound, size_t machine, double ratio)
{
    /* It is not known which machines `forced` comes from, so assume that this is one of them. */
    bound->forced /= pp_max(ratio, 1);
    if (machine >= bound->pinned_count || pinned_time(bound, machine) == 0)
        return;
    bound->pinned[machine].time = pp_min(bound->pinned[machine].time / ratio, DBL_MAX);
    pp_bound_force(bound, bound->pinned[machine].time);
}

void pp_bound_scale(struct pp_bound *bound, double ratio)
{
    bound->forced = pp_min(bound->forced / ratio, DBL_MAX);
    for (size_t machine = 0; machine < bound->pinned_count; machine++)
        bound->pinned[machine].time = pp_min(bound->pinned[machine].time / ratio, DBL_MAX);
}

double pp_bound_cheap(const struct pp_bound *bound, const struct pp_fleet *fleet)
{
    /* With no job since the fleet last changed, its total speed may be out of date. */
    if (bound->largest == 0)
        return bound->forced;
    double spread = bound->total / pp_fleet_total_speed(fleet);
    return pp_max(pp_max(spread, bound->largest / pp_fleet_top_speed(fleet)), bound->forced);
}

/*
 * A lower bound for jobs of `total` work that are each `least` or larger.
 *
 * Whichever speed is the slowest that they use, one of them runs at that speed, and all of them
 * share the machines from there up. The first time falls as that speed rises and the second grows,
 * so the best case is where the two cross.
 */
static double large_job_bound(const struct pp_fleet *fleet, double least, double total)
{
    size_t low = 0;
    for (size_t high = fleet->rank_count; low < high;) {
        size_t rank = low + (high - low) / 2;
        if (least / fleet->tops[rank] > total / pp_fleet_speed_from(fleet, rank))
            low = rank + 1;
        else
            high = rank;
    }
    double alone = low > 0 ? least / fleet->tops[low - 1] : INFINITY;
    return low < fleet->rank_count ? pp_min(alone, total / pp_fleet_speed_from(fleet, low)) : alone;
}

double pp_bound_strong(const struct pp_bound *bound, const struct pp_fleet *fleet)
{
    double best = pp_bound_cheap(bound, fleet);
    if (bound->largest == 0)
        return best;
    double total = 0;
    for (uint32_t key = bound->highest_key + 1; key-- > bound->lowest_key;) {
        const struct pp_size_bucket *bucket = &bound->buckets[key % PP_BOUND_BUCKETS];
        if (bucket->total == 0)
            continue;
        /* Jobs that even the slowest machine runs within the bound add nothing to it. */
        if (bucket->least <= best * fleet->tops[0])
            break;
        total = add_work(total, bucket->total);
        best = pp_max(best, large_job_bound(fleet, bucket->least, total));
    }
    return best;
}

/* Both write their items and give the count, so a first call that only measures can count them. */
static uint32_t save_buckets(const struct pp_bound *bound, struct pp_writer *writer)
{
    uint32_t count = 0;
    for (uint32_t key = bound->lowest_key; bound->largest > 0 && key <= bound->highest_key; key++) {
        const struct pp_size_bucket *bucket = &bound->buckets[key % PP_BOUND_BUCKETS];
        if (bucket->total == 0)
            continue;
        pp_write_double(writer, bucket->least);
        pp_write_double(writer, bucket->total);
        count++;
    }
    return count;
}

static uint32_t save_pins(const struct pp_bound *bound, struct pp_writer *writer)
{
    uint32_t count = 0;
    for (size_t machine = 0; machine < bound->pinned_count; machine++) {
        if (pinned_time(bound, machine) == 0)
            continue;
        pp_write_u32(writer, (uint32_t)machine);
        pp_write_double(writer, pinned_time(bound, machine));
        count++;
    }
    return count;
}

void pp_bound_save(const struct pp_bound *bound, struct pp_writer *writer)
{
    struct pp_writer counter = {0};
    pp_write_u32(writer, save_buckets(bound, &counter));
    save_buckets(bound, writer);
    pp_write_u32(writer, save_pins(bound, &counter));
    save_pins(bound, writer);
    pp_write_double(writer, bound->total);
    pp_write_double(writer, bound->largest);
    pp_write_double(writer, bound->forced);
}

static void load_buckets(struct pp_bound *bound, struct pp_reader *reader)
{
    for (size_t left = pp_read_count(reader, BUCKET_BYTES); left > 0; left--) {
        double least = pp_read_within(reader, DBL_TRUE_MIN, DBL_MAX);
        double total = pp_read_within(reader, least, DBL_MAX);
        if (!pp_read_require(reader, bound->largest == 0 || key_of(least) > bound->highest_key))
            return;
        pp_bound_add(bound, least);
        bound->buckets[key_of(least) % PP_BOUND_BUCKETS].total = total;
    }
}

pp_status pp_bound_load(struct pp_bound *bound, const struct pp_fleet *fleet,
                        struct pp_reader *reader)
{
    load_buckets(bound, reader);
    size_t pins = pp_read_count(reader, PIN_BYTES);
    if (pins > 0 && !pp_bound_reserve_pinned(bound, fleet))
        return PP_ERR_NO_MEMORY;
    for (; pins > 0; pins--) {
        size_t machine = pp_read_u32(reader);
        if (!pp_read_require(reader, machine < fleet->count))
            return PP_ERR_CORRUPT;
        pp_bound_pin(bound, machine, pp_read_within(reader, DBL_TRUE_MIN, DBL_MAX));
    }
    /* Pinning has just raised `forced`, but after a change of speed the stored value can be
     * lower. */
    bound->forced = 0;
    bool has_jobs = bound->largest > 0;
    bound->total = pp_read_within(reader, bound->largest, has_jobs ? DBL_MAX : 0);
    bound->largest = pp_read_within(reader, bound->largest, bound->total);
    bound->forced = pp_read_within(reader, bound->forced, DBL_MAX);
    pp_read_require(reader, !has_jobs || (fleet->class_count > 0 &&
                                          key_of(bound->largest) == bound->highest_key));
    return pp_read_status(reader);
}
