/* SPDX-License-Identifier: MIT */
/* The words of the page: the result and its conditions at the top, and the advice at the end. */
#include "common/arguments.h"
#include "report/page/plot.h"
#include "report/page/sections.h"
#include "report/report.h"
#include "report/verdict.h"
#include "simulate/lower_bound.h"

/* From this share on, what is left out of a log stands beside the headline. */
static const double large_share = 0.1;

static void write_source(FILE *stream, const struct sampling *sampling)
{
    const struct workload *workload = sampling->workload;
    const struct input_summary *summary = workload->summary;
    bool identical = workload->model == PP_MODEL_RELATED && has_one_speed(sampling);

    fprintf(stream, "<p class='source'>%s job%s from ", whole_figure(summary->jobs).text,
            plural(summary->jobs));
    write_file_name(stream, workload);
    fprintf(stream, " on %s %s machine%s, %s</p>\n", whole_figure(workload->machines).text,
            model_name(identical ? PP_MODEL_IDENTICAL : workload->model),
            plural(workload->machines),
            workload->request->input.arrivals ? "at their arrival times" : "all at once");
}

static void write_distance(FILE *stream, const struct comparison *comparison)
{
    double ratio = ratio_to_bound(featured_scheme(comparison)->outcome.makespan, comparison->bound);

    if (ratio <= 1 + 1e-9)
        fputs("The last job ends <b>as early as is possible</b>.", stream);
    else
        fprintf(stream, "The last job ends <b>within %s%%</b> of the best possible.",
                figure(ceil(100 * (ratio - 1)), 3).text);
}

static void write_context(const struct prose *prose, const struct comparison *comparison)
{
    const struct policy *usual = comparison->policies;

    fputs("<p>", prose->stream);
    if (comparison->workload->request->input.arrivals)
        write_against_balancers(prose, comparison);
    else
        write_distance(prose->stream, comparison);
    if (usual != featured_scheme(comparison) && usual != comparison_greedy(comparison)) {
        fputc(' ', prose->stream);
        write_against_greedy(prose, comparison, usual);
    }
    fputs("</p>\n", prose->stream);
}

static void write_utilisation(FILE *stream, const struct workload *workload)
{
    const char *fault = utilisation_warning(workload);

    if (!workload->request->input.arrivals || !isfinite(workload->utilisation))
        return;
    fprintf(stream, "<p%s>The jobs keep the fleet <b>%s%% busy</b>",
            fault ? " class='warning'" : "", figure(100 * workload->utilisation, 2).text);
    if (workload->request->load > 0)
        fprintf(stream, ", with all speeds multiplied by %s",
                figure(workload->speed_scale, 3).text);
    fputc('.', stream);
    if (fault)
        fprintf(stream, " It is %s, so these figures say little of a fleet that suits the work.%s",
                fault,
                workload->request->input.matrix ? ""
                                                : " <code>--load 0.8</code> scales it to 80%.");
    fputs("</p>\n", stream);
}

static void write_left_out(FILE *stream, const struct input_summary *summary)
{
    if (summary->share_left_out > 0)
        fprintf(
            stream,
            "<p class='%s'><b>%s%% of the processor time is left out</b>, since a parallel job "
            "counts for its run time alone. <code>--times-processors</code> counts it all.</p>\n",
            summary->share_left_out >= large_share ? "warning" : "source",
            figure(100 * summary->share_left_out, 3).text);
}

static void write_caveats(FILE *stream, const struct workload *workload)
{
    const struct input_summary *summary = workload->summary;
    const struct input_options *input = &workload->request->input;

    fputs("<p class='source'>Each machine runs one job at a time.", stream);
    if (!input->matrix)
        fputs(" Times are job size ÷ machine speed.", stream);
    if (summary->parallel_jobs > 0)
        fprintf(stream, " A parallel job (%s here) is one job of its run time%s.",
                whole_figure(summary->parallel_jobs).text,
                input->times_processors ? " × processors" : "");
    if (input->estimates)
        fputs(" Jobs choose by their requested time; yardsticks that read sizes are not told when "
              "jobs really end.",
              stream);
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
    write_utilisation(stream, comparison->workload);
    write_left_out(stream, comparison->workload->summary);
    write_caveats(stream, comparison->workload);
}

void write_recommendations(FILE *stream, const struct comparison *comparison)
{
    const struct prose prose = {stream, "<b>", "</b>"};
    const char *fault = utilisation_warning(comparison->workload);

    fprintf(stream,
            "<h2>Which scheme to use</h2>\n<p>For these jobs on this fleet%s%s:</p>\n<ul "
            "class='advice'>\n",
            fault ? ", which is " : "", fault ? fault : "");
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++) {
        fputs("<li>", stream);
        write_recommendation(&prose, comparison, aim_at(comparison, i));
        fputs("</li>\n", stream);
    }
    fputs("</ul>\n", stream);
}
