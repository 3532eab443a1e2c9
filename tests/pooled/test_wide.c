/* SPDX-License-Identifier: MIT */
/* A wide job starts although narrow jobs overrun and keep coming faster than they can be served. */
#include "suites.h"

enum {
    SLOTS = 8,
    JOBS = 16000,
    LONGEST = 2,
    PROMISE = 4,
    SEEDS = 6,
};

#define LOAD 1.2

/* Who sends the narrow jobs, and what share of their work they declare. */
static const struct rival {
    double weight;
    /* With 0 they belong to the wide job's tenant. */
    uint64_t tenants;
    double least_declared;
    double most_declared;
} rivals[] = {
    {1, 0, 1, 1},     {1, 0, 0.1, 1},    {1, 0, 0, 0},    {1e6, 0, 1, 1},
    {1e6, 0, 0.1, 1}, {1, 3, 1, 1},      {1, 3, 0.1, 1},  {1, 3, 0, 0},
    {1, JOBS, 1, 1},  {1, JOBS, 0.1, 1}, {1, JOBS, 0, 0},
};

static void send_narrow(struct host *host, const struct rival *rival, double load)
{
    host_pause(host, LONGEST / 2.0 / load / host_capacity(host));
    struct task task = honest(draw_between(&host->dice, 0, LONGEST));
    task.size *= draw_between(&host->dice, rival->least_declared, rival->most_declared);
    task.weight = rival->weight;
    task.tenant = rival->tenants ? 1 + host->job_count % rival->tenants : 0;
    struct job *job = host_submit(host, task);
    if (one_in(&host->dice, 50))
        host_cancel(host, job);
}

START_TEST(a_wide_job_never_starves)
{
    const struct rival *rival = &rivals[_i / SEEDS];
    size_t machines = 1 + (size_t)_i % 3;
    struct host *host = host_open((struct setup){.seed = (uint64_t)_i}, (const double[]){1, 1.1, 3},
                                  machines, JOBS);
    for (size_t i = 0; i < machines; i++)
        host_set_slots(host, i, SLOTS);
    while (host->job_count < 100)
        send_narrow(host, rival, LOAD);
    const struct job *wide =
        host_submit(host, (struct task){1, 1, .width = SLOTS - (size_t)_i % 2});
    while (wide->state == WAITING && host->now < wide->arrival + 150 * LONGEST)
        send_narrow(host, rival, LOAD);
    expect(wide->state != WAITING);
    host_close(host);
}
END_TEST

/* Its limit does not grow with the queue. Once nothing may pass it, it waits for the jobs ahead to
 * end, and then for those that were backfilled. */
START_TEST(a_wide_job_keeps_the_limit_of_its_commit)
{
    const struct rival urgent = {1e6, 0, 1, 1};
    size_t machines = 1 + (size_t)_i % 3;
    struct host *host = host_open((struct setup){.seed = (uint64_t)_i}, NULL, machines, JOBS);
    for (size_t i = 0; i < machines; i++)
        host_set_slots(host, i, SLOTS);
    while (host->job_count < 50)
        send_narrow(host, &urgent, 3);
    const struct job *wide = host_submit(host, (struct task){1, 1, .width = 2 + (size_t)_i % 7});
    /* It joins the back, so this is at least its limit. */
    double limit = 5 * wide->quote.wait + 4 * wide->quote.time;
    while (wide->state == WAITING && host->now <= wide->arrival + limit + 2 * LONGEST)
        send_narrow(host, &urgent, 3);
    expect(wide->state != WAITING);
    host_close(host);
}
END_TEST

/* The first job expects to wait 1, by the sizes of the running jobs, and is promised four times
 * that. Others may start on its machine until then, so it starts at most one true running time
 * later. */
