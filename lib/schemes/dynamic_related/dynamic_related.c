/* SPDX-License-Identifier: MIT */
/*
 * Dynamic-Related: Algorithm 3 of Feldman, Fiat and Roytman, "Makespan Minimization via Posted
 * Prices".
 *
 * Each phase has an estimate of the optimum, and sends a job to the slowest machine that has room
 * for it within about twice that. A job with room nowhere proves the estimate too low: it goes to
 * the top speed, and opens a phase with at least double the estimate.
 */
#include "schemes/dynamic_related/virtual_loads.h"
#include "schemes/scheme.h"

struct state {
    struct pp_virtual_loads loads;
    double first_estimate;
    uint64_t phase;
};

static pp_status init(void *opaque, const struct pp_history *history, const pp_options *options)
{
    struct state *state = opaque;
    (void)history;
    state->loads.epsilon = options->epsilon;
    state->first_estimate = options->first_estimate;
    return PP_OK;
}

static void keep_options(void *opaque, void *old_opaque)
{
    struct state *state = opaque;
    const struct state *old = old_opaque;
    state->loads.epsilon = old->loads.epsilon;
    state->first_estimate = old->first_estimate;
}

static void release(void *opaque)
{
    struct state *state = opaque;
    pp_room_menu_release(&state->loads.menu);
}

static void restart(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    (void)history;
    state->phase = state->first_estimate > 0;
    pp_virtual_loads_reset(&state->loads, state->first_estimate);
}

static pp_status fit(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    return pp_room_menu_fit(&state->loads.menu, &history->fleet) ? PP_OK : PP_ERR_NO_MEMORY;
}

static void stretch(void *opaque, const struct pp_history *history, double factor)
{
    struct state *state = opaque;
    (void)history;
    pp_virtual_loads_stretch(&state->loads, factor);
}

static struct pp_terms terms(const void *opaque, const struct pp_history *history)
{
    const struct state *state = opaque;
    (void)history;
    return (struct pp_terms){.kind = PP_TERMS_ROOMS, .rooms = &state->loads.menu};
}

/* Doubles `estimate` once, and then until it covers `time`. */
static double next_estimate(double estimate, double time)
{
    if (estimate == 0)
        return time;
    /* Jobs that finish at once while the clock stands still could double it without end. */
    if (time <= 2 * estimate)
        return pp_min(2 * estimate, 2 * PP_MAX_TIME);
    double next = ldexp(estimate, ilogb(time) - ilogb(estimate));
    return next < time ? 2 * next : next;
}

static void record(void *opaque, const struct pp_history *history,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    struct pp_virtual_loads *loads = &state->loads;
    const struct pp_fleet *fleet = &history->fleet;
    if (loads->estimate == 0 && placement->time == 0)
        return;
    bool is_top = fleet->machines[placement->machine].klass->rank + 1 == fleet->rank_count;
    if (loads->estimate == 0 || (is_top && !pp_room_menu_fits(&loads->menu, placement->size))) {
        state->phase++;
        pp_virtual_loads_reset(loads, next_estimate(loads->estimate, placement->time));
    } else {
        pp_virtual_loads_add(loads, fleet, placement->machine, placement->time);
    }
}

static struct pp_progress progress(const void *opaque)
{
    const struct state *state = opaque;
    return (struct pp_progress){state->phase, state->loads.estimate};
}

static void save(const void *opaque, const struct pp_history *history, struct pp_writer *writer)
{
    const struct state *state = opaque;
    pp_write_double(writer, state->loads.epsilon);
    pp_write_double(writer, state->first_estimate);
    pp_write_u64(writer, state->phase);
    pp_virtual_loads_save(&state->loads, &history->fleet, writer);
}

static pp_status load(void *opaque, const struct pp_history *history, struct pp_reader *reader)
{
    struct state *state = opaque;
    state->loads.epsilon = pp_read_within(reader, PP_MIN_EPSILON, PP_MAX_EPSILON);
    state->first_estimate = pp_read_within(reader, 0, PP_MAX_TIME);
    state->phase = pp_read_u64(reader);
    pp_virtual_loads_load(&state->loads, &history->fleet, reader);
    return pp_read_status(reader);
}

const struct pp_scheme pp_dynamic_related_scheme = {
    .name = "dynamic-related",
    .models = PP_SPEED_MODELS,
    .keeps_tallies = true,
    .state_size = sizeof(struct state),
    .init = init,
    .keep_options = keep_options,
    .release = release,
    .restart = restart,
    .stretch = stretch,
    .fit = fit,
    .terms = terms,
    .record = record,
    .progress = progress,
    .save = save,
    .load = load,
};
