/* SPDX-License-Identifier: MIT */
/* Prints a workload and an outcome, as text and as JSON. */
#include "report/report.h"

#include "common/arguments.h"
#include "common/escape.h"
#include "common/figure.h"
#include "common/json_output.h"
#include "common/message.h"
#include "report/duration.h"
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
    if (!is_stream(workload) || !isfinite(workload->utilisation))
        return NULL;
    return workload->utilisation < 0.1 ? "nearly idle"
           : workload->utilisation > 1 ? "overloaded"
                                       : NULL;
}

static void print_utilisation(FILE *stream, const struct workload *workload)
{
    const char *warning = utilisation_warning(workload);

    if (!is_stream(workload) || !isfinite(workload->utilisation))
        return;
    print_label(stream, "utilisation");
    fprintf(stream, "%s%% (", figure(100 * workload->utilisation, 2).text);
    if (workload->request->load > 0)
        fprintf(stream, "with all speeds multiplied by %s)\n",
                figure(workload->speed_scale, 4).text);
    else if (warning)
        fprintf(stream, "the fleet is %s%s)\n", warning,
                workload->request->input.matrix ? "" : "; try --load 0.8");
    else
        fputs("how busy the jobs keep the fleet)\n", stream);
}

void write_spell(FILE *stream, const struct workload *workload, const struct outcome *outcome)
{
    const struct spell *spell = &outcome->worst_spell;
    const char *unit = workload->summary->unit;

    fprintf(stream, "%.0f%% of the waiting comes from one overloaded spell: %s jobs, from %s to %s",
            100 * spell->total_wait / outcome->total_wait, whole_figure(spell->jobs).text,
            duration(spell->start, unit).text, duration(spell->end, unit).text);
}

bool has_columns(const struct input_summary *summary)
{
    return summary->format != INPUT_LIST && summary->column_count > 0;
}

void write_columns(FILE *stream, const struct workload *workload,
                   void (*write_text)(FILE *stream, const char *text))
{
    const struct input_summary *summary = workload->summary;

    for (size_t i = 0; i < summary->column_count; i++) {
        fprintf(stream, "%s%s from '", i > 0 ? ", " : "", summary->columns[i].use);
        write_text(stream, summary->columns[i].name);
        fputc('\'', stream);
    }
}

static void print_sizes(FILE *stream, const struct workload *workload)
{
    print_label(stream, "sizes");
    if (workload->request->input.kinds)
        fputs(workload->request->input.estimates ? "learnt by kind, from each job's estimate"
                                                 : "learnt by kind; every job declares 1",
              stream);
    else if (sizes_are_exact(workload))
        fputs("taken as exact (see --size-error and --estimates)", stream);
    else
        fputs(workload->request->input.estimates ? "jobs choose by their estimate"
                                                 : "jobs choose by their size",
              stream);
    if (workload->size_error > 0)
        fprintf(stream, " x a lognormal factor of sigma %s", figure(workload->size_error, 3).text);
    fputc('\n', stream);
}

/* Gives 0 unless slots were asked for. */
static uint64_t total_slots(const struct workload *workload)
{
    uint64_t total = 0;

    for (size_t i = 0; workload->slots && i < workload->machines; i++)
        total += workload->slots[i];
    return total;
}

