/* SPDX-License-Identifier: MIT */
/*
 * Express lanes: rates that make jobs sort themselves by size, for a short mean wait on a stream.
 *
 * A job's time on a busy machine delays all who come after it, and most of them are short. So a
 * machine's rate grows with its queued work, counted in typical jobs, and steeply so in the lanes
 * at the slow end of the fleet. Long jobs keep out of those, and short jobs find short queues.
 * Jobs that are all alike gain nothing by sorting, so rates also follow the spread of the sizes.
 */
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

#define ROOT_2 1.4142135623730951
/*
 * A machine's share is the part of the total speed that lies before its middle. Lanes are centred
 * on shares of 1/16 and up, two to a doubling. The first reaches down to 0, and the last up to 1.
 */
#define FIRST_CENTRE 0.0625
#define FIRST_EDGE (FIRST_CENTRE * 1.189207115002721)

/* The place of the first machine with at most `total` of speed beyond its middle, to the grain. */
static uint64_t first_within(const struct pp_fleet *fleet, double total)
{
    size_t rank = 0;
    for (size_t beyond = fleet->rank_count; rank + 1 < beyond;) {
        size_t middle = rank + (beyond - rank) / 2;
        if (pp_fleet_speed_from(fleet, middle) > total)
            rank = middle;
        else
            beyond = middle;
    }
    if (!fleet->classes[rank])
        return pp_lane_place(pp_fleet_next_rank(fleet, rank), 0);
    const struct pp_speed_class *klass = fleet->classes[rank];
    double within = (total - pp_fleet_speed_from(fleet, rank + 1)) / klass->fastest + 0.5;
    size_t count = klass->ends.count;
    size_t position = count - (within >= 1 ? (size_t)pp_min(within, (double)count) : 0);
    size_t grain = (size_t)1 << 3 * pp_lane_grain(klass);
    size_t rounded = (position + grain / 2) & -grain;
    return position < count && rounded < count ? pp_lane_place(rank, rounded)
                                               : pp_lane_place(pp_fleet_next_rank(fleet, rank), 0);
}

/* A toll is the inverse cube of the lane's centre, less that of the last machine's lane. */
static void cut(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    double edge = FIRST_EDGE;
    lanes->tolls[0] = 1 / (FIRST_CENTRE * FIRST_CENTRE * FIRST_CENTRE);
    for (size_t lane = 1; lane < PP_LANE_COUNT; lane++) {
        uint64_t start = first_within(fleet, pp_fleet_total_speed(fleet) * (1 - edge));
        lanes->starts[lane] = start > lanes->starts[lane - 1] ? start : lanes->starts[lane - 1];
        lanes->tolls[lane] = lanes->tolls[lane - 1] / (2 * ROOT_2);
        edge *= ROOT_2;
    }
    size_t top = fleet->rank_count - 1;
    double least = lanes->tolls[pp_lane_at(lanes, top, fleet->classes[top]->ends.count - 1)];
    for (size_t lane = 0; lane < PP_LANE_COUNT; lane++)
        lanes->tolls[lane] = pp_max(lanes->tolls[lane] - least, 0);
}

static void list_class(struct pp_lanes *lanes, const struct pp_speed_class *klass)
{
    for (uint32_t first = 0; first < klass->ends.count;) {
        size_t lane = pp_lane_at(lanes, klass->rank, first);
        bool is_cut = lane + 1 < PP_LANE_COUNT && lanes->starts[lane + 1] >> 32 == klass->rank;
        uint32_t next = is_cut ? (uint32_t)lanes->starts[lane + 1] : klass->ends.count;
        size_t i = lanes->count++;
        lanes->groups[i] = (struct pp_lane_group){klass->rank, first, next - 1};
        lanes->group_ends[i] = pp_lane_group_end(&lanes->groups[i], klass);
        lanes->group_speeds[i] = klass->slowest;
        lanes->group_slopes[i] = lanes->tolls[lane] * klass->slowest;
        first = next;
    }
}

static void list_every_class(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    for (size_t rank = 0; rank < fleet->rank_count; rank++) {
        lanes->first_groups[rank] = (uint8_t)lanes->count;
        if (fleet->classes[rank])
            list_class(lanes, fleet->classes[rank]);
    }
}

static void list_cut_classes(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    for (size_t lane = 1; lane < PP_LANE_COUNT; lane++) {
        size_t rank = (size_t)(lanes->starts[lane] >> 32);
        bool is_listed = lanes->count > 0 && lanes->groups[lanes->count - 1].rank == rank;
        if ((uint32_t)lanes->starts[lane] > 0 && !is_listed)
            list_class(lanes, fleet->classes[rank]);
    }
}

static void lay_out_lanes(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    cut(lanes, fleet);
    lanes->count = 0;
    lanes->lists_all = fleet->rank_count <= PP_VECTOR_MAX_SPEEDS;
    if (lanes->lists_all)
        list_every_class(lanes, fleet);
    else
        list_cut_classes(lanes, fleet);
    for (size_t i = lanes->count; i < lanes->count + PP_VECTOR_WIDTH; i++) {
        lanes->group_ends[i] = INFINITY;
        lanes->group_speeds[i] = 1;
        lanes->group_slopes[i] = 1;
    }
}

static struct pp_lanes *lanes_of(void *opaque)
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
    lay_out_lanes(&state->lanes, &history->fleet);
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
    .lanes = lanes_of,
    .restart = restart,
    .stretch = stretch,
    .fit = fit,
    .terms = terms,
    .record = record,
    .progress = progress,
    .save = save,
    .load = load,
};
