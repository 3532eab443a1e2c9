/* SPDX-License-Identifier: MIT */
/* Every allocation failed in turn, and limits on what is allocated. */
#include "heap.h"
#include "suites.h"
#include "support/format.h"

/* Enough that a journal's callback never allocates. */
#define JOURNAL_ROOM ((size_t)1 << 20)
/* What opening stored data may ask for: a scheduler of any size, and so much for each byte. */
#define FIXED_ALLOWANCE ((size_t)64 << 10)
#define ALLOWANCE_PER_BYTE 64
#define STEADY_JOBS 16

static const size_t fleets[] = {3, 131};

/* Stops watching, and tells whether the call was cut short, which it must then report. */
static bool ran_out(pp_status status)
{
    bool has_failed = heap_stop().has_failed;
    expect_that(has_failed == (status == PP_ERR_NO_MEMORY), "%s", pp_status_message(status));
    return has_failed;
}

/* Distinct speeds where the model has them, so that the large fleet needs its search tree. */
static void list_speeds(double *speeds, size_t machines, pp_model model)
{
    for (size_t i = 0; i < machines; i++)
        speeds[i] = has_speeds(model) ? 1 + (double)i / 8 : 1;
}

static struct rig open_fleet(struct setup setup, size_t machines)
{
    double speeds[MAX_MACHINES];
    list_speeds(speeds, machines, setup.model);
    return rig_open(setup, speeds, machines);
}

static void start_journal(struct rig *rig, struct bytes *journal)
{
    bytes_reserve(journal, JOURNAL_ROOM);
    expect_ok(pp_scheduler_set_journal(rig->scheduler, bytes_append, journal));
}

START_TEST(small_objects_survive_a_failure)
{
    long blocks = heap_blocks();
    pp_options *options = NULL;
    pp_posting *posting = NULL;
    pp_job *job = NULL;
    heap_watch(1);
    expect(ran_out(pp_options_new(&options)) && !options);
    heap_watch(1);
    expect(ran_out(pp_posting_new(&posting)) && !posting);
    heap_watch(1);
    expect(ran_out(pp_job_new(&job)) && !job);

    const double prices[] = {3, 2, 1};
    struct rig rig = rig_around(NULL);
    options = options_of(&(struct setup){.static_prices = prices}, 2);
    expect_ok(pp_job_set_size(rig.job, 5));
    heap_watch(1);
    expect(ran_out(pp_options_set_static_prices(options, prices, 3)));
    heap_watch(1);
    expect(ran_out(pp_job_set_times(rig.job, prices, 3)));
    heap_watch(1);
    expect(ran_out(pp_job_set_restricted(rig.job, 1, &(size_t){0}, 1)));
    expect_ok(pp_scheduler_new(&rig.scheduler, "static", (const double[]){1, 1}, 2, options));
    post(&rig);
    expect_ok(commit(&rig, choose(&rig)));
    expect_exactly(load_of(&rig, 1), 5);
    pp_options_free(options);
    rig_close(&rig);
    expect(heap_blocks() == blocks);
}
END_TEST

enum source {
    FROM_SPEEDS,
    FROM_SNAPSHOT,
    FROM_JOURNAL,
};

struct makings {
    struct setup setup;
    pp_options *options;
    size_t machines;
    double speeds[MAX_MACHINES];
    struct bytes snapshot;
    struct bytes journal;
};

static pp_status make(pp_scheduler **out, const struct makings *from, enum source source)
{
    if (source == FROM_SPEEDS)
        return pp_scheduler_new(out, from->setup.scheme, from->speeds, from->machines,
                                from->options);
    if (source == FROM_SNAPSHOT)
        return pp_scheduler_restore(out, from->snapshot.data, from->snapshot.size, from->options);
    return pp_scheduler_replay(out, from->journal.data, from->journal.size, from->options, NULL,
                               &(size_t){0});
}

