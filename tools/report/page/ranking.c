/* SPDX-License-Identifier: MIT */
/* The table of results, with a bar for each: its makespan, or on a stream its mean flow. */
#include "report/duration.h"
#include "report/page/plot.h"
#include "report/page/sections.h"
#include "report/verdict.h"
#include "simulate/lower_bound.h"

/* Bars are cut at this multiple of greedy's, so that a bad one cannot dwarf the rest. */
static const double longest_bar = 3;

static bool shows_flow(const struct comparison *comparison)
{
    return comparison->workload->request->input.arrivals;
}

static double bar_value(const struct comparison *comparison, const struct policy *policy)
{
    return aim_measure(policy, aim_at(comparison, 0));
}

static void write_time(FILE *stream, const struct comparison *comparison,
                       const struct policy *policy, enum aim aim)
{
    double typical = aim_measure(comparison_greedy(comparison), aim);

    fprintf(stream, "<td>%s</td>",
            duration_beside(aim_measure(policy, aim), typical, comparison->workload->summary->unit)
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
    fprintf(stream, "<td>%.3f</td>", ratio_to_bound(policy->outcome.makespan, comparison->bound));
    write_time(stream, comparison, policy, AIM_MEAN);
}

static void write_row(FILE *stream, const struct comparison *comparison,
                      const struct policy *policy, const struct axis *axis)
{
    double value = bar_value(comparison, policy);
    double mark = shows_flow(comparison) ? bar_value(comparison, comparison_greedy(comparison))
                                         : comparison->bound;

    fputs(policy == featured_scheme(comparison) ? "<tr class='featured'>" : "<tr>", stream);
    write_policy_name(stream, "th", comparison, policy);
    fprintf(stream,
            "<td class='track'><b%s style='width:%.2f%%'></b><i style='left:%.2f%%'></i></td>",
            value > axis->high ? " class='cut'" : "", 100 * axis_share(axis, value),
            100 * axis_share(axis, mark));
    write_figures(stream, comparison, policy);
    fprintf(stream, "<td class='lying'>%s</td></tr>\n",
            policy_rewards_lying(policy) ? "yes" : "no");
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
    if (shows_flow(comparison))
        fputs("<h2>How long a job takes</h2>\n<p>A job’s flow time runs from its arrival to its "
              "end. Shorter is better, and the dashed line marks no prices. Hatched bars are "
              "yardsticks, which post no prices. The first three are the load balancers in common "
              "use.</p>\n<table class='flows'>\n",
              stream);
    else
        fprintf(stream,
                "<h2>When the last job ends</h2>\n<p>Shorter is better. No schedule can end before "
                "the dashed lower bound, %s. Hatched bars are yardsticks: they look at a job "
                "before placing it, so its owner could gain by lying.</p>\n<table>\n",
                duration(comparison->bound, comparison->workload->summary->unit).text);
    fprintf(stream,
            "<thead><tr><th>scheme</th><th class='track'></th>%s<th class='lying'>can lying "
            "pay?</th></tr></thead>\n",
            shows_flow(comparison)
                ? "<th>mean</th><th>median</th><th>99th</th><th>longest</th><th>makespan</th>"
                : "<th>makespan</th><th>÷ lower bound</th><th>mean end</th>");
}

void write_ranking(FILE *stream, const struct comparison *comparison)
{
    double longest = 0, limit = longest_bar * bar_value(comparison, comparison_greedy(comparison));

    for (size_t i = 0; i < comparison->count; i++)
        longest = fmax(longest, bar_value(comparison, &comparison->policies[i]));

    struct axis axis = linear_axis(fmin(longest, limit), 5, comparison->workload->summary->unit);
    write_heading(stream, comparison);
    write_rows(stream, comparison, false, &axis);
    write_rows(stream, comparison, true, &axis);
    fputs("<tfoot><tr><td></td><td class='track'>", stream);
    write_ticks(stream, &axis, shows_flow(comparison) ? "mean flow time" : "makespan");
    fputs("</td></tr></tfoot>\n</table>\n", stream);
}
