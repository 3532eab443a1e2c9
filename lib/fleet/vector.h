/* SPDX-License-Identifier: MIT */
/*
 * The loops over all machines or all speeds. Each has a portable form and, on x86-64, an AVX2 form.
 *
 * Invariant: both forms do the same operations on each element, so their results agree to the bit.
 */
#ifndef PP_VECTOR_H
#define PP_VECTOR_H

#include "base/number.h"

#include <stddef.h>

#if defined(__x86_64__) && defined(__has_include)
#if __has_include(<sys/platform/x86.h>)
#define PP_HAVE_AVX2 1
#endif
#endif

/* The loops over speeds take up to this many, in arrays padded to a whole number of vectors. */
#define PP_VECTOR_MAX_SPEEDS 128
#define PP_VECTOR_WIDTH 4

/* A fleet's loads, as the fleet keeps them. */
struct pp_load_view {
    const double *negated_ends;
    double now;
    size_t count;
};

/* Speeds in rising order, each with the earliest end among its machines. */
struct pp_speed_view {
    double *speeds;
    double *ends;
    size_t count;
};

struct pp_time_summary {
    double shortest;
    size_t finite;
    /* No time is negative or NaN. Otherwise the other fields mean nothing. */
    bool valid;
};

struct pp_vector_ops {
    void (*loads)(const struct pp_load_view *view, double *loads);
    void (*fill)(double *values, double value, size_t count);
    /* Each machine's pp_rebated_price(), plus its base price, which is INFINITY unless it is
     * active. */
    void (*rebate)(const struct pp_load_view *view, double share, double backlog,
                   const double *base_prices, double *prices);
    /* The first machine with the least pp_cost_of(), or 0 if all are infinite. */
    size_t (*cheapest)(const struct pp_load_view *view, double load_weight, const double *prices,
                       const double *times);
    struct pp_time_summary (*summarise)(const double *times, size_t count);
    /* The first speed with the least load + size / speed. */
    size_t (*earliest)(const struct pp_speed_view *view, double now, double size);
    /* The first speed with size <= speed * (horizon - load), or `count` if there is none. */
    size_t (*first_fit)(const struct pp_speed_view *view, double now, double horizon, double size);
};

extern const struct pp_vector_ops pp_vector_portable;
#ifdef PP_HAVE_AVX2
extern const struct pp_vector_ops pp_vector_avx2;
#endif

/* The fastest set that this processor runs. */
const struct pp_vector_ops *pp_vector_best(void);

/* The time from now until `end`, or 0 if that is past. */
static inline double pp_load_of(double end, double now)
{
    /* A maximum with 0 would compile to a branch, which idle machines make unpredictable. */
    return pp_max(end, now) - now;
}

static inline double pp_cost_of(double load, double load_weight, double price, double time)
{
    return load * load_weight + price + time;
}

/* The price that refunds `share` of a load, shifted to be 0 for the longest load. */
static inline double pp_rebated_price(double load, double share, double backlog)
{
    return share * (backlog - load);
}

/* The largest size that ends within `horizon` from now. */
static inline double pp_room_of(double speed, double load, double horizon)
{
    return speed * (horizon - load);
}

#endif
