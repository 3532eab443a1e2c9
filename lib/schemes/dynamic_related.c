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
 * The virtual loads are stored with the speed classes (fleet/virtual_loads.h), so that they follow
 * a machine whose speed changes. pricing/room_menu.h turns them into a menu.
 *
 * Invariants:
 * - The estimate is 0 only until a job takes any time. Meanwhile only the top speed is open.
 * - A phase starts with all virtual loads at 0. Its estimate covers the job that opened it and,
 *   short of overflow, is at least twice the last.
 * - Of each speed, only a machine with the least virtual load is open.
 */
#include "schemes/scheme.h"

struct state {
    /* A class's virtual loads count only while they have the menu's generation. */
    struct pp_room_menu menu;
    double estimate;
    /* The prices let a job pass twice the estimate by this share of it. */
    double epsilon;
    double first_estimate;
    uint64_t phase;
};

/* What the menu asks about a speed */

/* How many members of a class have been given a job in this phase. */
static size_t loaded_members(const struct pp_room_menu *menu, const struct pp_speed_class *klass)
{
    const struct pp_virtual_loads *loads = klass->virtual_loads;
    return loads->generation == menu->generation ? loads->tree.count : 0;
}

static double least_load(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    return loaded_members(menu, klass) < klass->ends.count
               ? 0
               : pp_min_tree_least(&klass->virtual_loads->tree);
}

static size_t wrap_around(const struct pp_speed_class *klass, size_t position)
{
    return position < klass->ends.count ? position : position - klass->ends.count;
}

/* These convert between a member's position in its class and its index in the tree of loads. */
static size_t index_of(const struct pp_speed_class *klass, size_t position)
{
    return wrap_around(klass, position + klass->ends.count - klass->virtual_loads->first);
}

static size_t position_of(const struct pp_speed_class *klass, size_t index)
{
    return wrap_around(klass, klass->virtual_loads->first + index);
}

/* Gives the open machine of a speed: the next without a job in this phase, or the least loaded. */
static size_t least_loaded(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                           size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    const struct pp_min_tree *tree = &klass->virtual_loads->tree;
    size_t index = loaded_members(menu, klass);
    size_t start = pp_fleet_tie_start(fleet, klass);
    if (index == 0)
        return klass->members[start];
    if (index == klass->ends.count) {
        double least = pp_min_tree_least(tree);
        index = start ? pp_min_tree_next(tree, index_of(klass, start), least)
                      : pp_min_tree_first(tree, least);
    }
    return klass->members[position_of(klass, index)];
}

/* Guesses that machine's position for prefetching, without reading the tree's lowest level. */
static size_t likely_position(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                              size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    const struct pp_min_tree *tree = &klass->virtual_loads->tree;
    size_t index = loaded_members(menu, klass);
    if (index == 0)
        return 0;
    if (index == klass->ends.count) {
        index = pp_min_tree_first_block(tree, pp_min_tree_least(tree));
        pp_min_tree_prefetch(tree, index);
    }
    return position_of(klass, index);
}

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
    static const struct pp_room_source source = {least_load, least_loaded, likely_position};
    state->menu.source = &source;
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

/* Adds a job's time to the virtual load of a machine, which must be the open one of its speed. */
static void add_virtual_load(struct state *state, const struct pp_machine *machine, double time)
{
    struct pp_speed_class *klass = machine->klass;
    struct pp_min_tree *tree = &klass->virtual_loads->tree;
    if (klass->virtual_loads->generation != state->menu.generation)
        pp_virtual_loads_start(klass->virtual_loads, state->menu.generation, machine->position);
    if (tree->count < klass->ends.count) {
        PP_ASSERT(index_of(klass, machine->position) == tree->count);
        pp_min_tree_push(tree, time);
    } else {
        size_t index = index_of(klass, machine->position);
        PP_ASSERT(pp_min_tree_values(tree)[index] == pp_min_tree_least(tree));
        pp_min_tree_set(tree, index, pp_min_tree_least(tree) + time);
    }
    if (tree->count == klass->ends.count)
        pp_room_menu_set_load(&state->menu, klass->rank, pp_min_tree_least(tree));
}

