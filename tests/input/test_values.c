/* SPDX-License-Identifier: MIT */
/* Numbers, durations and dates. */
#include "input/text/text.h"
#include "support.h"
#include "tests/lib/support/dice.h"

#include <float.h>
#include <math.h>
#include <time.h>

static double decimal(const char *text)
{
    double value;

    return in_decimal(in_slice(text), '.', &value) ? value : NAN;
}

static void expect_same_as_strtod(const char *text)
{
    if (decimal(text) != strtod(text, NULL))
        ck_abort_msg("%.60s gave %a", text, decimal(text));
}

START_TEST(rounds_as_strtod_does)
{
    struct dice dice = dice_of(1, WHOLE);
    char text[64];

    for (int i = 0; i < 100000; i++) {
        int range = i % 2 ? 160 : 2090;
        double value = ldexp(draw_fraction(&dice) + draw_fraction(&dice) * 0x1p-48,
                             (int)draw_below(&dice, (size_t)range) - range / 2 - 25);
        snprintf(text, sizeof text, "%.*g", 1 + (int)draw_below(&dice, 24), value);
        expect_same_as_strtod(text);
        snprintf(text, sizeof text, "%.17g", value);
        if (decimal(text) != value)
            ck_abort_msg("%s does not come back", text);
    }
}
END_TEST

START_TEST(lets_a_distant_digit_break_a_tie)
{
    char text[2048];

    snprintf(text, sizeof text, "9007199254740993.%01500d", 0);
    ck_assert_double_eq(decimal(text), 0x1p53);
    snprintf(text, sizeof text, "9007199254740993.%01500d", 1);
    ck_assert_double_eq(decimal(text), 0x1p53 + 2);
    snprintf(text, sizeof text, "0.%01500de1500", 7);
    ck_assert_double_eq(decimal(text), 7);
}
END_TEST

START_TEST(reads_the_ends_of_the_range)
{
    ck_assert_double_eq(decimal("1.7976931348623157e308"), DBL_MAX);
    ck_assert_double_eq(decimal("4.9406564584124654e-324"), 0x1p-1074);
    ck_assert_double_eq(decimal("1e-99999999999999999999"), 0);
    ck_assert_double_infinite(decimal("1e99999999999999999999"));
    ck_assert(!signbit(decimal("-0")));
}
END_TEST

static const char *const not_values[] = {
    "",    ".",         "-",       "e5",         "1e",       "1e+",     "1..2",
    "--1", "1 2",       "0x1",     "1,2,3",      "12:60",    "1-02:03", "1:2:3:4",
    "1:",  "1:02:03e5", "0,123.5", "1234,567.8", "1,234.5e3"};

START_TEST(refuses_what_is_not_a_value)
{
    ck_assert_msg(!in_has_form(not_values[_i], ANY_PLAIN), "took '%s'", not_values[_i]);
}
END_TEST

START_TEST(rounds_a_duration_once)
{
    char clock[32];
    char plain[32];
    struct meanings seconds;

    for (int thousandths = 0; thousandths < 1000; thousandths++) {
        snprintf(clock, sizeof clock, "00:01.%03d", thousandths);
        snprintf(plain, sizeof plain, "1.%03d", thousandths);
        ck_assert_int_eq(in_value(clock, SECOND, &seconds), FORM_CLOCK);
        ck_assert_double_eq(seconds.first, strtod(plain, NULL));
    }
}
END_TEST

static const struct {
    const char *text;
    double seconds; /* NAN if it is refused */
} spelled[] = {
    {"90s", 90},
    {"5 min", 300},
    {"3 days", 259200},
    {"1h30m", 5400},
    {"0m1.5s", 1.5},
    {"2,5 Hours", 9000},
    {"1 hour, 2 minutes and 3 seconds", 3723},
    {"250µs", 0.00025},
    {"1w 1d", 691200},
    {"PT1M30S", 90},
    {"P1DT2H", 93600},
    {"P2W", 1209600},
    {"P0DT0H1M0.5S", 60.5},
    {"P1M", NAN},
    {"PT", NAN},
    {"100M", NAN},
    {"1h30", NAN},
    {"5s 1m", NAN},
    {"-5s", NAN},
    {"5 apples", NAN},
    {"s", NAN},
    {"", NAN},
};

START_TEST(reads_times_with_their_units)
{
    struct meanings time;

    ck_assert_int_eq(in_value(spelled[_i].text, SECOND, &time) == FORM_SPELLED,
                     !isnan(spelled[_i].seconds));
    if (!isnan(spelled[_i].seconds))
        ck_assert_double_eq(fmin(time.first, time.second), spelled[_i].seconds);
}
END_TEST

static const char *const one_moment[] = {
    "2024-01-31T15:04:00",
    "2024-01-31 15:04",
    "2024/1/31 3:04 PM",
    "2024-01-31T15:04:00.000Z",
    "2024-01-31 16:34+01:30",
    "2024-01-31 10:04:00 -0500",
    "2024-02-01 00:04 UTC+9",
    "31.01.2024 15:04",
    "31/01/2024, 15:04:00",
    "1/31/24 3:04:00 pm",
    "31-Jan-24 15:04",
    "January 31, 2024 15:04 GMT",
    "Wed Jan 31 15:04:00 2024",
    "Wed Jan 31 15:04:00 UTC 2024",
    "Wed, 31 Jan 2024 16:04:00 +0100",
    "20240131T150400Z",
};

START_TEST(reads_each_form_of_date)
{
    struct meanings date;

    ck_assert_msg(in_date(one_moment[_i], &date), "refused '%s'", one_moment[_i]);
    ck_assert_double_eq(fmin(date.first, date.second), 1706713440);
    ck_assert_double_eq(fmax(date.first, date.second), 1706713440);
}
END_TEST

static const char *const not_dates[] = {"2024-13-01",       "2100-02-29",
                                        "2024-01-31 24:00", "2024-01-31 13:00 PM",
                                        "13/13/2024",       "2024-01-31 10:00 EST",
                                        "2024-01-31 10",    "1/2/202",
                                        "2024-01",          "Fri Feb 30 15:04:00 2024"};

START_TEST(refuses_what_is_not_a_date)
{
    struct meanings date;

    ck_assert_msg(!in_date(not_dates[_i], &date), "took '%s'", not_dates[_i]);
}
END_TEST

START_TEST(counts_days_as_gmtime_does)
{
    for (time_t moment = -2000000000; moment < 2000000000; moment += 86399) {
        struct meanings date;
        struct tm parts;
        char text[32];

        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&moment, &parts));
        if (!in_date(text, &date) || date.first != (double)moment)
            ck_abort_msg("misread %s", text);
    }
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("values");

    tcase_add_test(tests, rounds_as_strtod_does);
    tcase_add_test(tests, lets_a_distant_digit_break_a_tie);
    tcase_add_test(tests, reads_the_ends_of_the_range);
    ADD_LOOP(tests, refuses_what_is_not_a_value, not_values);
    tcase_add_test(tests, rounds_a_duration_once);
    ADD_LOOP(tests, reads_times_with_their_units, spelled);
    ADD_LOOP(tests, reads_each_form_of_date, one_moment);
    ADD_LOOP(tests, refuses_what_is_not_a_date, not_dates);
    tcase_add_test(tests, counts_days_as_gmtime_does);
    return run_tests("values", tests);
}
