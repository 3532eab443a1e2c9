/* SPDX-License-Identifier: MIT */
/* Follows the tickets, and works out what each finish means for the speeds in use. */
#include "feedback/learning.h"

/* The noise of readings that is assumed until some have come. */
#define FIRST_NOISE 0.3
/* Averages over the whole fleet span about this many readings. */
#define FLEET_WINDOW 64
/* The first readings' vote overturns a unit that is this far off. */
#define WRONG_UNIT 3.0
/* A machine leaves its class at this many margins, so that noise does not move it to and fro. */
#define LEAVING 1.5
/* All speeds in use are moved once they lie this far from the estimates, on average. */
#define MAX_LAG 0.03
/* A machine looks at no more than this many classes for one to join. */
#define MAX_NEIGHBOURS 6
/* The other machines that are checked after each reading. */
#define VISITS 4
/* Ticks for each machine of the fleet: between two probes, and from a reading to the first. */
#define PROBE_INTERVAL 8
#define FIRST_PROBE_DELAY 32
/* While jobs join queues longer than this, an unused machine is missed, and probes come sooner. */
#define LONG_QUEUE 8
#define CROWDED_TICKS 15
/* A probe's factor over an equal speed, which is enough to win ties. */
#define HEAD_START 1.0625
/* A reading counts towards a speedup if it is this much too fast, and more so than the noise. */
#define MIN_SPEEDUP 0.5
/* An estimate of less weight follows a speedup by itself, so its readings say nothing of one. */
#define SETTLED_WEIGHT 8

static double in_range(double octaves)
{
    return pp_clamp(octaves, -PP_MAX_OCTAVES, PP_MAX_OCTAVES);
}

static double speed_from(double octaves)
{
    return pp_clamp(pp_exp2(octaves), PP_MIN_SPEED, PP_MAX_SPEED);
}

static uint64_t ticks_of(const struct pp_fleet_learning *common)
{
    return common->readings + common->extra_ticks;
}

/* The count of ticks once `interval` more have passed for each machine. */
static uint64_t after(const struct pp_fleet_learning *common, const struct pp_fleet *fleet,
                      uint64_t interval)
{
    return ticks_of(common) + fleet->count * interval;
}

void pp_learning_add_machine(struct pp_learning *learning, const struct pp_fleet *fleet,
                             size_t machine, double guess)
{
    learning->of_machine[machine] = (struct pp_machine_learning){
        .guess = pp_log2(guess), .probe_at = after(&learning->common, fleet, PROBE_INTERVAL)};
}

