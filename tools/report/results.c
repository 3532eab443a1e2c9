/* SPDX-License-Identifier: MIT */
/* Prints a row for each policy, and then the verdict. */
#include "report/report.h"

#include "common/figure.h"
#include "common/json_output.h"
#include "common/message.h"
#include "report/verdict.h"
#include "simulate/lower_bound.h"

#include <stdlib.h>
#include <string.h>

enum {
    LINE_WIDTH = 80
};

static void wrap_lines(char *text)
{
    char *line = text, *space = text;

    for (; *text; text++) {
        if (*text == '\n')
            line = text + 1;
        else if (*text == ' ')
            space = text;
        if (text - line >= LINE_WIDTH && space > line) {
            *space = '\n';
            line = space + 1;
        }
    }
}

static void print_verdict(FILE *stream, const struct comparison *comparison)
{
    char *text = NULL;
    size_t size = 0;
    const struct prose prose = {require_memory(open_memstream(&text, &size)), "", ""};

    fputc('\n', prose.stream);
    write_headline(&prose, comparison);
    for (size_t i = 0; aim_at(comparison, i) != AIM_COUNT; i++) {
        fputs("\n\n", prose.stream);
        write_recommendation(&prose, comparison, aim_at(comparison, i));
    }
    fclose(prose.stream);
    wrap_lines(require_memory(text));
    fprintf(stream, "%s\n", text);
    free(text);
}

static void print_row(FILE *stream, const struct comparison *comparison,
                      const struct policy *policy)
{
    const struct outcome *outcome = &policy->outcome;
    const char *remark = policy_remark(comparison, policy);

    fprintf(stream, "%-17s %12s %7.3f", policy->name, figure(outcome->makespan, 6).text,
            ratio_to_bound(outcome->makespan, comparison->bound));
    if (comparison->workload->request->input.arrivals)
        fprintf(stream, " %12s %12s %12s %12s", figure(mean_flow(outcome), 5).text,
                figure(outcome->max_flow, 5).text, figure(outcome->median_flow, 5).text,
                figure(outcome->p99_flow, 5).text);
    fprintf(stream, "  %s", policy_rewards_lying(policy) ? "yes" : "no");
    if (*remark)
        fprintf(stream, "%s (%s)", policy_rewards_lying(policy) ? "" : " ", remark);
    fputc('\n', stream);
}

void print_comparison(FILE *stream, const struct comparison *comparison)
{
    const struct input_options *input = &comparison->workload->request->input;

    print_workload(stream, comparison->workload);
    print_label(stream, "lower bound");
    fprintf(stream, "%s (no schedule ends sooner)\n\n", figure(comparison->bound, 7).text);
    fprintf(stream, "%-17s %12s %7s", "scheme", "makespan", "ratio");
    if (input->arrivals)
        fprintf(stream, " %12s %12s %12s %12s", "mean flow", "longest flow", "median flow",
                "99% flow");
    fputs("  can a job gain by lying?\n", stream);
    for (size_t i = 0; i < comparison->count; i++)
        print_row(stream, comparison, &comparison->policies[i]);
    if (input->estimates)
        fputs("\nYardsticks that read sizes see requested times, and no job's real end.\n", stream);
    print_verdict(stream, comparison);
}

json_t *comparison_to_json(const struct comparison *comparison)
{
    json_t *result = require_memory(json_object()), *rows = require_memory(json_array());

    for (size_t i = 0; i < comparison->count; i++) {
        const struct policy *policy = &comparison->policies[i];
        json_t *row = require_memory(json_object());

        put_text(row, "scheme", policy->name);
        put_outcome(row, comparison->workload, &policy->outcome, comparison->bound);
        put_value(row, "sees_job_first", json_boolean(policy->yardstick));
        append_value(rows, row);
    }
    put_workload(result, comparison->workload);
    put_number(result, "lower_bound", comparison->bound);
    put_value(result, "results", rows);
    return result;
}
