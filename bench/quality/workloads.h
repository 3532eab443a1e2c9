/* SPDX-License-Identifier: MIT */
/* Seeded random numbers, and work that is made up to try a scheme. */
#ifndef QUALITY_WORKLOADS_H
#define QUALITY_WORKLOADS_H

#include "data.h"

/* `seed` is the generator's whole state. draw_uniform() gives neither 0 nor 1. */
double draw_uniform(uint64_t *seed);
double draw_lognormal(uint64_t *seed, double sigma);
size_t draw_index(uint64_t *seed, size_t limit);

/*
 * Greedy's bad instance: one machine of speed 1 and 2^(2i - 1) of speed 2^-i for i = 1..levels,
 * with a job for each, smallest first. Sizes rise by the share `creep` over the run, which removes
 * ties, and the optimum is 1.
 */
struct instance greedy_trap(int levels, double creep);

/* The rest measure what jobs that are far longer than others, or say so, do to a scheme. They give
 * shares of greedy's figures. */

/*
 * The mean flow of sub-second jobs that keep 100 machines 70% busy, on several fleets. `count` jobs
 * of three hours come at the time `from`, and the stream lasts `seconds` after them.
 */
struct ratios measure_long_jobs(const char *scheme, size_t count, double from, double seconds);

enum requests {
    TRUE_SIZES,
    REQUESTED_TIMES
};

/* The makespan of windows of the logs, in each of which one job asks for 23 years. */
struct ratios measure_wild_request(const char *scheme, const struct instance logs[LOGS],
                                   enum requests others, size_t windows);

/* The makespan of each log that has requested times, placed by those on each fleet. */
struct ratios measure_whole_logs(const char *scheme, const struct instance logs[LOGS]);

#endif
