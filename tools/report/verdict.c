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

    if (policy->yardstick && policy->yardstick->knowledge == SEES_THE_QUEUE &&
        comparison->workload->request->input.kinds)
        return "has pooled's learnt sizes";
    if (policy->yardstick)
        return remarks[policy->yardstick->knowledge];
    if (policy == comparison_baseline(comparison))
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
    return policy == comparison_baseline(comparison) && !policy->holds_queues ? "no"
                                                                              : "no, if billed";
}

const char *host_description(bool holds_queues)
{
    return holds_queues
               ? "If your host holds the queues, and gives a machine a job only when it has room"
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

const char *baseline_name(const struct comparison *comparison, const struct policy *policy)
{
    if (comparison_baseline(comparison)->yardstick)
        return comparison_baseline(comparison)->name;
    return policy->is_variant ? "plain greedy" : "no prices";
}

/* What pursuing an aim is most likely to cost. */
static enum aim competing_aim(const struct comparison *comparison, enum aim aim)
{
    if (aim != AIM_MEAN)
        return AIM_MEAN;
    return is_stream(comparison->workload) ? AIM_LONGEST : AIM_MAKESPAN;
}

void write_against_baseline(const struct prose *prose, const struct comparison *comparison,
                            const struct policy *policy)
{
    const struct contrast contrast = {comparison, policy, comparison_baseline(comparison), 0};
    enum aim first = aim_at(comparison, 0);

    fputs(policy == comparison->policies ? "With the default scheme, " : "With ", prose->stream);
    write_name(prose, policy);
    fputs(", ", prose->stream);
    write_clauses(prose, &contrast, baseline_name(comparison, policy), first,
                  first == AIM_MEAN ? AIM_MAKESPAN : AIM_MEAN);
}

void write_headline(const struct prose *prose, const struct comparison *comparison)
{
    write_against_baseline(prose, comparison, featured_scheme(comparison));
}

static void write_with_errors(const struct prose *prose, const struct comparison *comparison,
                              const struct policy *policy, enum aim aim, size_t level)
{
    const struct contrast contrast = {comparison, policy, comparison_baseline(comparison), level};

    fprintf(prose->stream, " With sizes off by about %.0f%%", 100 * error_at_level(level));
    if (level == level_of_loss(comparison, policy, aim))
        fprintf(prose->stream, " the gain %sturns into a loss%s: ", prose->stress,
                prose->end_stress);
    else
        fputs(", ", prose->stream);
    write_clause(prose, &contrast, aim, baseline_name(comparison, policy));
    fputc('.', prose->stream);
}

void write_size_conditions(const struct prose *prose, const struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const struct policy *featured = featured_scheme(comparison);
    size_t loss = level_of_loss(comparison, featured, aim_at(comparison, 0));

    if (workload->request->input.kinds)
        fprintf(prose->stream, "That is with %s, and sizes learnt from the jobs that have ended.",
                workload->request->input.estimates ? "only estimates known in advance"
                                                   : "no size known in advance");
    else if (sizes_are_exact(workload))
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

    if (!other || other == comparison_baseline(comparison))
        return;
    fputs(*first ? "Against " : " Against ", prose->stream);
    *first = false;
    write_name(prose, other);
    fprintf(prose->stream, ", %s, ", description);
    write_clauses(prose, &contrast, NULL, aim, competing_aim(comparison, aim));
}

static const char *queue_description(const struct policy *policy)
{
    if (policy->yardstick->purpose == FOR_TENANTS)
        return "one queue with equal shares";
    return policy->yardstick->purpose == FOR_SLOTS ? "one first-come queue that fills gaps"
                                                   : "one queue sorted by size";
}

void write_against_peer(const struct prose *prose, const struct comparison *comparison)
{
    const struct policy *peer = closest_peer(comparison);
    bool first = true;

    if (peer && is_stream(comparison->workload))
        write_against(prose, comparison, peer, queue_description(peer), &first);
}

void write_knowledge(FILE *stream, const struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const struct input_options *input = &workload->request->input;

    if (workload->slots)
        fputs(" Of the schemes only pooled can use slots, so the baseline is easy-backfill. All "
              "yardsticks here backfill.",
              stream);
    if (input->kinds)
        fprintf(stream, " The yardsticks that see the queue learn sizes as pooled does.%s",
                workload->slots    ? ""
                : input->estimates ? " All else learns nothing, and has only the estimates."
                                   : " All else learns nothing, and takes every size for 1.");
    else if (!sizes_are_exact(workload))
        fputs(" Yardsticks that read sizes see the declared ones. Of those, only the ones that see "
              "the queue learn when a job really ends.",
              stream);
    if (input->tenants)
        fputs(" Only pooled and fair-share give tenants equal shares.", stream);
    if (input->weight_column)
        fputs(" Only pooled knows the weights, and the figures here count all jobs alike.", stream);
}

void write_basis(FILE *stream, const struct comparison *comparison)
{
    if (sizes_are_exact(comparison->workload) && is_stream(comparison->workload) &&
        !comparison->workload->request->input.matrix)
        fputs("This advice holds only if you know each job's size before it runs. If you do not, "
              "run again with --learn-sizes, which uses only what is known when a job arrives.",
              stream);
}

void write_against_yardsticks(const struct prose *prose, const struct comparison *comparison)
{
    bool first = true;

    write_against(prose, comparison, best_balancer(comparison),
                  "the best of the common balancers here", &first);
    write_against(prose, comparison, comparison_find(comparison, "lpt"),
                  "which sorts the whole batch first", &first);
}

static void write_better_yardstick(const struct prose *prose, const struct comparison *comparison,
                                   const struct policy *scheme, bool holds_queues, enum aim aim)
{
    const struct contrast contrast = {
        comparison, better_yardstick(comparison, scheme, holds_queues, aim), scheme, 0};

    if (!contrast.policy)
        return;
    if (policy_is_balancer(contrast.policy))
        fputs(" But with the balancer ", prose->stream);
    else if (contrast.policy->yardstick->knowledge == SEES_ALL_JOBS)
        fputs(" But if you can sort the whole batch first, as in ", prose->stream);
    else
        fprintf(prose->stream, " But with %s, as in ", queue_description(contrast.policy));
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
    const struct contrast contrast = {comparison, best, comparison_baseline(comparison), 0};
    size_t loss = level_of_loss(comparison, best, aim);

    fprintf(prose->stream, "%s, use ", wording_of(comparison, aim)->goal);
    write_name(prose, best);
    if (!holds_queues && hosts_agree(comparison, aim)) {
        fputs(", as above.", prose->stream);
        return;
    }
    fputs(": ", prose->stream);
    if (best == contrast.other)
        fprintf(prose->stream, "%s nothing worth having here.",
                pooled_option(comparison->workload->request) ? "pooled gains" : "prices gain");
    else
        write_clauses(prose, &contrast, baseline_name(comparison, best), aim,
                      competing_aim(comparison, aim));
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
    fprintf(stream,
            "Real sizes are estimates. Here each job chooses by its size times a random factor, as "
            "with --size-error. Figures are shares of %s's result with the same errors",
            comparison_baseline(comparison)->name);
    if (comparison->error_draws > 1)
        fprintf(stream, ", over %zu draws", comparison->error_draws);
    fputs("; above 1 is a loss.", stream);
}

bool has_error_row(const struct comparison *comparison, const struct policy *policy, enum aim aim)
{
    return policy->levels == ERROR_LEVELS && policy != comparison_baseline(comparison) &&
           is_recommended(comparison, policy, aim);
}
