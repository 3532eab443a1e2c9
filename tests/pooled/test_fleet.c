/* SPDX-License-Identifier: MIT */
/* No change of slots, labels or scheme stops a running job or loses a waiting one. */
#include "suites.h"

START_TEST(lowering_slots_lets_running_jobs_end)
{
    struct host *host = host_open((struct setup){0}, NULL, 1, 6);
    host_set_slots(host, 0, 4);
    for (int i = 1; i <= 6; i++)
        host_submit(host, honest(i));
    host_set_slots(host, 0, 1);
    size_t running = 0;
    expect_ok(pp_machine_list_jobs(host->rig.scheduler, 0, NULL, NULL, 0, &running));
    expect_equal(running, 4);
    host_drain(host);
    expect_exactly(host->jobs[4].start, 4);
    expect_exactly(host->jobs[5].start, 9);
    host_close(host);
}
END_TEST

/* The machine loses either the label or the slots that the jobs need. */
START_TEST(a_job_that_no_machine_can_run_waits_until_one_can)
{
    struct host *host = host_open((struct setup){0}, NULL, 2, 4);
    host_set_slots(host, 0, 2);
    host_set_labels(host, 0, 1);
    for (int i = 0; i < 3; i++)
        host_submit(host, (struct task){10, 10, .labels = 1, .width = 2});
    if (_i)
        host_set_slots(host, 0, 1);
    else
        host_set_labels(host, 0, 0);
    expect_status(pp_scheduler_set_scheme(host->rig.scheduler, "overtake"), PP_ERR_MODEL);
    expect_equal(host_submit(host, honest(1))->state, RUNNING);
    host_run_until(host, 100);
    expect_equal(host->jobs[0].state, FINISHED);
    expect_equal(count_of(&host->rig, PP_COUNT_TICKETS), 2);
    host_cancel(host, &host->jobs[1]);
    host_set_slots(host, 1, 2);
    host_set_labels(host, 1, 3);
    expect_exactly(host->jobs[2].start, 100);
    host_drain(host);
    host_close(host);
}
END_TEST

enum {
    MACHINES = 4,
    JOBS = 500
};

static const double speeds[MACHINES] = {1, 1, 2, 6};

/* Machine 0 can run any job when one is submitted, and at the end. */
START_TEST(random_changes_of_slots_and_labels_lose_no_job)
{
    struct host *host = host_open((struct setup){.seed = (uint64_t)_i}, speeds, MACHINES, JOBS);
    struct dice *dice = &host->dice;
    for (;;) {
        host_set_slots(host, 0, 4);
        host_set_labels(host, 0, 3);
        if (host->job_count == JOBS)
            break;
        struct task task = honest(draw_scale(dice, 0.1, 10));
        task.tenant = draw_below(dice, 3);
        task.labels = draw_below(dice, 4);
        task.width = 1 + draw_below(dice, 4);
        host_submit(host, task);
        size_t machine = draw_below(dice, MACHINES);
        if (one_in(dice, 2))
            host_set_slots(host, machine, 1 + draw_below(dice, 4));
        else
            host_set_labels(host, machine, draw_below(dice, 4));
        host_pause(host, 0.3);
    }
    host_drain(host);
    host_close(host);
}
END_TEST

START_TEST(going_from_overtake_to_pooled_and_back_loses_no_job)
{
    struct setup setup = {.scheme = "overtake", .seed = (uint64_t)_i, .learns_speeds = _i % 2};
    struct host *host = host_open(setup, speeds, MACHINES, JOBS);
    bool is_pooled = false;
    while (host->job_count < JOBS) {
        host_pause(host, 0.2);
        struct task task = honest(draw_scale(&host->dice, 0.1, 10));
        task.kind = is_pooled ? draw_below(&host->dice, 3) : 0;
        host_submit(host, task);
        if (one_in(&host->dice, 20)) {
            is_pooled = !is_pooled;
            expect_ok(
                pp_scheduler_set_scheme(host->rig.scheduler, is_pooled ? "pooled" : "overtake"));
            host_dispatch(host);
        }
    }
    host_drain(host);
    host_close(host);
}
END_TEST

void add_fleet_tests(TCase *tests)
{
    tcase_add_test(tests, lowering_slots_lets_running_jobs_end);
    tcase_add_loop_test(tests, a_job_that_no_machine_can_run_waits_until_one_can, 0, 2);
    tcase_add_loop_test(tests, random_changes_of_slots_and_labels_lose_no_job, 0, 20);
    tcase_add_loop_test(tests, going_from_overtake_to_pooled_and_back_loses_no_job, 0, 20);
}
