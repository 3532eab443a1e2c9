/* SPDX-License-Identifier: MIT */
/*
 * Learns how much work the jobs of each kind really take, and whether a kind fails everywhere.
 *
 * A job is expected to take its declared size times a factor. A factor is the ratio of two fading
 * sums over finished jobs: their true work, and their declared sizes. A new kind takes its
 * factor from its tenant's other jobs, or else from all jobs. Each sum forgets a fixed share at
 * every job, and no sum depends on an earlier guess, so any disturbance fades at a known rate.
 */
#ifndef PP_SIZES_H
#define PP_SIZES_H

#include "base/codec.h"
#include "base/table.h"

/* Beyond this many kinds, the one that was reported longest ago is forgotten. */
#define PP_MAX_KINDS 131072

/* Fading sums over jobs. Zeroed, it has seen none. */
struct pp_ratio {
    double work;
    double size;
    double jobs;
};

struct pp_kind {
    struct pp_keyed keyed;
    struct pp_ratio ratio;
    /* By how many octaves its recent jobs missed the ratio, on average. */
    double miss;
    /* The count of reports at its first failure since it last finished, or 0. */
    uint64_t failing_since;
};

struct pp_sizes {
    struct pp_table kinds;
    struct pp_ratio of_all;
    /* The same as a kind's `miss`, over all kinds. */
    double miss;
    uint64_t reports;
};

struct pp_sizes pp_sizes_new(void);
void pp_sizes_save(const struct pp_sizes *sizes, struct pp_writer *writer);
pp_status pp_sizes_load(const struct pp_allocator *allocator, struct pp_sizes *sizes,
                        struct pp_reader *reader);

/* The kind's record, or NULL. */
const struct pp_kind *pp_sizes_find(const struct pp_sizes *sizes, uint64_t kind);
/* The factor for a job. Its kind and its tenant's ratio may each be NULL, if nothing is known. */
double pp_sizes_factor(const struct pp_sizes *sizes, const struct pp_kind *kind,
                       const struct pp_ratio *tenant);
/* Whether a kind, which may be NULL, is known as well as most, so that its times show speeds. */
bool pp_sizes_is_reliable(const struct pp_sizes *sizes, const struct pp_kind *kind);
/* Both take a kind other than 0, and need room for one more in `kinds`. Misses are followed
 * only with `tracks_misses`, as that takes a logarithm. */
void pp_sizes_add_finish(struct pp_sizes *sizes, uint64_t kind, struct pp_ratio *tenant,
                         double size, double work, bool tracks_misses);
void pp_sizes_add_failure(struct pp_sizes *sizes, uint64_t kind);

/* Keeps the share `kept` of the sums, and adds a job. */
void pp_ratio_add(struct pp_ratio *ratio, double kept, double size, double work);
/* The ratio, or 1 if it has seen no job. */
double pp_ratio_mean(const struct pp_ratio *ratio);
void pp_ratio_save(const struct pp_ratio *ratio, struct pp_writer *writer);
struct pp_ratio pp_ratio_load(struct pp_reader *reader);

#endif
