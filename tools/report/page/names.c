/* SPDX-License-Identifier: MIT */
/* Names of policies, files and machines, written as text. */
#include "report/page/sections.h"

#include "common/escape.h"
#include "common/utf8.h"
#include "report/verdict.h"

#include <string.h>

bool is_charted(const struct comparison *comparison, const struct policy *policy)
{
    return !comparison->workload->request->input.arrivals || policy == comparison->policies ||
           policy == comparison_greedy(comparison) || policy == featured_scheme(comparison) ||
           policy == comparison_find(comparison, "express") || policy_is_balancer(policy);
}

void write_policy_name(FILE *stream, const char *element, const struct comparison *comparison,
                       const struct policy *policy)
{
    fprintf(stream, "<%s>%s <small>%s</small></%s>\n", element, policy->name,
            policy_remark(comparison, policy), element);
}

void write_file_name(FILE *stream, const struct workload *workload)
{
    const char *path = workload->summary->file, *slash = strrchr(path, '/');

    write_html_text(stream, slash ? slash + 1 : path);
}

void write_machine_name(FILE *stream, const struct sampling *sampling, size_t machine, size_t most)
{
    char room[INPUT_NAME_SIZE], shortened[INPUT_NAME_SIZE] = "";
    const char *name = input_fleet_name(sampling->workload->fleet, machine, room);
    size_t end = 0;

    if (name[strspn(name, "0123456789")] == '\0')
        fputc('#', stream);
    for (size_t characters = 0; name[end] && characters < most; characters++) {
        size_t length = utf8_length(name + end);

        end += length ? length : 1;
    }
    memcpy(shortened, name, end);
    write_html_text(stream, shortened);
    if (name[end])
        fputs("…", stream);
}