static void gather(struct makings *makings, size_t index, size_t machines)
{
    static const double prices[MAX_MACHINES] = {1};
    struct dice dice = dice_of(index, ROUGH);
    *makings = (struct makings){.setup = pairing(index), .machines = machines};
    makings->setup.static_prices = prices;
    makings->setup.learns_speeds = true;
    makings->options = options_of(&makings->setup, machines);
    list_speeds(makings->speeds, machines, makings->setup.model);
    struct rig rig = open_fleet(makings->setup, machines);
    start_journal(&rig, &makings->journal);
    live_a_little(&rig, &dice);
    post(&rig);
    makings->snapshot = snapshot_of(rig.scheduler);
    rig_close(&rig);
}

static void discard(struct makings *makings)
{
    pp_options_free(makings->options);
    bytes_free(&makings->snapshot);
    bytes_free(&makings->journal);
}

static void fail_to_make(const struct makings *makings, enum source source)
{
    long blocks = heap_blocks();
    pp_scheduler *scheduler = NULL;
    size_t failing = 1;
    for (heap_watch(failing); ran_out(make(&scheduler, makings, source)); heap_watch(++failing))
        expect(!scheduler && heap_blocks() == blocks);
    expect(failing > 3 && scheduler);
    if (source != FROM_SPEEDS)
        expect_state(scheduler, bytes_copy(makings->snapshot.data, makings->snapshot.size));
    pp_scheduler_free(scheduler);
    expect(heap_blocks() == blocks);
}

START_TEST(new_restore_and_replay_survive_every_failure)
{
    for (size_t i = 0; i < LENGTH_OF(fleets); i++) {
        struct makings makings;
        gather(&makings, (size_t)_i, fleets[i]);
        for (enum source source = FROM_SPEEDS; source <= FROM_JOURNAL; source++)
            fail_to_make(&makings, source);
        discard(&makings);
    }
}
END_TEST

/* A call of CALL_KINDS stands for starting a new journal. */
static pp_status attempt(struct rig *rig, const struct call *call, struct bytes *journal)
{
    if (call->kind != CALL_KINDS)
        return perform(rig, call).status;
    size_t size = journal->size;
    journal->size = 0;
    pp_status status = pp_scheduler_set_journal(rig->scheduler, bytes_append, journal);
    if (status != PP_OK)
        journal->size += size;
    return status;
}

/*
 * Fails each allocation of one call on a fresh copy, since a failed call may keep the memory that
 * it did get. The copy must then go on exactly as one that never failed. Gives the failures.
 */
static size_t fail_call(const struct rig *rig, const struct call *call, struct bytes *journal)
{
    for (size_t failing = 1;; failing++) {
        long blocks = heap_blocks();
        struct rig copy = rig_clone(rig);
        struct rig twin = rig_clone(rig);
        journal->size = 0;
        start_journal(&copy, journal);
        catch_up(&copy, rig);
        catch_up(&twin, rig);
        size_t journal_size = journal->size;
        heap_watch(failing);
        bool has_failed = ran_out(attempt(&copy, call, journal));
        if (has_failed) {
            struct dice dice = dice_of(failing, ROUGH);
            expect_state(copy.scheduler, snapshot_of(twin.scheduler));
            expect(is_current(copy.posting) == is_current(rig->posting));
            expect_equal(journal->size, journal_size);
            if (call->kind != CALL_KINDS && failing % 2)
                perform_on_twins(&copy, &twin, call);
            for (int i = 0; i < 4; i++) {
                struct call next;
                draw_call(&next, &copy, &dice);
                perform_on_twins(&copy, &twin, &next);
            }
            expect_state(copy.scheduler, snapshot_of(twin.scheduler));
        }
        rig_close(&copy);
        rig_close(&twin);
        expect(heap_blocks() == blocks);
        if (!has_failed)
            return failing - 1;
    }
}

