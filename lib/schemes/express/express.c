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
 * that are all alike gain nothing from sorting, and pay no rates. All rates are cut while they make
 * long jobs wait too long.
 *
 * Invariants, on which the bound in doc/proofs.md rests: no rate is negative, and one machine of
 * the top speed has a rate of 0. Also, an idle machine is free.
 *
 * This file holds the rule. terms/lanes multiplies its factors out for one machine, and
 * backlog_guard.h replaces it in the rare rounds in which the bound on the makespan is at risk.
 */
#include "schemes/express/backlog_guard.h"
#include "terms/lanes/lanes.h"
#include "terms/target/target.h"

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

/*
 * The limit on waiting.
 *
 * Rates alone would let a burst of very long jobs pile up in the free lane while the others stand
 * idle. So the scheme follows an ideal fleet, which shares all work perfectly, and gives each job a
 * deadline a little beyond its end there. While the longest queue runs past the latest deadline,
 * all rates fall steeply, and long jobs spill into one lane after another.
 */

/* A job's deadline is this many times the ideal backlog plus its own time, from its arrival. */
#define DEADLINE_FACTOR 1.5
/* Rates halve this many times as the longest queue grows from the deadline to twice as long. */
#define RATE_HALVINGS 32

/* Moments in the fleet's time. Zeroed, it has seen no job. */
struct wait_limit {
    double ideal_end;
    double deadline;
    /* The fleet's latest end after the last job. */
    double latest_end;
};

/*
 * Counts a committed job. If the longest queue has moved since the last one, jobs ran early or late
 * or the fleet changed. That would move an ideal fleet too, so its times move along. A gain counts
 * only half, since one queue's luck with estimates would otherwise cut the rates for nothing.
 */
static void add_to_limit(struct wait_limit *limit, const struct pp_fleet *fleet,
                         const struct pp_placement *placement)
{
    double now = fleet->now;
    double backlog = pp_load_of(placement->latest_end_before, now);
    double shift = backlog - pp_load_of(limit->latest_end, now);
    shift *= shift < 0 ? 0.5 : 1;
    /* The two limits make it forget work that was declared but never done. */
    double ideal = pp_clamp(pp_load_of(limit->ideal_end, now) + shift, 0, backlog);
    double allowed =
        pp_min(pp_load_of(limit->deadline, now) + shift, 2 * DEADLINE_FACTOR * backlog);
    ideal += placement->size / pp_fleet_total_speed(fleet);
    allowed = pp_max(allowed, DEADLINE_FACTOR * (ideal + placement->time));
    limit->ideal_end = pp_min(now + ideal, PP_MAX_TIME);
    limit->deadline = pp_min(now + allowed, PP_MAX_STORED_TIME);
    limit->latest_end = pp_fleet_latest_end(fleet);
}

/* The factor, from 0 to 1, by which the limit cuts all rates. */
static double rate_factor(const struct wait_limit *limit, const struct pp_fleet *fleet)
{
    double excess = pp_min(limit->latest_end, pp_fleet_latest_end(fleet)) - limit->deadline;
    if (PP_LIKELY(excess <= 0))
        return 1;
    double allowed = limit->deadline - fleet->now;
    return excess < allowed ? pp_exp2(-RATE_HALVINGS * (excess / allowed)) : 0;
}

static void save_limit(const struct wait_limit *limit, struct pp_writer *writer)
{
    pp_write_double(writer, limit->ideal_end);
    pp_write_double(writer, limit->deadline);
    pp_write_double(writer, limit->latest_end);
}

static void load_limit(struct wait_limit *limit, struct pp_reader *reader)
{
    limit->ideal_end = pp_read_time(reader);
    limit->deadline = pp_read_time(reader);
    limit->latest_end = pp_read_time(reader);
}

/* The scheme's steps. */

