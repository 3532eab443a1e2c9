/* SPDX-License-Identifier: MIT */
/* Charts with a line for each policy: along the percentiles of flow time, and along the jobs. */
#include "common/message.h"
#include "report/page/plot.h"
#include "report/page/sections.h"
#include "report/report.h"

#include <stdlib.h>

enum {
    MAX_LINES = 16
};

struct line {
    const char *name, *remark;
    const double *values;
    const char *colour;
    const char *stroke; /* further SVG attributes */
    double last;
};

struct lines {
    struct line at[MAX_LINES];
    size_t count;
    size_t points; /* on each line */
};

enum quantity {
    FLOW,
    MAKESPAN,
    BACKLOG
};

/* For colour-blind readers: four from Okabe and Ito's palette, and a dark wine red. */
static const char *const colours[] = {"#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#882255"};

static const char *const yardstick_strokes[] = {
    "stroke-dasharray='1.5 2.5' stroke-width='1.5'", "stroke-dasharray='9 4' stroke-width='1.2'",
    "stroke-dasharray='8 3 2 3' stroke-width='1.2'", "stroke-dasharray='4 2' stroke-width='2'"};

static struct line policy_line(const struct comparison *comparison, size_t index,
                               const double *values, size_t *colours_used)
{
    const struct policy *policy = &comparison->policies[index];
    struct line line = {.name = policy->name,
                        .remark = policy_remark(comparison, policy),
                        .values = values,
                        .stroke = "stroke-width='1.3'"};

    if (policy == featured_scheme(comparison)) {
        line.colour = "#0072b2";
        line.stroke = "stroke-width='2.6'";
    } else if (policy == comparison_baseline(comparison)) {
        line.colour = "#000";
    } else if (policy->yardstick) {
        line.colour = "#6b7683";
        line.stroke = yardstick_strokes[index % COUNT_OF(yardstick_strokes)];
    } else {
        line.colour = colours[(*colours_used)++ % COUNT_OF(colours)];
    }
    return line;
}

/* A yardstick that sees all jobs first places none as it comes. */
static bool has_line(const struct comparison *comparison, const struct policy *policy)
{
    return is_charted(comparison, policy) &&
           !(policy->yardstick && policy->yardstick->knowledge == SEES_ALL_JOBS);
}

static struct lines gather_lines(const struct comparison *comparison, enum quantity quantity)
{
    struct lines lines = {.points =
                              quantity == FLOW ? FLOW_SAMPLES : comparison->sampling->samples};
    size_t colours_used = 0;

    if (quantity == MAKESPAN)
        lines.at[lines.count++] = (struct line){.name = "lower bound",
                                                .remark = "",
                                                .values = comparison->sampling->bound,
                                                .colour = "#d55e00",
                                                .stroke = "class='bound'"};
    for (size_t i = 0; i < comparison->count && lines.count < MAX_LINES; i++) {
        const struct policy *policy = &comparison->policies[i];
        const double *values[] = {[FLOW] = policy->charts->flows,
                                  [MAKESPAN] = policy->charts->makespan,
                                  [BACKLOG] = policy->charts->backlog};

        if (has_line(comparison, policy) && !(quantity == BACKLOG && policy->yardstick))
            lines.at[lines.count++] = policy_line(comparison, i, values[quantity], &colours_used);
    }
    return lines;
}

/* The least value above 0 and the greatest, each divided by that of `base` unless this is NULL. */
struct extent {
    double min, max;
};

static double value_at(const struct line *line, size_t point, const double *base)
{
    if (!base)
        return line->values[point];
    return line->values[point] == base[point] ? 1 : line->values[point] / base[point];
}

static struct extent extent_of(const struct lines *lines, const double *base)
{
    struct extent extent = {INFINITY, 0};

    for (size_t i = 0; i < lines->count; i++) {
        for (size_t point = 0; point < lines->points; point++) {
            double value = value_at(&lines->at[i], point, base);

            extent.min = value > 0 ? fmin(extent.min, value) : extent.min;
            extent.max = fmax(extent.max, value);
        }
    }
    return extent;
}

/* `shares` holds each point's place along the x axis. */
static void draw_lines(const struct plot *plot, const struct lines *lines, const double *shares,
                       const double *base)
{
    for (const struct line *line = lines->at; line < lines->at + lines->count; line++) {
        fprintf(plot->stream, "<polyline stroke='%s' %s points='", line->colour, line->stroke);
        for (size_t i = 0; i < lines->points; i++)
            fprintf(plot->stream, "%.1f,%.1f ", plot_x(plot, shares[i]),
                    plot_y(plot, value_at(line, i, base)));
        fprintf(plot->stream, "'><title>%s</title></polyline>\n", line->name);
    }
}

