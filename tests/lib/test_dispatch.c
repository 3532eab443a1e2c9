/* SPDX-License-Identifier: MIT */
/* Dispatch and quotes under every scheme: random calls beside a host that keeps its own books. */
#include "host.h"
#include "suites.h"
#include "support/samples.h"

#include <stdlib.h>

enum twist {
    /* No work is without a ticket, so the host knows when a machine is free. */
    TICKETS_ONLY = 1,
    LEARNING = 2,
    /* The scheme changes. Half of these runs use nothing that would keep it at "pooled". */
    CHANGING = 4,
    WILFUL = 8,
    TWISTS = 16,
};

struct run {
    struct rig rig;
    struct rig twin;
    struct dice dice;
    struct bytes journal;
    struct host *host;
    unsigned twists;
    bool is_plain;
    size_t starts;
};

static void renew_twin(struct run *run)
{
    expect_state(run->twin.scheduler, snapshot_of(run->rig.scheduler));
    rig_close(&run->twin);
    bool replays = one_in(&run->dice, 2);
    run->twin = replays ? rig_replay(&run->journal) : rig_clone(&run->rig);
    expect_state(run->twin.scheduler, snapshot_of(run->rig.scheduler));
    if (replays) {
        run->journal.size = 0;
        expect_ok(pp_scheduler_set_journal(run->rig.scheduler, bytes_append, &run->journal));
    }
    catch_up(&run->twin, &run->rig);
}

/* A quote gives the terms of the oracle's choice, and under other schemes those that are posted. */
static void check_quote(struct run *run, const struct call *call)
{
    struct rig *rig = &run->rig;
    size_t machine = SIZE_MAX;
    double terms[3] = {NAN, NAN, NAN};
    if (describe_call(rig->job, call) != PP_OK)
        return;
    pp_status status = pp_agent_choose(rig->posting, rig->job, &machine);
    expect_status(pp_agent_quote(rig->posting, rig->job, &terms[0], &terms[1], &terms[2]), status);
    if (shares_jobs(rig)) {
        expect((status == PP_ERR_NO_MACHINE) == !host_can_run(run->host, rig, call));
        expect(status != PP_ERR_DEADLINE || call->traits.given & HAS_DEADLINE);
    }
    if (status != PP_OK)
        return;
    expect_that(terms[0] >= 0 && isfinite(terms[0]) && terms[1] >= 0 && !isnan(terms[2]),
                "the quote is %g, %g, %g", terms[0], terms[1], terms[2]);
    if (!(call->traits.given & HAS_KIND))
        expect_exactly(terms[1], call->demand.times[machine]);
    if (shares_jobs(rig) || run->dice.palette == EXTREME)
        return;
    struct board board;
    read_board(&board, rig);
    double cost = cost_on(&board, &call->demand, machine);
    expect_near(terms[0] + terms[1] + terms[2], cost, 1e-9 * (fabs(cost) + board.loads[machine]));
    expect(terms[0] <= board.loads[machine]);
}

/* Gives the ticket of the job that the call has made or named, or 0. */
static uint64_t step(struct run *run, const struct call *call)
{
    if (call->kind == CALL_COMMIT)
        check_quote(run, call);
    struct outcome outcome = perform_on_twins(&run->rig, &run->twin, call);
    if (call->kind == CALL_COMMIT && !call->ignores_oracle && outcome.machine != SIZE_MAX)
        expect(outcome.status != PP_ERR_NOT_BEST && outcome.status != PP_ERR_CLOSED);
    host_follow(run->host, &run->rig, call, &outcome);
    host_compare(run->host, &run->rig);
    return outcome.ticket;
}

/* Dispatches until nothing starts. The call that finds nothing must leave no trace. */
static void start_all(struct run *run, bool is_unblocked)
{
    const struct call call = {.kind = CALL_DISPATCH};
    while (step(run, &call) != 0)
        run->starts++;
    struct bytes before = snapshot_of(run->rig.scheduler);
    size_t journal_size = run->journal.size;
    bool was_current = is_current(run->rig.posting);
    struct outcome outcome = perform(&run->rig, &call);
    expect(outcome.status == PP_OK && outcome.ticket == 0 && outcome.machine == SIZE_MAX);
    expect_state(run->rig.scheduler, before);
    expect(run->journal.size == journal_size && is_current(run->rig.posting) == was_current);
    host_check_idle(run->host, &run->rig, is_unblocked);
}

