/* SPDX-License-Identifier: MIT */
/* New machines that take the numbers of removed ones. */
#include "tests/live/meter.h"
#include "tests/live/topics.h"

static void replace(struct rig *rig, size_t machine, double speed, double load)
{
    expect_ok(pp_machine_set_state(rig->scheduler, machine, PP_MACHINE_REMOVED));
    expect_ok(pp_machine_replace(rig->scheduler, machine, speed, load));
}

START_TEST(only_a_removed_machine_is_replaced_and_only_by_a_sound_one)
{
    struct rig rig = equal_machines((struct setup){.model = PP_MODEL_IDENTICAL}, 3);
    expect_ok(pp_machine_set_state(rig.scheduler, 1, PP_MACHINE_DRAINED));
    expect_ok(pp_machine_set_state(rig.scheduler, 2, PP_MACHINE_REMOVED));
    struct bytes before = snapshot_of(rig.scheduler);
    expect_status(pp_machine_replace(NULL, 2, 1, 0), PP_ERR_NULL);
    expect_status(pp_machine_replace(rig.scheduler, 0, 1, 0), PP_ERR_MACHINE_STATE);
    expect_status(pp_machine_replace(rig.scheduler, 1, 1, 0), PP_ERR_MACHINE_STATE);
    expect_status(pp_machine_replace(rig.scheduler, 3, 1, 0), PP_ERR_MACHINE);
    expect_status(pp_machine_replace(rig.scheduler, 2, NAN, 0), PP_ERR_SPEED);
    expect_status(pp_machine_replace(rig.scheduler, 2, 2, 0), PP_ERR_MODEL);
    expect_status(pp_machine_replace(rig.scheduler, 2, 1, -1), PP_ERR_SIZE);
    expect_status(pp_machine_replace(rig.scheduler, 2, 1, 1e302), PP_ERR_OVERFLOW);
    expect_state(rig.scheduler, before);
    rig_close(&rig);
}
END_TEST

START_TEST(old_tickets_can_be_spent_and_never_touch_the_newcomer)
{
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    struct rig old = equal_machines(setup, 1);
    uint64_t tickets[3];
    /* A shared job belongs to a machine only while it runs. */
    if (shares_jobs(&old))
        expect_ok(pp_machine_set_slots(old.scheduler, 0, LENGTH_OF(tickets)));
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_and_start(&old, 5);
    replace(&old, 0, 1, 2);
    uint64_t ticket = place_with_ticket(&old, 8);
    advance(&old, 3);
    start_shared_jobs(&old);
    struct rig rig = rig_clone(&old);
    uint64_t listed = 0;
    expect_ok(pp_machine_list_jobs(rig.scheduler, 0, &listed, NULL, 1, &(size_t){0}));
    expect_equal(listed, ticket);
    expect_equal(count_of(&rig, PP_COUNT_TICKETS), 4);
    expect_ok(pp_ticket_fail(rig.scheduler, tickets[1]));
    expect_ok(pp_ticket_finish(rig.scheduler, tickets[0]));
    expect_ok(pp_ticket_cancel(rig.scheduler, tickets[2]));
    expect_status(pp_ticket_finish(rig.scheduler, tickets[0]), PP_ERR_TICKET);
    expect_equal(count_of(&rig, PP_COUNT_TICKETS), 1);
    expect_exactly(load_of(&rig, 0), shares_jobs(&rig) ? 8 : 7);
    expect_exactly(speed_of(&rig, 0), 1);
    rig_close(&rig);
    rig_close(&old);
}
END_TEST

START_TEST(a_newcomer_has_no_price_no_pinned_work_and_no_failures)
{
    struct setup setup = {.scheme = "static",
                          .model = PP_MODEL_RESTRICTED,
                          .accepts_any_choice = true,
                          .static_prices = (const double[]){7, 3}};
    struct rig rig = rig_open(setup, (const double[]){1, 1}, 2);
    for (int i = 0; i < 10; i++)
        expect_ok(pp_ticket_fail(rig.scheduler, force_onto(&rig, 0, 1)));
    for (int life = 0; life < 2; life++) {
        post(&rig);
        expect_ok(pp_job_set_restricted(rig.job, 100, &(size_t){0}, 1));
        expect_ok(commit(&rig, 0));
        expect_exactly(time_of(&rig, PP_TIME_LOWER_BOUND), 100);
        replace(&rig, 0, 1, 0);
    }
    double prices[2];
    post(&rig);
    expect_ok(pp_posting_read(rig.posting, NULL, prices, 2));
    expect(prices[0] == 0 && prices[1] == 3 && load_of(&rig, 0) == 0);
    expect_ok(pp_ticket_fail(rig.scheduler, force_onto(&rig, 0, 1)));
    expect_exactly(load_of(&rig, 0), 2);
    rig_close(&rig);
}
END_TEST

START_TEST(a_newcomer_has_the_fleets_unit_but_not_the_old_speed)
{
    struct simulator sim = sim_open((struct scenario){
        .scheme = "greedy", .speeds = {8, 8, 8, 8, 8, 2}, .load = 0.9, .spread = 1, .guess = 1000});
    sim_run(&sim, 2000);
    expect_near(speed_of(&sim.rig, 5), 2, 0.1);
    replace(&sim.rig, 5, 1000, 0);
    expect_near(speed_of(&sim.rig, 5), 6.5, 2);
    sim_close(&sim);
}
END_TEST

START_TEST(memory_and_snapshots_stay_flat)
{
    struct meter meter = {0};
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    struct rig rig = metered_rig(setup, (const double[]){1, 1, 1, 1}, 4, &meter);
    size_t sizes[2] = {0};
    size_t bytes[2] = {0};
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; i < 1200; i++) {
            uint64_t ticket = place_with_ticket(&rig, 1);
            replace(&rig, i % 4, has_speeds(setup.model) ? (double)(1 + i % 3) : 1, 0);
            expect_ok(pp_ticket_cancel(rig.scheduler, ticket));
        }
        expect_ok(pp_scheduler_save(rig.scheduler, NULL, 0, &sizes[half]));
        bytes[half] = meter.bytes;
    }
    expect_equal(sizes[1], sizes[0]);
    expect_equal(bytes[1], bytes[0]);
    rig_close(&rig);
}
END_TEST

void add_replace_tests(TCase *tests)
{
    tcase_add_test(tests, only_a_removed_machine_is_replaced_and_only_by_a_sound_one);
    add_for_each_pairing(tests, old_tickets_can_be_spent_and_never_touch_the_newcomer);
    tcase_add_test(tests, a_newcomer_has_no_price_no_pinned_work_and_no_failures);
    tcase_add_test(tests, a_newcomer_has_the_fleets_unit_but_not_the_old_speed);
    add_for_each_pairing(tests, memory_and_snapshots_stay_flat);
}
