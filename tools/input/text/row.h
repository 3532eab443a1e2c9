/* SPDX-License-Identifier: MIT */
/* A row of a table, split into trimmed cells of valid UTF-8. */
#ifndef INPUT_ROW_H
#define INPUT_ROW_H

#include "input/text/lines.h"

enum {
    ONE_COLUMN = '\n', /* as a separator, it never occurs */
    SPACES = ' ',      /* as a separator, any run of blanks */
    DELIMITER = '\r'   /* as a separator, the dialect's `delimiter` */
};

struct dialect {
    char separator;
    bool quotes;
    char delimiter[6];
};

/* Starts zeroed. */
struct row {
    uint64_t line;
    size_t count;
    struct slice source; /* until the next read; of a quoted row, only its last line */
    size_t *offsets;     /* of each cell in `text` */
    size_t offsets_capacity;
    char *text; /* the cells, each with a NUL after it */
    size_t text_size;
    size_t text_capacity;
    char *joined; /* the source of a row that in_row_continue() has extended */
    size_t joined_capacity;
};

/* The text of a cell, or "" past the last one. */
static inline const char *cell(const struct row *row, size_t column)
{
    return column < row->count ? row->text + row->offsets[column] : "";
}

/* Reads the next row that has something in it. */
enum input_result in_row_read(struct row *row, struct lines *lines, struct dialect dialect);

/* These two take a row that has "|" between its fields, and no quotes. */

/* Joins further lines to the row, up to one that has a "|". */
enum input_result in_row_continue(struct row *row, struct lines *lines);

/* Splits the row again, into `count` cells of `fields[i]` fields each. */
bool in_row_regroup(struct row *row, struct diagnostics *diagnostics, const size_t *fields,
                    size_t count);

/* Reports that the row has too many columns, and gives false. */
bool in_row_fail_as_too_wide(struct diagnostics *diagnostics, uint64_t line);

/* The number of cells up to the last that is not empty. */
size_t in_row_extent(const struct row *row);

void in_row_free(struct row *row);

#endif
