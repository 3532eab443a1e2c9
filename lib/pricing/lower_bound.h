/* SPDX-License-Identifier: MIT */
/* Lower bounds on the optimal makespan of the jobs since the last restart, in fixed memory. */
#ifndef PP_LOWER_BOUND_H
#define PP_LOWER_BOUND_H

#include "fleet/fleet.h"

/* Sixteen to an octave. Jobs more than 32 octaves below the largest count only in the total. */
#define PP_BOUND_BUCKETS 512

struct pp_size_bucket {
    double total;
    double least;
};

/* The work that only one machine can do, which counts while `generation` is the bound's. */
struct pp_pinned_work {
    double time;
    uint64_t generation;
};

struct pp_bound {
    double total;
    double largest;
    /* What the jobs' limits on machines force, whatever the sizes say. */
    double forced;
    /* The keys of the buckets in use, a window on the ring; none while `largest` is 0. */
    uint32_t lowest_key;
    uint32_t highest_key;
    uint64_t generation;
    struct pp_pinned_work *pinned;
    size_t pinned_count;
    struct pp_size_bucket buckets[PP_BOUND_BUCKETS];
};

/* A zeroed bound is an empty one. */
void pp_bound_reset(struct pp_bound *bound);
void pp_bound_release(struct pp_bound *bound);
/* On unrelated machines, whose speeds are all 1, a job's size is its shortest time. */
void pp_bound_add(struct pp_bound *bound, double size);
/* For a job that no machine runs in less than `time`. */
void pp_bound_force(struct pp_bound *bound, double time);
/* For a job that only `machine` can run. Reserve first. */
bool pp_bound_reserve_pinned(struct pp_bound *bound, const struct pp_fleet *fleet);
void pp_bound_pin(struct pp_bound *bound, size_t machine, double time);
/* The machine has become `ratio` times as fast. The bounds are for the speeds as they are. */
void pp_bound_change_speed(struct pp_bound *bound, size_t machine, double ratio);
/* The same for every machine. */
void pp_bound_scale(struct pp_bound *bound, double ratio);

/* The first takes constant time; the second is never lower, and walks the buckets. */
double pp_bound_cheap(const struct pp_bound *bound, const struct pp_fleet *fleet);
double pp_bound_strong(const struct pp_bound *bound, const struct pp_fleet *fleet);

void pp_bound_save(const struct pp_bound *bound, struct pp_writer *writer);
pp_status pp_bound_load(struct pp_bound *bound, const struct pp_fleet *fleet,
                        struct pp_reader *reader);

#endif
