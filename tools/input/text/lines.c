/* SPDX-License-Identifier: MIT */
/* A file's lines, of which the first can be read many times. */
#include "input/text/lines.h"

#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_BYTES = 1 << 20,
    SAMPLE_LINES = 4 /* even the widest matrix shows its header and a row */
};

static bool read_more(struct lines *lines)
{
    size_t length;

    if (!lines->sampling && lines->next > 0) {
        lines->filled -= lines->next;
        memmove(lines->buffer, lines->buffer + lines->next, lines->filled);
        lines->next = 0;
    }
    if (!RESERVE(lines->diagnostics, lines->buffer, lines->capacity,
                 lines->filled + MAX_DECODED + LINE_PADDING, FOR_ROW) ||
        !in_decoder_read(&lines->decoder, lines->buffer + lines->filled, &length))
        return false;
    lines->filled += length;
    lines->at_end = length == 0;
    if (lines->at_end && lines->filled > lines->next) {
        lines->buffer[lines->filled++] = '\n';
        lines->lacks_last_break = true;
    }
    memset(lines->buffer + lines->filled, 0, LINE_PADDING);
    return true;
}

enum input_result in_lines_next(struct lines *lines, struct slice *line)
{
    if (lines->sampling && lines->next >= lines->sample_size)
        return INPUT_END;
    for (size_t length = 0;;) {
        const char *start = lines->buffer + lines->next;
        size_t held = lines->filled - lines->next;
        const char *end = memchr(start + length, '\n', held - length);

        length = end ? (size_t)(end - start) : held;
        if (length > INPUT_MAX_LINE)
            return FAIL_READ(lines->diagnostics, lines->number + 1,
                             "the line is longer than the limit of %d MiB; put each row on a line "
                             "of its own",
                             INPUT_MAX_LINE >> 20);
        if (end) {
            *line = (struct slice){start, end};
            lines->next += length + 1;
            lines->number++;
            return INPUT_OK;
        }
        if (lines->at_end)
            return INPUT_END;
        if (!read_more(lines))
            return INPUT_FAILED;
    }
}

bool in_lines_open(struct lines *lines, const char *path, struct diagnostics *diagnostics)
{
    enum input_result result = INPUT_OK;
    struct slice line;

    lines->diagnostics = diagnostics;
    lines->sampling = true;
    lines->sample_size = SIZE_MAX;
    if (!in_decoder_open(&lines->decoder, path, diagnostics) || !read_more(lines))
        return false;
    while (result == INPUT_OK && (lines->next < SAMPLE_BYTES || lines->number < SAMPLE_LINES))
        result = in_lines_next(lines, &line);
    lines->sample_size = lines->next;
    in_lines_rewind(lines);
    return result != INPUT_FAILED;
}

void in_lines_rewind(struct lines *lines)
{
    lines->next = 0;
    lines->number = 0;
}

void in_lines_end_sampling(struct lines *lines)
{
    lines->sampling = false;
}

void in_lines_close(struct lines *lines)
{
    in_decoder_close(&lines->decoder);
    free(lines->buffer);
}
