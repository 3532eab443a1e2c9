/* SPDX-License-Identifier: MIT */
/* The scheme "greedy": all prices are 0, so each job goes where it ends first. It has no state. */
#include "schemes/scheme.h"

static void terms(const void *state, const struct pp_history *history, struct pp_terms *posted)
{
    (void)state;
    (void)history;
    *posted = (struct pp_terms){.kind = PP_TERMS_WEIGHT, .load_weight = 1};
}

const struct pp_scheme pp_greedy_scheme = {
    .name = "greedy",
    .models = PP_ALL_MODELS,
    .searches_speeds = true,
    .terms = terms,
};
