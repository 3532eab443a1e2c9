/* SPDX-License-Identifier: MIT */
/* Chooses a file's reader, and keeps the count of rows that is common to all formats. */
#include "input/readers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct input_jobs {
    struct input_options options;
    struct input_summary summary;
    const char *web_log; /* if the file is a web server's log, what to tell the user */
    uint64_t passed_over;
    double work;            /* the sum of the sizes delivered */
    double work_left_out;   /* and of their time on further processors */
    struct input_job blank; /* each row starts as this; a copy is faster than zeroing */
    struct numbering kinds, tenants;
    struct swf swf;
    struct nginx_log nginx;
    struct job_table table;
    struct diagnostics diagnostics;
    struct lines lines;
};

static const char *const format_names[] = {
    [INPUT_AUTO] = "auto", [INPUT_LIST] = "list",   [INPUT_CSV] = "csv",
    [INPUT_SWF] = "swf",   [INPUT_SACCT] = "sacct", [INPUT_NGINX] = "nginx",
};

static const struct {
    const char *key;
    const char *phrase;
} skip_reasons[INPUT_SKIP_REASONS] = {
    [INPUT_SKIP_NO_SIZE] = {"no_size", "no size or run time"},
    [INPUT_SKIP_NEVER_RAN] = {"zero_run_time", "a run time of 0"},
    [INPUT_SKIP_STEP] = {"job_step", "a step of another job"},
    [INPUT_SKIP_NO_ARRIVAL] = {"no_arrival", "no arrival time"},
    [INPUT_SKIP_NO_PROCESSORS] = {"no_processors", "no processor count"},
    [INPUT_SKIP_NO_MACHINE] = {"no_machine", "no machine that can run it"},
    [INPUT_SKIP_TOTAL] = {"total_row", "a total or average of the rows above"},
    [INPUT_SKIP_REPEAT] = {"repeated_job", "a duplicate of a job above"},
    [INPUT_SKIP_ENDS_BEFORE_START] = {"ends_before_start", "an end before its start"},
    [INPUT_SKIP_PART] = {"job_part", "a part of a job that is counted whole"},
    [INPUT_SKIP_NOT_SELECTED] = {"not_selected", "a value that --where leaves out"},
};

const char *input_format_name(enum input_format format)
{
    return format_names[format];
}

bool input_format_parse(const char *name, enum input_format *format)
{
    for (size_t i = 0; i < COUNT_OF(format_names); i++) {
        if (in_same_word(name, format_names[i])) {
            *format = (enum input_format)i;
            return true;
        }
    }
    return false;
}

const char *input_skip_key(enum input_skip reason)
{
    return skip_reasons[reason].key;
}

const char *input_skip_phrase(enum input_skip reason)
{
    return skip_reasons[reason].phrase;
}

static bool open_reader(struct input_jobs *jobs, const char *path)
{
    const struct input_options *options = &jobs->options;
    struct input_summary *summary = &jobs->summary;
    struct lines *lines = &jobs->lines;

    summary->format = options->format;
    if (options->matrix && options->format != INPUT_AUTO && options->format != INPUT_CSV)
        return FAIL(&jobs->diagnostics, 0,
                    "--model unrelated reads CSV with a time for each machine; leave out --format");
    if (!in_lines_open(lines, path, &jobs->diagnostics))
        return false;
    if (options->format == INPUT_AUTO && !options->matrix)
        summary->format = in_swf_recognize(lines)     ? INPUT_SWF
                          : in_nginx_recognize(lines) ? INPUT_NGINX
                                                      : INPUT_AUTO;
    if (summary->format == INPUT_SWF)
        return in_swf_open(&jobs->swf, lines, options, summary);
    if (summary->format == INPUT_NGINX)
        return in_nginx_open(&jobs->nginx, lines, options, summary);

    jobs->web_log = in_web_log_advice(lines);
    return in_job_table_open(&jobs->table, lines, options, summary) ||
           (jobs->web_log && FAIL(&jobs->diagnostics, 0, "this is %s", jobs->web_log));
}

struct input_jobs *input_jobs_open(const char *path, const struct input_options *options,
                                   struct input_error *error)
{
    struct input_jobs *jobs = calloc(1, sizeof *jobs);

    if (!jobs) {
        *error = (struct input_error){NO_MEMORY(FOR_READER)};
        return NULL;
    }
    jobs->options = *options;
    jobs->blank = (struct input_job){.estimate = NAN, .processors = NAN, .weight = NAN};
    in_diagnostics_init(&jobs->diagnostics, path);
    jobs->summary.file = jobs->diagnostics.file;
    jobs->summary.notes = jobs->diagnostics.warnings;
    if (open_reader(jobs, path))
        return jobs;
    *error = jobs->diagnostics.error;
    input_jobs_close(jobs);
    return NULL;
}

/* Whether the file is a cluster's log, where 0 marks a job that never ran or a limit not set. */
static bool is_log(const struct input_jobs *jobs)
{
    return jobs->summary.format == INPUT_SWF || jobs->summary.format == INPUT_SACCT;
}

static enum input_skip reason_to_skip(const struct input_jobs *jobs, const struct input_job *job)
{
    if (job->times ? isinf(job->size) : job->allowed && job->allowed_count == 0)
        return INPUT_SKIP_NO_MACHINE;
    if (job->size == 0 && is_log(jobs))
        return INPUT_SKIP_NEVER_RAN;
    if (isnan(job->size))
        return INPUT_SKIP_NO_SIZE;
    if (job->size < 0)
        return INPUT_SKIP_ENDS_BEFORE_START;
    if (isnan(job->arrival))
        return INPUT_SKIP_NO_ARRIVAL;
    if ((jobs->options.times_processors || jobs->options.widths) && !(job->processors > 0))
        return INPUT_SKIP_NO_PROCESSORS;
    return USABLE;
}

