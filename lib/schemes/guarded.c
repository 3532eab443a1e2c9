/* SPDX-License-Identifier: MIT */
/*
 * The scheme "guarded", which ends a batch of jobs soon on machines of different speeds.
 *
 * Its prices send a job to the slowest machine that ends it by a target time, or else to where it
 * ends first. A job that ends no later than some earlier one adds nothing to the makespan, and on a
 * slow machine it leaves the fast ones free for large jobs to come. Two parts choose that time.
 *
 * The guard gives the proved bound. Its target is the latest end so far. If that runs far ahead of
 * a lower bound on the optimum, the guard steps in: it puts the target some headroom further out,
 * so that slow machines take more. A job *misses* if no machine can end it by the target, and each
 * miss that still leaves the latest end too far ahead doubles the headroom. This is Slow-Fit
 * (Aspnes, Azar, Fiat, Plotkin and Waarts) on real loads.
 *
 * The soft target is posted while the guard has not stepped in, which is nearly always. It is the
 * latest end too, but ignores a few jobs that end far beyond all others. Their sizes may be wrong,
 * and following them would make every other job queue on the slowest machines. For the same reason
 * the slowest machines close while their wait is well above the mean.
 *
 * Invariants, on which the factor of 11.5 in doc/proofs.md rests:
 * - The time that is posted is never after the guard's target, and is that target while there is
 *   headroom.
 * - A closed machine is slower than the slowest open one, and no sooner free.
 * - A miss moves the guard's target to the job's end or beyond.
 * - The headroom is never more than the target, and the padded bound never falls between restarts.
 */
#include "schemes/scheme.h"
#include "terms/target/target.h"

/* The guard. The proof depends on these constants, and the rule of format 1 shares this part. */

/* The guard steps in when the latest end is further away than this many times the padded bound. */
#define MAX_EXCESS 1.75
/* Slow machines close when their wait is more than this many times the mean. */
#define MAX_RELATIVE_WAIT 1.5
/* A target lies this share beyond the end that set it. Otherwise an equal job would end exactly on
 * it, and rounding would decide whether it fits. */
#define SLACK 0x1p-30

struct guard {
    /* Only placing a job raises it, so a job that overruns does not drag it along. */
    double target;
    /* The latest end at the restart, or one that late jobs caused. The prices did not cause it, so
     * the guard measures from here. */
    double inherited_end;
    /* From 1 to 2 times a lower bound on the optimum. */
    double padded_bound;
    /* How far the target was put beyond the last miss. 0 unless the guard has stepped in. */
    double headroom;
    /* When the queued work would end if all machines shared it. It gives the mean wait. */
    double balanced_end;
    /* How often the guard has set a headroom. */
    uint64_t phase;
};

static void restart_guard(void *state, const struct pp_cluster *cluster)
{
    const struct pp_fleet *fleet = &cluster->fleet;
    *(struct guard *)state =
        (struct guard){.inherited_end = pp_max(pp_fleet_latest_end(fleet), fleet->now)};
}

/* How far `end` lies beyond both the clock and the inherited work. */
static inline double excess_of(const struct guard *guard, double now, double end)
{
    return pp_load_of(end, pp_max(guard->inherited_end, now));
}

static inline double with_slack(const struct guard *guard, double now, double end)
{
    return end + SLACK * excess_of(guard, now, end);
}

/* Whether `end` is near enough to the lower bound that the guard can stay out. */
static inline bool is_allowed(const struct guard *guard, double now, double end)
{
    return (1 + SLACK) * excess_of(guard, now, end) <= MAX_EXCESS * guard->padded_bound;
}

/* Updates the guard for what the clock and reports have done to the queues since the last job. It
 * drops the headroom once the latest end is allowed again, and lowers the target to that end. */
