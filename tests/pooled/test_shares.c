/* SPDX-License-Identifier: MIT */
/* Tenants that always have jobs waiting get work by their shares, whatever they declare. */
#include "suites.h"

enum {
    TENANTS = 3,
    JOBS = 8000,
    BACKLOG = 30,
    MOST_WORK = 4,
};

enum claim {
    TRUTH,
    TINY,
    HUGE_SIZES,
    ZERO,
    ERRATIC,
    NEW_KINDS,
    CLAIMS
};

static const struct fleet {
    size_t machines;
    double speeds[6];
    size_t slots;
    /* Tenant 0 has jobs of up to this width. */
    size_t width;
    double shares[TENANTS];
} fleets[] = {
    {1, {1}, 1, 1, {1, 1, 1}},
    {4, {1, 1, 1, 1}, 1, 1, {1, 2, 5}},
    {6, {1, 1, 1, 3, 3, 10}, 1, 1, {1, 1, 1}},
    {6, {1, 1, 1, 3, 3, 10}, 2, 1, {5, 2, 1}},
    {2, {1, 1}, 32, 1, {2, 1, 1}},
    {2, {1, 1}, 8, 8, {1, 1, 1}},
    {3, {1, 1, 4}, 4, 4, {3, 1, 2}},
};

/* Tenant 0 makes the claim. The others tell the truth, and one of them has short jobs. */
static struct task draw_task(struct host *host, size_t tenant, enum claim claim, size_t width)
{
    struct task task = honest(draw_between(&host->dice, 0.1, tenant == 1 ? 1 : MOST_WORK));
    task.tenant = tenant;
    if (tenant > 0)
        return task;
    const double factors[CLAIMS] = {1, 1e-9, 1e9, 0, draw_scale(&host->dice, 1e-9, 1e9), 1};
    task.size *= factors[claim];
    task.kind = claim == NEW_KINDS ? host->job_count + 1 : 0;
    task.width = 1 + draw_below(&host->dice, width);
    return task;
}

static struct host *open_fleet(const struct fleet *fleet, uint64_t seed)
{
    struct host *host = host_open((struct setup){.seed = seed}, fleet->speeds, fleet->machines,
                                  JOBS + TENANTS * BACKLOG);
    for (size_t i = 0; i < fleet->machines; i++)
        host_set_slots(host, i, fleet->slots);
    for (size_t i = 0; i < TENANTS; i++)
        expect_ok(pp_tenant_set_share(host->rig.scheduler, i, fleet->shares[i]));
    return host;
}

static void top_up(struct host *host, const struct fleet *fleet, enum claim claim)
{
    for (bool is_short = true; is_short;) {
        is_short = false;
        for (size_t i = 0; i < TENANTS; i++) {
            if (host->waiting[i] < BACKLOG) {
                host_submit(host, draw_task(host, i, claim, fleet->width));
                is_short = true;
            }
        }
    }
}

/*
 * In work received over share, no tenant leads a truthful one by more than the largest job for each
 * slot and one more, over the smaller of their shares. Backfilling serves out of turn, so with wide
 * jobs no bound is proved, and the test allows twice as much.
 */
static void check_leads(const struct host *host, const struct fleet *fleet, bool all_are_truthful)
{
    const double *shares = fleet->shares;
    double most = MOST_WORK * (double)(fleet->machines * fleet->slots + 1);
    most *= fleet->width > 1 ? 2 : 1;
    for (size_t i = 0; i < TENANTS; i++)
        for (size_t j = all_are_truthful ? 0 : 1; j < TENANTS; j++)
            expect(host->received[i] / shares[i] - host->received[j] / shares[j] <=
                   most / fmin(shares[i], shares[j]));
}

START_TEST(backlogged_tenants_get_their_shares)
{
    const struct fleet *fleet = &fleets[_i / CLAIMS];
    struct host *host = open_fleet(fleet, (uint64_t)_i);
    while (host->job_count < JOBS) {
        top_up(host, fleet, (enum claim)(_i % CLAIMS));
        if (one_in(&host->dice, 10))
            host_cancel(host, &host->jobs[host->job_count - 1 - draw_below(&host->dice, 90)]);
        else
            host_step(host);
        check_leads(host, fleet, _i % CLAIMS == TRUTH);
    }
    double work = 0;
    double shares = 0;
    for (size_t i = 0; i < TENANTS; i++) {
        work += host->received[i];
        shares += fleet->shares[i];
    }
    for (size_t i = 0; i < TENANTS; i++)
        expect_near(host->received[i] / work * shares / fleet->shares[i], 1, 0.05);
    host_close(host);
}
END_TEST

