/* SPDX-License-Identifier: MIT */
/* Saving and restoring, and snapshots that are cut short, damaged or made up. */
#include "suites.h"
#include "support/untrusted.h"

static struct bytes lived_snapshot(int index)
{
    struct dice dice = dice_of((uint64_t)index, ROUGH);
    struct setup setup = pairing((size_t)index);
    setup.static_prices = index % 2 ? (const double[]){1, 0, 0.5} : NULL;
    setup.learns_speeds = true;
    struct rig rig = rig_draw(setup, &dice, 3);
    live_a_little(&rig, &dice);
    post(&rig);
    struct bytes snapshot = snapshot_of(rig.scheduler);
    rig_close(&rig);
    return snapshot;
}

static pp_status restore(const void *data, size_t size)
{
    struct bytes exact = bytes_copy(data, size);
    pp_scheduler *scheduler = NULL;
    pp_status status = pp_scheduler_restore(&scheduler, exact.data, size, NULL);
    expect((scheduler != NULL) == (status == PP_OK));
    pp_scheduler_free(scheduler);
    bytes_free(&exact);
    return status;
}

START_TEST(the_frame_is_as_documented)
{
    expect_equal(crc32_of(0, "123456789", 9), 0xcbf43926);
    struct bytes snapshot = lived_snapshot(_i);
    size_t checked = snapshot.size - CHECKSUM_SIZE;
    expect(memcmp(snapshot.data, "PPSTATE\n\4\0\0\0", PREAMBLE_SIZE) == 0);
    expect_equal(get_integer(snapshot.data + PREAMBLE_SIZE, 8), snapshot.size);
    expect_equal(get_integer(snapshot.data + checked, 4), crc32_of(0, snapshot.data, checked));
    bytes_free(&snapshot);
}
END_TEST

START_TEST(a_small_buffer_is_left_alone)
{
    struct rig rig = rig_open((struct setup){0}, &(double){1}, 1);
    unsigned char buffer[1024] = {0};
    size_t needed = 0;
    size_t size = 0;
    expect_ok(pp_scheduler_save(rig.scheduler, NULL, 0, &needed));
    expect(needed < sizeof buffer);
    expect_status(pp_scheduler_save(rig.scheduler, buffer, needed - 1, &size), PP_ERR_BUFFER);
    expect(size == needed && buffer[0] == 0);
    buffer[needed + 1] = 0xaa;
    expect_ok(pp_scheduler_save(rig.scheduler, buffer + 1, sizeof buffer - 1, &size));
    expect(size == needed && buffer[needed + 1] == 0xaa);

    /* A snapshot need not be aligned. */
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_restore(&scheduler, buffer + 1, size, NULL));
    pp_scheduler_free(scheduler);
    rig_close(&rig);
}
END_TEST

START_TEST(settings_come_from_the_snapshot_and_not_the_options)
{
    struct bytes snapshot = lived_snapshot(_i);
    struct setup other = {.scheme = "host",
                          .model = (_i + 1) % MODELS,
                          .ties = PP_TIE_RANDOM,
                          .seed = 99,
                          .accepts_any_choice = true,
                          .learns_speeds = true,
                          .epsilon = 7,
                          .first_estimate = 7};
    pp_options *options = options_of(&other, 0);
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_restore(&scheduler, snapshot.data, snapshot.size, options));
    expect_state(scheduler, snapshot);
    pp_scheduler_free(scheduler);
    pp_options_free(options);
}
END_TEST

START_TEST(a_cut_at_any_byte_is_told_apart)
{
    struct bytes snapshot = lived_snapshot(_i);
    for (size_t size = 0; size < snapshot.size; size++)
        expect_status(restore(snapshot.data, size), PP_ERR_TRUNCATED);
    put_integer(&snapshot, 1, 0);
    expect_status(restore(snapshot.data, snapshot.size), PP_ERR_CORRUPT);
    bytes_free(&snapshot);
}
END_TEST

