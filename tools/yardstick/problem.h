/* SPDX-License-Identifier: MIT */
/* What a yardstick is given to place, with the means to read and check it. */
#ifndef YARDSTICK_PROBLEM_H
#define YARDSTICK_PROBLEM_H

#include <postprice.h>
#include <stdbool.h>

/* A fleet and all its jobs. Every array is borrowed. */
struct problem {
    pp_model model;
    size_t machines;
    const double *speeds; /* NULL: all 1. Not read in the unrelated model. */
    size_t jobs;
    const double *sizes; /* One a job. Not read in the unrelated model. */
    /* Unrelated model: job j takes times[j * machines + i] on machine i, or INFINITY. */
    const double *times;
    /*
     * Restricted model: job j may use allowed[allowed_start[j]] up to, but not including,
     * allowed[allowed_start[j + 1]]. An empty range, or allowed_start NULL, allows every machine.
     */
    const size_t *allowed_start;
    const size_t *allowed;
    /*
     * One a job, never falling, or NULL if all are there at once. As a scheme does, a yardstick
     * starts afresh when a job finds every machine idle.
     */
    const double *arrivals;
    /* One a job: the sizes by which a central queue is sorted. NULL stands for the real ones. */
    const double *declared_sizes;
    /* Only queue_place() reads the rest, and each may be NULL. */
    const size_t *slots;     /* one a machine */
    const size_t *widths;    /* one a job, which must fit a machine that it may use */
    const uint64_t *kinds;   /* one a job: its declared size is corrected as under pooled */
    const uint64_t *tenants; /* one a job, numbered with small numbers */
    const double *weights;   /* one a job */
};

/* Is told how many jobs a central queue has started so far. `call` may be NULL. */
struct job_watcher {
    void (*call)(const void *context, size_t jobs);
    const void *context;
};

/* What a yardstick decides. Each array has an entry for each job. */
struct assignment {
    size_t *machine_of;
    size_t *start_order; /* The jobs in an order that each machine keeps to. May be NULL. */
    double *starts;      /* Only queue_place() writes these. May be NULL. */
    struct job_watcher watcher;
};

/* The order in which a central queue serves its jobs. */
struct queue_order {
    enum {
        ONE_LINE,
        LINE_FOR_EACH_TENANT, /* the one that has received the least work goes first */
        URGENT_LINE_FIRST     /* for the jobs of weight above 1 */
    } lines;
    bool shortest_first; /* within a line, in place of first come */
};

/* The library's limit, which leaves room to double an estimate. */
#define PROBLEM_MAX_TIME 1e301

static inline double problem_speed(const struct problem *problem, size_t machine)
{
    return problem->speeds && problem->model != PP_MODEL_UNRELATED ? problem->speeds[machine] : 1;
}

/* Takes no notice of the machines that a restricted job allows. */
static inline double problem_time(const struct problem *problem, size_t job, size_t machine)
{
    if (problem->model == PP_MODEL_UNRELATED)
        return problem->times[job * problem->machines + machine];
    return problem->sizes[job] / problem_speed(problem, machine);
}

static inline size_t problem_width(const struct problem *problem, size_t job)
{
    return problem->widths ? problem->widths[job] : 1;
}

/* Counted from the first arrival. */
static inline double problem_arrival(const struct problem *problem, size_t job)
{
    return problem->arrivals ? problem->arrivals[job] - problem->arrivals[0] : 0;
}

/* How many machines a restricted job lists, or 0 if it may use any. */
static inline size_t problem_allowed_count(const struct problem *problem, size_t job)
{
    if (problem->model != PP_MODEL_RESTRICTED || !problem->allowed_start)
        return 0;
    return problem->allowed_start[job + 1] - problem->allowed_start[job];
}

/*
 * A job's candidates are the machines that must be looked at one by one: those that it lists, or
 * all unrelated ones. Any other job has none, since a search by speed and load finds its machine.
 */
static inline size_t problem_candidate_count(const struct problem *problem, size_t job)
{
    return problem->model == PP_MODEL_UNRELATED ? problem->machines
                                                : problem_allowed_count(problem, job);
}

static inline size_t problem_candidate(const struct problem *problem, size_t job, size_t index)
{
    return problem->model == PP_MODEL_UNRELATED
               ? index
               : problem->allowed[problem->allowed_start[job] + index];
}

/* The machine on which the job runs shortest. `fastest` is one of the fleet's top speed. */
size_t problem_quickest_machine(const struct problem *problem, size_t job, size_t fastest);

pp_status problem_check(const struct problem *problem);

/* The rule of each yardstick. They trust their input: call them through yardstick_place(). */
pp_status flex_fit_place(const struct problem *problem, const struct assignment *result);
pp_status slow_fit_place(const struct problem *problem, const struct assignment *result);
pp_status exponential_place(const struct problem *problem, const struct assignment *result);
pp_status lpt_place(const struct problem *problem, const struct assignment *result);
pp_status round_robin_place(const struct problem *problem, const struct assignment *result);
pp_status least_connections_place(const struct problem *problem, const struct assignment *result);
pp_status queue_place(const struct problem *problem, struct queue_order order,
                      const struct assignment *result);
pp_status central_queue_place(const struct problem *problem, const struct assignment *result);

#endif
