/* SPDX-License-Identifier: MIT */
/* Names the samples, and prints what a scheduler holds. */
#include "samples.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_TICKETS = 64
};

void sample_path(char path[PATH_SIZE], const char *folder, const char *kind,
                 const struct setup *setup)
{
    int length = snprintf(path, PATH_SIZE, "%s/%s/%s-%s", folder, kind, setup->scheme,
                          model_name(setup->model));
    expect(length > 0 && length < PATH_SIZE);
}

struct bytes sample_of(const char *set, const char *kind, const struct setup *setup)
{
    const char *source = getenv("PP_SRCDIR");
    char folder[PATH_SIZE];
    char path[PATH_SIZE];
    snprintf(folder, sizeof folder, "%s/tests/lib/samples/%s", source ? source : ".", set);
    sample_path(path, folder, kind, setup);
    note_case("%s/%s/%s-%s", set, kind, setup->scheme, model_name(setup->model));
    struct bytes content = {0};
    FILE *file = fopen(path, "rb");
    if (!file)
        return content;
    unsigned char block[4096];
    for (size_t size; (size = fread(block, 1, sizeof block, file)) > 0;)
        bytes_append(&content, block, size);
    expect(!ferror(file) && content.size > 0);
    fclose(file);
    return content;
}

__attribute__((format(printf, 2, 3))) static void print(struct bytes *text, const char *format, ...)
{
    char line[256];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    expect(length > 0 && (size_t)length < sizeof line);
    bytes_append(text, line, (size_t)length);
}

static void print_totals(struct bytes *text, const struct rig *rig)
{
    static const char *const counts[] = {"machines", "jobs", "tickets", "not best", "phase"};
    static const char *const times[] = {"clock", "makespan", "lower bound", "estimate"};
    const char *scheme = NULL;
    expect_ok(pp_scheduler_get_scheme(rig->scheduler, &scheme, NULL));
    print(text, "scheme %s\nmodel %s\n", scheme, model_name(model_of(rig)));
    for (size_t i = 0; i < LENGTH_OF(counts); i++)
        print(text, "%s %" PRIu64 "\n", counts[i], count_of(rig, (pp_count)i));
    for (size_t i = 0; i < LENGTH_OF(times); i++)
        print(text, "%s %.17g\n", times[i], time_of(rig, (pp_time)i));
}

/* Gives the machine's first ticket, or 0. */
static uint64_t print_machine(struct bytes *text, const struct rig *rig, const struct board *board,
                              size_t machine)
{
    static const char *const states[] = {"active", "drained", "removed"};
    uint64_t tickets[MAX_TICKETS] = {0};
    double sizes[MAX_TICKETS];
    size_t count = 0;
    print(text, "machine %zu: %s, speed %.17g, load %.17g, price %.17g\n", machine,
          states[state_of(rig, machine)], speed_of(rig, machine), board->loads[machine],
          board->prices[machine]);
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, sizes, MAX_TICKETS, &count));
    for (size_t i = 0; i < count; i++)
        print(text, "  ticket %" PRIu64 ", size %.17g\n", tickets[i], sizes[i]);
    return tickets[0];
}

/* The quotes show the learnt sizes, and each tenant's lines and accounts. */
static void print_quotes(struct bytes *text, const struct rig *rig)
{
    for (uint64_t i = 0; i < 4 * (uint64_t)DRAWN_TENANTS; i++) {
        uint64_t labels = i / DRAWN_TENANTS % 2 ? KEPT_LABEL : 0;
        double terms[3] = {0};
        expect_ok(pp_job_set_size(rig->job, 2));
        expect_ok(pp_job_set_kind(rig->job, i % 5));
        expect_ok(pp_job_set_tenant(rig->job, i % DRAWN_TENANTS));
        expect_ok(pp_job_set_labels(rig->job, labels));
        expect_ok(pp_agent_quote(rig->posting, rig->job, &terms[0], &terms[1], &terms[2]));
        print(text,
              "kind %" PRIu64 ", tenant %" PRIu64 ", labels %" PRIu64
              ": wait %.17g, time %.17g, charge %.17g\n",
              i % 5, i % DRAWN_TENANTS, labels, terms[0], terms[1], terms[2]);
    }
}

/* Starts and finishes jobs until none runs. Only this shows the jobs that wait in pools. */
static void print_starts(struct bytes *text, struct rig *rig)
{
    for (bool has_finished = true; has_finished;) {
        uint64_t ticket = 0;
        size_t machine = 0;
        expect_ok(pp_scheduler_dispatch(rig->scheduler, &ticket, &machine));
        if (ticket != 0) {
            print(text, "ticket %" PRIu64 " starts on %zu\n", ticket, machine);
            continue;
        }
        advance(rig, time_of(rig, PP_TIME_CLOCK) + 8);
        has_finished = false;
        for (size_t i = 0; i < machines_of(rig); i++) {
            uint64_t tickets[MAX_TICKETS];
            size_t count = 0;
            expect_ok(pp_machine_list_jobs(rig->scheduler, i, tickets, NULL, MAX_TICKETS, &count));
            if (count > 0)
                expect_ok(pp_ticket_finish(rig->scheduler, tickets[0]));
            has_finished |= count > 0;
        }
    }
    print(text, "%" PRIu64 " tickets are left\n", count_of(rig, PP_COUNT_TICKETS));
}

static void print_pooled_jobs(struct bytes *text, struct rig *rig)
{
    print_starts(text, rig);
    print(text, "once every machine is active, with every label and 64 slots:\n");
    for (size_t i = 0; i < machines_of(rig); i++) {
        if (state_of(rig, i) == PP_MACHINE_REMOVED)
            continue;
        expect_ok(pp_machine_set_state(rig->scheduler, i, PP_MACHINE_ACTIVE));
        expect_ok(pp_machine_set_labels(rig->scheduler, i, UINT64_MAX));
        expect_ok(pp_machine_set_slots(rig->scheduler, i, 64));
    }
    print_starts(text, rig);
}

struct bytes values_of(struct rig *rig)
{
    struct bytes text = {0};
    struct board board;
    uint64_t running[MAX_MACHINES] = {0};
    print_totals(&text, rig);
    post(rig);
    read_sound_board(&board, rig);
    for (size_t i = 0; i < board.machines; i++)
        running[i] = print_machine(&text, rig, &board, i);
    if (shares_jobs(rig))
        print_quotes(&text, rig);

    print(&text, "jobs of sizes 1 to 8 then go to");
    for (int size = 1; size <= 8; size++)
        print(&text, " %zu", place(rig, size));
    print(&text, "\nafter 2 more, with each first ticket finished, the loads are");
    advance(rig, time_of(rig, PP_TIME_CLOCK) + 2);
    for (size_t i = 0; i < board.machines; i++) {
        if (running[i])
            expect_ok(pp_ticket_finish(rig->scheduler, running[i]));
        print(&text, " %.17g", load_of(rig, i));
    }
    print(&text, "\n");
    if (shares_jobs(rig))
        print_pooled_jobs(&text, rig);
    return text;
}
