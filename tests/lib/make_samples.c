/* SPDX-License-Identifier: MIT */
/* Writes a set of samples in this release's formats to a new folder. */
#include "support/samples.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char *const kinds[] = {"snapshots", "journals", "values"};

static void require(bool condition, const char *path)
{
    if (!condition) {
        fprintf(stderr, "make_samples: %s: %s\n", path, strerror(errno));
        exit(EXIT_FAILURE);
    }
}

/* An old set is never written over: it stands for the files that users have. */
static void make_folders(const char *folder)
{
    require(mkdir(folder, 0777) == 0, folder);
    for (size_t i = 0; i < LENGTH_OF(kinds); i++) {
        char path[PATH_SIZE];
        snprintf(path, sizeof path, "%s/%s", folder, kinds[i]);
        require(mkdir(path, 0777) == 0, path);
    }
}

/* Frees `content`. */
static void write_file(const char *path, struct bytes *content)
{
    FILE *file = fopen(path, "wb");
    require(file != NULL, path);
    require(fwrite(content->data, 1, content->size, file) == content->size, path);
    require(fclose(file) == 0, path);
    bytes_free(content);
}

/* This gives a sample a choice that was not the best, and sets off the guard of "guarded". */
static void place_badly(struct rig *rig)
{
    struct board board;
    struct demand demand;
    post(rig);
    read_board(&board, rig);
    make_demand(&demand, rig, 500);
    size_t worst = choose_for(rig, &demand);
    for (size_t i = 0; i < board.machines; i++)
        if (board.prices[i] < INFINITY &&
            cost_on(&board, &demand, i) > cost_on(&board, &demand, worst))
            worst = i;
    expect_ok(commit(rig, worst));
}

/* Long queues whose groups merge, moves from them, and a change of scheme and back in between. */
static void crowd_the_queues(struct rig *rig, struct dice *dice)
{
    for (int job = 0; job < 90; job++) {
        place_with_ticket(rig, draw_size(dice));
        advance(rig, time_of(rig, PP_TIME_CLOCK) + draw_size(dice) / 64);
        uint64_t ticket = 0;
        expect_ok(pp_machine_next_job(rig->scheduler, draw_below(dice, machines_of(rig)), &ticket));
        if (ticket != 0 && one_in(dice, 2))
            expect_ok(pp_ticket_finish(rig->scheduler, ticket));
        if (job % 20 == 10)
            expect_ok(pp_scheduler_set_scheme(rig->scheduler, job == 10 ? "greedy" : "overtake"));
    }
    size_t machine = 0;
    uint64_t ticket = 0;
    expect_ok(pp_machine_add(rig->scheduler, speed_of(rig, 0), 0, &machine));
    expect_ok(pp_machine_next_job(rig->scheduler, machine, &ticket));
}

static size_t add_machine(struct rig *rig, size_t slots, uint64_t labels)
{
    size_t machine = 0;
    expect_ok(pp_machine_add(rig->scheduler, speed_of(rig, 0), 0, &machine));
    expect_ok(pp_machine_set_slots(rig->scheduler, machine, slots));
    expect_ok(pp_machine_set_labels(rig->scheduler, machine, labels));
    return machine;
}

/* Commits a job, and starts all that can start. In the restricted model it lists the machines from
 * `first` on. */
static uint64_t submit(struct rig *rig, size_t first, double size, struct traits traits)
{
    struct call call = {.kind = CALL_COMMIT, .wants_ticket = true, .traits = traits};
    make_demand(&call.demand, rig, size * speed_of(rig, 0));
    call.demand.is_restricted = call.demand.model == PP_MODEL_RESTRICTED;
    memset(call.demand.allows, 0, first * sizeof *call.demand.allows);
    post(rig);
    struct outcome outcome = perform(rig, &call);
    expect_ok(outcome.status);
    start_shared_jobs(rig);
    return outcome.ticket;
}

static size_t jobs_on(const struct rig *rig, size_t machine)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, NULL, NULL, 0, &count));
    return count;
}

/* Leaves free slots that are kept for a wide job, and lines behind it whose groups have merged. */
static void keep_a_machine(struct rig *rig, struct dice *dice)
{
    size_t machine = add_machine(rig, 40, KEPT_LABEL);
    struct traits traits = {HAS_TENANT | HAS_LABELS | HAS_WIDTH, .tenant = 2, .labels = KEPT_LABEL,
                            .width = 40};
    expect_ok(pp_tenant_set_share(rig->scheduler, 2, 100));
    submit(rig, machine, 40, traits);
    expect_ok(pp_machine_set_slots(rig->scheduler, machine, 64));
    traits.width = 64;
    submit(rig, machine, 1, traits);
    traits.width = 1;
    /* This one is backfilled, and the others are too long or too wide. */
    submit(rig, machine, 20, traits);
    size_t running = jobs_on(rig, machine);
    traits.given = HAS_ALL;
    for (size_t job = 0; job < 16; job++) {
        traits.tenant = job % 4 ? 2 : 3;
        traits.width = job % 4 ? 1 : 64;
        traits.weight = job % 5 ? 1 : 3;
        traits.deadline = job % 3 ? INFINITY : 1e12;
        submit(rig, machine, 200 + 8 * draw_size(dice), traits);
    }
    expect(running >= 2 && running < 8 && jobs_on(rig, machine) == running);
    /* The machine is kept for whichever wide job is first when another is backfilled. */
    traits.given = HAS_TENANT | HAS_LABELS;
    submit(rig, machine, 20, traits);
    expect_equal(jobs_on(rig, machine), running + 1);
}

