/* SPDX-License-Identifier: MIT */
/* What learning, failures and nudges cost, in simulation: make live-benchmark */
#include "tests/live/experiments.h"

#include <stdio.h>
#include <stdlib.h>

#define JOBS 20000
#define SEEDS 5

static const char *const schemes[] = {"greedy", "guarded", "express", "dynamic-related"};
enum {
    LEARNERS = 3
};

#define MIXED .speeds = {1, 1, 2, 8}
#define EQUAL .speeds = {1, 1, 1, 1}
#define USUAL .load = 0.7, .spread = 1
#define WEB .load = 0.7, .spread = 1.5, .ties = PP_TIE_ROTATE

static const struct {
    const char *name;
    struct scenario scenario;
} learning_cases[] = {
    {"guesses 100 times too high", {MIXED, USUAL, .error = 0.2, .guess = 100}},
    {"guesses 100 times too low", {MIXED, USUAL, .error = 0.2, .guess = 0.01}},
    {"jobs of one true size", {MIXED, .load = 0.7, .error = 0.2, .guess = 100}},
    {"equal machines", {EQUAL, USUAL, .error = 0.2, .guess = 100}},
    {"1% load", {MIXED, .load = 0.01, .spread = 1, .error = 0.2, .guess = 100}},
    {"30% load", {MIXED, .load = 0.3, .spread = 1, .error = 0.2, .guess = 100}},
    {"90% load", {MIXED, .load = 0.9, .spread = 1, .error = 0.2, .guess = 100}},
    {"16 machines, speeds 1 to 30",
     {.speeds = {1, 1, 1, 1, 1.5, 2, 2, 3, 4, 4, 4, 6, 8, 8, 16, 30},
      USUAL,
      .error = 0.2,
      .guess = 100}},
    {"web: exact sizes, in bytes", {MIXED, WEB, .guess = 1e-9}},
    {"web: sizes wrong by sigma 1", {MIXED, WEB, .error = 1, .guess = 1e-9}},
    {"web: the same, equal machines", {EQUAL, WEB, .error = 1, .guess = 1e-9}},
    {"web: 5% too large, 5% too small",
     {MIXED, WEB, .error = 0.2, .overstated = 0.05, .understated = 0.05, .guess = 1e-9}},
    {"web: 10% too small", {MIXED, WEB, .error = 0.2, .understated = 0.1, .guess = 1e-9}},
    {"web: one size for all", {MIXED, WEB, .declares_one_size = true, .guess = 1e-9}},
    {"web: overhead, coarse clock", {MIXED, WEB, .overhead = 0.1, .tick = 0.05, .guess = 1e-9}},
    {"web: time sharing", {MIXED, WEB, .error = 0.2, .discipline = TIME_SHARING, .guess = 1e-9}},
    {"web: shortest first",
     {MIXED, WEB, .error = 0.2, .discipline = SHORTEST_FIRST, .guess = 1e-9}},
};

static void print_head(const char *title, size_t columns)
{
    printf("\n%-52s", title);
    for (size_t i = 0; i < columns; i++)
        printf(" %15s", schemes[i]);
    puts("");
}

static void print_row(const char *name, struct scenario scenario, size_t columns,
                      double (*measure)(struct scenario))
{
    printf("  %-50s", name);
    for (size_t i = 0; i < columns; i++) {
        scenario.scheme = schemes[i];
        printf(" %15.3f", measure(scenario));
    }
    puts("");
}

static double learning_cost(struct scenario scenario)
{
    return cost_of_learning(scenario, JOBS, SEEDS);
}

static double speeds_in_use(struct scenario scenario)
{
    struct simulator sim = sim_open(scenario);
    double total = 0;
    sim_run(&sim, JOBS / 4);
    for (int i = 0; i < 1000; i++) {
        sim_run(&sim, JOBS / 1000);
        total += (double)distinct_speeds(&sim);
    }
    sim_close(&sim);
    return total / 1000;
}

