/* SPDX-License-Identifier: MIT */
/*
 * Terms with places ahead of waiting jobs, which a newcomer may take for a rate. Any place, the
 * back of a queue included, also has a price on the part of its wait beyond the least load.
 *
 * A job of size x pays x * (1 + rate) / speed for its running time. That cost for each unit of size
 * is rounded up to one of four steps in each doubling, and places with the same one form a tier.
 * Within a tier the place that starts first is best for every job, so a round looks at one place a
 * tier, however many machines there are. Each tier is a pairing heap, which needs no memory beyond
 * its places.
 *
 * Invariants:
 * - The tiers are sorted by cost, and none is empty.
 * - A machine's places are linked from back to front, and no two of them share a tier.
 * - Places and tiers follow from the queues and their groups, so snapshots hold only the groups.
 */
#ifndef PP_PLACES_H
#define PP_PLACES_H

#include "terms/places/groups.h"
#include "terms/terms.h"

#define PP_NO_PLACE UINT32_MAX

/* A group of waiting jobs, as the scheme that prices it sees it. */
struct pp_passed_jobs {
    uint32_t count;
    /* How long they take together. */
    double time;
    /* The longest that one of them is expected to take from its arrival to its end. */
    double flow;
    /* They all stay within their limits as long as `flow` does not grow beyond this. */
    double limit;
};

/* What a scheme decides about places. */
struct pp_place_rule {
    /* A job's limit is the larger of these multiples of its quoted flow and of the least load. */
    double quote_factor;
    double least_load_factor;
    /*
     * Gives the rate of the place ahead of each group, or INFINITY to close it. Both arrays run
     * from the front of the queue to the back, and no rate is below one behind it.
     */
    void (*set_rates)(const struct pp_passed_jobs *groups, size_t count, double *rates);
};

struct pp_place {
    double start;
    double rate;
    double cost_per_size;
    uint32_t machine;
    /* The entry of the first job that a newcomer here passes. */
    uint32_t ahead_of;
    /* The machine's next place towards the front. For a free place, the next free one. */
    uint32_t next;
    /* In its tier's heap. `previous` is the elder sibling, or else the parent. */
    uint32_t child;
    uint32_t sibling;
    uint32_t previous;
};

struct pp_tier {
    double cost_per_size;
    /* The place that starts first, and among those the one on the lowest machine. */
    uint32_t earliest;
};

/* With only its kind and its rule set, it has no places and takes no memory. */
struct pp_places {
    struct pp_terms terms;
    const struct pp_place_rule *rule;
    /* This round's least load, and what a unit of wait beyond it costs with its price:
     * at least 1. */
    double least_load;
    double excess_weight;
    struct pp_groups groups;
    struct pp_place *pool;
    size_t pool_capacity;
    size_t pool_used;
    /* Means something only while `free_count` is above 0. */
    uint32_t first_free;
    size_t free_count;
    struct pp_tier *tiers;
    size_t tier_count;
    size_t tier_capacity;
    /* For each machine, its place furthest back. */
    uint32_t *of_machine;
    size_t machine_capacity;
};

extern const struct pp_terms_kind pp_places_kind;
void pp_places_release(void *index);

/* Operations for the table, which is in place_offers.c. */
bool pp_places_reserve(void *index, const struct pp_queues *queues);
void pp_places_refresh(struct pp_terms *terms, const struct pp_queues *queues,
                       const struct pp_fleet *fleet, size_t machine);

#endif
