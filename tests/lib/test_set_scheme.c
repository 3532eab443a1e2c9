/* SPDX-License-Identifier: MIT */
/* Moving a running scheduler to another scheme, and from old rules to today's. */
#include "suites.h"
#include "support/format.h"
#include "support/samples.h"
#include "support/untrusted.h"

enum {
    MAX_QUEUE = 256
};

/* All that a change of scheme must keep. Queues change on the way to and from "pooled". */
static struct bytes fleet_of(const struct rig *rig, bool with_queues)
{
    struct bytes fleet = {0};
    put_integer(&fleet, 8, count_of(rig, PP_COUNT_JOBS));
    put_integer(&fleet, 8, count_of(rig, PP_COUNT_TICKETS));
    put_double(&fleet, time_of(rig, PP_TIME_CLOCK));
    for (size_t i = 0; i < machines_of(rig); i++) {
        uint64_t tickets[MAX_QUEUE];
        double sizes[MAX_QUEUE];
        size_t count = 0;
        expect_ok(pp_machine_list_jobs(rig->scheduler, i, tickets, sizes, MAX_QUEUE, &count));
        put_integer(&fleet, 1, (uint64_t)state_of(rig, i));
        put_double(&fleet, speed_of(rig, i));
        if (!with_queues && state_of(rig, i) != PP_MACHINE_REMOVED)
            continue;
        put_double(&fleet, load_of(rig, i));
        bytes_append(&fleet, tickets, count * sizeof *tickets);
        bytes_append(&fleet, sizes, count * sizeof *sizes);
    }
    return fleet;
}

static void set_scheme_and_compare(struct rig *rig, const char *scheme)
{
    bool keeps_queues = shares_jobs(rig) == (strcmp(scheme, "pooled") == 0);
    bool may_refuse = shares_jobs(rig) && !keeps_queues;
    struct bytes state = snapshot_of(rig->scheduler);
    struct bytes before = fleet_of(rig, keeps_queues);
    pp_status status = pp_scheduler_set_scheme(rig->scheduler, scheme);
    if (may_refuse && (status == PP_ERR_MODEL || status == PP_ERR_OVERFLOW)) {
        expect_state(rig->scheduler, state);
        bytes_free(&before);
        return;
    }
    expect_ok(status);
    bytes_free(&state);
    struct bytes after = fleet_of(rig, keeps_queues);
    expect(bytes_equal(&before, &after));
    expect(strcmp(scheme_of(rig), scheme) == 0 && !is_current(rig->posting));
    expect_equal(count_of(rig, PP_COUNT_RULES), FORMAT);
    expect_exactly(time_of(rig, PP_TIME_LOWER_BOUND), 0);
    bytes_free(&before);
    bytes_free(&after);
}

/* Random calls must give what they give on a restored twin. */
static void run_beside_twin(struct rig *rig, struct dice *dice, size_t calls)
{
    struct rig twin = rig_clone(rig);
    catch_up(&twin, rig);
    for (size_t i = 0; i < calls; i++) {
        struct call call;
        draw_call(&call, rig, dice);
        perform_on_twins(rig, &twin, &call);
    }
    expect_state(twin.scheduler, snapshot_of(rig->scheduler));
    rig_close(&twin);
}

static void expect_replay_to_match(const struct rig *rig, struct bytes *journal)
{
    struct rig replayed = rig_replay(journal);
    expect_state(replayed.scheduler, snapshot_of(rig->scheduler));
    rig_close(&replayed);
    bytes_free(journal);
}

/* Goes from the setup's scheme to each other of its model, and back. */
static void visit_every_scheme(struct setup setup, size_t machines, struct dice dice)
{
    struct rig first = rig_draw(setup, &dice, machines);
    /* A restored rig has the callbacks that "host" needs. */
    struct rig rig = rig_clone(&first);
    struct bytes journal = {0};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    run_calls(&rig, &dice, 40);
    for (size_t i = 0, count = pairing_count(); i < count; i++) {
        struct setup other = pairing(i);
        if (other.model != setup.model)
            continue;
        set_scheme_and_compare(&rig, other.scheme);
        run_beside_twin(&rig, &dice, 20);
        set_scheme_and_compare(&rig, setup.scheme);
        run_beside_twin(&rig, &dice, 20);
    }
    expect_replay_to_match(&rig, &journal);
    rig_close(&rig);
    rig_close(&first);
}

START_TEST(any_scheme_follows_any_other_with_jobs_queued)
{
    struct setup setup = pairing((size_t)_i);
    setup.ties = _i % TIE_RULES;
    visit_every_scheme(setup, 5, dice_of((uint64_t)_i, EXTREME));
    setup.learns_speeds = true;
    visit_every_scheme(setup, 9, dice_of((uint64_t)_i, ROUGH));
    visit_every_scheme(setup, 200, dice_of((uint64_t)_i, ROUGH));
}
END_TEST

