/* SPDX-License-Identifier: MIT */
/* The error and the warnings that a reader has for the user. */
#include "input/text/text.h"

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

/* Gives whether a warning of this format is the first, and there is room for it. */
static bool is_new_warning(struct diagnostics *diagnostics, const char *format)
{
    for (size_t i = 0; i < MAX_WARNINGS && diagnostics->warning_formats[i] != format; i++) {
        if (!diagnostics->warning_formats[i]) {
            diagnostics->warning_formats[i] = format;
            return true;
        }
    }
    return false;
}

void in_report(struct diagnostics *diagnostics, bool is_error, uint64_t line, const char *format,
               ...)
{
    const size_t size = sizeof diagnostics->error.message;
    char *text = diagnostics->error.message;
    va_list args;

    if (!is_error && !is_new_warning(diagnostics, format))
        return;
    if (!is_error)
        text = strchr(diagnostics->warnings, '\0');
    int used = line ? snprintf(text, size, "%s:%" PRIu64 ": ", diagnostics->file, line)
                    : snprintf(text, size, "%s: ", diagnostics->file);
    va_start(args, format);
    vsnprintf(text + used, size - (size_t)used, format, args);
    va_end(args);
    in_make_printable(text);
    if (!is_error)
        memcpy(strchr(text, '\0'), "\n", 2);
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
