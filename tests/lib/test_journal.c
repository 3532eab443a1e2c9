/* SPDX-License-Identifier: MIT */
/* The journal's format, failed writes, and recovery from journals that are torn or damaged. */
#include "suites.h"
#include "support/untrusted.h"

static struct bytes lived_journal(struct setup setup)
{
    struct dice dice = dice_of(setup.seed, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 3);
    struct bytes journal = {0};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    live_a_little(&rig, &dice);
    rig_close(&rig);
    return journal;
}

/* Between them, these write every kind of record and of job. */
static const struct setup varied[] = {
    {.scheme = "dynamic-related"},
    {.scheme = "greedy", .model = PP_MODEL_RESTRICTED, .learns_speeds = true},
    {.scheme = "host", .model = PP_MODEL_UNRELATED},
    {.scheme = "pooled", .model = PP_MODEL_RESTRICTED},
};

static void expect_verdict(struct verdict verdict, pp_status status, uint64_t records, size_t used)
{
    expect_status(verdict.status, status);
    expect_equal(verdict.records, records);
    expect_equal(verdict.used, used);
}

/* The format leaves a penalty to the library. test_recorded_results.c tests what it means. */
static void copy_last_penalty(struct call *call, const struct bytes *journal)
{
    const unsigned char *penalty = journal->data + journal->size - CHECKSUM_SIZE - 12;
    uint64_t bits = get_integer(penalty, 8);
    memcpy(&call->hold_load, &bits, sizeof bits);
    call->hold_rounds = (uint32_t)get_integer(penalty + 8, 4);
}

static void perform_and_document(struct rig *rig, struct call *call, const struct bytes *journal,
                                 struct bytes *wanted)
{
    bool is_repeat =
        (call->kind == CALL_POST && is_current(rig->posting)) ||
        (call->kind == CALL_ADVANCE && call->time == time_of(rig, PP_TIME_CLOCK)) ||
        (call->kind == CALL_SET_STATE && call->state == state_of(rig, call->machine)) ||
        (call->kind == CALL_SET_SPEED && call->speed == speed_of(rig, call->machine));
    if (model_of(rig) == PP_MODEL_UNRELATED)
        call->speed = 1;
    struct outcome outcome = perform(rig, call);
    bool has_started = outcome.has_moved || (call->kind == CALL_DISPATCH && outcome.ticket);
    bool is_in_vain = (call->kind == CALL_NEXT_JOB || call->kind == CALL_DISPATCH) && !has_started;
    if (outcome.status != PP_OK || is_repeat || is_in_vain)
        return;
    if (has_started)
        call->ticket = outcome.ticket;
    if (call->kind == CALL_POST) {
        struct board board;
        read_board(&board, rig);
        put_posting(wanted, &board, strcmp(scheme_of(rig), "host") == 0);
    } else {
        if (call->kind == CALL_FAIL)
            copy_last_penalty(call, journal);
        put_call(wanted, call, outcome.machine);
    }
}

START_TEST(every_byte_is_as_documented)
{
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 7);
    struct bytes journal = {0};
    struct bytes wanted = {0};
    put_start(&wanted, rig.scheduler);
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    for (int i = 0; i < 700; i++) {
        struct call call;
        (i < 500 ? draw_call : draw_any_call)(&call, &rig, &dice);
        perform_and_document(&rig, &call, &journal, &wanted);
        expect_equal(journal.size, wanted.size);
    }
    seal_journal(&wanted);
    expect(bytes_equal(&journal, &wanted));
    bytes_free(&journal);
    bytes_free(&wanted);
    rig_close(&rig);
}
END_TEST

