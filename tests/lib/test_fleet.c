/* SPDX-License-Identifier: MIT */
/* Adding, draining, resuming and removing machines, and changing their speeds. */
#include "suites.h"
#include "support/calls.h"

static const double equal_speeds[] = {1, 1, 1};

static void set_state(struct rig *rig, size_t machine, pp_machine_state state)
{
    expect_ok(pp_machine_set_state(rig->scheduler, machine, state));
    expect(state_of(rig, machine) == state);
}

START_TEST(a_newcomer_gets_the_next_number_and_its_load)
{
    struct setup setup = pairing((size_t)_i);
    struct rig rig = rig_open(setup, equal_speeds, 1);
    size_t machine = 0;
    advance(&rig, 10);
    set_state(&rig, 0, PP_MACHINE_REMOVED);
    expect_ok(pp_machine_add(rig.scheduler, 1, 7, &machine));
    expect_equal(machine, 1);
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 17);
    advance(&rig, 12);
    expect_equal(place(&rig, 1), 1);
    expect_exactly(load_of(&rig, 1), 6);

    bool is_identical = setup.model == PP_MODEL_IDENTICAL;
    expect_status(pp_machine_add(rig.scheduler, 2, 0, NULL), is_identical ? PP_ERR_MODEL : PP_OK);
    expect_status(pp_machine_add(rig.scheduler, NAN, 0, NULL),
                  setup.model == PP_MODEL_UNRELATED ? PP_OK : PP_ERR_SPEED);
    rig_close(&rig);
}
END_TEST

START_TEST(a_drained_machine_works_off_its_queue_and_takes_nothing)
{
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 3);
    size_t drained = place(&rig, 8);
    set_state(&rig, drained, PP_MACHINE_DRAINED);
    post(&rig);
    set_state(&rig, drained, PP_MACHINE_DRAINED);
    expect(is_current(rig.posting));
    advance(&rig, 3);
    expect_exactly(load_of(&rig, drained), 5);
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 8);
    for (int job = 0; job < 40; job++)
        expect(place(&rig, 10) != drained);

    set_state(&rig, drained, PP_MACHINE_ACTIVE);
    expect_exactly(load_of(&rig, drained), 5);
    for (int job = 0; job < 10; job++)
        place(&rig, 10);
    expect(load_of(&rig, drained) > 5);
    rig_close(&rig);
}
END_TEST

START_TEST(with_every_machine_drained_there_is_no_posting)
{
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 2);
    uint64_t ticket = place_with_ticket(&rig, 1);
    set_state(&rig, 0, PP_MACHINE_DRAINED);
    set_state(&rig, 1, PP_MACHINE_DRAINED);
    struct rig rigs[] = {rig, rig_clone(&rig)};
    for (size_t i = 0; i < LENGTH_OF(rigs); i++) {
        expect_status(pp_post_prices(rigs[i].scheduler, rigs[i].posting), PP_ERR_NO_MACHINE);
        advance(&rigs[i], 5);
        expect_ok(pp_ticket_finish(rigs[i].scheduler, ticket));
        set_state(&rigs[i], 1, PP_MACHINE_ACTIVE);
        expect_equal(place(&rigs[i], 1), 1);
        rig_close(&rigs[i]);
    }
}
END_TEST

START_TEST(a_job_that_allows_only_closed_machines_has_no_choice)
{
    pp_model model = _i % 2 ? PP_MODEL_UNRELATED : PP_MODEL_RESTRICTED;
    struct rig rig = rig_open((struct setup){.model = model, .ties = _i / 2}, equal_speeds, 3);
    set_state(&rig, 1, PP_MACHINE_DRAINED);
    post(&rig);
    if (model == PP_MODEL_UNRELATED)
        expect_ok(pp_job_set_times(rig.job, (const double[]){INFINITY, 1, INFINITY}, 3));
    else
        expect_ok(pp_job_set_restricted(rig.job, 1, &(size_t){1}, 1));
    expect_status(pp_agent_choose(rig.posting, rig.job, &(size_t){0}), PP_ERR_NO_MACHINE);
    expect_status(commit(&rig, 0), PP_ERR_FORBIDDEN);
    expect_status(commit(&rig, 1), PP_ERR_CLOSED);
    rig_close(&rig);
}
END_TEST

