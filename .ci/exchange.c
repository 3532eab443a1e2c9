/* SPDX-License-Identifier: MIT */
/*
 * Writes a journal and a final snapshot for each scheme and model, or verifies those that another
 * architecture wrote: exchange write|verify FOLDER
 */
#include <postprice.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MACHINES = 7,
    ROUNDS = 600,
    OPEN_TICKETS = 16
};

struct bytes {
    void *data;
    size_t size;
};

static char current_case[4096];

static void require(bool condition, const char *otherwise)
{
    if (!condition) {
        fprintf(stderr, "exchange: %s: %s\n", current_case, otherwise);
        exit(EXIT_FAILURE);
    }
}

static void require_ok(pp_status status)
{
    require(status == PP_OK, pp_status_message(status));
}

static FILE *open_case_file(const char *suffix, const char *mode)
{
    char path[sizeof current_case + 16];

    snprintf(path, sizeof path, "%s.%s", current_case, suffix);
    FILE *file = fopen(path, mode);
    require(file != NULL, "cannot open its file");
    return file;
}

static struct bytes allocate(size_t size)
{
    struct bytes bytes = {malloc(size), size};

    require(bytes.data != NULL, "out of memory");
    return bytes;
}

static struct bytes read_case_file(const char *suffix)
{
    FILE *file = open_case_file(suffix, "rb");

    require(fseek(file, 0, SEEK_END) == 0, "cannot seek");
    struct bytes bytes = allocate((size_t)ftell(file));
    rewind(file);
    require(fread(bytes.data, 1, bytes.size, file) == bytes.size, "cannot read");
    fclose(file);
    return bytes;
}

static int append(void *file, const void *data, size_t size)
{
    return fwrite(data, 1, size, file) != size;
}

static struct bytes snapshot_of(const pp_scheduler *scheduler)
{
    size_t size;

    require_ok(pp_scheduler_save(scheduler, NULL, 0, &size));
    struct bytes bytes = allocate(size);
    require_ok(pp_scheduler_save(scheduler, bytes.data, size, &size));
    return bytes;
}

/* Sevenths are inexact, so a difference in rounding shows. */
static double draw(uint32_t *state)
{
    *state = *state * 1664525U + 1013904223U;
    return (1 + (*state >> 24)) / 7.0;
}

static void describe_job(pp_job *job, pp_model model, size_t round, uint32_t *state)
{
    const size_t allowed[] = {round % MACHINES, (round + 2) % MACHINES, (round + 3) % MACHINES};
    double times[MACHINES];

    for (size_t i = 0; i < MACHINES; i++)
        times[i] = draw(state) * (round % 50 == 49 ? (double)round : 1);
    if (model == PP_MODEL_UNRELATED)
        require_ok(pp_job_set_times(job, times, MACHINES));
    else if (model == PP_MODEL_RESTRICTED)
        require_ok(pp_job_set_restricted(job, times[0], allowed, 3));
    else
        require_ok(pp_job_set_size(job, times[0]));
}

/* Uses the settings that only pooled honours, and starts what it can. */
static void add_traits(pp_scheduler *scheduler, pp_job *job, size_t round, uint32_t *state)
{
    uint64_t ticket = 1;
    size_t machine;

    require_ok(pp_machine_set_slots(scheduler, 3, 2 + round / 50 % 2));
    require_ok(pp_machine_set_labels(scheduler, 3, UINT64_C(1) << 40));
    require_ok(pp_tenant_set_share(scheduler, round % 2, draw(state)));
    require_ok(pp_job_set_kind(job, round % 4 * UINT64_C(0x123456789)));
    require_ok(pp_job_set_tenant(job, round % 3));
    require_ok(pp_job_set_weight(job, draw(state)));
    require_ok(pp_job_set_deadline(job, 1e9 * draw(state)));
    require_ok(pp_job_set_labels(job, round % 7 ? 0 : UINT64_C(1) << 40));
    require_ok(pp_job_set_width(job, round % 5 ? 1 : 2));
    while (ticket)
        require_ok(pp_scheduler_dispatch(scheduler, &ticket, &machine));
}

/* Ends or withdraws an earlier job, moves the clock, asks for a move, and now and then changes the
 * fleet. */
static void disturb(pp_scheduler *scheduler, size_t round, uint64_t ticket)
{
    require_ok(pp_scheduler_advance(scheduler, (double)round / 3));
    if (ticket)
        require_ok((round % 5 ? pp_ticket_finish : pp_ticket_cancel)(scheduler, ticket));
    require_ok(pp_machine_next_job(scheduler, round % MACHINES, &ticket));
    if (round % 100 == 20)
        require_ok(pp_machine_set_state(scheduler, 1, PP_MACHINE_DRAINED));
    if (round % 100 == 40)
        require_ok(pp_machine_set_state(scheduler, 1, PP_MACHINE_ACTIVE));
}

