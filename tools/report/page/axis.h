/* SPDX-License-Identifier: MIT */
/* The scale and the ticks of an axis. `unit` is the input's unit of time, or NULL for none. */
#ifndef REPORT_PAGE_AXIS_H
#define REPORT_PAGE_AXIS_H

#include "common/figure.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    MAX_TICKS = 12
};

struct tick {
    double value;
    struct figure label;
};

struct axis {
    bool logarithmic;
    double low, high;
    size_t count;
    struct tick ticks[MAX_TICKS];
};

/* From 0 to a round number at or above `value`, in at most `max_steps`. */
struct axis linear_axis(double value, int max_steps, const char *unit);

/* From `low`, which is above 0, to `high`, with at most `max_ticks` round times between. */
struct axis time_log_axis(double low, double high, int max_ticks, const char *unit);

/* Through 1, in powers of two that cover both ratios as far as 1/64 and 64. */
struct axis ratio_axis(double low, double high);

/* Gives how far along the axis a value lies, held between 0 and 1. */
double axis_share(const struct axis *axis, double value);

/* Such as 250k or 1.5M. */
struct figure short_figure(double value);

#endif