static inline void catch_up(struct guard *guard, double now, double latest_end)
{
    double end = pp_max(latest_end, now);
    /* Only a late job ends well past the target. Headroom cannot help, so it is inherited. */
    if (end < guard->inherited_end || end > guard->target + guard->padded_bound / 4)
        guard->inherited_end = end;
    if (guard->headroom > 0 && !is_allowed(guard, now, end))
        return;
    guard->headroom = 0;
    guard->target = pp_min(guard->target, with_slack(guard, now, end));
}

static inline void add_balanced_work(struct guard *guard, const struct pp_fleet *fleet, double size)
{
    double share = size / pp_fleet_total_speed(fleet);
    guard->balanced_end = pp_min(pp_max(guard->balanced_end, fleet->now) + share, PP_MAX_TIME);
}

/* Gives the rank of the slowest speed that stays open: the first whose wait is not far above the
 * mean, or else the one with the shortest wait. With headroom, all stay open. */
static inline size_t first_open_rank(const struct guard *guard, const struct pp_fleet *fleet)
{
    double limit = MAX_RELATIVE_WAIT * pp_load_of(guard->balanced_end, fleet->now);
    if (guard->headroom > 0 || pp_load_of(fleet->index.lines.ends[0], fleet->now) <= limit)
        return 0;
    size_t rank = pp_speed_index_first_fit(&fleet->index, 0, fleet->now, limit, 0);
    return rank < fleet->rank_count ? rank
                                    : pp_speed_index_earliest(&fleet->index, fleet->now, 0, false);
}

/* Posts the menu for the soft target, or for the guard's if that is earlier or has headroom. It
 * takes a copy of the guard, since posting prices must change no state. */
static inline const struct pp_terms *post_menu(struct pp_target *menu, struct guard guard,
                                               const struct pp_fleet *fleet, double soft_target)
{
    catch_up(&guard, fleet->now, pp_fleet_latest_end(fleet));
    double target = guard.headroom > 0 ? guard.target : pp_min(soft_target, guard.target);
    size_t first_rank = first_open_rank(&guard, fleet);
    PP_ASSERT(guard.headroom <= guard.target);
    PP_ASSERT(first_rank < fleet->rank_count && fleet->classes[first_rank]);
    PP_ASSERT(pp_load_of(fleet->index.lines.ends[first_rank], fleet->now) <=
              pp_load_of(fleet->index.lines.ends[0], fleet->now));
    return pp_target_post(menu, pp_load_of(target, fleet->now), first_rank);
}

/* A few long jobs can put any schedule well past a lower bound, so the bound is padded to four
 * times the longest job's time, though to no more than twice itself. */
static void raise_padded_bound(struct guard *guard, double longest, double bound)
{
    double padded = pp_min(pp_max(bound, 4 * longest), 2 * bound);
    guard->padded_bound = pp_max(guard->padded_bound, pp_min(padded, PP_MAX_TIME));
}

/* Whether `end` is too late even by the best lower bound. The slow, strong one is tried last. */
static bool must_step_in(struct guard *guard, const struct pp_fleet *fleet,
                         const struct pp_bound *bound, double end)
{
    if (is_allowed(guard, fleet->now, end))
        return false;
    double longest = bound->largest / pp_fleet_top_speed(fleet);
    raise_padded_bound(guard, longest, pp_bound_cheap(bound, fleet));
    if (is_allowed(guard, fleet->now, end))
        return false;
    raise_padded_bound(guard, longest, pp_bound_strong(bound, fleet));
    return !is_allowed(guard, fleet->now, end);
}

static bool fits_top_speed(const struct guard *guard, const struct pp_fleet *fleet, double size)
{
    double start = pp_min_tree_least(&fleet->classes[fleet->rank_count - 1]->ends);
    return pp_max(start, fleet->now) + size / pp_fleet_top_speed(fleet) <= guard->target;
}

