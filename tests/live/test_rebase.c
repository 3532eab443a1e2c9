/* SPDX-License-Identifier: MIT */
/* Jumps of the host's clock, and timestamps in the wrong unit. */
#include "tests/lib/support/calls.h"
#include "tests/live/topics.h"

#define UNIX_TIME 1.8e9

static void rebase(struct rig *rig, double now, double elapsed)
{
    expect_ok(pp_scheduler_rebase(rig->scheduler, now, elapsed));
    expect_exactly(time_of(rig, PP_TIME_CLOCK), now);
}

/* The twin's clock never jumps, and it must post the same prices to the bit. */
START_TEST(a_jump_either_way_is_only_the_time_that_passed)
{
    static const double readings[] = {3, 0, UNIX_TIME, 4990, 5010};
    struct dice dice = dice_of((uint64_t)_i, WHOLE);
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    struct rig rig = rig_draw(setup, &dice, 4);
    advance(&rig, 5000);
    struct rig twin = rig_clone(&rig);
    for (size_t i = 0; i < 10 * LENGTH_OF(readings); i++) {
        struct call call = {.kind = CALL_COMMIT, .wants_ticket = i % 2};
        make_demand(&call.demand, &rig, 1 + draw_size(&dice));
        perform_on_twins(&rig, &twin, &(struct call){.kind = CALL_POST});
        uint64_t ticket = perform_on_twins(&rig, &twin, &call).ticket;
        rebase(&rig, readings[i % LENGTH_OF(readings)], 0.5);
        advance(&rig, time_of(&rig, PP_TIME_CLOCK) + 0.25);
        advance(&twin, time_of(&twin, PP_TIME_CLOCK) + 0.5);
        advance(&twin, time_of(&twin, PP_TIME_CLOCK) + 0.25);
        if (i % 4 == 1)
            perform_on_twins(&rig, &twin, &(struct call){.kind = CALL_FINISH, .ticket = ticket});
    }
    rig_close(&rig);
    rig_close(&twin);
}
END_TEST

START_TEST(a_restored_scheduler_goes_on_after_a_reboot)
{
    struct rig old = equal_machines(pairing((size_t)_i), 1);
    advance(&old, 40);
    uint64_t ticket = place_and_start(&old, 100000);
    place(&old, 50);
    advance(&old, 90040);
    struct rig rig = rig_clone(&old);
    expect_status(pp_scheduler_advance(rig.scheduler, 30), PP_ERR_CLOCK);
    rebase(&rig, 30, 1000);
    expect_exactly(load_of(&rig, 0), 9050);
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 9080);
    finish_at(&rig, 60, ticket);
    expect_exactly(load_of(&rig, 0), 50);
    rig_close(&rig);
    rig_close(&old);
}
END_TEST

START_TEST(a_reboot_does_not_take_back_a_long_true_advance)
{
    struct rig rig = equal_machines((struct setup){0}, 1);
    place(&rig, 2000);
    advance(&rig, 1000);
    rebase(&rig, 1, 10);
    expect_exactly(load_of(&rig, 0), 990);
    rig_close(&rig);
}
END_TEST

/* A job ends by 300. The clock leaps from `from` to `to`, runs on to `last`, and restarts. */
static const struct {
    double from;
    double to;
    double last;
    double restarts_at;
    bool sets_epoch;
} restarts[] = {
    /* A day, or only a minute, after the leap. */
    {1, 3600, 90000, 2, false},
    {1, 3600, 3660, 2, false},
    {0, 3600, 90000, 0.001, false},
    /* Right after it, at a time before the one that it started from. */
    {100, 1e6, 1e6, 2, false},
    /* These read just like times in milliseconds, so only the new epoch tells them apart. */
    {1, 3600, 3600, 4, true},
    {1, 3600, 3660, 4, true},
};

START_TEST(an_honest_restart_brings_no_ended_job_back)
{
    struct rig old = equal_machines((struct setup){0}, 1);
    advance(&old, restarts[_i].from);
    place(&old, 200);
    advance(&old, restarts[_i].to);
    advance(&old, restarts[_i].last);
    struct rig rig = rig_clone(&old);
    if (restarts[_i].sets_epoch)
        expect_ok(pp_scheduler_set_epoch(rig.scheduler, 1));
    rebase(&rig, restarts[_i].restarts_at, 0);
    expect_exactly(load_of(&rig, 0), 0);
    rig_close(&rig);
    rig_close(&old);
}
END_TEST

static const double starts[] = {0, 100, UNIX_TIME};
static const double units[] = {1e3, 1e6, 1e9};

