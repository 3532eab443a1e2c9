/*
 * The menu of Algorithm 3 of Feldman, Fiat and Roytman, without its sort.
 *
 * Within a phase each machine has a virtual load. A speed's least one gives it two sizes: the
 * largest that fits within twice the estimate, and the largest within the slack beyond that. The
 * menu lists each speed that fits more than every slower one, up to its size with slack, and ends
 * with the top speed. A tree of maxima over the speeds finds a job's bracket.
 */
#ifndef PP_LADDER_H
#define PP_LADDER_H

#include "fleet.h"

struct pp_ladder {
    /* While it is 0, only the top speed is on the menu. */
    double estimate;
    double epsilon;
    /* Whatever bears an older stamp counts as unloaded, so a new phase touches nothing. */
    uint64_t stamp;
    bool is_loaded;
    /* A power of two. Node 1 is the root, and node `leaves + rank` is a speed. */
    size_t leaves;
    struct pp_ladder_node *nodes;
    struct pp_rung *rungs;
    double *storage;
};

/* Lays out a ladder that is new, or has just been reset, for the fleet's classes. */
bool pp_ladder_fit(struct pp_ladder *ladder, const struct pp_fleet *fleet);
void pp_ladder_release(struct pp_ladder *ladder);
/* Starts a phase: sets the estimate, and all virtual loads to 0. */
void pp_ladder_reset(struct pp_ladder *ladder, double estimate);
/* `machine` must be the representative of its speed. */
void pp_ladder_add(struct pp_ladder *ladder, const struct pp_fleet *fleet, size_t machine,
                   double time);

/* A machine of this speed with the least virtual load, and that load. */
size_t pp_ladder_representative(const struct pp_ladder *ladder, const struct pp_fleet *fleet,
                                size_t rank);
/* A position in the class at or near that machine's, found without waiting for memory. */
size_t pp_ladder_likely_position(const struct pp_ladder *ladder, size_t rank);
double pp_ladder_virtual_load(const struct pp_ladder *ladder, size_t rank);
/* Whether any machine fits this size within twice the estimate. */
bool pp_ladder_fits(const struct pp_ladder *ladder, double size);
/* The machine of the first bracket that holds `size`. */
size_t pp_ladder_choose(const struct pp_ladder *ladder, const struct pp_fleet *fleet, double size);

void pp_ladder_save(const struct pp_ladder *ladder, const struct pp_fleet *fleet,
                    struct pp_writer *writer);
/* The ladder must have been fitted to `fleet`. */
void pp_ladder_load(struct pp_ladder *ladder, const struct pp_fleet *fleet,
                    struct pp_reader *reader);

static inline double pp_ladder_horizon(const struct pp_ladder *ladder)
{
    return 2 * ladder->estimate;
}

static inline double pp_ladder_slack_horizon(const struct pp_ladder *ladder)
{
    return (2 + ladder->epsilon) * ladder->estimate;
}

#endif
