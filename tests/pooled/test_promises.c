/* SPDX-License-Identifier: MIT */
/* Limits and deadlines hold on random fleets, with true sizes, bursts, overload and cancels. */
#include "suites.h"

enum {
    JOBS = 600,
    SEEDS = 60,
    POOLS = 3,
    MOST_MACHINES = 6
};

#define ROUNDING 1e-7

/* Speeds lie a little above 1, 4 or 16, which makes up to three pools. */
static size_t pool_of(const struct host *host, size_t machine)
{
    return (size_t)(host->nodes[machine].speed > 2) + (host->nodes[machine].speed > 8);
}

static struct host *draw_fleet(int seed)
{
    struct dice dice = dice_of((uint64_t)seed, ROUGH);
    double speeds[MOST_MACHINES];
    size_t machines = 1 + draw_below(&dice, MOST_MACHINES);
    for (size_t i = 0; i < machines; i++)
        speeds[i] = pow(4, (double)draw_below(&dice, 1 + (size_t)seed % POOLS)) *
                    draw_between(&dice, 1, 1.15);
    struct host *host = host_open((struct setup){.seed = (uint64_t)seed}, speeds, machines, JOBS);
    for (size_t i = 0; seed % 2 && i < machines; i++)
        host_set_slots(host, i, 1 + draw_below(&dice, 3));
    return host;
}

/* Lets time pass and perhaps cancels a job. The load swings between a half and two. */
static struct task next_task(struct host *host)
{
    double load = host->job_count / 100 % 2 ? 2 : 0.5;
    if (!one_in(&host->dice, 4))
        host_pause(host, 20 / load / host_capacity(host));
    if (host->job_count > 20 && one_in(&host->dice, 10))
        host_cancel(host, &host->jobs[host->job_count - 1 - draw_below(&host->dice, 20)]);
    struct task task = honest(draw_scale(&host->dice, 0.1, 100));
    task.weight = one_in(&host->dice, 3) ? draw_scale(&host->dice, 0.01, 1e6) : 1;
    return task;
}

/* Each job is more urgent than all before it, at full load, so that limits are reached. */
static struct task next_urgent_task(struct host *host)
{
    struct task task = honest(draw_scale(&host->dice, 0.5, 2));
    if (host->job_count > 10)
        host_run_until(host, host->now + task.work / host_capacity(host));
    task.weight = 1e-9 * pow(1.07, (double)host->job_count);
    task.weight = one_in(&host->dice, 20) ? 1e-9 : task.weight;
    return task;
}

/* What a pool is like before a commit. */
struct pool {
    double back_wait;
    /* The longest that a running job has left. */
    double rest;
    double slowest;
    size_t slots;
};

static void read_pools(struct host *host, struct pool pools[POOLS])
{
    for (size_t i = 0; i < POOLS; i++)
        pools[i] = (struct pool){.back_wait = INFINITY, .slowest = INFINITY};
    for (size_t i = 0; i < host->node_count; i++) {
        struct pool *pool = &pools[pool_of(host, i)];
        pool->back_wait = fmin(pool->back_wait, load_of(&host->rig, i));
        pool->slowest = fmin(pool->slowest, host->nodes[i].speed);
        pool->slots += host->nodes[i].slots;
    }
    for (size_t i = 0; i < host->running_count; i++) {
        struct pool *pool = &pools[pool_of(host, host->running[i]->machine)];
        pool->rest = fmax(pool->rest, host->running[i]->end - host->now);
    }
}

/*
 * A job's limit is 4 times its quoted flow, or 5 times the wait at the back of its pool at its
 * commit or when it is passed. On a pool of one slot it ends within that. On a larger one it starts
 * within that plus the longest that a running job had left at one of those times.
 */
