/* SPDX-License-Identifier: MIT */
/* pp_machine_next_job(): which job a machine runs, and which one a free machine takes over. */
#include "suites.h"
#include "support/format.h"

enum {
    MAX_JOBS = 2000,
    LARGE_FLEET = 2500
};

static uint64_t next_job(struct rig *rig, size_t machine)
{
    uint64_t ticket = UINT64_MAX;
    expect_ok(pp_machine_next_job(rig->scheduler, machine, &ticket));
    return ticket;
}

static size_t add_machine(struct rig *rig, double speed, double load)
{
    size_t machine = 0;
    expect_ok(pp_machine_add(rig->scheduler, speed, load, &machine));
    return machine;
}

/* One machine of speed 1, with jobs of sizes 10, 2, 4 and 20 that end at 10, 12, 16 and 36. */
static struct rig one_queue(struct setup setup, uint64_t tickets[4])
{
    static const double sizes[] = {10, 2, 4, 20};
    setup.scheme = "greedy";
    struct rig rig = rig_open(setup, (const double[]){1}, 1);
    for (size_t i = 0; i < LENGTH_OF(sizes); i++)
        tickets[i] = place_with_ticket(&rig, sizes[i]);
    return rig;
}

START_TEST(a_free_machine_takes_the_job_that_gains_most)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){0}, tickets);
    /* At this speed they would end at 4, 8 and 40, so the first two gain 8 each. */
    size_t slow = add_machine(&rig, 0.5, 0);
    post(&rig);
    expect_equal(next_job(&rig, 0), tickets[0]);
    expect(is_current(rig.posting));
    expect_equal(next_job(&rig, slow), tickets[2]);
    expect(!is_current(rig.posting));
    expect_equal(next_job(&rig, slow), tickets[2]);
    expect_exactly(load_of(&rig, 0), 32);
    expect_exactly(load_of(&rig, slow), 8);
    expect_equal(next_job(&rig, add_machine(&rig, 4, 0)), tickets[3]);
    expect_equal(count_of(&rig, PP_COUNT_JOBS), 4);
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        expect_ok(pp_ticket_finish(rig.scheduler, tickets[i]));
    expect_exactly(time_of(&rig, PP_TIME_MAKESPAN), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(nothing_changes_if_no_job_would_end_sooner)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){0}, tickets);
    expect_ok(pp_ticket_cancel(rig.scheduler, tickets[1]));
    expect_ok(pp_ticket_cancel(rig.scheduler, tickets[3]));
    advance(&rig, 6);
    /* The job of size 4 ends in 8 either way. */
    size_t slow = add_machine(&rig, 0.5, 0);
    post(&rig);
    struct bytes before = snapshot_of(rig.scheduler);
    expect_equal(next_job(&rig, slow), 0);
    expect(is_current(rig.posting));
    expect_state(rig.scheduler, before);
    /* Now the running job is 5 late, and is expected to need 5 more. */
    advance(&rig, 15);
    expect_equal(next_job(&rig, slow), tickets[2]);
    rig_close(&rig);
}
END_TEST

/* On speeds 50 and 1, a job of size 50 waits behind one that is due at 800. */
static struct rig behind_a_long_job(uint64_t tickets[2])
{
    struct rig rig = rig_open((struct setup){.scheme = "overtake"}, (const double[]){50, 1}, 2);
    tickets[0] = place_with_ticket(&rig, 40000);
    advance(&rig, 799);
    tickets[1] = place_with_ticket(&rig, 50);
    expect_exactly(load_of(&rig, 0), 2);
    return rig;
}

START_TEST(a_report_that_is_barely_late_sends_no_job_to_a_slow_machine)
{
    uint64_t tickets[2];
    struct rig rig = behind_a_long_job(tickets);
    advance(&rig, _i ? nextafter(800, INFINITY) : 800.0005);
    expect_equal(next_job(&rig, 1), 0);
    advance(&rig, 800.001);
    expect_ok(pp_ticket_finish(rig.scheduler, tickets[0]));
    expect_equal(next_job(&rig, 0), tickets[1]);
    rig_close(&rig);
}
END_TEST

/* The move costs the job 49 more time to run. Nothing but the clock changes meanwhile. */
START_TEST(a_job_behind_a_stuck_one_moves_once_the_delay_is_about_what_the_move_costs)
{
    uint64_t tickets[2];
    struct rig rig = behind_a_long_job(tickets);
    int lateness = 0;
    while (next_job(&rig, 1) == 0 && lateness < 1000)
        advance(&rig, 800 + ++lateness);
    expect(lateness >= 49 / 2 && lateness <= 49 * 2);
    expect_equal(next_job(&rig, 1), tickets[1]);
    rig_close(&rig);
}
END_TEST

