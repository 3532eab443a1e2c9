/* SPDX-License-Identifier: MIT */
/* Follows the tickets, and works out what each finish means for the speeds in use. */
#include "feedback/learning.h"

#include "base/octaves.h"

#define FIRST_NOISE 0.3
#define FLEET_WINDOW 64
/* The vote overturns a unit that is this many octaves off. */
#define WRONG_UNIT 3.0
/* A machine leaves its class at this many margins, so that noise does not move it to and fro. */
#define LEAVING 1.5
#define MAX_LAG 0.03
#define MAX_NEIGHBOURS 6
#define VISITS 4
/* In readings for each machine of the fleet: from one chance to the next, and from a reading. */
#define PROBE_INTERVAL 8
#define FIRST_PROBE_DELAY 32
/* Enough to win ties. */
#define HEAD_START 1.0625

static double in_range(double octaves)
{
    return pp_clamp(octaves, -PP_MAX_OCTAVES, PP_MAX_OCTAVES);
}

static double speed_from(double octaves)
{
    return pp_clamp(pp_from_octaves(octaves), PP_MIN_SPEED, PP_MAX_SPEED);
}

static uint64_t after(const struct pp_fleet_learning *common, const struct pp_fleet *fleet,
                      uint64_t interval)
{
    return common->readings + fleet->count * interval;
}

void pp_learning_add_machine(struct pp_learning *learning, const struct pp_fleet *fleet,
                             size_t machine, double guess)
{
    learning->of_machine[machine] = (struct pp_machine_learning){
        .guess = pp_octaves_of(guess), .probe_at = after(&learning->common, fleet, PROBE_INTERVAL)};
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
    pp_free(learning->shared_before);
}

void pp_learning_set_speed(struct pp_learning *learning, size_t machine, double speed)
{
    struct pp_machine_learning *own = &learning->of_machine[machine];
    own->guess = in_range(pp_octaves_of(speed) - learning->common.unit);
    own->estimate.speed = pp_octaves_of(speed);
    own->estimate.drift = 0;
    pp_estimate_reset_weight(&own->estimate);
}

void pp_learning_add_job(struct pp_learning *learning, size_t machine, uint32_t slot, double now,
                         double start)
{
    struct pp_stopwatch *watch = &learning->of_machine[machine].watch;
    pp_stopwatch_share(watch, now);
    if (watch->tickets++ == 0)
        watch->since = start;
    learning->shared_before[slot] = watch->shared;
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
    if (learning->is_on)
        learning->of_machine[machine].probe_at =
            after(&learning->common, fleet, (uint64_t)FIRST_PROBE_DELAY << PP_MAX_SLOW_PROBES);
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
    double width = pp_from_octaves(margin);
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

/* The speed that a machine with this estimate should use, or 0 for the one that it has. */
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
    double off = fabs(pp_octaves_of(machine->speed) - estimate->speed);
    if (off <= (members > 1 ? LEAVING * class_margin : pp_estimate_margin(estimate, stats)))
        return 0;
    return near ? near->slowest : speed;
}

double pp_learning_first_speed(const struct pp_learning *learning, const struct pp_fleet *fleet,
                               double guess)
{
    if (!learning->is_on || learning->common.readings == 0)
        return guess;
    double speed = speed_from(pp_octaves_of(guess) + learning->common.unit);
    double margin = pp_estimate_class_margin(&(struct pp_estimate){0}, &learning->common.stats);
    const struct pp_speed_class *near = largest_near(fleet, speed, margin, NULL);
    return near ? near->slowest : speed;
}

/* Gives whether the median of the votes so far sets a new unit. An even vote changes nothing. */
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

