/* SPDX-License-Identifier: MIT */
/*
 * An operator who sees the next job, and forges a journal with valid checksums. Each forgery must
 * fail at its first false record.
 */
#include "suites.h"
#include "support/untrusted.h"

/* An honest past, a job that has been peeked at, and a machine that is worse for it. */
struct forger {
    struct rig rig;
    bool is_host;
    struct bytes journal;
    struct board board;
    struct call commit;
    size_t best;
    /* SIZE_MAX if only one machine is open. */
    size_t worse;
};

static void prepare(struct forger *forger, struct setup setup)
{
    struct dice dice = dice_of(setup.seed, ROUGH);
    const double speeds[] = {1, 2, 4};
    *forger = (struct forger){.is_host = is_scheme(&setup, "host"), .worse = SIZE_MAX};
    forger->rig = rig_open(setup, has_speeds(setup.model) ? speeds : NULL, 3);
    expect_ok(pp_scheduler_set_journal(forger->rig.scheduler, bytes_append, &forger->journal));
    place(&forger->rig, 100);
    run_rounds(&forger->rig, &dice, 4);
    expect_ok(pp_scheduler_set_journal(forger->rig.scheduler, NULL, NULL));

    post(&forger->rig);
    read_board(&forger->board, &forger->rig);
    forger->commit.kind = CALL_COMMIT;
    make_demand(&forger->commit.demand, &forger->rig, 3);
    forger->best = choose_for(&forger->rig, &forger->commit.demand);
    for (size_t i = 0; i < 3; i++)
        if (forger->board.prices[i] < INFINITY &&
            !is_cheapest(&forger->board, &forger->commit.demand, i, 1e-13))
            forger->worse = i;
}

static void put_true_posting(struct forger *forger)
{
    put_posting(&forger->journal, &forger->board, forger->is_host);
}

/* Prices under which the job can only go to `machine`. */
static struct board steering_to(const struct forger *forger, size_t machine)
{
    struct board board = forger->board;
    for (size_t i = 0; i < board.machines; i++)
        board.prices[i] = i == machine ? 0 : 1e6;
    return board;
}

/* `accepted` counts the forged records that are to pass. */
static void expect_audit(struct forger *forger, pp_status status, uint64_t accepted)
{
    const uint64_t honest_records = 11;
    seal_journal(&forger->journal);
    struct verdict verdict = audit(&forger->journal, forger->journal.size, false);
    expect_status(verdict.status, status);
    expect_equal(verdict.records, honest_records + accepted);
    expect_ok(audit(&forger->journal, verdict.used, false).status);
    bytes_free(&forger->journal);
    rig_close(&forger->rig);
}

START_TEST(the_forgers_tools_can_write_an_honest_round)
{
    struct forger forger;
    prepare(&forger, pairing((size_t)_i));
    put_true_posting(&forger);
    put_call(&forger.journal, &forger.commit, forger.best);
    expect_audit(&forger, PP_OK, 2);
}
END_TEST

/* A host-written scheme's prices cannot be recomputed, and the manual says so. */
START_TEST(prices_made_for_the_job_do_not_follow)
{
    struct forger forger;
    prepare(&forger, pairing((size_t)_i));
    size_t machine = (forger.best + 1) % 3;
    struct board board = steering_to(&forger, machine);
    put_posting(&forger.journal, &board, forger.is_host);
    put_call(&forger.journal, &forger.commit, machine);
    expect_audit(&forger, forger.is_host ? PP_OK : PP_ERR_MISMATCH, forger.is_host ? 2 : 0);
}
END_TEST

START_TEST(a_load_that_is_off_by_one_bit_does_not_follow)
{
    struct forger forger;
    prepare(&forger, pairing((size_t)_i));
    double *load = &forger.board.loads[forger.board.offered[0]];
    *load = nextafter(*load, INFINITY);
    put_true_posting(&forger);
    expect_audit(&forger, PP_ERR_MISMATCH, 0);
}
END_TEST

START_TEST(a_second_posting_in_a_round_does_not_follow)
{
    struct forger forger;
    prepare(&forger, pairing((size_t)_i / 2));
    put_true_posting(&forger);
    if (_i % 2)
        forger.board = steering_to(&forger, (forger.best + 1) % 3);
    put_true_posting(&forger);
    expect_audit(&forger, PP_ERR_MISMATCH, 1);
}
END_TEST

START_TEST(a_job_needs_a_posting_of_its_own_round)
{
    struct forger forger;
    prepare(&forger, pairing((size_t)_i / 2));
    if (_i % 2) {
        put_true_posting(&forger);
        put_call(&forger.journal, &(struct call){.kind = CALL_ADVANCE, .time = 1e-9}, 0);
    }
    put_call(&forger.journal, &forger.commit, forger.best);
    put_true_posting(&forger);
    expect_audit(&forger, PP_ERR_MISMATCH, _i % 2 ? 2 : 0);
}
END_TEST

