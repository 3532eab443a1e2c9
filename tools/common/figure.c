/* SPDX-License-Identifier: MIT */
/* Rounds numbers and groups their thousands. */
#include "common/figure.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static struct figure group_thousands(const char *plain)
{
    struct figure grouped = {""};
    char *end = grouped.text;

    if (*plain == '-')
        *end++ = *plain++;
    for (size_t left = strspn(plain, "0123456789"); left > 0; left--) {
        *end++ = *plain++;
        if (left % 3 == 1 && left > 1)
            *end++ = ',';
    }
    stpcpy(end, plain);
    return grouped;
}

struct figure figure(double number, int digits)
{
    char plain[32];

    snprintf(plain, sizeof plain, "%.*g", digits, number);
    if (strstr(plain, "e+") && fabs(number) < 1e15)
        snprintf(plain, sizeof plain, "%.0f", number);
    return group_thousands(plain);
}

struct figure whole_figure(uint64_t number)
{
    return figure((double)number, 15);
}

struct figure share_figure(double share)
{
    struct figure result = {"> 100"};

    if (share <= 100)
        snprintf(result.text, sizeof result.text, "%.2f", share);
    return result;
}

double visible_part(double part, double rest)
{
    return isfinite(rest) && fabs(part) < 1e-7 * rest ? 0 : part;
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
