/* SPDX-License-Identifier: MIT */
/*
 * Picks a scheme for each aim and each kind of host. A scheme must gain 1% on the baseline to be
 * recommended. Among those within 1% of the best, the one that is made for the setting wins.
 */
#include "simulate/recommendation.h"

#include "common/message.h"
#include "simulate/lower_bound.h"

#include <stdlib.h>
#include <string.h>

static const double min_gain = 0.01;

enum aim aim_at(const struct comparison *comparison, size_t index)
{
    static const enum aim stream[] = {AIM_MEAN, AIM_P99, AIM_LONGEST, AIM_MAKESPAN, AIM_COUNT};
    static const enum aim batch[] = {AIM_MAKESPAN, AIM_MEAN, AIM_COUNT};

    return is_stream(comparison->workload) ? stream[index] : batch[index];
}

bool advises_on_host(const struct comparison *comparison, bool holds_queues)
{
    const struct request *request = comparison->workload->request;

    return holds_queues || !(request->moves || pooled_option(request));
}

static bool beats(const struct policy *policy, const struct policy *other, enum aim aim,
                  size_t level)
{
    return policy->measures[level][aim] < other->measures[level][aim] * (1 - min_gain);
}

/*
 * Drawn static prices can win only by luck. So can dynamic-related on a stream, where it keeps most
 * jobs waiting many times longer than greedy does. A scheme that ignores an option is no answer to
 * it.
 */
static bool is_eligible(const struct comparison *comparison, const struct policy *policy)
{
    if (!policy->scheme || policy == comparison_baseline(comparison))
        return false;
    if (pooled_option(comparison->workload->request))
        return scheme_pools_machines(policy->scheme);
    if (strcmp(policy->scheme, "static") == 0)
        return comparison->workload->request->settings.prices != NULL;
    return strcmp(policy->scheme, "dynamic-related") != 0 || !is_stream(comparison->workload);
}

static bool is_made_for(const struct comparison *comparison, const struct policy *policy,
                        enum aim aim)
{
    if (aim == AIM_MAKESPAN)
        return policy == comparison->policies;
    return scheme_posts_rates(policy->scheme);
}

/* Gives NULL if no scheme is eligible, or if `must_gain` and none gains on the baseline. */
static const struct policy *best_scheme(const struct comparison *comparison, bool holds_queues,
                                        enum aim aim, size_t level, bool must_gain)
{
    const struct policy *best = NULL, *best_suited = NULL;

    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];
        double measure = policy->measures[level][aim];

        if (!is_eligible(comparison, policy) || level >= policy->levels ||
            (policy->holds_queues && !holds_queues) ||
            (must_gain && !beats(policy, comparison_baseline(comparison), aim, level)))
            continue;
        if (!best || measure < best->measures[level][aim])
            best = policy;
        if (is_made_for(comparison, policy, aim) &&
            (!best_suited || measure < best_suited->measures[level][aim]))
            best_suited = policy;
    }
    return best_suited && !beats(best, best_suited, aim, level) ? best_suited : best;
}

const struct policy *recommend(const struct comparison *comparison, bool holds_queues, enum aim aim,
                               size_t level)
{
    const struct policy *best = best_scheme(comparison, holds_queues, aim, level, true);

    return best ? best : comparison_baseline(comparison);
}

const struct policy *featured_scheme(const struct comparison *comparison)
{
    const struct policy *usual = comparison->policies;

    if (!is_stream(comparison->workload) && usual != comparison_baseline(comparison))
        return usual;

    const struct policy *best = best_scheme(comparison, true, aim_at(comparison, 0), 0, true);
    if (!best)
        best = best_scheme(comparison, true, aim_at(comparison, 0), 0, false);
    return best ? best : usual;
}

double share_of_baseline(const struct comparison *comparison, const struct policy *policy,
                         enum aim aim, size_t level)
{
    return ratio_of_times(policy->measures[level][aim],
                          comparison_baseline(comparison)->measures[level][aim]);
}

size_t level_of_loss(const struct comparison *comparison, const struct policy *policy, enum aim aim)
{
    if (share_of_baseline(comparison, policy, aim, 0) > 1 - MIN_VISIBLE_CHANGE)
        return 0;
    for (size_t level = 1; level < policy->levels; level++)
        if (share_of_baseline(comparison, policy, aim, level) > 1 + MIN_VISIBLE_CHANGE)
            return level;
    return 0;
}

/* Where a recommendation turns into a loss, the reports also name the best scheme at that level. */
static bool is_named_for_host(const struct comparison *comparison, const struct policy *policy,
                              bool holds_queues, enum aim aim)
{
    const struct policy *best = recommend(comparison, holds_queues, aim, 0);

    return advises_on_host(comparison, holds_queues) &&
           (policy == best || policy == recommend(comparison, holds_queues, aim,
                                                  level_of_loss(comparison, best, aim)));
}

bool is_recommended(const struct comparison *comparison, const struct policy *policy, enum aim aim)
{
    return (aim == aim_at(comparison, 0) && policy == featured_scheme(comparison)) ||
           is_named_for_host(comparison, policy, true, aim) ||
           is_named_for_host(comparison, policy, false, aim);
}

/* Besides what is recommended, this takes the baseline and the usual remedy for wrong sizes. */
static bool needs_error_trials(const struct comparison *comparison, const struct policy *policy)
{
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++)
        if (is_recommended(comparison, policy, aim_at(comparison, i)))
            return true;
    return policy == comparison_baseline(comparison) ||
           (policy->scheme && strcmp(policy->scheme, "greedy") == 0);
}

int try_recommended_with_errors(struct comparison *comparison)
{
    if (!sizes_are_exact(comparison->workload) || comparison->workload->request->size_error_given)
        return EXIT_DONE;

    bool *is_tried = allocate(comparison->count, sizeof *is_tried);
    for (size_t i = 0; i < comparison->count; i++)
        is_tried[i] = needs_error_trials(comparison, &comparison->policies[i]);

    int status = comparison_try_size_errors(comparison, is_tried);
    free(is_tried);
    return status;
}

const struct policy *best_balancer(const struct comparison *comparison)
{
    const struct policy *best = NULL;

    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];

        if (policy_is_balancer(policy) &&
            (!best || policy->measures[0][AIM_MEAN] <= best->measures[0][AIM_MEAN]))
            best = policy;
    }
    return best;
}

const struct policy *closest_peer(const struct comparison *comparison)
{
    return comparison_find(
        comparison, comparison->workload->request->input.tenants ? "fair-share" : "shortest-first");
}

/* The online algorithms of the literature are there for study; nobody would deploy them instead. */
static bool is_alternative(const struct policy *policy)
{
    return policy->yardstick && policy->yardstick->knowledge != SEES_THE_JOB;
}

const struct policy *better_yardstick(const struct comparison *comparison,
                                      const struct policy *scheme, bool holds_queues, enum aim aim)
{
    const struct policy *best = NULL;

    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];

        if (is_alternative(policy) && (holds_queues || !policy->holds_queues) &&
            beats(policy, scheme, aim, 0) &&
            (!best || policy->measures[0][aim] < best->measures[0][aim]))
            best = policy;
    }
    return best;
}