/* Ends each job that starts. All that a machine can run must have their turn. */
static void work_off(struct run *run)
{
    for (;;) {
        double end = time_of(&run->rig, PP_TIME_MAKESPAN);
        bool is_unblocked = run->twists & TICKETS_ONLY;
        if (!is_unblocked && !host_running_job(run->host) && end < 1e299) {
            double clock = fmax(end, time_of(&run->rig, PP_TIME_CLOCK));
            step(run, &(struct call){.kind = CALL_ADVANCE, .time = clock * (1 + 1e-9) + 1e-9});
            is_unblocked = run->dice.palette != EXTREME;
        }
        start_all(run, is_unblocked);
        uint64_t ticket = host_running_job(run->host);
        if (!ticket)
            return;
        step(run, &(struct call){.kind = CALL_FINISH, .ticket = ticket});
    }
}

static void draw_for_run(struct run *run, struct call *call)
{
    (run->twists & CHANGING ? draw_any_call : draw_call)(call, &run->rig, &run->dice);
    call->ignores_oracle = run->twists & WILFUL && one_in(&run->dice, 3);
    call->wants_ticket |= run->twists & TICKETS_ONLY || one_in(&run->dice, 2);
    if (run->twists & TICKETS_ONLY && (call->kind == CALL_ADD || call->kind == CALL_REPLACE))
        call->time = 0;
    if (run->is_plain) {
        call->traits.given &= HAS_KIND;
        call->slots = 1;
        call->labels = 0;
        call->share = 1;
    }
    /* Only under "pooled" can a host use both ways to start a job. */
    if (call->kind == CALL_NEXT_JOB && !shares_jobs(&run->rig))
        call->kind = CALL_DISPATCH;
    /* Otherwise few jobs would ever wait. */
    if (!is_current(run->rig.posting) && one_in(&run->dice, 3))
        call->kind = CALL_POST;
}

/* Gives the number of jobs that it started. */
static size_t run_host(struct setup setup, enum palette palette, unsigned twists)
{
    struct run run = {.dice = dice_of(setup.seed, palette), .twists = twists};
    setup.ties = (pp_tie_rule)draw_below(&run.dice, TIE_RULES);
    setup.learns_speeds = twists & LEARNING;
    setup.accepts_any_choice = twists & WILFUL;
    run.is_plain = twists & CHANGING && one_in(&run.dice, 2);
    run.rig = rig_draw(setup, &run.dice, 1 + draw_below(&run.dice, one_in(&run.dice, 2) ? 4 : 10));
    run.twin = rig_clone(&run.rig);
    run.host = host_new();
    expect_ok(pp_scheduler_set_journal(run.rig.scheduler, bytes_append, &run.journal));
    size_t patience = one_in(&run.dice, 2) ? 2 : 20;
    for (int i = 0; i < 300; i++) {
        struct call call;
        draw_for_run(&run, &call);
        step(&run, &call);
        if (!is_current(run.rig.posting) && one_in(&run.dice, patience))
            start_all(&run, twists & TICKETS_ONLY);
        if (one_in(&run.dice, 30))
            renew_twin(&run);
    }
    work_off(&run);
    renew_twin(&run);
    rig_close(&run.rig);
    rig_close(&run.twin);
    bytes_free(&run.journal);
    free(run.host);
    return run.starts;
}

START_TEST(the_hosts_books_agree)
{
    struct setup setup = pairing((size_t)_i);
    size_t runs = is_scheme(&setup, "pooled") ? (EXTREME + 1) * TWISTS : 8;
    size_t starts = 0;
    for (size_t i = 0; i < runs; i++) {
        setup.seed = 1000 * (size_t)_i + i;
        starts += run_host(setup, (enum palette)(i % (EXTREME + 1)),
                           (unsigned)(i / (EXTREME + 1) + 3 * i * (runs < TWISTS)) % TWISTS);
    }
    expect(starts > 2 * runs);
}
END_TEST

static struct outcome dispatch_one(struct rig *rig)
{
    struct outcome outcome = perform(rig, &(struct call){.kind = CALL_DISPATCH});
    expect_ok(outcome.status);
    return outcome;
}