/* The digest is what the Python in doc/storage.md gives for these offers. */
START_TEST(a_round_takes_62_bytes_and_has_a_known_digest)
{
    struct setup setup = {.scheme = "static", .static_prices = (double[]){0.25, INFINITY}};
    struct rig rig = rig_open(setup, (const double[]){2, 1}, 2);
    struct bytes journal = {0};
    place(&rig, 3);
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    size_t start = journal.size;
    place(&rig, 1);
    expect_equal(journal.size - start, 62);
    expect_equal(get_integer(journal.data + start + RECORD_HEAD_SIZE, 8),
                 UINT64_C(0x558f05400fa1df05));
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

struct disk {
    struct bytes journal;
    bool is_full;
    size_t refusals;
};

static int write_to_disk(void *context, const void *bytes, size_t size)
{
    struct disk *disk = context;
    disk->refusals += disk->is_full;
    return disk->is_full ? -1 : bytes_append(&disk->journal, bytes, size);
}

START_TEST(a_failed_write_fails_the_call_and_changes_nothing)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    struct rig rig = rig_draw(setup, &dice, 8);
    expect_ok(pp_machine_set_state(rig.scheduler, 7, PP_MACHINE_REMOVED));
    struct rig twin = rig_clone(&rig);
    struct disk disk = {0};
    bool has_failed[CALL_KINDS] = {false};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, write_to_disk, &disk));
    for (int i = 0; i < (shares_jobs(&rig) ? 1500 : 600); i++) {
        struct call call;
        draw_call(&call, &rig, &dice);
        disk.is_full = true;
        disk.refusals = 0;
        pp_status status = perform(&rig, &call).status;
        expect_equal(disk.refusals, status == PP_ERR_JOURNAL);
        has_failed[call.kind] |= disk.refusals > 0;
        expect(is_current(rig.posting) == is_current(twin.posting));
        if (i % 4 == 0 || call.kind > CALL_COMMIT)
            expect_state(rig.scheduler, snapshot_of(twin.scheduler));
        disk.is_full = false;
        perform_on_twins(&rig, &twin, &call);
    }
    /* Not every run has a move, so test_moves.c fails one of its own. */
    for (enum call_kind kind = 0; kind < CALL_KINDS; kind++)
        expect(has_failed[kind] || kind == CALL_NEXT_JOB || !is_drawn(kind, &setup));
    struct rig replayed = rig_replay(&disk.journal);
    expect_state(replayed.scheduler, snapshot_of(twin.scheduler));
    bytes_free(&disk.journal);
    rig_close(&replayed);
    rig_close(&twin);
    rig_close(&rig);
}
END_TEST

START_TEST(a_journal_can_be_rotated_and_stopped)
{
    struct rig rig = rig_open(pairing((size_t)_i), (const double[]){1, 1}, 2);
    struct disk first = {0};
    struct disk second = {.is_full = true};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, write_to_disk, &first));
    post(&rig);
    expect_status(pp_scheduler_set_journal(rig.scheduler, write_to_disk, &second), PP_ERR_JOURNAL);
    expect(is_current(rig.posting));
    place(&rig, 1);
    post(&rig);

    second.is_full = false;
    expect_ok(pp_scheduler_set_journal(rig.scheduler, write_to_disk, &second));
    expect_status(commit(&rig, 0), PP_ERR_STALE);
    place(&rig, 2);
    struct rig replayed = rig_replay(&second.journal);
    expect_state(replayed.scheduler, snapshot_of(rig.scheduler));
    expect_ok(pp_scheduler_set_journal(rig.scheduler, NULL, NULL));
    place(&rig, 3);
    place(&replayed, 3);
    expect_equal(audit(&first.journal, first.journal.size, false).records, 4);
    expect_equal(audit(&second.journal, second.journal.size, false).records, 3);
    bytes_free(&first.journal);
    bytes_free(&second.journal);
    rig_close(&replayed);
    rig_close(&rig);
}
END_TEST

START_TEST(a_crash_at_any_byte_keeps_the_whole_records)
{
    struct bytes journal = lived_journal(varied[_i]);
    uint64_t records = 0;
    size_t used = 0;
    for (struct record record = {0}; next_record(&journal, &record); records++) {
        for (size_t size = used; size < record.end; size++)
            expect_verdict(audit(&journal, size, false), records ? PP_OK : PP_ERR_TRUNCATED,
                           records, used);
        used = record.end;
    }
    expect_verdict(audit(&journal, journal.size, false), PP_OK, records, journal.size);
    bytes_free(&journal);
}
END_TEST

START_TEST(recovery_gives_the_state_after_the_last_call_that_returned)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = rig_draw(pairing((size_t)_i), &dice, 4);
    struct bytes journal = {0};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    for (int i = 0; i < 60; i++) {
        struct bytes before = snapshot_of(rig.scheduler);
        size_t whole = journal.size;
        run_calls(&rig, &dice, 1);
        size_t size = whole + draw_below(&dice, journal.size - whole);
        pp_scheduler *recovered = NULL;
        size_t used = 0;
        expect_ok(pp_scheduler_replay(&recovered, journal.data, size, NULL, NULL, &used));
        expect_equal(used, whole);
        expect_state(recovered, before);
        pp_scheduler_free(recovered);
    }
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

