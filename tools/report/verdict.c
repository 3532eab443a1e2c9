/* SPDX-License-Identifier: MIT */
/* Words a comparison's result: each scheme's gain, what it costs, and what beats it. */
#include "common/figure.h"
#include "report/report.h"
#include "simulate/lower_bound.h"

const char billing_note[] =
    "Under prices or moves, lying gains nothing only if jobs are billed: the host charges each its "
    "price, and its rate for the time that it really ran, and settles any change in its wait. "
    "Without a bill, a job can gain by misstating its size.";

struct wording {
    const char *measure, *goal, *subject;
    const char *less, *same, *more;
};

#define ENDS "sooner", "about as soon", "later"
#define TAKES "less time", "about as long", "longer"

static const struct wording stream_wordings[] = {
    [AIM_MEAN] = {"mean flow", "To answer the average job soon", "the average job takes", TAKES},
    [AIM_P99] = {"99% flow", "To answer 99% of jobs soon", "the job at the 99th percentile takes",
                 TAKES},
    [AIM_LONGEST] = {"longest flow", "To keep the longest flow short", "the slowest job takes",
                     TAKES},
    [AIM_MAKESPAN] = {"makespan", "To finish all jobs early", "the last job ends", ENDS},
};

static const struct wording batch_mean_wording = {"mean end", "To end the average job early",
                                                  "the average job ends", ENDS};

static const struct wording *wording_of(const struct comparison *comparison, enum aim aim)
{
    return aim == AIM_MEAN && !is_stream(comparison->workload) ? &batch_mean_wording
                                                               : &stream_wordings[aim];
}

const char *measure_name(const struct comparison *comparison, enum aim aim)
{
    return wording_of(comparison, aim)->measure;
}

const char *policy_remark(const struct comparison *comparison, const struct policy *policy)
{
    static const char *const remarks[] = {[SEES_THE_JOB] = "sees the job first",
                                          [SEES_ALL_JOBS] = "sees all jobs first",
                                          [SEES_THE_QUEUE] = "sees the queue first",
                                          [SEES_NO_SIZES] = "ignores sizes"};

    if (policy->yardstick)
        return remarks[policy->yardstick->knowledge];
    if (policy == comparison_greedy(comparison))
        return policy == comparison->policies ? "default; no prices" : "no prices";
    if (policy->holds_queues && !comparison->workload->request->moves)
        return "holds the queues";
    return policy == comparison->policies ? "default" : "";
}

/* Under greedy without moves a job gets the machine that ends it first, and no lie beats that. */
const char *lying_answer(const struct comparison *comparison, const struct policy *policy)
{
    if (policy->yardstick)
        return policy_is_balancer(policy) ? "no" : "yes";
    return policy == comparison_greedy(comparison) && !policy->holds_queues ? "no"
                                                                            : "no, if billed";
}

const char *host_description(bool holds_queues)
{
    return holds_queues ? "If your host holds the queues, and gives a machine one job at a time"
                        : "If your host must send each job to a machine as it arrives";
}

static void write_name(const struct prose *prose, const struct policy *policy)
{
    fprintf(prose->stream, "%s%s%s", prose->stress, policy->name, prose->end_stress);
}

/* One policy set against another, at one level of size errors. */
struct contrast {
    const struct comparison *comparison;
    const struct policy *policy, *other;
    size_t level;
};

/* Writes "the last job ends 3% sooner", and then "than with `basis`" unless that is NULL. */
static void write_clause(const struct prose *prose, const struct contrast *contrast, enum aim aim,
                         const char *basis)
{
    const struct wording *words = wording_of(contrast->comparison, aim);
    double ratio = ratio_of_times(contrast->policy->measures[contrast->level][aim],
                                  contrast->other->measures[contrast->level][aim]);
    bool same = fabs(ratio - 1) <= MIN_VISIBLE_CHANGE;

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
                          const char *basis, enum aim first, enum aim second)
{
    write_clause(prose, contrast, first, basis);
    fputs(", and ", prose->stream);
    write_clause(prose, contrast, second, NULL);
    fputc('.', prose->stream);
}

/* What greedy lacks beside this scheme. A variant may have no prices either. */
static const char *baseline_name(const struct policy *policy)
{
    return policy->is_variant ? "plain greedy" : "no prices";
}

/* What pursuing an aim is most likely to cost. */
static enum aim competing_aim(const struct comparison *comparison, enum aim aim)
{
    if (aim != AIM_MEAN)
        return AIM_MEAN;
    return is_stream(comparison->workload) ? AIM_LONGEST : AIM_MAKESPAN;
}

void write_against_greedy(const struct prose *prose, const struct comparison *comparison,
                          const struct policy *policy)
{
    const struct contrast contrast = {comparison, policy, comparison_greedy(comparison), 0};
    enum aim first = aim_at(comparison, 0);

    fputs(policy == comparison->policies ? "With the default scheme, " : "With ", prose->stream);
    write_name(prose, policy);
    fputs(", ", prose->stream);
    write_clauses(prose, &contrast, baseline_name(policy), first,
                  first == AIM_MEAN ? AIM_MAKESPAN : AIM_MEAN);
}

void write_headline(const struct prose *prose, const struct comparison *comparison)
{
    write_against_greedy(prose, comparison, featured_scheme(comparison));
}

