/* SPDX-License-Identifier: MIT */
/*
 * Every scheme for streams recovers from whatever disturbs it, with and without learning.
 *
 * A steady stream on a random fleet meets a disturbance of random strength. SETTLING jobs for each
 * machine after it ends, the mean flow time must be back within MAX_RATIO of a run with the same
 * jobs that was never disturbed. PP_TEST_SEED gives other fleets, loads and strengths.
 */
#include "tests/live/topics.h"

#define MAX_RATIO 1.2

enum {
    /* In jobs for each machine. */
    WARMING = 60,
    DISTURBED = 20,
    SETTLING = 150,
    /* In jobs. */
    MEASURED = 5000,
};

static const char *const schemes[] = {"greedy", "express", "overtake"};

enum trouble {
    /* To the machines: one of them, a quarter or all. */
    FASTER,
    SLOWER,
    INSTANT_ANSWERS,
    HANG,
    TIMEOUTS,
    FAILURES,
    /* To the jobs. */
    LARGER_JOBS,
    SMALLER_JOBS,
    OVERSTATED_SIZES,
    UNDERSTATED_SIZES,
    GIANTS,
    /* All machines keep their new pace, and arrivals follow it. Only learning can undo that. */
    FASTER_FOR_GOOD,
    SLOWER_FOR_GOOD,
    TROUBLES,
    NO_TROUBLE,
};

struct disturbance {
    enum trouble trouble;
    /* From 3 to 300. */
    double strength;
    /* It strikes machine `first`, and every `step`-th from there. */
    size_t first;
    size_t step;
};

static struct scenario scenario_for(size_t scheme, struct dice *dice, size_t machines)
{
    struct scenario scenario = {.scheme = schemes[scheme], .seed = draw_below(dice, 1000000)};
    if (strcmp(scenario.scheme, "overtake") == 0)
        scenario.discipline = HELD_BY_HOST;
    bool is_mixed = one_in(dice, 2);
    for (size_t i = 0; i < machines; i++)
        scenario.speeds[i] = is_mixed ? 1 << draw_below(dice, 4) : 1;
    return scenario;
}

static void strike_machines(struct simulator *sim, struct disturbance disturbance, double pace)
{
    for (size_t i = disturbance.first; i < sim->machine_count; i += disturbance.step) {
        sim_set_speed(sim, i, pace * sim->scenario.speeds[i]);
        sim->machines[i].is_broken = disturbance.trouble == FAILURES;
    }
}

static double pace_under(struct disturbance disturbance)
{
    switch (disturbance.trouble) {
    case FASTER:
    case FASTER_FOR_GOOD:
        return disturbance.strength;
    case SLOWER:
    case SLOWER_FOR_GOOD:
        return 1 / disturbance.strength;
    case INSTANT_ANSWERS:
        return 1e4;
    case HANG:
    case TIMEOUTS:
        return 0;
    default:
        return 1;
    }
}

/* Lets jobs of up to twice `size` arrive, at the usual load. */
static void run_sized(struct simulator *sim, size_t jobs, double size, double misstatement)
{
    for (size_t job = 0; job < jobs; job++) {
        double true_size = 2 * size * draw_fraction(&sim->dice);
        sim_advance(sim, sim->loop.now + size / sim->arrival_rate);
        sim_submit(sim, (struct arrival){.size = true_size, .declared = true_size * misstatement});
    }
}

/* Runs the stream through the disturbance, and leaves the machines as they will stay. */
static void disturb(struct simulator *sim, struct disturbance disturbance)
{
    size_t jobs = DISTURBED * sim->machine_count;
    double strength = disturbance.strength;
    switch (disturbance.trouble) {
    case LARGER_JOBS:
        /* Their real backlog must fit into the time that is allowed for settling. */
        run_sized(sim, jobs, fmin(strength, 10), 1);
        break;
    case SMALLER_JOBS:
        run_sized(sim, jobs, 1 / strength, 1);
        break;
    case OVERSTATED_SIZES:
        run_sized(sim, jobs, 1, strength);
        break;
    case UNDERSTATED_SIZES:
        run_sized(sim, jobs, 1, 1 / strength);
        break;
    case GIANTS:
        for (size_t job = 0; job < sim->machine_count / 4; job++)
            sim_submit(sim, (struct arrival){.size = 60, .declared = 60});
        break;
    case FASTER_FOR_GOOD:
    case SLOWER_FOR_GOOD:
        strike_machines(sim, (struct disturbance){.step = 1}, pace_under(disturbance));
        sim->arrival_rate *= pace_under(disturbance);
        break;
    default:
        if (disturbance.trouble == TIMEOUTS) {
            /* No job may be past its timeout already. */
            sim_drain(sim);
            sim->scenario.timeout = 3;
        }
        strike_machines(sim, disturbance, pace_under(disturbance));
        sim_run(sim, jobs);
        sim->scenario.timeout = 0;
        strike_machines(sim, (struct disturbance){.step = 1}, 1);
    }
}

