/* SPDX-License-Identifier: MIT */
/* What a comparison means, in sentences for the terminal and for the page. */
#ifndef REPORT_VERDICT_H
#define REPORT_VERDICT_H

#include "simulate/comparison.h"

#include <stdio.h>

/* Where sentences go, and the marks that stress a phrase there. */
struct prose {
    FILE *stream;
    const char *stress, *end_stress;
};

enum aim {
    AIM_MEAN,
    AIM_MEDIAN,
    AIM_P99,
    AIM_LONGEST,
    AIM_MAKESPAN,
    AIM_COUNT
};

/* The figure that the aim is to make small. */
double aim_measure(const struct policy *policy, enum aim aim);

/* The scheme with prices that the headline sets against greedy. */
const struct policy *featured_scheme(const struct comparison *comparison);

/* These write about the last job and the average job, always both. */
void write_headline(const struct prose *prose, const struct comparison *comparison);
void write_against_greedy(const struct prose *prose, const struct comparison *comparison,
                          const struct policy *policy);

/* Needs arrival times. */
void write_against_balancers(const struct prose *prose, const struct comparison *comparison);

/* Gives the aims that apply, most important first, and then once AIM_COUNT. */
enum aim aim_at(const struct comparison *comparison, size_t index);
void write_recommendation(const struct prose *prose, const struct comparison *comparison,
                          enum aim aim);

#endif
