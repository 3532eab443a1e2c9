/* SPDX-License-Identifier: MIT */
/* A sum with no rounding at all, as a long integer in units of the least double. */
#include "tickets/sum.h"

#define DIGIT_BITS 32
#define BASE (INT64_C(1) << DIGIT_BITS)
#define FRACTION_BITS (DBL_MANT_DIG - 1)
#define LEAST_EXPONENT (DBL_MIN_EXP - DBL_MANT_DIG)

/* Carries wait until the sum is read. */
void pp_exact_sum_add(struct pp_exact_sum *sum, double term)
{
    uint64_t bits = pp_bits_of(fabs(term));
    uint64_t shift = bits >> FRACTION_BITS;
    shift -= shift > 0;
    uint64_t mantissa = bits - (shift << FRACTION_BITS);
    uint64_t upper = mantissa >> (DIGIT_BITS - shift % DIGIT_BITS);
    int64_t sign = term < 0 ? -1 : 1;
    int64_t *digits = &sum->digits[shift / DIGIT_BITS];
    digits[0] += sign * (uint32_t)(mantissa << shift % DIGIT_BITS);
    digits[1] += sign * (uint32_t)upper;
    digits[2] += sign * (int64_t)(upper >> DIGIT_BITS);
}

double pp_exact_sum_value(struct pp_exact_sum *sum)
{
    for (int i = 0; i + 1 < PP_EXACT_SUM_DIGITS; i++) {
        sum->digits[i + 1] += sum->digits[i] / BASE;
        sum->digits[i] %= BASE;
    }
    /* Digits may differ in sign. From the top down, they cancel before anything is rounded. */
    double value = 0;
    for (int i = PP_EXACT_SUM_DIGITS; i-- > 0;)
        if (sum->digits[i] != 0)
            value += ldexp((double)sum->digits[i], DIGIT_BITS * i + LEAST_EXPONENT);
    return value;
}
