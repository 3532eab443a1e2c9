/* SPDX-License-Identifier: MIT */
/* The clock, and jobs that end early, late or never. */
#include "suites.h"
#include "support/outsider.h"

static struct rig one_machine(int index)
{
    return rig_open(pairing((size_t)index), &(double){1}, 1);
}

static void finish(struct rig *rig, uint64_t ticket)
{
    expect_ok(pp_ticket_finish(rig->scheduler, ticket));
    start_shared_jobs(rig);
}

static void cancel(struct rig *rig, uint64_t ticket)
{
    expect_ok(pp_ticket_cancel(rig->scheduler, ticket));
    start_shared_jobs(rig);
}

START_TEST(loads_drain_without_any_report)
{
    struct rig rig = one_machine(_i);
    place(&rig, 5);
    advance(&rig, 2);
    expect_exactly(load_of(&rig, 0), 3);
    place(&rig, 1);
    advance(&rig, 50);
    expect_exactly(load_of(&rig, 0), 0);
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 6);
    place(&rig, 2);
    expect_exactly(load_of(&rig, 0), 2);
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 52);
    expect_equal(count_of(&rig, PP_COUNT_TICKETS), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(the_clock_never_steps_back)
{
    struct rig rig = one_machine(_i);
    advance(&rig, 100);
    place(&rig, 5);
    post(&rig);
    struct bytes before = snapshot_of(rig.scheduler);
    advance(&rig, 100);
    expect_status(pp_scheduler_advance(rig.scheduler, 98), PP_ERR_CLOCK);
    expect_state(rig.scheduler, before);
    expect_exactly(time_of(&rig, PP_TIME_CLOCK), 100);
    expect_ok(commit(&rig, 0));
    rig_close(&rig);
}
END_TEST

START_TEST(an_overrun_keeps_its_machine_busy)
{
    struct setup setup = pairing((size_t)_i);
    setup.static_prices = (const double[]){0, 0};
    struct rig rig = rig_open(setup, (const double[]){1, 1}, 2);
    uint64_t ticket = place_and_start(&rig, 0.5);
    for (int step = 3; step <= 40; step++) {
        double lateness = step * 0.25 - 0.5;
        advance(&rig, step * 0.25);
        expect(load_of(&rig, 0) >= lateness / 3 && load_of(&rig, 0) <= lateness);
    }
    expect(time_of(&rig, PP_TIME_MAKESPAN) > 10 && time_of(&rig, PP_TIME_LOWER_BOUND) > 0);
    /* The prices of dynamic-related cancel the loads, late or not. */
    if (!is_scheme(&setup, "dynamic-related"))
        expect_equal(place(&rig, 0.5), 1);
    finish(&rig, ticket);
    expect_exactly(load_of(&rig, 0), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(a_late_jobs_guess_is_renewed_halfway)
{
    static const double loads_at[][2] = {{16, 0}, {17, 2},   {18, 1},   {18.5, 2.5},
                                         {19, 2}, {100, 84}, {142, 42}, {143, 127}};
    struct rig rig = one_machine(0);
    place_with_ticket(&rig, 16);
    for (size_t i = 0; i < LENGTH_OF(loads_at); i++) {
        advance(&rig, loads_at[i][0]);
        expect_exactly(load_of(&rig, 0), loads_at[i][1]);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(the_jobs_behind_move_with_an_early_or_late_end)
{
    static const double ends[] = {0, 20, 24, 28, 1000};
    for (size_t i = 0; i < LENGTH_OF(ends); i++) {
        struct rig rig = one_machine(_i);
        uint64_t first = place_and_start(&rig, 24);
        uint64_t second = place_with_ticket(&rig, 3);
        advance(&rig, ends[i]);
        finish(&rig, first);
        expect_exactly(load_of(&rig, 0), 3);
        advance(&rig, ends[i] + 7);
        finish(&rig, second);
        expect_exactly(load_of(&rig, 0), 0);
        expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), ends[i] + 7);
        rig_close(&rig);
    }
}
END_TEST

START_TEST(so_does_work_without_a_ticket)
{
    static const double ends[] = {0, 20, 24, 26, 1000};
    for (size_t i = 0; i < 2 * LENGTH_OF(ends); i++) {
        struct rig rig = one_machine(_i);
        uint64_t first = place_and_start(&rig, 24);
        place(&rig, 3);
        advance(&rig, ends[i / 2]);
        (i % 2 ? finish : cancel)(&rig, first);
        expect_exactly(load_of(&rig, 0), 3);
        rig_close(&rig);
    }
}
END_TEST

/* The later jobs take 1 each, whatever they declare. */
START_TEST(a_job_that_is_overtaken_is_not_late)
{
    static const double declared[] = {1, 0.25, 4, 0};
    for (size_t i = 0; i < LENGTH_OF(declared); i++) {
        struct rig rig = one_machine(_i);
        place_with_ticket(&rig, 1);
        for (int second = 1; second <= 1000; second++) {
            uint64_t ticket = place_with_ticket(&rig, declared[i]);
            advance(&rig, second);
            expect_ok(pp_ticket_finish(rig.scheduler, ticket));
            expect(load_of(&rig, 0) > 0 && load_of(&rig, 0) <= 1);
        }
        rig_close(&rig);
    }
}
END_TEST

START_TEST(an_overtaken_job_keeps_the_time_that_it_had)
{
    struct rig rig = one_machine(_i);
    place_and_start(&rig, 100);
    advance(&rig, 90);
    uint64_t ticket = place_with_ticket(&rig, 2);
    advance(&rig, 94);
    finish(&rig, ticket);
    /* A shared job that never started has taken no machine's time. */
    expect_exactly(load_of(&rig, 0), shares_jobs(&rig) ? 6 : 8);
    rig_close(&rig);
}
END_TEST

START_TEST(only_a_finish_ends_the_jobs_ahead)
{
    for (int finishes = 0; finishes < 2; finishes++) {
        struct rig rig = one_machine(_i);
        place(&rig, 8);
        uint64_t ticket = place_with_ticket(&rig, 4);
        place(&rig, 2);
        advance(&rig, 1);
        (finishes ? finish : cancel)(&rig, ticket);
        expect_exactly(load_of(&rig, 0), finishes && !shares_jobs(&rig) ? 2 : 9);
        rig_close(&rig);
    }
}
END_TEST

START_TEST(a_ticket_serves_once)
{
    struct rig rig = one_machine(_i);
    uint64_t finished = place_with_ticket(&rig, 1);
    uint64_t cancelled = place_with_ticket(&rig, 1);
    finish(&rig, finished);
    cancel(&rig, cancelled);
    for (int round = 0; round < 3; round++) {
        /* The later rounds have new jobs in the old ones' places. */
        const uint64_t unknown[] = {finished, cancelled, 0, 1, finished + 1000, UINT64_MAX};
        for (size_t i = 0; i < LENGTH_OF(unknown); i++) {
            expect_status(pp_ticket_finish(rig.scheduler, unknown[i]), PP_ERR_TICKET);
            expect_status(pp_ticket_cancel(rig.scheduler, unknown[i]), PP_ERR_TICKET);
        }
        expect_equal(count_of(&rig, PP_COUNT_TICKETS), round);
        expect(place_with_ticket(&rig, 1) != 0);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(a_huge_job_leaves_no_residue)
{
    struct rig rig = one_machine(_i);
    uint64_t first = place_with_ticket(&rig, 0.25);
    uint64_t huge = place_with_ticket(&rig, 1e20);
    place_with_ticket(&rig, 0.5);
    place(&rig, 1);
    cancel(&rig, huge);
    expect_exactly(load_of(&rig, 0), 1.75);
    finish(&rig, first);
    expect_exactly(load_of(&rig, 0), 1.5);
    rig_close(&rig);
}
END_TEST

START_TEST(nor_do_ever_smaller_huge_jobs)
{
    static const double sizes[] = {1e25, 1e20, 1e15, 1e10, 1e5};
    struct rig rig = one_machine(_i);
    uint64_t tickets[LENGTH_OF(sizes)];
    place_with_ticket(&rig, 0.25);
    for (size_t i = 0; i < LENGTH_OF(sizes); i++)
        tickets[i] = place_with_ticket(&rig, sizes[i]);
    place_with_ticket(&rig, 0.5);
    for (size_t i = 0; i < LENGTH_OF(sizes); i++)
        cancel(&rig, tickets[i]);
    expect_exactly(load_of(&rig, 0), 0.75);
    rig_close(&rig);
}
END_TEST

/* A million jobs. One always stays in the queue, so that no idle moment can wipe an error. */
START_TEST(tenths_finished_in_another_order_leave_exactly_nothing)
{
    struct rig rig = rig_open((struct setup){0}, &(double){1}, 1);
    uint64_t last = place_with_ticket(&rig, 0.3);
    for (int round = 0; round < 333333; round++) {
        uint64_t tenth = place_with_ticket(&rig, 0.1);
        uint64_t fifth = place_with_ticket(&rig, 0.2);
        uint64_t next = place_with_ticket(&rig, 0.3);
        finish(&rig, fifth);
        finish(&rig, round % 2 ? last : tenth);
        finish(&rig, round % 2 ? tenth : last);
        last = next;
    }
    expect_exactly(load_of(&rig, 0), 0.3);
    finish(&rig, last);
    expect_exactly(load_of(&rig, 0), 0);
    expect_equal(count_of(&rig, PP_COUNT_JOBS), 1000000);
    rig_close(&rig);
}
END_TEST

/* With `_i` odd the clock starts at 0, so that times cannot be counted from a late origin. */
START_TEST(millisecond_jobs_on_a_clock_in_unix_time)
{
    const double epoch = 1.8e9;
    const double tick = 0x1p-22;
    struct setup setup = pairing((size_t)_i / 2);
    setup.static_prices = (const double[]){0, 0, 0, 0};
    struct rig rig = rig_open(setup, (const double[]){1, 1, 1, 1}, 4);
    if (_i % 2)
        place(&rig, 1);
    advance(&rig, epoch);
    for (int job = 0; job < 4000; job++)
        place(&rig, 0.001);
    double total = 0;
    for (size_t i = 0; i < 4; i++)
        total += load_of(&rig, i);
    expect_near(total, 4, _i % 2 ? 4000 * tick : 1e-12);
    expect_near(time_of(&rig, PP_TIME_MAKESPAN), epoch + 1, 0.25);

    advance(&rig, epoch + 5);
    uint64_t ticket = place_and_start(&rig, 0.001);
    advance(&rig, epoch + 5.0004);
    expect_near(load_of(&rig, 0), 0.0006, 2 * tick);
    finish(&rig, ticket);
    expect_exactly(load_of(&rig, 0), 0);
    rig_close(&rig);
}
END_TEST

/* The work is replaced at once, so the estimate doubles again and again. */
START_TEST(jobs_cancelled_while_the_clock_stands_still)
{
    struct rig rig = rig_open(pairing((size_t)_i), (const double[]){1, 1}, 2);
    uint64_t last = place_with_ticket(&rig, 1e300);
    for (int round = 0; round < 2000; round++) {
        struct board board;
        uint64_t next = place_with_ticket(&rig, 4e300);
        cancel(&rig, last);
        last = next;
        post(&rig);
        read_sound_board(&board, &rig);
    }
    struct rig clone = rig_clone(&rig);
    expect(isfinite(time_of(&clone, PP_TIME_ESTIMATE)));
    rig_close(&clone);
    rig_close(&rig);
}
END_TEST

void add_clock_tests(TCase *tests)
{
    add_for_each_pairing(tests, loads_drain_without_any_report);
    add_for_each_pairing(tests, the_clock_never_steps_back);
    add_for_each_pairing(tests, an_overrun_keeps_its_machine_busy);
    tcase_add_test(tests, a_late_jobs_guess_is_renewed_halfway);
    add_for_each_pairing(tests, the_jobs_behind_move_with_an_early_or_late_end);
    add_for_each_pairing(tests, so_does_work_without_a_ticket);
    add_for_each_pairing(tests, a_job_that_is_overtaken_is_not_late);
    add_for_each_pairing(tests, an_overtaken_job_keeps_the_time_that_it_had);
    add_for_each_pairing(tests, only_a_finish_ends_the_jobs_ahead);
    add_for_each_pairing(tests, a_ticket_serves_once);
    add_for_each_pairing(tests, a_huge_job_leaves_no_residue);
    add_for_each_pairing(tests, nor_do_ever_smaller_huge_jobs);
    tcase_add_test(tests, tenths_finished_in_another_order_leave_exactly_nothing);
    tcase_add_loop_test(tests, millisecond_jobs_on_a_clock_in_unix_time, 0,
                        2 * (int)pairing_count());
    add_for_each_pairing(tests, jobs_cancelled_while_the_clock_stands_still);
}
