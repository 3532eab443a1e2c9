/* SPDX-License-Identifier: MIT */
/* The page's tables: the results, with bars for makespan or mean flow, and the size errors. */
#include "report/duration.h"
#include "report/page/plot.h"
#include "report/page/sections.h"
#include "report/report.h"
#include "simulate/lower_bound.h"

/* Bars are cut at this multiple of the baseline's, so that a bad one cannot dwarf the rest. */
static const double longest_bar = 3;

static bool shows_flow(const struct comparison *comparison)
{
    return is_stream(comparison->workload);
}

static double bar_value(const struct comparison *comparison, const struct policy *policy)
{
    return policy->measures[0][aim_at(comparison, 0)];
}

static void write_time(FILE *stream, const struct comparison *comparison,
                       const struct policy *policy, enum aim aim)
{
    double typical = comparison_baseline(comparison)->measures[0][aim];

    fprintf(stream, "<td>%s</td>",
            duration_beside(policy->measures[0][aim], typical, comparison->workload->summary->unit)
                .text);
}

static void write_figures(FILE *stream, const struct comparison *comparison,
                          const struct policy *policy)
{
    if (shows_flow(comparison)) {
        for (enum aim aim = 0; aim < AIM_COUNT; aim++)
            write_time(stream, comparison, policy, aim);
        return;
    }
    write_time(stream, comparison, policy, AIM_MAKESPAN);
    fprintf(stream, "<td>%.3f</td>", ratio_of_times(policy->outcome.makespan, comparison->bound));
    write_time(stream, comparison, policy, AIM_MEAN);
}

static void write_row(FILE *stream, const struct comparison *comparison,
                      const struct policy *policy, const struct axis *axis)
{
    double value = bar_value(comparison, policy);
    double mark = shows_flow(comparison) ? bar_value(comparison, comparison_baseline(comparison))
                                         : comparison->bound;

    fputs(policy == featured_scheme(comparison) ? "<tr class='featured'>" : "<tr>", stream);
    write_policy_name(stream, "th", comparison, policy);
    fprintf(stream,
            "<td class='track'><b%s style='width:%.2f%%'></b><i style='left:%.2f%%'></i></td>",
            value > axis->high ? " class='cut'" : "", 100 * axis_share(axis, value),
            100 * axis_share(axis, mark));
    write_figures(stream, comparison, policy);
    fprintf(stream, "<td class='lying'>%s</td></tr>\n", lying_answer(comparison, policy));
}

static void write_rows(FILE *stream, const struct comparison *comparison, bool yardsticks,
                       const struct axis *axis)
{
    fputs(yardsticks ? "<tbody class='yardstick'>\n" : "<tbody>\n", stream);
    for (size_t i = 0; i < comparison->count; i++)
        if ((comparison->policies[i].yardstick != NULL) == yardsticks)
            write_row(stream, comparison, &comparison->policies[i], axis);
    fputs("</tbody>\n", stream);
}

static void write_heading(FILE *stream, const struct comparison *comparison)
{
    fputs(shows_flow(comparison) ? "<h2>How long a job takes</h2>\n<table class='flows'>\n"
                                 : "<h2>When the last job ends</h2>\n<table>\n",
          stream);
    fprintf(stream,
            "<thead><tr><th>scheme</th><th class='track'></th>%s<th class='lying'>can lying "
            "pay?</th></tr></thead>\n",
            shows_flow(comparison)
                ? "<th>mean</th><th>median</th><th>99th</th><th>longest</th><th>makespan</th>"
                : "<th>makespan</th><th>÷ lower bound</th><th>mean end</th>");
}

static void write_caption(FILE *stream, const struct comparison *comparison)
{
    fputs("<p class='source'>", stream);
    if (shows_flow(comparison))
        fprintf(stream,
                "A job’s flow time runs from its arrival to its end. Shorter is better, and the "
                "dashed line marks %s. Hatched bars are yardsticks, which post no prices. Those "
                "that ignore sizes are the load balancers in common use.",
                baseline_name(comparison, comparison_baseline(comparison)));
    else
        fprintf(stream,
                "Shorter is better. No schedule can end before the dashed lower bound, %s. Hatched "
                "bars are yardsticks: they look at a job before placing it, so its owner could "
                "gain by lying.",
                duration(comparison->bound, comparison->workload->summary->unit).text);
    fprintf(stream,
            " With “+moves”, a free machine takes over a job that waits elsewhere. %s</p>\n",
            billing_note);
}

void write_ranking(FILE *stream, const struct comparison *comparison)
{
    double longest = 0,
           limit = longest_bar * bar_value(comparison, comparison_baseline(comparison));

    for (size_t i = 0; i < comparison->count; i++)
        longest = fmax(longest, bar_value(comparison, &comparison->policies[i]));

    struct axis axis = linear_axis(fmin(longest, limit), 5, comparison->workload->summary->unit);
    write_heading(stream, comparison);
    write_rows(stream, comparison, false, &axis);
    write_rows(stream, comparison, true, &axis);
    fputs("<tfoot><tr><td></td><td class='track'>", stream);
    write_ticks(stream, &axis, shows_flow(comparison) ? "mean flow time" : "makespan");
    fputs("</td></tr></tfoot>\n</table>\n", stream);
    write_caption(stream, comparison);
}

static void write_error_rows(FILE *stream, const struct comparison *comparison, enum aim aim)
{
    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];

        if (!has_error_row(comparison, policy, aim))
            continue;
        fprintf(stream, "<tr><th>%s</th><th>%s</th>", measure_name(comparison, aim), policy->name);
        for (size_t level = 0; level < ERROR_LEVELS; level++) {
            double share = share_of_baseline(comparison, policy, aim, level);

            fprintf(stream, "<td%s>%s</td>", share > 1 + MIN_VISIBLE_CHANGE ? " class='loss'" : "",
                    share_figure(share).text);
        }
        fputs("</tr>\n", stream);
    }
}

void write_size_errors(FILE *stream, const struct comparison *comparison)
{
    fputs("<h2>If the sizes are wrong</h2>\n<p>", stream);
    write_error_introduction(stream, comparison);
    fputs("</p>\n<table class='errors'>\n<thead><tr><th>measure</th><th>scheme</th><th>exact</th>",
          stream);
    for (size_t level = 1; level < ERROR_LEVELS; level++)
        fprintf(stream, "<th>%.0f%% off</th>", 100 * error_at_level(level));
    fputs("</tr></thead>\n<tbody>\n", stream);
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++)
        write_error_rows(stream, comparison, aim_at(comparison, i));
    fputs("</tbody>\n</table>\n", stream);
}