static void terms(const void *opaque, const struct pp_history *history, struct pp_terms *posted)
{
    const struct state *state = opaque;
    (void)history;
    *posted = (struct pp_terms){.kind = PP_TERMS_ROOMS, .rooms = &state->menu};
}

static void record(void *opaque, const struct pp_history *history,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    const struct pp_machine *machine = &history->fleet.machines[placement->machine];
    if (state->estimate == 0 && placement->time == 0)
        return;
    bool is_top = machine->klass->rank + 1 == history->fleet.rank_count;
    PP_ASSERT(is_top || state->estimate > 0);
    if (state->estimate == 0 || (is_top && !pp_room_menu_fits(&state->menu, placement->size))) {
        state->phase++;
        start_phase(state, next_estimate(state->estimate, placement->time));
        PP_ASSERT(state->estimate >= placement->time);
    } else {
        add_virtual_load(state, machine, placement->time);
    }
}

/* The other steps of a scheme */

static pp_status init(void *opaque, const struct pp_history *history, const pp_options *options)
{
    struct state *state = opaque;
    (void)history;
    state->epsilon = options->epsilon;
    state->first_estimate = options->first_estimate;
    return PP_OK;
}

static void keep_options(void *opaque, void *old_opaque)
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

static void restart(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    (void)history;
    state->phase = state->first_estimate > 0;
    start_phase(state, state->first_estimate);
}

static pp_status fit(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    return pp_room_menu_update(&state->menu, &history->fleet) ? PP_OK : PP_ERR_NO_MEMORY;
}

/* Scales the estimate. pp_fleet_scale() has already scaled the virtual loads. */
static void stretch(void *opaque, const struct pp_history *history, double factor)
{
    struct state *state = opaque;
    (void)history;
    if (state->estimate > 0)
        set_estimate(state, pp_max(pp_virtual_load_scaled(state->estimate, factor), DBL_TRUE_MIN));
}

static struct pp_progress progress(const void *opaque)
{
    const struct state *state = opaque;
    return (struct pp_progress){state->phase, state->estimate};
}

static void save(const void *opaque, const struct pp_history *history, struct pp_writer *writer)
{
    const struct state *state = opaque;
    const struct pp_fleet *fleet = &history->fleet;
    pp_write_double(writer, state->epsilon);
    pp_write_double(writer, state->first_estimate);
    pp_write_u64(writer, state->phase);
    pp_write_double(writer, state->estimate);
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        size_t count = loaded_members(&state->menu, klass);
        pp_write_u32(writer, (uint32_t)count);
        if (count == 0)
            continue;
        pp_write_u32(writer, klass->virtual_loads->first);
        pp_write_doubles(writer, pp_min_tree_values(&klass->virtual_loads->tree), count);
    }
}

static pp_status load(void *opaque, const struct pp_history *history, struct pp_reader *reader)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &history->fleet;
    state->epsilon = pp_read_within(reader, PP_MIN_EPSILON, PP_MAX_EPSILON);
    state->first_estimate = pp_read_within(reader, 0, PP_MAX_TIME);
    state->phase = pp_read_u64(reader);
    start_phase(state, pp_read_time(reader));
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        struct pp_speed_class *klass = fleet->classes[rank];
        size_t count = pp_read_count(reader, sizeof(double));
        if (count == 0)
            continue;
        pp_virtual_loads_start(klass->virtual_loads, state->menu.generation, pp_read_u32(reader));
        if (!pp_read_require(reader, state->estimate > 0 && count <= klass->ends.count &&
                                         klass->virtual_loads->first < klass->ends.count))
            break;
        for (size_t i = 0; i < count; i++)
            pp_min_tree_push(&klass->virtual_loads->tree, pp_read_time(reader));
    }
    return pp_read_status(reader);
}

const struct pp_scheme pp_dynamic_related_scheme = {
    .name = "dynamic-related",
    .models = PP_SPEED_MODELS,
    .keeps_virtual_loads = true,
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
