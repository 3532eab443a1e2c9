/* SPDX-License-Identifier: MIT */
/*
 * The middle layer of the readers: the rows under a header, and what each column holds. Jobs,
 * fleets and matrices all use it.
 */
#ifndef INPUT_TABLE_H
#define INPUT_TABLE_H

#include "input/text/text.h"

/* heading.c: what the name of a column says about it. */

enum table_kind {
    TABLE_JOBS,
    TABLE_MATRIX,
    TABLE_FLEET
};

/* What a column is for. ROLE_SIZE to ROLE_ESTIMATE each have an option such as --size-column. */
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
    ROLE_SLOTS,
    ROLE_WEIGHT,
    ROLE_KIND, /* from here on, a column is read as text, and may have another role too */
    ROLE_TENANT,
    ROLE_WHERE,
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

/* layout.c: finds the separator and the header in the sample. */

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

/* table.c */

#define NO_COLUMN SIZE_MAX

struct column {
    const char *name; /* "" without a header */
    struct heading heading;
    const char *use; /* what its values are read as, such as "size"; NULL if they are not read */

    /* Its cells in the first rows, counted by kind. */
    int values;  /* numbers and durations */
    int clocks;  /* of those, the ones like 01:30:00 */
    int spelled; /* like "5 min"; they also count as values or as words */
    int words;   /* other text, and dates */
    int days;    /* of those, the dates without a time */
    bool has_fractions;
    bool has_times_of_day;  /* or durations that look the same */
    bool writes_zero_hours; /* as in 00:01:30 */

    /* Of the cells read so far. */
    bool has_dates;
    double sum; /* of the other values, by which a row of totals is known */
    uint64_t summed;
};

static inline bool holds_text(const struct column *column)
{
    return column->words > 0 && column->values == 0;
}

static inline bool holds_durations(const struct column *column)
{
    return column->clocks + column->spelled > 0;
}

static inline bool holds_unknown_numbers(const struct column *column)
{
    return column->heading.role == ROLE_NONE && column->values > column->words;
}

enum choice {
    CHOICE_NEITHER = 0,
    CHOICE_FIRST = 1,
    CHOICE_SECOND = 2,
    CHOICE_BOTH = 3
};

/*
 * Which of two conventions a file follows, such as decimal point or decimal comma. Values that
 * have a meaning under only one of them settle those that have two.
 */
struct convention {
    enum choice seen;
    enum choice relied_on;
};

struct table {
    struct diagnostics *diagnostics;
    struct lines *lines;
    enum table_kind kind;
    struct layout layout;
    struct dialect dialect;
    bool is_sacct;     /* it has the columns or the separator of sacct */
    bool is_raw_sacct; /* and the rest bears out that sacct wrote it just so */
    struct row header; /* has no cells if the file has no header */
    struct row row;
    struct column *columns;
    size_t width;
    size_t named[ROLES];       /* the column that an option names for each role, or NO_COLUMN */
    size_t used[ROLES];        /* the column that is read for each role, or NO_COLUMN */
    size_t time_of_day[ROLES]; /* the second column of an option such as 1+2, or NO_COLUMN */
    uint64_t lines_above;      /* the rows start after this line */
    bool is_joined;            /* the header has been met again */
    uint64_t comment_line;     /* where a "<!--" that is still open stands, or 0 */
    struct convention decimal_mark;
    struct convention day_order;
    double unit;   /* times are delivered in the unit of the size */
    bool has_unit; /* the file shows that unit, which is otherwise taken to be seconds */
};

/* Errors and warnings about the table's first line, and about its current row. */
#define FAIL_AT_HEADER(table, ...)                                                                 \
    FAIL((table)->diagnostics, (table)->layout.first_line, __VA_ARGS__)
#define WARN_AT_HEADER(table, ...)                                                                 \
    WARN((table)->diagnostics, (table)->layout.first_line, __VA_ARGS__)
#define FAIL_AT_ROW(table, ...) FAIL((table)->diagnostics, (table)->row.line, __VA_ARGS__)
#define WARN_AT_ROW(table, ...) WARN((table)->diagnostics, (table)->row.line, __VA_ARGS__)

/* `table` starts zeroed, and needs closing also after a failure. */
bool in_table_open(struct table *table, struct lines *lines, const struct layout_hints *hints);
void in_table_close(struct table *table);

/* Goes to the first row of the sample. */
void in_table_rewind(struct table *table);

/* Reads a row into `table->row`, passing over comments and repeats of the header. */
enum input_result in_table_next(struct table *table);

/* Fails if the row has too many cells, or fewer than `needed`. */
bool in_table_check_width(struct table *table, size_t needed);

/*
 * The column that an option names for the role. Failing that, the one whose heading has the role at
 * the best rank, the first among equals. Failing that, NO_COLUMN.
 */
size_t in_table_first(const struct table *table, enum role role);

/* Puts that column, if there is one, to use. Two of equal rank are an error. */
bool in_table_find(struct table *table, enum role role);

/* Sets `used[role]` to a column or NO_COLUMN. */
void in_table_use(struct table *table, enum role role, size_t column);

struct label {
    char text[400];
};

/* Such as "size" and "--size-column" for ROLE_SIZE. */
const char *in_role_name(enum role role);
struct label in_role_option(enum role role);

/* The first column from `first` on whose name `match` accepts as `wanted`, or NO_COLUMN. */
size_t in_table_search(const struct table *table, bool (*match)(const char *, const char *),
                       const char *wanted, size_t first);

/* For messages: 'wall' or, without a header, its number. */
struct label in_table_label(const struct table *table, size_t column);

/* The labels of the columns that pass the test, or with NULL of all. */
struct label in_table_labels(const struct table *table, bool (*test)(const struct column *));

/* cells.c: values from the current row, in columns that are in use. A missing one gives NAN. */

/* Learns the file's conventions from the columns in use, and starts the pass over the whole. */
void in_cells_start(struct table *table);

/* Reads a finite number. */
bool in_cell_number(struct table *table, size_t column, double *value);

/* Reads a number or a duration that is not negative, in the table's unit. */
bool in_cell_time(struct table *table, size_t column, double *value);

/* The same in a matrix, where "inf" and a missing value give an infinity. */
bool in_cell_time_or_never(struct table *table, size_t column, double *value);

/* Reads a time or a date from the column, or the two columns, in use for the role. */
bool in_cell_timestamp(struct table *table, enum role role, double *value);

/* Reports "the USE 'cell' in column C FAULT", and gives false. */
bool in_cell_fail(struct table *table, size_t column, const char *fault);

/* totals.c */

enum total {
    TOTAL_NO,
    TOTAL_BY_NAME, /* it is called "Total", but does not add up */
    TOTAL_YES
};

/* Whether the row sums up those above; if it only may, warns. `name` is a column or NO_COLUMN. */
enum total in_row_is_total(const struct table *table, size_t name);

#endif
