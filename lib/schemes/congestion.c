/* SPDX-License-Identifier: MIT */
/* The scheme "congestion": prices refund half of each load, so that a job minimises load + 2 *
 * time. It then pays for the capacity that it takes from later jobs, and prefers the machines on
 * which it is short. It has no state. */
#include "schemes/scheme.h"
#include "terms/weights/weights.h"

static const struct pp_weights weights = {{.kind = &pp_weights_kind}, 0.5};

const struct pp_scheme pp_congestion_scheme = {
    .name = "congestion",
    .models = PP_ALL_MODELS,
    .searches_speeds = true,
    .fixed = &weights.terms,
};
