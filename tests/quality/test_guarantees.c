/* SPDX-License-Identifier: MIT */
/* The claims of doc/proofs.md, against optima that are searched for or planted. */
#include "bench/quality/planted.h"
#include "bench/quality/workloads.h"
#include "tests/lib/optimum.h"
#include "tests/support/runner.h"

#include <math.h>
#include <stdlib.h>

/* Covers the rounding of sums. */
#define ROUNDING (1 + 1e-9)
/* The factors of doc/proofs.md, dynamic-related's with the default epsilon. */
#define GUARDED_FACTOR 11.5
#define DYNAMIC_FACTOR 11.04
#define EXPRESS_FACTOR 16

enum {
    SMALL_CASES = 1500
};

static double brute_force_optimum(const struct instance *instance)
{
    size_t machines = instance->machines;
    double *times = allocate_zeroed(instance->jobs * machines, sizeof *times);

    if (machines == 0)
        abort();
    for (size_t k = 0; k < instance->jobs * machines; k++)
        times[k] = instance_time(instance, k / machines, k % machines);
    double optimum = least_makespan(
        &(struct assignment_problem){instance->jobs, machines, times, instance->arrivals});

    free(times);
    return optimum;
}

/* Half are in whole numbers, which tie. */
static struct instance draw_small(pp_model model, uint64_t *seed)
{
    size_t machines = 1 + draw_index(seed, 4);
    struct instance instance = instance_new(model, machines, 1 + draw_index(seed, 9));
    size_t sizes = instance.jobs * (model == PP_MODEL_UNRELATED ? machines : 1);
    double sigma = 3 * draw_uniform(seed);
    double (*shape)(double) = draw_index(seed, 2) ? ceil : fabs;

    for (size_t i = 0; model == PP_MODEL_RELATED && i < machines; i++)
        instance.speeds[i] = shape(draw_lognormal(seed, 1));
    for (size_t j = 0; j < sizes; j++)
        instance.sizes[j] = shape(draw_lognormal(seed, sigma));
    return instance;
}

static pp_tie_rule draw_ties(uint64_t *seed)
{
    return (pp_tie_rule)draw_index(seed, PP_TIE_ROTATE + 1);
}

static void check_within(const char *scheme, const struct instance *instance, pp_tie_rule ties,
                         double optimum, double factor)
{
    struct outcome outcome = play_scenario(
        (struct scenario){.scheme = scheme, .ties = ties, .reports_nothing = true}, instance);

    ck_assert_double_le(optimum, outcome.makespan * ROUNDING);
    ck_assert_double_le(outcome.makespan, factor * optimum * ROUNDING);
    ck_assert_double_le(outcome.max_estimate, 2 * optimum * ROUNDING);
    ck_assert_double_le(outcome.lower_bound, optimum * ROUNDING);
}

START_TEST(related_schemes_keep_their_factors)
{
    uint64_t seed = 1;

    for (size_t i = 0; i < SMALL_CASES; i++) {
        struct instance instance = draw_small(PP_MODEL_RELATED, &seed);
        double optimum = brute_force_optimum(&instance);

        check_within("guarded", &instance, draw_ties(&seed), optimum, GUARDED_FACTOR);
        check_within("express", &instance, draw_ties(&seed), optimum, EXPRESS_FACTOR);
        check_within("dynamic-related", &instance, draw_ties(&seed), optimum, DYNAMIC_FACTOR);
        instance_free(&instance);
    }
}
END_TEST

START_TEST(related_schemes_keep_their_factors_with_arrivals)
{
    uint64_t seed = 2;

    for (size_t i = 0; i < SMALL_CASES; i++) {
        struct instance instance = draw_small(PP_MODEL_RELATED, &seed);
        double gap = draw_lognormal(&seed, 2);

        for (size_t j = 1; j < instance.jobs; j++)
            instance.arrivals[j] = instance.arrivals[j - 1] + gap * (double)draw_index(&seed, 3);
        double optimum = brute_force_optimum(&instance);

        check_within("guarded", &instance, draw_ties(&seed), optimum, GUARDED_FACTOR);
        check_within("express", &instance, draw_ties(&seed), optimum, EXPRESS_FACTOR);
        check_within("dynamic-related", &instance, draw_ties(&seed), optimum, DYNAMIC_FACTOR + 1);
        instance_free(&instance);
    }
}
END_TEST

START_TEST(congestion_is_within_the_number_of_machines)
{
    uint64_t seed = 3;

    for (size_t i = 0; i < SMALL_CASES; i++) {
        struct instance instance = draw_small(PP_MODEL_UNRELATED, &seed);

        check_within("congestion", &instance, draw_ties(&seed), brute_force_optimum(&instance),
                     (double)instance.machines);
        instance_free(&instance);
    }
}
END_TEST

