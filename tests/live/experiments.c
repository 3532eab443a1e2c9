/* SPDX-License-Identifier: MIT */
/* Runs the simulator and reads one figure from it. */
#include "tests/live/experiments.h"

#define MAX_JOBS_TO_NOTICE 100000

size_t distinct_speeds(const struct simulator *sim)
{
    size_t count = 0;
    for (size_t i = 0; i < sim->machine_count; i++) {
        size_t first = 0;
        while (speed_of(&sim->rig, first) != speed_of(&sim->rig, i))
            first++;
        count += first == i;
    }
    return count;
}

double mean_flow(struct scenario scenario, size_t jobs)
{
    struct simulator sim = sim_open(scenario);
    sim_run(&sim, jobs);
    sim_drain(&sim);
    double mean = sim_flows(&sim, 0).mean;
    sim_close(&sim);
    return mean;
}

double cost_of_learning(struct scenario scenario, size_t jobs, size_t seeds)
{
    struct scenario known = scenario;
    known.guess = 0;
    double learning = 0;
    double knowing = 0;
    for (size_t i = 0; i < seeds; i++, scenario.seed++, known.seed++) {
        learning += mean_flow(scenario, jobs);
        knowing += mean_flow(known, jobs);
    }
    return learning / knowing;
}

double share_of(struct simulator *sim, size_t machine, bool is_broken, size_t jobs)
{
    sim->machines[machine].is_broken = is_broken;
    sim_run(sim, jobs);
    return (double)sim->machines[machine].drawn / (double)jobs;
}

size_t jobs_to_notice(struct simulator *sim, size_t machine, double speed, size_t *all_jobs)
{
    size_t jobs = 0;
    sim_set_speed(sim, machine, speed);
    for (*all_jobs = 0; *all_jobs < MAX_JOBS_TO_NOTICE; ++*all_jobs) {
        if (fabs(log(speed_of(&sim->rig, machine) / speed)) < log(1.5))
            break;
        sim_run(sim, 1);
        jobs += sim->machines[machine].drawn;
    }
    return jobs;
}
