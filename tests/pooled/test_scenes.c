/* SPDX-License-Identifier: MIT */
/* Cases that people who run job queues have reported. */
#include "suites.h"

static const char *const schemes[] = {"pooled", "overtake", "greedy"};

START_TEST(a_flood_does_not_hold_up_another_tenant)
{
    struct host *host = host_open((struct setup){0}, NULL, 4, 1001);
    for (int i = 0; i < 1000; i++)
        host_submit(host, (struct task){10, 10, .tenant = 1});
    host_run_until(host, _i ? 1001 : 1);
    const struct job *job = host_submit(host, (struct task){10, 10, .tenant = 2});
    host_drain(host);
    expect(flow_of(job) <= 20);
    host_close(host);
}
END_TEST

START_TEST(a_plain_job_leaves_the_gpu_free)
{
    struct host *host = host_open((struct setup){0}, NULL, 2, 2);
    host_set_labels(host, (size_t)_i, 1);
    host_submit(host, honest(100));
    host_run_until(host, 1);
    const struct job *job = host_submit(host, (struct task){10, 10, .labels = 1});
    host_drain(host);
    expect_exactly(flow_of(job), 10);
    host_close(host);
}
END_TEST

START_TEST(jobs_behind_an_overrun_start_on_their_other_machine)
{
    static const size_t both[] = {0, 1};
    struct setup setup = {.scheme = schemes[_i], .model = PP_MODEL_RESTRICTED};
    struct host *host = host_open(setup, NULL, 3, 5);
    host_submit(host, (struct task){1000, 1, .allowed = &both[0], .allowed_count = 1});
    host_submit(host, (struct task){50, 50, .allowed = &both[1], .allowed_count = 1});
    for (int i = 0; i < 3; i++)
        expect_equal(
            host_submit(host, (struct task){10, 10, .allowed = both, .allowed_count = 2})->chosen,
            0);
    host_drain(host);
    for (size_t i = 2; i < 5; i++)
        expect(host->jobs[i].machine == 1 && host->jobs[i].end <= 80);
    host_close(host);
}
END_TEST

START_TEST(a_new_machine_takes_a_job_with_its_labels_at_once)
{
    struct host *host = host_open((struct setup){0}, NULL, 1, 3);
    host_set_labels(host, 0, 1);
    for (int i = 0; i < 3; i++)
        host_submit(host, (struct task){10, 10, .labels = 1});
    host_run_until(host, 1);
    host_add_machine(host, 1);
    expect_equal(host->nodes[1].used, 0);
    host_set_labels(host, 1, _i ? 3 : 1);
    expect_equal(host->nodes[1].used, 1);
    host_drain(host);
    host_close(host);
}
END_TEST

/* The fleet can serve two jobs in three. */
START_TEST(deadlines_keep_an_overloaded_fleet_useful)
{
    size_t machines = _i ? 8 : 1;
    struct host *host = host_open((struct setup){0}, NULL, machines, 5000);
    while (host->job_count < host->capacity) {
        host_pause(host, 1 / (1.5 * (double)machines));
        host_submit(host, (struct task){1, 1, .kind = 1, .deadline = 10});
    }
    host_drain(host);
    size_t in_time = 0;
    for (size_t i = 0; i < host->job_count; i++)
        in_time += flow_of(&host->jobs[i]) <= 10;
    expect(100 * in_time >= 62 * host->job_count);
    host_close(host);
}
END_TEST

START_TEST(a_slight_overrun_moves_no_job_to_a_slow_machine)
{
    struct host *host = host_open((struct setup){0}, (const double[]){50, 1}, 2, 2);
    host_submit(host, (struct task){.work = 40000.05, .size = 40000});
    host_run_until(host, 799);
    const struct job *job = host_submit(host, honest(50));
    host_run_until(host, _i ? nextafter(800, INFINITY) : 800.0005);
    host_drain(host);
    expect_near(flow_of(job), 2.001, 1e-9);
    host_close(host);
}
END_TEST

void add_scenes_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_flood_does_not_hold_up_another_tenant, 0, 2);
    tcase_add_loop_test(tests, a_plain_job_leaves_the_gpu_free, 0, 2);
    add_for_each(tests, jobs_behind_an_overrun_start_on_their_other_machine, schemes);
    tcase_add_loop_test(tests, a_new_machine_takes_a_job_with_its_labels_at_once, 0, 2);
    tcase_add_loop_test(tests, deadlines_keep_an_overloaded_fleet_useful, 0, 2);
    tcase_add_loop_test(tests, a_slight_overrun_moves_no_job_to_a_slow_machine, 0, 2);
}
