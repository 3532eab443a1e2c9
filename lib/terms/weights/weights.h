/* SPDX-License-Identifier: MIT */
/* Terms that refund part of each load: a job takes the least `load_weight` * load + time. */
#ifndef PP_WEIGHTS_H
#define PP_WEIGHTS_H

#include "terms/terms.h"

struct pp_weights {
    struct pp_terms terms;
    /* Above 0, and 1 for no prices. */
    double load_weight;
};

extern const struct pp_terms_kind pp_weights_kind;

/* The best machine for a job that can run anywhere. */
static inline size_t pp_weights_search(double load_weight, const struct pp_fleet *fleet,
                                       double size)
{
    /* Both load * weight + time and load + time / weight are least on the same machine. */
    if (load_weight != 1)
        size = pp_min(size / load_weight, DBL_MAX);
    bool to_faster = pp_fleet_ties_to_faster(fleet);
    return pp_terms_take_speed(fleet,
                               pp_speed_index_earliest(&fleet->index, fleet->now, size, to_faster));
}

#endif