/* Each machine has a job of size 0.1 behind its first. Odd machines got there by other sums. */
START_TEST(equal_gains_go_to_the_lowest_machine)
{
    enum {
        MACHINES = 40
    };
    struct rig rig = rig_open((struct setup){.scheme = "greedy"}, (const double[]){1}, 1);
    uint64_t tickets[MACHINES];
    for (size_t i = 0; i < MACHINES; i++) {
        place_with_ticket(&rig, i % 2 ? 0.1 + 0.2 + 0.3 : 0.6);
        tickets[i] = place_with_ticket(&rig, 0.1);
        expect_ok(pp_machine_set_state(rig.scheduler, i, PP_MACHINE_DRAINED));
        add_machine(&rig, 1, 0);
    }
    for (size_t i = 0; i < MACHINES; i++)
        expect_equal(next_job(&rig, add_machine(&rig, 0.5 + 0.1 * (double)i, 0)), tickets[i]);
    rig_close(&rig);
}
END_TEST

/* Giants of any size, and speeds whose ratios are beyond any scale, leave no trace in a load. */
START_TEST(a_queue_keeps_its_load_through_giants_and_new_speeds)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct setup setup = {.scheme = _i % 2 ? "overtake" : "greedy"};
    struct rig rig = rig_open(setup, (const double[]){1}, 1);
    double work = 0;
    for (size_t step = 0; step < 100; step++) {
        double size = draw_size(&dice);
        work += size;
        if (step % 4 == 3 && _i < 2)
            place(&rig, size);
        else
            place_with_ticket(&rig, size);
        uint64_t giants[3];
        size_t count = draw_below(&dice, LENGTH_OF(giants) + 1);
        for (size_t i = 0; i < count; i++)
            giants[i] = place_with_ticket(&rig, ldexp(1.1, (int)draw_below(&dice, 400)));
        double speed =
            ldexp(draw_speed(&dice), one_in(&dice, 4) ? (int)draw_below(&dice, 300) - 150 : 0);
        expect_ok(pp_machine_set_speed(rig.scheduler, 0, speed));
        struct rig twin = rig_clone(&rig);
        for (size_t i = 0; i < count; i++)
            perform_on_twins(&rig, &twin, &(struct call){.kind = CALL_CANCEL, .ticket = giants[i]});
        expect_near(load_of(&rig, 0), work / speed, 1e-12 * work / speed);
        expect_state(twin.scheduler, snapshot_of(rig.scheduler));
        rig_close(&twin);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(only_an_active_machine_without_load_takes_a_job)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){0}, tickets);
    size_t machine = add_machine(&rig, 1, 1);
    expect_equal(next_job(&rig, machine), 0);
    advance(&rig, 1);
    expect_ok(pp_machine_set_state(rig.scheduler, machine, PP_MACHINE_DRAINED));
    expect_equal(next_job(&rig, machine), 0);
    expect_ok(pp_machine_set_state(rig.scheduler, machine, PP_MACHINE_ACTIVE));

    /* A drained machine goes on with its own job, and gives up those that wait. */
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_DRAINED));
    expect_equal(next_job(&rig, 0), tickets[0]);
    expect_equal(next_job(&rig, machine), tickets[3]);

    /* A failure holds it for twice the job's time. */
    expect_ok(pp_ticket_fail(rig.scheduler, tickets[3]));
    expect_equal(next_job(&rig, machine), 0);
    advance(&rig, 1 + load_of(&rig, machine));
    expect_equal(next_job(&rig, machine), tickets[2]);
    expect_exactly(load_of(&rig, machine), 4);

    /* The jobs of a removed machine are the caller's to place again. */
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_REMOVED));
    expect_equal(next_job(&rig, 0), 0);
    expect_equal(next_job(&rig, add_machine(&rig, 1, 0)), 0);
    rig_close(&rig);
}
END_TEST

START_TEST(bad_arguments_are_refused)
{
    struct rig rig = rig_open((struct setup){0}, (const double[]){1}, 1);
    uint64_t ticket = 7;
    expect_status(pp_machine_next_job(NULL, 0, &ticket), PP_ERR_NULL);
    expect_status(pp_machine_next_job(rig.scheduler, 0, NULL), PP_ERR_NULL);
    expect_status(pp_machine_next_job(rig.scheduler, 1, &ticket), PP_ERR_MACHINE);
    expect_equal(ticket, 7);
    rig_close(&rig);
}
END_TEST