START_TEST(every_change_survives_every_failure)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = open_fleet(pairing((size_t)_i), 4);
    struct bytes journal = {0};
    size_t failures[CALL_KINDS + 1] = {0};
    bytes_reserve(&journal, JOURNAL_ROOM);
    const struct call changes[] = {
        {.kind = CALL_ADD, .speed = 1},
        {.kind = CALL_SET_STATE, .machine = 1, .state = PP_MACHINE_DRAINED},
        {.kind = CALL_SET_STATE, .machine = 2, .state = PP_MACHINE_DRAINED},
        {.kind = CALL_SET_STATE, .machine = 1, .state = PP_MACHINE_ACTIVE},
        {.kind = CALL_SET_SPEED, .machine = 3, .speed = 1},
        {.kind = CALL_SET_SPEED, .machine = 3, .speed = 9},
        {.kind = CALL_KINDS},
    };
    for (size_t step = 0; step < 10 * LENGTH_OF(changes); step++) {
        struct call call = changes[step / 10];
        if (step % 10)
            draw_call(&call, &rig, &dice);
        failures[call.kind] += fail_call(&rig, &call, &journal);
        if (call.kind != CALL_KINDS)
            perform(&rig, &call);
    }
    expect(failures[CALL_POST] && failures[CALL_COMMIT] && failures[CALL_ADD]);
    expect(failures[CALL_SET_STATE] && failures[CALL_KINDS]);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

