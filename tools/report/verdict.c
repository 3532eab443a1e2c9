/* SPDX-License-Identifier: MIT */
/* Picks the best scheme for each aim, and words its gain and its cost. */
#include "report/verdict.h"

#include "common/figure.h"
#include "simulate/lower_bound.h"

#include <string.h>

/* A smaller difference would be printed as 0%. */
static const double noticeable = 0.005;

/* A scheme must gain this much to be preferred to greedy, or to the usual choice. */
static const double worthwhile = 0.01;

struct wording {
    const char *goal, *subject;
    const char *less, *same, *more;
};

#define ENDS "sooner", "about as soon", "later"
#define TAKES "less time", "about as long", "longer"

static const struct wording stream_wordings[] = {
    [AIM_MEAN] = {"To answer the average job soon", "the average job takes", TAKES},
    [AIM_P99] = {"To answer 99% of jobs soon", "the job at the 99th percentile takes", TAKES},
    [AIM_LONGEST] = {"To keep the longest flow short", "the slowest job takes", TAKES},
    [AIM_MAKESPAN] = {"To finish all jobs early", "the last job ends", ENDS},
};

static const struct wording batch_mean_wording = {"To end the average job early",
                                                  "the average job ends", ENDS};

static bool is_stream(const struct comparison *comparison)
{
    return comparison->workload->request->input.arrivals;
}

static const struct wording *wording_of(const struct comparison *comparison, enum aim aim)
{
    return aim == AIM_MEAN && !is_stream(comparison) ? &batch_mean_wording : &stream_wordings[aim];
}

enum aim aim_at(const struct comparison *comparison, size_t index)
{
    static const enum aim stream[] = {AIM_MEAN, AIM_P99, AIM_LONGEST, AIM_MAKESPAN, AIM_COUNT};
    static const enum aim batch[] = {AIM_MAKESPAN, AIM_MEAN, AIM_COUNT};

    return is_stream(comparison) ? stream[index] : batch[index];
}

double aim_measure(const struct policy *policy, enum aim aim)
{
    const struct outcome *outcome = &policy->outcome;
    const double values[] = {[AIM_MEAN] = mean_flow(outcome),
                             [AIM_MEDIAN] = outcome->median_flow,
                             [AIM_P99] = outcome->p99_flow,
                             [AIM_LONGEST] = outcome->max_flow,
                             [AIM_MAKESPAN] = outcome->makespan};

    return values[aim];
}

static bool beats(const struct policy *policy, const struct policy *other, enum aim aim)
{
    return !other || aim_measure(policy, aim) < aim_measure(other, aim) * (1 - worthwhile);
}

/* Drawn static prices can win only by luck. */
static bool has_useful_prices(const struct comparison *comparison, const struct policy *policy)
{
    return !policy->yardstick && policy != comparison_greedy(comparison) &&
           (strcmp(policy->name, "static") != 0 || comparison->workload->request->settings.prices);
}

/* A near tie goes to the scheme that is made for the setting: express, or else the default. */
static const struct policy *best_with_prices(const struct comparison *comparison, enum aim aim)
{
    const struct policy *best = is_stream(comparison) && aim != AIM_MAKESPAN
                                    ? comparison_find(comparison, "express")
                                    : NULL;

    for (size_t i = 0; i < comparison->count; i++)
        if (has_useful_prices(comparison, &comparison->policies[i]) &&
            beats(&comparison->policies[i], best, aim))
            best = &comparison->policies[i];
    return best ? best : comparison->policies;
}

static const struct policy *best_balancer(const struct comparison *comparison, enum aim aim)
{
    const struct policy *best = NULL;

    for (size_t i = 0; i < comparison->count; i++)
        if (policy_is_balancer(&comparison->policies[i]) &&
            beats(&comparison->policies[i], best, aim))
            best = &comparison->policies[i];
    return best;
}

const struct policy *featured_scheme(const struct comparison *comparison)
{
    if (!is_stream(comparison) && comparison->policies != comparison_greedy(comparison))
        return comparison->policies;
    return best_with_prices(comparison, aim_at(comparison, 0));
}

static void write_name(const struct prose *prose, const struct policy *policy)
{
    fprintf(prose->stream, "%s%s%s", prose->stress, policy->name, prose->end_stress);
}

