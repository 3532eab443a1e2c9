/* SPDX-License-Identifier: MIT */
/* Weighs each reading, limits its pull, and watches for a change. */
#include "feedback/estimate.h"

/* A first reading may move a speed 16-fold. */
#define FIRST_PULL 4.0
#define RESET_WEIGHT 0.25
/* Six full pulls in a row pass the limit, which is four standard deviations of honest noise. */
#define DRIFT_GAIN 0.125
#define DRIFT_LIMIT 0.55
/* The weight of a new job in its machine's mean size. */
#define SIZE_GAIN (1.0 / 16)
/* The least that a suspect reading is worth. */
#define MIN_SHARE (1.0 / 16)
/* How far an honest job may be both larger and faster than usual, or smaller and slower. */
#define HONEST_EXCESS 2.0
/*
 * Jobs this far below the usual size are ignored. A machine that seems slow draws only small jobs,
 * and if their sizes were understated, their readings would keep it slow for ever.
 */
#define NEGLIGIBLE 5.0
/* Limits on the correction of a reading for its size: see slope_of(). */
#define MAX_CORRECTION 0.5
#define MIN_VARIANCE 0.005
/* The bias that is left after that correction, as a share of the noise. */
#define BIAS 0.55
#define MIN_MARGIN 0.04
#define MAX_MARGIN 0.4
/* A reading is far too slow if it is off by this much, and by this many times the noise. */
#define MIN_FALL 2.0
#define FALL_NOISES 4

/* 1, halved this many times, but no less than MIN_SHARE. */
static double halved(double times)
{
    return times <= 0 ? 1 : pp_max(pp_exp2(-times), MIN_SHARE);
}

/*
 * Gives what a reading is worth, up to 1, and updates the machine's mean size. Two kinds count for
 * less. A job that declares an unusual size but takes a usual time has probably declared a false
 * one. A job that is small for its machine is mostly overhead.
 */
static double weigh(struct pp_estimate *estimate, const struct pp_reading_stats *stats,
                    struct pp_reading reading)
{
    if (estimate->weight == 0)
        estimate->size = pp_min(reading.size, stats->size + HONEST_EXCESS);
    double size_offset = reading.size - stats->size;
    double error = reading.speed - estimate->speed;
    double trust =
        halved(pp_max(pp_min(size_offset, error), pp_min(-size_offset, -error)) - HONEST_EXCESS);
    double excess = reading.size - estimate->size;
    estimate->size += SIZE_GAIN * trust * pp_clamp(excess, -FIRST_PULL, FIRST_PULL);
    return pp_min(trust, halved(-excess));
}

/*
 * How much faster a reading is, on average, for each octave by which its declared size is larger.
 * That comes from wrong sizes, and is taken off each reading. Fast machines draw the jobs that
 * overstate their sizes, and would otherwise seem faster still.
 */
static double slope_of(const struct pp_reading_stats *stats)
{
    return pp_clamp(stats->covariance / (stats->variance + MIN_VARIANCE), 0, 1);
}

/* Moves the fleet's noise, variance and covariance towards this reading, by `gain`. */
static void update_stats(struct pp_reading_stats *stats, double gain,
                         const struct pp_estimate *estimate, struct pp_reading reading)
{
    double error = reading.speed - estimate->speed;
    if (estimate->weight < 2)
        return;
    double excess = reading.size - estimate->size;
    if (fabs(error) < 4 * stats->noise && fabs(excess) < FIRST_PULL) {
        double unexplained = error + slope_of(stats) * excess;
        stats->variance += gain / 4 * (excess * excess - stats->variance);
        stats->covariance += gain / 4 * (excess * unexplained - stats->covariance);
    }
    double noise = stats->noise + gain * (pp_min(fabs(error), 3 * stats->noise) - stats->noise);
    stats->noise = pp_clamp(noise, PP_MIN_NOISE, PP_MAX_NOISE);
}

void pp_estimate_reset_weight(struct pp_estimate *estimate)
{
    estimate->weight = RESET_WEIGHT;
}

void pp_estimate_follow_fall(struct pp_estimate *estimate, const struct pp_reading_stats *stats,
                             struct pp_reading reading)
{
    double error = reading.speed - estimate->speed;
    if (error > -pp_max(MIN_FALL, FALL_NOISES * stats->noise)) {
        estimate->last_fall = 0;
        return;
    }
    /* An understated size explains a slow reading too. */
    if (reading.size < stats->size - HONEST_EXCESS)
        return;
    if (estimate->last_fall == 0) {
        estimate->last_fall = pp_max(error, -PP_MAX_OCTAVES);
    } else {
        estimate->speed += pp_max(error, estimate->last_fall);
        estimate->last_fall = 0;
        pp_estimate_reset_weight(estimate);
    }
}

bool pp_estimate_add(struct pp_estimate *estimate, struct pp_reading_stats *stats, double gain,
                     struct pp_reading reading)
{
    double size_offset = reading.size - stats->size;
    stats->size += gain * pp_clamp(size_offset, -FIRST_PULL, FIRST_PULL);
    if (size_offset < -NEGLIGIBLE)
        return false;
    double share = weigh(estimate, stats, reading);
    reading.speed -=
        pp_clamp(slope_of(stats) * (reading.size - stats->size), -MAX_CORRECTION, MAX_CORRECTION);
    double error = reading.speed - estimate->speed;
    update_stats(stats, gain, estimate, reading);
    double noise = stats->noise;
    double pull = pp_clamp(error / (2 * noise), -1, 1);
    double drift = estimate->drift + DRIFT_GAIN * share * (pull - estimate->drift);
    estimate->drift = pp_clamp(drift, -DRIFT_LIMIT, DRIFT_LIMIT);
    if (drift != estimate->drift)
        pp_estimate_reset_weight(estimate);
    double reach = pp_max(2 * noise, FIRST_PULL / pp_max(estimate->weight * estimate->weight, 1));
    estimate->weight = pp_min(estimate->weight + share, PP_MAX_WEIGHT);
    estimate->speed += share / estimate->weight * pp_clamp(error, -reach, reach);
    return true;
}

double pp_estimate_margin(const struct pp_estimate *estimate, const struct pp_reading_stats *stats)
{
    return pp_clamp(2.5 * stats->noise / sqrt(pp_max(estimate->weight, 1)), MIN_MARGIN, MAX_MARGIN);
}

/* Equal machines' estimates differ by a bias that more readings do not shrink, so allow for it. */
double pp_estimate_class_margin(const struct pp_estimate *estimate,
                                const struct pp_reading_stats *stats)
{
    return pp_clamp(BIAS * stats->noise, pp_estimate_margin(estimate, stats), MAX_MARGIN);
}
