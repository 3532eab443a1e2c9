/* SPDX-License-Identifier: MIT */
/* The list of schemes. */
#include "schemes/scheme.h"

extern const struct pp_scheme pp_greedy_scheme;
extern const struct pp_scheme pp_static_scheme;
extern const struct pp_scheme pp_dynamic_related_scheme;
extern const struct pp_scheme pp_guarded_scheme;
extern const struct pp_scheme pp_congestion_scheme;
extern const struct pp_scheme pp_express_scheme;
extern const struct pp_scheme pp_overtake_scheme;
extern const struct pp_scheme pp_pooled_scheme;
extern const struct pp_scheme pp_host_scheme;
extern const struct pp_scheme pp_guarded_format_1_scheme;

/* The host's scheme comes last and is not listed, since it cannot be had by its name alone. */
static const struct pp_scheme *const schemes[] = {
    &pp_greedy_scheme,   &pp_static_scheme,     &pp_dynamic_related_scheme,
    &pp_guarded_scheme,  &pp_congestion_scheme, &pp_express_scheme,
    &pp_overtake_scheme, &pp_pooled_scheme,     &pp_host_scheme,
};
#define SCHEME_COUNT (sizeof schemes / sizeof(const struct pp_scheme *))

const char *pp_scheme_name(size_t index)
{
    return index < SCHEME_COUNT - 1 ? schemes[index]->name : NULL;
}

static const struct pp_scheme *under_rules(const struct pp_scheme *scheme, uint32_t rules)
{
    if (scheme == &pp_guarded_scheme && pp_follows(rules, PP_OLD_GUARDED))
        return &pp_guarded_format_1_scheme;
    return scheme == &pp_pooled_scheme && pp_follows(rules, PP_OLD_NO_POOLS) ? NULL : scheme;
}

const struct pp_scheme *pp_scheme_find(const char *name, size_t length, uint32_t rules)
{
    for (size_t i = 0; i < SCHEME_COUNT; i++)
        if (strlen(schemes[i]->name) == length && memcmp(schemes[i]->name, name, length) == 0)
            return under_rules(schemes[i], rules);
    return NULL;
}

const struct pp_scheme *pp_scheme_default(const pp_options *options)
{
    if (options->callbacks.price)
        return &pp_host_scheme;
    if (options->model == PP_MODEL_RESTRICTED)
        return &pp_greedy_scheme;
    return options->model == PP_MODEL_UNRELATED ? &pp_congestion_scheme : &pp_guarded_scheme;
}
