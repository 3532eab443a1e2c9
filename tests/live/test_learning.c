/* SPDX-License-Identifier: MIT */
/* Speeds that are learnt from finished tickets, or nudged by the host. */
#include "tests/live/topics.h"

static const char *const schemes[] = {"greedy", "guarded", "express"};

#define MIXED .speeds = {1, 1, 2, 8}, .load = 0.7
#define EQUAL .speeds = {1, 1, 1, 1}, .load = 0.6, .ties = PP_TIE_ROTATE
#define HONEST .spread = 1, .error = 0.2

static struct scenario under(int index, struct scenario scenario)
{
    scenario.scheme = schemes[(size_t)index % LENGTH_OF(schemes)];
    return scenario;
}

static struct rig learner(size_t machines)
{
    struct setup setup = {.scheme = "greedy", .accepts_any_choice = true, .learns_speeds = true};
    return equal_machines(setup, machines);
}

static const struct {
    struct scenario scenario;
    double most;
} costs[] = {
    {{MIXED, HONEST, .guess = 100}, 1.1},
    {{MIXED, HONEST, .guess = 0.01}, 1.1},
    {{MIXED, .error = 0.2, .guess = 100}, 1.05},
    {{MIXED, .spread = 1, .error = 1, .guess = 1e-9}, 1.2},
    {{MIXED, .spread = 1, .declares_one_size = true, .guess = 1e9}, 1.2},
};

START_TEST(flow_comes_near_that_with_true_speeds)
{
    size_t row = (size_t)_i / LENGTH_OF(schemes);
    double cost = cost_of_learning(under(_i, costs[row].scenario), 4000, 2);
    expect_that(cost < costs[row].most, "scenario %zu costs %g", row, cost);
}
END_TEST

static const struct scenario trials[] = {
    {MIXED, HONEST, .overstated = 0.1, .guess = 1e9},
    {MIXED, HONEST, .understated = 0.1, .guess = 1e-9},
    {MIXED, HONEST, .understated = 0.25, .guess = 1},
    {MIXED, HONEST, .empty = 0.3, .guess = 1},
    {MIXED, HONEST, .discipline = TIME_SHARING, .guess = 100},
    {MIXED, HONEST, .discipline = SHORTEST_FIRST, .guess = 100},
    {MIXED, HONEST, .tick = 0.1, .guess = 100},
};

START_TEST(speeds_are_found_despite_lies_disorder_and_a_coarse_clock)
{
    struct simulator sim = sim_open(under(_i, trials[(size_t)_i / LENGTH_OF(schemes)]));
    double octaves[4] = {0};
    sim_run(&sim, 1000);
    for (int look = 0; look < 100; look++) {
        sim_run(&sim, 20);
        for (size_t i = 0; i < sim.machine_count; i++)
            octaves[i] += fabs(log2(speed_of(&sim.rig, i) / sim.scenario.speeds[i])) / 100;
    }
    for (size_t i = 0; i < sim.machine_count; i++)
        expect_that(octaves[i] < 0.4, "machine %zu is %g octaves off", i, octaves[i]);
    sim_close(&sim);
}
END_TEST

START_TEST(a_slowdown_is_noticed_and_so_is_its_end)
{
    static const double speeds[] = {0.25, 0.01};
    struct simulator sim = sim_open(under(_i, (struct scenario){EQUAL, HONEST, .guess = 100}));
    size_t all_jobs = 0;
    sim_run(&sim, 1000);
    expect(jobs_to_notice(&sim, 0, speeds[(size_t)_i / LENGTH_OF(schemes)], &all_jobs) <= 36);
    sim_run(&sim, 2000);
    jobs_to_notice(&sim, 0, 1, &all_jobs);
    expect_that(all_jobs < 2500, "it took %zu jobs", all_jobs);
    sim_close(&sim);
}
END_TEST