/* Every other run also changes the scheme. */
START_TEST(pools_survive_every_failure)
{
    struct setup setup = {.scheme = "pooled", .model = _i % 3, .learns_speeds = _i > 1};
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = open_fleet(setup, 3);
    struct bytes journal = {0};
    size_t failures[CALL_KINDS] = {0};
    bytes_reserve(&journal, JOURNAL_ROOM);
    for (size_t step = 0; step < 300; step++) {
        struct call call = {.kind = CALL_SET_SCHEME, .scheme = step % 40 ? "greedy" : "pooled"};
        if (_i % 2 == 0 || step % 20)
            draw_call(&call, &rig, &dice);
        if (_i % 2 && call.kind > CALL_DISPATCH && call.kind != CALL_SET_SCHEME)
            continue;
        call.traits.given &= _i % 2 ? HAS_KIND : ~0U;
        failures[call.kind] += fail_call(&rig, &call, &journal);
        perform(&rig, &call);
    }
    expect(failures[CALL_COMMIT] && failures[CALL_DISPATCH] && failures[CALL_FINISH]);
    expect(_i % 2
               ? failures[CALL_SET_SCHEME] > 0
               : failures[CALL_SET_SLOTS] && failures[CALL_SET_LABELS] && failures[CALL_SET_SHARE]);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

START_TEST(a_move_survives_every_failure)
{
    struct rig rig = open_fleet(pairing((size_t)_i), 1);
    struct bytes journal = {0};
    bytes_reserve(&journal, JOURNAL_ROOM);
    for (int job = 0; job < 3; job++)
        place_and_start(&rig, 1);
    expect_ok(pp_machine_add(rig.scheduler, speed_of(&rig, 0), 0, NULL));
    struct call call = {.kind = CALL_NEXT_JOB, .machine = 1};
    expect(fail_call(&rig, &call, &journal) > 0);
    expect(perform(&rig, &call).has_moved == (model_of(&rig) != PP_MODEL_UNRELATED));
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

/* A first finish sets the unit, which needs no memory. A later one gives a machine a new speed. */
START_TEST(feedback_and_replacement_survive_every_failure)
{
    struct setup setup = pairing((size_t)_i);
    setup.learns_speeds = true;
    struct rig rig = open_fleet(setup, 2);
    struct bytes journal = {0};
    size_t failures[CALL_KINDS] = {0};
    bytes_reserve(&journal, JOURNAL_ROOM);
    for (size_t step = 0; step < 6; step++) {
        struct call calls[] = {{.kind = CALL_POST},
                               {.kind = CALL_COMMIT, .wants_ticket = true},
                               {.kind = CALL_ADVANCE, .time = (double)(1 << 2 * step)},
                               {.kind = step < 4 ? CALL_FINISH : CALL_FAIL},
                               {.kind = CALL_SET_STATE, .state = PP_MACHINE_REMOVED},
                               {.kind = CALL_REPLACE, .speed = 1}};
        make_demand(&calls[1].demand, &rig, 1);
        for (size_t i = 0; i < LENGTH_OF(calls); i++) {
            failures[calls[i].kind] += fail_call(&rig, &calls[i], &journal);
            struct outcome outcome = perform(&rig, &calls[i]);
            expect_ok(outcome.status);
            start_shared_jobs(&rig);
            if (outcome.ticket)
                calls[3].ticket = outcome.ticket;
        }
    }
    expect(failures[CALL_FAIL] && failures[CALL_REPLACE] && failures[CALL_FINISH]);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

static bool fail_set_scheme(const struct rig *rig, const char *scheme, size_t failing)
{
    struct rig copy = rig_clone(rig);
    struct bytes journal = {0};
    start_journal(&copy, &journal);
    post(&copy);
    struct bytes before = snapshot_of(copy.scheduler);
    size_t journal_size = journal.size;
    heap_watch(failing);
    bool has_failed = ran_out(pp_scheduler_set_scheme(copy.scheduler, scheme));
    expect(is_current(copy.posting) == has_failed && (journal.size == journal_size) == has_failed);
    if (has_failed)
        expect_state(copy.scheduler, before);
    else
        bytes_free(&before);
    place(&copy, 1);
    bytes_free(&journal);
    rig_close(&copy);
    return has_failed;
}

START_TEST(a_change_of_scheme_survives_every_failure)
{
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    long blocks = heap_blocks();
    for (size_t i = 0; i < LENGTH_OF(fleets); i++) {
        struct rig rig =
            open_fleet((struct setup){.scheme = "static", .model = setup.model}, fleets[i]);
        live_a_little(&rig, &dice);
        size_t failing = 1;
        while (fail_set_scheme(&rig, setup.scheme, failing))
            failing++;
        expect(failing > 3);
        rig_close(&rig);
    }
    expect(heap_blocks() == blocks);
}
END_TEST

/* The first posting after a change rebuilds the search and the scheme's tables. */
static bool fail_refit(size_t index, size_t machines, size_t failing)
{
    struct dice dice = dice_of(failing, ROUGH);
    struct rig rig = open_fleet(pairing(index), machines);
    run_rounds(&rig, &dice, 3);
    expect_ok(pp_machine_add(rig.scheduler, has_speeds(model_of(&rig)) ? 0.5 : 1, 1, NULL));
    struct rig twin = rig_clone(&rig);
    heap_watch(failing);
    bool has_failed = ran_out(pp_post_prices(rig.scheduler, rig.posting));
    if (!has_failed)
        post(&twin);
    expect_state(rig.scheduler, snapshot_of(twin.scheduler));
    for (int i = 0; i < 10; i++) {
        struct call call;
        draw_call(&call, &rig, &dice);
        perform_on_twins(&rig, &twin, &call);
    }
    rig_close(&rig);
    rig_close(&twin);
    return has_failed;
}

START_TEST(the_posting_after_a_change_survives_every_failure)
{
    long blocks = heap_blocks();
    for (size_t machines = 2; machines <= 128; machines *= 64) {
        size_t failing = 1;
        while (fail_refit((size_t)_i, machines, failing))
            failing++;
        expect(heap_blocks() == blocks);
    }
}
END_TEST

/* Holds as many different lists at once as any later moment does, each as long as any. */
static void hold_longest_lists(struct rig *rig)
{
    uint64_t tickets[STEADY_JOBS];
    size_t machines = machines_of(rig);
    for (size_t i = 0; i < STEADY_JOBS; i++) {
        size_t list[MAX_MACHINES] = {0};
        for (size_t digit = 0, rest = i; rest > 0; rest /= machines)
            list[digit++] = rest % machines;
        post(rig);
        expect_ok(pp_job_set_restricted(rig->job, 1, list, machines));
        expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, choose(rig), &tickets[i]));
    }
    for (size_t i = 0; i < STEADY_JOBS; i++)
        expect_ok(pp_ticket_cancel(rig->scheduler, tickets[i]));
}

static void run_steadily(struct rig *rig, struct dice *dice, struct bytes *journal, int rounds)
{
    uint64_t tickets[STEADY_JOBS] = {0};
    for (int round = 0; round < rounds; round++) {
        struct board board;
        struct demand demand;
        uint64_t *ticket = &tickets[(size_t)round % LENGTH_OF(tickets)];
        if (*ticket)
            expect_ok((round % 3 ? pp_ticket_finish : pp_ticket_cancel)(rig->scheduler, *ticket));
        advance(rig, time_of(rig, PP_TIME_CLOCK) + draw_size(dice) / 64);
        post(rig);
        read_board(&board, rig);
        draw_demand(&demand, rig, dice);
        size_t machine = choose_for(rig, &demand);
        expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, machine, ticket));
        start_shared_jobs(rig);
        journal->size = 0;
    }
    for (size_t i = 0; i < LENGTH_OF(tickets); i++)
        expect_ok(pp_ticket_finish(rig->scheduler, tickets[i]));
}

