/* SPDX-License-Identifier: MIT */
/* Machines that fail every job at once, and later work again. */
#include "tests/live/topics.h"

static const char *const schemes[] = {"greedy", "guarded", "express",        "congestion",
                                      "static", "host",    "dynamic-related"};

static const struct scenario scenarios[] = {
    {.load = 0.6, .spread = 1},
    {.load = 0.001, .spread = 1},
    {.load = 0.6, .spread = 1, .tick = INFINITY},
    {.load = 0.6, .spread = 1, .guess = 1e9},
    {.load = 0.6, .spread = 1, .guess = 1e-9},
    {.load = 0.6, .spread = 1, .empty = 0.5},
};

static struct simulator four_equal_machines(int index)
{
    struct scenario scenario = scenarios[(size_t)index / LENGTH_OF(schemes)];
    scenario.scheme = schemes[(size_t)index % LENGTH_OF(schemes)];
    for (size_t i = 0; i < 4; i++)
        scenario.speeds[i] = 1;
    struct simulator sim = sim_open(scenario);
    note_case("%s, scenario %zu", scenario.scheme, (size_t)index / LENGTH_OF(schemes));
    return sim;
}

/* The machine that draws the most while all work. */
static size_t favourite(struct simulator *sim)
{
    size_t best = 0;
    sim_run(sim, 200);
    for (size_t i = 1; i < sim->machine_count; i++)
        best = sim->machines[i].drawn > sim->machines[best].drawn ? i : best;
    return best;
}

/* The prices of dynamic-related cancel the loads, so there it gets what it would if it worked. */
START_TEST(a_broken_machine_draws_little_and_comes_back)
{
    struct simulator sim = four_equal_machines(_i);
    size_t machine = favourite(&sim);
    double most = strcmp(sim.scenario.scheme, "dynamic-related") == 0 ? 0.32 : 0.1;
    double share = share_of(&sim, machine, true, 1500);
    expect_that(share < most, "broken, it drew %g", share);
    share = share_of(&sim, machine, false, 1000);
    expect_that(share > 0.12, "mended, it drew %g", share);
    sim_close(&sim);
}
END_TEST

START_TEST(when_all_fail_each_is_tried_and_all_come_back)
{
    struct simulator sim = four_equal_machines(_i);
    for (size_t i = 0; i < sim.machine_count; i++)
        sim.machines[i].is_broken = true;
    sim_run(&sim, 1000);
    for (size_t i = 0; i < sim.machine_count; i++) {
        expect_that(sim.machines[i].drawn > 10, "machine %zu drew %zu", i, sim.machines[i].drawn);
        sim.machines[i].is_broken = false;
    }
    sim_run(&sim, 200);
    sim_drain(&sim);
    for (size_t i = 0; i < sim.machine_count; i++)
        expect_exactly(load_of(&sim.rig, i), 0);
    sim_close(&sim);
}
END_TEST

START_TEST(a_hold_catches_up_with_long_queues)
{
    struct rig rig = equal_machines(pairing((size_t)_i), 3);
    for (int job = 0; job < 30; job++)
        place(&rig, 1000);
    expect_ok(pp_machine_add(rig.scheduler, 1, 0, NULL));
    size_t failed = 0;
    for (int job = 0; job < 1000; job++) {
        post(&rig);
        set_size(&rig, 1);
        size_t machine = choose(&rig);
        uint64_t ticket = 0;
        expect_ok(pp_commit(rig.scheduler, rig.posting, rig.job, machine, &ticket));
        if (machine == 3)
            expect_ok(pp_ticket_fail(rig.scheduler, ticket));
        failed += machine == 3;
    }
    expect_that(failed < 270, "it drew %zu", failed);
    rig_close(&rig);
}
END_TEST

START_TEST(a_hold_doubles_drains_outlives_a_drain_and_ends_with_a_finish)
{
    struct rig rig = equal_machines(pairing((size_t)_i), 1);
    uint64_t ticket = place_with_ticket(&rig, 3);
    expect_ok(pp_ticket_fail(rig.scheduler, ticket));
    expect_status(pp_ticket_fail(rig.scheduler, ticket), PP_ERR_TICKET);
    expect_status(pp_ticket_fail(NULL, ticket), PP_ERR_NULL);
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_DRAINED));
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_ACTIVE));
    expect_exactly(load_of(&rig, 0), 6);
    advance(&rig, 10);
    expect_exactly(load_of(&rig, 0), 0);
    expect_ok(pp_ticket_fail(rig.scheduler, place_with_ticket(&rig, 3)));
    expect_exactly(load_of(&rig, 0), 4 * 3 + 2 * 10);
    ticket = place_and_start(&rig, 1);
    place(&rig, 5);
    /* A shared job that starts despite a hold uses up its own time of that. */
    expect_exactly(load_of(&rig, 0), shares_jobs(&rig) ? 37 : 38);
    finish_at(&rig, 11, ticket);
    expect_exactly(load_of(&rig, 0), 5);
    rig_close(&rig);
}
END_TEST

/* Machine 0 fails this many jobs in a row and then finishes one, while machine 1 is held. */
START_TEST(only_the_end_of_an_outage_ends_other_holds)
{
    struct rig rig =
        equal_machines((struct setup){.scheme = "greedy", .accepts_any_choice = true}, 4);
    uint64_t ticket = force_onto(&rig, 0, 1);
    for (int failure = 0; failure < _i; failure++)
        expect_ok(pp_ticket_fail(rig.scheduler, force_onto(&rig, 0, 1)));
    expect_ok(pp_ticket_fail(rig.scheduler, force_onto(&rig, 1, 10)));
    finish_at(&rig, 1, ticket);
    expect_exactly(load_of(&rig, 1), _i < 3 ? 19 : 0);
    /* Its first failure still counts. */
    expect_ok(pp_ticket_fail(rig.scheduler, force_onto(&rig, 1, 10)));
    expect(load_of(&rig, 1) >= 40);
    rig_close(&rig);
}
END_TEST

START_TEST(jobs_of_size_0_leave_a_broken_machine_too)
{
    struct rig rig = equal_machines((struct setup){.scheme = "greedy"}, 2);
    expect_ok(pp_ticket_fail(rig.scheduler, place_with_ticket(&rig, 0)));
    expect_equal(place(&rig, 0), 1);
    rig_close(&rig);
}
END_TEST

void add_failure_tests(TCase *tests)
{
    int cases = LENGTH_OF(schemes) * LENGTH_OF(scenarios);
    tcase_add_loop_test(tests, a_broken_machine_draws_little_and_comes_back, 0, cases);
    tcase_add_loop_test(tests, when_all_fail_each_is_tried_and_all_come_back, 0, cases);
    add_for_each_pairing(tests, a_hold_catches_up_with_long_queues);
    add_for_each_pairing(tests, a_hold_doubles_drains_outlives_a_drain_and_ends_with_a_finish);
    tcase_add_loop_test(tests, only_the_end_of_an_outage_ends_other_holds, 0, 5);
    tcase_add_test(tests, jobs_of_size_0_leave_a_broken_machine_too);
}