/* The mean flow time after settling, in gaps between arrivals, so that a new pace cancels out. */
static double settled_flow(struct scenario scenario, struct disturbance disturbance)
{
    struct simulator sim = sim_open(scenario);
    sim_run(&sim, WARMING * sim.machine_count);
    struct dice later_jobs = dice_of(scenario.seed + 1, ROUGH);
    disturb(&sim, disturbance);
    sim.dice = later_jobs;
    sim_run(&sim, SETTLING * sim.machine_count);
    size_t first_measured = sim.job_count;
    sim_run(&sim, MEASURED);
    sim_drain(&sim);
    struct flows flows = sim_flows(&sim, first_measured);
    expect_equal(flows.finished, MEASURED);
    double flow = flows.mean * sim.arrival_rate;
    sim_close(&sim);
    return flow;
}

static void expect_recovery(size_t scheme, enum trouble trouble, bool learns)
{
    struct dice dice = dice_of((scheme * TROUBLES + trouble) * 2 + learns, ROUGH);
    size_t machines = (size_t)4 << draw_below(&dice, 4);
    struct scenario scenario = scenario_for(scheme, &dice, machines);
    scenario.load = 0.3 + 0.4 * draw_fraction(&dice);
    scenario.error = 0.2;
    scenario.declares_one_size = one_in(&dice, 3);
    scenario.spread = scenario.declares_one_size ? 0.5 : 1;
    scenario.guess = learns;
    const size_t steps[] = {1, 4, machines};
    struct disturbance disturbance = {.trouble = trouble};
    disturbance.strength = 3 * pow(100, draw_fraction(&dice));
    disturbance.step = steps[draw_below(&dice, LENGTH_OF(steps))];
    disturbance.first = draw_below(&dice, disturbance.step);
    double calm = settled_flow(scenario, (struct disturbance){.trouble = NO_TROUBLE, .step = 1});
    double ratio = settled_flow(scenario, disturbance) / calm;
    expect_that(ratio <= MAX_RATIO, "%.2f times the flow after trouble %d of strength %.0f, %s",
                ratio, (int)trouble, disturbance.strength, learns ? "learning" : "not learning");
}

START_TEST(the_mean_flow_comes_back_with_known_speeds)
{
    for (enum trouble trouble = 0; trouble < FASTER_FOR_GOOD; trouble++)
        expect_recovery((size_t)_i, trouble, false);
}
END_TEST

START_TEST(the_mean_flow_comes_back_with_learnt_speeds)
{
    for (enum trouble trouble = 0; trouble < TROUBLES; trouble++)
        expect_recovery((size_t)_i, trouble, true);
}
END_TEST

/* Each period opens with a batch of giants, which is nearly all the work. Short jobs fill it. */
static void expect_bounded_backlog(size_t scheme, bool learns)
{
    enum {
        PERIODS = 12,
        SHORT_JOBS = 1200
    };
    struct dice dice = dice_of(scheme * 2 + learns, ROUGH);
    size_t machines = (size_t)4 << draw_below(&dice, 3);
    struct scenario scenario = scenario_for(scheme, &dice, machines);
    scenario.load = 0.7 + 0.25 * draw_fraction(&dice);
    scenario.guess = learns;
    size_t giants = (6 + draw_below(&dice, 6)) * machines;
    struct simulator sim = sim_open(scenario);
    double period = (1000 * (double)giants + SHORT_JOBS) / sim.arrival_rate;
    run_sized(&sim, WARMING * machines, 1, 1);
    for (int round = 0; round < PERIODS; round++) {
        for (size_t job = 0; job < giants; job++)
            sim_submit(&sim, (struct arrival){.size = 1000, .declared = 1000});
        for (int job = 0; job < SHORT_JOBS; job++) {
            double size = 2 * draw_fraction(&dice);
            sim_advance(&sim, sim.loop.now + period / SHORT_JOBS);
            sim_submit(&sim, (struct arrival){.size = size, .declared = size});
        }
    }
    sim_drain(&sim);
    double periods = sim_flows(&sim, 0).longest / period;
    expect_that(periods < 3.5, "a job took %.1f periods at a load of %.2f", periods, scenario.load);
    sim_close(&sim);
}

