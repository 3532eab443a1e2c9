/* SPDX-License-Identifier: MIT */
/*
 * Overtaking: a price for each place in a queue, for a short mean wait on a stream.
 *
 * A newcomer may join the back of a queue, or go ahead of waiting jobs and pay a rate for the delay
 * that it causes them. A short job delays them little, so it goes ahead, and a long one stays
 * behind.
 *
 * Each job has a limit on its flow, the time from its arrival to its end. It grows dearer to pass
 * as it nears that limit, and the rate is always so high that no job gains by pushing it beyond.
 * So prices alone keep the promise, although they are fixed before the newcomer is seen.
 *
 * Its state is only the places: it learns nothing from past jobs. doc/proofs.md proves the promise.
 */
#include "schemes/scheme.h"
#include "terms/places/places.h"

/* A job's limit is the larger of these multiples of its quoted flow and of the least load. */
#define QUOTE_FACTOR 3
#define LEAST_LOAD_FACTOR 4
#define MAX_LOAD_WEIGHT 4
/* How much more a job at its limit costs to pass than one that has not waited at all. */
#define URGENCY 16

/*
 * What a unit of wait beyond the least load costs, with its price. When many jobs wait, a price
 * sends newcomers to slower machines, or they would crowd the fastest and starve its long jobs.
 * When few do, it would only make a long job block a slow machine that short ones need.
 */
static double load_weight(const struct pp_cluster *cluster, size_t waiting_jobs)
{
    /* On unrelated machines, a job that is sent elsewhere uses more of the fleet's capacity. */
    if (cluster->model == PP_MODEL_UNRELATED)
        return 1;
    return pp_clamp((double)waiting_jobs - 1, 1, MAX_LOAD_WEIGHT);
}

/* The rate for passing one job: 1 pays for its delay, and more is due as it nears its limit. */
static double rate_for_one(const struct pp_passed_jobs *group)
{
    double used = group->flow / group->limit;
    return 1 + URGENCY * (used * used) * (used * used);
}

static void set_rates(const struct pp_passed_jobs *groups, size_t count, double *rates)
{
    double for_delays = 0;
    double time_passed = 0;
    double slack = INFINITY;
    for (size_t i = count; i-- > 0;) {
        for_delays += groups[i].count * rate_for_one(&groups[i]);
        time_passed += groups[i].time;
        slack = pp_min(slack, groups[i].limit - groups[i].flow);
        /* Passing saves at most the weighted time passed, so a job longer than `slack` loses. */
        double for_limits = MAX_LOAD_WEIGHT * (time_passed / slack);
        rates[i] = slack > 0 ? pp_max(for_delays, for_limits) : INFINITY;
    }
}

static const struct pp_place_rule rule = {
    .quote_factor = QUOTE_FACTOR,
    .least_load_factor = LEAST_LOAD_FACTOR,
    .set_rates = set_rates,
};

static struct pp_terms *index_of(void *state)
{
    struct pp_places *places = state;
    places->terms.kind = &pp_places_kind;
    places->rule = &rule;
    return &places->terms;
}

/* Waiting jobs keep their groups and limits when the scheme takes its own place. */
static void inherit(void *state, void *old_state)
{
    struct pp_places unused = *(struct pp_places *)state;
    *(struct pp_places *)state = *(struct pp_places *)old_state;
    *(struct pp_places *)old_state = unused;
}

static const struct pp_terms *terms(void *state, const struct pp_cluster *cluster)
{
    struct pp_places *places = state;
    places->least_load = pp_fleet_least_load(&cluster->fleet);
    places->excess_weight = load_weight(cluster, places->groups.waiting_jobs);
    return &places->terms;
}

const struct pp_scheme pp_overtake_scheme = {
    .name = "overtake",
    .models = PP_ALL_MODELS,
    .searches_speeds = true,
    .state_size = sizeof(struct pp_places),
    .index = index_of,
    .inherit = inherit,
    .release = pp_places_release,
    .terms = terms,
};
