/* SPDX-License-Identifier: MIT */
/* What a pricing scheme is. Nothing here can reach a job before it is committed. */
#ifndef PP_SCHEME_H
#define PP_SCHEME_H

#include "base/settings.h"
#include "fleet/lanes.h"
#include "pricing/lower_bound.h"
#include "pricing/price_list.h"

#define PP_SPEED_MODELS (1U << PP_MODEL_RELATED | 1U << PP_MODEL_IDENTICAL)

/* The past, as a scheme sees it. */
struct pp_history {
    pp_model model;
    struct pp_fleet fleet;
    /* Of the jobs since the scheme last started afresh. */
    struct pp_bound bound;
    /* Empty unless the scheme has a `place_rule`. Up to date whenever it is asked for terms. */
    struct pp_places places;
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

/* Its state starts as `state_size` zero bytes. It needs `terms` or `price`, and no other step. */
struct pp_scheme {
    const char *name;
    /* A bit for each model that it serves. */
    unsigned models;
    /* Whether its terms may be a target or a weight, for which the fleet must keep a search. */
    bool searches_speeds;
    /* Whether each class of the fleet must store virtual loads for it. */
    bool keeps_virtual_loads;
    /* NULL unless a job may go ahead of waiting ones. */
    const struct pp_place_rule *place_rule;
    size_t state_size;
    /* The fleet may have jobs already, if the scheduler comes from another scheme. */
    pp_status (*init)(void *state, const struct pp_history *history, const pp_options *options);
    /* After `init`, if the scheme takes its own place: moves its options over from `old_state`. */
    void (*keep_options)(void *state, void *old_state);
    /* Also after a failed `init` or `load`. */
    void (*release)(void *state);
    /* Forgets all jobs: at the start, when the fleet falls idle and when it changes. */
    void (*restart)(void *state, const struct pp_history *history);
    /*
     * All speeds have been corrected: all that lies ahead takes `factor` times as long. The
     * fleet has the new speeds and ends. A learnt or slight change to one machine has no step.
     */
    void (*stretch)(void *state, const struct pp_history *history, double factor);
    /* The number goes to a new machine. A restart follows. */
    void (*forget)(void *state, size_t machine);
    /* Makes room for the fleet, before the first posting on it and after `load`. */
    pp_status (*fit)(void *state, const struct pp_history *history);
    /* Writes in place, since copying a returned structure at once stalls the processor. */
    void (*terms)(const void *state, const struct pp_history *history, struct pp_terms *posted);
    /* For prices and rates that the past does not determine: asked for once a round, and stored. */
    pp_status (*price)(void *state, const struct pp_history *history, struct pp_price_list *list);
    void (*record)(void *state, const struct pp_history *history,
                   const struct pp_placement *placement);
    /* A job has left, and `size` of the work for the active machines with it. */
    void (*withdraw)(void *state, const struct pp_history *history, double size);
    /* The lanes in its state, for the fleet to keep up. */
    struct pp_lanes *(*lanes)(void *state);
    struct pp_progress (*progress)(const void *state);
    void (*save)(const void *state, const struct pp_history *history, struct pp_writer *writer);
    /* Takes the place of `init` and `restart`. */
    pp_status (*load)(void *state, const struct pp_history *history, struct pp_reader *reader);
};

/* The scheme of this name under these rules, or NULL. The name need not end in a null byte. */
const struct pp_scheme *pp_scheme_find(const char *name, size_t length, uint32_t rules);
const struct pp_scheme *pp_scheme_default(const pp_options *options);

#endif
