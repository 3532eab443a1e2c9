/* SPDX-License-Identifier: MIT */
/* The contents of pp_options, here so that schemes can read them. */
#ifndef PP_OPTIONS_H
#define PP_OPTIONS_H

#include "base/memory.h"

#define PP_MIN_EPSILON 1e-6
#define PP_MAX_EPSILON 1e3
#define PP_ALL_MODELS ((1U << (PP_MODEL_UNRELATED + 1)) - 1)

/* The callbacks of the scheme "host". `models` has a bit for each model that they serve. */
struct pp_callbacks {
    unsigned models;
    pp_price_fn price;
    void *price_context;
    pp_price_fn rate;
    void *rate_context;
    pp_observe_fn observe;
    void *observe_context;
};

struct pp_options {
    pp_model model;
    pp_tie_rule tie_rule;
    uint64_t seed;
    bool accept_any_choice;
    bool learns_speeds;
    double epsilon;
    double first_estimate;
    double *static_prices;
    size_t static_price_count;
    struct pp_callbacks callbacks;
    struct pp_allocator allocator;
};

/* `options` itself, or the defaults for NULL. */
static inline const pp_options *pp_options_or_defaults(const pp_options *options)
{
    static const pp_options defaults = {.epsilon = 0.01};
    return options ? options : &defaults;
}

#endif
