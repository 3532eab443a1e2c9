/* SPDX-License-Identifier: MIT */
/* Schedules and lower bounds on the public data. */
#include "bench/quality/workloads.h"
#include "tests/support/runner.h"

static void add_share_of_greedy(void *ratios, const struct instance *instance, double optimum)
{
    (void)optimum;
    ratios_add(ratios, play(NULL, instance).makespan / play("greedy", instance).makespan);
}

START_TEST(the_default_beats_greedy_over_the_league)
{
    struct ratios ratios = {0};

    ck_assert_uint_eq(visit_league(add_share_of_greedy, &ratios), 195);
    ck_assert_double_le(ratios_mean(&ratios), 0.90);
    ck_assert_double_le(ratios.worst, 1.15);
}
END_TEST

START_TEST(wrong_requests_leave_guarded_near_greedy)
{
    struct instance logs[LOGS];

    read_logs(logs);
    struct ratios among_true = measure_wild_request("guarded", logs, TRUE_SIZES, 60);
    struct ratios among_requests = measure_wild_request("guarded", logs, REQUESTED_TIMES, 60);
    struct ratios whole = measure_whole_logs("guarded", logs);

    ck_assert_double_le(ratios_mean(&among_true), 0.95);
    ck_assert_double_le(ratios_mean(&among_requests), 1.05);
    ck_assert_double_le(ratios_mean(&whole), 1.05);
    ck_assert_double_le(whole.worst, 1.4);
    free_logs(logs);
}
END_TEST

START_TEST(the_default_never_loses_to_greedy_on_identical_machines)
{
    struct ratios ratios = {0};

    ck_assert_uint_eq(visit_identical(add_share_of_greedy, &ratios), 91);
    ck_assert_double_le(ratios.worst, 1);
}
END_TEST

static void add_multiple_of_optimum(void *ratios, const struct instance *instance, double optimum)
{
    ratios_add(ratios, play("congestion", instance).makespan / optimum);
}

START_TEST(congestion_is_near_the_unrelated_optima)
{
    struct ratios ratios = {0};

    ck_assert_uint_eq(visit_unrelated(add_multiple_of_optimum, &ratios), 20);
    ck_assert_double_le(ratios_mean(&ratios), 1.34);
}
END_TEST

static void add_bound(void *ratios, const struct instance *instance, double optimum)
{
    ratios_add(ratios, play(NULL, instance).lower_bound / optimum);
}

START_TEST(the_lower_bound_is_close_under_every_optimum)
{
    struct ratios ratios = {0};

    ck_assert_uint_eq(visit_identical(add_bound, &ratios) + visit_unrelated(add_bound, &ratios),
                      111);
    ck_assert_double_le(ratios.worst, 1);
    ck_assert_double_ge(ratios_mean(&ratios), 0.95);
}
END_TEST

int main(void)
{
    if (!data_is_present())
        return EXIT_SKIPPED;
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, the_default_beats_greedy_over_the_league);
    tcase_add_test(tests, wrong_requests_leave_guarded_near_greedy);
    if (optima_are_present()) {
        tcase_add_test(tests, the_default_never_loses_to_greedy_on_identical_machines);
        tcase_add_test(tests, congestion_is_near_the_unrelated_optima);
        tcase_add_test(tests, the_lower_bound_is_close_under_every_optimum);
    }
    return run_tests("published", tests);
}
