/* SPDX-License-Identifier: MIT */
/*
 * One machine's speed, from readings that are noisy and sometimes false.
 *
 * All is in octaves, so that no unit matters. The estimate is a long mean of readings, each of
 * which can pull only so far. A run of pulls one way shows a real change, and the mean starts anew.
 */
#ifndef PP_ESTIMATE_H
#define PP_ESTIMATE_H

#include "feedback/stopwatch.h"

#define PP_MAX_WEIGHT 128.0
#define PP_MIN_NOISE 0.01
#define PP_MAX_NOISE 4.0

struct pp_estimate {
    double speed;
    /* How many readings it is worth: 0 before the first. */
    double weight;
    /* The recent mean pull, from -1 to 1. */
    double drift;
    /* Of the machine's recent jobs. */
    double size;
};

/* What readings are like throughout the fleet. */
struct pp_reading_stats {
    /* The mean distance of a reading from the truth. */
    double noise;
    double size;
    /* Of a job's size on its machine: the variance, and the covariance with its reading. */
    double variance;
    double covariance;
};

/* Also moves the stats towards the reading, by `gain`. False if the job was too small to count. */
bool pp_estimate_add(struct pp_estimate *estimate, struct pp_reading_stats *stats, double gain,
                     struct pp_reading reading);
/* Lets the next reading count for most. */
void pp_estimate_reset_weight(struct pp_estimate *estimate);
/* How far a speed may lie from the estimate and be as likely true. */
double pp_estimate_margin(const struct pp_estimate *estimate, const struct pp_reading_stats *stats);
/* How far another machine's speed may lie from it, and the two be taken for equal. */
double pp_estimate_class_margin(const struct pp_estimate *estimate,
                                const struct pp_reading_stats *stats);

#endif
