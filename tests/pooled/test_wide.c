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

void add_wide_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_wide_job_never_starves, 0, LENGTH_OF(rivals) * SEEDS);
    tcase_add_loop_test(tests, a_wide_job_keeps_the_limit_of_its_commit, 0, 21);
    tcase_add_loop_test(tests, backfilled_jobs_that_overrun_delay_a_wide_job_once, 0, 30);
}
