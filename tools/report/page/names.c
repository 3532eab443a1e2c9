/* SPDX-License-Identifier: MIT */
/* Names of policies, files and machines, written as text. */
#include "report/page/sections.h"

#include "common/escape.h"
#include "common/message.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>

bool is_charted(const struct comparison *comparison, const struct policy *policy)
{
    if (policy == featured_scheme(comparison))
        return true;
    if (policy->is_variant)
        return false;
    if (!is_stream(comparison->workload))
        return true;
    if (policy->yardstick)
        return policy->yardstick->knowledge != SEES_THE_JOB;
    return policy == comparison->policies || policy == comparison_baseline(comparison) ||
           scheme_posts_rates(policy->scheme);
}

void write_policy_name(FILE *stream, const char *element, const struct comparison *comparison,
                       const struct policy *policy)
{
    fprintf(stream, "<%s>%s <small>%s</small></%s>\n", element, policy->name,
            policy_remark(comparison, policy), element);
}

/* Skips the folders of `path`, which may be NULL, if the text starts with that path. */
static const char *skip_folders(const char *text, const char *path)
{
    const char *slash = path ? strrchr(path, '/') : NULL;

    return slash && strncmp(text, path, strlen(path)) == 0 ? text + (slash + 1 - path) : text;
}

void write_without_folders(FILE *stream, const struct workload *workload, const char *text)
{
    text = skip_folders(text, workload->summary->file);
    write_html_text(stream, skip_folders(text, workload->request->fleet));
}

void write_shortened(FILE *stream, const char *name, size_t max_length)
{
    size_t end = 0;

    for (size_t characters = 0; name[end] && characters < max_length; characters++) {
        size_t length = utf8_length(name + end);

        end += length ? length : 1;
    }

    char *shortened = require_memory(strndup(name, end));
    write_html_text(stream, shortened);
    free(shortened);
    if (name[end])
        fputs("…", stream);
}

void write_machine_name(FILE *stream, const struct sampling *sampling, size_t machine,
                        size_t max_length)
{
    char room[INPUT_NAME_SIZE];
    const char *name = input_fleet_name(sampling->workload->fleet, machine, room);

    if (name[strspn(name, "0123456789")] == '\0')
        fputc('#', stream);
    write_shortened(stream, name, max_length);
}
