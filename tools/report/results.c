/* SPDX-License-Identifier: MIT */
/* Prints a comparison: a row for each scheme and yardstick, and then the recommendations. */
#include "common/figure.h"
#include "common/json_output.h"
#include "common/message.h"
#include "report/report.h"
#include "simulate/lower_bound.h"

#include <stdlib.h>

enum {
    LINE_WIDTH = 80
};

/* Text that is collected in memory, so that it can be wrapped. It must not move while open. */
struct paragraph {
    struct prose prose;
    char *text;
    size_t size;
};

static const struct prose *open_paragraph(struct paragraph *paragraph)
{
    paragraph->prose =
        (struct prose){require_memory(open_memstream(&paragraph->text, &paragraph->size)), "", ""};
    return &paragraph->prose;
}

/* Closes the paragraph and, unless it is empty, prints it wrapped after a blank line. */
static void print_paragraph(FILE *stream, struct paragraph *paragraph, int indent)
{
    fclose(paragraph->prose.stream);

    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): fclose() has just set `text` to a new block. */
    const char *line = require_memory(paragraph->text);
    if (*line)
        fputc('\n', stream);
    while (*line) {
        int length = 0;

        for (int i = 1; line[i - 1] && (i <= LINE_WIDTH - indent || length == 0); i++)
            if (line[i] == ' ' || line[i] == '\0')
                length = i;
        fprintf(stream, "%*s%.*s\n", indent, "", length, line);
        line += length + (line[length] == ' ');
    }
    free(paragraph->text);
}

static void print_row(FILE *stream, const struct comparison *comparison,
                      const struct policy *policy)
{
    const struct outcome *outcome = &policy->outcome;
    const char *remark = policy_remark(comparison, policy);

    fprintf(stream, "%-17s %12s %7.3f", policy->name, figure(outcome->makespan, 6).text,
            ratio_of_times(outcome->makespan, comparison->bound));
    if (is_stream(comparison->workload))
        fprintf(stream, " %12s %12s %12s %12s", figure(outcome_measure(outcome, AIM_MEAN), 5).text,
                figure(outcome->max_flow, 5).text, figure(outcome->median_flow, 5).text,
                figure(outcome->p99_flow, 5).text);
    fprintf(stream, "  %s", lying_answer(comparison, policy));
    if (*remark)
        fprintf(stream, " (%s)", remark);
    fputc('\n', stream);
}

static void print_table(FILE *stream, const struct comparison *comparison)
{
    struct paragraph notes;

    fprintf(stream, "%-17s %12s %7s", "scheme", "makespan", "ratio");
    if (is_stream(comparison->workload))
        fprintf(stream, " %12s %12s %12s %12s", "mean flow", "longest flow", "median flow",
                "99% flow");
    fputs("  can a job gain by lying?\n", stream);
    for (size_t i = 0; i < comparison->count; i++)
        print_row(stream, comparison, &comparison->policies[i]);
    fputs(billing_note, open_paragraph(&notes)->stream);
    write_knowledge(notes.prose.stream, comparison);
    print_paragraph(stream, &notes, 0);
}

static void print_recommendations(FILE *stream, const struct comparison *comparison,
                                  bool holds_queues)
{
    struct paragraph paragraph;

    if (!advises_on_host(comparison, holds_queues))
        return;
    fprintf(stream, "\n%s:\n", host_description(holds_queues));
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++) {
        write_recommendation(open_paragraph(&paragraph), comparison, holds_queues,
                             aim_at(comparison, i));
        print_paragraph(stream, &paragraph, 2);
    }
}

static void print_error_rows(FILE *stream, const struct comparison *comparison, enum aim aim)
{
    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];

        if (!has_error_row(comparison, policy, aim))
            continue;
        fprintf(stream, "%-13s %-17s", measure_name(comparison, aim), policy->name);
        for (size_t level = 0; level < ERROR_LEVELS; level++)
            fprintf(stream, " %8s",
                    share_figure(share_of_baseline(comparison, policy, aim, level)).text);
        fputc('\n', stream);
    }
}

static void print_error_table(FILE *stream, const struct comparison *comparison)
{
    struct paragraph introduction;

    write_error_introduction(open_paragraph(&introduction)->stream, comparison);
    print_paragraph(stream, &introduction, 0);
    fprintf(stream, "\n%-13s %-17s %8s", "measure", "scheme", "exact");
    for (size_t level = 1; level < ERROR_LEVELS; level++)
        fprintf(stream, " %3.0f%% off", 100 * error_at_level(level));
    fputc('\n', stream);
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++)
        print_error_rows(stream, comparison, aim_at(comparison, i));
}

