/* SPDX-License-Identifier: MIT */
/*
 * The scheme "express": like a shop's express lanes, it keeps long jobs out of some queues.
 *
 * Most of a stream's waiting is done by short jobs behind long ones. So a busy machine charges a
 * rate for each unit of running time, which is dear for a long job and cheap for a short one:
 *
 *     price = its load, less the least load in the fleet
 *     rate  = RATE_PER_JOB * toll * spread * its queued work / the typical size
 *
 * The toll is that of the machine's lane. It falls steeply from the slow end of the fleet to the
 * fast end, so jobs sort themselves by size. The spread says how much recent sizes differ: jobs
 * that are all alike gain nothing from sorting, and pay no rates.
 *
 * Invariants, on which the bound in doc/proofs.md rests: no rate is negative, and one machine of
 * the top speed has a rate of 0. Also, an idle machine is free.
 *
 * This file holds the rule. pricing/lane_charges.h multiplies its factors out for one machine, and
 * backlog_guard.h replaces it in the rare rounds in which the bound on the makespan is at risk.
 */
#include "pricing/lane_charges.h"
#include "schemes/express/backlog_guard.h"

/* The rate at a toll and a spread of 1, behind one typical job. */
#define RATE_PER_JOB 0.025

/*
 * Recent sizes.
 *
 * Jobs are taken in blocks, and the typical size is the median of the last blocks' means. So a
 * wild job spoils only its own block, and a change of any scale is followed within five blocks.
 */

#define SIZE_BLOCKS 9
/* Blocks double from one job up to 2 to this power, so that a new scheduler learns at once. */
#define DOUBLINGS 7
/* The weight of the newest block in the spread. */
#define SPREAD_STEP 0.25

/* Zeroed, it has seen no job. */
struct recent_sizes {
    /* The open block: its jobs, their sizes, and by how much they fell short of `typical`. */
    uint32_t jobs;
    double total;
    double shortfall;
    /* The closed blocks, newest first. */
    uint32_t blocks;
    double means[SIZE_BLOCKS];
    double typical;
    /* A job's mean shortfall as a share of `typical`: 0 for equal jobs, and at most 1. */
    double spread;
};

static uint32_t block_length(const struct recent_sizes *sizes)
{
    return 1U << (sizes->blocks < DOUBLINGS ? sizes->blocks : DOUBLINGS);
}

/* The median of the blocks' means: the upper of two middle values, and 0 without a block. */
static double median_mean(const struct recent_sizes *sizes)
{
    double sorted[SIZE_BLOCKS] = {0};
    for (size_t i = 0; i < sizes->blocks; i++) {
        size_t place = i;
        for (; place > 0 && sorted[place - 1] > sizes->means[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = sizes->means[i];
    }
    return sorted[sizes->blocks / 2];
}

static void close_block(struct recent_sizes *sizes)
{
    double spread = sizes->typical > 0 ? sizes->shortfall / sizes->jobs / sizes->typical : 0;
    sizes->spread += SPREAD_STEP * (pp_min(spread, 1) - sizes->spread);
    memmove(sizes->means + 1, sizes->means, (SIZE_BLOCKS - 1) * sizeof *sizes->means);
    sizes->means[0] = pp_min(sizes->total / sizes->jobs, PP_MAX_TIME);
    sizes->blocks += sizes->blocks < SIZE_BLOCKS;
    sizes->typical = median_mean(sizes);
    sizes->jobs = 0;
    sizes->total = 0;
    sizes->shortfall = 0;
}

/* Gives whether `typical` and `spread` may have changed. */
static bool add_size(struct recent_sizes *sizes, double size)
{
    sizes->total += pp_min(size, PP_MAX_TIME);
    sizes->shortfall += sizes->typical - pp_min(size, sizes->typical);
    if (++sizes->jobs < block_length(sizes))
        return false;
    close_block(sizes);
    return true;
}

static void save_sizes(const struct recent_sizes *sizes, struct pp_writer *writer)
{
    pp_write_u8(writer, sizes->blocks);
    pp_write_doubles(writer, sizes->means, sizes->blocks);
    pp_write_double(writer, sizes->spread);
    pp_write_u8(writer, sizes->jobs);
    pp_write_double(writer, sizes->total);
    pp_write_double(writer, sizes->shortfall);
}

static void load_sizes(struct recent_sizes *sizes, struct pp_reader *reader)
{
    sizes->blocks = pp_read_u8(reader, SIZE_BLOCKS);
    for (size_t i = 0; i < sizes->blocks; i++)
        sizes->means[i] = pp_read_within(reader, 0, PP_MAX_TIME);
    sizes->typical = median_mean(sizes);
    sizes->spread = pp_read_within(reader, 0, 1);
    sizes->jobs = pp_read_u8(reader, block_length(sizes) - 1);
    /* Twice what the jobs can add up to, which allows for rounding. */
    sizes->total = pp_read_within(reader, 0, 2 * PP_MAX_TIME * sizes->jobs);
    sizes->shortfall = pp_read_within(reader, 0, 2 * PP_MAX_TIME * sizes->jobs);
}

/*
 * Lanes and their tolls.
 *
 * The active machines stand in a line from slow to fast. A machine's share is the part of the total
 * speed that lies before its middle. Lanes are centred on the shares 1/16, 1/16 * sqrt(2), 1/8 and
 * so on; the first reaches down to 0, and the last up to 1. A lane's toll is the inverse cube of
 * its centre, less the same for the last machine's lane, which is therefore free.
 */

#define ROOT_2 1.4142135623730951
#define FIRST_CENTRE 0.0625
/* Halfway to the next centre: a factor of the fourth root of 2. */
#define FIRST_EDGE (FIRST_CENTRE * 1.189207115002721)

/*
 * Finds the first machine in the line that has at most `total` of speed beyond its middle. Gives
 * its pp_lane_place(), rounded to where a lane may start within a large class.
 */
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

/* Sets where each lane starts, and its toll. */
static void cut_into_lanes(struct pp_lanes *lanes, const struct pp_fleet *fleet)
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

/* Lists a group for each lane that the class reaches into. */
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

/* With more speeds than a vector pass takes, this needs only logarithmic time. */
static void lay_out_lanes(struct pp_lanes *lanes, const struct pp_fleet *fleet)
{
    cut_into_lanes(lanes, fleet);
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

/* The scheme's steps. */

struct state {
    /* A restart leaves the sizes alone: they depend neither on the fleet nor on its being busy. */
    struct recent_sizes sizes;
    struct pp_backlog_guard guard;
    /* These two follow from the sizes and the fleet. */
    double per_work;
    struct pp_lanes lanes;
};

static struct pp_lanes *lanes_of(void *opaque)
{
    return &((struct state *)opaque)->lanes;
}

static void set_per_work(struct state *state, const struct pp_fleet *fleet)
{
    const struct recent_sizes *sizes = &state->sizes;
    double per_work = sizes->typical > 0 ? RATE_PER_JOB * sizes->spread / sizes->typical : 0;
    state->per_work = pp_min(per_work, pp_max_per_work(fleet));
}

static void restart(void *opaque, const struct pp_history *history)
{
    pp_backlog_guard_restart(&((struct state *)opaque)->guard, &history->fleet);
}

/* All speeds were corrected, so the times that the guard has noted no longer apply. */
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
    if (add_size(&state->sizes, placement->size))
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
    save_sizes(&state->sizes, writer);
    pp_backlog_guard_save(&state->guard, writer);
}

static pp_status load(void *opaque, const struct pp_history *history, struct pp_reader *reader)
{
    struct state *state = opaque;
    load_sizes(&state->sizes, reader);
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
