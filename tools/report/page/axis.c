/* SPDX-License-Identifier: MIT */
/* Chooses round ticks and labels them. */
#include "report/page/axis.h"

#include "common/message.h"
#include "report/duration.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct figure short_figure(double value)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T"};
    struct figure label;
    size_t prefix = 0;

    while (value >= 999.95 && value < 1e15 && prefix + 1 < COUNT_OF(prefixes)) {
        value /= 1000;
        prefix++;
    }
    snprintf(label.text, sizeof label.text, "%.4g%s", value, prefixes[prefix]);
    return label;
}

static void add_tick(struct axis *axis, double value, struct time_unit unit)
{
    struct tick *tick = &axis->ticks[axis->count++];

    tick->value = value;
    snprintf(tick->label.text, sizeof tick->label.text, "%.20s%s%s",
             short_figure(value / unit.length).text, value > 0 && *unit.name ? " " : "",
             value > 0 ? unit.name : "");
}

struct axis linear_axis(double value, int max_steps, const char *unit)
{
    static const double round_steps[] = {1, 2, 2.5, 5, 10};
    double reach = value > 0 ? fmin(fmax(value, 1e-290), 1e305) : 1;
    struct time_unit shown = unit_to_suit(reach / 2, unit);
    double power = shown.length * pow(10, floor(log10(reach / shown.length / max_steps)));
    struct axis axis = {0};
    size_t choice = 0;

    while (choice + 1 < COUNT_OF(round_steps) && round_steps[choice] * power * max_steps < reach)
        choice++;
    do {
        axis.high = (double)axis.count * round_steps[choice] * power;
        add_tick(&axis, axis.high, shown);
    } while (axis.high < reach && axis.count < MAX_TICKS);
    return axis;
}

struct axis time_log_axis(double low, double high, int max_ticks, const char *unit)
{
    struct axis axis = {.logarithmic = true, .low = low, .high = high};
    double last_share = -1, time = round_time_above(low * 0.999, unit);

    while (time <= high * 1.001 && axis.count < MAX_TICKS) {
        if (axis_share(&axis, time) - last_share >= 1.0 / max_ticks) {
            last_share = axis_share(&axis, time);
            add_tick(&axis, time, unit_to_suit(time, unit));
        }
        time = round_time_above(time, unit);
    }
    return axis;
}

struct axis ratio_axis(double low, double high)
{
    int first = (int)floor(log2(fmax(fmin(low, 0.5), 1.0 / 64))),
        last = (int)ceil(log2(fmin(fmax(high, 2), 64)));
    struct axis axis = {.logarithmic = true, .low = exp2(first), .high = exp2(last)};

    for (int power = first; power <= last; power++) {
        struct tick *tick = &axis.ticks[axis.count];

        if (last - first > 8 && power % 2 != 0)
            continue;
        tick->value = exp2(power);
        snprintf(tick->label.text, sizeof tick->label.text, "%s%d", power < 0 ? "1/" : "",
                 1 << abs(power));
        axis.count++;
    }
    return axis;
}

double axis_share(const struct axis *axis, double value)
{
    if (!(value > axis->low))
        return 0;
    if (axis->logarithmic)
        return fmin((log(value) - log(axis->low)) / (log(axis->high) - log(axis->low)), 1);
    return fmin(value / axis->high, 1);
}