struct state {
    /* A restart leaves these two alone, or a fleet that often changes would have no use of them. */
    struct recent_sizes sizes;
    struct wait_limit limit;
    struct pp_backlog_guard guard;
    /* These two follow from the sizes and the fleet. */
    double per_work;
    struct pp_lanes lanes;
    /* The terms while the guard holds. */
    struct pp_target target;
};

static struct pp_terms *index_of(void *opaque)
{
    struct state *state = opaque;
    state->lanes.terms = (struct pp_terms){&pp_lanes_kind, PP_LANE_COUNT - 1};
    state->target.earliest = pp_lanes_earliest;
    state->target.helper = &state->lanes.terms;
    return &state->lanes.terms;
}

static void set_per_work(struct state *state, const struct pp_fleet *fleet)
{
    const struct recent_sizes *sizes = &state->sizes;
    double per_work = sizes->typical > 0 ? RATE_PER_JOB * sizes->spread / sizes->typical : 0;
    state->per_work = pp_min(per_work, pp_max_per_work(fleet));
}

static void restart(void *opaque, const struct pp_cluster *cluster)
{
    pp_backlog_guard_restart(&((struct state *)opaque)->guard, &cluster->fleet);
}

/* All speeds were corrected, so the times that the guard has noted no longer apply. */
static void stretch(void *opaque, const struct pp_cluster *cluster, double factor)
{
    (void)factor;
    restart(opaque, cluster);
}

static pp_status fit(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    cut_into_lanes(&state->lanes, &cluster->fleet);
    pp_lanes_list_groups(&state->lanes, &cluster->fleet);
    set_per_work(state, &cluster->fleet);
    return PP_OK;
}

static const struct pp_terms *terms(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &cluster->fleet;
    if (state->guard.headroom > 0 && pp_backlog_guard_holds(&state->guard, fleet))
        return pp_target_post(&state->target, pp_load_of(state->guard.target, fleet->now), 0);
    state->lanes.per_work = state->per_work * rate_factor(&state->limit, fleet);
    return &state->lanes.terms;
}

/* The guard closes machines, which restricted jobs may need. */
static bool has_guard(const struct pp_cluster *cluster)
{
    return cluster->model != PP_MODEL_RESTRICTED;
}

static void record(void *opaque, const struct pp_cluster *cluster,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    if (add_size(&state->sizes, placement->size))
        set_per_work(state, &cluster->fleet);
    if (!pp_follows(cluster->fleet.rules, PP_OLD_UNLIMITED_WAIT))
        add_to_limit(&state->limit, &cluster->fleet, placement);
    if (has_guard(cluster))
        pp_backlog_guard_record(&state->guard, cluster, placement);
}

static struct pp_progress progress(const void *opaque)
{
    const struct state *state = opaque;
    return (struct pp_progress){state->guard.phase, state->guard.headroom / 2};
}

static void save(const void *opaque, const struct pp_cluster *cluster, struct pp_writer *writer)
{
    const struct state *state = opaque;
    (void)cluster;
    save_sizes(&state->sizes, writer);
    save_limit(&state->limit, writer);
    pp_backlog_guard_save(&state->guard, writer);
}

static pp_status load(void *opaque, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    struct state *state = opaque;
    load_sizes(&state->sizes, reader);
    if (reader->format >= 3)
        load_limit(&state->limit, reader);
    pp_backlog_guard_load(&state->guard, reader);
    pp_read_require(reader, has_guard(cluster) || state->guard.headroom == 0);
    return pp_read_status(reader);
}

const struct pp_scheme pp_express_scheme = {
    .name = "express",
    .models = PP_SPEED_MODELS | 1U << PP_MODEL_RESTRICTED,
    .searches_speeds = true,
    .searches_by_bounds = true,
    .state_size = sizeof(struct state),
    .index = index_of,
    .restart = restart,
    .stretch = stretch,
    .fit = fit,
    .terms = terms,
    .record = record,
    .progress = progress,
    .save = save,
    .load = load,
};
