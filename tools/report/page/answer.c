/* SPDX-License-Identifier: MIT */
/* The words of the page: the result at the top, its conditions below the first chart, and the
 * advice at the end. */
#include "common/arguments.h"
#include "common/escape.h"
#include "report/page/plot.h"
#include "report/page/sections.h"
#include "report/report.h"
#include "simulate/lower_bound.h"

/* From this share on, what is left out of a log is a warning. */
static const double large_share = 0.1;

static void write_source(FILE *stream, const struct sampling *sampling)
{
    const struct workload *workload = sampling->workload;
    const struct input_summary *summary = workload->summary;
    bool identical = workload->model == PP_MODEL_RELATED && has_one_speed(sampling);

    fprintf(stream, "<p class='source'>%s job%s from ", whole_figure(summary->jobs).text,
            plural(summary->jobs));
    write_without_folders(stream, workload, workload->summary->file);
    fprintf(stream, " on %s %s machine%s, %s</p>\n", whole_figure(workload->machines).text,
            model_name(identical ? PP_MODEL_IDENTICAL : workload->model),
            plural(workload->machines),
            is_stream(workload) ? "at their arrival times" : "all at once");
}

static void write_distance(FILE *stream, const struct comparison *comparison)
{
    double ratio = ratio_of_times(featured_scheme(comparison)->outcome.makespan, comparison->bound);

    if (ratio <= 1 + 1e-9)
        fputs("The last job ends <b>as early as is possible</b>. ", stream);
    else
        fprintf(stream, "The last job ends <b>within %s%%</b> of the best possible. ",
                figure(ceil(100 * (ratio - 1)), 3).text);
}

/* The headline's scheme may need a host that holds its queues. This gives the other kind's best. */
static void write_other_host(const struct prose *prose, const struct comparison *comparison)
{
    const struct policy *best = recommend(comparison, false, aim_at(comparison, 0), 0);

    if (!featured_scheme(comparison)->holds_queues || !advises_on_host(comparison, false))
        return;
    fprintf(prose->stream, "<p>To use %s, the host must <b>hold its queues</b>. ",
            featured_scheme(comparison)->name);
    if (best == comparison_baseline(comparison)) {
        fputs("One that cannot gains nothing worth having from prices here.", prose->stream);
    } else {
        fprintf(prose->stream, "One that cannot does best with %s. ", best->name);
        write_against_baseline(prose, comparison, best);
    }
    fputs("</p>\n", prose->stream);
}

/* With the headline this makes at most three sentences. */
static void write_context(const struct prose *prose, const struct comparison *comparison)
{
    const struct policy *featured = featured_scheme(comparison);

    fputs(level_of_loss(comparison, featured, aim_at(comparison, 0)) ? "<p class='warning'>"
                                                                     : "<p>",
          prose->stream);
    write_size_conditions(prose, comparison);
    fputc(' ', prose->stream);
    if (comparison->error_draws == 0)
        write_against_peer(prose, comparison);
    fputs("</p>\n", prose->stream);
}

static void write_warnings(FILE *stream, const struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const struct outcome *baseline = &comparison_baseline(comparison)->outcome;

    if (one_spell_dominates(workload, baseline)) {
        fprintf(stream, "<p class='warning'>The load is uneven. With %s, ",
                baseline_name(comparison, comparison_baseline(comparison)));
        write_spell(stream, workload, baseline);
        fputs(". The figures mostly describe that spell.</p>\n", stream);
    }
    for (const char *warning = NULL; (warning = workload_next_warning(workload, warning));) {
        fputs("<p class='warning'>", stream);
        write_without_folders(stream, workload, warning);
        fputs("</p>\n", stream);
    }
}

static void write_utilisation(FILE *stream, const struct workload *workload)
{
    const char *warning = utilisation_warning(workload);

    if (!is_stream(workload) || !isfinite(workload->utilisation))
        return;
    fprintf(stream, "<p%s>The jobs keep the fleet <b>%s%% busy</b>",
            warning ? " class='warning'" : "", figure(100 * workload->utilisation, 2).text);
    if (workload->request->load > 0)
        fprintf(stream, ", with all speeds multiplied by %s",
                figure(workload->speed_scale, 3).text);
    fputc('.', stream);
    if (warning)
        fprintf(stream, " It is %s, so these figures say little of a fleet that suits the work.%s",
                warning,
                workload->request->input.matrix ? ""
                                                : " <code>--load 0.8</code> scales it to 80%.");
    fputs("</p>\n", stream);
}