/* Moves the target after a job has ended beyond it, at `end`. `bound` already counts the job. */
static void record_miss(struct guard *guard, const struct pp_fleet *fleet,
                        const struct pp_bound *bound, double size, double end)
{
    /* It is no miss if a fastest machine has room: rounding or a free choice put the job here. */
    if (fits_top_speed(guard, fleet, size))
        return;
    if (must_step_in(guard, fleet, bound, end)) {
        guard->phase++;
        guard->headroom = pp_max(2 * guard->headroom, guard->padded_bound);
        guard->target = end + guard->headroom;
    } else {
        guard->headroom = 0;
        guard->target = with_slack(guard, fleet->now, end);
    }
    PP_ASSERT(guard->target >= end);
}

/* In this and the next two functions, `state` is a guard or begins with one. */
static struct pp_progress progress(const void *state)
{
    const struct guard *guard = state;
    return (struct pp_progress){guard->phase, guard->headroom / 2};
}

static void save_guard(const void *state, const struct pp_cluster *cluster,
                       struct pp_writer *writer)
{
    const struct guard *guard = state;
    (void)cluster;
    pp_write_double(writer, guard->target);
    pp_write_double(writer, guard->inherited_end);
    pp_write_double(writer, guard->padded_bound);
    pp_write_double(writer, guard->headroom);
    pp_write_double(writer, guard->balanced_end);
    pp_write_u64(writer, guard->phase);
}

static pp_status load_guard(void *state, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    struct guard *guard = state;
    (void)cluster;
    guard->target = pp_read_time(reader);
    guard->inherited_end = pp_read_time(reader);
    guard->padded_bound = pp_read_within(reader, 0, PP_MAX_TIME);
    guard->headroom = pp_read_within(reader, 0, guard->target);
    guard->balanced_end = pp_read_within(reader, 0, PP_MAX_TIME);
    guard->phase = pp_read_u64(reader);
    return pp_read_status(reader);
}

/* The soft target. The horizon is the time from now until then. The proof needs none of this. */

/* The soft target follows a job that ends up to this many horizons away. */
#define NEAR_HORIZONS 4
/* A job that ends later counts for at most this many, towards the soft target and the mean wait. */
#define FAR_HORIZONS 2
/* A job is small if a fastest machine could run more than SMALL_FACTOR of them within the horizon.
 * After SMALL_RUN such jobs in a row, the soft target is taken to be too high. */
#define SMALL_FACTOR 256
#define SMALL_RUN 16
/* A restart estimates the mean wait from at most this many machines, so it takes constant time. */
#define SAMPLED_MACHINES 256
/* No sampled machine counts with more than this many times the sample's mean wait. */
#define MAX_SAMPLED_WAIT 4

struct state {
    struct guard guard;
    struct pp_target menu;
    double soft_target;
    /* As of the last job or restart, since the fleet's own sum can be out of date in a report. */
    double total_speed;
    /* The work that has left the queues without being done, as when a job is cancelled. */
    double withdrawn_work;
    /* The current run of small jobs: when the first came, and their number. */
    double small_since;
    uint32_t small_jobs;
    /* One job alone has set the soft target, and no other has come near it. */
    bool is_unconfirmed;
    /* The scheme has restarted by itself, so the cluster's lower bound counts too many jobs. */
    bool has_own_bound;
    struct pp_bound own_bound;
};

struct fleet_sample {
    double total_speed;
    double mean_wait;
    double longest_wait;
};

/* Looks at some active machines. The mean weighs waits by speed, and caps each at `max_wait`. */
static struct fleet_sample sample_fleet(const struct pp_fleet *fleet, double max_wait)
{
    size_t samples = fleet->count < SAMPLED_MACHINES ? fleet->count : SAMPLED_MACHINES;
    double speed = 0;
    double mean = 0;
    double longest_wait = 0;
    for (size_t i = 0; i < samples; i++) {
        /* The sample is drawn, since even steps could match a pattern in the machines' numbers. */
        size_t number = samples == fleet->count ? i : (size_t)(pp_draw(0, i) % fleet->count);
        const struct pp_machine *machine = &fleet->machines[number];
        if (machine->state != PP_MACHINE_ACTIVE)
            continue;
        double wait = pp_fleet_wait(fleet, number);
        longest_wait = pp_max(wait, longest_wait);
        speed += machine->speed;
        mean += (pp_min(wait, max_wait) - mean) * (machine->speed / speed);
    }
    return (struct fleet_sample){speed * ((double)fleet->count / (double)samples), mean,
                                 longest_wait};
}

