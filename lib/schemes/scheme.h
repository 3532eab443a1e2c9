/* SPDX-License-Identifier: MIT */
/* What a pricing scheme is. Nothing here can reach a job before it is committed. */
#ifndef PP_SCHEME_H
#define PP_SCHEME_H

#include "base/options.h"
#include "schemes/lower_bound.h"
#include "terms/list/price_list.h"

#define PP_SPEED_MODELS (1U << PP_MODEL_RELATED | 1U << PP_MODEL_IDENTICAL)

/* All that a scheme may look at: the machines, and what past jobs have left on them. */
struct pp_cluster {
    pp_model model;
    struct pp_fleet fleet;
    /* Of the jobs since the scheme last started afresh. */
    struct pp_bound bound;
    struct pp_callbacks callbacks;
};

/* A job that has just been committed. The fleet and the bound already count it. */
struct pp_placement {
    size_t machine;
    double size;
    double time;
    /* pp_fleet_latest_end() as it was when the prices were posted. */
    double latest_end_before;
};

struct pp_progress {
    uint64_t phase;
    double estimate;
};

/* Its state starts as `state_size` zero bytes. It needs `fixed`, `terms` or `price`. */
struct pp_scheme {
    const char *name;
    /* A bit for each model that it serves. */
    unsigned models;
    /* Whether its terms may be a target or a weight, for which the fleet must keep a search. */
    bool searches_speeds;
    /* Whether that search need only give bounds: see `is_for_bounds` in speed_index.h. */
    bool searches_by_bounds;
    /* NULL unless each class of the fleet must keep values for it. */
    pp_carry_fn *carry_value;
    size_t state_size;
    /* Comes first. Sets up and gives the terms in its state that keep an index of the queues. */
    struct pp_terms *(*index)(void *state);
    /* The fleet may have jobs already, if the scheduler comes from another scheme. */
    pp_status (*init)(void *state, const struct pp_cluster *cluster, const pp_options *options);
    /* After `init`, if the scheme takes its own place: moves its options and any index over from
     * `old_state`. */
    void (*inherit)(void *state, void *old_state);
    /* Also after a failed `init` or `load`. */
    void (*release)(void *state);
    /* Forgets all jobs: at the start, when the fleet falls idle and when it changes. */
    void (*restart)(void *state, const struct pp_cluster *cluster);
    /*
     * All speeds have been corrected: all that lies ahead takes `factor` times as long. The
     * fleet has the new speeds and ends. A learnt or slight change to one machine has no step.
     */
    void (*stretch)(void *state, const struct pp_cluster *cluster, double factor);
    /* The number goes to a new machine. A restart follows. */
    void (*forget)(void *state, size_t machine);
    /* Makes room for the fleet, before the first posting on it and after `load`. */
    pp_status (*fit)(void *state, const struct pp_cluster *cluster);
    /* The terms, if they never change. */
    const struct pp_terms *fixed;
    /* Gives this round's terms, which lie in the state. */
    const struct pp_terms *(*terms)(void *state, const struct pp_cluster *cluster);
    /* For prices and rates that the past does not determine: asked for once a round, and stored. */
    pp_status (*price)(void *state, const struct pp_cluster *cluster, struct pp_price_list *list);
    void (*record)(void *state, const struct pp_cluster *cluster,
                   const struct pp_placement *placement);
    /* A job has left, and `size` of the work for the active machines with it. */
    void (*withdraw)(void *state, const struct pp_cluster *cluster, double size);
    struct pp_progress (*progress)(const void *state);
    void (*save)(const void *state, const struct pp_cluster *cluster, struct pp_writer *writer);
    /* Takes the place of `init` and `restart`. */
    pp_status (*load)(void *state, const struct pp_cluster *cluster, struct pp_reader *reader);
};

/* The scheme of this name under these rules, or NULL. The name need not end in a null byte. */
const struct pp_scheme *pp_scheme_find(const char *name, size_t length, uint32_t rules);
const struct pp_scheme *pp_scheme_default(const pp_options *options);

#endif
