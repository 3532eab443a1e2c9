/* SPDX-License-Identifier: MIT */
/* Every scheme and yardstick that fits a workload, run on it in turn. */
#ifndef SIMULATE_COMPARISON_H
#define SIMULATE_COMPARISON_H

#include "simulate/sampling.h"
#include "simulate/timeline.h"
#include "yardstick/yardstick.h"

struct policy {
    const char *name;
    const struct yardstick *yardstick; /* NULL for a pricing scheme */
    struct outcome outcome;
    struct chart_data *charts; /* NULL unless a page is wanted */
};

struct comparison {
    struct workload *workload;
    struct policy *policies; /* the default scheme, the other schemes, then the yardsticks */
    size_t count;
    double bound;
    struct sampling *sampling; /* NULL unless a page is wanted */
};

/* Takes a loaded workload and gives an exit status. Clear the comparison even if this fails. */
int comparison_run(struct comparison *comparison, struct workload *workload, bool for_page);
void comparison_clear(struct comparison *comparison);

/* Gives NULL if no policy has this name. */
const struct policy *comparison_find(const struct comparison *comparison, const char *name);
const struct policy *comparison_greedy(const struct comparison *comparison);

/* Tells whether it is one of the load balancers in common use. */
bool policy_is_balancer(const struct policy *policy);
bool policy_rewards_lying(const struct policy *policy);

/* Gives "default", "sees the job first" and the like, or "". */
const char *policy_remark(const struct comparison *comparison, const struct policy *policy);

#endif
