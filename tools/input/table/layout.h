/* SPDX-License-Identifier: MIT */
/* Works out from the sample how a table is laid out, and what the names in its header mean. */
#ifndef INPUT_LAYOUT_H
#define INPUT_LAYOUT_H

#include "input/text/row.h"
#include "input/text/value.h"

enum table_kind {
    TABLE_JOBS,
    TABLE_MATRIX,
    TABLE_FLEET
};

/* What a column is for. Those from ROLE_SIZE to ROLE_END have an option such as --size-column. */
enum role {
    ROLE_NONE,
    ROLE_NAME,
    ROLE_SIZE,
    ROLE_ARRIVAL,
    ROLE_START,
    ROLE_END,
    ROLE_ESTIMATE,
    ROLE_ALLOWED,
    ROLE_PROCESSORS,
    ROLE_SPEED,
    ROLE_COUNT,
    ROLES
};

enum {
    WEAK_RANK = 2 /* of names such as "date" and "rate", which need not mean their role */
};

struct heading {
    enum role role;
    int rank;           /* among columns of one role, the lowest wins */
    double unit;        /* 0 if the name gives none */
    bool unit_is_clear; /* it is more than a last letter, as in "node-d" */
};

struct heading in_heading(const char *text, enum table_kind kind);

/* Whether the name, less its case, spaces and punctuation, is among `words`. */
bool in_heading_is(const char *text, const char *words);

/* The unit that a cell such as "ms" or "(hours)" names, or 0. */
double in_unit(const char *text);

/* Whether the row could be a line of units under a header. */
bool in_is_units_row(const struct row *row);

struct layout_hints {
    enum table_kind kind;
    char separator;             /* 0 to find it */
    const char *options[ROLES]; /* the values of --size-column and the like, or NULL */
};

struct layout {
    struct dialect dialect;
    bool has_header;
    uint64_t first_line;    /* of the header, or else of the first row; what is above is a title */
    size_t width;           /* of that line */
    uint64_t doubtful_line; /* the first line of the title that could be a row, or 0 */
    uint64_t too_wide_line; /* a line that may be the header but has too many columns, or 0 */
};

/* `row` is working space. */
struct layout in_layout_find(struct lines *lines, struct row *row,
                             const struct layout_hints *hints);

bool in_is_comment(const struct row *row, char separator);

/* Whether the cells from `first` on are 0, 1, 2 ... or 1, 2, 3 ... */
bool in_counts_up(const struct row *row, size_t first);

#endif
