/* SPDX-License-Identifier: MIT */
/*
 * A file's lines. A pipe cannot be read twice, so the start of the file is held as a sample, which
 * can be read any number of times before the one pass over the whole.
 */
#ifndef INPUT_LINES_H
#define INPUT_LINES_H

#include "input/text/diagnostics.h"
#include "input/text/slice.h"

#include <iconv.h>
#include <zlib.h>

enum {
    CHUNK = 1 << 16,  /* bytes read at a time */
    LINE_PADDING = 64 /* bytes that may be read past the end of a line */
};

struct source {
    struct diagnostics *diagnostics;
    int fd;
    bool owns_fd;
    bool at_end;
    bool gzipped;
    bool inside_member; /* a gzip file is a series of members */
    uint64_t done;
    uint64_t total;
    z_stream stream; /* next_in and avail_in track `stored` in plain files too */
    unsigned char stored[CHUNK];
};

struct decoder {
    struct source source;
    const char *encoding; /* NULL when the bytes need no conversion */
    iconv_t converter;
    bool after_return; /* the last piece ended in "\r" */
    size_t pending;    /* bytes in `raw` that are not yet converted */
    char raw[CHUNK];
};

struct lines {
    struct diagnostics *diagnostics;
    struct decoder decoder;
    char *buffer;
    size_t capacity;
    size_t next; /* where in `buffer` the next line starts */
    size_t filled;
    size_t sample_size;
    bool sampling; /* reading stops at the end of the sample; once cleared, no rewinding */
    bool at_end;
    bool lacks_last_break;
    uint64_t number; /* of the line last read */
    iconv_t legacy;  /* from Windows-1252; NULL until it is needed */
    char *repaired;
    size_t repaired_capacity;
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

/* Replaces the line by a copy in which bytes that are not UTF-8 are read as Windows-1252. */
bool in_lines_repair(struct lines *lines, struct slice *line);

void in_lines_close(struct lines *lines);

#endif
