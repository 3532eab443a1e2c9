/* SPDX-License-Identifier: MIT */
#include "report.h"

#include "text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void in_report_init(struct report *report, const char *path)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    size_t length = strlen(name);
    size_t room = sizeof report->file - sizeof "...";

    memset(report, 0, sizeof *report);
    if (length > room)
        snprintf(report->file, sizeof report->file, "...%s", name + length - room);
    else
        memcpy(report->file, name, length + 1);
    in_make_printable(report->file);
}

__attribute__((format(printf, 4, 0))) static void
compose(struct input_error *out, const char *file, uint64_t line, const char *format, va_list args)
{
    size_t size = sizeof out->message;
    int used = line ? snprintf(out->message, size, "%s:%" PRIu64 ": ", file, line)
                    : snprintf(out->message, size, "%s: ", file);

    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): both callers start the list */
    vsnprintf(out->message + used, size - (size_t)used, format, args);
    in_make_printable(out->message);
}

void in_error(struct report *report, uint64_t line, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    compose(&report->error, report->file, line, format, args);
    va_end(args);
}

void in_note(struct report *report, uint64_t line, const char *format, ...)
{
    struct input_error note;
    va_list args;
    size_t slot = 0;

    while (slot < MAX_NOTES && report->note_formats[slot] && report->note_formats[slot] != format)
        slot++;
    if (slot == MAX_NOTES || report->note_formats[slot])
        return;
    report->note_formats[slot] = format;
    va_start(args, format);
    compose(&note, report->file, line, format, args);
    va_end(args);

    size_t used = strlen(report->notes);
    snprintf(report->notes + used, sizeof report->notes - used, "%s\n", note.message);
}

bool in_reserve(struct report *report, void *array, size_t *capacity, size_t count, size_t size)
{
    void *items;

    if (count <= *capacity)
        return true;
    if (count > SIZE_MAX / 2 / size)
        return FAIL(report, 0, NO_MEMORY);
    size_t wanted = count > 2 * *capacity ? count : 2 * *capacity;
    memcpy(&items, array, sizeof items);
    items = realloc(items, wanted * size);
    if (!items)
        return FAIL(report, 0, NO_MEMORY);
    memcpy(array, &items, sizeof items);
    *capacity = wanted;
    return true;
}
