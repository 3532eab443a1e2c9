/* No prices: each job goes where it ends first. */
#include "scheme.h"

static struct pp_quote quote(const void *state, const struct pp_history *history)
{
    (void)state;
    (void)history;
    return (struct pp_quote){.kind = PP_QUOTE_WEIGHT, .load_weight = 1};
}

const struct pp_scheme pp_greedy_scheme = {
    .name = "greedy",
    .models = PP_ALL_MODELS,
    .searches_speeds = true,
    .quote = quote,
};