static uint64_t commit_with_list(struct rig *rig, const size_t *list, size_t count)
{
    uint64_t ticket = 0;
    post(rig);
    expect_ok(pp_job_set_restricted(rig->job, 1, list, count));
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, choose(rig), &ticket));
    return ticket;
}

START_TEST(only_dispatch_moves_a_job_with_a_list)
{
    struct setup setup = pairing((size_t)_i);
    if (setup.model != PP_MODEL_RESTRICTED)
        return;
    struct rig rig = rig_open(setup, (const double[]){1, 1, 1}, 3);
    for (size_t i = 1; i < 3; i++)
        expect_ok(pp_machine_set_state(rig.scheduler, i, PP_MACHINE_DRAINED));
    uint64_t first = commit_with_list(&rig, (const size_t[]){0, 2}, 2);
    uint64_t second = commit_with_list(&rig, (const size_t[]){0, 2}, 2);
    expect_equal(dispatch_one(&rig).ticket, first);
    expect_ok(pp_machine_set_state(rig.scheduler, 1, PP_MACHINE_ACTIVE));
    expect_equal(dispatch_one(&rig).ticket, 0);
    expect_ok(pp_machine_set_state(rig.scheduler, 2, PP_MACHINE_ACTIVE));
    for (size_t i = 1; i < 3; i++)
        expect_equal(perform(&rig, &(struct call){.kind = CALL_NEXT_JOB, .machine = i}).ticket, 0);
    struct outcome outcome = dispatch_one(&rig);
    expect(outcome.ticket == second && outcome.machine == 2);
    expect_equal(dispatch_one(&rig).ticket, 0);
    rig_close(&rig);
}
END_TEST

START_TEST(a_held_machine_starts_a_job_that_would_overflow_on_any_other)
{
    struct rig rig = rig_open((struct setup){.scheme = "pooled"}, (const double[]){1, 1e-300}, 2);
    expect_ok(pp_ticket_fail(rig.scheduler, place_and_start(&rig, 1)));
    uint64_t ticket = place_with_ticket(&rig, 100);
    struct outcome outcome = dispatch_one(&rig);
    expect(outcome.ticket == ticket && outcome.machine == 0);
    rig_close(&rig);
}
END_TEST

/* Takes over `rig`. Gives how many of its machines have a job. */
static size_t check_heads_run(struct rig rig)
{
    uint64_t heads[MAX_MACHINES];
    size_t machines = machines_of(&rig);
    size_t busy = 0;
    for (size_t i = 0; i < machines; i++) {
        uint64_t tickets[MAX_OPEN_JOBS] = {0};
        expect_ok(
            pp_machine_list_jobs(rig.scheduler, i, tickets, NULL, MAX_OPEN_JOBS, &(size_t){0}));
        heads[i] = tickets[0];
        busy += heads[i] != 0;
    }
    for (struct outcome start; (start = dispatch_one(&rig)).ticket != 0;)
        for (size_t i = 0; i < machines; i++)
            expect(start.ticket != heads[i] && (start.machine != i || heads[i] == 0));
    rig_close(&rig);
    return busy;
}

START_TEST(in_data_of_formats_1_to_3_the_first_jobs_are_running)
{
    static const char *const sets[] = {"v1", "v2", "v3"};
    struct setup setup = {.scheme = "greedy", .model = _i};
    for (size_t i = 0; i < LENGTH_OF(sets); i++) {
        struct bytes snapshot = sample_of(sets[i], "snapshots", &setup);
        struct bytes journal = sample_of(sets[i], "journals", &setup);
        expect(check_heads_run(rig_restore(&snapshot)) > 0);
        expect(check_heads_run(rig_replay(&journal)) > 0);
        bytes_free(&snapshot);
        bytes_free(&journal);
    }
}
END_TEST

void add_dispatch_tests(TCase *tests)
{
    add_for_each_pairing(tests, the_hosts_books_agree);
    add_for_each_pairing(tests, only_dispatch_moves_a_job_with_a_list);
    tcase_add_test(tests, a_held_machine_starts_a_job_that_would_overflow_on_any_other);
    tcase_add_loop_test(tests, in_data_of_formats_1_to_3_the_first_jobs_are_running, 0, MODELS);
}
