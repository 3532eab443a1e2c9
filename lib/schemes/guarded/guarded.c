/* SPDX-License-Identifier: MIT */
/*
 * A job goes to the slowest machine that ends it by the aim, or else to where it ends first.
 *
 * The aim is the latest end so far, which keeps fast machines free at no cost to the makespan. But
 * it ignores a job that ends far beyond all others, which may be a wrong guess and would have the
 * rest queue on the slowest machines. Those also close while their wait is well above the mean.
 * The bound on the makespan is the work of guard.h, and needs none of the constants here.
 */
#include "schemes/guarded/guard.h"

/* The horizon is the time from now to the aim. The aim follows a job up to this many away. */
#define NEAR_HORIZONS 4
/* A job that ends later counts for at most this many, towards the aim and the mean wait. */
#define FAR_HORIZONS 2
/* The aim lapses after a run of this many jobs, each this many times too small to need it. */
#define SMALL_RUN 16
#define SMALL_FACTOR 256
/* A restart looks at no more machines than this, so that it takes constant time. */
#define SAMPLED_MACHINES 256
/* None of them counts with more than this many times their mean wait. */
#define OUTLYING_WAIT 4

struct state {
    struct pp_guard guard;
    double aim;
    /* As of the last job or restart, since the fleet's own sum can be out of date in a report. */
    double total_speed;
    /* The work that has left before it was done. */
    double undone;
    /* The run of small jobs: when the first came, and their number. */
    double small_since;
    uint32_t small_jobs;
    /* The aim is one job's end, and no other has come near it. */
    bool is_unconfirmed;
    /* The scheme has restarted by itself, so the history's bound counts too many jobs. */
    bool has_own_bound;
    struct pp_bound own_bound;
};

struct fleet_sample {
    double total_speed;
    double mean_wait;
    double longest_wait;
};

/* Weighs the waits by speed, and counts none as more than `longest`. */
static struct fleet_sample sample_fleet(const struct pp_fleet *fleet, double longest)
{
    size_t samples = fleet->count < SAMPLED_MACHINES ? fleet->count : SAMPLED_MACHINES;
    double speed = 0;
    double mean = 0;
    double longest_wait = 0;
    for (size_t i = 0; i < samples; i++) {
        /* Even steps could fall in with a pattern in the fleet. */
        size_t number = samples == fleet->count ? i : (size_t)(pp_draw(0, i) % fleet->count);
        const struct pp_machine *machine = &fleet->machines[number];
        if (machine->state != PP_MACHINE_ACTIVE)
            continue;
        double wait = pp_fleet_wait(fleet, number);
        longest_wait = pp_max(wait, longest_wait);
        speed += machine->speed;
        mean += (pp_min(wait, longest) - mean) * (machine->speed / speed);
    }
    return (struct fleet_sample){speed * ((double)fleet->count / (double)samples), mean,
                                 longest_wait};
}

static void restart(void *opaque, const struct pp_history *history)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &history->fleet;
    memset(state, 0, offsetof(struct state, own_bound));
    pp_guard_restart(&state->guard, history);
    if (pp_fleet_backlog(fleet) == 0)
        return;
    struct fleet_sample sample = sample_fleet(fleet, INFINITY);
    if (sample.longest_wait > OUTLYING_WAIT * sample.mean_wait)
        sample = sample_fleet(fleet, OUTLYING_WAIT * sample.mean_wait);
    state->total_speed = sample.total_speed;
    state->guard.shared_end = pp_min(fleet->now + pp_max(sample.mean_wait, 0), PP_MAX_TIME);
}