static void write_left_out(FILE *stream, const struct input_summary *summary)
{
    if (summary->share_left_out > 0)
        fprintf(stream,
                "<p class='%s'><b>%s%% of the processor time is left out</b>, since a parallel job "
                "counts for its run time alone. <code>--times-processors</code> or "
                "<code>--wide</code> counts it all.</p>\n",
                summary->share_left_out >= large_share ? "warning" : "source",
                figure(100 * summary->share_left_out, 3).text);
}

static void write_caveats(FILE *stream, const struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const struct input_summary *summary = workload->summary;
    const struct input_options *input = &workload->request->input;

    fputs("<p class='source'>", stream);
    if (has_columns(summary)) {
        fputs("Columns used: ", stream);
        write_columns(stream, workload, write_html_text);
        fputs(". ", stream);
    }
    if (workload->slots)
        fprintf(stream, "A machine has up to %s slot%s.", whole_figure(workload->most_slots).text,
                plural(workload->most_slots));
    else
        fputs("Each machine runs one job at a time.", stream);
    if (workload->request->moves)
        fputs(" Under every scheme, a free machine takes over a job that waits elsewhere.", stream);
    if (!input->matrix)
        fputs(" Times are job size ÷ machine speed.", stream);
    if (summary->parallel_jobs > 0)
        fprintf(stream, " A parallel job (%s here) is one job of its run time%s.",
                whole_figure(summary->parallel_jobs).text,
                input->widths             ? ", and holds a slot for each processor"
                : input->times_processors ? " × processors"
                                          : "");
    if (workload->jobs_without_estimate > 0)
        fprintf(stream, " A job with no request (%s here) chooses by its real size.",
                whole_figure(workload->jobs_without_estimate).text);
    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++)
        if (summary->skipped_for[reason] > 0)
            fprintf(stream, " Skipped %s row%s: %s.",
                    whole_figure(summary->skipped_for[reason]).text,
                    plural(summary->skipped_for[reason]), input_skip_phrase(reason));
    fputs("</p>\n", stream);
}

void write_answer(FILE *stream, const struct comparison *comparison)
{
    const struct prose prose = {stream, "<b>", "</b>"};

    write_source(stream, comparison->sampling);
    fputs("<h1>", stream);
    write_headline(&prose, comparison);
    fputs("</h1>\n", stream);
    write_context(&prose, comparison);
}

void write_conditions(FILE *stream, const struct comparison *comparison)
{
    const struct prose prose = {stream, "<b>", "</b>"};

    write_warnings(stream, comparison);
    write_left_out(stream, comparison->workload->summary);
    write_utilisation(stream, comparison->workload);
    fputs("<p>", stream);
    if (!is_stream(comparison->workload))
        write_distance(stream, comparison);
    write_against_yardsticks(&prose, comparison);
    fputc(' ', stream);
    if (comparison->error_draws > 0)
        write_against_peer(&prose, comparison);
    write_knowledge(stream, comparison);
    fputs("</p>\n", stream);
    write_other_host(&prose, comparison);
    write_caveats(stream, comparison);
}

static void write_advice(FILE *stream, const struct comparison *comparison, bool holds_queues)
{
    const struct prose prose = {stream, "<b>", "</b>"};

    if (!advises_on_host(comparison, holds_queues))
        return;
    fprintf(stream, "<h3 class='host'>%s</h3>\n<ul class='advice'>\n",
            host_description(holds_queues));
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++) {
        fputs("<li>", stream);
        write_recommendation(&prose, comparison, holds_queues, aim_at(comparison, i));
        fputs("</li>\n", stream);
    }
    fputs("</ul>\n", stream);
}

void write_recommendations(FILE *stream, const struct comparison *comparison)
{
    const char *warning = utilisation_warning(comparison->workload);

    fprintf(stream,
            "<h2>Which scheme to use</h2>\n<p>For these jobs on this fleet%s%s. The host is the "
            "program that calls the library. ",
            warning ? ", which is " : "", warning ? warning : "");
    write_basis(stream, comparison);
    fputs("</p>\n", stream);
    write_advice(stream, comparison, true);
    write_advice(stream, comparison, false);
}
