/* SPDX-License-Identifier: MIT */
/*
 * Output files that are replaced whole or not at all. Text goes to a temporary file beside the
 * target, which an error, an exit or a signal removes. A symbolic link is followed and kept.
 * "-", pipes, devices and our own standard streams cannot be replaced, and are written directly.
 */
#ifndef COMMON_OUTPUT_H
#define COMMON_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* Start from {0}. `stream` is NULL while it is not open. It must not move while open. */
struct output {
    FILE *stream;
    const char *path;
    char *target;
    char *temporary;
    struct output *next;
};

/* Gives an exit status. With `path` NULL it opens nothing. Writes need no checks of their own. */
int output_open(struct output *output, const char *path);

/* Reports a write that has failed, so that a long run can stop early. */
int output_check(const struct output *output);

/* Brings all text to disk. To replace several files together, flush each before closing any. */
int output_flush(struct output *output);

/* Puts the file in place if `status` is EXIT_DONE, or else discards it. Gives the new status. */
int output_close(struct output *output, int status);

/* Tells whether two paths, which need not exist yet, name the same regular file. */
bool same_file(const char *first, const char *second);

/* Tells whether output to `path` would mix with standard output. */
bool is_standard_output(const char *path);

#endif
