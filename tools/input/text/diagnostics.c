/* SPDX-License-Identifier: MIT */
/* The error and the warnings that a reader has for the user. */
#include "input/text/diagnostics.h"
#include "input/text/slice.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void in_diagnostics_init(struct diagnostics *diagnostics, const char *path)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    size_t length = strlen(name);
    size_t room = sizeof diagnostics->file - sizeof "...";

    memset(diagnostics, 0, sizeof *diagnostics);
    if (length > room)
        snprintf(diagnostics->file, sizeof diagnostics->file, "...%s", name + length - room);
    else
        memcpy(diagnostics->file, name, length + 1);
    in_make_printable(diagnostics->file);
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

void in_error(struct diagnostics *diagnostics, uint64_t line, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    compose(&diagnostics->error, diagnostics->file, line, format, args);
    va_end(args);
}

void in_note(struct diagnostics *diagnostics, uint64_t line, const char *format, ...)
{
    struct input_error note;
    va_list args;
    size_t slot = 0;

    while (slot < MAX_NOTES && diagnostics->note_formats[slot] &&
           diagnostics->note_formats[slot] != format)
        slot++;
    if (slot == MAX_NOTES || diagnostics->note_formats[slot])
        return;
    diagnostics->note_formats[slot] = format;
    va_start(args, format);
    compose(&note, diagnostics->file, line, format, args);
    va_end(args);

    size_t used = strlen(diagnostics->notes);
    snprintf(diagnostics->notes + used, sizeof diagnostics->notes - used, "%s\n", note.message);
}

bool in_grow(void *array, size_t *capacity, size_t count, size_t size)
{
    size_t wanted = count > 2 * *capacity ? count : 2 * *capacity;
    void *items;

    memcpy(&items, array, sizeof items);
    items = reallocarray(items, wanted, size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = wanted;
    return true;
}
