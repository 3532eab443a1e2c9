/* SPDX-License-Identifier: MIT */
/* Seeded random numbers, and instances that are made up and not read. */
#ifndef QUALITY_GENERATE_H
#define QUALITY_GENERATE_H

#include "instance.h"

/* `seed` is the generator's whole state. draw_uniform() gives neither 0 nor 1. */
double draw_uniform(uint64_t *seed);
double draw_lognormal(uint64_t *seed, double sigma);
size_t draw_below(uint64_t *seed, size_t limit);

/*
 * Greedy's bad instance: one machine of speed 1 and 2^(2i - 1) of speed 2^-i for i = 1..levels,
 * with a job for each, smallest first. Sizes rise by the share `creep` over the run, which removes
 * ties, and the optimum is 1.
 */
struct instance greedy_trap(int levels, double creep);

#endif
