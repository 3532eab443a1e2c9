/* SPDX-License-Identifier: MIT */
/* The scheme "guarded" when a few jobs are far longer than the rest, or say that they are. */
#include "bench/quality/workloads.h"
#include "tests/support/runner.h"

#include <math.h>
#include <stdlib.h>

static const struct setup guarded = {.scheme = "guarded"};

START_TEST(long_jobs_do_not_stall_a_stream_of_short_ones)
{
    ck_assert_double_le(measure_long_jobs("guarded", 1, 2, 20).worst, 2);
    ck_assert_double_le(measure_long_jobs("guarded", 1, 0, 20).worst, 2);
    ck_assert_double_le(measure_long_jobs("guarded", 5, 2, 20).worst, 2);
    ck_assert_double_le(measure_long_jobs("guarded", 5, 0, 20).worst, 3);
}
END_TEST

START_TEST(a_wild_request_moves_no_other_job_to_a_slow_machine)
{
    for (size_t wild = 0; wild < 4; wild++) {
        struct rig rig = rig_open(guarded, (const double[]){1, 8, 8}, 3);

        for (size_t j = 0; j < 6; j++)
            ck_assert_uint_ne(place(&rig, j == wild ? 1e9 : 8), 0);
        rig_close(&rig);
    }
}
END_TEST

START_TEST(a_first_job_is_believed_until_a_far_smaller_one_comes)
{
    struct rig rig = rig_open(guarded, (const double[]){1, 4, 8, 8}, 4);

    ck_assert_uint_eq(place(&rig, 8000), 2);
    ck_assert_uint_eq(place(&rig, 100), 1);
    /* Speed 4 is no longer idle, so speed 1 is open. */
    ck_assert_uint_eq(place(&rig, 8), 0);
    ck_assert_uint_eq(place(&rig, 8), 3);
    rig_close(&rig);
}
END_TEST

/* Two jobs set the soft target to 1, and the next end at `end`. The slow machine shows it. */
static void check_soft_target(double end, size_t jobs, double target)
{
    for (int is_over = 0; is_over <= 1; is_over++) {
        struct rig rig = rig_open(guarded, (const double[]){1, 64, 64, 64, 64, 64}, 6);

        for (size_t j = 0; j < 2 + jobs; j++)
            place(&rig, j < 2 ? 64 : 64 * end);
        ck_assert_int_eq(place(&rig, target * (is_over ? 1.01 : 0.99)) != 0, is_over);
        rig_close(&rig);
    }
}

START_TEST(the_soft_target_follows_a_near_end_and_doubles_towards_a_second_far_one)
{
    check_soft_target(4, 1, 4);
    check_soft_target(4.1, 1, 1);
    check_soft_target(1000, 2, 2);
    check_soft_target(1000, 3, 4);
}
END_TEST

/* Gives the end of greedy's bad instance, which is 1 at best, after jobs that are withdrawn. */
static double trap_after(size_t count, double size, pp_status (*withdraw)(pp_scheduler *, uint64_t))
{
    struct instance trap = greedy_trap(6, 1e-6);
    struct rig rig = rig_open(guarded, trap.speeds, trap.machines);
    uint64_t *tickets = allocate_zeroed(count, sizeof *tickets);

    place(&rig, trap.sizes[0]);
    for (size_t j = 0; j < count; j++)
        tickets[j] = place_with_ticket(&rig, size);
    for (size_t j = 0; j < count; j++)
        expect_ok(withdraw(rig.scheduler, tickets[j]));
    for (size_t j = 1; j < trap.jobs; j++)
        place(&rig, trap.sizes[j]);
    double makespan = time_of(&rig, PP_TIME_MAKESPAN);

    free(tickets);
    rig_close(&rig);
    instance_free(&trap);
    return makespan;
}

START_TEST(work_that_is_never_done_does_not_keep_the_guard_away)
{
    ck_assert_double_le(trap_after(1, 1e9, pp_ticket_cancel), 3.5);
    ck_assert_double_le(trap_after(1, 1e9, pp_ticket_finish), 3.5);
    ck_assert_double_le(trap_after(1, 3, pp_ticket_cancel), 3.5);
    ck_assert_double_le(trap_after(3, 1e200, pp_ticket_cancel), 3.5);
    ck_assert_double_le(trap_after(2000, 0.5, pp_ticket_cancel), 3.5);
}
END_TEST