/* One policy set against another. `basis` names the other, as in "than with no prices". */
struct contrast {
    const struct comparison *comparison;
    const struct policy *policy, *other;
    const char *basis;
};

static void write_clause(const struct prose *prose, const struct contrast *contrast, enum aim aim,
                         const char *basis)
{
    const struct wording *words = wording_of(contrast->comparison, aim);
    double ratio =
        ratio_to_bound(aim_measure(contrast->policy, aim), aim_measure(contrast->other, aim));
    bool same = fabs(ratio - 1) <= noticeable;

    fprintf(prose->stream, "%s %s", words->subject, prose->stress);
    if (same)
        fputs(words->same, prose->stream);
    else if (!isfinite(ratio))
        fprintf(prose->stream, "far %s", words->more);
    else if (ratio >= 2)
        fprintf(prose->stream, "%s times %s", figure(ratio, 2).text, words->more);
    else
        fprintf(prose->stream, "%.0f%% %s", fmin(100 * fabs(ratio - 1), 99),
                ratio < 1 ? words->less : words->more);
    fputs(prose->end_stress, prose->stream);
    if (basis)
        fprintf(prose->stream, " %s with %s", same ? "as" : "than", basis);
}

static void write_clauses(const struct prose *prose, const struct contrast *contrast,
                          enum aim first, enum aim second)
{
    write_clause(prose, contrast, first, contrast->basis);
    fputs(", and ", prose->stream);
    write_clause(prose, contrast, second, NULL);
    fputc('.', prose->stream);
}

void write_against_greedy(const struct prose *prose, const struct comparison *comparison,
                          const struct policy *policy)
{
    const struct contrast contrast = {comparison, policy, comparison_greedy(comparison),
                                      "no prices"};
    enum aim first = aim_at(comparison, 0);

    fputs(policy == comparison->policies ? "With the default scheme, " : "With ", prose->stream);
    write_name(prose, policy);
    fputs(", ", prose->stream);
    write_clauses(prose, &contrast, first, first == AIM_MEAN ? AIM_MAKESPAN : AIM_MEAN);
}

void write_headline(const struct prose *prose, const struct comparison *comparison)
{
    write_against_greedy(prose, comparison, featured_scheme(comparison));
}

void write_against_balancers(const struct prose *prose, const struct comparison *comparison)
{
    const struct policy *best = best_balancer(comparison, AIM_MEAN);
    const struct contrast contrast = {comparison, featured_scheme(comparison), best, NULL};

    if (!best)
        return;
    fputs("Against ", prose->stream);
    write_name(prose, best);
    fputs(", the best of the common balancers here, ", prose->stream);
    write_clauses(prose, &contrast, AIM_MEAN, AIM_LONGEST);
}

/* What pursuing an aim is most likely to cost. */
static enum aim rival_aim(const struct comparison *comparison, enum aim aim)
{
    if (aim != AIM_MEAN)
        return AIM_MEAN;
    return is_stream(comparison) ? AIM_LONGEST : AIM_MAKESPAN;
}

static void write_better_balancer(const struct prose *prose, const struct comparison *comparison,
                                  const struct policy *scheme, enum aim aim)
{
    const struct contrast contrast = {comparison, best_balancer(comparison, aim), scheme,
                                      scheme->name};

    if (!contrast.policy || !beats(contrast.policy, scheme, aim))
        return;
    fputs(" But with the balancer ", prose->stream);
    write_name(prose, contrast.policy);
    fputs(", ", prose->stream);
    write_clauses(prose, &contrast, aim, rival_aim(comparison, aim));
}

void write_recommendation(const struct prose *prose, const struct comparison *comparison,
                          enum aim aim)
{
    const struct policy *greedy = comparison_greedy(comparison),
                        *best = best_with_prices(comparison, aim);
    const struct contrast contrast = {comparison, best, greedy, "no prices"};

    if (!beats(best, greedy, aim))
        best = greedy;
    fprintf(prose->stream, "%s, use ", wording_of(comparison, aim)->goal);
    write_name(prose, best);
    fputs(": ", prose->stream);
    if (best == greedy)
        fputs("prices gain nothing worth having here.", prose->stream);
    else
        write_clauses(prose, &contrast, aim, rival_aim(comparison, aim));
    write_better_balancer(prose, comparison, best, aim);
}
