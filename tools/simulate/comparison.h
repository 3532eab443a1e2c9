/* SPDX-License-Identifier: MIT */
/* Every scheme and yardstick that fits a workload, run on it in turn. */
#ifndef SIMULATE_COMPARISON_H
#define SIMULATE_COMPARISON_H

#include "simulate/sampling.h"
#include "yardstick/yardstick.h"

/* Level 0 is the workload as it was given. The others add the size errors of error_at_level(). */
enum {
    ERROR_LEVELS = 4
};

/* A way to place jobs: a scheme on one kind of host, or a yardstick. */
struct policy {
    char name[32];                     /* such as "greedy", "greedy+moves" or "lpt" */
    const char *scheme;                /* NULL for a yardstick */
    const struct yardstick *yardstick; /* NULL for a scheme */
    bool holds_queues;                 /* it needs a host that does */
    bool is_variant;                   /* a scheme that is also listed without moves */
    struct outcome outcome;            /* at level 0 */
    size_t levels;                     /* how many levels of `measures` are filled */
    double measures[ERROR_LEVELS][AIM_COUNT];
    struct chart_data *charts; /* NULL unless a page is wanted */
};

struct comparison {
    struct workload *workload;
    struct policy *policies; /* the default scheme, the others, the variants, the yardsticks */
    size_t count;
    double bound;
    size_t error_draws;        /* seeds behind each level above 0, or 0 if none was tried */
    struct sampling *sampling; /* NULL unless a page is wanted */
};

/*
 * Takes a loaded workload and gives an exit status. Clear the comparison even if this fails. `only`
 * lists, with commas between, what to run besides the baseline and the default scheme; NULL is all.
 */
int comparison_run(struct comparison *comparison, struct workload *workload, const char *only,
                   bool for_page);
void comparison_clear(struct comparison *comparison);

/* Measures each policy whose `is_tried` is set at the levels above 0. Gives an exit status. */
int comparison_try_size_errors(struct comparison *comparison, const bool *is_tried);

/* The sigma of the lognormal factor by which sizes are off. */
double error_at_level(size_t level);

/* Gives NULL if no policy has this name. */
const struct policy *comparison_find(const struct comparison *comparison, const char *name);

/* It is greedy, or easy-backfill where machines have slots. It is always there. */
const struct policy *comparison_baseline(const struct comparison *comparison);

/* Tells whether it is one of the common load balancers, which ignore sizes. */
bool policy_is_balancer(const struct policy *policy);

#endif
