/* SPDX-License-Identifier: MIT */
/* Repairs, opens and exercises stored data. */
#include "untrusted.h"

/* Each repair replays the journal again. */
#define MAX_DIGEST_REPAIRS 4

static bool is_small(const struct rig *rig)
{
    return count_of(rig, PP_COUNT_MACHINES) <= MAX_MACHINES;
}

static void check_readouts(const struct rig *rig)
{
    for (pp_time which = PP_TIME_CLOCK; which <= PP_TIME_ESTIMATE; which++)
        expect_that(time_of(rig, which) >= 0, "time %d is %g", which, time_of(rig, which));
    uint64_t tickets = 0;
    for (size_t i = 0; i < machines_of(rig); i++) {
        size_t count = 0;
        expect_ok(pp_machine_list_jobs(rig->scheduler, i, NULL, NULL, 0, &count));
        tickets += count;
    }
    /* No machine lists the tickets of one that was replaced. */
    expect(count_of(rig, PP_COUNT_TICKETS) >= tickets);
}

static void exercise(struct rig *rig, const struct bytes *input, size_t calls)
{
    uint32_t seed = crc32_of(0, input->data, input->size / 2) ^ input->data[input->size - 1];
    struct dice dice = {seed, (enum palette)(seed % (EXTREME + 1))};
    struct bytes journal = {0};
    struct rig twin = rig_clone(rig);
    check_readouts(rig);
    expect_ok(pp_scheduler_set_journal(rig->scheduler, bytes_append, &journal));
    for (size_t i = 0; i < calls; i++) {
        struct call call;
        draw_any_call(&call, rig, &dice);
        call.ignores_oracle = one_in(&dice, 6);
        perform_on_twins(rig, &twin, &call);
    }
    check_readouts(rig);
    struct rig copies[] = {twin, rig_clone(rig), rig_replay(&journal)};
    for (size_t i = 0; i < LENGTH_OF(copies); i++) {
        expect_state(copies[i].scheduler, snapshot_of(rig->scheduler));
        rig_close(&copies[i]);
    }
    bytes_free(&journal);
}

static void use_and_free(pp_scheduler *scheduler, const struct bytes *input, size_t calls)
{
    struct rig rig = rig_around(scheduler);
    if (is_small(&rig))
        exercise(&rig, input, calls);
    rig_close(&rig);
}

static bool is_bad_data(pp_status status)
{
    return status == PP_ERR_TRUNCATED || status == PP_ERR_CORRUPT || status == PP_ERR_NEWER_FORMAT;
}

pp_status try_snapshot(const void *data, size_t size, size_t calls)
{
    struct bytes snapshot = bytes_copy(data, size);
    pp_options *options = options_of(&(struct setup){.scheme = "host"}, 0);
    pp_scheduler *scheduler = NULL;
    pp_status status = pp_scheduler_restore(&scheduler, snapshot.data, size, options);
    if (is_bad_data(status)) {
        seal_snapshot(snapshot.data, size);
        status = pp_scheduler_restore(&scheduler, snapshot.data, size, options);
    }
    if (status == PP_OK)
        use_and_free(scheduler, &snapshot, calls);
    else
        expect_that(is_bad_data(status) && !scheduler, "%s", pp_status_message(status));
    pp_options_free(options);
    bytes_free(&snapshot);
    return status;
}

struct verdict audit(const struct bytes *journal, size_t size, bool accepts_any_choice)
{
    struct bytes exact = bytes_copy(journal->data, size);
    pp_options *options = options_of(&(struct setup){.accepts_any_choice = accepts_any_choice}, 0);
    pp_scheduler *scheduler = NULL;
    struct verdict verdict = {.records = UINT64_MAX, .used = SIZE_MAX};
    verdict.status =
        pp_scheduler_replay(&scheduler, exact.data, size, options, &verdict.records, &verdict.used);
    expect(verdict.used <= size && (scheduler != NULL) == (verdict.status == PP_OK));
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    bytes_free(&exact);
    return verdict;
}

static struct rig replay_prefix(const struct bytes *journal, size_t used)
{
    return rig_replay(&(struct bytes){.data = journal->data, .size = used});
}

/* Any change to a record would otherwise end the replay at the next posting. */
static bool repair_digest(struct bytes *journal, size_t used)
{
    struct record record = {.end = used};
    if (!next_record(journal, &record) || record.type != RECORD_POSTING || record.payload_size != 8)
        return false;
    struct rig rig = replay_prefix(journal, used);
    bool can_post = is_small(&rig) && pp_post_prices(rig.scheduler, rig.posting) == PP_OK;
    if (can_post) {
        struct board board;
        read_board(&board, &rig);
        set_integer(journal->data + record.payload, 8, digest_of(&board));
    }
    rig_close(&rig);
    return can_post;
}

static pp_status replay_repaired(pp_scheduler **out, struct bytes *journal, size_t *used)
{
    struct setup setup = {.scheme = "host", .accepts_any_choice = journal->size % 2 == 0};
    pp_options *options = options_of(&setup, 0);
    pp_status status;
    size_t repairs = 0;
    do {
        seal_journal(journal);
        status = pp_scheduler_replay(out, journal->data, journal->size, options, NULL, used);
    } while (status == PP_ERR_MISMATCH && repairs++ < MAX_DIGEST_REPAIRS &&
             repair_digest(journal, *used));
    pp_options_free(options);
    return status;
}

pp_status try_journal(const void *data, size_t size, size_t calls)
{
    struct bytes journal = bytes_copy(data, size);
    pp_scheduler *scheduler = NULL;
    size_t used = SIZE_MAX;
    audit(&journal, size, false);
    pp_status status = replay_repaired(&scheduler, &journal, &used);
    expect(used <= size && (status == PP_OK) == (scheduler != NULL));
    expect_that(status == PP_OK || status == PP_ERR_MISMATCH || status == PP_ERR_NOT_BEST ||
                    is_bad_data(status),
                "%s", pp_status_message(status));
    if (status != PP_OK && used > 0) {
        /* The records before a fault must stand on their own. */
        struct rig rig = replay_prefix(&journal, used);
        scheduler = rig.scheduler;
        rig.scheduler = NULL;
        rig_close(&rig);
    }
    if (scheduler)
        use_and_free(scheduler, &journal, calls);
    bytes_free(&journal);
    return status;
}
