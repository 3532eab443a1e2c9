/* SPDX-License-Identifier: MIT */
/* The rates of express as the manual states them, worked out plainly for every machine. */
#ifndef EXPRESS_LANE_REFERENCE_H
#define EXPRESS_LANE_REFERENCE_H

#include <stddef.h>

enum {
    MAX_FLEET = 700,
    MAX_JOBS = 2000
};

/* The active machines from slow to fast, and each one's toll. Start from zeros. */
struct line_up {
    size_t count;
    size_t machines[MAX_FLEET];
    double speeds[MAX_FLEET];
    double tolls[MAX_FLEET];
};

/* A machine joins as the last of its speed. The last of a speed fills the gap when one leaves. */
void line_up_join(struct line_up *line, size_t machine, double speed);
void line_up_leave(struct line_up *line, size_t machine);
void line_up_set_tolls(struct line_up *line);

/* The rate at a toll of 1 for each unit of queued work, after these jobs. */
double rate_per_work(const double *sizes, size_t count);

#endif