/* Gives whether it counted for the machine. */
static bool take_reading(struct pp_learning_update *update, const struct pp_fleet *fleet,
                         struct pp_reading reading)
{
    struct pp_fleet_learning *common = &update->common;
    struct pp_machine_learning *own = &update->own;
    struct pp_estimate *estimate = &own->estimate;
    double old_unit = common->unit;
    if (common->readings < PP_UNIT_VOTES && vote(common, in_range(reading.speed - own->guess))) {
        update->has_new_unit = true;
        update->correction.factor = pp_from_octaves(common->unit - old_unit);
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
    own->probe_at = after(common, fleet, (uint64_t)FIRST_PROBE_DELAY << own->slow_probes);
    return true;
}

/*
 * A class keeps the speed that its first member had, so now and then all speeds are moved to where
 * the estimates are. The pause between pays for the pass over the fleet. Gives whether it is time.
 */
static bool catch_up(struct pp_learning_update *update, const struct pp_fleet *fleet)
{
    struct pp_fleet_learning *common = &update->common;
    const struct pp_estimate *estimate = &update->own.estimate;
    double lag = estimate->speed - pp_octaves_of(fleet->machines[update->machine].speed);
    if (fabs(lag) <= LEAVING * pp_estimate_class_margin(estimate, &common->stats))
        common->lag += (lag - common->lag) / FLEET_WINDOW;
    if (common->readings % (FLEET_WINDOW + fleet->count) != 0 || fabs(common->lag) < MAX_LAG)
        return false;
    update->correction.factor = pp_from_octaves(common->lag);
    common->lag = 0;
    return true;
}

/* A machine not yet heard from has its guess in the fleet's unit, unless its first job is late. */
static double presume(const struct pp_fleet_learning *common, const struct pp_machine_learning *own,
                      const struct pp_fleet *fleet, const struct pp_queues *queues, size_t machine)
{
    double octaves = own->guess + common->unit;
    double running = fleet->now - own->watch.since;
    if (own->watch.tickets == 0 || running <= 0)
        return octaves;
    double size = queues->slots[queues->of_machine[machine].head].size;
    if (size == 0)
        return octaves;
    return pp_clamp(pp_octaves_of(size) - pp_octaves_of(running), octaves - WRONG_UNIT, octaves);
}

/*
 * A machine that seems slow may get no job, and so never show better. Its speed in use is doubled
 * now and then until it draws one, which will be a job that loses little if it is slow indeed. It
 * passes a `rival` that does get jobs only while it is itself untried. Gives 0 for no change.
 */
static double speed_for_probe(const struct pp_machine_learning *own, double speed, double rival)
{
    if (speed < rival)
        return pp_min(2 * speed, rival);
    return speed == rival && own->estimate.weight < 1 ? pp_min(HEAD_START * speed, PP_MAX_SPEED)
                                                      : 0;
}

static void visit(const struct pp_learning *learning, const struct pp_fleet *fleet,
                  const struct pp_queues *queues, struct pp_learning_update *update)
{
    size_t number = update->correction.machine;
    const struct pp_machine *machine = &fleet->machines[number];
    const struct pp_machine_learning *own = &learning->of_machine[number];
    if (number == update->machine || machine->state != PP_MACHINE_ACTIVE)
        return;
    if (update->common.readings >= own->probe_at && own->watch.tickets == 0) {
        update->correction.speed =
            speed_for_probe(own, machine->speed, fleet->machines[update->machine].speed);
        update->is_probe = update->correction.speed > 0;
    } else if (own->estimate.weight == 0) {
        double octaves = presume(&update->common, own, fleet, queues, number);
        update->correction.speed = speed_to_use(
            fleet, number, &(struct pp_estimate){.speed = octaves}, &update->common.stats);
    }
}

struct pp_learning_update pp_learning_plan(const struct pp_learning *learning,
                                           const struct pp_fleet *fleet,
                                           const struct pp_queues *queues, uint32_t slot)
{
    const struct pp_slot *job = &queues->slots[slot];
    struct pp_learning_update update = {.common = learning->common,
                                        .machine = job->machine,
                                        .own = learning->of_machine[job->machine],
                                        .correction.machine = job->machine};
    struct pp_estimate *estimate = &update.own.estimate;
    if (estimate->weight == 0)
        estimate->speed = in_range(update.own.guess + update.common.unit);
    struct pp_finish finish = {fleet->now, job->size, learning->shared_before[slot],
                               job->previous != PP_NO_SLOT};
    struct pp_reading reading;
    if (!pp_stopwatch_read(&update.own.watch, &finish, estimate->speed, &reading))
        return update;
    bool has_counted = take_reading(&update, fleet, reading);
    if (update.has_new_unit || catch_up(&update, fleet))
        return update;
    if (has_counted)
        update.correction.speed =
            speed_to_use(fleet, update.machine, estimate, &update.common.stats);
    for (size_t i = 0; i < VISITS && i < fleet->count && update.correction.speed == 0; i++) {
        update.correction.machine = update.common.next_visit;
        update.common.next_visit = update.correction.machine + 1 < fleet->count
                                       ? (uint32_t)update.correction.machine + 1
                                       : 0;
        visit(learning, fleet, queues, &update);
    }
    return update;
}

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
    /* The job has left since the plan was made. */
    struct pp_stopwatch watch = own->watch;
    watch.untimed = update->own.watch.untimed;
    watch.sharing = update->own.watch.sharing;
    *own = update->own;
    own->watch = watch;
    if (update->is_probe)
        start_probe(learning, fleet, update->correction.machine);
}
