/* SPDX-License-Identifier: MIT */
#ifndef QUALITY_OPTIMUM_H
#define QUALITY_OPTIMUM_H

#include "../../bench/quality/instance.h"

/* The least makespan, arrivals respected, by trying every assignment. For a dozen jobs or so. */
double brute_force_optimum(const struct instance *instance);

#endif