/* Leaves a job that waits for a label which no machine has any longer. */
static void park_a_job(struct rig *rig)
{
    size_t machine = add_machine(rig, 1, PARKED_LABEL);
    for (int job = 0; job < 2; job++)
        submit(rig, machine, 30, (struct traits){HAS_LABELS, .labels = PARKED_LABEL});
    expect_ok(pp_machine_set_labels(rig->scheduler, machine, 0));
    expect_equal(jobs_on(rig, machine), 1);
}

/* Leaves an idle machine that is held, and a kind that has failed since it last finished. */
static void hold_a_machine(struct rig *rig)
{
    size_t machine = add_machine(rig, 1, HELD_LABEL);
    struct traits traits = {HAS_KIND | HAS_LABELS, .kind = 4, .labels = HELD_LABEL};
    expect_ok(pp_ticket_fail(rig->scheduler, submit(rig, machine, 10, traits)));
    expect(jobs_on(rig, machine) == 0 && load_of(rig, machine) > 0);
}

/* Leaves first jobs that dispatch has named, and a later job that it has not. */
static void dispatch_the_queues(struct rig *rig)
{
    for (uint64_t ticket = 1; ticket != 0;)
        expect_ok(pp_scheduler_dispatch(rig->scheduler, &ticket, &(size_t){0}));
    expect_ok(pp_machine_add(rig->scheduler, speed_of(rig, 0), 0, NULL));
    place_with_ticket(rig, 1);
}

/* A large sample has more speeds than a scan serves, and enough jobs for a scheme to learn from. */
static void write_sample(const char *folder, size_t index, bool is_large)
{
    struct dice dice = {index, ROUGH};
    struct setup setup = pairing(index);
    setup.ties = (pp_tie_rule)(index % TIE_RULES);
    setup.seed = UINT64_C(0x0123456789abcdef) + index;
    setup.accepts_any_choice = index % 3 == 1;
    setup.learns_speeds = index % 4 != 1;
    setup.static_prices = index % 2 && !is_large ? (const double[]){0.5, -1, 0, INFINITY} : NULL;
    setup.epsilon = index % 2 ? 0.25 : 0;
    setup.first_estimate = index % 2 ? 3 : 0;
    struct rig rig = rig_draw(setup, &dice, is_large ? 200 : 4);
    struct bytes files[LENGTH_OF(kinds)] = {{0}};
    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &files[1]));
    live_a_little(&rig, &dice);
    run_calls(&rig, &dice, is_large ? 1500 : 0);
    if (is_scheme(&setup, "overtake"))
        crowd_the_queues(&rig, &dice);
    if (!shares_jobs(&rig) && index % 3 != 2)
        dispatch_the_queues(&rig);
    if (setup.accepts_any_choice)
        place_badly(&rig);
    if (shares_jobs(&rig)) {
        expect_ok(pp_scheduler_set_scheme(rig.scheduler, "pooled"));
        keep_a_machine(&rig, &dice);
        park_a_job(&rig);
        hold_a_machine(&rig);
    }
    post(&rig);
    expect_ok(pp_scheduler_set_journal(rig.scheduler, NULL, NULL));
    files[0] = snapshot_of(rig.scheduler);
    /* From the scheduler that lived it, so that the values owe nothing to the code that reads. */
    files[2] = values_of(&rig);
    rig_close(&rig);
    for (size_t i = 0; i < LENGTH_OF(kinds); i++) {
        char path[PATH_SIZE];
        sample_path(path, folder, kinds[i], &setup);
        write_file(path, &files[i]);
    }
}

static bool has_large_sample(struct setup setup)
{
    if (is_scheme(&setup, "pooled"))
        return has_speeds(setup.model);
    return setup.model == PP_MODEL_RELATED &&
           (is_scheme(&setup, "guarded") || is_scheme(&setup, "express") ||
            is_scheme(&setup, "overtake") || is_scheme(&setup, "dynamic-related"));
}

int main(int argc, char **argv)
{
    bool is_large = argc == 3 && strcmp(argv[2], "large") == 0;
    if (argc != 2 && !is_large) {
        fputs("usage: make_samples FOLDER [large]\n", stderr);
        return 2;
    }
    make_folders(argv[1]);
    for (size_t i = 0; i < pairing_count(); i++)
        if (!is_large || has_large_sample(pairing(i)))
            write_sample(argv[1], i, is_large);
    return EXIT_SUCCESS;
}
