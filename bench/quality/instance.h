/* SPDX-License-Identifier: MIT */
/* A fleet with a fixed list of jobs, and what a scheme makes of them in the simulator. */
#ifndef QUALITY_INSTANCE_H
#define QUALITY_INSTANCE_H

#include "tests/support/simulator.h"

/* It owns its arrays. */
struct instance {
    pp_model model;
    size_t machines;
    size_t jobs;
    double *speeds;
    double *sizes;         /* In the unrelated model, a row of times for each job. */
    double *arrivals;      /* Never falling; all 0 unless set. */
    double *declared;      /* The sizes that jobs choose by, or NULL for the true ones. */
    size_t first_measured; /* Earlier jobs are left out of the flow times. */
    /* If set, it is called when a job arrives, before it is placed, and may change the fleet. */
    void (*disturb)(struct simulator *sim, size_t job);
};

struct outcome {
    double makespan;
    struct flows flows;
    double lower_bound;  /* As the scheduler reports it after placing the last job. */
    double max_estimate; /* The largest that the scheme ever held. */
    uint64_t max_phase;
};

/* Speeds start as 1, and all else as 0. */
struct instance instance_new(pp_model model, size_t machines, size_t jobs);
void instance_free(struct instance *instance);

double instance_time(const struct instance *instance, size_t job, size_t machine);
/* Scales the speeds so that the jobs keep the fleet this busy from first arrival to last. */
void instance_set_load(struct instance *instance, double load);

/* The instance gives the model, the fleet and the jobs, and the scenario all else. */
struct outcome play_scenario(struct scenario scenario, const struct instance *instance);
/* The same with default options, for a host that reports nothing but the time. */
struct outcome play(const char *scheme, const struct instance *instance);
/* The flow times in a scenario, as shares of those in `baseline`. */
struct flows flow_shares(struct scenario scenario, struct scenario baseline,
                         const struct instance *instance);

/* The geometric mean and the extremes of a series of ratios. Start it as all zeros. */
struct ratios {
    size_t count;
    size_t wins;   /* below 0.98 */
    size_t losses; /* above 1.02 */
    double log_sum;
    double worst;
};

void ratios_add(struct ratios *ratios, double ratio);
double ratios_mean(const struct ratios *ratios);

#endif
