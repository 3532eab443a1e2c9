/* SPDX-License-Identifier: MIT */
/* Replay takes learnt speeds and penalties from the journal, whichever release worked them out. */
#include "suites.h"
#include "support/format.h"
#include "support/untrusted.h"

/* Starts a journal on machines of speeds 1, 4 and a removed one. Machine 1 runs the job. */
static uint64_t start_with_a_job(struct bytes *journal, bool learns_speeds)
{
    struct setup setup = {.scheme = "greedy", .learns_speeds = learns_speeds};
    struct rig rig = rig_open(setup, (const double[]){1, 4, 1}, 3);
    expect_ok(pp_machine_set_state(rig.scheduler, 2, PP_MACHINE_REMOVED));
    uint64_t ticket = place_with_ticket(&rig, 8);
    advance(&rig, 1);
    put_start(journal, rig.scheduler);
    rig_close(&rig);
    return ticket;
}

struct correction {
    double speed;
    double factor;
    uint32_t machine;
    bool learns_speeds;
    pp_status status;
    bool is_probe;
};

static struct bytes journal_with(const struct correction *correction)
{
    struct bytes journal = {0};
    struct bytes payload = {0};
    put_integer(&payload, 8, start_with_a_job(&journal, correction->learns_speeds));
    put_integer(&payload, 4, correction->machine);
    put_double(&payload, correction->speed);
    put_double(&payload, correction->factor);
    put_integer(&payload, 1, correction->is_probe);
    put_record(&journal, RECORD_FINISH, &payload);
    seal_journal(&journal);
    return journal;
}

START_TEST(a_finish_brings_the_recorded_speeds)
{
    struct bytes journal = journal_with(&(struct correction){3, 10, 0, true, PP_OK, false});
    struct rig rig = rig_replay(&journal);
    expect_exactly(speed_of(&rig, 0), 30);
    expect_exactly(speed_of(&rig, 1), 40);
    rig_close(&rig);
    bytes_free(&journal);
}
END_TEST

START_TEST(a_recorded_probe_ends_with_the_machines_next_job)
{
    struct bytes journal = journal_with(&(struct correction){8, 0, 0, true, PP_OK, true});
    struct rig rig = rig_replay(&journal);
    expect_equal(place(&rig, 16), 0);
    expect_exactly(speed_of(&rig, 0), 1);
    expect_exactly(load_of(&rig, 0), 16);
    rig_close(&rig);
    bytes_free(&journal);
}
END_TEST

START_TEST(a_probe_ends_with_a_job_that_moves_to_the_machine)
{
    struct bytes journal = journal_with(&(struct correction){2, 0, 0, true, PP_OK, true});
    struct rig rig = rig_replay(&journal);
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_DRAINED));
    place_with_ticket(&rig, 100);
    uint64_t waiting = place_with_ticket(&rig, 16);
    expect_ok(pp_machine_set_state(rig.scheduler, 0, PP_MACHINE_ACTIVE));
    uint64_t next = 0;
    expect_ok(pp_machine_next_job(rig.scheduler, 0, &next));
    expect_equal(next, waiting);
    expect_exactly(speed_of(&rig, 0), 1);
    expect_exactly(load_of(&rig, 0), 16);
    rig_close(&rig);
    bytes_free(&journal);
}
END_TEST

static const struct correction impossible[] = {
    {3, 0, 0, false, PP_ERR_MISMATCH, false},     {0, 2, 0, false, PP_ERR_MISMATCH, false},
    {3, 0, 2, true, PP_ERR_MISMATCH, false},      {3, 0, 3, true, PP_ERR_MISMATCH, false},
    {1e-310, 0, 0, true, PP_ERR_MISMATCH, false}, {-1, 0, 0, true, PP_ERR_CORRUPT, false},
    {0, NAN, 0, true, PP_ERR_CORRUPT, false},
};

START_TEST(an_impossible_correction_is_refused)
{
    struct bytes journal = journal_with(&impossible[_i]);
    expect_status(audit(&journal, journal.size, false).status, impossible[_i].status);
    bytes_free(&journal);
}
END_TEST

START_TEST(a_failure_brings_the_recorded_hold)
{
    struct bytes journal = {0};
    struct call failure = {.kind = CALL_FAIL, .hold_load = 77, .hold_rounds = 3};
    failure.ticket = start_with_a_job(&journal, false);
    put_call(&journal, &failure, 0);
    seal_journal(&journal);
    struct rig rig = rig_replay(&journal);
    for (size_t job = 0; job < 3 * machines_of(&rig); job++) {
        expect_exactly(load_of(&rig, 1), 77);
        place(&rig, 1);
    }
    expect_exactly(load_of(&rig, 1), 0);
    rig_close(&rig);
    bytes_free(&journal);
}
END_TEST

void add_recorded_results_tests(TCase *tests)
{
    tcase_add_test(tests, a_finish_brings_the_recorded_speeds);
    tcase_add_test(tests, a_recorded_probe_ends_with_the_machines_next_job);
    tcase_add_test(tests, a_probe_ends_with_a_job_that_moves_to_the_machine);
    add_for_each(tests, an_impossible_correction_is_refused, impossible);
    tcase_add_test(tests, a_failure_brings_the_recorded_hold);
}