START_TEST(batches_of_giants_leave_no_growing_backlog)
{
    expect_bounded_backlog((size_t)_i, false);
    expect_bounded_backlog((size_t)_i, true);
}
END_TEST

/* The mean flow time of the jobs that follow a disturbance, with no time to settle. */
static double flow_right_after(struct scenario scenario, struct disturbance disturbance,
                               size_t jobs)
{
    struct simulator sim = sim_open(scenario);
    sim_run(&sim, WARMING * sim.machine_count);
    disturb(&sim, disturbance);
    size_t first_measured = sim.job_count;
    sim_run(&sim, jobs);
    sim_drain(&sim);
    double flow = sim_flows(&sim, first_measured).mean;
    sim_close(&sim);
    return flow;
}

static struct scenario equal_fleet(size_t scheme, size_t machines)
{
    struct dice dice = dice_of(scheme, ROUGH);
    struct scenario scenario = scenario_for(scheme, &dice, 0);
    for (size_t i = 0; i < machines; i++)
        scenario.speeds[i] = 1;
    scenario.load = 0.7;
    scenario.spread = 1;
    return scenario;
}

START_TEST(a_speedup_of_all_is_not_taken_for_differences)
{
    struct scenario scenario = equal_fleet((size_t)_i, 64);
    struct disturbance speedup = {.trouble = FASTER_FOR_GOOD, .strength = 100};
    scenario.declares_one_size = true;
    double unaware = flow_right_after(scenario, speedup, 2000);
    scenario.guess = 1;
    double ratio = flow_right_after(scenario, speedup, 2000) / unaware;
    expect_that(ratio <= 2, "learning makes the flow %.2f times as long", ratio);
}
END_TEST

START_TEST(the_first_machine_back_from_an_outage_is_not_flooded)
{
    struct scenario scenario = equal_fleet((size_t)_i, 16);
    double flow =
        flow_right_after(scenario, (struct disturbance){.trouble = FAILURES, .step = 1}, 1000);
    expect_that(flow < 3, "the mean flow is %.2f", flow);
}
END_TEST

START_TEST(a_machine_that_answered_at_once_loses_that_speed_in_two_jobs)
{
    struct setup setup = {.scheme = "greedy", .accepts_any_choice = true, .learns_speeds = true};
    struct rig rig = equal_machines(setup, 2);
    for (size_t job = 0; job < 1042; job++) {
        bool is_instant = job >= 40 && job < 1040;
        if (job == 1040)
            expect(speed_of(&rig, 0) > 1000);
        finish_at(&rig, time_of(&rig, PP_TIME_CLOCK) + (is_instant ? 1e-4 : 1),
                  force_onto(&rig, job < 40 ? job % 2 : 0, 1));
    }
    expect_near(speed_of(&rig, 0), 1, 0.2);
    rig_close(&rig);
}
END_TEST

void add_recovery_tests(TCase *tests)
{
    add_for_each(tests, the_mean_flow_comes_back_with_known_speeds, schemes);
    add_for_each(tests, the_mean_flow_comes_back_with_learnt_speeds, schemes);
    add_for_each(tests, batches_of_giants_leave_no_growing_backlog, schemes);
    add_for_each(tests, a_speedup_of_all_is_not_taken_for_differences, schemes);
    add_for_each(tests, the_first_machine_back_from_an_outage_is_not_flooded, schemes);
    tcase_add_test(tests, a_machine_that_answered_at_once_loses_that_speed_in_two_jobs);
}
