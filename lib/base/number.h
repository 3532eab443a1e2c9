/* SPDX-License-Identifier: MIT */
/* The ranges of valid numbers, and arithmetic that gives the same bits everywhere. */
#ifndef PP_NUMBER_H
#define PP_NUMBER_H

#include "base/common.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Far enough below DBL_MAX that estimates and prices built from such times stay finite. */
#define PP_MAX_TIME 1e301
/* The limit in stored data. Late jobs and estimates can pass PP_MAX_TIME by a small factor. */
#define PP_MAX_STORED_TIME 1e303
#define PP_MIN_SPEED 1e-301
#define PP_MAX_SPEED 1e301
#define PP_MAX_MACHINES ((size_t)1 << 26)
/* 2^64 over the golden ratio. Multiplying by it spreads consecutive numbers over all bits. */
#define PP_GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double pp_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double pp_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double pp_clamp(double value, double min, double max)
{
    return pp_min(pp_max(value, min), max);
}

/* False for NaN. */
static inline bool pp_within(double value, double min, double max)
{
    return value >= min && value <= max;
}

static inline bool pp_is_size(double size)
{
    return pp_within(size, 0, DBL_MAX);
}

static inline bool pp_is_speed(double speed)
{
    return pp_within(speed, PP_MIN_SPEED, PP_MAX_SPEED);
}

static inline bool pp_is_price(double price)
{
    return price == INFINITY || pp_within(price, -PP_MAX_TIME, PP_MAX_TIME);
}

static inline uint64_t pp_bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* log2() and exp2() that, unlike the C library's, give the same bits everywhere. `value` is
 * positive and finite. Both are good to about 14 digits, and exact for powers of 2. */
double pp_log2(double value);
double pp_exp2(double power);

/* Draw number `index` of SplitMix64. It has no state, so read-only calls can use it. */
static inline uint64_t pp_draw(uint64_t seed, uint64_t index)
{
    uint64_t bits = seed + (index + 1) * PP_GOLDEN_RATIO;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

#endif
