/* A job goes to the slowest machine on which it ends by the latest end so far. No guard yet. */
#include "scheme.h"

static struct pp_quote quote(const void *state, const struct pp_history *history)
{
    (void)state;
    return (struct pp_quote){.kind = PP_QUOTE_TARGET,
                             .horizon = pp_fleet_backlog(&history->fleet) * (1 + 0x1p-30)};
}

const struct pp_scheme pp_guarded_scheme = {
    .name = "guarded",
    .models = PP_SPEED_MODELS,
    .quote = quote,
};