static void play(pp_scheduler *scheduler, pp_model model)
{
    uint64_t tickets[OPEN_TICKETS] = {0};
    uint32_t state = 1;
    pp_posting *posting;
    pp_job *job;
    const char *scheme;

    require_ok(pp_scheduler_get_scheme(scheduler, &scheme, NULL));
    require_ok(pp_posting_new(&posting));
    require_ok(pp_job_new(&job));
    for (size_t round = 0; round < ROUNDS; round++) {
        uint64_t *ticket = round >= ROUNDS / 2 ? &tickets[round % OPEN_TICKETS] : NULL;
        size_t machine;

        if (ticket)
            disturb(scheduler, round, *ticket);
        describe_job(job, model, round, &state);
        if (ticket && model == PP_MODEL_RELATED && strcmp(scheme, "pooled") == 0)
            add_traits(scheduler, job, round, &state);
        require_ok(pp_post_prices(scheduler, posting));
        require_ok(pp_agent_choose(posting, job, &machine));
        require_ok(pp_commit(scheduler, posting, job, machine, ticket));
    }
    pp_job_free(job);
    pp_posting_free(posting);
}

static void write_case(pp_scheduler *scheduler, pp_model model)
{
    FILE *file = open_case_file("journal", "wb");

    require_ok(pp_scheduler_set_journal(scheduler, append, file));
    play(scheduler, model);
    require(fclose(file) == 0, "cannot write the journal");

    struct bytes snapshot = snapshot_of(scheduler);
    file = open_case_file("snapshot", "wb");
    require(!append(file, snapshot.data, snapshot.size) && !fclose(file), "cannot write");
    free(snapshot.data);
}

static void require_state_and_free(pp_scheduler *scheduler, struct bytes expected)
{
    struct bytes actual = snapshot_of(scheduler);

    require(actual.size == expected.size && !memcmp(actual.data, expected.data, actual.size),
            "the state differs from the stored snapshot");
    free(actual.data);
    pp_scheduler_free(scheduler);
}

static void verify_case(void)
{
    struct bytes snapshot = read_case_file("snapshot");
    struct bytes journal = read_case_file("journal");
    pp_scheduler *scheduler;
    size_t used;

    require_ok(pp_scheduler_restore(&scheduler, snapshot.data, snapshot.size, NULL));
    require_state_and_free(scheduler, snapshot);
    require_ok(pp_scheduler_replay(&scheduler, journal.data, journal.size, NULL, NULL, &used));
    require(used == journal.size, "the journal is torn");
    require_state_and_free(scheduler, snapshot);
    free(journal.data);
    free(snapshot.data);
}

/* Gives NULL if the scheme does not serve the model. */
static pp_scheduler *new_scheduler(const char *scheme, pp_model model)
{
    static const double speeds[MACHINES] = {0.3, 0.1 + 0.2, 1, 1, 1.7, 3.1, 8};
    bool has_speeds = model == PP_MODEL_RELATED || model == PP_MODEL_RESTRICTED;
    pp_scheduler *scheduler = NULL;
    pp_options *options;

    require_ok(pp_options_new(&options));
    require_ok(pp_options_set_model(options, model));
    require_ok(pp_options_set_tie_rule(options, PP_TIE_RANDOM));
    pp_status status =
        pp_scheduler_new(&scheduler, scheme, has_speeds ? speeds : NULL, MACHINES, options);
    pp_options_free(options);
    if (status != PP_ERR_MODEL)
        require_ok(status);
    return scheduler;
}

int main(int argc, char **argv)
{
    unsigned cases = 0;

    require(argc == 3, "usage: exchange write|verify FOLDER");
    for (size_t i = 0; pp_scheme_name(i); i++) {
        for (pp_model model = PP_MODEL_RELATED; model <= PP_MODEL_UNRELATED; model++) {
            snprintf(current_case, sizeof current_case, "%s/%s-%d", argv[2], pp_scheme_name(i),
                     model);
            pp_scheduler *scheduler = new_scheduler(pp_scheme_name(i), model);
            if (!scheduler)
                continue;
            if (strcmp(argv[1], "write") == 0)
                write_case(scheduler, model);
            else
                verify_case();
            pp_scheduler_free(scheduler);
            cases++;
        }
    }
    printf("%u journals and snapshots\n", cases);
    return cases == 0;
}