/* Machine 0 has a ticket, 1 only work without one, 2 a late job, and 3 a job after the mistake. */
START_TEST(a_time_in_the_wrong_unit_is_taken_back)
{
    double start = starts[(size_t)_i / LENGTH_OF(units)];
    struct setup setup = {.scheme = "greedy", .accepts_any_choice = true};
    struct rig rig = equal_machines(setup, 4);
    advance(&rig, start);
    force_onto(&rig, 0, 20);
    force_onto(&rig, 0, 5);
    place(&rig, 30);
    force_onto(&rig, 2, 1);
    advance(&rig, (start + 4) * units[(size_t)_i % LENGTH_OF(units)]);
    force_onto(&rig, 3, 10);
    struct rig clone = rig_clone(&rig);
    expect_status(pp_scheduler_advance(clone.scheduler, start + 6), PP_ERR_CLOCK);
    rebase(&clone, start + 6, 2);
    expect_exactly(load_of(&clone, 0), 19);
    expect_exactly(load_of(&clone, 1), 24);
    expect_exactly(load_of(&clone, 2), 5);
    expect_exactly(load_of(&clone, 3), 8);
    expect_exactly(time_of(&clone, PP_TIME_MAKESPAN), start + 30);

    /* Short jobs have their precision back. */
    force_onto(&clone, 3, 1e-6);
    expect_near(load_of(&clone, 3), 8 + 1e-6, 1e-14);
    rig_close(&clone);
    rig_close(&rig);
}
END_TEST

START_TEST(several_times_in_the_wrong_unit_are_taken_back)
{
    struct rig rig = equal_machines((struct setup){0}, 1);
    advance(&rig, 100);
    place(&rig, 50);
    for (int now = 101; now <= 110; now++)
        advance(&rig, now * units[_i]);
    rebase(&rig, 111, 1);
    expect_exactly(load_of(&rig, 0), 39);
    rig_close(&rig);
}
END_TEST

START_TEST(reports_at_a_false_time_leave_the_speeds_sound)
{
    struct scenario scenario = {.speeds = {1, 1, 2, 8}, .load = 0.8, .spread = 1, .guess = 1};
    struct simulator sim = sim_open(scenario);
    sim_run(&sim, 1000);
    sim_burst(&sim, 10);
    sim.loop.clock_error = 999 * sim.loop.now;
    sim_run(&sim, 10);
    rebase(&sim.rig, sim.loop.now, 0);
    for (size_t i = 0; i < sim.machine_count; i++) {
        expect_near(speed_of(&sim.rig, i) / scenario.speeds[i], 1, 0.1);
        expect(load_of(&sim.rig, i) < 20);
    }
    sim_close(&sim);
}
END_TEST

START_TEST(bad_times_change_nothing)
{
    static const double bad[] = {-1, NAN, INFINITY, 1e302};
    struct rig rig = equal_machines((struct setup){0}, 1);
    place(&rig, 1);
    rebase(&rig, 0, 1e301);
    struct bytes before = snapshot_of(rig.scheduler);
    expect_status(pp_scheduler_rebase(NULL, 1, 1), PP_ERR_NULL);
    for (size_t i = 0; i < LENGTH_OF(bad); i++) {
        expect_status(pp_scheduler_rebase(rig.scheduler, bad[i], 0), PP_ERR_CLOCK);
        expect_status(pp_scheduler_rebase(rig.scheduler, 0, bad[i]), PP_ERR_CLOCK);
    }
    expect_status(pp_scheduler_rebase(rig.scheduler, 0, 1e300), PP_ERR_OVERFLOW);
    expect_status(pp_scheduler_advance(rig.scheduler, 1e300), PP_ERR_CLOCK);
    expect_state(rig.scheduler, before);
    rig_close(&rig);
}
END_TEST

void add_rebase_tests(TCase *tests)
{
    add_for_each_pairing(tests, a_jump_either_way_is_only_the_time_that_passed);
    add_for_each_pairing(tests, a_restored_scheduler_goes_on_after_a_reboot);
    tcase_add_loop_test(tests, a_time_in_the_wrong_unit_is_taken_back, 0,
                        LENGTH_OF(starts) * LENGTH_OF(units));
    tcase_add_test(tests, a_reboot_does_not_take_back_a_long_true_advance);
    add_for_each(tests, an_honest_restart_brings_no_ended_job_back, restarts);
    add_for_each(tests, several_times_in_the_wrong_unit_are_taken_back, units);
    tcase_add_test(tests, reports_at_a_false_time_leave_the_speeds_sound);
    tcase_add_test(tests, bad_times_change_nothing);
}
