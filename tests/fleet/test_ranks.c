/* SPDX-License-Identifier: MIT */
/* Fleets of many speeds that keep changing, against plain scans and against restored copies. */
#include "fleet/fleet.h"
#include "fleet/ranks.h"
#include "terms/rooms/room_menu.h"
#include "tests/lib/support/expect.h"
#include "tests/lib/support/rig.h"
#include "tests/support/runner.h"

#include <stdlib.h>

enum {
    MACHINES = 1200,
    STEPS = 5000,
    CHECK_EVERY = 25,
    GENERATION = 2
};

enum pattern {
    SCATTERED,
    RISING,
    FALLING,
    /* All new speeds land between the same two. */
    CROWDED,
    /* Whole speeds and ends, so that many lines meet in one point. */
    WHOLE_NUMBERS,
    /* Speeds that nearly agree, so that classes merge. */
    CHAINED,
    /* Nearly all machines leave, and come back. */
    TIDAL,
    PATTERNS
};

static double speed_at(enum pattern pattern, struct dice *dice, size_t step)
{
    switch (pattern) {
    case RISING:
        return 1 + (double)step / 100;
    case FALLING:
        return 100 / (1 + (double)step / 100);
    case CROWDED:
        return step < MACHINES ? 1 + 7 * draw_fraction(dice) : 2 + (double)step * 1e-9;
    case WHOLE_NUMBERS:
        return (double)(1 + draw_below(dice, 400));
    case CHAINED:
        return (double)(1 + draw_below(dice, 150)) * (1 + (double)draw_below(dice, 5) * 0x1.8p-35);
    default:
        return 1 + 7 * draw_fraction(dice);
    }
}

static void expect_in_order(const struct pp_fleet *fleet)
{
    expect(fleet->classes[0] && fleet->classes[fleet->rank_count - 1]);
    expect(fleet->rank_count <= PP_MAX_RANKS_PER_CLASS * fleet->class_count);
    expect(fleet->class_count > PP_VECTOR_MAX_SPEEDS || fleet->rank_count == fleet->class_count);
    double above = INFINITY;
    double sum = 0;
    size_t count = 0;
    for (size_t rank = fleet->rank_count; rank-- > 0;) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        if (klass) {
            expect(klass->rank == rank && !pp_speeds_agree(klass->fastest, above));
            above = klass->slowest;
            sum += klass->fastest * klass->ends.count;
            count++;
        }
        expect(pp_fleet_next_rank(fleet, rank) - rank < 64);
        expect(fleet->tops[rank] == fleet->classes[pp_fleet_class_from(fleet, rank)]->fastest);
        expect(pp_fleet_speed_from(fleet, rank) >= pp_fleet_speed_from(fleet, rank + 1));
        expect_near(pp_fleet_speed_from(fleet, rank), sum, 1e-12 * sum);
    }
    expect(count == fleet->class_count);
    expect(pp_fleet_total_speed(fleet) == pp_fleet_speed_from(fleet, 0));
}

static double wait_at(const struct pp_fleet *fleet, size_t rank)
{
    return pp_load_of(pp_min_tree_least(&fleet->classes[rank]->ends), fleet->now);
}

static double finish_at(const struct pp_fleet *fleet, size_t rank, double size)
{
    return wait_at(fleet, rank) + size / fleet->classes[rank]->slowest;
}

static double earliest_finish(const struct pp_fleet *fleet, double size)
{
    double least = INFINITY;
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank))
        least = fmin(least, finish_at(fleet, rank, size));
    return least;
}

static void expect_first_fit(const struct pp_fleet *fleet, double size, double horizon)
{
    size_t fit = 0;
    while (fit < fleet->rank_count &&
           size > pp_room_of(fleet->classes[fit]->slowest, wait_at(fleet, fit), horizon))
        fit = pp_fleet_next_rank(fleet, fit);
    expect(pp_speed_index_first_fit(&fleet->index, 0, fleet->now, horizon, size) == fit);
}

