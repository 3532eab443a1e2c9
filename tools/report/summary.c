/* SPDX-License-Identifier: MIT */
/* Prints a workload and an outcome, as text and as JSON. */
#include "report/report.h"

#include "common/arguments.h"
#include "common/escape.h"
#include "common/figure.h"
#include "common/json_output.h"
#include "common/message.h"
#include "simulate/lower_bound.h"

void print_label(FILE *stream, const char *label)
{
    fprintf(stream, "%-14s", label);
}

static void print_count(FILE *stream, const char *label, uint64_t count, const char *remark)
{
    if (count == 0)
        return;
    print_label(stream, label);
    fprintf(stream, "%s (%s)\n", whole_figure(count).text, remark);
}

const char *utilisation_warning(const struct workload *workload)
{
    if (!workload->request->input.arrivals || !isfinite(workload->utilisation))
        return NULL;
    return workload->utilisation < 0.1 ? "nearly idle"
           : workload->utilisation > 1 ? "overloaded"
                                       : NULL;
}

static void print_utilisation(FILE *stream, const struct workload *workload)
{
    const char *fault = utilisation_warning(workload);

    if (!workload->request->input.arrivals || !isfinite(workload->utilisation))
        return;
    print_label(stream, "utilisation");
    fprintf(stream, "%s%% (", figure(100 * workload->utilisation, 2).text);
    if (workload->request->load > 0)
        fprintf(stream, "with all speeds multiplied by %s)\n",
                figure(workload->speed_scale, 4).text);
    else if (fault)
        fprintf(stream, "the fleet is %s%s)\n", fault,
                workload->request->input.matrix ? "" : "; try --load 0.8");
    else
        fputs("how busy the jobs keep the fleet)\n", stream);
}

void print_workload(FILE *stream, const struct workload *workload)
{
    const struct input_summary *summary = workload->summary;

    print_label(stream, "jobs");
    fprintf(stream, "%s from ", whole_figure(summary->jobs).text);
    write_terminal_text(stream, summary->file);
    fprintf(stream, " (%s)\n", input_format_name(summary->format));
    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++)
        print_count(stream, "skipped", summary->skipped_for[reason], input_skip_phrase(reason));
    print_count(stream, "parallel", summary->parallel_jobs,
                workload->request->input.times_processors
                    ? "each is one job of its run time x processors"
                    : "each is one job of its run time; see --times-processors");
    if (summary->share_left_out > 0) {
        print_label(stream, "left out");
        fprintf(stream, "%s%% of the processor time (--times-processors counts it)\n",
                figure(100 * summary->share_left_out, 3).text);
    }
    print_count(stream, "no estimate", workload->jobs_without_estimate,
                "each chose by its real size");
    print_count(stream, "machines", workload->machines, model_name(workload->model));
    print_utilisation(stream, workload);
    if (summary->unit) {
        print_label(stream, "unit of time");
        fprintf(stream, "%s\n", summary->unit);
    }
}

void put_workload(json_t *object, const struct workload *workload)
{
    const struct input_summary *summary = workload->summary;
    json_t *reasons = require_memory(json_object());

    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++)
        if (summary->skipped_for[reason] > 0)
            put_count(reasons, input_skip_key(reason), summary->skipped_for[reason]);
    put_text(object, "model", model_name(workload->model));
    put_count(object, "machines", workload->machines);
    put_count(object, "jobs", summary->jobs);
    put_count(object, "skipped", summary->skipped);
    put_value(object, "skipped_for", reasons);
    if (summary->share_left_out > 0)
        put_number(object, "processor_time_left_out", summary->share_left_out);
    if (workload->request->input.estimates)
        put_count(object, "jobs_without_estimate", workload->jobs_without_estimate);
    if (workload->request->input.arrivals)
        put_number(object, "utilisation", workload->utilisation);
    if (workload->request->load > 0)
        put_number(object, "speed_scale", workload->speed_scale);
}

void put_outcome(json_t *object, const struct workload *workload, const struct outcome *outcome,
                 double bound)
{
    put_number(object, "makespan", outcome->makespan);
    put_number(object, "ratio", ratio_to_bound(outcome->makespan, bound));
    if (workload->request->input.arrivals) {
        put_number(object, "mean_flow", mean_flow(outcome));
        put_number(object, "median_flow", outcome->median_flow);
        put_number(object, "p99_flow", outcome->p99_flow);
        put_number(object, "max_flow", outcome->max_flow);
    }
}
