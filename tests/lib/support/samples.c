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
    return text;
}
