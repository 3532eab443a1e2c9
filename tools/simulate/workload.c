/* SPDX-License-Identifier: MIT */
/* Opens the fleet and the jobs, settles their machine model, and keeps the jobs if asked to. */
#include "simulate/workload.h"

#include "common/message.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *pooled_option(const struct request *request)
{
    return request->input.widths          ? "--wide"
           : request->slots > 0           ? "--slots"
           : request->input.kinds         ? "--learn-sizes"
           : request->input.tenants       ? "--tenants"
           : request->input.weight_column ? "--weight-column"
                                          : NULL;
}

const char *usual_scheme(const struct workload *workload)
{
    return pooled_option(workload->request) ? "pooled" : default_scheme(workload->model);
}

static void job_list_add(struct job_list *list, const struct input_job *job, size_t machines)
{
    buffer_append(&list->rows, job, sizeof *job);
    buffer_append(&list->names, job->name, strlen(job->name) + 1);
    if (job->allowed)
        buffer_append(&list->allowed, job->allowed, job->allowed_count * sizeof *job->allowed);
    if (job->times)
        buffer_append(&list->times, job->times, machines * sizeof *job->times);
    list->count++;
}

/* The copies move while they grow, so the rows can point at them only at the end. */
static void point_at_copies(struct job_list *list, size_t machines)
{
    const char *name = list->names.data;
    const size_t *allowed = list->allowed.data;
    const double *times = list->times.data;

    for (size_t i = 0; i < list->count; i++) {
        struct input_job *job = &list->jobs[i];

        job->name = name;
        name += strlen(name) + 1;
        if (job->allowed) {
            job->allowed = allowed;
            allowed += job->allowed_count;
        }
        if (times)
            job->times = times + i * machines;
    }
}

static int by_arrival(const void *first, const void *second)
{
    const struct input_job *one = first, *other = second;

    if (one->arrival != other->arrival)
        return one->arrival < other->arrival ? -1 : 1;
    return (one->line > other->line) - (one->line < other->line);
}

static bool is_in_order(const struct job_list *list)
{
    for (size_t i = 1; i < list->count; i++)
        if (list->jobs[i].arrival < list->jobs[i - 1].arrival)
            return false;
    return true;
}

/* Orders the jobs by arrival, ties in the order of the file, and starts time at the first. */
static void job_list_finish(struct job_list *list, size_t machines)
{
    list->jobs = list->rows.data;
    point_at_copies(list, machines);
    if (!is_in_order(list))
        qsort(list->jobs, list->count, sizeof *list->jobs, by_arrival);
    for (size_t i = list->count; i-- > 0;)
        list->jobs[i].arrival -= list->jobs[0].arrival;
}

static void job_list_clear(struct job_list *list)
{
    free(list->rows.data);
    free(list->names.data);
    free(list->allowed.data);
    free(list->times.data);
    *list = (struct job_list){0};
}

/* Prints each line of `notes`, and keeps it for the reports. */
static void add_warnings(struct workload *workload, const char *notes)
{
    for (const char *line = notes, *end; (end = strchr(line, '\n')); line = end + 1) {
        note("%.*s", (int)(end - line), line);
        buffer_append(&workload->warnings, line, (size_t)(end - line));
        buffer_append(&workload->warnings, "", 1);
    }
}

const char *workload_next_warning(const struct workload *workload, const char *warning)
{
    const char *first = workload->warnings.data;
    size_t offset = warning ? (size_t)(warning - first) + strlen(warning) + 1 : 0;

    return offset < workload->warnings.size ? first + offset : NULL;
}

static void warn_of_ignored_column(struct workload *workload)
{
    char warning[8192];

    snprintf(warning, sizeof warning,
             "%s: ignoring the column 'allowed', which only --model restricted reads\n",
             workload->summary->file);
    add_warnings(workload, warning);
}

static void set_speeds(struct workload *workload, const double *speeds)
{
    workload->speeds = speeds;
    workload->total_speed = 0;
    for (size_t i = 0; i < workload->machines; i++)
        workload->total_speed += speeds[i] * (double)machine_slots(workload, i);
}

