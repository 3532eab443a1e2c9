/* SPDX-License-Identifier: MIT */
/* The scheme "guarded" when time passes, jobs do not run as declared and the fleet changes. */
#include "bench/quality/data.h"
#include "bench/quality/workloads.h"
#include "tests/support/runner.h"

#include <math.h>
#include <stdlib.h>

static const struct setup guarded = {.scheme = "guarded"};

/* Submits the trap's jobs until the guard steps in, and gives their number. */
static size_t set_off_guard(struct rig *rig, const struct instance *trap, uint64_t *tickets)
{
    size_t j = 0;

    for (; j < trap->jobs && count_of(rig, PP_COUNT_PHASE) == 0; j++) {
        if (tickets)
            tickets[j] = place_with_ticket(rig, trap->sizes[j]);
        else
            place(rig, trap->sizes[j]);
    }
    ck_assert_uint_eq(count_of(rig, PP_COUNT_PHASE), 1);
    return j;
}

static const double slow_and_fast[] = {1, 8};

START_TEST(a_job_that_hangs_does_not_send_others_to_slow_machines)
{
    struct rig rig = rig_open(guarded, (const double[]){1, 8, 8}, 3);

    place_with_ticket(&rig, 8);
    expect_ok(pp_scheduler_advance(rig.scheduler, 1e6));
    for (int j = 0; j < 5; j++)
        ck_assert_uint_eq(place(&rig, 8), 2);
    rig_close(&rig);
}
END_TEST

