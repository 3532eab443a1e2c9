/* SPDX-License-Identifier: MIT */
/* The stored samples, which every release on every architecture must open alike. */
#include "suites.h"
#include "support/format.h"
#include "support/samples.h"

/* Oldest first. A format gets its set when it is released. */
static const char *const sets[] = {"v1", "v2-large", "v2", "v3-large", "v3", "v4-large", "v4"};
#define NEWEST_SET (LENGTH_OF(sets) - 1)

/* Empty if there is no such file. */
static struct bytes read_sample(size_t set, const char *kind, const struct setup *setup)
{
    struct bytes content = sample_of(sets[set], kind, setup);
    bool is_required = set == NEWEST_SET || (set == 0 && is_scheme(setup, "greedy"));
    expect_that(content.size > 0 || !is_required, "the sample is missing; is PP_SRCDIR set?");
    return content;
}

static void check_sample(size_t set, const char *kind, const struct setup *setup,
                         struct rig (*open)(const struct bytes *))
{
    struct bytes wanted = read_sample(set, "values", setup);
    /* A scheme can be younger than a set, and a large set has only some. */
    if (wanted.size == 0)
        return;
    struct bytes stored = read_sample(set, kind, setup);
    struct rig rig = open(&stored);
    struct bytes values = values_of(&rig);
    size_t same = 0;
    while (same < values.size && same < wanted.size && values.data[same] == wanted.data[same])
        same++;
    expect_that(bytes_equal(&values, &wanted), "the values differ from byte %zu: %.*s", same,
                (int)(values.size - same), (const char *)values.data + same);
    bytes_free(&values);
    bytes_free(&wanted);
    bytes_free(&stored);
    rig_close(&rig);
}

START_TEST(every_sample_opens_with_its_values)
{
    struct setup setup = pairing((size_t)_i);
    for (size_t set = 0; set <= NEWEST_SET; set++) {
        check_sample(set, "snapshots", &setup, rig_restore);
        check_sample(set, "journals", &setup, rig_replay);
    }
}
END_TEST

/* If this fails, a format has changed: it needs a new version and a new set of samples. */
START_TEST(the_newest_set_is_what_this_release_writes)
{
    struct setup setup = pairing((size_t)_i);
    struct bytes snapshot = read_sample(NEWEST_SET, "snapshots", &setup);
    struct bytes journal = read_sample(NEWEST_SET, "journals", &setup);
    struct bytes new_journal = {0};
    struct rig restored = rig_restore(&snapshot);
    struct rig replayed = rig_replay(&journal);
    expect_state(replayed.scheduler, snapshot_of(restored.scheduler));
    expect_ok(pp_scheduler_set_journal(restored.scheduler, bytes_append, &new_journal));
    expect(journal.size > PREAMBLE_SIZE && new_journal.size > PREAMBLE_SIZE);
    if (get_integer(snapshot.data + VERSION_OFFSET, 4) == FORMAT) {
        expect_state(restored.scheduler, bytes_copy(snapshot.data, snapshot.size));
        expect(memcmp(new_journal.data, journal.data, PREAMBLE_SIZE) == 0);
    }
    bytes_free(&snapshot);
    bytes_free(&journal);
    bytes_free(&new_journal);
    rig_close(&restored);
    rig_close(&replayed);
}
END_TEST

START_TEST(the_large_sample_of_pooled_holds_every_record_and_trait)
{
    struct setup setup = {.scheme = "pooled"};
    struct bytes journal = read_sample(NEWEST_SET - 1, "journals", &setup);
    bool has_type[RECORD_SET_SHARE + 1] = {0};
    unsigned flags = 0;
    for (struct record record = {0}; next_record(&journal, &record);) {
        expect(record.type < LENGTH_OF(has_type));
        has_type[record.type] = true;
        flags |= record.type == RECORD_COMMIT ? journal.data[record.payload + 4] : 0;
    }
    for (size_t type = RECORD_START; type < LENGTH_OF(has_type); type++)
        expect_that(has_type[type], "no record has type %zu", type);
    expect_equal(flags >> 1, HAS_ALL);
    bytes_free(&journal);
}
END_TEST

void add_samples_tests(TCase *tests)
{
    add_for_each_pairing(tests, every_sample_opens_with_its_values);
    add_for_each_pairing(tests, the_newest_set_is_what_this_release_writes);
    tcase_add_test(tests, the_large_sample_of_pooled_holds_every_record_and_trait);
}
