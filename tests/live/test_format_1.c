/* SPDX-License-Identifier: MIT */
/* Schedulers that come from format 1, and so keep its rules. */
#include "tests/lib/support/samples.h"
#include "tests/lib/support/untrusted.h"
#include "tests/live/topics.h"

static const char *const schemes[] = {"greedy",     "guarded", "dynamic-related",
                                      "congestion", "static",  "host"};

static struct bytes old_snapshot(const char *scheme)
{
    struct bytes snapshot = sample_of("v1", "snapshots", &(struct setup){.scheme = scheme});
    expect_that(snapshot.size > 0, "the sample is missing; is PP_SRCDIR set?");
    return snapshot;
}

/* The fleet of a sample gives way to one idle machine of speed 1, which has the number 0. */
static struct rig old_machine(void)
{
    struct bytes snapshot = old_snapshot("greedy");
    struct rig rig = rig_restore(&snapshot);
    for (size_t i = 0; i < machines_of(&rig); i++)
        if (state_of(&rig, i) != PP_MACHINE_REMOVED)
            expect_ok(pp_machine_set_state(rig.scheduler, i, PP_MACHINE_REMOVED));
    expect_ok(pp_machine_replace(rig.scheduler, 0, 1, 0));
    bytes_free(&snapshot);
    return rig;
}

START_TEST(every_call_works_and_is_saved_and_replayed)
{
    struct bytes snapshot = old_snapshot(schemes[_i]);
    expect_ok(try_snapshot(snapshot.data, snapshot.size, 1000));
    bytes_free(&snapshot);
}
END_TEST

/* The load is what release 1.0.0 gives for these calls. */
START_TEST(a_queue_that_rounding_has_ruined_still_opens)
{
    static const double sizes[] = {0.25, 1e25, 1e20, 1e15, 1e10, 1e5, 0.5};
    struct rig rig = old_machine();
    uint64_t tickets[LENGTH_OF(sizes)];
    for (size_t i = 0; i < LENGTH_OF(sizes); i++)
        tickets[i] = place_with_ticket(&rig, sizes[i]);
    for (size_t i = 1; i + 1 < LENGTH_OF(sizes); i++)
        expect_ok(pp_ticket_cancel(rig.scheduler, tickets[i]));
    struct rig clone = rig_clone(&rig);
    expect_near(load_of(&clone, 0), 6.0582e8, 1e4);
    expect_status(pp_machine_set_speed(clone.scheduler, 0, 1e-295), PP_ERR_OVERFLOW);
    rig_close(&clone);
    rig_close(&rig);
}
END_TEST

START_TEST(a_nudge_restarts_the_scheme)
{
    struct rig rig = old_machine();
    place(&rig, 5);
    expect_ok(pp_machine_set_speed(rig.scheduler, 0, 1.01));
    expect_exactly(time_of(&rig, PP_TIME_LOWER_BOUND), 0);
    rig_close(&rig);
}
END_TEST

void add_format_1_tests(TCase *tests)
{
    add_for_each(tests, every_call_works_and_is_saved_and_replayed, schemes);
    tcase_add_test(tests, a_queue_that_rounding_has_ruined_still_opens);
    tcase_add_test(tests, a_nudge_restarts_the_scheme);
}
