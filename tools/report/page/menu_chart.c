/* SPDX-License-Identifier: MIT */
/* Price menus: a strip for each moment, cut into the size brackets that lead to each machine. */
#include "report/duration.h"
#include "report/page/plot.h"
#include "report/page/sections.h"

#include <stdlib.h>

enum {
    NAMED_STEPS = 10, /* a bracket this wide has room for a name */
    WIDE_STEPS = 44,  /* and this one for its terms, or on a narrow page for the name */
    MAX_NAME_LENGTH = 24
};

struct bracket {
    int first, end; /* steps of the menu */
    struct menu_step offer;
    double speed;
};

/* A bracket goes by speed and rate, not by machine, so that a random tie rule does not split it. */
static struct bracket bracket_from(const struct sampling *sampling, const struct menu_step *menu,
                                   int first)
{
    const double *speeds = sampling->workload->speeds;
    struct bracket bracket = {first, first + 1, menu[first], speeds[menu[first].machine]};

    while (bracket.end < MENU_STEPS && speeds[menu[bracket.end].machine] == bracket.speed &&
           menu[bracket.end].rate == bracket.offer.rate)
        bracket.end++;
    return bracket;
}

static void write_terms(FILE *stream, const struct sampling *sampling,
                        const struct menu_step *offer)
{
    fprintf(stream, ", price %s", duration(offer->price, sampling->workload->summary->unit).text);
    if (offer->rate > 0)
        fprintf(stream, ", rate %s", figure(offer->rate, 2).text);
}

static struct figure rough_size(const struct sampling *sampling, int step)
{
    char rounded[32];

    snprintf(rounded, sizeof rounded, "%.2g", sampling_size_at(sampling, step));
    return duration(strtod(rounded, NULL), sampling->workload->summary->unit);
}

static void write_bracket(FILE *stream, const struct sampling *sampling,
                          const struct bracket *bracket)
{
    struct colour colour = speed_colour(sampling, bracket->speed);
    int steps = bracket->end - bracket->first;

    fprintf(
        stream,
        "<span class='%s %s' style='width:%.1f%%;background:%s' title='sizes of about %s to %s: ",
        colour.dark ? "on-dark" : "on-light", steps < WIDE_STEPS ? "slim" : "wide",
        100.0 * steps / MENU_STEPS, colour.code, rough_size(sampling, bracket->first).text,
        rough_size(sampling, bracket->end).text);
    write_machine_name(stream, sampling, bracket->offer.machine, MAX_NAME_LENGTH);
    fprintf(stream, ", speed %s", figure(bracket->speed, 4).text);
    write_terms(stream, sampling, &bracket->offer);
    fputs("'>", stream);
    if (steps >= NAMED_STEPS)
        write_machine_name(stream, sampling, bracket->offer.machine, MAX_NAME_LENGTH);
    if (steps >= WIDE_STEPS)
        write_terms(stream, sampling, &bracket->offer);
    fputs("</span>", stream);
}

static void write_strip(FILE *stream, const struct sampling *sampling,
                        const struct chart_data *charts, size_t moment)
{
    fprintf(stream, "<small>job %s</small><div class='strip'>",
            whole_figure(sampling->moment_jobs[moment] + 1).text);
    for (int step = 0; step < MENU_STEPS;) {
        struct bracket bracket = bracket_from(sampling, charts->moments[moment].menu, step);

        write_bracket(stream, sampling, &bracket);
        step = bracket.end;
    }
    fputs("</div>\n", stream);
}

static void write_introduction(FILE *stream, const struct sampling *sampling)
{
    fputs("<h2>The price menu</h2>\n<p>Prices are posted before a job is known, and the job takes "
          "the machine with the least load + time + price + rate × time. Each strip shows where a "
          "job of any size "
          "would have gone",
          stream);
    if (is_stream(sampling->workload))
        fputs(" at a busy moment", stream);
    if (sampling->workload->model == PP_MODEL_RESTRICTED)
        fputs(", if it allowed every machine", stream);
    fputs(has_one_speed(sampling)
              ? ". On machines of one speed, only rates can send sizes different ways.</p>\n"
              : ". Point at a bracket for its details.</p>\n",
          stream);
    write_speed_key(stream, sampling);
}

/* On machines of one speed, a menu without rates has one bracket. */
static bool has_menu(const struct comparison *comparison, const struct policy *policy)
{
    if (has_one_speed(comparison->sampling))
        return policy->scheme && scheme_posts_rates(policy->scheme);
    return !policy->yardstick && is_charted(comparison, policy);
}

void write_menus(FILE *stream, const struct comparison *comparison)
{
    const struct sampling *sampling = comparison->sampling;
    struct axis axis =
        time_log_axis(sampling->smallest, sampling->largest, 12, sampling->workload->summary->unit);

    write_introduction(stream, sampling);
    for (size_t i = 0; i < comparison->count; i++) {
        if (!has_menu(comparison, &comparison->policies[i]))
            continue;
        fputs("<figure>", stream);
        write_policy_name(stream, "h3", comparison, &comparison->policies[i]);
        fputs("<div class='menu'>\n", stream);
        for (size_t moment = 0; moment < sampling->moments; moment++)
            write_strip(stream, sampling, comparison->policies[i].charts, moment);
        write_ticks(stream, &axis, "job size (logarithmic)");
        fputs("</div></figure>\n", stream);
    }
}
