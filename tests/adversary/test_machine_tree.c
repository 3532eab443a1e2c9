/* SPDX-License-Identifier: MIT */
/* The tree's searches against a scan of all machines. */
#include "yardstick/machine_tree.h"

#include <math.h>

#include "tests/lib/support/dice.h"
#include "tests/support/runner.h"

enum {
    MAX_MACHINES = 70,
    STEPS = 300
};

struct fleet {
    size_t machines;
    double speeds[MAX_MACHINES];
    double loads[MAX_MACHINES];
    struct machine_tree *tree;
};

static double end_time(const void *size, double load, double speed)
{
    return load + *(const double *)size / speed;
}

static double halve(double load)
{
    return load / 2;
}

static void check_slowest_fit(const struct fleet *fleet, double size, double deadline)
{
    size_t expected = NO_MACHINE;

    for (size_t i = 0; i < fleet->machines; i++)
        if (end_time(&size, fleet->loads[i], fleet->speeds[i]) <= deadline &&
            (expected == NO_MACHINE || fleet->speeds[i] < fleet->speeds[expected]))
            expected = i;
    ck_assert_uint_eq(machine_tree_slowest_fit(fleet->tree, size, deadline), expected);
}

static void check_cheapest(const struct fleet *fleet, double size)
{
    size_t found = machine_tree_cheapest(fleet->tree, end_time, &size);
    double least = INFINITY;

    for (size_t i = 0; i < fleet->machines; i++)
        least = fmin(least, end_time(&size, fleet->loads[i], fleet->speeds[i]));
    ck_assert_double_eq(end_time(&size, fleet->loads[found], fleet->speeds[found]), least);
}

static void check_representative(const struct fleet *fleet, size_t machine)
{
    size_t found = machine_tree_representative(fleet->tree, machine);
    double least = INFINITY;

    for (size_t i = 0; i < fleet->machines; i++)
        if (fleet->speeds[i] == fleet->speeds[machine])
            least = fmin(least, fleet->loads[i]);
    ck_assert_double_eq(fleet->speeds[found], fleet->speeds[machine]);
    ck_assert_double_eq(fleet->loads[found], least);
}

static void change_loads(struct fleet *fleet, struct dice *dice)
{
    size_t machine = draw_below(dice, fleet->machines);
    double load = (double)draw_below(dice, 8);
    double total = 0;

    fleet->loads[machine] += load;
    machine_tree_add_load(fleet->tree, machine, load);
    if (draw_below(dice, 100) == 0) {
        for (size_t i = 0; i < fleet->machines; i++)
            fleet->loads[i] = 0;
        machine_tree_clear(fleet->tree);
    }
    if (draw_below(dice, 50) == 0) {
        for (size_t i = 0; i < fleet->machines; i++) {
            fleet->loads[i] = halve(fleet->loads[i]);
            total += fleet->loads[i];
        }
        ck_assert_double_eq(machine_tree_change_loads(fleet->tree, halve), total);
    }
}

START_TEST(agrees_with_a_scan)
{
    struct dice dice = dice_of((uint64_t)_i, WHOLE);
    struct fleet fleet = {.machines = (size_t)_i};
    size_t distinct_speeds = _i % 2 ? 4 : 1000;

    for (size_t i = 0; i < fleet.machines; i++)
        fleet.speeds[i] = 1 + (double)draw_below(&dice, distinct_speeds);
    fleet.tree =
        machine_tree_new(&(struct problem){.machines = fleet.machines, .speeds = fleet.speeds});
    ck_assert_ptr_nonnull(fleet.tree);
    for (int step = 0; step < STEPS; step++) {
        double size = (double)draw_below(&dice, 10 * distinct_speeds);

        change_loads(&fleet, &dice);
        check_slowest_fit(&fleet, size, (double)draw_below(&dice, 30));
        check_cheapest(&fleet, size);
        check_representative(&fleet, draw_below(&dice, fleet.machines));
    }
    machine_tree_free(fleet.tree);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");

    tcase_add_loop_test(tests, agrees_with_a_scan, 1, MAX_MACHINES + 1);
    return run_tests("machine tree", tests);
}
