/* SPDX-License-Identifier: MIT */
/*
 * A running sum with twice a double's precision, so that a huge term can come and go without
 * taking the small ones with it. It is exact unless its terms span more than about 106 bits, and it
 * keeps track of how far off it can be.
 */
#ifndef PP_SUM_H
#define PP_SUM_H

#include "base/number.h"

struct pp_sum {
    double value;
    /* What rounding has left out of `value`. */
    double rest;
    /* The largest number whose rounding error is in neither, which bounds the sum's error. */
    double peak;
};

/* Exactly what `sum`, the rounded a + b, lacks. This is Knuth's two-sum. */
static inline double pp_rounding_error(double a, double b, double sum)
{
    double b_part = sum - a;
    return (a - (sum - b_part)) + (b - b_part);
}

/* Notes that a term of this size has been rounded since it was added. */
static inline void pp_sum_note_rounding(struct pp_sum *sum, double term)
{
    sum->peak = pp_max(sum->peak, term);
}

static inline void pp_sum_add(struct pp_sum *sum, double term)
{
    double value = sum->value + term;
    double error = pp_rounding_error(sum->value, term, value);
    double rest = sum->rest + error;
    if (PP_UNLIKELY(pp_rounding_error(sum->rest, error, rest) != 0))
        pp_sum_note_rounding(sum, fabs(rest));
    sum->value = value + rest;
    sum->rest = pp_rounding_error(value, rest, sum->value);
}

#define PP_EXACT_SUM_DIGITS 66

/* Too large and slow to keep, but it can check a stored sum. Zeroed, it is 0. */
struct pp_exact_sum {
    int64_t digits[PP_EXACT_SUM_DIGITS];
};

void pp_exact_sum_add(struct pp_exact_sum *sum, double term);
/* The sum, rounded. */
double pp_exact_sum_value(struct pp_exact_sum *sum);

#endif