START_TEST(a_machine_keeps_its_load_on_the_way_to_pooled_and_back)
{
    struct rig rig = rig_open((struct setup){.scheme = "greedy"}, &(double){1}, 1);
    uint64_t ticket = place_with_ticket(&rig, 8);
    place(&rig, 4);
    place_with_ticket(&rig, 2);
    advance(&rig, 1);
    for (int i = 0; i <= _i; i++) {
        expect_ok(pp_scheduler_set_scheme(rig.scheduler, i % 2 ? "greedy" : "pooled"));
        expect_exactly(load_of(&rig, 0), 13);
    }
    expect_ok(pp_ticket_finish(rig.scheduler, ticket));
    expect_exactly(load_of(&rig, 0), 6);
    rig_close(&rig);
}
END_TEST

START_TEST(an_idle_fleet_then_posts_what_a_new_scheduler_does)
{
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct dice same_dice = dice;
    struct rig fresh = rig_draw(setup, &dice, 6);
    struct rig other =
        rig_draw((struct setup){.scheme = "static", .model = setup.model}, &same_dice, 6);
    struct rig rig = rig_clone(&other);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, setup.scheme));
    expect_state(rig.scheduler, snapshot_of(fresh.scheduler));
    rig_close(&rig);
    rig_close(&other);
    rig_close(&fresh);
}
END_TEST

START_TEST(the_same_scheme_keeps_its_options)
{
    struct setup setup = pairing((size_t)_i);
    setup.static_prices = (const double[]){3, INFINITY, 1};
    setup.epsilon = 0.5;
    setup.first_estimate = 7;
    struct rig rig = rig_open(setup, (const double[]){2, 2, 2}, 3);
    struct bytes before = snapshot_of(rig.scheduler);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, setup.scheme));
    expect_state(rig.scheduler, before);
    rig_close(&rig);
}
END_TEST

START_TEST(stored_data_keeps_its_rules_until_the_scheme_is_set)
{
    static const struct {
        const char *name;
        uint64_t rules;
    } sets[] = {{"v1", 1}, {"v2", 2}, {"v2-large", 2}, {"v3", 3}, {"v3-large", 3}};
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    for (size_t i = 0; i < LENGTH_OF(sets); i++) {
        struct bytes snapshot = sample_of(sets[i].name, "snapshots", &setup);
        expect(snapshot.size > 0 || i > 1 || !is_scheme(&setup, "greedy"));
        if (snapshot.size == 0)
            continue;
        struct rig old = rig_restore(&snapshot);
        struct rig rig = rig_clone(&old);
        struct bytes journal = {0};
        expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
        run_beside_twin(&rig, &dice, 10);
        expect_equal(count_of(&rig, PP_COUNT_RULES), sets[i].rules);
        expect_ok(pp_scheduler_set_scheme(rig.scheduler, setup.scheme));
        expect_equal(count_of(&rig, PP_COUNT_RULES), FORMAT);
        run_beside_twin(&rig, &dice, 100);
        expect_replay_to_match(&rig, &journal);
        bytes_free(&snapshot);
        rig_close(&rig);
        rig_close(&old);
    }
}
END_TEST

struct open_jobs {
    uint64_t tickets[4 * MAX_QUEUE];
    size_t count;
};

/* Gives how many of the machine's jobs wait behind its first. */
static size_t list_queue(struct open_jobs *jobs, const struct rig *rig, size_t machine)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, jobs->tickets + jobs->count, NULL,
                                   LENGTH_OF(jobs->tickets) - jobs->count, &count));
    jobs->count += count;
    return count > 0 ? count - 1 : 0;
}

static void finish_listed_job(struct open_jobs *jobs, struct rig *rig, uint64_t ticket)
{
    size_t i = 0;
    while (i < jobs->count && jobs->tickets[i] != ticket)
        i++;
    expect(i < jobs->count);
    jobs->tickets[i] = jobs->tickets[--jobs->count];
    expect_ok(pp_ticket_finish(rig->scheduler, ticket));
}

