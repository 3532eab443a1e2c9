/* SPDX-License-Identifier: MIT */
/*
 * Estimates one machine's speed from readings that are noisy, and sometimes false.
 *
 * The estimate is a running mean of up to PP_MAX_WEIGHT readings, each of which can pull it only so
 * far. A reading's error is how much faster it is than the estimate. Several pulls in one direction
 * show a real change: the mean then loses its weight, and starts again. Two readings in a row that
 * are far too slow replace it at once, since a machine that seems fast draws most jobs meanwhile.
 *
 * Speeds and sizes are in octaves, their logarithms to base 2.
 */
#ifndef PP_ESTIMATE_H
#define PP_ESTIMATE_H

#include "feedback/stopwatch.h"

/* No ratio of ratios of doubles lies further from 1 than this many octaves. */
#define PP_MAX_OCTAVES 8192.0
#define PP_MAX_WEIGHT 128.0
#define PP_MIN_NOISE 0.01
#define PP_MAX_NOISE 4.0

struct pp_estimate {
    double speed;
    /* How many readings it is worth: 0 before the first. */
    double weight;
    /* The recent mean pull, from -1 to 1. */
    double drift;
    /* The mean size of the machine's recent jobs. */
    double size;
    /* The last reading's error if it was far too slow, and else 0. */
    double last_fall;
};

/* What readings are like throughout the fleet. */
struct pp_reading_stats {
    /* The mean distance of a reading from the truth. */
    double noise;
    /* The mean size of recent jobs. */
    double size;
    /* The variance of sizes on one machine, and their covariance with the readings' errors. */
    double variance;
    double covariance;
};

/* Also moves the stats towards the reading, by `gain`. False if the job was too small to count. */
bool pp_estimate_add(struct pp_estimate *estimate, struct pp_reading_stats *stats, double gain,
                     struct pp_reading reading);
/* Call it before pp_estimate_add(). Two far slower readings in a row replace the estimate. */
void pp_estimate_follow_fall(struct pp_estimate *estimate, const struct pp_reading_stats *stats,
                             struct pp_reading reading);
/* Makes the estimate worth less than one reading, so that the next reading mostly decides it. */
void pp_estimate_reset_weight(struct pp_estimate *estimate);
/* How far a speed may lie from the estimate and be as likely true. */
double pp_estimate_margin(const struct pp_estimate *estimate, const struct pp_reading_stats *stats);
/* How far another machine's speed may lie from it, and the two be taken for equal. */
double pp_estimate_class_margin(const struct pp_estimate *estimate,
                                const struct pp_reading_stats *stats);

#endif