START_TEST(a_moved_job_teaches_the_speed_of_its_new_machine)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){.learns_speeds = true}, tickets);
    size_t machine = add_machine(&rig, 1, 0);
    advance(&rig, 3);
    expect_equal(next_job(&rig, machine), tickets[3]);
    advance(&rig, 3 + 20.0 / 4);
    expect_ok(pp_ticket_finish(rig.scheduler, tickets[3]));
    expect_near(speed_of(&rig, machine), 4, 0.1);
    rig_close(&rig);
}
END_TEST

/* Both machines have speed 1, and every job takes exactly its time. */
START_TEST(a_move_does_not_disturb_the_timing_of_the_machine_that_it_leaves)
{
    static const double ends[] = {10, 12, 16, 3 + 20};
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){.learns_speeds = true}, tickets);
    size_t machine = add_machine(&rig, 1, 0);
    advance(&rig, 3);
    expect_equal(next_job(&rig, machine), tickets[3]);
    for (size_t i = 0; i < LENGTH_OF(tickets); i++) {
        advance(&rig, ends[i]);
        expect_ok(pp_ticket_finish(rig.scheduler, tickets[i]));
        expect_near(speed_of(&rig, 0), 1, 0.01);
    }
    /* Nor does the time in which it is idle count as that of its later jobs. */
    expect_ok(pp_machine_set_state(rig.scheduler, machine, PP_MACHINE_DRAINED));
    for (int i = 1; i <= 10; i++) {
        advance(&rig, 100 * i);
        uint64_t ticket = place_with_ticket(&rig, 10);
        advance(&rig, 100 * i + 10);
        expect_ok(pp_ticket_finish(rig.scheduler, ticket));
        expect_near(speed_of(&rig, 0), 1, 0.01);
    }
    rig_close(&rig);
}
END_TEST

static int refuse_while_set(void *context, const void *bytes, size_t size)
{
    (void)bytes;
    (void)size;
    return *(const bool *)context;
}

START_TEST(a_move_that_cannot_be_journalled_is_not_made)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){0}, tickets);
    size_t machine = add_machine(&rig, 1, 0);
    bool refuses = false;
    expect_ok(pp_scheduler_set_journal(rig.scheduler, refuse_while_set, &refuses));
    struct bytes before = snapshot_of(rig.scheduler);
    uint64_t ticket = 7;
    refuses = true;
    expect_status(pp_machine_next_job(rig.scheduler, machine, &ticket), PP_ERR_JOURNAL);
    expect_equal(ticket, 7);
    expect_state(rig.scheduler, before);
    rig_close(&rig);
}
END_TEST

START_TEST(replay_accepts_only_the_move_that_was_due)
{
    uint64_t tickets[4];
    struct rig rig = one_queue((struct setup){0}, tickets);
    add_machine(&rig, 1, 0);
    for (size_t machine = 0; machine < 2; machine++) {
        for (size_t job = 0; job < LENGTH_OF(tickets); job++) {
            struct bytes journal = {0};
            put_start(&journal, rig.scheduler);
            struct call call = {.kind = CALL_NEXT_JOB, .machine = machine, .ticket = tickets[job]};
            put_call(&journal, &call, machine);
            seal_journal(&journal);
            pp_scheduler *replayed = NULL;
            size_t used = 0;
            expect_status(
                pp_scheduler_replay(&replayed, journal.data, journal.size, NULL, NULL, &used),
                machine == 1 && job == 3 ? PP_OK : PP_ERR_MISMATCH);
            pp_scheduler_free(replayed);
            bytes_free(&journal);
        }
    }
    rig_close(&rig);
}
END_TEST

/* A run in which every job has a ticket and none fails, so that the loads show every job's end. */
struct trial {
    struct rig rig;
    struct dice dice;
    size_t fixed_count;
    /* The tickets of the jobs that named their machines or times. */
    uint64_t fixed[MAX_JOBS];
    size_t moves;
    /* When the first job of each machine is due. */
    double due[MAX_MACHINES];
};

/* Call it when a job has joined a machine. */
static void note_start(struct trial *trial, size_t machine)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(trial->rig.scheduler, machine, NULL, NULL, 0, &count));
    if (count == 1)
        trial->due[machine] = time_of(&trial->rig, PP_TIME_CLOCK) + load_of(&trial->rig, machine);
}