/* No job ever waits, and all ties go to the first machine, which is the slowest. */
START_TEST(the_fastest_machine_is_found_on_an_idle_fleet)
{
    struct scenario scenario = under(_i, (struct scenario){MIXED, HONEST, .guess = 100});
    scenario.load = 1e-6;
    expect(cost_of_learning(scenario, 10000, 1) < 1.1);
}
END_TEST

START_TEST(a_broken_machine_keeps_its_speed)
{
    struct simulator sim = sim_open(under(_i, (struct scenario){MIXED, HONEST, .guess = 100}));
    sim_run(&sim, 1000);
    share_of(&sim, 2, true, 5000);
    expect_near(speed_of(&sim.rig, 2), 2, 0.4);
    sim_close(&sim);
}
END_TEST

START_TEST(equal_machines_end_up_as_one_speed)
{
    struct scenario scenario = {.load = 0.8, HONEST, .guess = 0.01};
    for (size_t i = 0; i < 16; i++)
        scenario.speeds[i] = 3;
    struct simulator sim = sim_open(under(_i, scenario));
    size_t united = 0;
    sim_run(&sim, 4000);
    for (int look = 0; look < 100; look++) {
        sim_run(&sim, 20);
        united += distinct_speeds(&sim) == 1;
    }
    expect_that(united >= 80, "they were one at %zu of 100 looks", united);
    expect_near(speed_of(&sim.rig, 0), 3, 0.3);
    sim_close(&sim);
}
END_TEST

/* The running job has had its time at the true speed, which only the scheduler did not know. */
START_TEST(the_first_finish_gives_all_machines_the_unit)
{
    struct rig rig = learner(2);
    expect_ok(pp_machine_set_speed(rig.scheduler, 1, 2));
    uint64_t ticket = force_onto(&rig, 0, 3e6);
    force_onto(&rig, 1, 20e6);
    finish_at(&rig, 3, ticket);
    expect_near(speed_of(&rig, 0), 1e6, 1e-6);
    expect_near(speed_of(&rig, 1), 2e6, 1e-6);
    expect_near(load_of(&rig, 1), 7, 1e-9);
    expect_ok(pp_machine_add(rig.scheduler, 5, 0, NULL));
    expect_near(speed_of(&rig, 2), 5e6, 1e-6);
    rig_close(&rig);
}
END_TEST

START_TEST(a_false_first_size_is_outvoted)
{
    struct rig rig = learner(3);
    finish_at(&rig, 1, force_onto(&rig, 0, _i ? 1e9 : 1e-9));
    finish_at(&rig, 2, force_onto(&rig, 0, 5));
    finish_at(&rig, 3, force_onto(&rig, 1, 5));
    for (int job = 4; job < 7; job++)
        finish_at(&rig, job, force_onto(&rig, 1, 5));
    for (size_t i = 0; i < 3; i++)
        expect_near(speed_of(&rig, i), 5, 1e-9);
    rig_close(&rig);
}
END_TEST

START_TEST(a_first_batch_of_40_teaches_every_speed)
{
    struct simulator sim = sim_open(under(_i, (struct scenario){MIXED, .spread = 1, .guess = 1}));
    sim_burst(&sim, 40);
    sim_drain(&sim);
    for (size_t i = 0; i < sim.machine_count; i++)
        expect_near(speed_of(&sim.rig, i) / sim.scenario.speeds[i], 1, 0.35);
    sim_close(&sim);
}
END_TEST

START_TEST(only_a_timed_finish_teaches)
{
    struct rig rig = learner(1);
    uint64_t tickets[3];
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_with_ticket(&rig, i < 2 ? 100 : 0);
    advance(&rig, 1);
    expect_ok(pp_ticket_cancel(rig.scheduler, tickets[0]));
    advance(&rig, 2);
    expect_ok(pp_ticket_fail(rig.scheduler, tickets[1]));
    finish_at(&rig, 3, tickets[2]);
    finish_at(&rig, 3, place_with_ticket(&rig, 6));
    expect_exactly(speed_of(&rig, 0), 1);
    /* The clock ticks once in two jobs. */
    finish_at(&rig, 4, place_with_ticket(&rig, 2));
    expect_exactly(speed_of(&rig, 0), 8);
    rig_close(&rig);
}
END_TEST