/* The operator's own setting does not excuse it: the auditor must accept such choices too. */
START_TEST(a_job_sent_to_a_worse_machine_is_found)
{
    struct forger forger;
    struct setup setup = pairing((size_t)_i / 2);
    setup.accepts_any_choice = _i % 2;
    prepare(&forger, setup);
    bool is_open = forger.worse != SIZE_MAX;
    put_true_posting(&forger);
    put_call(&forger.journal, &forger.commit, is_open ? forger.worse : (forger.best + 1) % 3);
    seal_journal(&forger.journal);
    pp_status status = is_open ? PP_ERR_NOT_BEST : PP_ERR_MISMATCH;
    expect_status(audit(&forger.journal, forger.journal.size, true).status,
                  is_open && setup.accepts_any_choice ? PP_OK : status);
    expect_audit(&forger, status, 1);
}
END_TEST

START_TEST(prices_fixed_before_the_journal_cannot_be_replaced)
{
    struct forger forger;
    prepare(&forger, (struct setup){.scheme = "host"});
    struct bytes journal = {0};
    struct board board = _i ? steering_to(&forger, forger.worse) : forger.board;
    put_start(&journal, forger.rig.scheduler);
    put_posting(&journal, &board, true);
    seal_journal(&journal);
    expect_status(audit(&journal, journal.size, false).status, _i ? PP_ERR_MISMATCH : PP_OK);
    bytes_free(&journal);
    expect_audit(&forger, PP_OK, 0);
}
END_TEST

static const struct call impossible_calls[] = {
    {.kind = CALL_ADVANCE, .time = -1},
    {.kind = CALL_ADVANCE, .time = NAN},
    {.kind = CALL_FINISH, .ticket = 1},
    {.kind = CALL_CANCEL},
    {.kind = CALL_FAIL, .ticket = 1},
    {.kind = CALL_REBASE, .elapsed = -1},
    {.kind = CALL_SET_EPOCH},
    {.kind = CALL_REPLACE, .speed = 1},
    {.kind = CALL_ADD, .speed = 0},
    {.kind = CALL_ADD, .speed = 1, .time = -1},
    {.kind = CALL_SET_STATE, .machine = 3, .state = PP_MACHINE_DRAINED},
    {.kind = CALL_SET_SPEED, .speed = INFINITY},
};

START_TEST(a_call_that_the_library_refuses_does_not_follow)
{
    struct forger forger;
    prepare(&forger, (struct setup){0});
    put_call(&forger.journal, &impossible_calls[_i], 0);
    expect_audit(&forger, PP_ERR_MISMATCH, 0);
}
END_TEST

static const struct {
    uint32_t type;
    size_t size;
} malformed[] = {
    {0, 8},
    {RECORD_START, 8},
    {99, 8},
    {RECORD_POSTING, 7},
    {RECORD_COMMIT, 5},
    {RECORD_COMMIT, 14},
    {RECORD_ADVANCE, 7},
    {RECORD_ADVANCE, 9},
    {RECORD_FINISH, 0},
    {RECORD_ADD, 8},
    {RECORD_SET_STATE, 4},
    {RECORD_REPLACE, 12},
    {RECORD_REBASE, 8},
    {RECORD_FAIL, 4},
    {RECORD_FAIL, 8},
    {RECORD_FINISH, 12},
    {RECORD_SET_EPOCH, 7},
    {RECORD_SET_SCHEME, 0},
};

START_TEST(a_malformed_record_is_damage)
{
    static const unsigned char zeros[16];
    struct forger forger;
    prepare(&forger, (struct setup){0});
    struct bytes payload = bytes_copy(zeros, malformed[_i].size);
    put_record(&forger.journal, malformed[_i].type, &payload);
    expect_audit(&forger, PP_ERR_CORRUPT, 0);
}
END_TEST

void add_audit_tests(TCase *tests)
{
    int twice_each = 2 * (int)pairing_count();
    add_for_each_pairing(tests, the_forgers_tools_can_write_an_honest_round);
    add_for_each_pairing(tests, prices_made_for_the_job_do_not_follow);
    add_for_each_pairing(tests, a_load_that_is_off_by_one_bit_does_not_follow);
    tcase_add_loop_test(tests, a_second_posting_in_a_round_does_not_follow, 0, twice_each);
    tcase_add_loop_test(tests, a_job_needs_a_posting_of_its_own_round, 0, twice_each);
    tcase_add_loop_test(tests, a_job_sent_to_a_worse_machine_is_found, 0, twice_each);
    tcase_add_loop_test(tests, prices_fixed_before_the_journal_cannot_be_replaced, 0, 2);
    add_for_each(tests, a_call_that_the_library_refuses_does_not_follow, impossible_calls);
    add_for_each(tests, a_malformed_record_is_damage, malformed);
}