/* The version and the length are read before the checksum can be found. */
static pp_status status_of_damaged(const struct bytes *snapshot)
{
    if (memcmp(snapshot->data, "PPSTATE\n", VERSION_OFFSET) != 0)
        return PP_ERR_CORRUPT;
    if (get_integer(snapshot->data + VERSION_OFFSET, 4) > FORMAT)
        return PP_ERR_NEWER_FORMAT;
    bool claims_more = get_integer(snapshot->data + PREAMBLE_SIZE, 8) > snapshot->size;
    return claims_more ? PP_ERR_TRUNCATED : PP_ERR_CORRUPT;
}

START_TEST(damage_at_any_byte_is_found)
{
    struct bytes snapshot = lived_snapshot(_i);
    for (size_t i = 0; i < snapshot.size; i++) {
        unsigned char flip = (unsigned char)(1U << (i + (size_t)_i) % 8);
        snapshot.data[i] ^= flip;
        expect_status(restore(snapshot.data, snapshot.size), status_of_damaged(&snapshot));
        snapshot.data[i] ^= flip;
    }
    bytes_free(&snapshot);
}
END_TEST

START_TEST(a_later_version_or_scheme_is_newer_data)
{
    struct bytes snapshot = lived_snapshot(0);
    snapshot.data[VERSION_OFFSET]++;
    seal_snapshot(snapshot.data, snapshot.size);
    expect_status(restore(snapshot.data, snapshot.size), PP_ERR_NEWER_FORMAT);
    snapshot.data[VERSION_OFFSET]--;
    snapshot.data[SNAPSHOT_HEADER_SIZE + 1] = '?';
    seal_snapshot(snapshot.data, snapshot.size);
    expect_status(restore(snapshot.data, snapshot.size), PP_ERR_NEWER_FORMAT);
    bytes_free(&snapshot);
}
END_TEST

START_TEST(a_short_body_with_a_good_checksum_is_refused)
{
    struct bytes snapshot = lived_snapshot(_i);
    for (size_t size = SNAPSHOT_HEADER_SIZE + CHECKSUM_SIZE; size < snapshot.size; size++)
        expect_status(try_snapshot(snapshot.data, size, 0), PP_ERR_CORRUPT);
    bytes_free(&snapshot);
}
END_TEST

START_TEST(a_made_up_body_is_refused_or_works)
{
    struct bytes snapshot = lived_snapshot(_i);
    struct dice dice = dice_of((uint64_t)_i, WHOLE);
    size_t accepted = 0;
    size_t tried = 0;
    for (size_t i = SNAPSHOT_HEADER_SIZE; i < snapshot.size; i += 1 + draw_below(&dice, 4)) {
        unsigned char byte = snapshot.data[i];
        snapshot.data[i] = (unsigned char)(one_in(&dice, 2) ? byte ^ 1 : draw_bits(&dice));
        accepted += try_snapshot(snapshot.data, snapshot.size, 10) == PP_OK;
        snapshot.data[i] = byte;
        tried++;
    }
    expect(accepted > 0 && accepted < tried);
    bytes_free(&snapshot);
}
END_TEST

/* Jobs of sizes 1 and 7 on speed 2, at time 0.25, with the number `old` after `before` replaced. */
static struct bytes made_up_snapshot(double before, double old, double time)
{
    struct rig rig = rig_open((struct setup){.scheme = "greedy"}, (const double[]){2}, 1);
    place_with_ticket(&rig, 1);
    place_with_ticket(&rig, 7);
    advance(&rig, 0.25);
    struct bytes snapshot = snapshot_of(rig.scheduler);
    struct bytes pair = {0};
    put_double(&pair, before);
    put_double(&pair, old);
    unsigned char *found = memmem(snapshot.data, snapshot.size, pair.data, pair.size);
    expect(found != NULL);
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    set_integer(found + sizeof(double), sizeof bits, bits);
    seal_snapshot(snapshot.data, snapshot.size);
    bytes_free(&pair);
    rig_close(&rig);
    return snapshot;
}

