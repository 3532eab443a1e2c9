/* SPDX-License-Identifier: MIT */
/*
 * The scheme "pooled": machines of nearly one speed share their waiting jobs, and each place in a
 * tenant's line has a price. It is for jobs whose sizes are learnt, and for tenants that compete.
 *
 * A job takes the place with the least
 *
 *     weight * (load + price + time) + rate * time * width
 *
 * The rate pays for the weighted delay to the jobs that it passes, so short and urgent jobs go
 * ahead. A job grows dearer to pass as it waits, and cannot be passed beyond its limit. The price
 * makes waiting count more than running, which sends jobs to slower pools before the fast ones are
 * crowded.
 *
 * This file holds those choices. terms/pools has the pools, and doc/proofs.md the promises.
 */
#include "schemes/scheme.h"
#include "terms/pools/pools.h"

static const struct pp_pool_rule rule = {
    .price = 1,
    .quote_factor = 4,
    .back_factor = 5,
    .urgency = 8,
};

static struct pp_terms *index_of(void *state)
{
    struct pp_pools *pools = state;
    if (!pools->rule)
        pp_pools_init(pools, &rule);
    return &pools->terms;
}

static pp_status init(void *state, const struct pp_cluster *cluster, const pp_options *options)
{
    (void)cluster;
    (void)options;
    return pp_pools_set_up(state);
}

/* All jobs, tenants and learnt sizes stay when the scheme takes its own place. */
static void inherit(void *state, void *old_state)
{
    struct pp_pools unused = *(struct pp_pools *)state;
    *(struct pp_pools *)state = *(struct pp_pools *)old_state;
    *(struct pp_pools *)old_state = unused;
}

static const struct pp_terms *terms(void *state, const struct pp_cluster *cluster)
{
    struct pp_pools *pools = state;
    pp_pools_post(pools, cluster->model == PP_MODEL_RESTRICTED);
    return &pools->terms;
}

static void save(const void *state, const struct pp_cluster *cluster, struct pp_writer *writer)
{
    (void)cluster;
    pp_pools_save(state, writer);
}

static pp_status load(void *state, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    (void)cluster;
    return pp_pools_load(state, reader);
}

const struct pp_scheme pp_pooled_scheme = {
    .name = "pooled",
    .models = PP_SPEED_MODELS | 1U << PP_MODEL_RESTRICTED,
    .state_size = sizeof(struct pp_pools),
    .index = index_of,
    .init = init,
    .inherit = inherit,
    .release = pp_pools_release,
    .terms = terms,
    .save = save,
    .load = load,
};