static void expect_searches_to_scan(const struct pp_fleet *fleet, double size, double stretch)
{
    double least = earliest_finish(fleet, size);
    size_t found = pp_speed_index_earliest(&fleet->index, fleet->now, size, false);
    expect_near(finish_at(fleet, found, size), least, 1e-12 * least);
    expect_first_fit(fleet, size, least * stretch);
}

static pp_status restore(const struct pp_fleet *fleet, struct pp_fleet *copy)
{
    struct pp_writer writer = {0};
    pp_fleet_save(fleet, &writer);
    writer = (struct pp_writer){.bytes = malloc(writer.size)};
    expect(writer.bytes != NULL);
    pp_fleet_save(fleet, &writer);
    *copy = (struct pp_fleet){.rules = PP_FORMAT, .index.is_searched = true};
    pp_status status =
        pp_fleet_load(copy, &(struct pp_reader){.bytes = writer.bytes, .left = writer.size});
    free(writer.bytes);
    return status;
}

static void expect_like_a_restored_copy(const struct pp_fleet *fleet, double size)
{
    struct pp_fleet copy;
    expect_ok(restore(fleet, &copy));
    expect(pp_fleet_total_speed(&copy) == pp_fleet_total_speed(fleet));
    for (int faster = 0; faster < 2; faster++)
        expect(pp_speed_index_earliest(&copy.index, copy.now, size, faster) ==
               pp_speed_index_earliest(&fleet->index, fleet->now, size, faster));
    pp_fleet_release(&copy);
}

static void open_fleet(struct pp_fleet *fleet, enum pattern pattern, struct dice *dice)
{
    double speeds[MACHINES];
    for (size_t i = 0; i < MACHINES; i++)
        speeds[i] = speed_at(pattern, dice, i);
    expect_ok(pp_fleet_init(fleet, speeds, MACHINES));
}

static void change(struct pp_fleet *fleet, enum pattern pattern, struct dice *dice, size_t step)
{
    bool is_in_turn = pattern == RISING || pattern == FALLING || pattern == TIDAL;
    size_t machine = is_in_turn ? step % MACHINES : draw_below(dice, MACHINES);
    double speed = speed_at(pattern, dice, MACHINES + step);
    expect(pp_fleet_reserve_speed(fleet, speed));
    if (fleet->machines[machine].state == PP_MACHINE_REMOVED)
        pp_fleet_reuse_number(fleet, machine, speed, 0);
    else if (pattern == TIDAL && machine >= 50)
        pp_fleet_set_state(fleet, machine, PP_MACHINE_REMOVED);
    else
        pp_fleet_set_speed(fleet, machine, speed);
}

/* Places a job where it ends first, and now and then ends another machine's queue early. */
static void work(struct pp_fleet *fleet, struct dice *dice, double size)
{
    size_t rank = pp_speed_index_earliest(&fleet->index, fleet->now, size, false);
    size_t machine = pp_fleet_least_loaded(fleet, rank);
    pp_fleet_set_end(fleet, machine,
                     pp_max(pp_fleet_end(fleet, machine), fleet->now) +
                         size / fleet->machines[machine].speed);
    machine = draw_below(dice, MACHINES);
    if (fleet->machines[machine].klass && one_in(dice, 4))
        pp_fleet_set_end(fleet, machine, pp_fleet_end(fleet, machine) / 2);
}

START_TEST(the_index_follows_every_change)
{
    enum pattern pattern = (enum pattern)(_i / 2);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct pp_fleet fleet = {.rules = PP_FORMAT, .index.is_searched = true};
    open_fleet(&fleet, pattern, &dice);
    for (size_t step = 0; step < STEPS; step++) {
        double size = pattern == WHOLE_NUMBERS ? 60 : 10 * draw_fraction(&dice);
        change(&fleet, pattern, &dice, step);
        fleet.now += _i % 2 ? 0x1p-9 : 0;
        work(&fleet, &dice, size);
        if (step % CHECK_EVERY > 0)
            continue;
        expect_in_order(&fleet);
        for (int i = 0; i < 4; i++)
            expect_searches_to_scan(&fleet, i ? size * draw_power(&dice, -6, 6) : size,
                                    1 + (i - 1) * draw_power(&dice, -12, -1));
        if (step % (4 * (size_t)CHECK_EVERY) == 0)
            expect_like_a_restored_copy(&fleet, size);
    }
    pp_fleet_release(&fleet);
}
END_TEST