/* An aim that may be wild must not lure a job to a far slower machine while a faster one idles. */
PP_RARE static struct pp_terms unconfirmed_terms(const struct state *state,
                                                 const struct pp_fleet *fleet)
{
    struct pp_terms menu = pp_guard_terms(state->guard, fleet, state->aim);
    double near_size = menu.horizon * pp_fleet_top_speed(fleet) / NEAR_HORIZONS;
    size_t rank = pp_speed_index_first_fit(&fleet->index, menu.first_rank, fleet->now, menu.horizon,
                                           pp_min(near_size, DBL_MAX));
    if (rank < fleet->rank_count && fleet->index.lines.ends[rank] <= fleet->now)
        menu.first_rank = (uint32_t)rank;
    return menu;
}

static struct pp_terms terms(const void *opaque, const struct pp_history *history)
{
    const struct state *state = opaque;
    if (state->is_unconfirmed && state->guard.headroom == 0)
        return unconfirmed_terms(state, &history->fleet);
    return pp_guard_terms(state->guard, &history->fleet, state->aim);
}

/* A far end counts only as far as an earlier job has reached too, which the target tells. */
static void raise_aim(struct state *state, double now, double end)
{
    double horizon = pp_load_of(state->aim, now);
    double aim = pp_guard_with_slack(&state->guard, now, end);
    if (horizon > 0 && end - now > NEAR_HORIZONS * horizon)
        aim = pp_min(pp_min(aim, state->guard.target), now + FAR_HORIZONS * horizon);
    state->aim = pp_max(state->aim, aim);
    state->is_unconfirmed = horizon == 0;
}

/* Whether this small job shows that long ones, which came first, were not the norm. */
static bool aim_lapses(struct state *state, double now, double end)
{
    if (state->is_unconfirmed)
        return true;
    /* With queues that long, the aim is the whole fleet's doing. */
    if (2 * (end - now) >= state->aim - now) {
        state->small_jobs = 0;
        return false;
    }
    if (state->small_jobs == 0)
        state->small_since = now;
    state->small_jobs += state->small_jobs < SMALL_RUN;
    return state->small_jobs == SMALL_RUN && now > state->small_since;
}

/* The job's own end would not do, as the aim has made it queue. */
PP_RARE static void lower_aim(struct state *state, const struct pp_fleet *fleet, double size)
{
    size_t rank = pp_speed_index_earliest(&fleet->index, fleet->now, 0, false);
    double end =
        pp_max(fleet->index.lines.ends[rank], fleet->now) + size / pp_fleet_top_speed(fleet);
    state->aim = pp_min(state->aim, end);
    state->guard.shared_end = pp_min(state->guard.shared_end, end);
    state->small_jobs = 0;
    state->is_unconfirmed = false;
}

static void count_job(struct state *state, const struct pp_fleet *fleet, double size, double end)
{
    double most_work = pp_load_of(state->aim, fleet->now) * pp_fleet_top_speed(fleet);
    state->total_speed = pp_fleet_total_speed(fleet);
    pp_guard_add_work(&state->guard, fleet, pp_min(size, FAR_HORIZONS * most_work));
    if (SMALL_FACTOR * size >= most_work)
        state->small_jobs = 0;
    else if (aim_lapses(state, fleet->now, end))
        lower_aim(state, fleet, size);
}

static const struct pp_bound *bound_of(const struct state *state, const struct pp_history *history)
{
    return state->has_own_bound ? &state->own_bound : &history->bound;
}

static void record(void *opaque, const struct pp_history *history,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    struct pp_guard *guard = &state->guard;
    const struct pp_fleet *fleet = &history->fleet;
    double now = fleet->now;
    double end = pp_fleet_end(fleet, placement->machine);
    pp_guard_settle(guard, now, placement->latest_end_before);
    state->aim = pp_min(state->aim, guard->target);
    if (end > state->aim)
        raise_aim(state, now, end);
    else if (state->is_unconfirmed &&
             NEAR_HORIZONS * placement->size >= (state->aim - now) * pp_fleet_top_speed(fleet))
        state->is_unconfirmed = false;
    count_job(state, fleet, placement->size, end);
    if (state->has_own_bound)
        pp_bound_add(&state->own_bound, placement->size);
    if (end > guard->target)
        pp_guard_miss(guard, fleet, bound_of(state, history), placement->size, end);
}

