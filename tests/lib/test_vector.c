/* SPDX-License-Identifier: MIT */
/* This processor's linear passes against the portable ones, at every length. */
#include "fleet/vector.h"
#include "support/dice.h"
#include "support/expect.h"
#include "tests/support/runner.h"

#include <stdio.h>
#include <stdlib.h>

#define SKIPPED 77

enum {
    LONGEST = 300,
    TRIALS = 12
};

static const struct pp_vector_ops *const portable = &pp_vector_portable;

/* No spare room, so that AddressSanitizer sees a pass that runs over. */
static double *draw_values(struct dice *dice, size_t count, size_t odds_of_infinity)
{
    double *values = calloc(count, sizeof *values);
    expect(values != NULL);
    for (size_t i = 0; i < count; i++) {
        bool is_infinite = odds_of_infinity > 0 && one_in(dice, odds_of_infinity);
        values[i] = is_infinite ? INFINITY : draw_size(dice);
    }
    return values;
}

/* The output starts at any alignment, and what lies before it must stay as it is. */
static void compare_outputs(struct dice *dice, const struct pp_load_view *view)
{
    size_t offset = draw_below(dice, PP_VECTOR_WIDTH);
    size_t length = offset + view->count;
    double *values = draw_values(dice, length, 1);
    double *wanted = draw_values(dice, length, 1);
    pp_vector_best()->loads(view, values + offset);
    portable->loads(view, wanted + offset);
    expect(have_same_bits(values, wanted, length));

    double filler = one_in(dice, 2) ? INFINITY : 0;
    pp_vector_best()->fill(values + offset, filler, view->count);
    portable->fill(wanted + offset, filler, view->count);
    expect(have_same_bits(values, wanted, length));

    double *base_prices = draw_values(dice, view->count, 4);
    double backlog = draw_size(dice);
    pp_vector_best()->rebate(view, 0.5, backlog, base_prices, values + offset);
    portable->rebate(view, 0.5, backlog, base_prices, wanted + offset);
    expect(have_same_bits(values, wanted, length));
    free(base_prices);
    free(values);
    free(wanted);
}

static void compare_cheapest(struct dice *dice, const struct pp_load_view *view)
{
    double *prices = draw_values(dice, view->count, 1 + draw_below(dice, 8));
    double *times = draw_values(dice, view->count, 4);
    double weight = one_in(dice, 2) ? 1 : 0.5;
    if (one_in(dice, 3))
        prices[view->count - 1 - draw_below(dice, view->count) / 8] = -1e6;
    expect_equal(pp_vector_best()->cheapest(view, weight, prices, times),
                 portable->cheapest(view, weight, prices, times));
    free(prices);
    free(times);
}

START_TEST(passes_over_machines_agree)
{
    struct dice dice = dice_of(1, (enum palette)_i);
    for (size_t count = 1; count <= LONGEST; count++) {
        note_case("%zu machines", count);
        for (int trial = 0; trial < TRIALS; trial++) {
            double *ends = draw_values(&dice, count, 0);
            for (size_t i = 0; i < count; i++)
                ends[i] = -ends[i];
            struct pp_load_view view = {ends, trial % 3 ? draw_size(&dice) : 0, count};
            compare_outputs(&dice, &view);
            compare_cheapest(&dice, &view);
            free(ends);
        }
    }
}
END_TEST

static void compare_summaries(const double *times, size_t count)
{
    struct pp_time_summary summary = pp_vector_best()->summarise(times, count);
    struct pp_time_summary wanted = portable->summarise(times, count);
    expect(summary.valid == wanted.valid);
    if (!wanted.valid)
        return;
    expect_equal(summary.finite, wanted.finite);
    /* The job drops the sign of a zero. */
    expect_exactly(summary.shortest, wanted.shortest);
}

START_TEST(summaries_agree_with_an_odd_value_at_any_place)
{
    static const double odd_values[] = {NAN, -1, -DBL_TRUE_MIN, -INFINITY, -0.0, INFINITY, 0};
    struct dice dice = dice_of(2, (enum palette)_i);
    for (size_t count = 1; count <= LONGEST; count++) {
        note_case("%zu times", count);
        double *times = draw_values(&dice, count, 1 + draw_below(&dice, 5));
        compare_summaries(times, count);
        for (size_t i = 0; i < count; i++) {
            double time = times[i];
            times[i] = odd_values[draw_below(&dice, LENGTH_OF(odd_values))];
            compare_summaries(times, count);
            times[i] = time;
        }
        free(times);
    }
}
END_TEST

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Padded as the speed index pads it. */
static struct pp_speed_view draw_speed_view(struct dice *dice, size_t count)
{
    size_t padded = count + PP_VECTOR_WIDTH;
    struct pp_speed_view view = {.count = count};
    view.speeds = draw_values(dice, padded, 0);
    view.ends = draw_values(dice, padded, 0);
    for (size_t i = 0; i < padded; i++) {
        view.speeds[i] = i < count ? draw_speed(dice) : 1;
        view.ends[i] = i < count ? fmin(view.ends[i], PP_MAX_TIME) : INFINITY;
    }
    qsort(view.speeds, count, sizeof *view.speeds, compare_doubles);
    return view;
}

START_TEST(passes_over_speeds_agree)
{
    const struct pp_vector_ops *best = pp_vector_best();
    struct dice dice = dice_of(3, (enum palette)_i);
    for (size_t count = 1; count <= PP_VECTOR_MAX_SPEEDS; count++) {
        note_case("%zu speeds", count);
        struct pp_speed_view view = draw_speed_view(&dice, count);
        for (int trial = 0; trial < 20 * TRIALS; trial++) {
            view.ends[draw_below(&dice, count)] = fmin(draw_size(&dice), PP_MAX_TIME);
            double now = fmin(draw_size(&dice), PP_MAX_TIME) / 4;
            double horizon = fmin(draw_size(&dice), PP_MAX_TIME);
            double size = draw_size(&dice);
            expect_equal(best->earliest(&view, now, size), portable->earliest(&view, now, size));
            expect_equal(best->first_fit(&view, now, horizon, size),
                         portable->first_fit(&view, now, horizon, size));
        }
        free(view.speeds);
        free(view.ends);
    }
}
END_TEST

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, passes_over_machines_agree, WHOLE, EXTREME + 1);
    tcase_add_loop_test(tests, summaries_agree_with_an_odd_value_at_any_place, WHOLE, EXTREME + 1);
    tcase_add_loop_test(tests, passes_over_speeds_agree, WHOLE, EXTREME + 1);
}

int main(void)
{
    if (pp_vector_best() == portable) {
        puts("Skipped: this processor has only the portable passes.");
        return SKIPPED;
    }
    return run_suites(&(struct suite_entry){"vector", add_tests}, 1);
}
