/* SPDX-License-Identifier: MIT */
/*
 * The scheme "static": one fixed price for each machine, given in the options or drawn from the
 * seed. It steers work away from machines that cost more to use. No fixed prices beat the worst
 * case of "greedy".
 *
 * Invariant: `posted` holds the price of each active machine, and INFINITY for any other. Where
 * prices were given, a machine that joins later has the price 0.
 */
#include "base/memory.h"
#include "schemes/scheme.h"

struct state {
    /* The prices from the options. There are none if they are drawn from the seed. */
    double *given;
    size_t given_count;
    struct pp_price_list posted;
};

static pp_status init(void *opaque, const struct pp_cluster *cluster, const pp_options *options)
{
    struct state *state = opaque;
    size_t count = options->static_price_count;
    if (count == 0)
        return PP_OK;
    if (count != cluster->fleet.count)
        return PP_ERR_MACHINE_COUNT;
    if (!pp_array_resize(cluster->fleet.allocator, &state->given, count, sizeof *state->given))
        return PP_ERR_NO_MEMORY;
    memcpy(state->given, options->static_prices, count * sizeof *state->given);
    state->given_count = count;
    return PP_OK;
}

static void inherit(void *opaque, void *old_opaque)
{
    struct state *state = opaque;
    struct state *old = old_opaque;
    state->given = old->given;
    state->given_count = old->given_count;
    old->given = NULL;
}

static void release(void *opaque)
{
    struct state *state = opaque;
    pp_free(state->given);
    pp_price_list_release(&state->posted);
}

static double price_of(const struct state *state, uint64_t seed, size_t machine)
{
    /* The inverted seed keeps these draws apart from those of the random tie rule. */
    if (state->given_count == 0)
        return (double)(pp_draw(~seed, machine) >> 11) * 0x1p-53;
    return machine < state->given_count ? state->given[machine] : 0;
}

static pp_status fit(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &cluster->fleet;
    if (!pp_price_list_fit(&state->posted, fleet))
        return PP_ERR_NO_MEMORY;
    bool is_any_open = false;
    for (size_t i = 0; i < fleet->count; i++) {
        state->posted.prices[i] = price_of(state, fleet->seed, i) + fleet->base_prices[i];
        is_any_open |= state->posted.prices[i] < INFINITY;
    }
    return is_any_open ? PP_OK : PP_ERR_NO_MACHINE;
}

static const struct pp_terms *terms(void *opaque, const struct pp_cluster *cluster)
{
    (void)cluster;
    return &((struct state *)opaque)->posted.terms;
}

/* A new machine does not inherit the price of the one whose number it takes. */
static void forget(void *opaque, size_t machine)
{
    struct state *state = opaque;
    if (machine < state->given_count)
        state->given[machine] = 0;
}

static void save(const void *opaque, const struct pp_cluster *cluster, struct pp_writer *writer)
{
    const struct state *state = opaque;
    (void)cluster;
    pp_write_u32(writer, (uint32_t)state->given_count);
    pp_write_doubles(writer, state->given, state->given_count);
}

static pp_status load(void *opaque, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    struct state *state = opaque;
    state->given_count = pp_read_count(reader, sizeof(double));
    if (!pp_array_resize(cluster->fleet.allocator, &state->given, state->given_count,
                         sizeof *state->given))
        return PP_ERR_NO_MEMORY;
    pp_read_require(reader, state->given_count <= cluster->fleet.count);
    for (size_t i = 0; i < state->given_count; i++) {
        state->given[i] = pp_read_double(reader);
        pp_read_require(reader, pp_is_price(state->given[i]));
    }
    return pp_read_status(reader);
}

const struct pp_scheme pp_static_scheme = {
    .name = "static",
    .models = PP_ALL_MODELS,
    .state_size = sizeof(struct state),
    .init = init,
    .inherit = inherit,
    .release = release,
    .forget = forget,
    .fit = fit,
    .terms = terms,
    .save = save,
    .load = load,
};