/* Each first job must go on running, and each other start once. Gives how many waited. */
static size_t run_all_jobs_under_pooled(struct rig rig)
{
    struct open_jobs jobs = {0};
    uint64_t heads[MAX_MACHINES] = {0};
    size_t machines = machines_of(&rig);
    size_t waiting = 0;
    for (size_t i = 0; i < machines; i++) {
        size_t first = jobs.count;
        if (state_of(&rig, i) == PP_MACHINE_REMOVED)
            continue;
        waiting += list_queue(&jobs, &rig, i);
        heads[i] = jobs.count > first ? jobs.tickets[first] : 0;
    }
    uint64_t stranded = count_of(&rig, PP_COUNT_TICKETS) - jobs.count;
    set_scheme_and_compare(&rig, "pooled");
    for (size_t i = 0; i < machines; i++) {
        struct open_jobs running = {0};
        if (state_of(&rig, i) == PP_MACHINE_REMOVED)
            continue;
        expect(list_queue(&running, &rig, i) == 0 && running.tickets[0] == heads[i]);
        /* A job's list may name only drained machines. */
        expect_ok(pp_machine_set_state(rig.scheduler, i, PP_MACHINE_ACTIVE));
        if (heads[i])
            finish_listed_job(&jobs, &rig, heads[i]);
    }
    while (jobs.count > 0) {
        uint64_t ticket = 0;
        advance(&rig, 1 + fmax(time_of(&rig, PP_TIME_CLOCK), time_of(&rig, PP_TIME_MAKESPAN)));
        expect_ok(pp_scheduler_dispatch(rig.scheduler, &ticket, &(size_t){0}));
        finish_listed_job(&jobs, &rig, ticket);
    }
    expect_equal(count_of(&rig, PP_COUNT_TICKETS), stranded);
    rig_close(&rig);
    return waiting;
}

static const struct {
    const char *set;
    pp_model model;
} stored_overtakes[] = {{"v3", PP_MODEL_RELATED},
                        {"v3", PP_MODEL_IDENTICAL},
                        {"v3", PP_MODEL_RESTRICTED},
                        {"v3-large", PP_MODEL_RELATED}};

START_TEST(overtake_as_release_1_2_stored_it_goes_to_pooled_with_every_job)
{
    struct setup setup = {.scheme = "overtake", .model = stored_overtakes[_i].model};
    struct bytes snapshot = sample_of(stored_overtakes[_i].set, "snapshots", &setup);
    struct bytes journal = sample_of(stored_overtakes[_i].set, "journals", &setup);
    expect(run_all_jobs_under_pooled(rig_restore(&snapshot)) > 0);
    expect(run_all_jobs_under_pooled(rig_replay(&journal)) > 0);
    bytes_free(&snapshot);
    bytes_free(&journal);
}
END_TEST

START_TEST(a_running_overtake_goes_to_pooled_with_every_job)
{
    struct setup setup = {
        .scheme = "overtake", .model = _i % PP_MODEL_UNRELATED, .learns_speeds = _i % 2};
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 5);
    for (int job = 0; job < 100; job++) {
        struct call call = {.kind = CALL_COMMIT, .wants_ticket = true};
        advance(&rig, time_of(&rig, PP_TIME_CLOCK) + draw_size(&dice) / 16);
        draw_demand(&call.demand, &rig, &dice);
        post(&rig);
        expect_ok(perform(&rig, &call).status);
        for (uint64_t ticket = _i % 4 < 2; ticket != 0;)
            expect_ok(pp_scheduler_dispatch(rig.scheduler, &ticket, &(size_t){0}));
    }
    expect(run_all_jobs_under_pooled(rig) >= 95);
}
END_TEST

/* A scheduler of release 1.0.0 whose fleet has given way to idle machines of these speeds. */
static struct rig from_format_1(const char *scheme, const double *speeds, size_t machines)
{
    struct bytes snapshot = sample_of("v1", "snapshots", &(struct setup){.scheme = scheme});
    struct rig rig = rig_restore(&snapshot);
    for (size_t i = 0; i < machines_of(&rig); i++)
        if (state_of(&rig, i) != PP_MACHINE_REMOVED)
            expect_ok(pp_machine_set_state(rig.scheduler, i, PP_MACHINE_REMOVED));
    for (size_t i = 0; i < machines; i++)
        expect_ok(pp_machine_replace(rig.scheduler, i, speeds[i], 0));
    bytes_free(&snapshot);
    return rig;
}

/* The mean flow time of a light stream of short jobs that follows one long job. */
static double flow_after_a_long_job(struct rig *rig)
{
    double flow = 0;
    place(rig, 1e5);
    for (int i = 0; i < 1000; i++) {
        advance(rig, time_of(rig, PP_TIME_CLOCK) + 0.5);
        flow += load_of(rig, place(rig, 1));
    }
    return flow / 1000;
}

START_TEST(the_stall_of_format_1_is_cured)
{
    static const double speeds[] = {1, 4, 4};
    struct rig old = from_format_1("guarded", speeds, LENGTH_OF(speeds));
    struct rig cured = rig_clone(&old);
    expect_ok(pp_scheduler_set_scheme(cured.scheduler, "guarded"));
    double stalled = flow_after_a_long_job(&old);
    double flow = flow_after_a_long_job(&cured);
    expect_that(stalled > 20 && flow < 2, "the flow was %g, and is %g", stalled, flow);
    rig_close(&cured);
    rig_close(&old);
}
END_TEST

