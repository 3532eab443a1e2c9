/* SPDX-License-Identifier: MIT */
/* The menu for a target: the slowest speed that ends the job by then, or else the first to end. */
#ifndef PP_TARGET_H
#define PP_TARGET_H

#include "terms/menu.h"

struct pp_target {
    struct pp_terms terms;
    /* The time from now until the target. */
    double horizon;
    /* The ranks below this one are closed. It must have a shorter wait than they. */
    size_t first_rank;
    /* Finds the machine that ends a size first. NULL unless the fleet's index `is_for_bounds`. */
    size_t (*earliest)(const struct pp_terms *helper, const struct pp_fleet *fleet, double size);
    const struct pp_terms *helper;
};

extern const struct pp_terms_kind pp_target_kind;

static inline const struct pp_terms *pp_target_post(struct pp_target *target, double horizon,
                                                    size_t first_rank)
{
    target->terms.kind = &pp_target_kind;
    target->horizon = horizon;
    target->first_rank = first_rank;
    return &target->terms;
}

#endif
