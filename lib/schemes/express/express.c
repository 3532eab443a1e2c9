/* SPDX-License-Identifier: MIT */
/*
 * Express lanes: rates that make jobs sort themselves by size, for a short mean wait on a stream.
 *
 * A job's time on a busy machine delays all who come after it, and most of them are short. So a
 * machine's rate grows with its queued work, counted in typical jobs, and steeply so in the lanes
 * at the slow end of the fleet. Long jobs keep out of those, and short jobs find short queues.
 * Jobs that are all alike gain nothing by sorting, so rates also follow the spread of the sizes.
 */
#include "fleet/lane_layout.h"
#include "pricing/lane_charges.h"
#include "schemes/express/backlog_guard.h"
#include "schemes/express/recent_sizes.h"

/* The rate at a toll and a spread of 1, behind one typical job. */
#define RATE_PER_JOB 0.025

struct state {
    /* A restart leaves these alone: sizes depend neither on the fleet nor on its being busy. */
    struct pp_recent_sizes sizes;
    struct pp_backlog_guard guard;
    /* These two follow from the sizes and the fleet. */
    double per_work;
    struct pp_lanes lanes;
};

static struct pp_lanes *lanes(void *opaque)
{
    return &((struct state *)opaque)->lanes;
}

static void set_per_work(struct state *state, const struct pp_fleet *fleet)
{
    const struct pp_recent_sizes *sizes = &state->sizes;
    double per_work = sizes->typical > 0 ? RATE_PER_JOB * sizes->spread / sizes->typical : 0;
    state->per_work = pp_min(per_work, pp_max_per_work(fleet));
}

static void restart(void *opaque, const struct pp_history *history)
{
    pp_backlog_guard_restart(&((struct state *)opaque)->guard, &history->fleet);
}

/* What the guard knew is in the wrong unit. */
static void stretch(void *opaque, const struct pp_history *history, double factor)
{
    (void)factor;
    restart(opaque, history);
}

static pp_status fit(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    pp_lanes_lay(&state->lanes, &history->fleet);
    set_per_work(state, &history->fleet);
    return PP_OK;
}

static struct pp_terms terms(const void *opaque, const struct pp_history *history)
{
    const struct state *state = opaque;
    const struct pp_fleet *fleet = &history->fleet;
    if (state->guard.headroom > 0 && pp_backlog_guard_holds(&state->guard, fleet))
        return (struct pp_terms){.kind = PP_TERMS_TARGET,
                                 .horizon = pp_load_of(state->guard.target, fleet->now)};
    return (struct pp_terms){.kind = PP_TERMS_LANES, .per_work = state->per_work};
}

/* The guard closes machines, which restricted jobs may need. */
static bool has_guard(const struct pp_history *history)
{
    return history->model != PP_MODEL_RESTRICTED;
}

static void record(void *opaque, const struct pp_history *history,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    if (pp_recent_sizes_add(&state->sizes, placement->size))
        set_per_work(state, &history->fleet);
    if (has_guard(history))
        pp_backlog_guard_record(&state->guard, history, placement);
}

static struct pp_progress progress(const void *opaque)
{
    const struct state *state = opaque;
    return (struct pp_progress){state->guard.phase, state->guard.headroom / 2};
}

static void save(const void *opaque, const struct pp_history *history, struct pp_writer *writer)
{
    const struct state *state = opaque;
    (void)history;
    pp_recent_sizes_save(&state->sizes, writer);
    pp_backlog_guard_save(&state->guard, writer);
}

static pp_status load(void *opaque, const struct pp_history *history, struct pp_reader *reader)
{
    struct state *state = opaque;
    pp_recent_sizes_load(&state->sizes, reader);
    pp_backlog_guard_load(&state->guard, reader);
    pp_read_require(reader, has_guard(history) || state->guard.headroom == 0);
    return pp_read_status(reader);
}

const struct pp_scheme pp_express_scheme = {
    .name = "express",
    .models = PP_SPEED_MODELS | 1U << PP_MODEL_RESTRICTED,
    .searches_speeds = true,
    .state_size = sizeof(struct state),
    .lanes = lanes,
    .restart = restart,
    .stretch = stretch,
    .fit = fit,
    .terms = terms,
    .record = record,
    .progress = progress,
    .save = save,
    .load = load,
};
