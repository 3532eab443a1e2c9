/* SPDX-License-Identifier: MIT */
/* The scheme "greedy": all prices are 0, so each job goes where it ends first. It has no state. */
#include "schemes/scheme.h"
#include "terms/weights/weights.h"

static const struct pp_weights weights = {{.kind = &pp_weights_kind}, 1};

const struct pp_scheme pp_greedy_scheme = {
    .name = "greedy",
    .models = PP_ALL_MODELS,
    .searches_speeds = true,
    .fixed = &weights.terms,
};