static void write_with_errors(const struct prose *prose, const struct comparison *comparison,
                              const struct policy *policy, enum aim aim, size_t level)
{
    const struct contrast contrast = {comparison, policy, comparison_greedy(comparison), level};

    fprintf(prose->stream, " With sizes off by about %.0f%%", 100 * error_at_level(level));
    if (level == level_of_loss(comparison, policy, aim))
        fprintf(prose->stream, " the gain %sturns into a loss%s: ", prose->stress,
                prose->end_stress);
    else
        fputs(", ", prose->stream);
    write_clause(prose, &contrast, aim, baseline_name(policy));
    fputc('.', prose->stream);
}

void write_size_conditions(const struct prose *prose, const struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const struct policy *featured = featured_scheme(comparison);
    size_t loss = level_of_loss(comparison, featured, aim_at(comparison, 0));

    if (sizes_are_exact(workload))
        fputs("That is with every size known exactly.", prose->stream);
    else if (workload->size_error == 0)
        fputs("That is with jobs choosing by their estimates.", prose->stream);
    else
        fprintf(prose->stream, "That is with jobs choosing by %s that are off by about %s%%.",
                workload->request->input.estimates ? "estimates" : "sizes",
                figure(100 * workload->size_error, 3).text);
    if (comparison->error_draws > 0)
        write_with_errors(prose, comparison, featured, aim_at(comparison, 0),
                          loss ? loss : ERROR_LEVELS - 1);
}

/* `first` tells whether this opens the paragraph, and is then cleared. */
static void write_against(const struct prose *prose, const struct comparison *comparison,
                          const struct policy *other, const char *description, bool *first)
{
    const struct contrast contrast = {comparison, featured_scheme(comparison), other, 0};
    enum aim aim = aim_at(comparison, 0);

    if (!other)
        return;
    fputs(*first ? "Against " : " Against ", prose->stream);
    *first = false;
    write_name(prose, other);
    fprintf(prose->stream, ", %s, ", description);
    write_clauses(prose, &contrast, NULL, aim, competing_aim(comparison, aim));
}

void write_against_yardsticks(const struct prose *prose, const struct comparison *comparison)
{
    bool first = true;

    write_against(prose, comparison, best_balancer(comparison),
                  "the best of the common balancers here", &first);
    if (is_stream(comparison->workload))
        write_against(prose, comparison, comparison_find(comparison, "shortest-first"),
                      "one queue sorted by size", &first);
    write_against(prose, comparison, comparison_find(comparison, "lpt"),
                  "which sorts the whole batch first", &first);
}

static void write_better_yardstick(const struct prose *prose, const struct comparison *comparison,
                                   const struct policy *scheme, bool holds_queues, enum aim aim)
{
    static const char *const introductions[] = {
        [SEES_ALL_JOBS] = "if you can sort the whole batch first, as in ",
        [SEES_THE_QUEUE] = "with one queue sorted by size, as in ",
        [SEES_NO_SIZES] = "with the balancer "};
    const struct contrast contrast = {
        comparison, better_yardstick(comparison, scheme, holds_queues, aim), scheme, 0};

    if (!contrast.policy)
        return;
    fprintf(prose->stream, " But %s", introductions[contrast.policy->yardstick->knowledge]);
    write_name(prose, contrast.policy);
    fputs(", ", prose->stream);
    write_clauses(prose, &contrast, scheme->name, aim, competing_aim(comparison, aim));
}

/* Tells whether all that is said about an aim is the same for both kinds of host. */
static bool hosts_agree(const struct comparison *comparison, enum aim aim)
{
    const struct policy *best = recommend(comparison, true, aim, 0);
    size_t loss = level_of_loss(comparison, best, aim);

    return best == recommend(comparison, false, aim, 0) &&
           recommend(comparison, true, aim, loss) == recommend(comparison, false, aim, loss) &&
           better_yardstick(comparison, best, true, aim) ==
               better_yardstick(comparison, best, false, aim);
}

void write_recommendation(const struct prose *prose, const struct comparison *comparison,
                          bool holds_queues, enum aim aim)
{
    const struct policy *best = recommend(comparison, holds_queues, aim, 0);
    const struct contrast contrast = {comparison, best, comparison_greedy(comparison), 0};
    size_t loss = level_of_loss(comparison, best, aim);

    fprintf(prose->stream, "%s, use ", wording_of(comparison, aim)->goal);
    write_name(prose, best);
    if (!holds_queues && hosts_agree(comparison, aim)) {
        fputs(", as above.", prose->stream);
        return;
    }
    fputs(": ", prose->stream);
    if (best == contrast.other)
        fputs("prices gain nothing worth having here.", prose->stream);
    else
        write_clauses(prose, &contrast, baseline_name(best), aim, competing_aim(comparison, aim));
    write_better_yardstick(prose, comparison, best, holds_queues, aim);
    if (loss == 0)
        return;
    write_with_errors(prose, comparison, best, aim, loss);
    fputs(" For such sizes, use ", prose->stream);
    write_name(prose, recommend(comparison, holds_queues, aim, loss));
    fputc('.', prose->stream);
}

void write_error_introduction(FILE *stream, const struct comparison *comparison)
{
    fputs("Real sizes are estimates. Here each job chooses by its size times a random factor, as "
          "with --size-error. Figures are shares of greedy's result with the same errors",
          stream);
    if (comparison->error_draws > 1)
        fprintf(stream, ", over %zu draws", comparison->error_draws);
    fputs("; above 1 is a loss.", stream);
}

bool has_error_row(const struct comparison *comparison, const struct policy *policy, enum aim aim)
{
    return policy->levels == ERROR_LEVELS && policy != comparison_greedy(comparison) &&
           is_recommended(comparison, policy, aim);
}