/* A machine's load as a move counts it. It must have a job. */
static double load_for_moves(const struct trial *trial, const struct rig *rig, size_t machine,
                             const double *sizes, size_t count)
{
    double lateness = time_of(rig, PP_TIME_CLOCK) - trial->due[machine];
    double eighth = sizes[0] / speed_of(rig, machine) / 8;
    if (lateness <= 0 || lateness > eighth)
        return load_of(rig, machine);
    double load = 1.5 * eighth * exp2(ceil(log2(lateness / eighth))) - lateness;
    while (count-- > 1)
        load += sizes[count] / speed_of(rig, machine);
    return load;
}

static void change_speed(struct trial *trial, size_t machine, double speed)
{
    double now = time_of(&trial->rig, PP_TIME_CLOCK);
    trial->due[machine] =
        now + (trial->due[machine] - now) * speed_of(&trial->rig, machine) / speed;
    expect_ok(pp_machine_set_speed(trial->rig.scheduler, machine, speed));
}

static bool can_move(const struct trial *trial, uint64_t ticket)
{
    for (size_t i = 0; i < trial->fixed_count; i++)
        if (trial->fixed[i] == ticket)
            return false;
    return true;
}

static void commit_drawn_job(struct trial *trial)
{
    struct call call = {.kind = CALL_COMMIT, .wants_ticket = true};
    post(&trial->rig);
    draw_demand(&call.demand, &trial->rig, &trial->dice);
    struct outcome outcome = perform(&trial->rig, &call);
    expect_ok(outcome.status);
    note_start(trial, outcome.machine);
    if (call.demand.is_restricted || call.demand.model == PP_MODEL_UNRELATED)
        trial->fixed[trial->fixed_count++] = outcome.ticket;
}

/* Asks a machine with an empty queue for a job, and compares that with the gain of every job. */
static void check_move(struct trial *trial, size_t free_machine)
{
    struct rig before = rig_clone(&trial->rig);
    uint64_t moved = next_job(&trial->rig, free_machine);
    note_start(trial, free_machine);
    double best = 0;
    double chosen = moved ? -INFINITY : 0;
    for (size_t machine = 0; machine < machines_of(&before); machine++) {
        uint64_t tickets[MAX_JOBS];
        double sizes[MAX_JOBS];
        size_t count = 0;
        expect_ok(
            pp_machine_list_jobs(before.scheduler, machine, tickets, sizes, MAX_JOBS, &count));
        double end = count > 1 ? load_for_moves(trial, &before, machine, sizes, count) : 0;
        while (count-- > 1) {
            double gain = end - sizes[count] / speed_of(&before, free_machine);
            end -= sizes[count] / speed_of(&before, machine);
            if ((gain > best || tickets[count] == moved) && can_move(trial, tickets[count])) {
                best = fmax(best, gain);
                chosen = tickets[count] == moved ? gain : chosen;
            }
        }
    }
    expect_near(chosen, best, 1e-9 * time_of(&before, PP_TIME_MAKESPAN));
    /* A restored scheduler has yet to learn what the search remembers. */
    expect_equal(next_job(&before, free_machine), moved);
    trial->moves += moved != 0;
    rig_close(&before);
}

/* Ends a machine's jobs at once, until it has to ask for another's. */
static void empty_queue(struct trial *trial, size_t machine)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(trial->rig.scheduler, machine, NULL, NULL, 0, &count));
    while (count-- > 0)
        expect_ok(pp_ticket_finish(trial->rig.scheduler, next_job(&trial->rig, machine)));
}

START_TEST(no_waiting_job_would_have_gained_more)
{
    struct setup setup = pairing((size_t)_i);
    struct trial trial = {0};
    static const size_t fleets[] = {2, 7, 70};
    /* Its waiting jobs are on no machine, and a free one takes the first of its pool. */
    if (is_scheme(&setup, "pooled"))
        return;
    for (size_t i = 0; i < LENGTH_OF(fleets); i++) {
        trial.dice = dice_of(i, i == 1 ? WHOLE : ROUGH);
        trial.rig = rig_draw(setup, &trial.dice, fleets[i]);
        trial.fixed_count = 0;
        for (size_t step = 0; step < 60; step++) {
            for (size_t jobs = step ? draw_below(&trial.dice, 6) : 3 * fleets[i]; jobs > 0; jobs--)
                commit_drawn_job(&trial);
            advance(&trial.rig, time_of(&trial.rig, PP_TIME_CLOCK) + draw_size(&trial.dice) / 16);
            size_t machine = draw_below(&trial.dice, fleets[i]);
            if (has_speeds(setup.model) && one_in(&trial.dice, 8))
                change_speed(&trial, machine, draw_speed(&trial.dice));
            machine = draw_below(&trial.dice, fleets[i]);
            empty_queue(&trial, machine);
            check_move(&trial, machine);
        }
        rig_close(&trial.rig);
    }
    expect(setup.model == PP_MODEL_UNRELATED ? trial.moves == 0 : trial.moves > 20);
}
END_TEST

