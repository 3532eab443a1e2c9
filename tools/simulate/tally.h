/* SPDX-License-Identifier: MIT */
/* Sums up a run, job by job: the makespan, the flow times, and where the waiting came from. */
#ifndef SIMULATE_TALLY_H
#define SIMULATE_TALLY_H

#include "simulate/host.h"

/*
 * A stretch of time in which more work has arrived than the whole fleet could have done. It would
 * be one busy period if the fleet were a single machine of its total speed.
 */
struct spell {
    double start, end;
    uint64_t jobs;
    double total_wait; /* of those jobs, in the real schedule */
};

/* A job's flow time is its end less its arrival. In a batch, all jobs arrive at 0. */
struct outcome {
    uint64_t jobs, jobs_moved;
    double makespan;
    double total_flow, max_flow;
    double total_weight, weighted_flow; /* sums of weight, and of weight x flow time */
    /* The rest needs arrival times. */
    double median_flow, p99_flow; /* set by tally_finish() */
    double total_wait;
    struct spell worst_spell; /* the one with the most waiting */
};

struct tally {
    const struct workload *workload;
    struct outcome outcome;
    struct spell spell; /* the latest */
    struct buffer flows;
};

/* What a user may want to make small. */
enum aim {
    AIM_MEAN,
    AIM_MEDIAN,
    AIM_P99,
    AIM_LONGEST,
    AIM_MAKESPAN,
    AIM_COUNT
};

/* Start from {.workload = ...}, and add the jobs in order of arrival. */
void tally_add(struct tally *tally, const struct input_job *job, const struct placement *placement);
void tally_finish(struct tally *tally);
void tally_clear(struct tally *tally);

/* The flow time within which this share of a finished tally's jobs ended, interpolated. */
double tally_flow_at(const struct tally *tally, double share);

double outcome_measure(const struct outcome *outcome, enum aim aim);

/* Tells whether the waiting comes mostly from one spell, which the mean utilisation hides. */
bool one_spell_dominates(const struct workload *workload, const struct outcome *outcome);

#endif
