/* SPDX-License-Identifier: MIT */
/* Which scheme to recommend after a comparison, and what to set it against. */
#ifndef SIMULATE_RECOMMENDATION_H
#define SIMULATE_RECOMMENDATION_H

#include "simulate/comparison.h"

/* A smaller relative difference would be printed as 0%. */
#define MIN_VISIBLE_CHANGE 0.005

/*
 * Real sizes are estimates. So if the comparison took them as exact, this runs the recommended
 * schemes again with errors in the sizes. Call it before the rest. Gives an exit status.
 */
int try_recommended_with_errors(struct comparison *comparison);

/* Gives the aims that apply, most important first, and then once AIM_COUNT. */
enum aim aim_at(const struct comparison *comparison, size_t index);

/* With --moves or an option for pooled the host holds its queues. Else both hosts are answered. */
bool advises_on_host(const struct comparison *comparison, bool holds_queues);

/* The scheme to use for an aim, among those that such a host can use and that ran at this level. */
const struct policy *recommend(const struct comparison *comparison, bool holds_queues, enum aim aim,
                               size_t level);

/* Tells whether the reports name this policy for the aim, for either host and at any level. */
bool is_recommended(const struct comparison *comparison, const struct policy *policy, enum aim aim);

/* The scheme that the headline sets against the baseline. It is that only if no other was run. */
const struct policy *featured_scheme(const struct comparison *comparison);

double share_of_baseline(const struct comparison *comparison, const struct policy *policy,
                         enum aim aim, size_t level);

/* The least error level at which a policy that beats the baseline at 0 loses to it, or else 0. */
size_t level_of_loss(const struct comparison *comparison, const struct policy *policy,
                     enum aim aim);

/* The balancer with the least mean flow, the last listed in a tie, or NULL if none was run. */
const struct policy *best_balancer(const struct comparison *comparison);

/* The central queue that knows most of what the schemes know, or NULL if it was not run. */
const struct policy *closest_peer(const struct comparison *comparison);

/* The best alternative to prices that such a host can use, if it beats `scheme`; else NULL. */
const struct policy *better_yardstick(const struct comparison *comparison,
                                      const struct policy *scheme, bool holds_queues, enum aim aim);

#endif
