/* SPDX-License-Identifier: MIT */
/* A host's allocator serves all of a scheduler, and the C library's none of it. */
#include "heap.h"
#include "suites.h"
#include "support/calls.h"

#include <stdalign.h>

/* A scheduler, one restored and one replayed. */
#define COPIES 3
#define ARENA_SIZE ((size_t)16 << 20)
#define JOURNAL_ROOM ((size_t)4 << 20)

/* It never reuses memory, and fills what it gives and takes back with rubbish. */
struct arena {
    size_t used;
    size_t held;
    size_t most_held;
    size_t requests;
    size_t failing_request;
    alignas(max_align_t) unsigned char bytes[ARENA_SIZE];
};

union block_head {
    size_t size;
    max_align_t alignment;
};

static struct arena *fresh_arena(void)
{
    static struct arena arena;
    memset(&arena, 0, offsetof(struct arena, bytes));
    return &arena;
}

static void give_back(struct arena *arena, union block_head *head)
{
    expect((size_t)((unsigned char *)head - arena->bytes) < arena->used && head->size > 0);
    arena->held -= head->size;
    memset(head + 1, 0xdd, head->size);
    head->size = 0;
}

static void *use_arena(void *context, void *block, size_t size)
{
    struct arena *arena = context;
    expect((block != NULL) == (size == 0));
    if (block)
        give_back(arena, (union block_head *)block - 1);
    if (block || ++arena->requests == arena->failing_request)
        return NULL;
    union block_head *head = (void *)(arena->bytes + arena->used);
    arena->used += (size / sizeof *head + 2) * sizeof *head;
    expect(arena->used <= ARENA_SIZE);
    head->size = size;
    arena->held += size;
    arena->most_held = arena->held > arena->most_held ? arena->held : arena->most_held;
    return memset(head + 1, 0xcc, size);
}

static pp_options *options_with(struct setup setup, struct arena *arena)
{
    pp_options *options = options_of(&setup, 0);
    expect_ok(pp_options_set_allocator(options, use_arena, arena));
    return options;
}

/* Out of order, so that they need sorting. */
static void list_speeds(double *speeds, size_t machines, pp_model model)
{
    for (size_t i = 0; i < machines; i++)
        speeds[i] = has_speeds(model) ? (double)(1 + i * 37 % 151) : 1;
}

/* The job is the caller's own, and so is the memory for its lists. */
static void make_room_in(pp_job *job)
{
    static const double times[MAX_MACHINES];
    static const size_t allowed[MAX_MACHINES];
    expect_ok(pp_job_set_times(job, times, MAX_MACHINES));
    expect_ok(pp_job_set_restricted(job, 1, allowed, MAX_MACHINES));
}

/* Drawing a call allocates, so only the calls themselves are watched. */
static void run_watched_calls(struct rig *rig, struct rig *twin, struct dice *dice)
{
    for (int i = 0; i < 300; i++) {
        struct call call;
        draw_call(&call, rig, dice);
        heap_watch(0);
        pp_status status = perform(rig, &call).status;
        expect_equal(heap_stop().requests, 0);
        expect_status(perform(twin, &call).status, status);
    }
}

START_TEST(the_library_calls_no_other_allocator)
{
    struct arena *arena = fresh_arena();
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    double speeds[200];
    list_speeds(speeds, LENGTH_OF(speeds), setup.model);
    struct rig twin = rig_open(setup, speeds, LENGTH_OF(speeds));
    struct rig rig = rig_around(NULL);
    struct bytes journal = {0};
    pp_options *options = options_with(setup, arena);
    bytes_reserve(&journal, JOURNAL_ROOM);
    make_room_in(rig.job);
    heap_watch(0);
    expect_ok(pp_scheduler_new(&rig.scheduler, setup.scheme, speeds, LENGTH_OF(speeds), options));
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    expect_equal(heap_stop().requests, 0);
    run_watched_calls(&rig, &twin, &dice);

    struct bytes snapshot = snapshot_of(twin.scheduler);
    pp_scheduler *copies[COPIES] = {rig.scheduler};
    rig.scheduler = NULL;
    heap_watch(0);
    expect_ok(pp_scheduler_restore(&copies[1], snapshot.data, snapshot.size, options));
    expect_ok(
        pp_scheduler_replay(&copies[2], journal.data, journal.size, options, NULL, &(size_t){0}));
    expect_equal(heap_stop().requests, 0);
    pp_options_free(options);
    for (size_t i = 0; i < COPIES; i++) {
        expect_state(copies[i], snapshot_of(twin.scheduler));
        pp_scheduler_free(copies[i]);
    }
    expect(!is_current(rig.posting) && arena->held > 0);
    rig_close(&rig);
    expect_equal(arena->held, 0);
    bytes_free(&snapshot);
    bytes_free(&journal);
    rig_close(&twin);
}
END_TEST

static struct bytes journal_of_rounds(struct setup setup, size_t rounds)
{
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 5);
    struct bytes journal = {0};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    run_rounds(&rig, &dice, rounds);
    live_a_little(&rig, &dice);
    rig_close(&rig);
    return journal;
}

static pp_status replay_in(struct arena *arena, struct setup setup, const struct bytes *journal)
{
    pp_options *options = options_with(setup, arena);
    pp_scheduler *scheduler = NULL;
    pp_status status =
        pp_scheduler_replay(&scheduler, journal->data, journal->size, options, NULL, &(size_t){0});
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    expect_equal(arena->held, 0);
    return status;
}

START_TEST(an_allocator_that_runs_out_gets_everything_back)
{
    struct setup setup = pairing((size_t)_i);
    struct bytes journal = journal_of_rounds(setup, 3);
    pp_status status = PP_ERR_NO_MEMORY;
    for (size_t failing = 1; status != PP_OK; failing++) {
        struct arena *arena = fresh_arena();
        arena->failing_request = failing;
        status = replay_in(arena, setup, &journal);
        expect_status(status, arena->requests < failing ? PP_OK : PP_ERR_NO_MEMORY);
    }
    bytes_free(&journal);
}
END_TEST

START_TEST(the_memory_of_a_replay_does_not_follow_the_journal)
{
    struct bytes journal = journal_of_rounds((struct setup){0}, 20000);
    struct arena *arena = fresh_arena();
    expect_ok(replay_in(arena, (struct setup){0}, &journal));
    expect(journal.size > 1000000 && arena->most_held < 50000);
    bytes_free(&journal);
}
END_TEST

void add_allocator_tests(TCase *tests)
{
    add_for_each_pairing(tests, the_library_calls_no_other_allocator);
    add_for_each_pairing(tests, an_allocator_that_runs_out_gets_everything_back);
    tcase_add_test(tests, the_memory_of_a_replay_does_not_follow_the_journal);
}
