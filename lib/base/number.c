/* SPDX-License-Identifier: MIT */
/* Logarithms and powers to base 2, as short series around the nearest power of 2. */
#include "base/number.h"

#define LN_2 0.6931471805599453
#define ROOT_OF_HALF 0.7071067811865476

double pp_log2(double value)
{
    static const double terms[] = {1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9,
                                   1.0 / 7,  1.0 / 5,  1.0 / 3,  1};
    int exponent = 0;
    double rest = frexp(value, &exponent);
    if (rest < ROOT_OF_HALF) {
        rest *= 2;
        exponent--;
    }
    /* ln(rest) = 2 (z + z^3/3 + z^5/5 + ...) */
    double z = (rest - 1) / (rest + 1);
    double sum = 0;
    for (unsigned i = 0; i < sizeof terms / sizeof *terms; i++)
        sum = sum * (z * z) + terms[i];
    return exponent + sum * z * (2 / LN_2);
}

double pp_exp2(double power)
{
    static const double steps[] = {1.0 / 12, 1.0 / 11, 1.0 / 10, 1.0 / 9, 1.0 / 8, 1.0 / 7,
                                   1.0 / 6,  1.0 / 5,  1.0 / 4,  1.0 / 3, 1.0 / 2, 1};
    double whole = floor(power + 0.5);
    double x = (power - whole) * LN_2;
    /* e^x = 1 + x (1 + x/2 (1 + x/3 (...))) */
    double sum = 1;
    for (unsigned i = 0; i < sizeof steps / sizeof *steps; i++)
        sum = 1 + sum * (x * steps[i]);
    return ldexp(sum, (int)whole);
}
