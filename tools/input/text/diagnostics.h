/* SPDX-License-Identifier: MIT */
/* The error and the warnings that a reader has for the user. */
#ifndef INPUT_DIAGNOSTICS_H
#define INPUT_DIAGNOSTICS_H

#include "input/text/outcome.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAX_WARNINGS = 16,
    WARNINGS_SIZE = MAX_WARNINGS * sizeof(struct input_error) + 1
};

/* What the reader of one file has to tell the user. */
struct diagnostics {
    char file[320];
    struct input_error error;
    char warnings[WARNINGS_SIZE];
    const char *warning_formats[MAX_WARNINGS];
};

void in_diagnostics_init(struct diagnostics *diagnostics, const char *path);

/*
 * Sets the error, or adds a warning unless there is one of this format already. A line of 0 stands
 * for the file as a whole.
 */
void in_report(struct diagnostics *diagnostics, bool is_error, uint64_t line, const char *format,
               ...) __attribute__((format(printf, 4, 5)));

/* These take a line and a message. The first two give what a function that fails is to return. */
#define FAIL(diagnostics, ...) (in_report(diagnostics, true, __VA_ARGS__), false)
#define FAIL_READ(diagnostics, ...) (in_report(diagnostics, true, __VA_ARGS__), INPUT_FAILED)
#define WARN(diagnostics, ...) in_report(diagnostics, false, __VA_ARGS__)

/* What memory is needed for, and how to need less. */
#define FOR_READER "the reader's buffers; close other programs"
#define FOR_ROW "a row of the file; check that each row ends in a line break"
#define FOR_COLUMNS "the table's columns; remove those that are not needed"
#define FOR_LOG "the requests of the log; give a part of it"
#define FOR_FLEET "the fleet; use fewer machines"
#define FOR_ALLOWED "a job's allowed machines; list fewer, or use fewer machines"
#define NO_MEMORY(purpose) "out of memory for " purpose ", or allow more memory (ulimit -v)"
#define FAIL_MEMORY(diagnostics, purpose) FAIL(diagnostics, 0, NO_MEMORY(purpose))

/* Makes room for `count` items in the array that `array` points to. */
bool in_grow(void *array, size_t *capacity, size_t count, size_t size);

/* The same for an array that has its capacity beside it, with a message if it fails. */
#define RESERVE(diagnostics, array, capacity, count, purpose)                                      \
    ((count) <= (capacity) || in_grow(&(array), &(capacity), count, sizeof *(array)) ||            \
     FAIL_MEMORY(diagnostics, purpose))

#endif
