/* SPDX-License-Identifier: MIT */
/* The calls that set options. */
#include "base/options.h"
#include "base/memory.h"
#include "base/number.h"

pp_status pp_options_new(pp_options **out)
{
    if (!out)
        return PP_ERR_NULL;
    pp_options *options = pp_allocate(NULL, sizeof *options);
    if (!options)
        return PP_ERR_NO_MEMORY;
    *options = *pp_options_or_defaults(NULL);
    *out = options;
    return PP_OK;
}

void pp_options_free(pp_options *options)
{
    if (options)
        pp_free(options->static_prices);
    pp_free(options);
}

pp_status pp_options_set_model(pp_options *options, pp_model model)
{
    if (!options)
        return PP_ERR_NULL;
    if (model < 0 || model > PP_MODEL_UNRELATED)
        return PP_ERR_ARGUMENT;
    options->model = model;
    return PP_OK;
}

pp_status pp_options_set_tie_rule(pp_options *options, pp_tie_rule rule)
{
    if (!options)
        return PP_ERR_NULL;
    if (rule < 0 || rule > PP_TIE_ROTATE)
        return PP_ERR_ARGUMENT;
    options->tie_rule = rule;
    return PP_OK;
}

pp_status pp_options_set_seed(pp_options *options, uint64_t seed)
{
    if (!options)
        return PP_ERR_NULL;
    options->seed = seed;
    return PP_OK;
}

pp_status pp_options_set_accept_any_choice(pp_options *options, int accept)
{
    if (!options)
        return PP_ERR_NULL;
    options->accept_any_choice = accept != 0;
    return PP_OK;
}

pp_status pp_options_set_learn_speeds(pp_options *options, int learn)
{
    if (!options)
        return PP_ERR_NULL;
    options->learns_speeds = learn != 0;
    return PP_OK;
}

pp_status pp_options_set_epsilon(pp_options *options, double epsilon)
{
    if (!options)
        return PP_ERR_NULL;
    if (!pp_within(epsilon, PP_MIN_EPSILON, PP_MAX_EPSILON))
        return PP_ERR_ARGUMENT;
    options->epsilon = epsilon;
    return PP_OK;
}

pp_status pp_options_set_first_estimate(pp_options *options, double estimate)
{
    if (!options)
        return PP_ERR_NULL;
    if (!pp_within(estimate, 0, PP_MAX_TIME))
        return PP_ERR_ARGUMENT;
    options->first_estimate = estimate;
    return PP_OK;
}

pp_status pp_options_set_static_prices(pp_options *options, const double *prices, size_t machines)
{
    if (!options || !prices)
        return PP_ERR_NULL;
    if (machines == 0 || machines > PP_MAX_MACHINES)
        return PP_ERR_MACHINE_COUNT;
    for (size_t i = 0; i < machines; i++)
        if (!pp_is_price(prices[i]))
            return PP_ERR_PRICE;
    if (!pp_array_resize(NULL, &options->static_prices, machines, sizeof *prices))
        return PP_ERR_NO_MEMORY;
    memcpy(options->static_prices, prices, machines * sizeof *prices);
    options->static_price_count = machines;
    return PP_OK;
}

pp_status pp_options_set_price_callback(pp_options *options, unsigned models, pp_price_fn price,
                                        void *context)
{
    if (!options || !price)
        return PP_ERR_NULL;
    /* Unknown bits are let through, so that ~0U goes on meaning every model. */
    if ((models & PP_ALL_MODELS) == 0)
        return PP_ERR_ARGUMENT;
    options->callbacks.models = models;
    options->callbacks.price = price;
    options->callbacks.price_context = context;
    return PP_OK;
}

pp_status pp_options_set_observe_callback(pp_options *options, pp_observe_fn observe, void *context)
{
    if (!options)
        return PP_ERR_NULL;
    options->callbacks.observe = observe;
    options->callbacks.observe_context = context;
    return PP_OK;
}

pp_status pp_options_set_rate_callback(pp_options *options, pp_price_fn rate, void *context)
{
    if (!options)
        return PP_ERR_NULL;
    options->callbacks.rate = rate;
    options->callbacks.rate_context = context;
    return PP_OK;
}

pp_status pp_options_set_allocator(pp_options *options, pp_allocate_fn allocate, void *context)
{
    if (!options)
        return PP_ERR_NULL;
    options->allocator = (struct pp_allocator){allocate, context};
    return PP_OK;
}