static int set_slots(struct workload *workload)
{
    const struct request *request = workload->request;

    workload->most_slots = 1;
    if (!request->input.widths && request->slots == 0) {
        if (input_fleet_most_slots(workload->fleet) > 1)
            add_warnings(
                workload,
                "ignoring the fleet's column 'slots', which only --wide and --slots read\n");
        return EXIT_DONE;
    }
    workload->slots = allocate(workload->machines, sizeof *workload->slots);
    for (size_t i = 0; i < workload->machines; i++) {
        size_t slots = input_fleet_slots(workload->fleet, i);

        if (slots > MAX_SLOTS)
            return fail("%s: a machine can have at most %d slots, not %zu", request->fleet,
                        MAX_SLOTS, slots);
        workload->slots[i] = slots > 0 ? slots : request->slots > 0 ? (size_t)request->slots : 1;
        if (workload->slots[i] > workload->most_slots)
            workload->most_slots = workload->slots[i];
    }
    return EXIT_DONE;
}

static int open_reader(struct workload *workload)
{
    const struct request *request = workload->request;
    struct input_options options = request->input;
    struct input_error error;

    if (request->fleet) {
        workload->owned_fleet = input_fleet_read(request->fleet, &error);
        if (!workload->owned_fleet)
            return fail("%s", error.message);
        add_warnings(workload, input_fleet_notes(workload->owned_fleet));
    }
    if (!request->model_given || request->model == PP_MODEL_RESTRICTED)
        options.fleet = workload->owned_fleet;
    workload->reader = input_jobs_open(request->jobs, &options, &error);
    return workload->reader ? EXIT_DONE : fail("%s", error.message);
}

static int choose_model(struct workload *workload)
{
    const struct request *request = workload->request;
    bool has_allowed = workload->summary->has_allowed;

    workload->model = !request->model_given && has_allowed ? PP_MODEL_RESTRICTED : request->model;
    if (has_allowed && workload->model != PP_MODEL_RESTRICTED)
        warn_of_ignored_column(workload);
    for (size_t i = 1; workload->model == PP_MODEL_IDENTICAL && i < workload->machines; i++)
        if (workload->speeds[i] != workload->speeds[0])
            return fail("%s: the speeds differ; leave out --model identical", request->fleet);
    return EXIT_DONE;
}

int workload_open(struct workload *workload, const struct request *request)
{
    *workload = (struct workload){.request = request,
                                  .size_error = request->size_error,
                                  .error_seed = request->settings.seed};
    progress_start(&workload->progress);

    int status = open_reader(workload);
    if (status != EXIT_DONE)
        return status;
    workload->summary = input_jobs_summary(workload->reader);
    workload->fleet =
        workload->owned_fleet ? workload->owned_fleet : input_jobs_machines(workload->reader);
    workload->machines = input_fleet_size(workload->fleet);
    status = set_slots(workload);
    if (status != EXIT_DONE)
        return status;
    set_speeds(workload, input_fleet_speeds(workload->fleet));
    if (request->settings.prices && request->settings.price_count != workload->machines)
        return fail_usage("--prices needs one price for each machine: %zu, not %zu",
                          workload->machines, request->settings.price_count);
    return choose_model(workload);
}

void workload_close(struct workload *workload)
{
    progress_stop(&workload->progress);
    free(workload->scaled_speeds);
    free(workload->slots);
    free(workload->warnings.data);
    job_list_clear(&workload->list);
    input_jobs_close(workload->reader);
    input_fleet_free(workload->owned_fleet);
}

static void show_reading(struct workload *workload)
{
    uint64_t done, total;

    input_jobs_progress(workload->reader, &done, &total);
    progress_show(&workload->progress, "reading", workload->summary->jobs, "jobs", done, total);
}

static int check_width(const struct workload *workload, const struct input_job *job)
{
    size_t most = job->allowed ? 0 : workload->most_slots;

    for (size_t i = 0; job->allowed && i < job->allowed_count; i++)
        if (machine_slots(workload, job->allowed[i]) > most)
            most = machine_slots(workload, job->allowed[i]);
    if (job->width <= most)
        return EXIT_DONE;

    char remedy[80] = "";
    if (job->width <= MAX_SLOTS)
        snprintf(remedy, sizeof remedy, "%s %zu or more, or ",
                 input_fleet_most_slots(workload->fleet) > 0 ? "raise the fleet's column 'slots' to"
                                                             : "give --slots",
                 job->width);
    return fail("%s:%" PRIu64 ": %s%s needs %.15g slots, but no machine that it may use has more "
                "than %zu; %suse --times-processors in place of --wide",
                workload->summary->file, job->line, *job->name ? "job " : "this job", job->name,
                ceil(job->processors), most, remedy);
}

enum input_result workload_read(struct workload *workload, struct input_job *job)
{
    struct input_error error;
    enum input_result result = input_jobs_next(workload->reader, job, &error);