void print_workload(FILE *stream, const struct workload *workload, const struct outcome *outcome)
{
    const struct input_summary *summary = workload->summary;

    print_label(stream, "jobs");
    fprintf(stream, "%s from ", whole_figure(summary->jobs).text);
    write_terminal_text(stream, summary->file);
    fprintf(stream, " (%s)\n", input_format_name(summary->format));
    if (has_columns(summary)) {
        print_label(stream, "columns");
        write_columns(stream, workload, write_terminal_text);
        fputc('\n', stream);
    }
    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++)
        print_count(stream, "skipped", summary->skipped_for[reason], input_skip_phrase(reason));
    print_count(stream, "parallel", summary->parallel_jobs,
                workload->request->input.widths ? "each holds a slot for each processor"
                : workload->request->input.times_processors
                    ? "each is one job of its run time x processors"
                    : "each is one job of its run time; see --times-processors");
    if (summary->share_left_out > 0) {
        print_label(stream, "left out");
        fprintf(stream, "%s%% of the processor time (--times-processors counts it)\n",
                figure(100 * summary->share_left_out, 3).text);
    }
    print_sizes(stream, workload);
    print_count(stream, "no estimate", workload->jobs_without_estimate,
                "each chose by its real size");
    print_count(stream, "machines", workload->machines, model_name(workload->model));
    print_count(stream, "slots", total_slots(workload), "of all machines together");
    print_count(stream, "tenants", summary->tenants, "with equal shares");
    print_utilisation(stream, workload);
    if (one_spell_dominates(workload, outcome)) {
        print_label(stream, "uneven load");
        write_spell(stream, workload, outcome);
        fputc('\n', stream);
    }
    if (summary->unit) {
        print_label(stream, "unit of time");
        fprintf(stream, "%s\n", summary->unit);
    }
}

static void put_columns(json_t *object, const struct input_summary *summary)
{
    json_t *columns = require_memory(json_object());

    for (size_t i = 0; i < summary->column_count; i++)
        put_text(columns, summary->columns[i].use, summary->columns[i].name);
    put_value(object, "columns", columns);
}

static void put_warnings(json_t *object, const struct workload *workload)
{
    json_t *warnings = require_memory(json_array());

    for (const char *warning = NULL; (warning = workload_next_warning(workload, warning));)
        append_text(warnings, warning);
    put_value(object, "warnings", warnings);
}

static void put_spell(json_t *object, const struct outcome *outcome)
{
    json_t *spell = require_memory(json_object());

    put_number(spell, "start", outcome->worst_spell.start);
    put_number(spell, "end", outcome->worst_spell.end);
    put_count(spell, "jobs", outcome->worst_spell.jobs);
    put_number(spell, "share_of_waiting", outcome->worst_spell.total_wait / outcome->total_wait);
    put_value(object, "overloaded_spell", spell);
}

void put_workload(json_t *object, const struct workload *workload, const struct outcome *outcome)
{
    const struct input_summary *summary = workload->summary;
    json_t *reasons = require_memory(json_object());

    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++)
        if (summary->skipped_for[reason] > 0)
            put_count(reasons, input_skip_key(reason), summary->skipped_for[reason]);
    put_text(object, "model", model_name(workload->model));
    put_count(object, "machines", workload->machines);
    if (workload->slots)
        put_count(object, "total_slots", total_slots(workload));
    if (workload->request->input.tenants)
        put_count(object, "tenants", summary->tenants);
    put_count(object, "jobs", summary->jobs);
    put_count(object, "skipped", summary->skipped);
    put_value(object, "skipped_for", reasons);
    if (has_columns(summary))
        put_columns(object, summary);
    if (workload_next_warning(workload, NULL))
        put_warnings(object, workload);
    if (workload->request->size_error_given)
        put_number(object, "size_error", workload->size_error);
    if (summary->share_left_out > 0)
        put_number(object, "processor_time_left_out", summary->share_left_out);
    if (workload->request->input.estimates)
        put_count(object, "jobs_without_estimate", workload->jobs_without_estimate);
    if (is_stream(workload))
        put_number(object, "utilisation", workload->utilisation);
    if (workload->request->load > 0)
        put_number(object, "speed_scale", workload->speed_scale);
    if (one_spell_dominates(workload, outcome))
        put_spell(object, outcome);
}

void put_outcome(json_t *object, const struct workload *workload, const struct outcome *outcome,
                 double bound)
{
    put_number(object, "makespan", outcome->makespan);
    put_number(object, "ratio", ratio_of_times(outcome->makespan, bound));
    if (is_stream(workload)) {
        put_number(object, "mean_flow", outcome_measure(outcome, AIM_MEAN));
        put_number(object, "median_flow", outcome->median_flow);
        put_number(object, "p99_flow", outcome->p99_flow);
        put_number(object, "max_flow", outcome->max_flow);
    }
    if (workload->request->input.weight_column)
        put_number(object, "weighted_mean_flow", outcome->weighted_flow / outcome->total_weight);
}