/* After a crash, a file can have grown without its last bytes having been written. */
START_TEST(zeros_at_the_end_are_a_torn_record)
{
    struct bytes journal = lived_journal(varied[_i]);
    struct record record = {0};
    expect(next_record(&journal, &record));
    for (uint64_t records = 1; next_record(&journal, &record); records++) {
        for (size_t kept = record.start; kept <= record.end - CHECKSUM_SIZE; kept += 4) {
            struct bytes torn = bytes_copy(journal.data, journal.size);
            memset(torn.data + kept, 0, torn.size - kept);
            expect_verdict(audit(&torn, torn.size, false), PP_OK, records, record.start);
            /* With anything after them, the zeros are damage. */
            put_integer(&torn, 1, 1);
            expect_verdict(audit(&torn, torn.size, false), PP_ERR_CORRUPT, records, record.start);
            bytes_free(&torn);
        }
    }
    bytes_free(&journal);
}
END_TEST

START_TEST(damage_at_any_byte_names_its_record)
{
    struct bytes journal = lived_journal(varied[_i]);
    uint64_t records = 0;
    size_t used = 0;
    for (struct record record = {0}; next_record(&journal, &record); records++) {
        for (size_t i = used; i < record.end; i++) {
            unsigned char flip = (unsigned char)(1U << (i + (size_t)_i) % 8);
            journal.data[i] ^= flip;
            bool is_newer = get_integer(journal.data + VERSION_OFFSET, 4) > FORMAT;
            expect_verdict(audit(&journal, journal.size, false),
                           is_newer ? PP_ERR_NEWER_FORMAT : PP_ERR_CORRUPT, records, used);
            journal.data[i] ^= flip;
        }
        used = record.end;
    }
    expect_equal(used, journal.size);
    bytes_free(&journal);
}
END_TEST

START_TEST(a_lost_or_repeated_record_is_found)
{
    struct bytes journal = lived_journal(varied[_i]);
    uint64_t records = 0;
    for (struct record record = {0}; next_record(&journal, &record) && record.end < journal.size;
         records++) {
        struct bytes lost = bytes_copy(journal.data, record.start);
        bytes_append(&lost, journal.data + record.end, journal.size - record.end);
        expect_verdict(audit(&lost, lost.size, false), PP_ERR_CORRUPT, records,
                       records ? record.start : 0);
        struct bytes repeated = bytes_copy(journal.data, record.end);
        bytes_append(&repeated, journal.data + record.start, journal.size - record.start);
        expect_verdict(audit(&repeated, repeated.size, false), PP_ERR_CORRUPT, records + 1,
                       record.end);
        bytes_free(&lost);
        bytes_free(&repeated);
    }
    expect(records > 30);
    bytes_free(&journal);
}
END_TEST