/* The most over the seeds, for the last machine. */
static double time_to_notice(struct scenario scenario, double factor, bool counts_recovery)
{
    size_t most = 0;
    for (scenario.seed = 0; scenario.seed < 4 * (size_t)SEEDS; scenario.seed++) {
        struct simulator sim = sim_open(scenario);
        double speed = scenario.speeds[sim.machine_count - 1];
        size_t all_jobs = 0;
        sim_run(&sim, 2000);
        size_t jobs = jobs_to_notice(&sim, sim.machine_count - 1, speed * factor, &all_jobs);
        if (counts_recovery) {
            sim_run(&sim, 5000);
            jobs_to_notice(&sim, sim.machine_count - 1, speed, &jobs);
        }
        most = jobs > most ? jobs : most;
        sim_close(&sim);
    }
    return (double)most;
}

static double slowing(struct scenario scenario)
{
    return time_to_notice(scenario, 0.25, false);
}

static double recovery(struct scenario scenario)
{
    return time_to_notice(scenario, 0.01, true);
}

static double broken_share(struct scenario scenario)
{
    struct simulator sim = sim_open(scenario);
    double share = share_of(&sim, 0, true, JOBS);
    sim_close(&sim);
    return 100 * share;
}

static double working_share(struct scenario scenario)
{
    struct simulator sim = sim_open(scenario);
    double share = share_of(&sim, 0, false, JOBS);
    sim_close(&sim);
    return 100 * share;
}

static double makespan(struct scenario scenario)
{
    struct simulator sim = sim_open(scenario);
    sim_burst(&sim, 800);
    sim_drain(&sim);
    sim_close(&sim);
    return sim.loop.now;
}

static double against_greedy(struct scenario scenario)
{
    struct scenario greedy = scenario;
    greedy.scheme = "greedy";
    double total = 0;
    for (; scenario.seed < 40; greedy.seed = ++scenario.seed)
        total += makespan(scenario) / makespan(greedy);
    return total / 40;
}

static void print_learning(void)
{
    print_head("mean flow, learnt / true speeds", LEARNERS);
    for (size_t i = 0; i < LENGTH_OF(learning_cases); i++)
        print_row(learning_cases[i].name, learning_cases[i].scenario, LEARNERS, learning_cost);
    struct scenario calm = {EQUAL,        .load = 0.5,  .spread = 1,
                            .error = 0.2, .guess = 100, .ties = PP_TIE_ROTATE};
    struct scenario noisy = calm;
    noisy.error = 1;
    print_head("four equal machines; the worst of 20 runs", LEARNERS);
    print_row("its jobs until a quarter of the speed is seen", calm, LEARNERS, slowing);
    print_row("the same, sizes wrong by sigma 1", noisy, LEARNERS, slowing);
    print_row("all jobs until a return from a hundredth is seen", calm, LEARNERS, recovery);
    print_row("speeds in use, on average over one run", calm, LEARNERS, speeds_in_use);
    print_row("the same, sizes wrong by sigma 1", noisy, LEARNERS, speeds_in_use);
}

static void print_failures(void)
{
    size_t all = LENGTH_OF(schemes);
    struct scenario fastest = {.speeds = {8, 2, 1, 1}, .load = 0.25, .spread = 1};
    struct scenario slowest = {MIXED, USUAL};
    print_head("% of the jobs that a broken machine draws", all);
    print_row("one of four equal, 60% load", (struct scenario){EQUAL, .load = 0.6, .spread = 1},
              all, broken_share);
    print_row("1% load", (struct scenario){EQUAL, .load = 0.01, .spread = 1}, all, broken_share);
    print_row("no clock", (struct scenario){EQUAL, .load = 0.6, .spread = 1, .tick = INFINITY}, all,
              broken_share);
    print_row("the fastest of 1,1,2,8", fastest, all, broken_share);
    print_row("  if it worked", fastest, all, working_share);
    print_row("the slowest", slowest, all, broken_share);
    print_row("  if it worked", slowest, all, working_share);
}

static void print_nudges(void)
{
    struct scenario scenario = {.spread = 1.5};
    for (size_t i = 0; i < MAX_LISTED_SPEEDS; i++)
        scenario.speeds[i] = i < 48 ? 1 : i < 60 ? 2 : i < 63 ? 4 : 8;
    print_head("makespan of 800 jobs on 64 machines / greedy's", 2);
    print_row("true speeds", scenario, 2, against_greedy);
    scenario.nudge = 0.01;
    print_row("a speed nudged by up to 1% every ten jobs", scenario, 2, against_greedy);
}

int main(void)
{
    print_learning();
    print_failures();
    print_nudges();
    return EXIT_SUCCESS;
}