/* Forgets all jobs, and takes the mean wait from the queues as they are. */
static void restart(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    const struct pp_fleet *fleet = &cluster->fleet;
    memset(state, 0, offsetof(struct state, own_bound));
    restart_guard(&state->guard, cluster);
    if (pp_fleet_backlog(fleet) == 0)
        return;
    struct fleet_sample sample = sample_fleet(fleet, INFINITY);
    if (sample.longest_wait > MAX_SAMPLED_WAIT * sample.mean_wait)
        sample = sample_fleet(fleet, MAX_SAMPLED_WAIT * sample.mean_wait);
    state->total_speed = sample.total_speed;
    state->guard.balanced_end = pp_min(fleet->now + pp_max(sample.mean_wait, 0), PP_MAX_TIME);
}

/*
 * A soft target that rests on one job may be far too high, and would then send small jobs to very
 * slow machines.
 *
 * So this finds the slowest speed with room for a job that is large enough to confirm it. If that
 * speed has an idle machine, all slower ones are closed.
 */
PP_RARE static void close_slower(struct pp_target *menu, const struct pp_fleet *fleet)
{
    double near_size = menu->horizon * pp_fleet_top_speed(fleet) / NEAR_HORIZONS;
    size_t rank = pp_speed_index_first_fit(&fleet->index, menu->first_rank, fleet->now,
                                           menu->horizon, pp_min(near_size, DBL_MAX));
    if (rank < fleet->rank_count && fleet->index.lines.ends[rank] <= fleet->now)
        menu->first_rank = rank;
}

static const struct pp_terms *terms(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    post_menu(&state->menu, state->guard, &cluster->fleet, state->soft_target);
    if (state->is_unconfirmed && state->guard.headroom == 0)
        close_slower(&state->menu, &cluster->fleet);
    return &state->menu.terms;
}

/* Follows a job that ends after the soft target. A far end is followed by at most FAR_HORIZONS, and
 * only as far as an earlier job has reached, which is what the guard's target still holds. */
static void raise_soft_target(struct state *state, double now, double end)
{
    double horizon = pp_load_of(state->soft_target, now);
    double raised = with_slack(&state->guard, now, end);
    if (horizon > 0 && end - now > NEAR_HORIZONS * horizon)
        raised = pp_min(pp_min(raised, state->guard.target), now + FAR_HORIZONS * horizon);
    state->soft_target = pp_max(state->soft_target, raised);
    state->is_unconfirmed = horizon == 0;
}

/* Counts a small job that ends at `end`. Gives whether the small jobs now show that the long ones
 * which set the soft target were exceptions. In a batch, where no time passes, a run of small jobs
 * shows nothing. */
static bool count_small_job(struct state *state, double now, double end)
{
    if (state->is_unconfirmed)
        return true;
    /* If even a small job waits half the horizon, the queues really are that long. */
    if (2 * (end - now) >= state->soft_target - now) {
        state->small_jobs = 0;
        return false;
    }
    if (state->small_jobs == 0)
        state->small_since = now;
    state->small_jobs += state->small_jobs < SMALL_RUN;
    return state->small_jobs == SMALL_RUN && now > state->small_since;
}

/* Lowers the soft target to the soonest that a job of this size could end: the shortest wait, plus
 * its time at the top speed. The job's real end is no guide, since the high target has just sent it
 * to a slow machine's queue. */
