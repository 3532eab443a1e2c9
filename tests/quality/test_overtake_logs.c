/* SPDX-License-Identifier: MIT */
/* overtake and moves against greedy on the public logs. */
#include "bench/quality/awkward.h"
#include "bench/quality/workloads.h"
#include "tests/support/runner.h"

#include <stdio.h>

static const struct {
    struct instance (*read)(size_t index, bool by_estimates);
    size_t logs;
    bool by_estimates;
    /* The greatest mean flow that is allowed, as a share of greedy's. */
    double on_mixed;
    double on_equal;
} sets[] = {
    {read_stream, LOGS, false, 0.65, 0.45},
    {read_stream, LOGS_WITH_REQUESTS, true, 0.72, 0.59},
    {read_service, SERVICES, false, 0.80, 0.75},
    {read_service, SERVICES, true, 0.83, 0.89},
};

static void check_set(size_t set, const char *const *fleets, size_t fleet_count, double max_mean)
{
    struct ratios mean = {0};
    struct ratios p99 = {0};
    struct ratios longest = {0};
    for (size_t log = 0; log < sets[set].logs; log++) {
        struct instance stream = sets[set].read(log, sets[set].by_estimates);
        ck_assert_uint_ge(stream.jobs, 3000);
        for (size_t fleet = 0; fleet < fleet_count; fleet++) {
            replace_fleet(&stream, fleets[fleet]);
            for (int tenths = 3; tenths <= 9; tenths += 3) {
                instance_set_load(&stream, tenths / 10.0);
                struct flows shares = held_flow_shares("overtake", &stream);
                ratios_add(&mean, shares.mean);
                ratios_add(&p99, shares.p99);
                ratios_add(&longest, shares.longest);
            }
        }
        instance_free(&stream);
    }
    printf("set %zu on %s: mean %.3f (worst %.2f), 99th %.3f, longest %.3f (worst %.2f)\n", set,
           fleets[0], ratios_mean(&mean), mean.worst, ratios_mean(&p99), ratios_mean(&longest),
           longest.worst);
    ck_assert_double_le(ratios_mean(&mean), max_mean);
    ck_assert_double_le(mean.worst, 1.05);
    ck_assert_double_le(ratios_mean(&p99), 1.2);
    ck_assert_double_le(ratios_mean(&longest), 1.4);
    ck_assert_double_le(longest.worst, 4);
}

START_TEST(jobs_end_sooner_on_mixed_fleets)
{
    check_set((size_t)_i, league_fleets, LEAGUE_FLEETS, sets[_i].on_mixed);
}
END_TEST

START_TEST(jobs_end_sooner_on_equal_machines)
{
    check_set((size_t)_i, (const char *const[]){"4", "16", "128"}, 3, sets[_i].on_equal);
}
END_TEST

static void add_batch(void *context, const struct instance *instance, double optimum)
{
    struct ratios *makespans = context;
    struct instance batch = *instance;
    uint64_t seed = makespans->count;
    (void)optimum;
    batch.declared = allocate_zeroed(batch.jobs, sizeof(double));
    for (size_t j = 0; j < batch.jobs; j++)
        batch.declared[j] = batch.sizes[j] * draw_lognormal(&seed, 0.5);
    struct scenario with_moves = {.scheme = "greedy", .discipline = HELD_BY_HOST};
    ratios_add(makespans,
               play_scenario(with_moves, &batch).makespan / play("greedy", &batch).makespan);
    free(batch.declared);
}

START_TEST(moves_shorten_a_batch_with_wrong_sizes)
{
    struct ratios makespans = {0};
    ck_assert_uint_eq(visit_league(add_batch, &makespans), 195);
    printf("the league with moves: %.3f\n", ratios_mean(&makespans));
    ck_assert_double_le(ratios_mean(&makespans), 0.92);
}
END_TEST

int main(void)
{
    if (!data_is_present())
        return EXIT_SKIPPED;
    setvbuf(stdout, NULL, _IOLBF, 0);
    TCase *tests = tcase_create("all");
    add_for_each(tests, jobs_end_sooner_on_mixed_fleets, sets);
    add_for_each(tests, jobs_end_sooner_on_equal_machines, sets);
    tcase_add_test(tests, moves_shorten_a_batch_with_wrong_sizes);
    return run_tests("overtake on logs", tests);
}
