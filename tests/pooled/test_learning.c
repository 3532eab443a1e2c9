/* SPDX-License-Identifier: MIT */
/* What is learnt of sizes, speeds and failures, and how it recovers. */
#include "suites.h"

enum {
    KINDS = 4,
    MACHINES = 6,
    TABLE_LIMIT = 131072,
};

static const double fleets[][MACHINES] = {{1, 1, 1, 1, 1, 1}, {1, 1, 1, 2, 2, 8}};
static const double costs[KINDS] = {0.1, 0.4, 1.5, 6};
#define MEAN_COST 2.0

/* Sends jobs of the four kinds at 80% load, with size 1 or else their true sizes. */
static void send_kinds(struct host *host, size_t jobs, bool are_traded, bool are_known)
{
    for (size_t i = 0; i < jobs; i++) {
        host_pause(host, MEAN_COST / 0.8 / host_capacity(host));
        size_t kind = draw_below(&host->dice, KINDS);
        double work =
            costs[are_traded ? KINDS - 1 - kind : kind] * draw_between(&host->dice, 0.8, 1.2);
        host_submit(host, are_known ? honest(work) : (struct task){work, 1, .kind = 1 + kind});
    }
}

static double expected_work(struct host *host, uint64_t kind, uint64_t tenant)
{
    double time = host_quote(host, (struct task){.size = 1, .kind = kind, .tenant = tenant}).time;
    return time * host->nodes[choose(&host->rig)].speed;
}

START_TEST(alike_jobs_keep_close_to_their_order)
{
    struct host *host =
        host_open((struct setup){.seed = (uint64_t)_i}, fleets[_i % 2], MACHINES, 10000);
    while (host->job_count < host->capacity) {
        host_pause(host, 1 / 0.9 / host_capacity(host));
        /* Their true work is constant, or exponential. */
        double work = _i < 2 ? 1 : -log(1 - draw_fraction(&host->dice));
        host_submit(host, (struct task){work, 1, .kind = 1});
    }
    host_drain(host);
    expect(host_flows(host, 0).p99 <= 1.1 * central_flows(host).p99);
    host_close(host);
}
END_TEST

/* The mean flow of the jobs that arrive from 1,000 to 3,000 jobs after the disturbance. */
static double flow_after_disturbance(int number, bool are_known)
{
    struct host *host =
        host_open((struct setup){.seed = (uint64_t)number}, fleets[number % 2], MACHINES, 5001);
    bool trades = number / 2 % 2;
    send_kinds(host, 2000, false, are_known);
    /* Jobs are counted from its end, when the scheduler learns of it. */
    if (!trades) {
        const struct job *giant = host_submit(
            host, (struct task){1000 * costs[0], are_known ? costs[0] : 1, .kind = !are_known});
        while (giant->state != FINISHED)
            host_step(host);
    }
    send_kinds(host, 3000, trades, are_known);
    host_drain(host);
    double mean = host_flows(host, host->job_count - 2000).mean;
    host_close(host);
    return mean;
}

START_TEST(sizes_recover_from_traded_costs_and_from_a_giant)
{
    expect(flow_after_disturbance(_i, false) <= 1.2 * flow_after_disturbance(_i, true));
}
END_TEST

START_TEST(cancelled_and_failed_jobs_teach_nothing)
{
    struct host *host = host_open((struct setup){.learns_speeds = _i}, NULL, 1, 10);
    host_submit(host, (struct task){1, 1, .kind = 1});
    host_drain(host);
    double known = expected_work(host, 1, 0);
    double unknown = expected_work(host, 2, 0);
    double speed = speed_of(&host->rig, 0);
    for (uint64_t kind = 1; kind <= 2; kind++) {
        struct job *running = host_submit(host, (struct task){100, 1, .kind = kind});
        struct job *waiting = host_submit(host, (struct task){100, 1, .kind = kind});
        host_run_until(host, host->now + 50);
        host_cancel(host, waiting);
        host_cancel(host, running);
        host_submit(host, (struct task){70, 1, .kind = kind, .fails = true});
        host_drain(host);
    }
    expect_exactly(speed_of(&host->rig, 0), speed);
    expect_exactly(expected_work(host, 1, 0), known);
    expect_exactly(expected_work(host, 2, 0), unknown);
    host_close(host);
}
END_TEST

/* A fifth of the jobs are of a kind that fails, or merely ends, after as long as the others. */
static double flow_beside_a_kind(bool fails, size_t fleet)
{
    struct host *host = host_open((struct setup){0}, fleets[fleet], MACHINES, 4000);
    while (host->job_count < host->capacity) {
        host_pause(host, 1 / 0.8 / host_capacity(host));
        bool is_odd = one_in(&host->dice, 5);
        host_submit(host, (struct task){1, 1, .kind = 1 + is_odd, .fails = fails && is_odd});
    }
    host_drain(host);
    double mean = host_flows(host, 0).mean;
    host_close(host);
    return mean;
}

START_TEST(a_kind_that_fails_everywhere_does_not_idle_the_fleet)
{
    expect(flow_beside_a_kind(true, (size_t)_i) <= 1.15 * flow_beside_a_kind(false, (size_t)_i));
}
END_TEST