START_TEST(completions_without_a_clock_do_not_raise_the_target)
{
    struct rig rig = rig_open(guarded, slow_and_fast, 2);
    uint64_t tickets[3] = {0};

    for (size_t j = 0; j < 10000; j++) {
        if (j >= 3)
            expect_ok(pp_ticket_finish(rig.scheduler, tickets[j % 3]));
        tickets[j % 3] = place_with_ticket(&rig, 8);
        ck_assert_double_eq(load_of(&rig, 0), 0);
    }
    ck_assert_uint_eq(count_of(&rig, PP_COUNT_PHASE), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(the_guard_lets_go_when_the_backlog_shrinks)
{
    for (int by_clock = 0; by_clock <= 1; by_clock++) {
        struct instance trap = greedy_trap(4, 1e-6);
        struct rig rig = rig_open(guarded, trap.speeds, trap.machines);
        uint64_t *tickets = allocate_zeroed(trap.jobs, sizeof *tickets);
        size_t jobs = set_off_guard(&rig, &trap, by_clock ? NULL : tickets);

        if (by_clock)
            expect_ok(pp_scheduler_advance(rig.scheduler, 1.7));
        while (!by_clock && jobs > 1)
            expect_ok(pp_ticket_cancel(rig.scheduler, tickets[--jobs]));
        /* With the headroom still there, a machine of speed 1/2 would take this job. */
        ck_assert_uint_eq(place(&rig, 0.5), trap.machines - 1);
        ck_assert_double_eq(time_of(&rig, PP_TIME_ESTIMATE), 0);
        free(tickets);
        rig_close(&rig);
        instance_free(&trap);
    }
}
END_TEST

START_TEST(the_bound_counts_from_the_inherited_backlog)
{
    struct instance trap = greedy_trap(6, 1e-6);
    struct rig rig = rig_open(guarded, trap.speeds, 1);

    place(&rig, 1000 * trap.speeds[0]);
    for (size_t i = 1; i < trap.machines; i++)
        expect_ok(pp_machine_add(rig.scheduler, trap.speeds[i], 1000, NULL));
    size_t j = set_off_guard(&rig, &trap, NULL);

    ck_assert_double_gt(time_of(&rig, PP_TIME_MAKESPAN), 1001.7);
    while (j < trap.jobs)
        place(&rig, trap.sizes[j++]);
    ck_assert_double_le(time_of(&rig, PP_TIME_MAKESPAN), 1003);
    rig_close(&rig);
    instance_free(&trap);
}
END_TEST

static void save_and_restore(struct rig *rig)
{
    size_t size = 0;

    expect_ok(pp_scheduler_save(rig->scheduler, NULL, 0, &size));
    void *snapshot = allocate_zeroed(size, 1);

    expect_ok(pp_scheduler_save(rig->scheduler, snapshot, size, &size));
    pp_scheduler_free(rig->scheduler);
    expect_ok(pp_scheduler_restore(&rig->scheduler, snapshot, size, NULL));
    free(snapshot);
}

START_TEST(the_guard_survives_a_snapshot)
{
    struct instance trap = greedy_trap(4, 1e-6);
    struct rig kept = rig_open(guarded, trap.speeds, trap.machines);
    struct rig restored = rig_open(guarded, trap.speeds, trap.machines);

    for (size_t j = 0; j < trap.jobs; j++) {
        ck_assert_uint_eq(place(&kept, trap.sizes[j]), place(&restored, trap.sizes[j]));
        save_and_restore(&restored);
    }
    ck_assert_uint_eq(count_of(&restored, PP_COUNT_PHASE), 1);
    rig_close(&kept);
    rig_close(&restored);
    instance_free(&trap);
}
END_TEST

static size_t cheapest_by_posted_prices(struct rig *rig, const struct instance *fleet, double size)
{
    size_t cheapest = 0;
    double least = INFINITY;

    expect_ok(pp_post_prices(rig->scheduler, rig->posting));
    for (size_t i = 0; i < fleet->machines; i++) {
        double load = 0;
        double price = 0;

        expect_ok(pp_posting_read_machine(rig->posting, i, &load, &price));
        if (load + price + size / fleet->speeds[i] < least) {
            least = load + price + size / fleet->speeds[i];
            cheapest = i;
        }
    }
    return cheapest;
}

START_TEST(the_guard_works_through_its_prices)
{
    struct instance trap = greedy_trap(4, 1e-6);
    struct rig rig = rig_open(guarded, trap.speeds, trap.machines);

    for (size_t j = set_off_guard(&rig, &trap, NULL); j < trap.jobs; j++) {
        size_t cheapest = cheapest_by_posted_prices(&rig, &trap, trap.sizes[j]);

        ck_assert_uint_eq(place(&rig, trap.sizes[j]), cheapest);
    }
    rig_close(&rig);
    instance_free(&trap);
}
END_TEST

/* A job that ends a rounding error past the target must not double the headroom. */
START_TEST(jobs_at_the_end_of_a_bracket_open_no_phase)
{
    uint64_t seed = 1;

    for (int i = 0; i < 200; i++) {
        struct instance trap = greedy_trap(4, 1e-6);
        double scale = 1 + draw_uniform(&seed);

        for (size_t k = 0; k < trap.machines; k++)
            trap.speeds[k] *= scale;
        struct rig rig = rig_open(guarded, trap.speeds, trap.machines);

        set_off_guard(&rig, &trap, NULL);
        double target = time_of(&rig, PP_TIME_MAKESPAN) + 2 * time_of(&rig, PP_TIME_ESTIMATE);
        double *loads = allocate_zeroed(trap.machines, sizeof *loads);
        size_t slow = place(&rig, 0);

        expect_ok(pp_scheduler_get_loads(rig.scheduler, loads, trap.machines));
        place(&rig, (target - loads[slow]) * trap.speeds[slow]);
        ck_assert_uint_eq(count_of(&rig, PP_COUNT_PHASE), 1);
        free(loads);
        rig_close(&rig);
        instance_free(&trap);
    }
}
END_TEST

/* Moves a machine to within 5% of its first speed, which is too little for a restart. */
static void drift(struct rig *rig, const struct instance *fleet, uint64_t *seed)
{
    size_t machine = draw_index(seed, fleet->machines);
    double speed = fleet->speeds[machine] * (0.95 + draw_uniform(seed) / 10);

    expect_ok(pp_machine_set_speed(rig->scheduler, machine, speed));
}

START_TEST(the_guard_holds_while_speeds_drift)
{
    struct instance trap = greedy_trap(6, 1e-6);
    struct rig rig = rig_open(guarded, trap.speeds, trap.machines);
    uint64_t seed = 1;

    for (size_t j = 0; j < trap.jobs; j++) {
        drift(&rig, &trap, &seed);
        place(&rig, trap.sizes[j]);
    }
    ck_assert_uint_gt(count_of(&rig, PP_COUNT_PHASE), 0);
    ck_assert_double_le(time_of(&rig, PP_TIME_MAKESPAN), 4);
    rig_close(&rig);
    instance_free(&trap);
}
END_TEST

static double mean_backlog(bool drifts)
{
    struct instance fleet = read_fleet("8x1,4x2,2x8", 0);
    struct rig rig = rig_open(guarded, fleet.speeds, fleet.machines);
    uint64_t seeds[] = {1, 2};
    const int jobs = 5000;
    double sum = 0;

    for (int j = 0; j < jobs; j++) {
        double now = j / (0.9 * 32);

        expect_ok(pp_scheduler_advance(rig.scheduler, now));
        if (drifts)
            drift(&rig, &fleet, &seeds[0]);
        place(&rig, -log(draw_uniform(&seeds[1])));
        sum += time_of(&rig, PP_TIME_MAKESPAN) - now;
    }
    ck_assert_uint_eq(count_of(&rig, PP_COUNT_PHASE), 0);
    rig_close(&rig);
    instance_free(&fleet);
    return sum / jobs;
}

START_TEST(drifting_speeds_do_not_lengthen_the_queues)
{
    ck_assert_double_le(mean_backlog(true), 1.15 * mean_backlog(false));
}
END_TEST

enum {
    OFFICE = 7,
    LIVE_JOBS = 3000
};

/* Jobs arrive at 80% load and take `overrun` times as long as they declare. */
static uint64_t most_phases_with_overrun(double overrun, uint64_t seed)
{
    static const double speeds[OFFICE] = {1, 1, 1, 1, 2, 2, 8};
    struct rig rig = rig_open(guarded, speeds, OFFICE);
    uint64_t tickets[LIVE_JOBS];
    double ends[LIVE_JOBS];
    double busy_until[OFFICE] = {0};
    uint64_t most = 0;
    double now = 0;

    for (size_t j = 0; j < LIVE_JOBS; j++) {
        double size = 2 * draw_uniform(&seed);

        now -= log(draw_uniform(&seed)) / (0.8 * 16);
        expect_ok(pp_scheduler_advance(rig.scheduler, now));
        for (size_t k = 0; k < j; k++) {
            if (ends[k] <= now) {
                expect_ok(pp_ticket_finish(rig.scheduler, tickets[k]));
                ends[k] = INFINITY;
            }
        }
        size_t machine = 0;
        double declared = size / overrun;

        expect_ok(pp_scheduler_place(rig.scheduler, &declared, 1, &machine, &tickets[j], NULL));
        ends[j] = busy_until[machine] = fmax(busy_until[machine], now) + size / speeds[machine];
        most = count_of(&rig, PP_COUNT_PHASE) > most ? count_of(&rig, PP_COUNT_PHASE) : most;
    }
    rig_close(&rig);
    return most;
}

START_TEST(wrong_estimates_do_not_set_off_the_guard)
{
    const double overruns[] = {0.01, 1, 3, 100, 1e4, 1e8};

    for (size_t i = 0; i < LENGTH_OF(overruns); i++)
        for (uint64_t seed = 1; seed <= 3; seed++)
            ck_assert_uint_eq(most_phases_with_overrun(overruns[i], seed), 0);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, a_job_that_hangs_does_not_send_others_to_slow_machines);
    tcase_add_test(tests, completions_without_a_clock_do_not_raise_the_target);
    tcase_add_test(tests, the_guard_lets_go_when_the_backlog_shrinks);
    tcase_add_test(tests, the_bound_counts_from_the_inherited_backlog);
    tcase_add_test(tests, the_guard_survives_a_snapshot);
    tcase_add_test(tests, the_guard_works_through_its_prices);
    tcase_add_test(tests, jobs_at_the_end_of_a_bracket_open_no_phase);
    tcase_add_test(tests, the_guard_holds_while_speeds_drift);
    tcase_add_test(tests, drifting_speeds_do_not_lengthen_the_queues);
    tcase_add_test(tests, wrong_estimates_do_not_set_off_the_guard);
    return run_tests("live", tests);
}
