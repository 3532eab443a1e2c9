/* SPDX-License-Identifier: MIT */
/* A fleet, its machine model and the jobs to place on it. */
#ifndef SIMULATE_WORKLOAD_H
#define SIMULATE_WORKLOAD_H

#include "common/containers.h"
#include "common/progress.h"
#include "common/scheme_settings.h"
#include "input/input.h"

#include <math.h>

/* The library's limit for a machine. */
enum {
    MAX_SLOTS = 1 << 20
};

/* What the user asks to have simulated: the files, how to read them and how to tune a scheme. */
struct request {
    const char *jobs;
    const char *fleet;
    bool model_given;
    pp_model model;
    struct input_options input;
    struct scheme_settings settings;
    double load;    /* the utilisation to scale the speeds to, or 0 to keep them */
    uint64_t slots; /* of each machine whose fleet gives none, or 0 if not asked for */
    bool size_error_given;
    double size_error;
    bool moves; /* the host holds the queues, and lets a free machine take a waiting job */
    bool json;
};

/* Jobs kept in memory, for the runs that cannot take them as they are read. */
struct job_list {
    struct input_job *jobs; /* in order of arrival */
    size_t count;
    struct buffer rows, names, allowed, times; /* the storage that `jobs` points into */
};

struct workload {
    const struct request *request;
    pp_model model;
    const struct input_fleet *fleet;
    size_t machines;
    const double *speeds;
    size_t *slots;          /* of each machine, or NULL if machines run one job at a time */
    size_t most_slots;      /* of any machine */
    const uint64_t *labels; /* of each machine, or NULL. No file gives these two. */
    const uint64_t *needs;  /* the labels that each job of the list needs, or NULL */
    double total_speed;     /* of all slots */
    /* Declared sizes are off by a lognormal factor of this sigma, drawn from this seed. */
    double size_error;
    uint64_t error_seed;
    const struct input_summary *summary;
    uint64_t jobs_without_estimate;
    struct job_list list; /* empty until workload_load() */
    double utilisation; /* of a loaded list: its work over what the fleet can do while it arrives */
    double speed_scale; /* by which --load multiplied the speeds */
    double *scaled_speeds;
    struct buffer warnings; /* strings, one after another */
    struct progress progress;
    struct input_fleet *owned_fleet;
    struct input_jobs *reader;
};

/* Names the first option given that only the scheme pooled honours, or gives NULL. */
const char *pooled_option(const struct request *request);

/* The scheme that runs if none is named. */
const char *usual_scheme(const struct workload *workload);

/* Functions that return int give an exit status. Close a workload even if it fails to open. */
int workload_open(struct workload *workload, const struct request *request);
void workload_close(struct workload *workload);

/* Reads the next job of the file, and explains a failure. */
enum input_result workload_read(struct workload *workload, struct input_job *job);

/* Reads all jobs into `list`, and then scales the speeds if a load is asked for. */
int workload_load(struct workload *workload);

/* Fails with the file and line of a job that the library refused. */
int workload_fail(const struct workload *workload, const struct input_job *job, pp_status status);

/*
 * Steps through the doubts about the input, which are complete once it has been read. Give NULL for
 * the first; NULL follows the last. They quote the user's text.
 */
const char *workload_next_warning(const struct workload *workload, const char *warning);

/* Jobs arrive over time in a stream, and all at once in a batch. */
static inline bool is_stream(const struct workload *workload)
{
    return workload->request->input.arrivals;
}

static inline bool sizes_are_exact(const struct workload *workload)
{
    const struct input_options *input = &workload->request->input;

    return !input->estimates && !input->kinds && workload->size_error == 0;
}

static inline size_t machine_slots(const struct workload *workload, size_t machine)
{
    return workload->slots ? workload->slots[machine] : 1;
}

/* A job that no reader made may leave its width and its weight 0. */
static inline size_t job_width(const struct input_job *job)
{
    return job->width > 0 ? job->width : 1;
}

static inline double job_weight(const struct input_job *job)
{
    return job->weight > 0 ? job->weight : 1;
}

static inline double job_work(const struct input_job *job)
{
    return job->size * (double)job_width(job);
}

static inline double real_time(const struct workload *workload, const struct input_job *job,
                               size_t machine)
{
    return job->times ? job->times[machine] : job->size / workload->speeds[machine];
}

/*
 * What a job chooses by: its estimate or else its size, times its own error factor. Where sizes are
 * learnt and no estimates are read, it is 1.
 */
double declared_size(const struct workload *workload, const struct input_job *job);
double declared_time(const struct workload *workload, const struct input_job *job, size_t machine);

/* For a row of a matrix, whose times all share one error factor. */
void write_declared_times(const struct workload *workload, const struct input_job *job,
                          double *times);

#endif
