/* SPDX-License-Identifier: MIT */
/* Bar charts across the fleet, from the slowest machine to the fastest. */
#include "report/duration.h"
#include "report/page/plot.h"
#include "report/page/sections.h"

enum {
    TICK_ROOM = 52,
    MAX_NAME_LENGTH = 40
};

static const char *const peak_colour = "#c9d0d8";

static double bar_speed(const struct sampling *sampling, size_t bar)
{
    return sampling_speed(
        sampling, (sampling_bar_start(sampling, bar) + sampling_bar_start(sampling, bar + 1)) / 2);
}

static double bar_x(const struct plot *plot, const struct sampling *sampling, size_t bar)
{
    return plot_x(plot, (double)bar / (double)sampling->bars);
}

static double tallest(const struct sampling *sampling, const struct bar *bars)
{
    double highest = 0;

    for (size_t bar = 0; bar < sampling->bars; bar++)
        highest = fmax(highest, bars[bar].max);
    return highest;
}

static void describe_bar(FILE *stream, const struct sampling *sampling, size_t bar, double value)
{
    size_t start = sampling_bar_start(sampling, bar),
           count = sampling_bar_start(sampling, bar + 1) - start;

    if (count > 1)
        fprintf(stream, "%s machines from ", whole_figure(count).text);
    write_machine_name(stream, sampling, sampling->by_speed[start], MAX_NAME_LENGTH);
    if (!has_one_speed(sampling))
        fprintf(stream, ", speed %s", figure(sampling_speed(sampling, start), 4).text);
    fprintf(stream, ": %s", duration(value, sampling->workload->summary->unit).text);
}

static void draw_bar(const struct plot *plot, const struct sampling *sampling,
                     const struct bar *bars, size_t bar)
{
    double left = bar_x(plot, sampling, bar), right = bar_x(plot, sampling, bar + 1);

    right -= (right - left) * 0.14;
    if (sampling->bars < sampling->workload->machines) {
        plot_begin_box(plot, left, plot_y(plot, bars[bar].max), right, plot->bottom, peak_colour);
        fprintf(plot->stream, "highest: %s",
                duration(bars[bar].max, sampling->workload->summary->unit).text);
        plot_end_box(plot);
    }
    plot_begin_box(plot, left, plot_y(plot, bars[bar].mean), right, plot->bottom,
                   speed_colour(sampling, bar_speed(sampling, bar)).code);
    describe_bar(plot->stream, sampling, bar, bars[bar].mean);
    plot_end_box(plot);
}

/* Labels each run of one speed, where there is room. The fastest matter most, so they go first. */
static void draw_speed_ticks(const struct plot *plot, const struct sampling *sampling)
{
    double last_x = INFINITY;

    for (size_t end = sampling->bars, start; end > 0; end = start) {
        double speed = bar_speed(sampling, end - 1);

        for (start = end - 1; start > 0 && bar_speed(sampling, start - 1) == speed;)
            start--;

        double x = (bar_x(plot, sampling, start) + bar_x(plot, sampling, end)) / 2;
        if (last_x - x >= TICK_ROOM) {
            plot_x_tick(plot, x, speed < 1000 ? figure(speed, 2).text : short_figure(speed).text);
            last_x = x;
        }
    }
}

static void draw_machine_axis(const struct plot *plot, const struct sampling *sampling)
{
    if (has_one_speed(sampling))
        plot_count_ticks(plot, (double)sampling->workload->machines, 0.5);
    else
        draw_speed_ticks(plot, sampling);
    plot_x_axis(plot, has_one_speed(sampling) ? "machine number" : "machines, by speed");
}

static void draw_bars(const struct plot *plot, const struct sampling *sampling,
                      const struct bar *bars, const char *quantity)
{
    plot_y_axis(plot, quantity);
    for (size_t bar = 0; bar < sampling->bars; bar++)
        draw_bar(plot, sampling, bars, bar);
    draw_machine_axis(plot, sampling);
}

static struct plot panel(FILE *stream, const struct sampling *sampling, double highest)
{
    return small_plot(stream, linear_axis(highest, 5, sampling->workload->summary->unit));
}

static void explain_grouping(FILE *stream, const struct sampling *sampling)
{
    if (sampling->bars == sampling->workload->machines)
        fputs("Each bar is a machine.", stream);
    else
        fprintf(stream, "Each bar is the mean of about %s machines, with their highest in grey.",
                figure((double)sampling->workload->machines / (double)sampling->bars, 2).text);
}

