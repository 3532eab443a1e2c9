/* SPDX-License-Identifier: MIT */
/*
 * The scheme "dynamic-related": Algorithm 3 of Feldman, Fiat and Roytman, "Makespan Minimization
 * via Posted Prices".
 *
 * It works in phases, each with an estimate of the optimal makespan. A machine's *virtual load* is
 * the running time that it has been given in this phase; the real loads play no part. A job goes to
 * the slowest machine whose virtual load then stays within about twice the estimate. A job that
 * fits nowhere proves the estimate too low. It goes to the top speed, and opens a new phase.
 *
 * The virtual loads are kept in terms/rooms, which turns them into a menu.
 *
 * Invariants:
 * - The estimate is 0 only until a job takes any time. Meanwhile only the top speed is open.
 * - A phase starts with all virtual loads at 0. Its estimate covers the job that opened it and,
 *   short of overflow, is at least twice the last.
 * - Of each speed, only a machine with the least virtual load is open.
 */
#include "schemes/scheme.h"
#include "terms/rooms/room_menu.h"

struct state {
    struct pp_room_menu menu;
    double estimate;
    /* The prices let a job pass twice the estimate by this share of it. */
    double epsilon;
    double first_estimate;
    uint64_t phase;
};

/* The rule */

static void set_estimate(struct state *state, double estimate)
{
    state->estimate = estimate;
    state->menu.horizon = 2 * estimate;
    state->menu.slack_horizon = (2 + state->epsilon) * estimate;
}

/* Sets the estimate, and all virtual loads to 0. */
static void start_phase(struct state *state, double estimate)
{
    set_estimate(state, estimate);
    pp_room_menu_reset(&state->menu);
}

/* Doubles `estimate` once, and then until it covers `time`. */
static double next_estimate(double estimate, double time)
{
    if (estimate == 0)
        return time;
    /* Without a cap, jobs that finish at once while the clock stands still could overflow it. */
    if (time <= 2 * estimate)
        return pp_min(2 * estimate, 2 * PP_MAX_TIME);
    double next = ldexp(estimate, ilogb(time) - ilogb(estimate));
    return next < time ? 2 * next : next;
}

static const struct pp_terms *terms(void *opaque, const struct pp_cluster *cluster)
{
    (void)cluster;
    return &((struct state *)opaque)->menu.terms;
}

static void record(void *opaque, const struct pp_cluster *cluster,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    const struct pp_machine *machine = &cluster->fleet.machines[placement->machine];
    if (state->estimate == 0 && placement->time == 0)
        return;
    bool is_top = machine->klass->rank + 1 == cluster->fleet.rank_count;
    PP_ASSERT(is_top || state->estimate > 0);
    if (state->estimate == 0 || (is_top && !pp_room_menu_fits(&state->menu, placement->size))) {
        state->phase++;
        start_phase(state, next_estimate(state->estimate, placement->time));
        PP_ASSERT(state->estimate >= placement->time);
    } else {
        pp_room_menu_add_load(&state->menu, machine, placement->time);
    }
}

/* The other steps of a scheme */

static pp_status init(void *opaque, const struct pp_cluster *cluster, const pp_options *options)
{
    struct state *state = opaque;
    (void)cluster;
    state->epsilon = options->epsilon;
    state->first_estimate = options->first_estimate;
    return PP_OK;
}

static void inherit(void *opaque, void *old_opaque)
{
    struct state *state = opaque;
    const struct state *old = old_opaque;
    state->epsilon = old->epsilon;
    state->first_estimate = old->first_estimate;
}

static void release(void *opaque)
{
    struct state *state = opaque;
    pp_room_menu_release(&state->menu);
}

static void restart(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    (void)cluster;
    state->phase = state->first_estimate > 0;
    start_phase(state, state->first_estimate);
}

static pp_status fit(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    return pp_room_menu_update(&state->menu, &cluster->fleet) ? PP_OK : PP_ERR_NO_MEMORY;
}

static void stretch(void *opaque, const struct pp_cluster *cluster, double factor)
{
    struct state *state = opaque;
    pp_virtual_loads_scale(&cluster->fleet, factor);
    if (state->estimate > 0)
        set_estimate(state, pp_max(pp_virtual_load_scaled(state->estimate, factor), DBL_TRUE_MIN));
}

static struct pp_progress progress(const void *opaque)
{
    const struct state *state = opaque;
    return (struct pp_progress){state->phase, state->estimate};
}

static void save(const void *opaque, const struct pp_cluster *cluster, struct pp_writer *writer)
{
    const struct state *state = opaque;
    pp_write_double(writer, state->epsilon);
    pp_write_double(writer, state->first_estimate);
    pp_write_u64(writer, state->phase);
    pp_write_double(writer, state->estimate);
    pp_virtual_loads_save(&cluster->fleet, state->menu.generation, writer);
}

static pp_status load(void *opaque, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    struct state *state = opaque;
    state->epsilon = pp_read_within(reader, PP_MIN_EPSILON, PP_MAX_EPSILON);
    state->first_estimate = pp_read_within(reader, 0, PP_MAX_TIME);
    state->phase = pp_read_u64(reader);
    start_phase(state, pp_read_time(reader));
    size_t loaded = pp_virtual_loads_load(&cluster->fleet, state->menu.generation, reader);
    pp_read_require(reader, loaded == 0 || state->estimate > 0);
    return pp_read_status(reader);
}

const struct pp_scheme pp_dynamic_related_scheme = {
    .name = "dynamic-related",
    .models = PP_SPEED_MODELS,
    .carry_value = pp_virtual_loads_carry,
    .state_size = sizeof(struct state),
    .init = init,
    .inherit = inherit,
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
