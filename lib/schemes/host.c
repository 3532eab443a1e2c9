/* SPDX-License-Identifier: MIT */
/*
 * The scheme "host": prices and rates from callbacks of the program that uses the library.
 *
 * The callbacks are shown the loads and never the job. Their answers cannot be worked out again, so
 * they are asked once a round and stored in a price list, which snapshots and journals keep.
 */
#include "base/memory.h"
#include "schemes/scheme.h"

struct state {
    /* The loads that the callback is shown. */
    double *loads;
    size_t capacity;
};

static pp_status init(void *opaque, const struct pp_cluster *cluster, const pp_options *options)
{
    (void)opaque;
    (void)options;
    if (!cluster->callbacks.price)
        return PP_ERR_CALLBACK;
    return cluster->callbacks.models >> cluster->model & 1 ? PP_OK : PP_ERR_MODEL;
}

static void release(void *opaque)
{
    struct state *state = opaque;
    pp_free(state->loads);
}

static pp_status fit(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    return pp_array_reserve(cluster->fleet.allocator, &state->loads, &state->capacity,
                            cluster->fleet.count, sizeof(double))
               ? PP_OK
               : PP_ERR_NO_MEMORY;
}

/* Lets a callback fill in a value for each machine, starting from zeros. */
static pp_status ask(const struct state *state, const struct pp_fleet *fleet, pp_price_fn callback,
                     void *context, double *values)
{
    fleet->index.vector->fill(values, 0, fleet->count);
    return callback && callback(context, state->loads, values, fleet->count) == 0 ? PP_OK
                                                                                  : PP_ERR_CALLBACK;
}

static pp_status price(void *opaque, const struct pp_cluster *cluster, struct pp_price_list *list)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &cluster->fleet;
    const struct pp_callbacks *callbacks = &cluster->callbacks;
    pp_fleet_read_loads(fleet, state->loads);
    list->has_rates = false;
    pp_status status = ask(state, fleet, callbacks->price, callbacks->price_context, list->prices);
    if (status == PP_OK)
        status = pp_price_list_normalise_prices(list, fleet);
    if (status != PP_OK || !callbacks->rate)
        return status;
    status = ask(state, fleet, callbacks->rate, callbacks->rate_context, list->rates);
    return status == PP_OK ? pp_price_list_normalise_rates(list, fleet) : status;
}

static void record(void *opaque, const struct pp_cluster *cluster,
                   const struct pp_placement *placement)
{
    const struct pp_callbacks *callbacks = &cluster->callbacks;
    (void)opaque;
    if (callbacks->observe)
        callbacks->observe(callbacks->observe_context, placement->machine, placement->time);
}

const struct pp_scheme pp_host_scheme = {
    .name = "host",
    .models = PP_ALL_MODELS,
    .state_size = sizeof(struct state),
    .init = init,
    .release = release,
    .fit = fit,
    .price = price,
    .record = record,
};