PP_RARE static void lower_soft_target(struct state *state, const struct pp_fleet *fleet,
                                      double size)
{
    size_t rank = pp_speed_index_earliest(&fleet->index, fleet->now, 0, false);
    double end =
        pp_max(fleet->index.lines.ends[rank], fleet->now) + size / pp_fleet_top_speed(fleet);
    state->soft_target = pp_min(state->soft_target, end);
    state->guard.balanced_end = pp_min(state->guard.balanced_end, end);
    state->small_jobs = 0;
    state->is_unconfirmed = false;
}

/* Adds a job to the mean wait, and to the run of small jobs if it is one. */
static void count_job(struct state *state, const struct pp_fleet *fleet, double size, double end)
{
    double horizon_work = pp_load_of(state->soft_target, fleet->now) * pp_fleet_top_speed(fleet);
    state->total_speed = pp_fleet_total_speed(fleet);
    add_balanced_work(&state->guard, fleet, pp_min(size, FAR_HORIZONS * horizon_work));
    if (SMALL_FACTOR * size >= horizon_work)
        state->small_jobs = 0;
    else if (count_small_job(state, fleet->now, end))
        lower_soft_target(state, fleet, size);
    PP_ASSERT(state->small_jobs <= SMALL_RUN);
}

static const struct pp_bound *bound_of(const struct state *state, const struct pp_cluster *cluster)
{
    return state->has_own_bound ? &state->own_bound : &cluster->bound;
}

static void record(void *opaque, const struct pp_cluster *cluster,
                   const struct pp_placement *placement)
{
    struct state *state = opaque;
    struct guard *guard = &state->guard;
    const struct pp_fleet *fleet = &cluster->fleet;
    double now = fleet->now;
    double end = pp_fleet_end(fleet, placement->machine);
    catch_up(guard, now, placement->latest_end_before);
    state->soft_target = pp_min(state->soft_target, guard->target);
    if (end > state->soft_target)
        raise_soft_target(state, now, end);
    else if (state->is_unconfirmed && NEAR_HORIZONS * placement->size >=
                                          (state->soft_target - now) * pp_fleet_top_speed(fleet))
        state->is_unconfirmed = false;
    count_job(state, fleet, placement->size, end);
    if (state->has_own_bound)
        pp_bound_add(&state->own_bound, placement->size);
    if (end > guard->target)
        record_miss(guard, fleet, bound_of(state, cluster), placement->size, end);
}

/* Whether the lower bound is far above the queues because it counts work that was withdrawn. Such a
 * bound would allow any end, and so keep the guard from ever stepping in. */
static bool is_outdated(const struct pp_bound *bound, const struct state *state,
                        const struct pp_fleet *fleet)
{
    if (state->withdrawn_work < bound->largest / 2)
        return false;
    double limit = 2 * pp_fleet_backlog(fleet);
    return bound->largest > limit * pp_fleet_top_speed(fleet) ||
           bound->total > limit * state->total_speed;
}

/* Restarts the scheme on its own account. The scheduler's lower bound and the count of phases go on
 * as they were. */
static void restart_with_own_bound(struct state *state, const struct pp_cluster *cluster)
{
    uint64_t phase = state->guard.phase;
    restart(state, cluster);
    state->guard.phase = phase;
    state->has_own_bound = true;
    pp_bound_reset(&state->own_bound);
}

/* All speeds were wrong by some factor. The jobs placed by those speeds now count as inherited. */
static void stretch(void *opaque, const struct pp_cluster *cluster, double factor)
{
    (void)factor;
    restart_with_own_bound(opaque, cluster);
}

