/* SPDX-License-Identifier: MIT */
/*
 * Yardsticks: algorithms that look at a job before they place it. They post no prices, so a job
 * may gain by lying to them. They exist to be compared with.
 */
#ifndef TOOLS_YARDSTICK_H
#define TOOLS_YARDSTICK_H

#include <postprice.h>
#include <stdbool.h>

/* A fleet and all its jobs. Every array is borrowed. */
struct yardstick_input {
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
};

struct yardstick {
    const char *name;
    unsigned models; /* The bit 1 << model for each model that it serves. */
    bool offline;    /* It sees all jobs first, not only the next, and takes no arrival times. */
    /* Trusts its input: call it through yardstick_place(). */
    pp_status (*place)(const struct yardstick_input *input, size_t *machine_of);
};

/* Gives "flex-fit", "slow-fit", "exponential" and "lpt" in turn, and NULL past the last. */
const struct yardstick *yardstick_at(size_t index);

/* Gives the yardstick of this name, or NULL. */
const struct yardstick *yardstick_find(const char *name);

bool yardstick_fits(const struct yardstick *yardstick, pp_model model, bool has_arrivals);

/*
 * Writes each job's machine to `machine_of`, which has room for input->jobs. A machine runs its
 * jobs in the order of the input. Gives PP_ERR_MODEL if the yardstick does not fit, and the
 * library's status for a value that the library would refuse.
 */
pp_status yardstick_place(const struct yardstick *yardstick, const struct yardstick_input *input,
                          size_t *machine_of);

#endif