/* Unless it were held back, it would draw most jobs, since it is always free. */
START_TEST(a_machine_that_fails_every_kind_is_held_back_until_it_is_mended)
{
    struct host *host = host_open((struct setup){0}, fleets[_i], MACHINES, 7000);
    send_kinds(host, 1000, false, false);
    host->nodes[0].is_broken = true;
    send_kinds(host, 3000, false, false);
    host->nodes[0].is_broken = false;
    send_kinds(host, 3000, false, false);
    host_drain(host);
    size_t failed = 0;
    size_t drawn_later = 0;
    for (size_t i = 0; i < host->job_count; i++) {
        failed += host->jobs[i].state == FAILED;
        drawn_later += i >= 5000 && host->jobs[i].machine == 0;
    }
    expect(failed > 0 && failed <= 3000 / 50);
    expect(drawn_later >= 2000 / 20);
    host_close(host);
}
END_TEST

/* Each kind's expected time on each machine is near the truth. Gives the unit of the speeds. */
static double check_learnt(struct host *host)
{
    host_drain(host);
    double log_unit = 0;
    for (uint64_t kind = 0; kind < KINDS; kind++) {
        double time = host_quote(host, (struct task){.size = 1, .kind = 1 + kind}).time;
        double work = time * speed_of(&host->rig, choose(&host->rig));
        for (size_t i = 0; i < MACHINES; i++) {
            double error = work / speed_of(&host->rig, i) / (costs[kind] / host->nodes[i].speed);
            expect_that(error > 0.5 && error < 2, "machine %zu is off by %g", i, error);
        }
        log_unit += log(work / costs[kind]) / KINDS;
    }
    return exp(log_unit);
}

START_TEST(learnt_speeds_and_sizes_do_not_drift_and_follow_a_change)
{
    struct host *host = host_open((struct setup){.learns_speeds = true, .seed = (uint64_t)_i}, NULL,
                                  MACHINES, 37000);
    for (size_t i = 0; i < MACHINES; i++)
        host->nodes[i].speed = fleets[_i % 2][i];
    send_kinds(host, 4000, false, false);
    double unit = check_learnt(host);
    send_kinds(host, 30000, false, false);
    expect_near(check_learnt(host) / unit, 1, 0.25);
    host->nodes[0].speed *= 5;
    host->nodes[MACHINES - 1].speed /= 5;
    send_kinds(host, 3000, false, false);
    check_learnt(host);
    host_close(host);
}
END_TEST

static void run_alone(struct host *host, struct task task)
{
    host_submit(host, task);
    host_step(host);
}

START_TEST(the_kind_reported_longest_ago_is_forgotten)
{
    struct host *host = host_open((struct setup){0}, NULL, 1, TABLE_LIMIT + 2);
    run_alone(host, (struct task){64, 1, .kind = 1});
    run_alone(host, (struct task){32, 1, .kind = 2});
    run_alone(host, (struct task){64, 1, .kind = 1});
    for (uint64_t kind = 3; kind <= TABLE_LIMIT; kind++)
        run_alone(host, (struct task){1, 1, .kind = kind});
    expect_near(expected_work(host, 2, 0), 32, 1e-9);
    run_alone(host, (struct task){1, 1, .kind = TABLE_LIMIT + 1});
    expect_near(expected_work(host, 1, 0), 64, 1e-9);
    expect(expected_work(host, 2, 0) <= 1);
    host_close(host);
}
END_TEST

/* A tenant that is remembered gives a new kind 0.7 of its own factor. */
START_TEST(only_idle_tenants_without_a_share_are_forgotten)
{
    enum {
        WITH_SHARE = 1,
        WITH_JOB,
        IDLE,
        NEW_KIND = 99
    };
    struct host *host = host_open((struct setup){0}, NULL, 2, TABLE_LIMIT + 4);
    expect_ok(pp_tenant_set_share(host->rig.scheduler, WITH_SHARE, 2));
    for (uint64_t tenant = WITH_SHARE; tenant <= IDLE; tenant++) {
        run_alone(host, (struct task){100, 1, .kind = 1, .tenant = tenant});
        if (tenant == WITH_JOB)
            host_submit(host, (struct task){1e9, 1e9, .tenant = tenant});
    }
    for (uint64_t i = 1; i <= TABLE_LIMIT; i++) {
        if (i == TABLE_LIMIT)
            expect_near(expected_work(host, NEW_KIND, IDLE), 70, 1e-9);
        run_alone(host, (struct task){1, 1, .kind = 2, .tenant = IDLE + i});
    }
    expect(expected_work(host, NEW_KIND, IDLE) <= 1);
    expect_near(expected_work(host, NEW_KIND, WITH_SHARE), 70, 1e-9);
    expect_near(expected_work(host, NEW_KIND, WITH_JOB), 70, 1e-9);
    host_close(host);
}
END_TEST

void add_learning_tests(TCase *tests)
{
    tcase_add_loop_test(tests, alike_jobs_keep_close_to_their_order, 0, 4);
    tcase_add_loop_test(tests, sizes_recover_from_traded_costs_and_from_a_giant, 0, 8);
    tcase_add_loop_test(tests, cancelled_and_failed_jobs_teach_nothing, 0, 2);
    add_for_each(tests, a_kind_that_fails_everywhere_does_not_idle_the_fleet, fleets);
    add_for_each(tests, a_machine_that_fails_every_kind_is_held_back_until_it_is_mended, fleets);
    add_for_each(tests, learnt_speeds_and_sizes_do_not_drift_and_follow_a_change, fleets);
    tcase_add_test(tests, the_kind_reported_longest_ago_is_forgotten);
    tcase_add_test(tests, only_idle_tenants_without_a_share_are_forgotten);
}
