/* SPDX-License-Identifier: MIT */
/* overtake's offers, and the place that a job takes. tests/quality tests its promise. */
#include "suites.h"
#include "support/calls.h"

enum {
    JOBS = 750
};

static void expect_sizes(const struct rig *rig, const double *wanted, size_t count)
{
    double sizes[8];
    size_t listed = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, 0, NULL, sizes, LENGTH_OF(sizes), &listed));
    expect_equal(listed, count);
    expect(have_same_bits(sizes, wanted, count));
}

/* The example of doc/schemes.md. */
START_TEST(a_short_job_pays_to_pass_a_long_one_but_not_the_running_one)
{
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, (const double[]){1}, 1);
    place_with_ticket(&rig, 10);
    place_with_ticket(&rig, 20);
    struct board board;
    post(&rig);
    read_sound_board(&board, &rig);
    expect_exactly(board.loads[0], 30);
    expect_equal(board.place_count, 1);
    expect_exactly(board.places[0].load, 10);
    expect_exactly(board.places[0].price, 0);
    expect_exactly(board.places[0].rate, 1.5);
    struct rig other = rig_clone(&rig);
    place_with_ticket(&rig, 2);
    expect_sizes(&rig, (const double[]){10, 2, 20}, 3);
    place_with_ticket(&other, 16);
    expect_sizes(&other, (const double[]){10, 20, 16}, 3);
    rig_close(&other);
    rig_close(&rig);
}
END_TEST

START_TEST(a_job_without_a_ticket_may_go_ahead_too)
{
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, (const double[]){1}, 1);
    uint64_t running = place_with_ticket(&rig, 10);
    uint64_t waiting = place_with_ticket(&rig, 20);
    place(&rig, 2);
    advance(&rig, 10);
    expect_ok(pp_ticket_finish(rig.scheduler, running));
    expect_exactly(load_of(&rig, 0), 22);
    /* Behind the waiting job, its work would still be there. */
    advance(&rig, 32);
    expect_ok(pp_ticket_finish(rig.scheduler, waiting));
    expect_exactly(load_of(&rig, 0), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(a_machine_that_failed_offers_no_place_ahead)
{
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, (const double[]){1}, 1);
    uint64_t tickets[4];
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_with_ticket(&rig, (double)(1 + i));
    struct board board;
    expect_ok(pp_ticket_fail(rig.scheduler, tickets[0]));
    post(&rig);
    read_board(&board, &rig);
    expect_equal(board.place_count, 0);
    expect_ok(pp_ticket_finish(rig.scheduler, tickets[1]));
    post(&rig);
    read_board(&board, &rig);
    expect_equal(board.place_count, 1);
    rig_close(&rig);
}
END_TEST

/* The time that a ticket's job is to wait, from the order of its queue. */
static double wait_of(const struct rig *rig, size_t machine, uint64_t ticket)
{
    uint64_t tickets[JOBS];
    double sizes[JOBS];
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, sizes, JOBS, &count));
    double wait = load_of(rig, machine);
    do
        wait -= sizes[--count] / speed_of(rig, machine);
    while (tickets[count] != ticket);
    return wait;
}

/*
 * The restricted model offers every open place. So a twin in that model, which is given the same
 * jobs, shows all that the search of tiers passes over.
 */
START_TEST(the_choice_is_the_best_of_every_open_place)
{
    static const size_t fleets[] = {1, 3, 12, 40, 200};
    struct dice dice = dice_of((uint64_t)_i, _i % 2 ? ROUGH : WHOLE);
    size_t machines = fleets[_i / 2];
    double speeds[MAX_MACHINES];
    for (size_t i = 0; i < machines; i++)
        speeds[i] = draw_speed(&dice);
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, speeds, machines);
    struct rig twin = rig_open((struct setup){.scheme = "overtake", .model = PP_MODEL_RESTRICTED},
                               speeds, machines);
    size_t passes = 0;
    for (size_t round = 0; round < JOBS; round++) {
        struct board board;
        struct call call = {.kind = CALL_COMMIT, .wants_ticket = true};
        post(&rig);
        post(&twin);
        read_board(&board, &twin);
        make_demand(&call.demand, &rig, draw_size(&dice));
        struct outcome outcome = perform_on_twins(&rig, &twin, &call);
        expect_ok(outcome.status);
        expect(is_cheapest(&board, &call.demand, outcome.machine, 1e-14));
        struct place_offer offer =
            offer_taken(&board, outcome.machine, call.demand.times[outcome.machine]);
        expect_near(wait_of(&rig, outcome.machine, outcome.ticket), offer.load,
                    1e-9 * load_of(&rig, outcome.machine));
        passes += offer.rate > 0;

        if (round % 50 == 0) {
            /* From here on, the long queues of one of them have been through a snapshot. */
            struct rig restored = rig_clone(&rig);
            rig_close(&rig);
            rig = restored;
        }

        /* Jobs end early and late, and some are withdrawn. */
        call = (struct call){.kind = CALL_ADVANCE,
                             .time = time_of(&rig, PP_TIME_CLOCK) + draw_size(&dice) / 256};
        perform_on_twins(&rig, &twin, &call);
        call = (struct call){.kind = CALL_NEXT_JOB, .machine = draw_below(&dice, machines)};
        call.ticket =
            one_in(&dice, 8) ? outcome.ticket : perform_on_twins(&rig, &twin, &call).ticket;
        call.kind = call.ticket == outcome.ticket ? CALL_CANCEL : CALL_FINISH;
        if (one_in(&dice, 2))
            perform_on_twins(&rig, &twin, &call);
    }
    expect(passes > 30);
    rig_close(&twin);
    rig_close(&rig);
}
END_TEST

void add_overtake_tests(TCase *tests)
{
    tcase_add_test(tests, a_short_job_pays_to_pass_a_long_one_but_not_the_running_one);
    tcase_add_test(tests, a_job_without_a_ticket_may_go_ahead_too);
    tcase_add_test(tests, a_machine_that_failed_offers_no_place_ahead);
    tcase_add_loop_test(tests, the_choice_is_the_best_of_every_open_place, 0, 10);
}