/* Since nothing is allocated, memory follows the jobs in flight and not those ever seen. */
START_TEST(steady_rounds_allocate_nothing)
{
    for (size_t i = 0; i < 2 * LENGTH_OF(fleets); i++) {
        struct dice dice = dice_of(i, ROUGH);
        struct rig rig = open_fleet(pairing((size_t)_i), fleets[i / 2]);
        struct bytes journal = {0};
        if (i % 2)
            start_journal(&rig, &journal);
        if (model_of(&rig) == PP_MODEL_RESTRICTED)
            hold_longest_lists(&rig);
        run_steadily(&rig, &dice, &journal, 120);
        heap_watch(0);
        run_steadily(&rig, &dice, &journal, 400);
        expect_equal(heap_stop().requests, 0);
        bytes_free(&journal);
        rig_close(&rig);
    }
}
END_TEST

/* Commits a batch with every trait that the scheme honours, and works it off. */
static void run_batch(struct rig *rig, uint64_t batch)
{
    uint64_t tickets[STEADY_JOBS];
    for (size_t i = 0; i < STEADY_JOBS; i++) {
        struct call call = {.kind = CALL_COMMIT, .wants_ticket = true};
        call.traits =
            (struct traits){shares_jobs(rig) ? HAS_ALL : 0, 1 + i % 5, 1 + i % 3, 2, 1e9, 1, 2};
        make_demand(&call.demand, rig, (double)(1 + (i + batch) % 7));
        call.demand.is_restricted = model_of(rig) == PP_MODEL_RESTRICTED;
        call.demand.allows[i % 3] = !call.demand.is_restricted;
        post(rig);
        expect_ok(perform(rig, &call).status);
    }
    for (size_t started = 0, ended = 0; ended < STEADY_JOBS; ended++) {
        for (uint64_t ticket;
             (ticket = perform(rig, &(struct call){.kind = CALL_DISPATCH}).ticket);)
            tickets[started++] = ticket;
        expect(started > ended);
        advance(rig, time_of(rig, PP_TIME_CLOCK) + 1);
        expect_ok(pp_ticket_finish(rig->scheduler, tickets[ended]));
    }
}

