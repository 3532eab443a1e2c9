/* SPDX-License-Identifier: MIT */
/* The error and the warnings that a reader has for the user. */
#ifndef INPUT_DIAGNOSTICS_H
#define INPUT_DIAGNOSTICS_H

#include "input/text/outcome.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAX_NOTES = 16,
    NOTES_SIZE = MAX_NOTES * sizeof(struct input_error) + 1
};

/* What the reader of one file has to tell the user. */
struct diagnostics {
    char file[320];
    struct input_error error;
    char notes[NOTES_SIZE];
    const char *note_formats[MAX_NOTES];
};

void in_diagnostics_init(struct diagnostics *diagnostics, const char *path);

/* A line of 0 stands for the file as a whole. */
void in_error(struct diagnostics *diagnostics, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Records a guess. Only the first note of each format is kept. */
void in_note(struct diagnostics *diagnostics, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Macros, so that static analysis sees the value. */
#define FAIL(...) (in_error(__VA_ARGS__), false)
#define FAIL_READ(...) (in_error(__VA_ARGS__), INPUT_FAILED)

/* What memory is needed for, and how to need less. */
#define FOR_READER "the reader's buffers; close other programs"
#define FOR_ROW "a row of the file; check that each row ends in a line break"
#define FOR_COLUMNS "the table's columns; remove those that are not needed"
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
