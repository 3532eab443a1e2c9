/* SPDX-License-Identifier: MIT */
/*
 * Lower bounds on the optimal makespan of the jobs since the last restart. doc/proofs.md derives
 * them.
 *
 * The cheap bound is the largest of three times: the total size over the total speed, the largest
 * size over the top speed, and what limits on machines force. The strong bound adds that many large
 * jobs cannot all have the fastest machine. For it, sizes are counted in a histogram of fixed size.
 *
 * Invariants:
 * - Every sum is at most the true one, so a job that is left out only weakens the bound.
 * - The buckets in use are a window of at most PP_BOUND_BUCKETS keys, whose highest is the largest
 *   job's. They are stored in a ring.
 */
#ifndef PP_LOWER_BOUND_H
#define PP_LOWER_BOUND_H

#include "fleet/fleet.h"

/* Sixteen for each doubling of size. A job below 2^-32 of the largest counts only in the total. */
#define PP_BOUND_BUCKETS 512

struct pp_size_bucket {
    double total;
    double least;
};

/* The time of the jobs that only one machine can run. It counts as 0 unless it has the bound's
 * generation, so a reset takes constant time. */
struct pp_pinned_work {
    double time;
    uint64_t generation;
};

struct pp_bound {
    double total;
    double largest;
    /* The bound that follows from the machines that jobs allow; see pp_bound_force() and
     * pp_bound_pin(). */
    double forced;
    /* The keys of the buckets in use, a window on the ring; none while `largest` is 0. */
    uint32_t lowest_key;
    uint32_t highest_key;
    uint64_t generation;
    struct pp_pinned_work *pinned;
    size_t pinned_count;
    struct pp_size_bucket buckets[PP_BOUND_BUCKETS];
};

/* Forgets all jobs. A zeroed bound is empty too. */
void pp_bound_reset(struct pp_bound *bound);
void pp_bound_release(struct pp_bound *bound);
/* Counts a job. On unrelated machines, whose speeds are all 1, its size is its shortest time. */
void pp_bound_add(struct pp_bound *bound, double size);
/* Raises the bound for a job that no machine runs in less than `time`. */
void pp_bound_force(struct pp_bound *bound, double time);
/* pp_bound_pin() counts a job that only `machine` can run. Reserve its memory first. */
bool pp_bound_reserve_pinned(struct pp_bound *bound, const struct pp_fleet *fleet);
void pp_bound_pin(struct pp_bound *bound, size_t machine, double time);
/* Adjusts the bound for a machine that has become `ratio` times as fast. */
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