START_TEST(a_queue_that_format_1_rounded_badly_is_summed_again)
{
    static const double sizes[] = {0.25, 1e25, 1e20, 1e15, 1e10, 1e5, 0.5};
    struct rig rig = from_format_1("greedy", &(double){1}, 1);
    uint64_t tickets[LENGTH_OF(sizes)];
    for (size_t i = 0; i < LENGTH_OF(sizes); i++)
        tickets[i] = place_with_ticket(&rig, sizes[i]);
    for (size_t i = 1; i + 1 < LENGTH_OF(sizes); i++)
        expect_ok(pp_ticket_cancel(rig.scheduler, tickets[i]));
    expect(load_of(&rig, 0) > 1e8);
    expect_ok(pp_scheduler_set_scheme(rig.scheduler, "greedy"));
    struct rig clone = rig_clone(&rig);
    expect_near(load_of(&clone, 0), 0.75, 1e-9);
    rig_close(&clone);
    rig_close(&rig);
}
END_TEST

/* Takes the opening snapshot, and then fails after trying to change its own scheduler. */
static int refuse_changes(void *context, const void *bytes, size_t size)
{
    (void)size;
    if (memcmp(bytes, "PPJOURN\n", VERSION_OFFSET) == 0)
        return 0;
    expect_status(pp_scheduler_set_scheme(context, "greedy"), PP_ERR_REENTERED);
    return 1;
}

START_TEST(a_refusal_changes_nothing)
{
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = rig_draw((struct setup){.model = PP_MODEL_RESTRICTED}, &dice, 4);
    live_a_little(&rig, &dice);
    post(&rig);
    struct bytes before = snapshot_of(rig.scheduler);
    expect_status(pp_scheduler_set_scheme(NULL, "greedy"), PP_ERR_NULL);
    expect_status(pp_scheduler_set_scheme(rig.scheduler, NULL), PP_ERR_NULL);
    expect_status(pp_scheduler_set_scheme(rig.scheduler, "greed"), PP_ERR_UNKNOWN_SCHEME);
    expect_status(pp_scheduler_set_scheme(rig.scheduler, "guarded"), PP_ERR_MODEL);
    expect_status(pp_scheduler_set_scheme(rig.scheduler, "host"), PP_ERR_CALLBACK);
    expect(is_current(rig.posting));
    expect_ok(pp_scheduler_set_journal(rig.scheduler, refuse_changes, rig.scheduler));
    expect_status(pp_scheduler_set_scheme(rig.scheduler, "express"), PP_ERR_JOURNAL);
    expect_state(rig.scheduler, before);
    rig_close(&rig);
}
END_TEST

static const struct {
    const char *name;
    unsigned char format;
    pp_status status;
} records[] = {{"express", FORMAT, PP_OK},
               {"host", FORMAT, PP_OK},
               {"guarded", FORMAT, PP_ERR_MISMATCH},
               {"yet-to-come", FORMAT, PP_ERR_NEWER_FORMAT},
               {"express", 2, PP_ERR_CORRUPT}};

START_TEST(the_record_is_the_name_of_the_scheme)
{
    struct rig rig = rig_open((struct setup){.model = PP_MODEL_RESTRICTED}, &(double){1}, 1);
    struct bytes journal = {0};
    struct bytes payload = bytes_copy(records[_i].name, strlen(records[_i].name));
    put_start(&journal, rig.scheduler);
    put_record(&journal, RECORD_SET_SCHEME, &payload);
    journal.data[VERSION_OFFSET] = records[_i].format;
    seal_journal(&journal);
    expect_status(audit(&journal, journal.size, false).status, records[_i].status);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

void add_set_scheme_tests(TCase *tests)
{
    add_for_each_pairing(tests, any_scheme_follows_any_other_with_jobs_queued);
    tcase_add_loop_test(tests, a_machine_keeps_its_load_on_the_way_to_pooled_and_back, 0, 3);
    add_for_each_pairing(tests, an_idle_fleet_then_posts_what_a_new_scheduler_does);
    add_for_each_pairing(tests, the_same_scheme_keeps_its_options);
    add_for_each_pairing(tests, stored_data_keeps_its_rules_until_the_scheme_is_set);
    add_for_each(tests, overtake_as_release_1_2_stored_it_goes_to_pooled_with_every_job,
                 stored_overtakes);
    tcase_add_loop_test(tests, a_running_overtake_goes_to_pooled_with_every_job, 0, 12);
    tcase_add_test(tests, the_stall_of_format_1_is_cured);
    tcase_add_test(tests, a_queue_that_format_1_rounded_badly_is_summed_again);
    tcase_add_test(tests, a_refusal_changes_nothing);
    add_for_each(tests, the_record_is_the_name_of_the_scheme, records);
}