static void count_job(struct input_jobs *jobs, double size, double processors)
{
    struct input_summary *summary = &jobs->summary;

    summary->jobs++;
    summary->tenants = jobs->tenants.count;
    summary->tenant_names = jobs->tenants.names;
    jobs->work += size;
    if (processors > 1) {
        summary->parallel_jobs++;
        if (!jobs->options.times_processors && !jobs->options.widths &&
            !jobs->table.sizes_count_processors)
            jobs->work_left_out += size * (processors - 1);
    }
    if (jobs->work_left_out > 0 && isfinite(jobs->work_left_out))
        summary->share_left_out = jobs->work_left_out / (jobs->work + jobs->work_left_out);
    if (!summary->unit && jobs->table.table.has_unit)
        summary->unit = in_unit_symbol(jobs->table.table.unit);
}

static enum input_result deliver(struct input_jobs *jobs, struct input_job *job)
{
    job->weight = isnan(job->weight) ? 1 : job->weight;
    if (job->weight <= 0)
        return FAIL_READ(&jobs->diagnostics, job->line, "the weight is not above 0; correct it");
    job->width = jobs->options.widths ? (size_t)ceil(fmin(job->processors, INPUT_MAX_SLOTS)) : 1;
    if (job->estimate == 0 && is_log(jobs))
        job->estimate = NAN;
    if (jobs->options.times_processors) {
        job->size *= job->processors;
        job->estimate *= job->processors;
    }
    if (isinf(job->size) || isinf(job->estimate) || isinf(job->arrival))
        return FAIL_READ(&jobs->diagnostics, job->line, "a time is too large; use a larger unit");
    job->kind = jobs->options.kinds ? in_number(&jobs->kinds, NULL, job->kind) : 0;
    job->tenant = jobs->options.tenants ? in_number(&jobs->tenants, job->tenant_name, 0) : 0;
    if ((jobs->options.kinds && !job->kind) || (jobs->options.tenants && !job->tenant))
        return FAIL_READ(&jobs->diagnostics, 0, NO_MEMORY(FOR_LOG));
    count_job(jobs, job->size, job->processors);
    return INPUT_OK;
}

static enum input_result fail_without_jobs(struct input_jobs *jobs)
{
    const struct input_summary *summary = &jobs->summary;
    size_t commonest = 0;

    if (jobs->passed_over > 0)
        return FAIL_READ(&jobs->diagnostics, 0,
                         "all %" PRIu64 " usable jobs were passed over; give a smaller --skip",
                         jobs->passed_over);
    if (summary->skipped == 0)
        return FAIL_READ(&jobs->diagnostics, 0,
                         "the file has no jobs; check the command that wrote it");
    for (size_t i = 1; i < INPUT_SKIP_REASONS; i++)
        if (summary->skipped_for[i] > summary->skipped_for[commonest])
            commonest = i;
    return FAIL_READ(&jobs->diagnostics, 0,
                     "no usable jobs, and %" PRIu64 " skipped (chiefly: %s); check the file and %s",
                     summary->skipped, skip_reasons[commonest].phrase,
                     commonest == INPUT_SKIP_NOT_SELECTED ? "--where" : "--size-column");
}

static enum input_result next_job(struct input_jobs *jobs, struct input_job *job)
{
    for (;;) {
        enum input_skip reason = USABLE;
        *job = jobs->blank;
        enum input_format format = jobs->summary.format;
        enum input_result result = format == INPUT_SWF ? in_swf_next(&jobs->swf, job, &reason)
                                   : format == INPUT_NGINX
                                       ? in_nginx_next(&jobs->nginx, job)
                                       : in_job_table_next(&jobs->table, job, &reason);
        if (result != INPUT_OK)
            return result == INPUT_END && jobs->summary.jobs == 0 ? fail_without_jobs(jobs)
                                                                  : result;

        if (reason == USABLE)
            reason = reason_to_skip(jobs, job);
        if (reason != USABLE) {
            jobs->summary.skipped++;
            jobs->summary.skipped_for[reason]++;
        } else if (jobs->passed_over < jobs->options.skip) {
            jobs->passed_over++;
        } else {
            return deliver(jobs, job);
        }
    }
}

enum input_result input_jobs_next(struct input_jobs *jobs, struct input_job *job,
                                  struct input_error *error)
{
    if (jobs->options.limit > 0 && jobs->summary.jobs == jobs->options.limit)
        return INPUT_END;
    enum input_result result = next_job(jobs, job);
    /* A web server's log may pass as a table. If it gives no job, its format is the real cause. */
    if (jobs->web_log)
        in_report(&jobs->diagnostics, jobs->summary.jobs == 0, 0, "this is %s", jobs->web_log);
    if (result == INPUT_FAILED)
        *error = jobs->diagnostics.error;
    return result;
}

void input_jobs_close(struct input_jobs *jobs)
{
    if (!jobs)
        return;
    in_job_table_close(&jobs->table);
    free(jobs->nginx.requests);
    in_numbering_free(&jobs->nginx.tenants);
    in_numbering_free(&jobs->kinds);
    in_numbering_free(&jobs->tenants);
    in_lines_close(&jobs->lines);
    free(jobs);
}

const struct input_summary *input_jobs_summary(const struct input_jobs *jobs)
{
    return &jobs->summary;
}

const struct input_fleet *input_jobs_machines(const struct input_jobs *jobs)
{
    return jobs->table.matrix.machines;
}

void input_jobs_progress(const struct input_jobs *jobs, uint64_t *done, uint64_t *total)
{
    *done = jobs->lines.done;
    *total = jobs->lines.total;
}
