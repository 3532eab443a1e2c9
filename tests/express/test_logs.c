/* SPDX-License-Identifier: MIT */
/* express against greedy on the public job logs, with their real arrival times. */
#include "bench/quality/data.h"
#include "tests/support/runner.h"

static const char *const mixed[] = {"office.csv", "azure-coremark.csv",
                                    "metacentrum-2013-cores.csv", "grid5000-2011.csv", NULL};
static const char *const equal[] = {"4", "16", "128", NULL};

struct shares {
    struct ratios mean;
    struct ratios p99;
    struct ratios longest;
};

/* Ends are reported only where the declared sizes are not the true ones. */
static void add_loads(struct shares *shares, struct instance *stream)
{
    struct scenario express = {.scheme = "express", .reports_nothing = !stream->declared};
    struct scenario greedy = {.scheme = "greedy", .reports_nothing = !stream->declared};
    for (int tenths = 3; tenths <= 9; tenths += 3) {
        instance_set_load(stream, tenths / 10.0);
        struct flows flows = flow_shares(express, greedy, stream);
        ratios_add(&shares->mean, flows.mean);
        ratios_add(&shares->p99, flows.p99);
        ratios_add(&shares->longest, flows.longest);
    }
}

static struct shares shares_on(const char *const *fleets, bool by_requests)
{
    struct shares shares = {0};
    for (size_t log = 0; log < (by_requests ? LOGS_WITH_REQUESTS : LOGS); log++) {
        struct instance stream = read_stream(log, by_requests);
        ck_assert_uint_ge(stream.jobs, 3000);
        for (const char *const *fleet = fleets; *fleet; fleet++) {
            replace_fleet(&stream, *fleet);
            add_loads(&shares, &stream);
        }
        instance_free(&stream);
    }
    return shares;
}

START_TEST(mixed_fleets_gain_over_a_fifth)
{
    struct shares shares = shares_on(mixed, false);
    ck_assert_uint_eq(shares.mean.count, 48);
    ck_assert_double_le(ratios_mean(&shares.mean), 0.78);
    ck_assert_double_le(shares.mean.worst, 1.05);
    ck_assert_double_le(ratios_mean(&shares.p99), 1.05);
    ck_assert_double_le(ratios_mean(&shares.longest), 1.15);
}
END_TEST

START_TEST(equal_machines_gain_over_a_third)
{
    struct shares shares = shares_on(equal, false);
    ck_assert_uint_eq(shares.mean.count, 36);
    ck_assert_double_le(ratios_mean(&shares.mean), 0.64);
    ck_assert_double_le(shares.mean.worst, 1.05);
    ck_assert_double_le(ratios_mean(&shares.p99), 1.08);
    ck_assert_double_le(ratios_mean(&shares.longest), 1.22);
}
END_TEST

START_TEST(requested_times_keep_most_of_the_gain)
{
    struct shares on_mixed = shares_on(mixed, true);
    struct shares on_equal = shares_on(equal, true);
    ck_assert_double_le(ratios_mean(&on_mixed.mean), 0.87);
    ck_assert_double_le(ratios_mean(&on_equal.mean), 0.78);
}
END_TEST

int main(void)
{
    if (!data_is_present())
        return EXIT_SKIPPED;
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, mixed_fleets_gain_over_a_fifth);
    tcase_add_test(tests, equal_machines_gain_over_a_third);
    tcase_add_test(tests, requested_times_keep_most_of_the_gain);
    return run_tests("express on logs", tests);
}