void write_loads(FILE *stream, const struct comparison *comparison)
{
    const struct sampling *sampling = comparison->sampling;
    bool arrivals = is_stream(comparison->workload);
    double highest = 0;

    for (size_t i = 0; i < comparison->count; i++)
        if (is_charted(comparison, &comparison->policies[i]))
            highest = fmax(highest, tallest(sampling, comparison->policies[i].charts->loads));
    fprintf(stream, "<h2>Final load by machine%s</h2>\n<p>",
            has_one_speed(sampling) ? "" : " speed");
    explain_grouping(stream, sampling);
    fputs(
        sampling->workload->slots ? " Its load is the mean time that its slots spent on jobs.</p>\n"
        : arrivals                ? " Its load is all the time that it spent on jobs.</p>\n"
                   : " The highest load is the makespan; the dashed line is the lower bound.</p>\n",
        stream);
    write_speed_key(stream, sampling);
    fputs("<div class='panels'>\n", stream);

    struct plot plot = panel(stream, sampling, highest);
    for (size_t i = 0; i < comparison->count; i++) {
        double bound_y = plot_y(&plot, comparison->bound);

        if (!is_charted(comparison, &comparison->policies[i]))
            continue;
        fputs("<figure>", stream);
        write_policy_name(stream, "h3", comparison, &comparison->policies[i]);
        plot_open(&plot, "Final load of each machine");
        draw_bars(&plot, sampling, comparison->policies[i].charts->loads, "load");
        if (!arrivals)
            plot_line(&plot, "bound", plot.left, bound_y, plot.right, bound_y);
        plot_close(&plot);
        fputs("</figure>\n", stream);
    }
    fputs("</div>\n", stream);
}

static void draw_size_band(const struct plot *plot, const struct sampling *sampling,
                           const struct size_band *band, size_t bar)
{
    double left = bar_x(plot, sampling, bar), right = bar_x(plot, sampling, bar + 1);
    double middle = plot_y(plot, band->median);

    right -= (right - left) * 0.14;
    plot_begin_box(plot, left, plot_y(plot, band->high), right, plot_y(plot, band->low),
                   speed_colour(sampling, bar_speed(sampling, bar)).code);
    fputs("median size, ", plot->stream);
    describe_bar(plot->stream, sampling, bar, band->median);
    plot_end_box(plot);
    plot_line(plot, "median", left, middle, right, middle);
}

static void write_sizes(FILE *stream, const struct comparison *comparison,
                        const struct policy *policy)
{
    const struct sampling *sampling = comparison->sampling;
    struct plot plot = large_plot(stream, time_log_axis(sampling->smallest, sampling->largest, 14,
                                                        sampling->workload->summary->unit));

    fputs("<figure>", stream);
    write_policy_name(stream, "h3", comparison, policy);
    plot_open(&plot, "The sizes of the jobs that each machine ran");
    plot_y_axis(&plot, "job size");
    for (size_t bar = 0; bar < sampling->bars; bar++)
        if (policy->charts->sizes[bar].median > 0)
            draw_size_band(&plot, sampling, &policy->charts->sizes[bar], bar);
    draw_machine_axis(&plot, sampling);
    plot_close(&plot);
    fputs("</figure>\n", stream);
}

void write_lanes(FILE *stream, const struct comparison *comparison)
{
    const struct policy *express = comparison_find(comparison, "express");

    if (!express)
        return;
    fputs("<h2>The express lanes</h2>\n<p>Express posts a rate, a charge on running time, which "
          "keeps long jobs out of the lanes of short ones. Each bar spans the middle half of the "
          "sizes that went to a machine, or to a few neighbours, and the line is their "
          "median.</p>\n<div class='pair'>\n",
          stream);
    write_sizes(stream, comparison, express);
    write_sizes(stream, comparison, comparison_baseline(comparison));
    fputs("</div>\n", stream);
}

static void write_scheme_prices(FILE *stream, const struct sampling *sampling,
                                const struct chart_data *charts)
{
    double highest = 0;

    for (size_t moment = 0; moment < sampling->moments; moment++)
        highest = fmax(highest, tallest(sampling, charts->moments[moment].prices));
    if (highest == 0) {
        fputs("<p>Every open machine has the same price.</p>\n", stream);
        return;
    }

    struct plot plot = panel(stream, sampling, highest);
    fputs("<div class='panels'>\n", stream);
    for (size_t moment = 0; moment < sampling->moments; moment++) {
        fprintf(stream, "<figure><small>before job %s</small>",
                whole_figure(sampling->moment_jobs[moment] + 1).text);
        plot_open(&plot, "Price of each machine");
        draw_bars(&plot, sampling, charts->moments[moment].prices, "price");
        plot_close(&plot);
        fputs("</figure>\n", stream);
    }
    fputs("</div>\n", stream);
}

void write_prices(FILE *stream, const struct comparison *comparison)
{
    fputs("<h2>The prices</h2>\n<p>A job takes the machine with the least load + time + price. On "
          "unrelated machines it has no one size, so there is no menu of sizes; these are the "
          "prices themselves, above the lowest. ",
          stream);
    explain_grouping(stream, comparison->sampling);
    fputs("</p>\n", stream);
    for (size_t i = 0; i < comparison->count && !comparison->policies[i].yardstick; i++) {
        write_policy_name(stream, "h3", comparison, &comparison->policies[i]);
        write_scheme_prices(stream, comparison->sampling, comparison->policies[i].charts);
    }
}