START_TEST(backfilled_jobs_that_overrun_delay_a_wide_job_once)
{
    size_t machines = 1 + (size_t)_i % 3;
    struct host *host = host_open((struct setup){.seed = (uint64_t)_i}, NULL, machines, JOBS);
    for (size_t i = 0; i < machines; i++) {
        host_set_slots(host, i, SLOTS);
        host_submit(host, (struct task){1, 1, .width = SLOTS / 2 + 1});
    }
    const struct job *wide = host_submit(host, (struct task){1, 1, .width = SLOTS, .weight = 1e9});
    size_t backfilled = 0;
    while (wide->state == WAITING && host->now <= PROMISE + LONGEST) {
        host_pause(host, 0.02);
        struct task task = honest(draw_between(&host->dice, 0, LONGEST));
        task.size *= draw_scale(&host->dice, 0.01, 1);
        backfilled += host_submit(host, task)->state == RUNNING;
    }
    expect(backfilled > 0 && wide->start <= PROMISE + LONGEST);
    host_drain(host);
    host_close(host);
}
END_TEST

/* The ways in which a machine changes but stays in its pool, with room for the wide job. */
enum touch {
    SAME_SLOTS,
    SAME_LABELS,
    SLIGHT_SPEED,
    LEARNT_SPEED,
    TOUCHES
};

static void touch_machine(struct host *host, enum touch touch)
{
    if (touch == SAME_SLOTS)
        host_set_slots(host, 0, SLOTS);
    else if (touch == SAME_LABELS)
        host_set_labels(host, 0, 0);
    else if (touch == SLIGHT_SPEED)
        expect_ok(pp_machine_set_speed(host->rig.scheduler, 0, draw_between(&host->dice, 1, 1.01)));
}

/* Only the promise stops the long jobs, which overrun. The short ones keep learnt speeds true. */
START_TEST(a_promise_outlasts_changes_that_leave_its_machine_in_the_pool)
{
    enum touch touch = (enum touch)(_i % TOUCHES);
    struct setup setup = {.seed = (uint64_t)_i, .learns_speeds = touch == LEARNT_SPEED};
    struct host *host = host_open(setup, NULL, 2, JOBS);
    host_set_slots(host, 0, SLOTS);
    host_submit(host, (struct task){1, 1, .width = SLOTS / 2 + 1});
    const struct job *wide = host_submit(host, (struct task){1, 1, .width = SLOTS, .weight = 1e9});
    while (wide->state == WAITING && host->now <= PROMISE + LONGEST) {
        host_pause(host, 0.02);
        touch_machine(host, touch);
        if (one_in(&host->dice, 10))
            host_submit(host, (struct task){draw_between(&host->dice, 0, LONGEST), .size = 0.01});
        else
            host_submit(host, (struct task){0.02, .size = draw_between(&host->dice, 0.016, 0.024)});
    }
    expect(wide->start <= PROMISE + LONGEST);
    host_close(host);
}
END_TEST

START_TEST(a_promise_passes_to_another_machine_when_its_own_gets_too_small)
{
    struct host *host = host_open((struct setup){.seed = (uint64_t)_i}, NULL, 2, JOBS);
    for (size_t i = 0; i < 2; i++) {
        host_set_slots(host, i, SLOTS);
        host_submit(host, (struct task){1, 1, .width = SLOTS / 2 + 1});
    }
    const struct job *wide = host_submit(host, (struct task){1, 1, .width = SLOTS, .weight = 1e9});
    expect_equal(host_submit(host, honest(0.5))->state, RUNNING);
    host_set_slots(host, (size_t)_i % 2, SLOTS - 1);
    while (wide->state == WAITING && host->now <= PROMISE + LONGEST) {
        host_pause(host, 0.02);
        host_submit(host, (struct task){draw_between(&host->dice, 0, LONGEST), .size = 0.01});
    }
    expect(wide->start <= PROMISE + LONGEST);
    host_close(host);
}
END_TEST

void add_wide_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_wide_job_never_starves, 0, LENGTH_OF(rivals) * SEEDS);
    tcase_add_loop_test(tests, a_wide_job_keeps_the_limit_of_its_commit, 0, 21);
    tcase_add_loop_test(tests, backfilled_jobs_that_overrun_delay_a_wide_job_once, 0, 30);
    tcase_add_loop_test(tests, a_promise_outlasts_changes_that_leave_its_machine_in_the_pool, 0,
                        5 * TOUCHES);
    tcase_add_loop_test(tests, a_promise_passes_to_another_machine_when_its_own_gets_too_small, 0,
                        4);
}
