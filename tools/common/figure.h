/* SPDX-License-Identifier: MIT */
/* Numbers as people read them. Use the text within the statement that makes it. */
#ifndef COMMON_FIGURE_H
#define COMMON_FIGURE_H

#include <stdint.h>

struct figure {
    char text[40];
};

/* Rounds to `digits` significant digits, but keeps every whole digit: 1,234,567 or 0.125. */
struct figure figure(double number, int digits);

struct figure whole_figure(uint64_t number);

/* A ratio, such as 0.90, with two decimals unless it is large. */
struct figure share_figure(double share);

/* Gives 0 for a part, such as a price that only breaks a tie, too small to show beside the rest. */
double visible_part(double part, double rest);

/* Gives "s" unless `count` is 1. */
const char *plural(uint64_t count);

#endif
