/* SPDX-License-Identifier: MIT */
/* The simulator itself, against times worked out by hand and against queueing theory. */
#include "tests/support/runner.h"
#include "tests/support/simulator.h"

static size_t submit(struct simulator *sim, double size)
{
    return sim_submit(sim, (struct arrival){.size = size, .declared = size});
}

/* Jobs of sizes 8, 6 and 2 arrive together at one machine of speed 2. */
static const struct {
    enum discipline discipline;
    double timeout;
    double ends[3];
} orders[] = {
    {IN_ORDER, 0, {4, 7, 8}},         {SHORTEST_FIRST, 0, {4, 8, 5}},
    {TIME_SHARING, 0, {8, 7, 3}},     {IN_ORDER, 3.5, {NAN, 6.5, 7.5}},
    {TIME_SHARING, 7.5, {NAN, 7, 3}},
};

START_TEST(jobs_end_as_the_discipline_and_the_timeout_say)
{
    struct simulator sim = sim_open((struct scenario){
        .speeds = {2}, .discipline = orders[_i].discipline, .timeout = orders[_i].timeout});
    submit(&sim, 8);
    submit(&sim, 6);
    submit(&sim, 2);
    sim_drain(&sim);
    for (size_t job = 0; job < 3; job++) {
        if (isnan(orders[_i].ends[job]))
            expect(isnan(sim.jobs[job].finished_at));
        else
            expect_near(sim.jobs[job].finished_at, orders[_i].ends[job], 1e-12);
    }
    sim_close(&sim);
}
END_TEST

START_TEST(a_job_keeps_its_progress_through_a_hang_and_a_new_speed)
{
    struct simulator sim = sim_open((struct scenario){.speeds = {2}});
    sim_submit(&sim, (struct arrival){.size = 10, .declared = 1});
    expect_exactly(load_of(&sim.rig, 0), 0.5);
    sim_advance(&sim, 1);
    sim_set_speed(&sim, 0, 0);
    sim_drain(&sim);
    expect(isnan(sim.jobs[0].finished_at));
    sim_advance(&sim, 100);
    sim_set_speed(&sim, 0, 4);
    sim_drain(&sim);
    expect_exactly(sim.jobs[0].finished_at, 102);
    expect_exactly(time_of(&sim.rig, PP_TIME_CLOCK), 102);
    expect_exactly(speed_of(&sim.rig, 0), 2);
    sim_close(&sim);
}
END_TEST

START_TEST(flows_leave_out_early_and_failed_jobs)
{
    struct simulator sim = sim_open((struct scenario){.speeds = {1}});
    for (int job = 0; job < 210; job++)
        submit(&sim, 1);
    sim.machines[0].is_broken = true;
    submit(&sim, 1);
    sim_drain(&sim);
    struct flows flows = sim_flows(&sim, 10);
    expect_equal(flows.finished, 200);
    expect_exactly(flows.mean, 110.5);
    expect_exactly(flows.p99, 208);
    expect_exactly(flows.longest, 210);
    sim_close(&sim);
}
END_TEST

/* Unit jobs at load r have a mean flow of 1 + r / (2 - 2r) in order, and 1 / (1 - r) shared. */
START_TEST(one_machine_has_the_mean_flow_that_theory_gives)
{
    struct simulator sim = sim_open(
        (struct scenario){.speeds = {1}, .load = 0.5, .discipline = _i ? TIME_SHARING : IN_ORDER});
    sim_run(&sim, 40000);
    sim_drain(&sim);
    expect_near(sim_flows(&sim, 0).mean, _i ? 2 : 1.5, 0.1);
    sim_close(&sim);
}
END_TEST

START_TEST(a_held_job_starts_when_the_scheduler_names_it)
{
    struct simulator sim = sim_open(
        (struct scenario){.scheme = "overtake", .speeds = {1}, .discipline = HELD_BY_HOST});
    submit(&sim, 10);
    submit(&sim, 100);
    submit(&sim, 1);
    expect_equal(sim.loop.waiting, 2);
    sim_drain(&sim);
    expect_exactly(sim.jobs[2].finished_at, 11);
    expect_exactly(sim.jobs[1].finished_at, 111);
    sim_close(&sim);
}
END_TEST

START_TEST(a_job_held_behind_a_hung_one_moves)
{
    struct simulator sim = sim_open(
        (struct scenario){.scheme = "greedy", .speeds = {1, 1}, .discipline = HELD_BY_HOST});
    size_t hung = submit(&sim, 1);
    submit(&sim, 5);
    expect_equal(submit(&sim, 1), hung);
    sim_set_speed(&sim, hung, 0);
    sim_drain(&sim);
    expect_equal(sim.moved, 1);
    expect_equal(sim.jobs[2].machine, 1 - hung);
    expect_exactly(sim.jobs[2].finished_at, 6);
    sim_close(&sim);
}
END_TEST

START_TEST(every_held_job_is_run_or_failed)
{
    struct simulator sim = sim_open((struct scenario){.scheme = _i ? "overtake" : "greedy",
                                                      .speeds = {1, 1, 2, 8},
                                                      .discipline = HELD_BY_HOST,
                                                      .load = 0.8,
                                                      .spread = 1,
                                                      .error = 0.5});
    sim.machines[0].is_broken = true;
    sim_run(&sim, 2000);
    sim_drain(&sim);
    expect_equal(sim.loop.waiting, 0);
    expect(sim.moved > 0);
    for (size_t job = 0; job < sim.job_count; job++)
        expect_equal(isnan(sim.jobs[job].finished_at) != 0, sim.jobs[job].machine == 0);
    sim_close(&sim);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    add_for_each(tests, jobs_end_as_the_discipline_and_the_timeout_say, orders);
    tcase_add_test(tests, a_job_keeps_its_progress_through_a_hang_and_a_new_speed);
    tcase_add_test(tests, flows_leave_out_early_and_failed_jobs);
    tcase_add_loop_test(tests, one_machine_has_the_mean_flow_that_theory_gives, 0, 2);
    tcase_add_test(tests, a_held_job_starts_when_the_scheduler_names_it);
    tcase_add_test(tests, a_job_held_behind_a_hung_one_moves);
    tcase_add_loop_test(tests, every_held_job_is_run_or_failed, 0, 2);
    return run_tests("simulator", tests);
}