/* Total size over total speed is 6/14, and the largest size over the top speed is 1/2. */
START_TEST(the_lower_bound_sees_that_large_jobs_share_the_fast_machine)
{
    struct instance instance = instance_new(PP_MODEL_RELATED, 11, 3);

    instance.speeds[0] = 4;
    for (size_t j = 0; j < instance.jobs; j++)
        instance.sizes[j] = 2;
    ck_assert_double_eq(brute_force_optimum(&instance), 1.5);
    ck_assert_double_eq(play("guarded", &instance).lower_bound, 1.5);
    instance_free(&instance);
}
END_TEST

/* Without the guard the makespan grows with the levels, and passes 3 at the first. */
START_TEST(the_guard_holds_greedys_bad_instance_to_3)
{
    for (int levels = 3; levels <= 9; levels++) {
        struct instance trap = greedy_trap(levels, 1e-6);
        struct outcome guarded = play("guarded", &trap);

        ck_assert_double_eq_tol(play("greedy", &trap).makespan, levels + 1, 1e-3);
        ck_assert_double_le(guarded.makespan, 3 * ROUNDING);
        ck_assert_uint_gt(guarded.max_phase, 0);
        instance_free(&trap);
    }
}
END_TEST

START_TEST(the_guard_holds_however_ties_are_broken)
{
    for (int levels = 3; levels <= 7; levels++) {
        struct instance trap = greedy_trap(levels, 0);

        for (pp_tie_rule ties = PP_TIE_DEFAULT; ties <= PP_TIE_ROTATE; ties++)
            check_within("guarded", &trap, ties, 1, 3.25);
        instance_free(&trap);
    }
}
END_TEST

START_TEST(powers_of_two_change_no_choice)
{
    struct instance trap = greedy_trap(5, 1e-6);
    struct outcome plain = play("guarded", &trap);

    for (size_t i = 0; i < trap.jobs; i++) {
        trap.sizes[i] = ldexp(trap.sizes[i], 200);
        trap.speeds[i] = ldexp(trap.speeds[i], -100);
    }
    struct outcome scaled = play("guarded", &trap);

    ck_assert_double_eq(scaled.makespan, ldexp(plain.makespan, 300));
    ck_assert_double_eq(scaled.flows.mean, ldexp(plain.flows.mean, 300));
    instance_free(&trap);
}
END_TEST

/* With larger late jobs, the first headroom is too small. */
START_TEST(a_miss_under_the_guard_doubles_the_headroom)
{
    struct instance trap = greedy_trap(7, 1e-6);
    double first_estimate = play("guarded", &trap).max_estimate;

    for (size_t j = 0; j < trap.jobs; j++)
        trap.sizes[j] *= trap.speeds[j] > 2 * trap.speeds[0] ? 1.125 : 1;
    struct outcome outcome = play("guarded", &trap);

    ck_assert_uint_eq(outcome.max_phase, 2);
    ck_assert_double_eq(outcome.max_estimate, 2 * first_estimate);
    instance_free(&trap);
}
END_TEST

/* Checks every plan that the climb visits, and leads it towards many phases. */
static double checked_score(const char *scheme, const struct instance *instance)
{
    struct outcome outcome = play(scheme, instance);

    ck_assert_double_le(outcome.makespan, GUARDED_FACTOR);
    ck_assert_double_le(outcome.max_estimate, 2 * ROUNDING);
    ck_assert_double_le(outcome.lower_bound, ROUNDING);
    return outcome.makespan + (double)outcome.max_phase;
}

START_TEST(a_climb_sets_off_the_guard_but_breaks_no_bound)
{
    const struct climb climb = {"guarded", checked_score, .steps = 1500, .max_jobs = 200};
    uint64_t seed = 4;
    uint64_t phases = 0;

    for (int i = 0; i < 8; i++) {
        struct plan plan;

        plan_climb(&plan, &climb, &seed);
        struct instance instance = plan_build(&plan);

        phases += play("guarded", &instance).max_phase;
        instance_free(&instance);
    }
    ck_assert_uint_gt(phases, 0);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, related_schemes_keep_their_factors);
    tcase_add_test(tests, related_schemes_keep_their_factors_with_arrivals);
    tcase_add_test(tests, congestion_is_within_the_number_of_machines);
    tcase_add_test(tests, the_lower_bound_sees_that_large_jobs_share_the_fast_machine);
    tcase_add_test(tests, the_guard_holds_greedys_bad_instance_to_3);
    tcase_add_test(tests, the_guard_holds_however_ties_are_broken);
    tcase_add_test(tests, powers_of_two_change_no_choice);
    tcase_add_test(tests, a_miss_under_the_guard_doubles_the_headroom);
    tcase_add_test(tests, a_climb_sets_off_the_guard_but_breaks_no_bound);
    return run_tests("guarantees", tests);
}
