/* SPDX-License-Identifier: MIT */
/* Describes what a reader gives, so that a test can compare it with a line of text. */
#include "support.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

struct description {
    FILE *stream;
    char *text;
    size_t size;
};

void feed(const void *bytes, size_t size)
{
    FILE *file = tmpfile();

    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    ck_assert_int_eq(fseek(file, 0, SEEK_SET), 0);
    ck_assert_int_eq(dup2(fileno(file), STDIN_FILENO), STDIN_FILENO);
    fclose(file);
}

static bool matches(const char *text, const char *pattern)
{
    const char *gap = strstr(pattern, "...");

    if (!gap)
        return strcmp(text, pattern) == 0;
    if (strncmp(text, pattern, (size_t)(gap - pattern)) != 0)
        return false;
    for (text += gap - pattern; !matches(text, gap + 3); text++)
        if (*text == '\0')
            return false;
    return true;
}

static FILE *begin(struct description *description)
{
    description->stream = open_memstream(&description->text, &description->size);
    ck_assert_ptr_nonnull(description->stream);
    return description->stream;
}

static void end(struct description *description, const char *expected)
{
    fclose(description->stream);
    ck_assert_msg(matches(description->text, expected), "got \"%.900s\", expected \"%s\"",
                  description->text, expected);
    free(description->text);
}

static void expect_error(const struct input_error *error, const char *expected)
{
    struct description description;

    fprintf(begin(&description), "error%s", strchr(error->message, ':'));
    end(&description, expected);
}

static void describe_notes(FILE *out, const char *notes)
{
    for (; *notes; notes = strchr(notes, '\n') + 1) {
        const char *place = strchr(notes, ':');
        fprintf(out, " note%.*s", (int)strcspn(place, "\n"), place);
    }
}

static void describe_job(FILE *out, const struct input_job *job, const struct input_jobs *jobs,
                         const struct input_options *options)
{
    const struct input_fleet *machines = input_jobs_machines(jobs);

    fprintf(out, " %s%s", job->name, *job->name ? "=" : "");
    if (machines) {
        for (size_t i = 0; i < input_fleet_size(machines); i++)
            fprintf(out, "%c%.15g", i ? ',' : '[', job->times[i]);
        fputc(']', out);
    } else {
        fprintf(out, "%.15g", job->size);
    }
    if (options->arrivals)
        fprintf(out, "@%.15g", job->arrival);
    if (!isnan(job->estimate))
        fprintf(out, "~%.15g", job->estimate);
    if (job->kind)
        fprintf(out, "#%" PRIu64, job->kind);
    if (job->tenant)
        fprintf(out, "/%" PRIu64 ":%s", job->tenant,
                input_jobs_summary(jobs)->tenant_names[job->tenant - 1]);
    if (job->width != 1)
        fprintf(out, "x%zu", job->width);
    if (job->weight != 1)
        fprintf(out, "*%.15g", job->weight);
    for (size_t i = 0; i < job->allowed_count; i++)
        fprintf(out, "%c%zu%s", i ? ',' : '{', job->allowed[i],
                i + 1 == job->allowed_count ? "}" : "");
}

static void describe_summary(FILE *out, const struct input_summary *summary)
{
    uint64_t skipped = 0;

    for (enum input_skip reason = 0; reason < INPUT_SKIP_REASONS; reason++) {
        skipped += summary->skipped_for[reason];
        if (summary->skipped_for[reason] > 0)
            fprintf(out, " -%s:%" PRIu64, input_skip_key(reason), summary->skipped_for[reason]);
    }
    ck_assert_uint_eq(summary->skipped, skipped);
    describe_notes(out, summary->notes);
}

void expect_jobs(const char *path, const struct input_options *options, const char *expected)
{
    struct description description;
    struct input_error error;
    struct input_job job;
    enum input_result result;
    struct input_jobs *jobs = input_jobs_open(path, options, &error);

    if (!jobs) {
        expect_error(&error, expected);
        return;
    }
    FILE *out = begin(&description);
    fprintf(out, "%s:", input_format_name(input_jobs_summary(jobs)->format));
    while ((result = input_jobs_next(jobs, &job, &error)) == INPUT_OK)
        describe_job(out, &job, jobs, options);
    describe_summary(out, input_jobs_summary(jobs));
    input_jobs_close(jobs);
    end(&description, result == INPUT_END ? expected : "...");
    if (result == INPUT_FAILED)
        expect_error(&error, expected);
}

void expect_fleet(const char *spec, const char *expected)
{
    struct description description;
    struct input_error error;
    char name[INPUT_NAME_SIZE];
    struct input_fleet *fleet = input_fleet_read(spec, &error);

    if (!fleet) {
        expect_error(&error, expected);
        return;
    }
    FILE *out = begin(&description);
    for (size_t i = 0; i < input_fleet_size(fleet); i++) {
        fprintf(out, "%s%s=%.15g", i ? " " : "", input_fleet_name(fleet, i, name),
                input_fleet_speeds(fleet)[i]);
        if (input_fleet_slots(fleet, i) > 0)
            fprintf(out, "x%zu", input_fleet_slots(fleet, i));
    }
    describe_notes(out, input_fleet_notes(fleet));
    input_fleet_free(fleet);
    end(&description, expected);
}

void expect_example(const struct example *example)
{
    feed(example->text, strlen(example->text));
    expect_jobs("-", &example->options, example->expected);
}