/* The size of each job comes before its time, and the first job's end before what waits behind. */
static const double false_times[][3] = {
    {7, 3.5, 5e302}, {7, 3.5, 3.5001}, {7, 3.5, 3.4999}, {7, 3.5, 0},   {1, 0.5, 0.5001},
    {1, 0.5, 0.375}, {1, 0.5, 0.125},  {0.5, 3.5, 3.6},  {3.5, 0, 0.1}, {0, 0.5, 0.75},
};

START_TEST(a_queues_times_must_add_up_to_its_load)
{
    const double *change = false_times[_i];
    struct bytes snapshot = made_up_snapshot(change[0], change[1], change[1]);
    expect_ok(restore(snapshot.data, snapshot.size));
    bytes_free(&snapshot);
    snapshot = made_up_snapshot(change[0], change[1], change[2]);
    expect_status(restore(snapshot.data, snapshot.size), PP_ERR_CORRUPT);
    bytes_free(&snapshot);
}
END_TEST

START_TEST(a_job_that_is_late_unnoticed_is_made_up)
{
    /* After the 3.5 that wait behind the first job comes the time at which it will be late. */
    struct bytes snapshot = made_up_snapshot(3.5, 0.5, 0.125);
    expect_status(restore(snapshot.data, snapshot.size), PP_ERR_CORRUPT);
    bytes_free(&snapshot);
}
END_TEST

/* Flips two bits in turn of every byte. That can start a waiting job, or take a job's own machine
 * off its list. */
START_TEST(made_up_queues_are_refused_or_can_become_pools)
{
    struct setup setup = {.scheme = "greedy", .model = PP_MODEL_RESTRICTED};
    struct rig rig = rig_open(setup, (const double[]){1, 4}, 2);
    for (int job = 0; job < 2; job++) {
        post(&rig);
        expect_ok(pp_job_set_restricted(rig.job, 1, &(size_t){0}, 1));
        expect_ok(pp_commit(rig.scheduler, rig.posting, rig.job, 0, &(uint64_t){0}));
    }
    struct bytes snapshot = snapshot_of(rig.scheduler);
    size_t accepted = 0;
    for (size_t i = 2 * (size_t)SNAPSHOT_HEADER_SIZE; i < 2 * snapshot.size; i++) {
        struct bytes changed = bytes_copy(snapshot.data, snapshot.size);
        changed.data[i / 2] ^= (unsigned char)(1 + i % 2);
        seal_snapshot(changed.data, changed.size);
        pp_scheduler *scheduler = NULL;
        if (pp_scheduler_restore(&scheduler, changed.data, changed.size, NULL) == PP_OK &&
            pp_scheduler_set_scheme(scheduler, "pooled") == PP_OK) {
            struct bytes pooled = snapshot_of(scheduler);
            expect_ok(restore(pooled.data, pooled.size));
            bytes_free(&pooled);
            accepted++;
        }
        pp_scheduler_free(scheduler);
        bytes_free(&changed);
    }
    expect(accepted > 0);
    bytes_free(&snapshot);
    rig_close(&rig);
}
END_TEST

void add_snapshot_tests(TCase *tests)
{
    add_for_each_pairing(tests, the_frame_is_as_documented);
    tcase_add_test(tests, a_small_buffer_is_left_alone);
    add_for_each_pairing(tests, settings_come_from_the_snapshot_and_not_the_options);
    add_for_each_pairing(tests, a_cut_at_any_byte_is_told_apart);
    add_for_each_pairing(tests, damage_at_any_byte_is_found);
    tcase_add_test(tests, a_later_version_or_scheme_is_newer_data);
    add_for_each_pairing(tests, a_short_body_with_a_good_checksum_is_refused);
    add_for_each_pairing(tests, a_made_up_body_is_refused_or_works);
    add_for_each(tests, a_queues_times_must_add_up_to_its_load, false_times);
    tcase_add_test(tests, made_up_queues_are_refused_or_can_become_pools);
    tcase_add_test(tests, a_job_that_is_late_unnoticed_is_made_up);
}
