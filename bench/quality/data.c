/* SPDX-License-Identifier: MIT */
/* Reading the public logs, fleets and tables of cases. */
#include "data.h"

#include "input/input.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    PATH_SIZE = 4096,
    FIELDS = 4 /* in each of the three tables */
};

const char *const league_fleets[LEAGUE_FLEETS] = {
    "office.csv", "azure-coremark.csv", "metacentrum-2013-cores.csv", "grid5000-2011.csv"};

typedef struct instance load_fn(char *const fields[FIELDS], double *optimum);

#define give_up(...) (fprintf(stderr, __VA_ARGS__), fputc('\n', stderr), exit(EXIT_FAILURE))

static const char *locate(char path[PATH_SIZE], const char *folder, const char *name)
{
    const char *data = getenv("PP_DATA");

    snprintf(path, PATH_SIZE, "%s/%s%s", data ? data : "bench/data", folder, name);
    return path;
}

static bool is_present(const char *folder)
{
    char path[PATH_SIZE];

    if (access(locate(path, folder, ""), R_OK) == 0)
        return true;
    fprintf(stderr, "%s is missing; see bench/data/README.md\n", path);
    return false;
}

bool data_is_present(void)
{
    return is_present("traces") && is_present("requests");
}

bool optima_are_present(void)
{
    return is_present("identical") && is_present("unrelated");
}

struct instance read_fleet(const char *name, size_t jobs)
{
    char path[PATH_SIZE];
    struct input_error error;
    struct input_fleet *fleet =
        input_fleet_read(strstr(name, ".csv") ? locate(path, "fleets/", name) : name, &error);

    if (!fleet)
        give_up("%s", error.message);
    struct instance instance = instance_new(PP_MODEL_RELATED, input_fleet_size(fleet), jobs);

    memcpy(instance.speeds, input_fleet_speeds(fleet), instance.machines * sizeof(double));
    input_fleet_free(fleet);
    return instance;
}

/* Reads up to instance->jobs jobs, and leaves there how many it found. */
static void read_jobs(struct instance *instance, const char *path, struct input_options options)
{
    struct input_error error;
    struct input_jobs *reader = input_jobs_open(path, &options, &error);
    enum input_result result = reader ? INPUT_OK : INPUT_FAILED;
    size_t columns = options.matrix ? instance->machines : 1;
    size_t count = 0;
    struct input_job job;

    while (result == INPUT_OK && count < instance->jobs) {
        result = input_jobs_next(reader, &job, &error);
        if (result != INPUT_OK)
            break;
        if (job.times && input_fleet_size(input_jobs_machines(reader)) != columns)
            give_up("%s: expected %zu machines", path, columns);
        memcpy(instance->sizes + count * columns, job.times ? job.times : &job.size,
               columns * sizeof(double));
        if (options.arrivals)
            instance->arrivals[count] = job.arrival;
        if (instance->declared)
            instance->declared[count] = isnan(job.estimate) ? job.size : job.estimate;
        count++;
    }
    if (result == INPUT_FAILED)
        give_up("%s", error.message);
    input_jobs_close(reader);
    instance->jobs = count;
}

static struct instance read_file(const char *folder, const char *name, size_t max_jobs,
                                 struct input_options options)
{
    struct instance instance = instance_new(PP_MODEL_RELATED, 1, max_jobs);
    char path[PATH_SIZE];

    if (options.estimates)
        instance.declared = allocate_zeroed(max_jobs, sizeof(double));
    read_jobs(&instance, locate(path, folder, name), options);
    return instance;
}

static struct instance read_log(size_t log, size_t max_jobs, struct input_options options)
{
    static const char *const names[LOGS] = {"HPC2N-2002-head.swf", "KTH-SP2-1996.swf",
                                            "LLNL-Atlas-2006-2.1-cln.swf",
                                            "NASA-iPSC-1993-3.1-cln.swf"};

    return read_file("traces/", names[log], max_jobs, options);
}

