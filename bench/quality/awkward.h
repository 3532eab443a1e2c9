/* SPDX-License-Identifier: MIT */
/* A family of streams that are awkward for a scheme which sorts jobs by size. */
#ifndef QUALITY_AWKWARD_H
#define QUALITY_AWKWARD_H

#include "instance.h"

/* Small and large jobs, on slow and fast machines. A small job and a slow speed are 1. */
struct awkward_work {
    size_t slow_machines;
    size_t fast_machines;
    double fast_speed;
    double load;
    double large_size;
    /* Of all jobs. */
    double large_share;
    /* Unless 0, large jobs come in regular batches of this many. Otherwise they come at random. */
    size_t batch;
    /* Unless 0, arrivals come in bursts of this many on average. */
    size_t burst;
    /* Each size is multiplied by a lognormal factor with this sigma. */
    double spread;
};

struct instance awkward_instance(struct awkward_work work, size_t jobs, uint64_t seed);
/* The same work with some of its numbers changed at random, for a hill climb. */
struct awkward_work awkward_neighbour(struct awkward_work work, uint64_t *seed);

/* A scheme's flows for a host that holds its queues, as shares of greedy's without moves. */
struct flows held_flow_shares(const char *scheme, const struct instance *instance);
/* The same, with the flows of several runs added up, since a few huge jobs can decide one. */
struct flows awkward_shares(const char *scheme, struct awkward_work work, size_t jobs,
                            uint64_t runs);

/* Calls `visit` with each of a fixed list of cases, and the name of its kind. */
void visit_awkward(void (*visit)(void *context, const char *kind, struct awkward_work work),
                   void *context);

#endif