/* The wild job holds one slot of 8 throughout, and counts as 1,024 jobs. */
START_TEST(one_wild_size_does_not_shut_its_tenant_out)
{
    static const struct fleet fleet = {1, {1}, 8, 1, {1, 1, 1}};
    struct host *host = open_fleet(&fleet, 0);
    host_submit(host, honest(1));
    host_drain(host);
    const struct job *wild = host_submit(host, (struct task){.work = 1e4, .size = 1e12});
    while (host->job_count < JOBS) {
        top_up(host, &fleet, TRUTH);
        host_step(host);
    }
    expect_equal(wild->state, RUNNING);
    expect(host->received[0] > 0);
    expect_near(host->received[1] - host->received[0], 1024, 50);
    host_close(host);
}
END_TEST

START_TEST(an_idle_tenant_saves_up_no_credit)
{
    static const size_t only_machine = 0;
    struct task task = {1, 1, .allowed = _i ? &only_machine : NULL, .allowed_count = 1};
    struct host *host = host_open((struct setup){.model = PP_MODEL_RESTRICTED}, NULL, 1, 400);
    for (int i = 0; i < 300; i++)
        host_submit(host, task);
    host_run_until(host, 100);
    task.tenant = 1;
    for (int i = 0; i < 100; i++)
        host_submit(host, task);
    host_run_until(host, 200);
    expect_near(host->received[1], 50, 2);
    host_close(host);
}
END_TEST

/* Tenant 1 runs one job while its share is tiny. Its others wait from the start, or come later. */
START_TEST(a_raised_share_counts_at_once)
{
    bool waits_throughout = _i;
    struct host *host = host_open((struct setup){0}, NULL, 1, 400);
    expect_ok(pp_tenant_set_share(host->rig.scheduler, 1, 1e-3));
    expect_equal(host_submit(host, (struct task){1, 1, .tenant = 1})->state, RUNNING);
    for (int i = 0; i < 299; i++)
        host_submit(host, (struct task){1, 1, .tenant = waits_throughout && i >= 200});
    host_run_until(host, 10);
    expect_ok(pp_tenant_set_share(host->rig.scheduler, 1, 1));
    for (int i = 0; i < 100; i++)
        host_submit(host, (struct task){1, 1, .tenant = 1});
    host_run_until(host, 110);
    expect_near(host->received[1], 50, 3);
    host_close(host);
}
END_TEST

/* Tenant 0's jobs fit only machine 0, by their width or their list, and tenant 1's fit all five. */
static const struct uneven_case {
    double speed_of_others;
    bool by_list;
    /* The tenant that comes late has jobs like those of this one. */
    size_t newcomer_is_like;
} uneven_cases[] = {
    {1, false, 0}, {1, false, 1}, {2, false, 0}, {2, false, 1},
    {1, true, 0},  {1, true, 1},  {2, true, 0},  {2, true, 1},
};

static void run_uneven(struct host *host, const struct uneven_case *uneven, size_t tenants,
                       double until)
{
    static const size_t first_machine = 0;
    while (host->now < until) {
        for (size_t i = 0; i < tenants; i++) {
            bool is_limited = (i < 2 ? i : uneven->newcomer_is_like) == 0;
            while (host->waiting[i] < BACKLOG) {
                struct task task = honest(draw_between(&host->dice, 0.5, 1.5));
                task.tenant = i;
                task.width = is_limited && !uneven->by_list ? 4 : 1;
                task.allowed = is_limited && uneven->by_list ? &first_machine : NULL;
                task.allowed_count = 1;
                host_submit(host, task);
            }
        }
        host_step(host);
    }
}

START_TEST(a_newcomer_starts_level_with_its_like_where_some_jobs_fit_few_machines)
{
    const struct uneven_case *uneven = &uneven_cases[_i];
    double speed = uneven->speed_of_others;
    struct host *host =
        host_open((struct setup){.model = PP_MODEL_RESTRICTED},
                  (const double[]){1, speed, speed, speed, speed}, 5, (size_t)2 * JOBS);
    for (size_t i = 0; i < host->node_count; i++)
        host_set_slots(host, i, i == 0 ? 4 : 2);
    run_uneven(host, uneven, 2, 200);
    double before = host->received[uneven->newcomer_is_like];
    run_uneven(host, uneven, 3, 600);
    expect_near(host->received[2] / (host->received[uneven->newcomer_is_like] - before), 1, 0.2);
    host_close(host);
}
END_TEST

void add_shares_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        a_newcomer_starts_level_with_its_like_where_some_jobs_fit_few_machines, 0,
                        LENGTH_OF(uneven_cases));
    tcase_add_loop_test(tests, a_raised_share_counts_at_once, 0, 2);
    tcase_add_test(tests, one_wild_size_does_not_shut_its_tenant_out);
    tcase_add_loop_test(tests, an_idle_tenant_saves_up_no_credit, 0, 2);
    tcase_add_loop_test(tests, backlogged_tenants_get_their_shares, 0, LENGTH_OF(fleets) * CLAIMS);
}