pp_status pp_learning_init(struct pp_learning *learning, const struct pp_fleet *fleet)
{
    learning->is_on = true;
    learning->common.stats.noise = FIRST_NOISE;
    if (!pp_learning_reserve_machines(learning, fleet, fleet->count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < fleet->count; i++)
        pp_learning_add_machine(learning, fleet, i, fleet->machines[i].speed);
    return PP_OK;
}

void pp_learning_release(struct pp_learning *learning)
{
    pp_free(learning->of_machine);
}

void pp_learning_note_correction(struct pp_learning *learning, const struct pp_fleet *fleet,
                                 const struct pp_speed_correction *correction)
{
    double *share = &learning->of_machine[correction->machine].unprobed_share;
    double step = pp_min(fleet->machines[correction->machine].speed / correction->speed, 1);
    *share = correction->is_probe ? step * (*share > 0 ? *share : 1) : 0;
}

double pp_learning_speed_after_probe(const struct pp_learning *learning,
                                     const struct pp_fleet *fleet, size_t machine)
{
    double share = learning->of_machine[machine].unprobed_share;
    return share > 0 ? pp_max(share * fleet->machines[machine].speed, PP_MIN_SPEED) : 0;
}

void pp_learning_set_speed(struct pp_learning *learning, size_t machine, double speed)
{
    struct pp_machine_learning *own = &learning->of_machine[machine];
    own->guess = in_range(pp_log2(speed) - learning->common.unit);
    own->estimate.speed = pp_log2(speed);
    own->estimate.drift = 0;
    own->unprobed_share = 0;
    pp_estimate_reset_weight(&own->estimate);
}

void pp_learning_add_job(struct pp_learning *learning, const struct pp_fleet *fleet,
                         const struct pp_queues *queues, uint32_t entry)
{
    struct pp_entry *job = pp_entry(queues, entry);
    struct pp_machine_learning *own = &learning->of_machine[job->machine];
    pp_stopwatch_share(&own->watch, fleet->now);
    /* A shared job may be running already, with a past that a slower speed has stretched. */
    if (own->watch.tickets++ == 0)
        own->watch.since = pp_max(queues->of_machine[job->machine].head_start, 0);
    job->shared_before = own->watch.shared;
    own->is_crowded |= own->watch.tickets > LONG_QUEUE;
}

void pp_learning_remove_job(struct pp_learning *learning, const struct pp_fleet *fleet,
                            const struct pp_queues *queues, size_t machine, bool used_machine)
{
    struct pp_stopwatch *watch = &learning->of_machine[machine].watch;
    pp_stopwatch_share(watch, fleet->now);
    if (--watch->tickets > 0 && used_machine)
        watch->since = pp_max(fleet->now, queues->of_machine[machine].head_start);
}

void pp_learning_postpone_probe(struct pp_learning *learning, const struct pp_fleet *fleet,
                                size_t machine)
{
    if (!learning->is_on)
        return;
    struct pp_machine_learning *own = &learning->of_machine[machine];
    uint64_t longest = (uint64_t)FIRST_PROBE_DELAY << PP_MAX_SLOW_PROBES;
    own->probe_at = after(&learning->common, fleet, longest);
    own->postponed_until = learning->common.readings + fleet->count * longest;
}

void pp_learning_rewind(struct pp_learning *learning, const struct pp_fleet *fleet)
{
    for (size_t i = 0; learning->is_on && i < fleet->count; i++) {
        struct pp_stopwatch *watch = &learning->of_machine[i].watch;
        watch->since = pp_min(watch->since, fleet->now);
        watch->shared_until = pp_min(watch->shared_until, fleet->now);
    }
}

/* The largest class within `margin` octaves of a speed, other than `own`, or NULL. */
static const struct pp_speed_class *largest_near(const struct pp_fleet *fleet, double speed,
                                                 double margin, const struct pp_speed_class *own)
{
    double width = pp_exp2(margin);
    const struct pp_speed_class *largest = NULL;
    double from = speed / width;
    for (int left = MAX_NEIGHBOURS; left > 0; left--) {
        const struct pp_speed_class *klass = pp_fleet_classes_around(fleet, from).above;
        if (!klass || klass->slowest > speed * width)
            break;
        if (klass != own && (!largest || klass->ends.count > largest->ends.count))
            largest = klass;
        from = klass->fastest * (1 + DBL_EPSILON);
    }
    return largest;
}

/*
 * The speed that a machine with this estimate should use, or 0 for the one that it has. It joins a
 * near class that is at least as large as its own, and else moves only if its speed is clearly off.
 */
static double speed_to_use(const struct pp_fleet *fleet, size_t number,
                           const struct pp_estimate *estimate, const struct pp_reading_stats *stats)
{
    const struct pp_machine *machine = &fleet->machines[number];
    double speed = speed_from(estimate->speed);
    double class_margin = pp_estimate_class_margin(estimate, stats);
    const struct pp_speed_class *near = largest_near(fleet, speed, class_margin, machine->klass);
    size_t members = machine->klass ? machine->klass->ends.count : SIZE_MAX;
    if (near && near->ends.count >= members)
        return near->slowest;
    double off = fabs(pp_log2(machine->speed) - estimate->speed);
    if (off <= (members > 1 ? LEAVING * class_margin : pp_estimate_margin(estimate, stats)))
        return 0;
    return near ? near->slowest : speed;
}

/*
 * Beyond the fleet's top speed, a machine's speed in use at most doubles with each reading. If all
 * machines have sped up, the others then go on drawing jobs for long enough to show it.
 */
static double limit_rise(const struct pp_fleet *fleet, size_t machine, double speed)
{
    if (fleet->class_count == 0 || pp_follows(fleet->rules, PP_OLD_LEARNING))
        return speed;
    return pp_min(speed, pp_max(2 * fleet->machines[machine].speed, pp_fleet_top_speed(fleet)));
}

double pp_learning_first_speed(const struct pp_learning *learning, const struct pp_fleet *fleet,
                               double guess)
{
    if (!learning->is_on || learning->common.readings == 0)
        return guess;
    double speed = speed_from(pp_log2(guess) + learning->common.unit);
    double margin = pp_estimate_class_margin(&(struct pp_estimate){0}, &learning->common.stats);
    const struct pp_speed_class *near = largest_near(fleet, speed, margin, NULL);
    return near ? near->slowest : speed;
}

/* Adds a vote on the unit. Gives whether their median, of an odd number, has set a new one. */
static bool vote(struct pp_fleet_learning *common, double unit)
{
    size_t count = (size_t)common->readings + 1;
    common->votes[count - 1] = unit;
    double votes[PP_UNIT_VOTES];
    memcpy(votes, common->votes, sizeof votes);
    for (size_t i = 1; i < count; i++)
        for (size_t j = i; j > 0 && votes[j] < votes[j - 1]; j--) {
            double swapped = votes[j];
            votes[j] = votes[j - 1];
            votes[j - 1] = swapped;
        }
    double median = votes[count / 2];
    if (count % 2 == 0 || (count > 1 && fabs(median - common->unit) < WRONG_UNIT))
        return false;
    common->unit = median;
    return true;
}

/*
 * Adds a reading to the run of fast ones, and gives whether that now shows a speedup of the whole
 * fleet. Otherwise the first machines to show it would draw all jobs, and the rest never could.
 * A machine's second reading in a row is skipped, so that no machine makes a run alone.
 */
static bool follow_speedup(struct pp_learning_update *update, const struct pp_fleet *fleet,
                           struct pp_reading reading)
{
    struct pp_fleet_learning *common = &update->common;
    struct pp_fast_run *run = &common->run;
    double error = reading.speed - pp_log2(fleet->machines[update->machine].speed);
    if (update->own.estimate.weight < SETTLED_WEIGHT ||
        (run->length > 0 && run->last_machine == update->machine))
        return false;
    if (error < pp_max(common->stats.noise, MIN_SPEEDUP)) {
        *run = (struct pp_fast_run){0};
        return false;
    }
    run->last_machine = (uint32_t)update->machine;
    run->total_error += pp_min(error, PP_MAX_SPEEDUP);
    if (++run->length < PP_SPEEDUP_READINGS)
        return false;
    update->speedup = run->total_error / PP_SPEEDUP_READINGS;
    update->correction.factor = pp_exp2(update->speedup);
    common->unit = in_range(common->unit + update->speedup);
    *run = (struct pp_fast_run){0};
    return true;
}

/* Adds a reading to the machine's estimate and to the unit. False if the job was too small. */
static bool take_reading(struct pp_learning_update *update, const struct pp_fleet *fleet,
                         struct pp_reading reading)
{
    struct pp_fleet_learning *common = &update->common;
    struct pp_machine_learning *own = &update->own;
    struct pp_estimate *estimate = &own->estimate;
    double old_unit = common->unit;
    if (common->readings < PP_UNIT_VOTES && vote(common, in_range(reading.speed - own->guess))) {
        update->has_new_unit = true;
        update->correction.factor = pp_exp2(common->unit - old_unit);
        *estimate = (struct pp_estimate){.speed = in_range(own->guess + common->unit)};
        common->stats.size = reading.size;
    }
    bool is_faster = reading.speed > estimate->speed + 1;
    double gain = 1 / pp_min((double)common->readings + 4, FLEET_WINDOW);
    bool has_voted = common->readings++ < PP_UNIT_VOTES;
    if (!pp_estimate_add(estimate, &common->stats, gain, reading))
        return false;
    if (!has_voted)
        common->unit += gain * (in_range(estimate->speed - own->guess) - common->unit);
    own->slow_probes = is_faster ? 0 : own->slow_probes;
    own->postponed_until = 0;
    own->probe_at = after(common, fleet, (uint64_t)FIRST_PROBE_DELAY << own->slow_probes);
    return true;
}

/*
 * A class keeps the speed that its first member had, which may be a little off. This measures by
 * how much on average, and now and then scales all speeds in use to match; seldom, as that takes a
 * pass over the fleet. Gives whether it has asked for that.
 */
static bool catch_up(struct pp_learning_update *update, const struct pp_fleet *fleet)
{
    struct pp_fleet_learning *common = &update->common;
    const struct pp_estimate *estimate = &update->own.estimate;
    double lag = estimate->speed - pp_log2(fleet->machines[update->machine].speed);
    if (fabs(lag) <= LEAVING * pp_estimate_class_margin(estimate, &common->stats))
        common->lag += (lag - common->lag) / FLEET_WINDOW;
    if (common->readings % (FLEET_WINDOW + fleet->count) != 0 || fabs(common->lag) < MAX_LAG)
        return false;
    update->correction.factor = pp_exp2(common->lag);
    common->lag = 0;
    return true;
}

/*
 * The speed to assume for a machine without readings: its guess in the fleet's unit, or less if its
 * first job has already run for longer than that allows.
 */
static double presume(const struct pp_fleet_learning *common, const struct pp_machine_learning *own,
                      const struct pp_fleet *fleet, const struct pp_queues *queues, size_t machine)
{
    double octaves = own->guess + common->unit;
    double running = fleet->now - own->watch.since;
    if (own->watch.tickets == 0 || running <= 0)
        return octaves;
    double size = pp_entry(queues, queues->of_machine[machine].head)->size;
    if (size == 0)
        return octaves;
    return pp_clamp(pp_log2(size) - pp_log2(running), octaves - WRONG_UNIT, octaves);
}

/*
 * The next speed in use for a machine that is being probed, or 0 for no change. It rises in steps,
 * so the first job that it draws is one that loses little if the machine is indeed slow. `rival` is
 * the speed of a machine that does get jobs, which it passes only to win ties while it is untried.
 */
static double speed_for_probe(const struct pp_machine_learning *own, double speed, double rival)
{
    if (speed < rival)
        return pp_min(2 * speed, rival);
    return speed == rival && own->estimate.weight < 1 ? pp_min(HEAD_START * speed, PP_MAX_SPEED)
                                                      : 0;
}

/* Checks whether the correction's machine, which gave no reading, needs another speed in use. */
static void visit(const struct pp_learning *learning, const struct pp_fleet *fleet,
                  const struct pp_queues *queues, struct pp_learning_update *update)
{
    size_t number = update->correction.machine;
    const struct pp_machine *machine = &fleet->machines[number];
    const struct pp_machine_learning *own = &learning->of_machine[number];
    if (number == update->machine || machine->state != PP_MACHINE_ACTIVE)
        return;
    if (ticks_of(&update->common) >= own->probe_at &&
        update->common.readings >= own->postponed_until && own->watch.tickets == 0 &&
        !queues->of_machine[number].runs_shared) {
        update->correction.speed =
            speed_for_probe(own, machine->speed, fleet->machines[update->machine].speed);
        update->starts_probe = update->correction.speed > 0;
        update->correction.is_probe =
            update->starts_probe && !pp_follows(fleet->rules, PP_OLD_LEARNING);
    } else if (own->estimate.weight == 0) {
        double octaves = presume(&update->common, own, fleet, queues, number);
        update->correction.speed = speed_to_use(
            fleet, number, &(struct pp_estimate){.speed = octaves}, &update->common.stats);
    }
}

struct pp_learning_update pp_learning_plan(const struct pp_learning *learning,
                                           const struct pp_fleet *fleet,
                                           const struct pp_queues *queues, size_t machine,
                                           const struct pp_finish *finish)
{
    struct pp_learning_update update = {.common = learning->common,
                                        .machine = machine,
                                        .own = learning->of_machine[machine],
                                        .correction.machine = machine};
    struct pp_estimate *estimate = &update.own.estimate;
    if (estimate->weight == 0)
        estimate->speed = in_range(update.own.guess + update.common.unit);
    struct pp_reading reading;
    if (!pp_stopwatch_read(&update.own.watch, finish, estimate->speed, &reading))
        return update;
    if (!pp_follows(fleet->rules, PP_OLD_LEARNING)) {
        update.common.extra_ticks += update.own.is_crowded ? CROWDED_TICKS : 0;
        update.own.is_crowded = false;
        if (!finish->is_guess && follow_speedup(&update, fleet, reading))
            return update;
        if (!finish->is_guess)
            pp_estimate_follow_fall(estimate, &update.common.stats, reading);
    }
    bool has_counted = take_reading(&update, fleet, reading);
    if (update.has_new_unit || catch_up(&update, fleet))
        return update;
    if (has_counted)
        update.correction.speed =
            limit_rise(fleet, update.machine,
                       speed_to_use(fleet, update.machine, estimate, &update.common.stats));
    for (size_t i = 0; i < VISITS && i < fleet->count && update.correction.speed == 0; i++) {
        update.correction.machine = update.common.next_visit;
        update.common.next_visit = update.correction.machine + 1 < fleet->count
                                       ? (uint32_t)update.correction.machine + 1
                                       : 0;
        visit(learning, fleet, queues, &update);
    }
    return update;
}

/* The estimate loses its weight, so that the probe's reading decides the speed. */
static void start_probe(struct pp_learning *learning, const struct pp_fleet *fleet, size_t machine)
{
    struct pp_machine_learning *own = &learning->of_machine[machine];
    if (own->estimate.weight == 0)
        own->estimate.speed = in_range(own->guess + learning->common.unit);
    own->slow_probes += own->slow_probes < PP_MAX_SLOW_PROBES;
    own->probe_at = after(&learning->common, fleet, PROBE_INTERVAL);
    pp_estimate_reset_weight(&own->estimate);
}

void pp_learning_apply(struct pp_learning *learning, const struct pp_fleet *fleet,
                       const struct pp_learning_update *update)
{
    for (size_t i = 0; update->has_new_unit && i < fleet->count; i++)
        learning->of_machine[i].estimate = (struct pp_estimate){0};
    learning->common = update->common;
    struct pp_machine_learning *own = &learning->of_machine[update->machine];
    /* The job has left since the plan was made, so the plan's stopwatch is partly out of date. */
    struct pp_stopwatch watch = own->watch;
    watch.untimed = update->own.watch.untimed;
    watch.sharing = update->own.watch.sharing;
    *own = update->own;
    own->watch = watch;
    for (size_t i = 0; update->speedup > 0 && i < fleet->count; i++) {
        struct pp_estimate *estimate = &learning->of_machine[i].estimate;
        /* An estimate that has run ahead of the speed in use has seen part of the speedup. */
        double before = pp_min(estimate->speed, pp_log2(fleet->machines[i].speed));
        estimate->speed = in_range(before + update->speedup);
    }
    if (update->starts_probe)
        start_probe(learning, fleet, update->correction.machine);
}
