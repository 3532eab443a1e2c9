/* SPDX-License-Identifier: MIT */
/* A table with a row for each job and a column of times for each machine. */
#include "input/readers.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The width of the table, less the empty columns that a separator at the end of each row makes. */
static size_t used_width(struct table *table)
{
    size_t width = in_row_extent(&table->header);

    if (!table->layout.has_header)
        for (in_table_rewind(table); in_table_next(table) == INPUT_OK;)
            if (width < in_row_extent(&table->row))
                width = in_row_extent(&table->row);
    return width > 0 && width < table->width ? width : table->width;
}

/* Gives the number of rows if the first column counts them from 0 or 1, and otherwise 0. */
static uint64_t numbered_rows(struct table *table, uint64_t *first)
{
    uint64_t rows = 0;
    uint64_t number;

    for (in_table_rewind(table); in_table_next(table) == INPUT_OK; rows++) {
        if (!in_whole_number(cell(&table->row, 0), &number))
            return 0;
        if (rows == 0)
            *first = number;
        if (*first > 1 || number != *first + rows)
            return 0;
    }
    return rows;
}

/* Whether the first column holds row numbers. Times may be 1, 2, 3 by chance, hardly 0, 1, 2. */
static bool numbers_the_rows(struct table *table)
{
    uint64_t first = 0;
    uint64_t rows = numbered_rows(table, &first);
    bool is_clear =
        first == 0 ? rows >= 3 : rows >= 2 && in_heading_is(cell(&table->header, 0), "i|j|n|");

    if (is_clear || rows >= 2 + first)
        WARN_AT_HEADER(table,
                       is_clear ? "the column %s counts up, and is taken as row numbers; confirm "
                                  "it with the name 'job'"
                                : "the column %s counts up, but is taken as a machine; if it holds "
                                  "row numbers, name it 'job'",
                       in_table_label(table, 0).text);
    return is_clear;
}

static void find_labels(struct table *table)
{
    struct column *first = &table->columns[0];
    bool unnamed = table->layout.has_header && *cell(&table->header, 0) == '\0';

    if (first->heading.role != ROLE_NONE || table->width == 1 ||
        !(unnamed || holds_text(first) || numbers_the_rows(table)))
        return;
    first->heading = (struct heading){.role = ROLE_NAME, .rank = INT_MAX};
    if (first->spelled > 0 && first->spelled == first->words && !unnamed)
        WARN_AT_HEADER(table,
                       "the column %s is taken as the jobs' names; if it is a machine, write its "
                       "times as plain numbers",
                       in_table_label(table, 0).text);
}

static void warn_of_missing_header(struct table *table)
{
    if (table->layout.has_header)
        return;
    if (table->width == 1)
        WARN_AT_HEADER(table, "the file is read as the times of one machine; if there are more, "
                              "add a header that names them");
    in_table_rewind(table);
    if (in_table_next(table) == INPUT_OK && in_counts_up(&table->row, 0))
        WARN_AT_ROW(
            table,
            "the first row is read as a job; if it numbers the machines, name them m1, m2 ...");
}

static bool add_column(struct matrix *matrix, struct table *table, size_t column)
{
    struct heading *heading = &table->columns[column].heading;
    const char *name = cell(&table->header, column);

    if (heading->role == ROLE_NAME || heading->role == ROLE_ARRIVAL ||
        column == table->named[ROLE_ARRIVAL] || column == table->named[ROLE_WHERE] ||
        in_same_word(name, "total"))
        return true;
    if (heading->role == ROLE_NONE && holds_text(&table->columns[column])) {
        WARN_AT_HEADER(table, "the column %s holds text, and is not taken as a machine",
                       in_table_label(table, column).text);
        return true;
    }
    if (heading->role != ROLE_NONE)
        return FAIL_AT_HEADER(
            table,
            "the column %s does not name a machine; remove it, or leave out --model unrelated",
            in_table_label(table, column).text);
    if (in_heading_is(
            name, "start|end|deadline|due|priority|weight|sum|mean|average|avg|min|max|best|") ||
        (table->columns[column].spelled > 0 && in_has_form(name, FORM_SPELLED)))
        WARN_AT_HEADER(table,
                       "the column %s is taken as a machine of that name; check the header, and "
                       "remove what is not a machine",
                       in_table_label(table, column).text);
    table->columns[column].use = "time";
    matrix->columns[matrix->machines->machines] = column;
    return in_fleet_add(matrix->machines, name, 1, 1, table->diagnostics, table->layout.first_line);
}

/* Uses the units in the names only if all have one and some are clear: "node-d" is not in days. */
static void choose_units(const struct matrix *matrix, struct table *table)
{
    size_t machines = matrix->machines->machines;
    double first = table->columns[matrix->columns[0]].heading.unit;
    bool all = true;
    bool clear = false;
    bool differ = false;

    for (size_t i = 0; i < machines; i++) {
        const struct column *column = &table->columns[matrix->columns[i]];
        all &= column->heading.unit != 0;
        clear |= column->heading.unit_is_clear;
        differ |= column->heading.unit != first;
        table->has_unit |= holds_durations(column);
    }
    if (all && clear) {
        table->unit = differ ? SECOND : first;
        table->has_unit = true;
        return;
    }
    for (size_t i = 0; i < machines; i++)
        table->columns[matrix->columns[i]].heading.unit = 0;
    if (differ && (all || clear))
        WARN_AT_HEADER(
            table, "the machines' names may end in different units, but all times are read in one; "
                   "to have them converted, give each its unit, as in 'cpu (s)' and 'gpu (ms)'");
}

bool in_matrix_open(struct matrix *matrix, struct table *table)
{
    table->width = used_width(table);
    matrix->machines = calloc(1, sizeof *matrix->machines);
    matrix->columns = calloc(table->width, sizeof *matrix->columns);
    matrix->times = calloc(table->width, sizeof *matrix->times);
    if (!matrix->machines || !matrix->columns || !matrix->times)
        return FAIL_MEMORY(table->diagnostics, FOR_COLUMNS);
    find_labels(table);
    warn_of_missing_header(table);
    for (size_t column = 0; column < table->width; column++)
        if (!add_column(matrix, table, column))
            return false;
    choose_units(matrix, table);
    return in_fleet_finish(matrix->machines, table->diagnostics);
}

bool in_matrix_read(struct matrix *matrix, struct table *table, struct input_job *job)
{
    size_t machines = matrix->machines->machines;

    if (!in_table_check_width(table, matrix->columns[machines - 1] + 1))
        return false;
    job->times = matrix->times;
    job->size = INFINITY;
    for (size_t i = 0; i < machines; i++) {
        if (!in_cell_time_or_never(table, matrix->columns[i], &matrix->times[i]))
            return false;
        if (matrix->times[i] < job->size)
            job->size = matrix->times[i];
    }
    return true;
}