START_TEST(a_new_speed_moves_few_classes)
{
    struct dice dice = dice_of(1, ROUGH);
    struct pp_fleet fleet = {.rules = PP_FORMAT};
    open_fleet(&fleet, (enum pattern)_i, &dice);
    size_t touched = 0;
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t seen = fleet.change_count;
        change(&fleet, (enum pattern)_i, &dice, step);
        if (fleet.change_count - seen > PP_KEPT_CHANGES)
            touched += fleet.rank_count;
        else
            for (; seen < fleet.change_count; seen++)
                touched += fleet.changes[seen % PP_KEPT_CHANGES].end -
                           fleet.changes[seen % PP_KEPT_CHANGES].first;
    }
    /* The square of the trees' height bounds the worst order. */
    expect(touched < (size_t)STEPS * (_i == SCATTERED ? 11 : 11 * 11));
    pp_fleet_release(&fleet);
}
END_TEST

START_TEST(ranks_too_far_apart_are_refused)
{
    struct dice dice = dice_of(1, ROUGH);
    struct pp_fleet fleet = {.rules = PP_FORMAT};
    open_fleet(&fleet, SCATTERED, &dice);
    /* The trees over 8,192 ranks are the widest that 1,200 classes may have. */
    struct pp_speed_class *klass = pp_ranks_append(&fleet, 8191 + (size_t)_i, 1, 9, 9);
    expect(klass && pp_fleet_reserve(&fleet, MACHINES + 1));
    pp_fleet_join_class(&fleet, pp_fleet_append_removed(&fleet, 9), klass, 0);
    struct pp_fleet copy;
    expect(restore(&fleet, &copy) == (_i ? PP_ERR_CORRUPT : PP_OK));
    pp_fleet_release(&copy);
    pp_fleet_release(&fleet);
}
END_TEST

START_TEST(room_is_found_as_a_scan_finds_it_at_any_scale)
{
    struct dice dice = dice_of((uint64_t)_i, (enum palette)(_i % (EXTREME + 1)));
    double speeds[MAX_MACHINES];
    for (size_t i = 0; i < MAX_MACHINES; i++)
        speeds[i] = fmax(draw_speed(&dice) * (1 - (double)i / 1024), PP_MIN_SPEED);
    struct pp_fleet fleet = {.rules = PP_FORMAT, .index.is_searched = true};
    expect_ok(pp_fleet_init(&fleet, speeds, MAX_MACHINES));
    for (size_t step = 0; step < 1000; step++) {
        pp_fleet_set_end(&fleet, step % MAX_MACHINES, fmin(draw_size(&dice), PP_MAX_TIME));
        double size = draw_size(&dice);
        double horizon = earliest_finish(&fleet, size) * (1 + draw_power(&dice, -52, 0));
        expect_first_fit(&fleet, size, fmin(horizon, PP_MAX_TIME));
    }
    pp_fleet_release(&fleet);
}
END_TEST

static double virtual_load_of(const struct pp_machine *machine)
{
    const struct pp_class_values *loads = machine->klass->values;
    size_t members = machine->klass->ends.count;
    size_t index = (machine->position + members - loads->first) % members;
    bool counts = loads->generation == GENERATION && index < loads->tree.count;
    return counts ? pp_min_tree_values(&loads->tree)[index] : 0;
}