static int highest_first(const void *first, const void *second)
{
    const struct line *one = first, *other = second;

    return (one->last < other->last) - (one->last > other->last);
}

/* In the order in which the lines end, so that colour is only a help. */
static void write_legend(FILE *stream, struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        lines->at[i].last = lines->at[i].values[lines->points - 1];
    qsort(lines->at, lines->count, sizeof *lines->at, highest_first);
    fputs("<ul class='legend'>\n", stream);
    for (const struct line *line = lines->at; line < lines->at + lines->count; line++)
        fprintf(stream,
                "<li><svg><path stroke='%s' %s d='M0 4h30'/></svg>%s <small>%s</small></li>\n",
                line->colour, line->stroke, line->name, line->remark);
    fputs("</ul>\n", stream);
}

static double log_odds(double share)
{
    return log(share / (1 - share));
}

static double percentile_place(double share)
{
    double first = log_odds(sampling_flow_share(0));

    return (log_odds(share) - first) / (log_odds(sampling_flow_share(FLOW_SAMPLES - 1)) - first);
}

static void draw_percentiles(FILE *stream, const struct lines *lines, struct axis y,
                             const char *title, const double *base)
{
    static const double percentiles[] = {10, 50, 90, 99, 99.9};
    struct plot plot = large_plot(stream, y);
    double shares[FLOW_SAMPLES];

    for (size_t i = 0; i < FLOW_SAMPLES; i++)
        shares[i] = percentile_place(sampling_flow_share(i));
    plot_open(&plot, title);
    plot_y_axis(&plot, title);
    for (size_t i = 0; i < COUNT_OF(percentiles); i++)
        plot_x_tick(&plot, plot_x(&plot, percentile_place(percentiles[i] / 100)),
                    figure(percentiles[i], 3).text);
    plot_x_axis(&plot, "percentile of jobs");
    draw_lines(&plot, lines, shares, base);
    plot_close(&plot);
}

void write_flows(FILE *stream, const struct comparison *comparison)
{
    const double *baseline = comparison_baseline(comparison)->charts->flows;
    struct lines lines = gather_lines(comparison, FLOW);
    struct extent flows = extent_of(&lines, NULL), ratios = extent_of(&lines, baseline);
    double high = flows.max > 0 ? fmax(flows.max, 1e-290) : 1;
    double low = fmax(fmin(flows.min, high / 10), high / 1e8);

    fputs("<h2>From the quickest jobs to the slowest</h2>\n<p>The flow time within which each "
          "share of the jobs ends, and the same as a multiple of that with the baseline. Lower is "
          "better.</p>\n<div class='pair'>\n",
          stream);
    draw_percentiles(stream, &lines,
                     time_log_axis(low, high, 14, comparison->workload->summary->unit), "flow time",
                     NULL);
    draw_percentiles(stream, &lines, ratio_axis(ratios.min, ratios.max),
                     "flow time ÷ the baseline’s", baseline);
    write_legend(stream, &lines);
    fputs("</div>\n", stream);
}

static void draw_along_jobs(FILE *stream, const struct sampling *sampling,
                            const struct lines *lines, const char *title)
{
    double jobs = (double)sampling->workload->list.count, shares[MAX_SAMPLES] = {0};
    struct plot plot = large_plot(
        stream, linear_axis(extent_of(lines, NULL).max, 7, sampling->workload->summary->unit));

    for (size_t i = 0; i < sampling->samples; i++)
        shares[i] = (double)sampling_jobs_at(sampling, i) / jobs;
    plot_open(&plot, title);
    plot_y_axis(&plot, title);
    plot_count_ticks(&plot, jobs, 0);
    plot_x_axis(&plot, "jobs placed");
    draw_lines(&plot, lines, shares, NULL);
    plot_close(&plot);
}

void write_growth(FILE *stream, const struct comparison *comparison)
{
    bool arrivals = is_stream(comparison->workload);
    struct lines lines = gather_lines(comparison, arrivals ? BACKLOG : MAKESPAN);

    fputs(arrivals ? "<h2>Backlog as jobs arrive</h2>\n<p>How long it takes until all the jobs "
                     "that have arrived so far have ended.</p>\n"
                   : "<h2>Makespan as jobs are placed</h2>\n<p>When the last of the jobs placed so "
                     "far ends.</p>\n",
          stream);
    fputs("<div class='pair'>\n", stream);
    draw_along_jobs(stream, comparison->sampling, &lines, arrivals ? "backlog" : "makespan");
    write_legend(stream, &lines);
    fputs("</div>\n", stream);
}