START_TEST(a_removed_machines_jobs_can_be_placed_again)
{
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 1);
    uint64_t placed[3];
    /* A shared job belongs to a machine only while it runs. */
    if (shares_jobs(&rig))
        expect_ok(pp_machine_set_slots(rig.scheduler, 0, 3));
    for (size_t job = 0; job < 3; job++)
        placed[job] = place_and_start(&rig, (double)job + 1);
    expect_ok(pp_machine_add(rig.scheduler, 1, 0, NULL));
    set_state(&rig, 0, PP_MACHINE_REMOVED);
    advance(&rig, 100);
    expect_exactly(load_of(&rig, 0), 0);

    uint64_t tickets[3] = {0};
    double sizes[3] = {0};
    size_t count = 0;
    expect_status(pp_machine_list_jobs(rig.scheduler, 0, tickets, sizes, 2, &count), PP_ERR_BUFFER);
    expect(count == 3 && tickets[0] == 0 && sizes[0] == 0);
    expect_ok(pp_machine_list_jobs(rig.scheduler, 0, tickets, NULL, 3, &count));
    expect_ok(pp_machine_list_jobs(rig.scheduler, 0, NULL, sizes, 3, &count));
    for (size_t job = 0; job < 3; job++) {
        expect_equal(tickets[job], placed[job]);
        expect_exactly(sizes[job], (double)job + 1);
        place_with_ticket(&rig, sizes[job]);
        expect_ok(pp_ticket_cancel(rig.scheduler, tickets[job]));
    }
    expect_exactly(load_of(&rig, 1), 6);
    expect_equal(count_of(&rig, PP_COUNT_TICKETS), 3);
    rig_close(&rig);
}
END_TEST

START_TEST(a_removed_machine_is_gone_for_good)
{
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 2);
    set_state(&rig, 0, PP_MACHINE_REMOVED);
    for (pp_machine_state state = PP_MACHINE_ACTIVE; state <= PP_MACHINE_REMOVED; state++)
        expect_status(pp_machine_set_state(rig.scheduler, 0, state), PP_ERR_MACHINE_STATE);
    expect_status(pp_machine_set_speed(rig.scheduler, 0, 2), PP_ERR_MACHINE_STATE);
    expect_equal(machines_of(&rig), 2);
    rig_close(&rig);
}
END_TEST

START_TEST(a_new_speed_stretches_the_queue)
{
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 1);
    uint64_t ticket = place_and_start(&rig, 8);
    place(&rig, 4);
    advance(&rig, 2);
    if (has_speeds(model_of(&rig))) {
        expect_ok(pp_machine_set_speed(rig.scheduler, 0, 2));
        expect_exactly(load_of(&rig, 0), 5);
        set_state(&rig, 0, PP_MACHINE_DRAINED);
        expect_ok(pp_machine_set_speed(rig.scheduler, 0, 0.25));
        expect_exactly(load_of(&rig, 0), 40);
        expect_ok(pp_ticket_finish(rig.scheduler, ticket));
        expect_exactly(load_of(&rig, 0), 16);
    } else {
        expect_status(pp_machine_set_speed(rig.scheduler, 0, 2), PP_ERR_MODEL);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(a_change_of_fleet_restarts_the_estimate)
{
    struct rig rig = rig_open((struct setup){.scheme = "dynamic-related"}, equal_speeds, 2);
    place(&rig, 1);
    place(&rig, 100);
    expect_equal(count_of(&rig, PP_COUNT_PHASE), 2);
    expect_exactly(time_of(&rig, PP_TIME_ESTIMATE), 128);
    expect_ok(pp_machine_add(rig.scheduler, 4, 0, NULL));
    expect_equal(count_of(&rig, PP_COUNT_PHASE), 0);
    expect_equal(place(&rig, 2), 2);
    expect_exactly(time_of(&rig, PP_TIME_ESTIMATE), 0.5);
    rig_close(&rig);
}
END_TEST

/* Sizes at which the trees behind the queues gain a level. */
START_TEST(a_fleet_grows_and_shrinks_one_machine_at_a_time)
{
    struct dice dice = dice_of(1, WHOLE);
    struct rig rig = rig_open(pairing((size_t)_i), equal_speeds, 1);
    for (size_t step = 0; step < 160; step++) {
        struct board board;
        struct demand demand;
        if (step < 80)
            expect_ok(pp_machine_add(rig.scheduler, 1, draw_size(&dice), NULL));
        else
            set_state(&rig, step * 7 % 80, step % 4 ? PP_MACHINE_DRAINED : PP_MACHINE_REMOVED);
        post(&rig);
        read_sound_board(&board, &rig);
        make_demand(&demand, &rig, draw_size(&dice));
        size_t machine = choose_for(&rig, &demand);
        expect(is_cheapest(&board, &demand, machine, 1e-12));
        expect_ok(commit(&rig, machine));
    }
    expect_equal(place(&rig, 1), 80);
    rig_close(&rig);
}
END_TEST

void add_fleet_tests(TCase *tests)
{
    add_for_each_pairing(tests, a_newcomer_gets_the_next_number_and_its_load);
    add_for_each_pairing(tests, a_drained_machine_works_off_its_queue_and_takes_nothing);
    add_for_each_pairing(tests, with_every_machine_drained_there_is_no_posting);
    tcase_add_loop_test(tests, a_job_that_allows_only_closed_machines_has_no_choice, 0,
                        2 * TIE_RULES);
    add_for_each_pairing(tests, a_removed_machines_jobs_can_be_placed_again);
    add_for_each_pairing(tests, a_removed_machine_is_gone_for_good);
    add_for_each_pairing(tests, a_new_speed_stretches_the_queue);
    tcase_add_test(tests, a_change_of_fleet_restarts_the_estimate);
    add_for_each_pairing(tests, a_fleet_grows_and_shrinks_one_machine_at_a_time);
}
