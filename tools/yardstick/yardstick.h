/* SPDX-License-Identifier: MIT */
/* Yardsticks: algorithms that post no prices, but take each job and place it themselves. */
#ifndef YARDSTICK_YARDSTICK_H
#define YARDSTICK_YARDSTICK_H

#include "yardstick/problem.h"

enum yardstick_knowledge {
    SEES_THE_JOB,   /* so a job may gain by lying about its size */
    SEES_ALL_JOBS,  /* before it places any, so it takes no arrival times */
    SEES_THE_QUEUE, /* reads the waiting jobs' declared sizes, and learns when jobs end */
    SEES_NO_SIZES   /* but learns when jobs end, so it needs arrival times and real sizes */
};

/* What the jobs or the fleet must have, or the yardstick would only repeat another. */
enum yardstick_purpose {
    FOR_ANY_JOBS,
    FOR_TENANTS,
    FOR_SLOTS
};

struct yardstick {
    const char *name;
    const char *rule; /* in a few words */
    unsigned models;  /* The bit 1 << model for each model that it serves. */
    enum yardstick_knowledge knowledge;
    bool holds_jobs; /* It keeps a job back until a machine is free. */
    enum yardstick_purpose purpose;
    pp_status (*place)(const struct problem *problem, const struct assignment *result);
    struct queue_order order; /* of a central queue, which has no `place` */
};

/* Gives each yardstick in turn, and NULL past the last. */
const struct yardstick *yardstick_at(size_t index);

/* Gives the yardstick of this name, or NULL. */
const struct yardstick *yardstick_find(const char *name);

bool yardstick_fits(const struct yardstick *yardstick, pp_model model, bool has_arrivals);

/*
 * Places every job. Gives PP_ERR_MODEL if the yardstick does not fit, and the library's status for
 * a value that the library would refuse.
 */
pp_status yardstick_place(const struct yardstick *yardstick, const struct problem *problem,
                          const struct assignment *result);

#endif