START_TEST(a_job_starts_within_its_limit)
{
    struct host *host = draw_fleet(_i);
    struct pool pools[POOLS];
    double limits[JOBS];
    double rests[JOBS];
    for (size_t j = 0; j < JOBS; j++) {
        struct task task = _i < SEEDS ? next_task(host) : next_urgent_task(host);
        read_pools(host, pools);
        const struct job *job = host_submit(host, task);
        const struct pool *pool = &pools[pool_of(host, job->chosen)];
        limits[j] = fmax(4 * (job->quote.wait + job->quote.time), 5 * pool->back_wait);
        rests[j] = pool->rest;
        for (size_t i = 0; job->quote.wait < pool->back_wait && i < j; i++) {
            if (host->jobs[i].start >= host->now &&
                &pools[pool_of(host, host->jobs[i].chosen)] == pool) {
                limits[i] = fmax(limits[i], 5 * pool->back_wait);
                rests[i] = fmax(rests[i], pool->rest);
            }
        }
    }
    host_drain(host);
    for (size_t j = 0; j < JOBS; j++) {
        const struct job *job = &host->jobs[j];
        double taken = pools[pool_of(host, job->chosen)].slots == 1
                           ? flow_of(job)
                           : job->start - job->arrival - rests[j];
        expect_that(job->state == CANCELLED || taken <= limits[j] + ROUNDING,
                    "job %zu took %g against a limit of %g", j, taken, limits[j]);
    }
    host_close(host);
}
END_TEST

/* The work of other tenants that started in a job's pool while it waited. */
static double served_meanwhile(const struct host *host, const struct job *job)
{
    double work = 0;
    for (const struct job *other = host->jobs; other < host->jobs + host->job_count; other++)
        if (other->task.tenant != job->task.tenant && other->start >= job->arrival &&
            other->start <= job->start &&
            pool_of(host, other->machine) == pool_of(host, job->chosen))
            work += other->task.work;
    return work;
}

/* The second half of the seeds has three tenants. */
START_TEST(an_admitted_job_is_late_only_by_the_work_of_other_tenants)
{
    struct host *host = draw_fleet(_i);
    while (host->job_count < JOBS) {
        struct task task = next_task(host);
        task.tenant = _i < SEEDS ? 0 : draw_below(&host->dice, 3);
        task.deadline = one_in(&host->dice, 2) ? draw_scale(&host->dice, 1, 300) : 0;
        host_submit(host, task);
    }
    host_drain(host);
    struct pool pools[POOLS];
    read_pools(host, pools);
    size_t admitted = 0;
    for (const struct job *job = host->jobs; job < host->jobs + JOBS; job++) {
        if (job->state != FINISHED || job->task.deadline == INFINITY)
            continue;
        admitted++;
        double late = flow_of(job) - job->task.deadline;
        expect_that(late <= ROUNDING || late <= served_meanwhile(host, job) /
                                                    pools[pool_of(host, job->chosen)].slowest,
                    "job %td is late by %g", job - host->jobs, late);
    }
    expect(admitted >= JOBS / 20);
    host_close(host);
}
END_TEST

/* Tenant 1 is owed the fast machine for its short job, but has an older job waiting there. */
START_TEST(a_job_from_another_pool_does_not_pass_its_own_tenant)
{
    struct host *host = host_open((struct setup){0}, (const double[]){4, 1}, 2, 6);
    host_submit(host, honest(4));
    host_drain(host);
    host_submit(host, honest(40));
    host_submit(host, (struct task){.work = 1000, .size = 1});
    const struct job *older = host_submit(host, (struct task){40, 40, .tenant = 1});
    const struct job *rival = host_submit(host, (struct task){35, 35, .tenant = 2});
    const struct job *stuck = host_submit(host, (struct task){1, 1, .tenant = 1});
    expect(older->chosen == 0 && rival->chosen == 0 && stuck->chosen == 1);
    host_drain(host);
    expect(stuck->machine == 0 && stuck->start > older->start);
    host_close(host);
}
END_TEST

void add_promises_tests(TCase *tests)
{
    tcase_add_test(tests, a_job_from_another_pool_does_not_pass_its_own_tenant);
    tcase_add_loop_test(tests, a_job_starts_within_its_limit, 0, 2 * SEEDS);
    tcase_add_loop_test(tests, an_admitted_job_is_late_only_by_the_work_of_other_tenants, 0,
                        2 * SEEDS);
}
