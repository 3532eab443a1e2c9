/* SPDX-License-Identifier: MIT */
/* Who gains and who pays: tables of flow time by size of job and by tenant. */
#include "common/escape.h"
#include "report/duration.h"
#include "report/page/sections.h"
#include "simulate/lower_bound.h"

enum {
    MAX_COLUMNS = 3,
    MAX_NAME_LENGTH = 40
};

/* The policies that are shown. The baseline comes first. */
struct columns {
    const struct policy *policies[MAX_COLUMNS];
    size_t count;
};

static void add_column(struct columns *columns, const struct policy *policy)
{
    if (policy && policy != columns->policies[0])
        columns->policies[columns->count++] = policy;
}

static void write_label(FILE *stream, const struct sampling *sampling, enum grouping grouping,
                        size_t index)
{
    const struct group *group = &sampling->groups.of[grouping][index];
    const struct input_summary *summary = sampling->workload->summary;

    if (grouping == BY_JOB_SIZE) {
        fputs(duration(group->smallest, summary->unit).text, stream);
        if (group->largest > group->smallest)
            fprintf(stream, " to %s", duration(group->largest, summary->unit).text);
    } else if (group->tenant == 0) {
        size_t others = summary->tenants - index;

        fprintf(stream, "<i>%s other%s</i>", whole_figure(others).text, plural(others));
    } else if (*summary->tenant_names[group->tenant - 1]) {
        write_shortened(stream, summary->tenant_names[group->tenant - 1], MAX_NAME_LENGTH);
    } else {
        fputs("<i>no name</i>", stream);
    }
}

static void write_cell(FILE *stream, double flow, double base, const char *unit)
{
    double share = ratio_of_times(flow, base);

    fprintf(stream, "<td%s>%s</td>",
            share > 1.1   ? " class='loss'"
            : share < 0.9 ? " class='gain'"
                          : "",
            duration(flow, unit).text);
}

static void write_table(FILE *stream, const struct sampling *sampling,
                        const struct columns *columns, enum grouping grouping)
{
    const char *unit = sampling->workload->summary->unit;

    fprintf(
        stream,
        "<div class='groups'><table>\n<thead><tr><th rowspan='2'>%s</th><th rowspan='2'>jobs</th>",
        grouping == BY_JOB_SIZE ? "real size" : "tenant, by work");
    for (size_t i = 0; i < columns->count; i++)
        fprintf(stream, "<th colspan='2'><b>%s</b></th>", columns->policies[i]->name);
    fputs("</tr>\n<tr>", stream);
    for (size_t i = 0; i < columns->count; i++)
        fputs("<td>mean</td><td>99th</td>", stream);
    fputs("</tr></thead>\n<tbody>\n", stream);
    for (size_t group = 0; group < MAX_GROUPS; group++) {
        struct group_flow base = columns->policies[0]->charts->group_flows[grouping][group];
        size_t jobs = sampling->groups.of[grouping][group].jobs;

        if (jobs == 0)
            continue;
        fputs("<tr><th>", stream);
        write_label(stream, sampling, grouping, group);
        fprintf(stream, "</th><td>%s</td>", whole_figure(jobs).text);
        for (size_t i = 0; i < columns->count; i++) {
            struct group_flow flow = columns->policies[i]->charts->group_flows[grouping][group];

            write_cell(stream, flow.mean, base.mean, unit);
            write_cell(stream, flow.p99, base.p99, unit);
        }
        fputs("</tr>\n", stream);
    }
    fputs("</tbody>\n</table></div>\n", stream);
}

void write_groups(FILE *stream, const struct comparison *comparison)
{
    struct columns columns = {{comparison_baseline(comparison)}, 1};

    add_column(&columns, featured_scheme(comparison));
    add_column(&columns, closest_peer(comparison));
    fprintf(stream,
            "<h2>Who gains and who pays</h2>\n<p>Flow times. Beside %s, those over 10%% shorter "
            "are <span class='gain'>blue</span>, and those over 10%% longer are <span "
            "class='loss'>bold orange</span>.%s</p>\n",
            columns.policies[0]->name,
            comparison->workload->request->input.tenants
                ? ""
                : " <code>--tenants</code> adds a table of users.");
    write_table(stream, comparison->sampling, &columns, BY_JOB_SIZE);
    if (comparison->workload->request->input.tenants)
        write_table(stream, comparison->sampling, &columns, BY_TENANT);
}