START_TEST(steady_dispatch_allocates_nothing)
{
    struct rig rig = open_fleet(pairing((size_t)_i), 3);
    for (size_t i = 0; i < 3 && shares_jobs(&rig); i++) {
        expect_ok(pp_machine_set_slots(rig.scheduler, i, 3 + i));
        expect_ok(pp_machine_set_labels(rig.scheduler, i, i ? 1 : 3));
    }
    for (uint64_t batch = 0; batch < 14; batch++)
        run_batch(&rig, batch);
    heap_watch(0);
    for (uint64_t batch = 0; batch < 70; batch++)
        run_batch(&rig, batch);
    expect_equal(heap_stop().requests, 0);
    rig_close(&rig);
}
END_TEST

START_TEST(plain_rounds_allocate_nothing_from_the_first)
{
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = open_fleet(pairing((size_t)_i), 131);
    set_size(&rig, 1);
    heap_watch(0);
    for (int round = 1; round <= 500; round++)
        place(&rig, draw_size(&dice) * round * round);
    expect_equal(heap_stop().requests, 0);
    rig_close(&rig);
}
END_TEST

/* Writes a large count at every offset, with the checksums made right. */
static void inflate_counts(struct makings *makings, enum source source)
{
    static const uint32_t counts[] = {UINT32_MAX, 1U << 26, 50000, 200};
    struct bytes *stored = source == FROM_SNAPSHOT ? &makings->snapshot : &makings->journal;
    struct bytes original = bytes_copy(stored->data, stored->size);
    for (size_t i = PREAMBLE_SIZE; i + 4 <= stored->size; i++) {
        uint64_t there = get_integer(original.data + i, 4);
        /* Every true count is small. */
        for (size_t j = 0; there < 1000 && j < LENGTH_OF(counts); j++) {
            memcpy(stored->data, original.data, original.size);
            set_integer(stored->data + i, 4, counts[j]);
            if (source == FROM_SNAPSHOT)
                seal_snapshot(stored->data, stored->size);
            else
                seal_journal(stored);
            pp_scheduler *scheduler = NULL;
            long blocks = heap_blocks();
            heap_watch(0);
            expect(make(&scheduler, makings, source) != PP_ERR_NO_MEMORY);
            expect(heap_stop().bytes <= FIXED_ALLOWANCE + ALLOWANCE_PER_BYTE * stored->size);
            pp_scheduler_free(scheduler);
            expect(heap_blocks() == blocks);
        }
    }
    bytes_free(&original);
}

START_TEST(stored_data_cannot_ask_for_more_than_its_length_justifies)
{
    struct makings makings;
    gather(&makings, (size_t)_i, 3);
    inflate_counts(&makings, FROM_SNAPSHOT);
    if (is_scheme(&makings.setup, "host") && makings.setup.model >= PP_MODEL_RESTRICTED)
        inflate_counts(&makings, FROM_JOURNAL);
    discard(&makings);
}
END_TEST

static void add_tests(TCase *tests)
{
    tcase_add_test(tests, small_objects_survive_a_failure);
    add_for_each_pairing(tests, new_restore_and_replay_survive_every_failure);
    add_for_each_pairing(tests, every_change_survives_every_failure);
    tcase_add_loop_test(tests, pools_survive_every_failure, 0, 6);
    add_for_each_pairing(tests, a_move_survives_every_failure);
    add_for_each_pairing(tests, feedback_and_replacement_survive_every_failure);
    add_for_each_pairing(tests, a_change_of_scheme_survives_every_failure);
    add_for_each_pairing(tests, the_posting_after_a_change_survives_every_failure);
    add_for_each_pairing(tests, steady_rounds_allocate_nothing);
    add_for_each_pairing(tests, steady_dispatch_allocates_nothing);
    add_for_each_pairing(tests, plain_rounds_allocate_nothing_from_the_first);
    add_for_each_pairing(tests, stored_data_cannot_ask_for_more_than_its_length_justifies);
}

int main(void)
{
    static const struct suite_entry suites[] = {
        {"memory", add_tests}, {"allocator", add_allocator_tests}, {"table", add_table_tests}};
    return run_suites(suites, LENGTH_OF(suites));
}