    if (result != INPUT_OK)
        add_warnings(workload, workload->summary->notes);
    if (result == INPUT_FAILED)
        fail("%s", error.message);
    if (result == INPUT_OK && job->width > 1 && check_width(workload, job) != EXIT_DONE)
        return INPUT_FAILED;
    if (result == INPUT_OK && workload->request->input.estimates && isnan(job->estimate))
        workload->jobs_without_estimate++;
    if (progress_wanted(&workload->progress, workload->summary->jobs))
        show_reading(workload);
    return result;
}

/* Not finite if all jobs arrive at once. */
static double find_utilisation(const struct workload *workload)
{
    const struct job_list *list = &workload->list;
    double work = 0;

    for (size_t i = 0; i < list->count; i++)
        work += job_work(&list->jobs[i]);
    return work / workload->total_speed / list->jobs[list->count - 1].arrival;
}

static int scale_speeds(struct workload *workload, double load)
{
    workload->speed_scale = workload->utilisation / load;
    workload->scaled_speeds = allocate(workload->machines, sizeof *workload->scaled_speeds);
    for (size_t i = 0; i < workload->machines; i++) {
        workload->scaled_speeds[i] = workload->speeds[i] * workload->speed_scale;
        if (!isnormal(workload->scaled_speeds[i]))
            return fail("%s: no speeds give this --load; it needs jobs that hold some work and do "
                        "not all arrive at once",
                        workload->summary->file);
    }
    set_speeds(workload, workload->scaled_speeds);
    workload->utilisation = load;
    return EXIT_DONE;
}

int workload_load(struct workload *workload)
{
    struct input_job job;
    enum input_result result;

    name_memory_use("for the list of jobs, which compare, --arrivals and --moves keep whole; take "
                    "fewer with --jobs N, or try 'postprice run' without those options");
    while ((result = workload_read(workload, &job)) == INPUT_OK)
        job_list_add(&workload->list, &job, workload->machines);
    if (result == INPUT_FAILED)
        return EXIT_FAILED;
    job_list_finish(&workload->list, workload->machines);
    workload->utilisation = find_utilisation(workload);
    return workload->request->load > 0 ? scale_speeds(workload, workload->request->load)
                                       : EXIT_DONE;
}

int workload_fail(const struct workload *workload, const struct input_job *job, pp_status status)
{
    if (status == PP_ERR_NO_MEMORY)
        return fail_for_memory();
    if (status == PP_ERR_ARGUMENT && job->weight != 1)
        return fail("%s:%" PRIu64 ": a weight must be from 1e-9 to 1e9, not %g",
                    workload->summary->file, job->line, job->weight);
    return fail("%s:%" PRIu64 ": cannot place this job: %s", workload->summary->file, job->line,
                pp_status_message(status));
}

/* Maps numbers one to one, so that close ones give results that look unrelated (SplitMix64). */
static uint64_t scramble(uint64_t number)
{
    number += 0x9E3779B97F4A7C15U;
    number = (number ^ number >> 30) * 0xBF58476D1CE4E5B9U;
    number = (number ^ number >> 27) * 0x94D049BB133111EBU;
    return number ^ number >> 31;
}

/* Gives a number above 0 and at most 1. */
static double uniform_from(uint64_t bits)
{
    return (double)((bits >> 11) + 1) * 0x1p-53;
}

/*
 * Gives exp(sigma * z) for a standard normal z, by the Box-Muller method. It depends only on the
 * seed and the job's line, so every scheme meets the same errors, and none need be stored.
 */
static double error_factor(const struct workload *workload, const struct input_job *job)
{
    if (workload->size_error == 0)
        return 1;

    uint64_t first = scramble(scramble(workload->error_seed) + job->line), second = scramble(first);
    double normal = sqrt(-2 * log(uniform_from(first))) * cos(2 * M_PI * uniform_from(second));

    return exp(workload->size_error * normal);
}

double declared_size(const struct workload *workload, const struct input_job *job)
{
    if (workload->request->input.kinds && !workload->request->input.estimates)
        return 1;

    double size = (isnan(job->estimate) ? job->size : job->estimate) * error_factor(workload, job);
    return size < DBL_MAX ? size : DBL_MAX;
}

double declared_time(const struct workload *workload, const struct input_job *job, size_t machine)
{
    if (job->times)
        return job->times[machine] * error_factor(workload, job);
    return declared_size(workload, job) / workload->speeds[machine];
}

void write_declared_times(const struct workload *workload, const struct input_job *job,
                          double *times)
{
    double factor = error_factor(workload, job);

    for (size_t i = 0; i < workload->machines; i++)
        times[i] = job->times[i] * factor;
}
