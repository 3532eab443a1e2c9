/* SPDX-License-Identifier: MIT */
/*
 * A file's lines. A pipe cannot be read twice, so the start of the file is held as a sample, which
 * can be read any number of times before the one pass over the whole.
 */
#ifndef INPUT_LINES_H
#define INPUT_LINES_H

#include "input/text/decoder.h"
#include "input/text/slice.h"

enum {
    LINE_PADDING = 64 /* bytes that may be read past the end of a line */
};

struct lines {
    struct diagnostics *diagnostics;
    struct decoder decoder;
    char *buffer;
    size_t capacity;
    size_t next;
    size_t filled;
    size_t sample_size;
    bool sampling;
    bool at_end;
    bool lacks_last_break;
    uint64_t number; /* of the line last read */
};

/* `lines` starts zeroed, and needs closing also after a failure. */
bool in_lines_open(struct lines *lines, const char *path, struct diagnostics *diagnostics);

/* The line is followed by "\n", and lasts until the next call. Within the sample it cannot fail. */
enum input_result in_lines_next(struct lines *lines, struct slice *line);

/* Whether the line last read ends the file without a line break. */
static inline bool line_is_unfinished(const struct lines *lines)
{
    return lines->lacks_last_break && lines->next == lines->filled;
}

/* Goes back to the first line, to read the sample again. */
void in_lines_rewind(struct lines *lines);

/* Lets reading run on past the sample. There is no going back after that. */
void in_lines_end_sampling(struct lines *lines);

void in_lines_close(struct lines *lines);

#endif