START_TEST(the_hosts_word_on_a_speed_holds_until_the_next_finish)
{
    struct rig rig = learner(2);
    for (int job = 1; job < 20; job++)
        finish_at(&rig, job, force_onto(&rig, 0, 100));
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, 7));
    expect_ok(pp_machine_set_speed(rig.scheduler, 1, 20));
    expect_exactly(speed_of(&rig, 0), 7);
    for (int job = 20; job < 30; job++)
        finish_at(&rig, job, force_onto(&rig, 0, 100));
    expect_near(speed_of(&rig, 0), 100, 20);
    expect_exactly(speed_of(&rig, 1), 20);
    rig_close(&rig);
}
END_TEST

START_TEST(neither_learning_nor_a_nudge_restarts_the_scheme)
{
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    if (!has_speeds(setup.model)) {
        pp_options *options = options_of(&setup, 0);
        pp_scheduler *scheduler = NULL;
        expect_ok(pp_options_set_learn_speeds(options, 1));
        expect_status(pp_scheduler_new(&scheduler, setup.scheme, NULL, 2, options), PP_ERR_MODEL);
        pp_options_free(options);
        return;
    }
    struct rig rig = equal_machines(setup, 1);
    uint64_t tickets[3];
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_and_start(&rig, 100);
    uint64_t phase = count_of(&rig, PP_COUNT_PHASE);
    finish_at(&rig, 1, tickets[0]);
    start_shared_jobs(&rig);
    finish_at(&rig, 5, tickets[1]);
    expect_near(speed_of(&rig, 0), 50, 1e-9);
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, 60));
    expect_near(time_of(&rig, PP_TIME_LOWER_BOUND), 5, 1e-9);
    expect_equal(count_of(&rig, PP_COUNT_PHASE), phase);
    expect(time_of(&rig, PP_TIME_ESTIMATE) < 10);
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, 80));
    expect_exactly(time_of(&rig, PP_TIME_LOWER_BOUND), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(nudges_cost_guarded_little)
{
    struct scenario scenario = {.speeds = {1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 8},
                                .spread = 1.5};
    double totals[2] = {0};
    for (size_t run = 0; run < 40; run++) {
        scenario.seed = run / 2;
        scenario.nudge = run % 2 ? 0.01 : 0;
        struct simulator sim = sim_open(scenario);
        sim_burst(&sim, 200);
        sim_drain(&sim);
        totals[run % 2] += sim.loop.now;
        sim_close(&sim);
    }
    expect_near(totals[1] / totals[0], 1, 0.03);
}
END_TEST

void add_learning_tests(TCase *tests)
{
    int count = LENGTH_OF(schemes);
    tcase_add_loop_test(tests, flow_comes_near_that_with_true_speeds, 0,
                        count * (int)LENGTH_OF(costs));
    tcase_add_loop_test(tests, speeds_are_found_despite_lies_disorder_and_a_coarse_clock, 0,
                        count * (int)LENGTH_OF(trials));
    tcase_add_loop_test(tests, a_slowdown_is_noticed_and_so_is_its_end, 0, 2 * count);
    add_for_each(tests, the_fastest_machine_is_found_on_an_idle_fleet, schemes);
    add_for_each(tests, a_broken_machine_keeps_its_speed, schemes);
    add_for_each(tests, equal_machines_end_up_as_one_speed, schemes);
    tcase_add_test(tests, the_first_finish_gives_all_machines_the_unit);
    tcase_add_loop_test(tests, a_false_first_size_is_outvoted, 0, 2);
    add_for_each(tests, a_first_batch_of_40_teaches_every_speed, schemes);
    tcase_add_test(tests, only_a_timed_finish_teaches);
    tcase_add_test(tests, the_hosts_word_on_a_speed_holds_until_the_next_finish);
    add_for_each_pairing(tests, neither_learning_nor_a_nudge_restarts_the_scheme);
    tcase_add_test(tests, nudges_cost_guarded_little);
}