/* A lower bound that counts work which was never done could keep the guard away for good. */
static bool is_outdated(const struct pp_bound *bound, const struct state *state,
                        const struct pp_fleet *fleet)
{
    if (state->undone < bound->largest / 2)
        return false;
    double limit = 2 * pp_fleet_backlog(fleet);
    return bound->largest > limit * pp_fleet_top_speed(fleet) ||
           bound->total > limit * state->total_speed;
}

static void restart_with_own_bound(struct state *state, const struct pp_history *history)
{
    uint64_t phase = state->guard.phase;
    restart(state, history);
    state->guard.phase = phase;
    state->has_own_bound = true;
    pp_bound_reset(&state->own_bound);
}

/* What was placed by speeds in another unit says nothing, and counts as inherited. */
static void stretch(void *opaque, const struct pp_history *history, double factor)
{
    (void)factor;
    restart_with_own_bound(opaque, history);
}

static void withdraw(void *opaque, const struct pp_history *history, double size)
{
    struct state *state = opaque;
    struct pp_guard *guard = &state->guard;
    const struct pp_fleet *fleet = &history->fleet;
    if (size == 0 || state->total_speed == 0 || fleet->class_count == 0)
        return;
    /* It can have counted for no more than this. */
    double longest = pp_max(FAR_HORIZONS * pp_load_of(state->aim, fleet->now),
                            pp_load_of(guard->inherited, fleet->now));
    double share = pp_min(size, longest * pp_fleet_top_speed(fleet)) / state->total_speed;
    guard->shared_end =
        pp_max(pp_min(guard->shared_end - share, pp_fleet_latest_end(fleet)), fleet->now);
    state->undone = pp_min(state->undone + size, DBL_MAX);
    if (is_outdated(bound_of(state, history), state, fleet))
        restart_with_own_bound(state, history);
}

static void save(const void *opaque, const struct pp_history *history, struct pp_writer *writer)
{
    const struct state *state = opaque;
    pp_guard_save(&state->guard, history, writer);
    pp_write_double(writer, state->aim);
    pp_write_double(writer, state->total_speed);
    pp_write_double(writer, state->undone);
    pp_write_double(writer, state->small_since);
    pp_write_u8(writer, state->small_jobs);
    pp_write_u8(writer, state->is_unconfirmed);
    pp_write_u8(writer, state->has_own_bound);
    if (state->has_own_bound)
        pp_bound_save(&state->own_bound, writer);
}

static pp_status load(void *opaque, const struct pp_history *history, struct pp_reader *reader)
{
    struct state *state = opaque;
    pp_guard_load(&state->guard, history, reader);
    state->aim = pp_read_time(reader);
    state->total_speed = pp_read_within(reader, 0, INFINITY);
    state->undone = pp_read_within(reader, 0, DBL_MAX);
    state->small_since = pp_read_time(reader);
    state->small_jobs = pp_read_u8(reader, SMALL_RUN);
    state->is_unconfirmed = pp_read_u8(reader, 1);
    state->has_own_bound = pp_read_u8(reader, 1);
    return state->has_own_bound ? pp_bound_load(&state->own_bound, &history->fleet, reader)
                                : pp_read_status(reader);
}

static void release(void *opaque)
{
    struct state *state = opaque;
    pp_bound_release(&state->own_bound);
}

const struct pp_scheme pp_guarded_scheme = {
    .name = "guarded",
    .models = PP_SPEED_MODELS,
    .searches_speeds = true,
    .state_size = sizeof(struct state),
    .release = release,
    .restart = restart,
    .stretch = stretch,
    .terms = terms,
    .record = record,
    .withdraw = withdraw,
    .progress = pp_guard_progress,
    .save = save,
    .load = load,
};