START_TEST(the_two_formats_are_not_confused)
{
    struct bytes journal = lived_journal(varied[0]);
    struct rig rig = rig_replay(&journal);
    struct bytes snapshot = snapshot_of(rig.scheduler);
    pp_scheduler *scheduler = NULL;
    expect_status(pp_scheduler_restore(&scheduler, journal.data, journal.size, NULL),
                  PP_ERR_CORRUPT);
    expect_verdict(audit(&snapshot, snapshot.size, false), PP_ERR_CORRUPT, 0, 0);
    bytes_free(&snapshot);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

START_TEST(made_up_records_are_refused_or_work)
{
    struct bytes journal = lived_journal(pairing((size_t)_i));
    struct dice dice = dice_of((uint64_t)_i, WHOLE);
    size_t refused = 0;
    for (int attempt = 0; attempt < 50; attempt++) {
        size_t i = draw_below(&dice, journal.size);
        unsigned char byte = journal.data[i];
        journal.data[i] = (unsigned char)(one_in(&dice, 2) ? byte ^ 1 : draw_bits(&dice));
        refused += try_journal(journal.data, journal.size, 10) != PP_OK;
        journal.data[i] = byte;
    }
    expect(refused > 0 && refused < 50);
    bytes_free(&journal);
}
END_TEST

/* Hands a journal over in pieces of drawn lengths, and fails once `limit` bytes are out. */
struct trickle {
    const struct bytes *journal;
    struct dice dice;
    size_t position;
    size_t limit;
    bool has_ended;
};

static int read_a_little(void *context, void *bytes, size_t capacity, size_t *size)
{
    struct trickle *trickle = context;
    expect(capacity > 0 && !trickle->has_ended);
    if (trickle->position >= trickle->limit)
        return 1;
    size_t most =
        (size_t)fmin((double)capacity, (double)(trickle->journal->size - trickle->position));
    *size = most ? 1 + draw_below(&trickle->dice, most < 40 ? most : 40) : 0;
    memcpy(bytes, trickle->journal->data + trickle->position, *size);
    trickle->position += *size;
    trickle->has_ended = *size == 0;
    return 0;
}

static struct verdict audit_stream(const struct bytes *journal, size_t limit, pp_scheduler **out)
{
    struct trickle trickle = {.journal = journal, .dice = dice_of(limit, WHOLE), .limit = limit};
    struct verdict verdict;
    uint64_t used = UINT64_MAX;
    verdict.status =
        pp_scheduler_replay_stream(out, read_a_little, &trickle, NULL, &verdict.records, &used);
    verdict.used = (size_t)used;
    return verdict;
}

START_TEST(a_stream_gives_what_a_buffer_gives)
{
    struct bytes journal = lived_journal(varied[_i]);
    for (size_t size = journal.size; size > 0; size -= size < 37 ? size : 37) {
        struct bytes part = bytes_copy(journal.data, size);
        if (size % 3 == 0)
            part.data[size / 2] ^= 4;
        pp_scheduler *scheduler = NULL;
        struct verdict wanted = audit(&part, size, false);
        expect_verdict(audit_stream(&part, SIZE_MAX, &scheduler), wanted.status, wanted.records,
                       wanted.used);
        expect((scheduler != NULL) == (wanted.status == PP_OK));
        if (scheduler) {
            struct rig rig = rig_replay(&(struct bytes){.data = part.data, .size = wanted.used});
            expect_state(scheduler, snapshot_of(rig.scheduler));
            rig_close(&rig);
        }
        pp_scheduler_free(scheduler);
        bytes_free(&part);
    }
    bytes_free(&journal);
}
END_TEST

START_TEST(a_failed_read_is_no_torn_end)
{
    struct bytes journal = lived_journal(varied[_i]);
    pp_scheduler *scheduler = NULL;
    for (size_t limit = 0; limit <= journal.size; limit += 101) {
        struct verdict verdict = audit_stream(&journal, limit, &scheduler);
        expect_status(verdict.status, PP_ERR_JOURNAL);
        expect(!scheduler && audit(&journal, verdict.used, false).records == verdict.records);
    }
    expect_status(pp_scheduler_replay_stream(&scheduler, NULL, NULL, NULL, NULL, &(uint64_t){0}),
                  PP_ERR_NULL);
    expect_status(pp_scheduler_replay_stream(&scheduler, read_a_little, NULL, NULL, NULL, NULL),
                  PP_ERR_NULL);
    bytes_free(&journal);
}
END_TEST

void add_journal_tests(TCase *tests)
{
    add_for_each_pairing(tests, every_byte_is_as_documented);
    tcase_add_test(tests, a_round_takes_62_bytes_and_has_a_known_digest);
    add_for_each_pairing(tests, a_failed_write_fails_the_call_and_changes_nothing);
    add_for_each_pairing(tests, a_journal_can_be_rotated_and_stopped);
    add_for_each(tests, a_crash_at_any_byte_keeps_the_whole_records, varied);
    add_for_each_pairing(tests, recovery_gives_the_state_after_the_last_call_that_returned);
    add_for_each(tests, zeros_at_the_end_are_a_torn_record, varied);
    add_for_each(tests, damage_at_any_byte_names_its_record, varied);
    add_for_each(tests, a_lost_or_repeated_record_is_found, varied);
    tcase_add_test(tests, the_two_formats_are_not_confused);
    add_for_each(tests, a_stream_gives_what_a_buffer_gives, varied);
    add_for_each(tests, a_failed_read_is_no_torn_end, varied);
    add_for_each_pairing(tests, made_up_records_are_refused_or_work);
}