START_TEST(a_cancelled_giant_leaves_no_trace)
{
    struct rig rig = rig_open(guarded, (const double[]){1, 8}, 2);

    ck_assert_uint_eq(place(&rig, 8), 1);
    uint64_t giant = place_with_ticket(&rig, 1e9);
    ck_assert_double_eq(load_of(&rig, 1), 1 + 1e9 / 8);
    expect_ok(pp_ticket_cancel(rig.scheduler, giant));
    ck_assert_uint_eq(place(&rig, 8), 1);
    ck_assert_uint_eq(place(&rig, 1.5), 0);
    ck_assert_double_eq(time_of(&rig, PP_TIME_MAKESPAN), 2);
    rig_close(&rig);
}
END_TEST

/* One machine of speed 1, and 99 of speed 2. */
static struct rig rig_with_one_slow_machine(void)
{
    double speeds[100] = {1};

    for (size_t i = 1; i < LENGTH_OF(speeds); i++)
        speeds[i] = 2;
    return rig_open(guarded, speeds, LENGTH_OF(speeds));
}

static size_t unit_jobs_on_the_slow_machine(struct rig *rig, size_t jobs)
{
    size_t count = 0;

    for (size_t j = 0; j < jobs; j++)
        count += place(rig, 1) == 0;
    return count;
}

START_TEST(the_slowest_machine_closes_at_its_limit)
{
    struct rig rig = rig_with_one_slow_machine();

    /* The soft target is 1000, but 1.5 times the mean wait of about 4000 / 199 is 30. */
    place(&rig, 2000);
    place(&rig, 2000);
    ck_assert_uint_eq(unit_jobs_on_the_slow_machine(&rig, 100), 31);
    rig_close(&rig);
}
END_TEST

START_TEST(work_that_is_never_done_leaves_the_mean_wait)
{
    struct rig rig = rig_with_one_slow_machine();

    place(&rig, 200);
    place(&rig, 200);
    expect_ok(pp_ticket_finish(rig.scheduler, place_with_ticket(&rig, 200)));
    ck_assert_uint_eq(unit_jobs_on_the_slow_machine(&rig, 50), 4);
    rig_close(&rig);
}
END_TEST

/* Machines of speed 4 with the given waits join one of speed 1. */
static bool is_slow_machine_open(double wait, size_t fast, double fast_wait, double last_wait)
{
    struct rig rig = rig_open(guarded, (const double[]){1}, 1);
    double price = 0;

    place(&rig, wait);
    for (size_t i = 1; i <= fast; i++)
        expect_ok(pp_machine_add(rig.scheduler, 4, i < fast ? fast_wait : last_wait, NULL));
    expect_ok(pp_post_prices(rig.scheduler, rig.posting));
    expect_ok(pp_posting_read_machine(rig.posting, 0, NULL, &price));
    rig_close(&rig);
    return price < INFINITY;
}

START_TEST(the_mean_wait_counts_inherited_work)
{
    ck_assert(is_slow_machine_open(10, 3, 9, 1000));
    ck_assert(is_slow_machine_open(14, 3, 9, 9));
    ck_assert(!is_slow_machine_open(14.2, 3, 9, 9));
    ck_assert(is_slow_machine_open(13, 2000, 9, 9));
    ck_assert(!is_slow_machine_open(14, 2000, 9, 9));
    /* One long job makes the plain mean 19. */
    ck_assert(!is_slow_machine_open(20, 99, 9, 1000));
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, long_jobs_do_not_stall_a_stream_of_short_ones);
    tcase_add_test(tests, a_wild_request_moves_no_other_job_to_a_slow_machine);
    tcase_add_test(tests, a_first_job_is_believed_until_a_far_smaller_one_comes);
    tcase_add_test(tests, the_soft_target_follows_a_near_end_and_doubles_towards_a_second_far_one);
    tcase_add_test(tests, work_that_is_never_done_does_not_keep_the_guard_away);
    tcase_add_test(tests, a_cancelled_giant_leaves_no_trace);
    tcase_add_test(tests, the_slowest_machine_closes_at_its_limit);
    tcase_add_test(tests, work_that_is_never_done_leaves_the_mean_wait);
    tcase_add_test(tests, the_mean_wait_counts_inherited_work);
    return run_tests("outliers", tests);
}
