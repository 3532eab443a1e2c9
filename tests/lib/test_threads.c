/* SPDX-License-Identifier: MIT */
/* The rules for threads. CI runs these under ThreadSanitizer. */
#include "support/calls.h"
#include "tests/support/runner.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    THREADS = 4,
    JOBS_EACH = 40,
    SIZES = 64,
};

/* A host whose threads choose under a read lock, and post and commit under the write lock. */
struct host {
    struct rig rig;
    pthread_rwlock_t lock;
    pthread_barrier_t barrier;
    atomic_uint retries;
    /* The answers of one thread alone. */
    size_t choices[SIZES];
};

struct worker {
    pthread_t thread;
    uint64_t number;
    struct host *host;
    struct setup setup;
    struct bytes result;
};

static void run_workers(struct worker *workers, void *(*work)(void *))
{
    for (size_t i = 0; i < THREADS; i++) {
        workers[i].number = i;
        expect(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        expect(pthread_join(workers[i].thread, NULL) == 0);
}

static void run_on_host(struct host *host, void *(*work)(void *))
{
    struct worker workers[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        workers[i] = (struct worker){.host = host};
    expect(pthread_rwlock_init(&host->lock, NULL) == 0);
    expect(pthread_barrier_init(&host->barrier, NULL, THREADS) == 0);
    run_workers(workers, work);
    pthread_barrier_destroy(&host->barrier);
    pthread_rwlock_destroy(&host->lock);
}

static void *run_own_scheduler(void *context)
{
    struct worker *worker = context;
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = rig_draw(worker->setup, &dice, 6);
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &worker->result));
    run_calls(&rig, &dice, 200);
    struct rig replayed = rig_replay(&worker->result);
    expect_state(replayed.scheduler, snapshot_of(rig.scheduler));
    rig_close(&replayed);
    rig_close(&rig);
    return NULL;
}

START_TEST(separate_schedulers_share_nothing)
{
    struct worker alone = {.setup = pairing((size_t)_i)};
    struct worker workers[THREADS];
    alone.setup.ties = PP_TIE_RANDOM;
    for (size_t i = 0; i < THREADS; i++)
        workers[i] = alone;
    run_workers(workers, run_own_scheduler);
    run_own_scheduler(&alone);
    for (size_t i = 0; i < THREADS; i++) {
        expect(bytes_equal(&workers[i].result, &alone.result));
        bytes_free(&workers[i].result);
    }
    bytes_free(&alone.result);
}
END_TEST

static void *read_without_a_lock(void *context)
{
    struct worker *worker = context;
    struct host *host = worker->host;
    struct rig own = host->rig;
    struct board board;
    expect_ok(pp_job_new(&own.job));
    pthread_barrier_wait(&host->barrier);
    for (size_t i = 0; i < SIZES; i++) {
        size_t size = (i + 7 * (size_t)worker->number) % SIZES;
        set_size(&own, (double)size);
        expect_equal(choose(&own), host->choices[size]);
        expect_equal(choose(&host->rig), host->choices[SIZES - 1]);
    }
    read_sound_board(&board, &own);
    expect(time_of(&own, PP_TIME_LOWER_BOUND) > 0);
    expect_state(own.scheduler, snapshot_of(own.scheduler));
    pp_job_free(own.job);
    return NULL;
}

START_TEST(many_threads_read_one_posting)
{
    struct dice dice = dice_of(2, ROUGH);
    struct setup setup = pairing((size_t)_i / 2);
    setup.ties = _i % TIE_RULES;
    struct host host = {.rig = rig_draw(setup, &dice, _i % 2 ? 250 : 9)};
    live_a_little(&host.rig, &dice);
    post(&host.rig);
    for (size_t size = 0; size < SIZES; size++) {
        set_size(&host.rig, (double)size);
        host.choices[size] = choose(&host.rig);
    }
    run_on_host(&host, read_without_a_lock);
    expect_ok(commit(&host.rig, host.choices[SIZES - 1]));
    rig_close(&host.rig);
}
END_TEST

static void post_exclusively(struct host *host, struct rig *own)
{
    pthread_rwlock_wrlock(&host->lock);
    post(own);
    pthread_rwlock_unlock(&host->lock);
}

static pp_status choose_shared(struct host *host, struct rig *own, size_t *machine)
{
    pthread_rwlock_rdlock(&host->lock);
    pp_status status = pp_agent_choose(own->posting, own->job, machine);
    pthread_rwlock_unlock(&host->lock);
    return status;
}

static pp_status commit_exclusively(struct host *host, struct rig *own, size_t machine)
{
    pthread_rwlock_wrlock(&host->lock);
    pp_status status = commit(own, machine);
    pthread_rwlock_unlock(&host->lock);
    return status;
}

static void submit(struct host *host, struct rig *own)
{
    size_t machine = 0;
    /* All threads choose in one round before any commits, so all but one must retry. */
    post_exclusively(host, own);
    expect_ok(choose_shared(host, own, &machine));
    pthread_barrier_wait(&host->barrier);
    pp_status status = commit_exclusively(host, own, machine);
    while (status == PP_ERR_STALE) {
        host->retries++;
        post_exclusively(host, own);
        status = choose_shared(host, own, &machine);
        if (status == PP_OK)
            status = commit_exclusively(host, own, machine);
    }
    expect_ok(status);
    pthread_barrier_wait(&host->barrier);
}

static void *submit_jobs(void *context)
{
    struct worker *worker = context;
    struct host *host = worker->host;
    struct rig own = rig_around(host->rig.scheduler);
    for (int job = 0; job < JOBS_EACH; job++) {
        pthread_rwlock_rdlock(&host->lock);
        set_size(&own, (double)worker->number + 1);
        pthread_rwlock_unlock(&host->lock);
        submit(host, &own);
    }
    own.scheduler = NULL;
    rig_close(&own);
    return NULL;
}

START_TEST(a_threaded_host_retries_on_stale_postings)
{
    struct dice dice = dice_of(3, WHOLE);
    struct host host = {.rig = rig_draw(pairing((size_t)_i), &dice, 5)};
    struct bytes journal = {0};
    expect_ok(pp_scheduler_set_journal(host.rig.scheduler, bytes_append, &journal));
    run_on_host(&host, submit_jobs);
    expect(host.retries >= (THREADS - 1) * JOBS_EACH);
    double work = 0;
    for (size_t i = 0; i < 5; i++)
        work += load_of(&host.rig, i) * speed_of(&host.rig, i);
    expect_exactly(work, JOBS_EACH * THREADS * (THREADS + 1) / 2.0);
    struct rig replayed = rig_replay(&journal);
    expect_state(replayed.scheduler, snapshot_of(host.rig.scheduler));
    bytes_free(&journal);
    rig_close(&replayed);
    rig_close(&host.rig);
}
END_TEST

static void *free_with_the_others(void *context)
{
    struct worker *worker = context;
    struct host *host = worker->host;
    struct rig own = rig_around(host->rig.scheduler);
    post_exclusively(host, &own);
    pthread_barrier_wait(&host->barrier);
    if (worker->number != 0)
        own.scheduler = NULL;
    rig_close(&own);
    return NULL;
}

/* The last of them to go frees what they share. Only a sanitizer sees that go wrong. */
START_TEST(postings_and_their_scheduler_are_freed_in_any_thread)
{
    for (int run = 0; run < 20; run++) {
        struct host host = {.rig = rig_open((struct setup){0}, &(double){1}, 1)};
        if (run % 2)
            post(&host.rig);
        run_on_host(&host, free_with_the_others);
        expect_status(pp_posting_read(host.rig.posting, NULL, NULL, 1),
                      run % 2 ? PP_ERR_FOREIGN : PP_ERR_NOT_POSTED);
        host.rig.scheduler = NULL;
        rig_close(&host.rig);
    }
}
END_TEST

static void add_tests(TCase *tests)
{
    add_for_each_pairing(tests, separate_schedulers_share_nothing);
    tcase_add_loop_test(tests, many_threads_read_one_posting, 0, 2 * (int)pairing_count());
    add_for_each_pairing(tests, a_threaded_host_retries_on_stale_postings);
    tcase_add_test(tests, postings_and_their_scheduler_are_freed_in_any_thread);
}

int main(void)
{
    return run_suites(&(struct suite_entry){"threads", add_tests}, 1);
}