/* What the job that gains most at this speed gains, and in `gain` what the given one does. */
static double best_gain(const struct rig *rig, double speed, uint64_t ticket, double *gain)
{
    double loads[LARGE_FLEET];
    size_t machines = (size_t)count_of(rig, PP_COUNT_MACHINES);
    expect_ok(pp_scheduler_get_loads(rig->scheduler, loads, machines));
    double best = 0;
    for (size_t machine = 0; machine < machines; machine++) {
        uint64_t tickets[MAX_JOBS];
        double sizes[MAX_JOBS];
        size_t count = 0;
        expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, sizes, MAX_JOBS, &count));
        while (count-- > 1) {
            best = fmax(best, loads[machine] - sizes[count] / speed);
            *gain = tickets[count] == ticket ? loads[machine] - sizes[count] / speed : *gain;
            loads[machine] -= sizes[count] / speed_of(rig, machine);
        }
    }
    return best;
}

/* The search keeps more for a larger fleet. The takers join one by one, some
 * at unheard-of speeds. */
START_TEST(the_best_job_is_found_in_a_large_fleet)
{
    enum {
        TAKERS = 40
    };
    size_t machines = _i / 2 ? LARGE_FLEET - TAKERS : 240;
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    double speeds[LARGE_FLEET];
    for (size_t i = 0; i < machines; i++)
        speeds[i] = _i % 2 ? draw_power(&dice, 0, 3) : (double)(1 + i % 5);
    struct rig rig = rig_open((struct setup){.scheme = "greedy"}, speeds, machines);
    for (size_t job = 0; job < 3 * machines; job++) {
        double size = draw_power(&dice, 0, 4);
        expect_ok(pp_scheduler_place(rig.scheduler, &size, 1, NULL, &(uint64_t){0}, NULL));
    }
    size_t moves = 0;
    for (size_t i = 0; i < TAKERS; i++) {
        double speed = i % 2 ? speeds[i] : draw_power(&dice, -3, 6);
        size_t taker = add_machine(&rig, speed, 0);
        struct rig before = rig_clone(&rig);
        uint64_t ticket = next_job(&rig, taker);
        double gain = ticket ? -INFINITY : 0;
        double best = best_gain(&before, speed, ticket, &gain);
        expect_near(gain, best, 1e-9);
        moves += ticket != 0;
        rig_close(&before);
    }
    expect(moves > TAKERS / 2);
    rig_close(&rig);
}
END_TEST

void add_moves_tests(TCase *tests)
{
    tcase_add_test(tests, a_free_machine_takes_the_job_that_gains_most);
    tcase_add_test(tests, nothing_changes_if_no_job_would_end_sooner);
    tcase_add_loop_test(tests, a_report_that_is_barely_late_sends_no_job_to_a_slow_machine, 0, 2);
    tcase_add_test(tests,
                   a_job_behind_a_stuck_one_moves_once_the_delay_is_about_what_the_move_costs);
    tcase_add_test(tests, equal_gains_go_to_the_lowest_machine);
    tcase_add_loop_test(tests, a_queue_keeps_its_load_through_giants_and_new_speeds, 0, 4);
    tcase_add_test(tests, only_an_active_machine_without_load_takes_a_job);
    tcase_add_test(tests, bad_arguments_are_refused);
    tcase_add_test(tests, a_moved_job_teaches_the_speed_of_its_new_machine);
    tcase_add_test(tests, a_move_does_not_disturb_the_timing_of_the_machine_that_it_leaves);
    tcase_add_test(tests, a_move_that_cannot_be_journalled_is_not_made);
    tcase_add_test(tests, replay_accepts_only_the_move_that_was_due);
    add_for_each_pairing(tests, no_waiting_job_would_have_gained_more);
    tcase_add_loop_test(tests, the_best_job_is_found_in_a_large_fleet, 0, 4);
}
