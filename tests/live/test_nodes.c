/* SPDX-License-Identifier: MIT */
/* The recipe in doc/embedding.md for nodes with several slots. */
#include "tests/live/topics.h"

enum {
    NODES = 4,
    SLOTS = 16 * NODES,
    JOBS = 200,
    TRIES = 3,
};

static const char *const schemes[] = {"greedy", "express", "overtake"};

static pp_status describe_retry(pp_job *job, double size, const bool failed_on[NODES])
{
    size_t allowed[SLOTS];
    size_t count = 0;
    for (size_t slot = 0; slot < SLOTS; slot++)
        if (!failed_on[slot % NODES])
            allowed[count++] = slot;
    return count > 0 ? pp_job_set_restricted(job, size, allowed, count) : PP_ERR_NO_MACHINE;
}

static struct rig open_nodes(const char *scheme, pp_tie_rule ties)
{
    double speeds[SLOTS];
    for (size_t slot = 0; slot < SLOTS; slot++)
        speeds[slot] = 1;
    struct setup setup = {.scheme = scheme, .model = PP_MODEL_RESTRICTED, .ties = ties};
    return rig_open(setup, speeds, SLOTS);
}

START_TEST(slots_numbered_in_turn_spread_an_idle_fleets_jobs)
{
    static const pp_tie_rule rules[] = {PP_TIE_DEFAULT, PP_TIE_ROTATE};
    for (size_t i = 0; i < LENGTH_OF(rules); i++) {
        struct rig rig = open_nodes(schemes[_i], rules[i]);
        size_t jobs_on[NODES] = {0};
        for (int job = 0; job < 2 * NODES; job++)
            jobs_on[place(&rig, 1 + job) % NODES]++;
        for (size_t node = 0; node < NODES; node++)
            expect_equal(jobs_on[node], 2);
        rig_close(&rig);
    }
}
END_TEST

/* Queues this many jobs on each slot of the nodes other than node 0. */
static void load_other_nodes(struct rig *rig, int jobs)
{
    expect_ok(describe_retry(rig->job, 1, (const bool[NODES]){true}));
    for (int job = 0; job < jobs * (SLOTS - SLOTS / NODES); job++) {
        post(rig);
        expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, choose(rig), &(uint64_t){0}));
    }
}

/* Node 0 fails every job, and the others are busy. Gives the most failures that one job met. */
static int most_failures(const char *scheme, bool follows_recipe)
{
    struct rig rig = open_nodes(scheme, PP_TIE_DEFAULT);
    load_other_nodes(&rig, 1);
    int most = 0;
    for (int job = 0; job < JOBS; job++) {
        bool failed_on[NODES] = {false};
        int failures = 0;
        for (set_size(&rig, 1); failures < TRIES; failures++) {
            post(&rig);
            size_t slot = choose(&rig);
            uint64_t ticket = 0;
            expect_ok(pp_commit(rig.scheduler, rig.posting, rig.job, slot, &ticket));
            if (slot % NODES != 0)
                break;
            expect_ok(pp_ticket_fail(rig.scheduler, ticket));
            failed_on[slot % NODES] = true;
            if (follows_recipe)
                expect_ok(describe_retry(rig.job, 1, failed_on));
        }
        most = failures > most ? failures : most;
    }
    rig_close(&rig);
    return most;
}

START_TEST(a_retry_keeps_off_the_node_that_failed_it)
{
    expect(most_failures(schemes[_i], false) == TRIES);
    expect(most_failures(schemes[_i], true) == 1);
}
END_TEST

/* The failed node is idle, but a job with a list of machines stays put. */
START_TEST(no_move_takes_a_retry_back)
{
    struct rig rig = open_nodes(schemes[_i], PP_TIE_DEFAULT);
    load_other_nodes(&rig, 3);
    uint64_t ticket = 1;
    expect_ok(pp_machine_next_job(rig.scheduler, 0, &ticket));
    expect_equal(ticket, 0);
    rig_close(&rig);
}
END_TEST

void add_nodes_tests(TCase *tests)
{
    add_for_each(tests, slots_numbered_in_turn_spread_an_idle_fleets_jobs, schemes);
    add_for_each(tests, a_retry_keeps_off_the_node_that_failed_it, schemes);
    add_for_each(tests, no_move_takes_a_retry_back, schemes);
}