START_TEST(virtual_loads_keep_each_machines_work)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct pp_fleet fleet = {.rules = PP_FORMAT, .carry_value = pp_virtual_loads_carry};
    open_fleet(&fleet, (enum pattern)_i, &dice);
    for (size_t rank = 0; rank < fleet.rank_count; rank++) {
        struct pp_speed_class *klass = fleet.classes[rank];
        pp_virtual_loads_start(klass->values, draw_below(&dice, GENERATION + 1),
                               (uint32_t)draw_below(&dice, klass->ends.count));
        for (size_t left = 1 + draw_below(&dice, klass->ends.count); left > 0; left--)
            pp_min_tree_push(&klass->values->tree, 1 + draw_fraction(&dice));
    }
    double works[MACHINES];
    for (size_t i = 0; i < MACHINES; i++)
        works[i] = virtual_load_of(&fleet.machines[i]) * fleet.machines[i].speed;
    for (size_t step = 0; step < STEPS; step++)
        change(&fleet, (enum pattern)_i, &dice, step);
    expect(pp_fleet_can_scale(&fleet, 4) && !pp_fleet_can_scale(&fleet, PP_MAX_SPEED));
    pp_fleet_scale(&fleet, 4);
    pp_virtual_loads_scale(&fleet, 1.0 / 4);
    expect_in_order(&fleet);
    for (size_t i = 0; i < MACHINES; i++)
        expect_near(virtual_load_of(&fleet.machines[i]) * fleet.machines[i].speed, works[i],
                    1e-12 * works[i]);
    pp_fleet_release(&fleet);
}
END_TEST

/* Gives the machine, once the posted terms have shown that none is cheaper. */
static size_t place_cheapest(struct rig *rig, double size)
{
    size_t machines[MAX_MACHINES];
    double loads[MAX_MACHINES];
    double prices[MAX_MACHINES];
    double rates[MAX_MACHINES];
    size_t count = 0;
    post(rig);
    expect_ok(
        pp_posting_read_offers(rig->posting, machines, loads, prices, rates, MAX_MACHINES, &count));
    size_t machine = place(rig, size);
    double least = INFINITY;
    double chosen = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double cost = loads[i] + prices[i] + size / speed_of(rig, machines[i]) * (1 + rates[i]);
        least = fmin(least, cost);
        chosen = machines[i] == machine ? cost : chosen;
    }
    expect_near(chosen, least, 1e-9 * least);
    return machine;
}

START_TEST(a_restored_scheduler_goes_on_alike)
{
    struct setup setup = pairing((size_t)_i);
    if (setup.model != PP_MODEL_RELATED)
        return;
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    double speeds[MAX_MACHINES];
    for (size_t i = 0; i < MAX_MACHINES; i++)
        speeds[i] = speed_at(i % 4 ? SCATTERED : CHAINED, &dice, i);
    struct rig rig = rig_open(setup, speeds, MAX_MACHINES);
    struct rig copy = rig_clone(&rig);
    for (size_t step = 0; step < 1500; step++) {
        size_t machine = draw_below(&dice, MAX_MACHINES);
        double speed = speed_of(&rig, machine) * (0.99 + 0.02 * draw_fraction(&dice));
        speed = one_in(&dice, 500) ? speed_of(&rig, draw_below(&dice, MAX_MACHINES)) : speed;
        expect_ok(pp_machine_set_speed(rig.scheduler, machine, speed));
        expect_ok(pp_machine_set_speed(copy.scheduler, machine, speed));
        if (step % 100 == 0) {
            expect_state(rig.scheduler, snapshot_of(copy.scheduler));
            rig_close(&copy);
            copy = rig_clone(&rig);
        }
        expect(time_of(&rig, PP_TIME_LOWER_BOUND) == time_of(&copy, PP_TIME_LOWER_BOUND));
        double size = 10 * draw_fraction(&dice);
        expect(place_cheapest(&rig, size) == place(&copy, size));
    }
    rig_close(&copy);
    rig_close(&rig);
}
END_TEST

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_index_follows_every_change, 0, 2 * PATTERNS);
    tcase_add_loop_test(tests, a_new_speed_moves_few_classes, 0, PATTERNS);
    tcase_add_loop_test(tests, ranks_too_far_apart_are_refused, 0, 2);
    tcase_add_loop_test(tests, room_is_found_as_a_scan_finds_it_at_any_scale, 0, 16);
    tcase_add_loop_test(tests, virtual_loads_keep_each_machines_work, 0, TIDAL);
    add_for_each_pairing(tests, a_restored_scheduler_goes_on_alike);
}

int main(void)
{
    return run_suites(&(struct suite_entry){"ranks", add_tests}, 1);
}
