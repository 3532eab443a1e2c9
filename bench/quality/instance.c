/* SPDX-License-Identifier: MIT */
/* Feeds the jobs of an instance to the simulator. */
#include "instance.h"

#include <math.h>
#include <stdlib.h>

struct instance instance_new(pp_model model, size_t machines, size_t jobs)
{
    size_t columns = model == PP_MODEL_UNRELATED ? machines : 1;
    struct instance instance = {
        .model = model,
        .machines = machines,
        .jobs = jobs,
        .speeds = allocate_zeroed(machines, sizeof(double)),
        .sizes = allocate_zeroed(jobs * columns, sizeof(double)),
        .arrivals = allocate_zeroed(jobs, sizeof(double)),
    };

    for (size_t i = 0; i < machines; i++)
        instance.speeds[i] = 1;
    return instance;
}

void instance_free(struct instance *instance)
{
    free(instance->speeds);
    free(instance->sizes);
    free(instance->arrivals);
    free(instance->declared);
}

double instance_time(const struct instance *instance, size_t job, size_t machine)
{
    if (instance->model == PP_MODEL_UNRELATED)
        return instance->sizes[job * instance->machines + machine];
    return instance->sizes[job] / instance->speeds[machine];
}

void instance_set_load(struct instance *instance, double load)
{
    double span = instance->arrivals[instance->jobs - 1] - instance->arrivals[0];
    double work = 0;
    double speed = 0;

    for (size_t j = 0; j < instance->jobs; j++)
        work += instance->sizes[j];
    for (size_t i = 0; i < instance->machines; i++)
        speed += instance->speeds[i];
    for (size_t i = 0; i < instance->machines; i++)
        instance->speeds[i] *= work / (speed * span * load);
}

static struct arrival arrival_of(const struct instance *instance, size_t job)
{
    const double *declared = instance->declared ? instance->declared : instance->sizes;

    if (instance->model == PP_MODEL_UNRELATED)
        return (struct arrival){.times = instance->sizes + job * instance->machines};
    return (struct arrival){.size = instance->sizes[job], .declared = declared[job]};
}

static void note_scheme_state(struct outcome *outcome, const struct rig *rig)
{
    uint64_t phase = count_of(rig, PP_COUNT_PHASE);

    if (phase > outcome->max_phase)
        outcome->max_phase = phase;
    outcome->max_estimate = fmax(outcome->max_estimate, time_of(rig, PP_TIME_ESTIMATE));
}

struct outcome play_scenario(struct scenario scenario, const struct instance *instance)
{
    scenario.model = instance->model;
    struct simulator sim = sim_open_fleet(scenario, instance->speeds, instance->machines);
    struct outcome outcome = {0};

    for (size_t j = 0; j < instance->jobs; j++) {
        sim_advance(&sim, instance->arrivals[j]);
        if (instance->disturb)
            instance->disturb(&sim, j);
        sim_submit(&sim, arrival_of(instance, j));
        if (sim.rig.scheduler)
            note_scheme_state(&outcome, &sim.rig);
    }
    if (sim.rig.scheduler)
        outcome.lower_bound = time_of(&sim.rig, PP_TIME_LOWER_BOUND);
    sim_drain(&sim);
    outcome.makespan = sim.loop.now;
    outcome.flows = sim_flows(&sim, instance->first_measured);
    sim_close(&sim);
    return outcome;
}

struct outcome play(const char *scheme, const struct instance *instance)
{
    return play_scenario((struct scenario){.scheme = scheme, .reports_nothing = true}, instance);
}

struct flows flow_shares(struct scenario scenario, struct scenario baseline,
                         const struct instance *instance)
{
    struct flows ours = play_scenario(scenario, instance).flows;
    struct flows theirs = play_scenario(baseline, instance).flows;

    return (struct flows){ours.finished, ours.mean / theirs.mean, ours.p99 / theirs.p99,
                          ours.longest / theirs.longest};
}

void ratios_add(struct ratios *ratios, double ratio)
{
    ratios->count++;
    ratios->wins += ratio < 0.98;
    ratios->losses += ratio > 1.02;
    ratios->log_sum += log(ratio);
    ratios->worst = fmax(ratios->worst, ratio);
}

double ratios_mean(const struct ratios *ratios)
{
    return exp(ratios->log_sum / (double)ratios->count);
}