/* Takes work that will not be done out of the mean wait. */
static void withdraw(void *opaque, const struct pp_cluster *cluster, double size)
{
    struct state *state = opaque;
    struct guard *guard = &state->guard;
    const struct pp_fleet *fleet = &cluster->fleet;
    if (size == 0 || state->total_speed == 0 || fleet->class_count == 0)
        return;
    /* A long job was only counted in part, so no more than that part is taken out. */
    double longest = pp_max(FAR_HORIZONS * pp_load_of(state->soft_target, fleet->now),
                            pp_load_of(guard->inherited_end, fleet->now));
    double share = pp_min(size, longest * pp_fleet_top_speed(fleet)) / state->total_speed;
    guard->balanced_end =
        pp_max(pp_min(guard->balanced_end - share, pp_fleet_latest_end(fleet)), fleet->now);
    state->withdrawn_work = pp_min(state->withdrawn_work + size, DBL_MAX);
    if (is_outdated(bound_of(state, cluster), state, fleet))
        restart_with_own_bound(state, cluster);
}

static void save(const void *opaque, const struct pp_cluster *cluster, struct pp_writer *writer)
{
    const struct state *state = opaque;
    save_guard(&state->guard, cluster, writer);
    pp_write_double(writer, state->soft_target);
    pp_write_double(writer, state->total_speed);
    pp_write_double(writer, state->withdrawn_work);
    pp_write_double(writer, state->small_since);
    pp_write_u8(writer, state->small_jobs);
    pp_write_u8(writer, state->is_unconfirmed);
    pp_write_u8(writer, state->has_own_bound);
    if (state->has_own_bound)
        pp_bound_save(&state->own_bound, writer);
}

static pp_status load(void *opaque, const struct pp_cluster *cluster, struct pp_reader *reader)
{
    struct state *state = opaque;
    load_guard(&state->guard, cluster, reader);
    state->soft_target = pp_read_time(reader);
    state->total_speed = pp_read_within(reader, 0, INFINITY);
    state->withdrawn_work = pp_read_within(reader, 0, DBL_MAX);
    state->small_since = pp_read_time(reader);
    state->small_jobs = pp_read_u8(reader, SMALL_RUN);
    state->is_unconfirmed = pp_read_u8(reader, 1);
    state->has_own_bound = pp_read_u8(reader, 1);
    return state->has_own_bound ? pp_bound_load(&state->own_bound, &cluster->fleet, reader)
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
    .progress = progress,
    .save = save,
    .load = load,
};

/*
 * PP_OLD_GUARDED, the rule that "guarded" had in format 1. It is the guard alone: the menu is for
 * its target, and every job counts in full. Stored journals depend on it, so it never changes.
 */

static const struct pp_terms *format_1_terms(void *opaque, const struct pp_cluster *cluster)
{
    struct state *state = opaque;
    return post_menu(&state->menu, state->guard, &cluster->fleet, INFINITY);
}

static void format_1_record(void *state, const struct pp_cluster *cluster,
                            const struct pp_placement *placement)
{
    struct guard *guard = state;
    const struct pp_fleet *fleet = &cluster->fleet;
    double end = pp_fleet_end(fleet, placement->machine);
    add_balanced_work(guard, fleet, placement->size);
    catch_up(guard, fleet->now, placement->latest_end_before);
    if (end > guard->target)
        record_miss(guard, fleet, &cluster->bound, placement->size, end);
}

static void format_1_withdraw(void *state, const struct pp_cluster *cluster, double size)
{
    struct guard *guard = state;
    const struct pp_fleet *fleet = &cluster->fleet;
    /* Only a job placed since the restart can make this true, so the total speed is up to date. */
    if (guard->balanced_end > fleet->now)
        guard->balanced_end =
            pp_max(guard->balanced_end - size / pp_fleet_total_speed(fleet), fleet->now);
}

const struct pp_scheme pp_guarded_format_1_scheme = {
    .name = "guarded",
    .models = PP_SPEED_MODELS,
    .searches_speeds = true,
    .state_size = sizeof(struct state),
    .restart = restart_guard,
    .terms = format_1_terms,
    .record = format_1_record,
    .withdraw = format_1_withdraw,
    .progress = progress,
    .save = save_guard,
    .load = load_guard,
};
