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

/* The second machine is too slow to be chosen. It keeps the least load at 0, so that a job's limit
 * is 3 times its quote. */
static struct rig with_one_useful_machine(const char *scheme)
{
    return rig_open((struct setup){.scheme = scheme}, (const double[]){1, 1e-9}, 2);
}

/* Short jobs pass a ticket's job until it is to start just in time for its limit,
 * and no further. */
static void expect_longest_wait(struct rig *rig, uint64_t ticket, double wanted)
{
    for (size_t i = 0; i < 200; i++)
        place_with_ticket(rig, wanted / 100 * speed_of(rig, 0));
    expect_near(wait_of(rig, 0, ticket), 0.98 * wanted, 0.02 * wanted + 1e-9);
}

START_TEST(a_change_to_overtake_limits_each_job_to_thrice_its_expected_flow)
{
    struct rig rig = with_one_useful_machine("greedy");
    place_with_ticket(&rig, 10);
    place(&rig, 3);
    uint64_t waiting = place_with_ticket(&rig, 5);
    advance(&rig, 6);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, "overtake"));
    expect_longest_wait(&rig, waiting, 3 * (4 + 3 + 5) - 5);
    rig_close(&rig);
}
END_TEST

START_TEST(a_new_speed_scales_the_limits_with_the_times)
{
    double speed = _i ? 4 : 0.25;
    struct rig rig = with_one_useful_machine("overtake");
    place_with_ticket(&rig, 4);
    uint64_t waiting = place_with_ticket(&rig, 5);
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, speed));
    expect_longest_wait(&rig, waiting, (3 * (4 + 5) - 5) / speed);
    rig_close(&rig);
}
END_TEST

/* The queue is so long that its first jobs are passed together, as one group. */
START_TEST(cancelling_the_jobs_behind_a_job_does_not_raise_its_limit)
{
    struct rig rig = with_one_useful_machine("greedy");
    uint64_t tickets[30];
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_with_ticket(&rig, 1);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, "overtake"));
    for (size_t i = 2; i < 6; i++)
        expect_ok(pp_ticket_cancel(rig.scheduler, tickets[i]));
    expect_longest_wait(&rig, tickets[1], 3 * (1 + 1) - 1);
    rig_close(&rig);
}
END_TEST

/* The places ahead of waiting jobs have the same rates, and loads in this ratio. */
static void expect_same_places(struct rig *rig, struct rig *other, double factor)
{
    struct board boards[2];
    post(rig);
    post(other);
    read_board(&boards[0], rig);
    read_board(&boards[1], other);
    expect(boards[0].place_count > 0);
    expect_equal(boards[0].place_count, boards[1].place_count);
    for (size_t i = 0; i < boards[0].place_count; i++) {
        expect_exactly(boards[0].places[i].load, boards[1].places[i].load * factor);
        expect_exactly(boards[0].places[i].rate, boards[1].places[i].rate);
    }
}

/* Behind a late job waits one group: a job that has come near its limit, and some new ones. */
static struct rig with_an_old_job_in_a_group(uint64_t *new_jobs, size_t count)
{
    struct rig rig = with_one_useful_machine("overtake");
    place_with_ticket(&rig, 1);
    place_with_ticket(&rig, 1);
    advance(&rig, 2.25);
    for (size_t i = 0; i < count; i++)
        new_jobs[i] = place_with_ticket(&rig, 1);
    /* These take up all other groups for a moment. */
    uint64_t long_jobs[7];
    for (size_t i = 0; i < LENGTH_OF(long_jobs); i++)
        long_jobs[i] = place_with_ticket(&rig, ldexp(8, 3 * (int)i));
    for (size_t i = 0; i < LENGTH_OF(long_jobs); i++)
        expect_ok(pp_ticket_cancel(rig.scheduler, long_jobs[i]));
    return rig;
}

/* The group ends sooner, but the old job does not. */
START_TEST(cancelling_a_job_behind_an_old_one_leaves_the_rate_as_if_it_had_never_come)
{
    uint64_t tickets[2];
    struct rig other = with_an_old_job_in_a_group(tickets, 1);
    struct rig rig = with_an_old_job_in_a_group(tickets, 2);
    expect_ok(pp_ticket_cancel(rig.scheduler, tickets[0]));
    expect_same_places(&rig, &other, 1);
    rig_close(&other);
    rig_close(&rig);
}
END_TEST

START_TEST(a_new_speed_leaves_each_job_at_the_same_share_of_its_limit)
{
    double speed = _i ? 4 : 0.25;
    uint64_t tickets[30];
    struct rig rig = with_one_useful_machine("greedy");
    place_with_ticket(&rig, 64);
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        tickets[i] = place_with_ticket(&rig, 1);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, "overtake"));
    advance(&rig, 48);
    struct rig other = rig_clone(&rig);
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, speed));
    /* The cancellations make the group work its times out from its jobs again. */
    for (size_t i = 0; i < 20; i++) {
        expect_same_places(&rig, &other, 1 / speed);
        expect_ok(pp_ticket_cancel(rig.scheduler, tickets[i]));
        expect_ok(pp_ticket_cancel(other.scheduler, tickets[i]));
    }
    rig_close(&other);
    rig_close(&rig);
}
END_TEST

START_TEST(work_without_a_ticket_keeps_its_place_when_the_job_ahead_is_cancelled)
{
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, (const double[]){1}, 1);
    place_with_ticket(&rig, 10);
    place_with_ticket(&rig, 20);
    uint64_t cancelled = place_with_ticket(&rig, 30);
    place(&rig, 40);
    place_with_ticket(&rig, 50);
    expect_ok(pp_ticket_cancel(rig.scheduler, cancelled));
    struct board board;
    post(&rig);
    read_sound_board(&board, &rig);
    expect_equal(board.place_count, 2);
    expect_exactly(fmin(board.places[0].load, board.places[1].load), 10);
    expect_exactly(fmax(board.places[0].load, board.places[1].load), 10 + 20 + 40);
    rig_close(&rig);
}
END_TEST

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
    tcase_add_test(tests, a_change_to_overtake_limits_each_job_to_thrice_its_expected_flow);
    tcase_add_loop_test(tests, a_new_speed_scales_the_limits_with_the_times, 0, 2);
    tcase_add_test(tests, cancelling_the_jobs_behind_a_job_does_not_raise_its_limit);
    tcase_add_test(tests,
                   cancelling_a_job_behind_an_old_one_leaves_the_rate_as_if_it_had_never_come);
    tcase_add_loop_test(tests, a_new_speed_leaves_each_job_at_the_same_share_of_its_limit, 0, 2);
    tcase_add_test(tests, work_without_a_ticket_keeps_its_place_when_the_job_ahead_is_cancelled);
    tcase_add_loop_test(tests, the_choice_is_the_best_of_every_open_place, 0, 10);
}
