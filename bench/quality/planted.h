/* SPDX-License-Identifier: MIT */
/*
 * Instances on related machines whose optimum is exactly 1, because their jobs are cut from a
 * schedule that keeps every machine busy until then, and a hill climb over them.
 */
#ifndef QUALITY_PLANTED_H
#define QUALITY_PLANTED_H

#include "instance.h"

enum {
    PLAN_GROUPS = 8,
    PLAN_BATCHES = 2 * PLAN_GROUPS
};

struct plan {
    /* Machines of one speed. A group may be empty. */
    struct plan_group {
        double speed;
        size_t machines;
    } groups[PLAN_GROUPS];
    /* Runs of equal jobs, in order of arrival. A group's batches share its time by weight. */
    struct plan_batch {
        size_t group;
        double weight;
        size_t pieces; /* jobs for each machine; with 0 the batch is left out */
    } batches[PLAN_BATCHES];
};

struct instance plan_build(const struct plan *plan);

typedef double score_fn(const char *scheme, const struct instance *instance);

struct climb {
    const char *scheme;
    score_fn *score;
    size_t steps;
    size_t max_jobs; /* at least 100 */
};

/* Starts from a random plan, keeps each change that does not lower the score, and gives that. */
double plan_climb(struct plan *plan, const struct climb *climb, uint64_t *seed);

#endif