void print_comparison(FILE *stream, const struct comparison *comparison)
{
    struct paragraph paragraph;

    print_workload(stream, comparison->workload, &comparison_baseline(comparison)->outcome);
    print_label(stream, "lower bound");
    fprintf(stream, "%s (no schedule ends sooner)\n\n", figure(comparison->bound, 7).text);
    print_table(stream, comparison);
    write_headline(open_paragraph(&paragraph), comparison);
    print_paragraph(stream, &paragraph, 0);
    write_size_conditions(open_paragraph(&paragraph), comparison);
    print_paragraph(stream, &paragraph, 0);
    write_against_yardsticks(open_paragraph(&paragraph), comparison);
    print_paragraph(stream, &paragraph, 0);
    write_against_peer(open_paragraph(&paragraph), comparison);
    print_paragraph(stream, &paragraph, 0);
    write_basis(open_paragraph(&paragraph)->stream, comparison);
    print_paragraph(stream, &paragraph, 0);
    print_recommendations(stream, comparison, true);
    print_recommendations(stream, comparison, false);
    if (comparison->error_draws > 0)
        print_error_table(stream, comparison);
}

static json_t *result_to_json(const struct comparison *comparison, const struct policy *policy)
{
    json_t *row = require_memory(json_object());

    put_text(row, "scheme", policy->scheme ? policy->scheme : policy->name);
    put_outcome(row, comparison->workload, &policy->outcome, comparison->bound);
    if (!is_stream(comparison->workload))
        put_number(row, "mean_end", policy->measures[0][AIM_MEAN]);
    put_value(row, "sees_job_first", json_boolean(policy->yardstick));
    put_value(row, "holds_queues", json_boolean(policy->holds_queues));
    if (policy->scheme && policy->holds_queues)
        put_count(row, "jobs_moved", policy->outcome.jobs_moved);
    return row;
}

static json_t *results_to_json(const struct comparison *comparison, bool variants)
{
    json_t *rows = require_memory(json_array());

    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->policies[i].is_variant == variants)
            append_value(rows, result_to_json(comparison, &comparison->policies[i]));
    return rows;
}

static json_t *error_trials_to_json(const struct comparison *comparison,
                                    const struct policy *policy, enum aim aim)
{
    json_t *trials = require_memory(json_array());

    for (size_t level = 1; level < policy->levels; level++) {
        json_t *trial = require_memory(json_object());

        put_number(trial, "size_error", error_at_level(level));
        put_number(trial, "share_of_greedy", share_of_baseline(comparison, policy, aim, level));
        append_value(trials, trial);
    }
    return trials;
}

static json_t *recommendation_to_json(const struct comparison *comparison, bool holds_queues,
                                      enum aim aim)
{
    static const char *const keys[] = {[AIM_MEAN] = "mean_flow",
                                       [AIM_P99] = "p99_flow",
                                       [AIM_LONGEST] = "max_flow",
                                       [AIM_MAKESPAN] = "makespan"};
    const struct policy *best = recommend(comparison, holds_queues, aim, 0);
    const struct policy *better = better_yardstick(comparison, best, holds_queues, aim);
    size_t loss = level_of_loss(comparison, best, aim);
    json_t *row = require_memory(json_object());

    put_text(row, "aim",
             aim == AIM_MEAN && !is_stream(comparison->workload) ? "mean_end" : keys[aim]);
    put_value(row, "host_holds_queues", json_boolean(holds_queues));
    put_text(row, "scheme", best->scheme ? best->scheme : best->name);
    put_value(row, "moves", json_boolean(best->holds_queues));
    put_number(row, "share_of_greedy", share_of_baseline(comparison, best, aim, 0));
    put_text(row, "beaten_by", better ? better->name : NULL);
    if (comparison->error_draws > 0) {
        put_value(row, "with_size_errors", error_trials_to_json(comparison, best, aim));
        put_number(row, "loses_at_size_error", loss ? error_at_level(loss) : NAN);
    }
    return row;
}

/* Variants are listed apart, since programs look a result up by the name of its scheme. */
json_t *comparison_to_json(const struct comparison *comparison)
{
    json_t *result = require_memory(json_object()), *advice = require_memory(json_array());

    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++) {
        append_value(advice, recommendation_to_json(comparison, true, aim_at(comparison, i)));
        if (advises_on_host(comparison, false))
            append_value(advice, recommendation_to_json(comparison, false, aim_at(comparison, i)));
    }
    put_workload(result, comparison->workload, &comparison_baseline(comparison)->outcome);
    put_number(result, "lower_bound", comparison->bound);
    put_text(result, "baseline", comparison_baseline(comparison)->name);
    put_value(result, "results", results_to_json(comparison, false));
    put_value(result, "results_with_moves", results_to_json(comparison, true));
    put_value(result, "recommendations", advice);
    return result;
}
