/* SPDX-License-Identifier: MIT */
/* Measurements of learning and failures in the simulator, which tests and the benchmark share. */
#ifndef TESTS_LIVE_EXPERIMENTS_H
#define TESTS_LIVE_EXPERIMENTS_H

#include "tests/support/simulator.h"

/* How many different speeds the scheduler has in use. */
size_t distinct_speeds(const struct simulator *sim);
/* The mean flow time of a whole run, from the first job. */
double mean_flow(struct scenario scenario, size_t jobs);
/* The mean flow time over several seeds, as a multiple of that with the true speeds given. */
double cost_of_learning(struct scenario scenario, size_t jobs, size_t seeds);
/* Breaks or mends a machine, and gives the share of the next `jobs` that it draws. */
double share_of(struct simulator *sim, size_t machine, bool is_broken, size_t jobs);
/* Changes a machine's true speed, and runs until the scheduler has it to within a factor of 1.5.
 * Gives the jobs that the machine drew meanwhile, and in `all_jobs` those that arrived. */
size_t jobs_to_notice(struct simulator *sim, size_t machine, double speed, size_t *all_jobs);

#endif