void read_logs(struct instance logs[LOGS])
{
    for (size_t i = 0; i < LOGS; i++)
        logs[i] = read_log(i, 100000, (struct input_options){.estimates = i < LOGS_WITH_REQUESTS});
}

struct instance read_stream(size_t log, bool by_requests)
{
    return read_log(
        log, STREAM_JOBS,
        (struct input_options){.limit = STREAM_JOBS, .arrivals = true, .estimates = by_requests});
}

struct instance read_service(size_t service, bool by_estimates)
{
    static const char *const names[SERVICES] = {"azure-chat.csv", "azure-code.csv"};

    return read_file("requests/", names[service], STREAM_JOBS,
                     (struct input_options){.arrivals = true, .estimates = by_estimates});
}

void replace_fleet(struct instance *instance, const char *name)
{
    struct instance fleet = read_fleet(name, 0);
    double *old_speeds = instance->speeds;

    instance->machines = fleet.machines;
    instance->speeds = fleet.speeds;
    fleet.speeds = old_speeds;
    instance_free(&fleet);
}

void free_logs(struct instance logs[LOGS])
{
    for (size_t i = 0; i < LOGS; i++)
        instance_free(&logs[i]);
}

static size_t to_count(const char *text)
{
    return strtoul(text, NULL, 10);
}

/* trace,skip,jobs,fleet */
static struct instance load_league(char *const fields[FIELDS], double *optimum)
{
    char path[PATH_SIZE];
    struct instance instance = read_fleet(fields[3], to_count(fields[2]));

    read_jobs(&instance, locate(path, "traces/", fields[0]),
              (struct input_options){.skip = to_count(fields[1])});
    *optimum = 0;
    return instance;
}

/* instance,machines,optimum,sizes */
static struct instance load_identical(char *const fields[FIELDS], double *optimum)
{
    size_t jobs = 1;
    char *next = fields[3];

    for (const char *c = next; *c; c++)
        jobs += *c == ' ';
    struct instance instance = instance_new(PP_MODEL_IDENTICAL, to_count(fields[1]), jobs);

    for (size_t j = 0; j < jobs; j++)
        instance.sizes[j] = strtod(next, &next);
    *optimum = strtod(fields[2], NULL);
    return instance;
}

/* file,jobs,machines,optimum */
static struct instance load_unrelated(char *const fields[FIELDS], double *optimum)
{
    char path[PATH_SIZE];
    struct instance instance =
        instance_new(PP_MODEL_UNRELATED, to_count(fields[2]), to_count(fields[1]));

    read_jobs(&instance, locate(path, "unrelated/", fields[0]),
              (struct input_options){.matrix = true});
    *optimum = strtod(fields[3], NULL);
    return instance;
}

static size_t visit_table(const char *name, load_fn *load, visit_fn *visit, void *context)
{
    char path[PATH_SIZE];
    FILE *table = fopen(locate(path, "", name), "r");
    char *line = NULL;
    size_t capacity = 0;
    size_t rows = 0;

    if (!table || getline(&line, &capacity, table) < 0)
        give_up("cannot read %s", path);
    for (; getline(&line, &capacity, table) > 0; rows++) {
        char *fields[FIELDS];
        char *rest = NULL;
        double optimum = 0;

        for (size_t i = 0; i < FIELDS; i++) {
            fields[i] = strtok_r(i ? NULL : line, ",\r\n", &rest);
            if (!fields[i])
                give_up("%s:%zu: expected %d fields", path, rows + 2, FIELDS);
        }
        struct instance instance = load(fields, &optimum);

        visit(context, &instance, optimum);
        instance_free(&instance);
    }
    free(line);
    fclose(table);
    return rows;
}

size_t visit_league(visit_fn *visit, void *context)
{
    return visit_table("league.csv", load_league, visit, context);
}

size_t visit_identical(visit_fn *visit, void *context)
{
    return visit_table("identical/optima.csv", load_identical, visit, context);
}

size_t visit_unrelated(visit_fn *visit, void *context)
{
    return visit_table("unrelated/optima.csv", load_unrelated, visit, context);
}
