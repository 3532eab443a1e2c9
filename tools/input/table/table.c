/* SPDX-License-Identifier: MIT */
/* The rows under a header, and what each column holds. */
#include "input/table/table.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PROFILED_ROWS = 200
};

/* Reads the header, and the row of units under it if there is one. */
static bool read_header(struct table *table)
{
    in_table_rewind(table);
    if (in_row_read(&table->header, table->lines, table->dialect) == INPUT_FAILED)
        return false;
    table->lines_above = table->lines->number;
    bool has_units = in_row_read(&table->row, table->lines, table->dialect) == INPUT_OK &&
                     in_is_units_row(&table->row);
    if (has_units)
        table->lines_above = table->lines->number;
    for (size_t i = 0; i < table->width; i++) {
        struct heading heading = in_heading(cell(&table->header, i), table->kind);
        double unit = has_units && !heading.unit_is_clear ? in_unit(cell(&table->row, i)) : 0;
        table->columns[i].heading =
            unit != 0 ? (struct heading){heading.role, heading.rank, unit, true} : heading;
    }
    return true;
}

static void profile_cell(struct column *column, const char *text)
{
    struct meanings value;
    enum form form = in_value(text, SECOND, &value);

    column->values += (form & ANY_PLAIN) != 0;
    column->clocks += (form & ANY_CLOCK) != 0;
    column->spelled += form == FORM_SPELLED;
    column->words += form == FORM_TEXT || form == FORM_DATE;
    column->days += form == FORM_DATE && !strpbrk(text + 1, ":T"); /* not "Tue" */
    column->has_fractions |= form == FORM_NUMBER && strchr(text, '.');
    column->has_times_of_day |= is_digit(text[0]) && text[1 + is_digit(text[1])] == ':';
    column->writes_zero_hours |=
        form == FORM_CLOCK && strncmp(text, "00:", 3) == 0 && strchr(text + 3, ':');
}

/*
 * Counts the kinds of cell in each column. Cells such as "2d" and "3d" may be times or names: a
 * column of them counts as text if the table has plain numbers elsewhere.
 */
static void profile_columns(struct table *table)
{
    bool has_numbers = table->kind == TABLE_FLEET;

    in_table_rewind(table);
    for (int rows = 0; rows < PROFILED_ROWS && in_table_next(table) == INPUT_OK; rows++)
        for (size_t i = 0; i < table->width && i < table->row.count; i++)
            profile_cell(&table->columns[i], cell(&table->row, i));
    for (size_t i = 0; i < table->width; i++) {
        enum role role = table->columns[i].heading.role;
        if (role == ROLE_NONE || role == ROLE_START || role == ROLE_END)
            has_numbers |= table->columns[i].values > table->columns[i].words;
    }
    for (struct column *column = table->columns; column < table->columns + table->width; column++) {
        if ((has_numbers || column->words > 0) && column->values == 0 &&
            !column->heading.unit_is_clear)
            column->words += column->spelled;
        else
            column->values += column->spelled;
    }
}

const char *in_role_name(enum role role)
{
    static const char *const names[ROLES] = {
        "",           "name",  "size",  "arrival", "start",  "end",  "estimate", "allowed",
        "processors", "speed", "count", "slots",   "weight", "kind", "tenant",   "where"};

    return names[role];
}

struct label in_role_option(enum role role)
{
    struct label option = {"--where"};

    if (role != ROLE_WHERE)
        snprintf(option.text, sizeof option.text, "--%s-column",
                 role == ROLE_PROCESSORS ? "width" : in_role_name(role));
    return option;
}

size_t in_table_search(const struct table *table, bool (*match)(const char *, const char *),
                       const char *wanted, size_t first)
{
    for (size_t i = first; i < table->width && table->layout.has_header; i++)
        if (match(table->columns[i].name, wanted))
            return i;
    return NO_COLUMN;
}

/* Finds a column by its name or its number from 1. `role` is for messages. */
static bool look_up(struct table *table, enum role role, const char *name, size_t *column)
{
    uint64_t number;

    if (in_whole_number(name, &number)) {
        *column = number >= 1 && number <= table->width ? (size_t)number - 1 : NO_COLUMN;
    } else if ((*column = in_table_search(table, in_same_word, name, 0)) != NO_COLUMN) {
        size_t second = in_table_search(table, in_same_word, name, *column + 1);
        if (second != NO_COLUMN)
            return FAIL_AT_HEADER(
                table, "the columns %zu and %zu are both named '%.40s'; give %s the number",
                *column + 1, second + 1, name, in_role_option(role).text);
    }
    return *column != NO_COLUMN ||
           FAIL_AT_HEADER(table, "there is no column '%.40s'%s; give %s one of %s", name,
                          table->layout.has_header ? "" : ", and no header",
                          in_role_option(role).text, in_table_labels(table, NULL).text);
}

/* Takes the value of --ROLE-column. No guess may then take its column as a size or a name. */
static bool apply_option(struct table *table, enum role role, const char *value)
{
    bool has_two_parts = role >= ROLE_ARRIVAL && role <= ROLE_END &&
                         in_table_search(table, in_same_word, value, 0) == NO_COLUMN;
    const char *plus = has_two_parts ? strchr(value, '+') : NULL;
    const char *end = role == ROLE_WHERE ? strchr(value, '=') : plus;
    char first[256];

    if (end)
        snprintf(first, sizeof first, "%.*s", (int)(end - value), value);
    if (!look_up(table, role, end ? first : value, &table->named[role]) ||
        (plus && !look_up(table, role, plus + 1, &table->time_of_day[role])))
        return false;
    for (size_t i = 0; i < table->width; i++) {
        enum role *own = &table->columns[i].heading.role;
        bool is_guess = *own == ROLE_NAME || *own == ROLE_ALLOWED || *own == ROLE_SIZE;
        if ((i == table->named[role] || i == table->time_of_day[role]) &&
            (*own == ROLE_NONE || (is_guess && role < ROLE_KIND)))
            *own = role;
    }
    return true;
}

bool in_table_open(struct table *table, struct lines *lines, const struct layout_hints *hints)
{
    table->diagnostics = lines->diagnostics;
    table->lines = lines;
    table->kind = hints->kind;
    table->unit = SECOND;
    table->layout = in_layout_find(lines, &table->row, hints);
    if (table->layout.too_wide_line)
        return in_row_fail_as_too_wide(table->diagnostics, table->layout.too_wide_line);
    if (table->layout.first_line == 0)
        return FAIL(table->diagnostics, 0, "the file has no rows; check the command that wrote it");
    if (table->layout.doubtful_line)
        WARN(table->diagnostics, table->layout.doubtful_line,
             "this row is passed over as a title, since the table seems to start on line %" PRIu64,
             table->layout.first_line);
    table->dialect = table->layout.dialect;
    table->dialect.quotes = table->dialect.separator != DELIMITER;
    table->width = table->layout.width > 0 ? table->layout.width : 1;
    table->lines_above = table->layout.first_line - 1;
    table->columns = calloc(table->width, sizeof *table->columns);
    if (!table->columns)
        return FAIL_MEMORY(table->diagnostics, FOR_COLUMNS);
    if (table->layout.has_header && !read_header(table))
        return false;
    for (size_t i = 0; i < table->width; i++)
        table->columns[i].name = cell(&table->header, i);
    profile_columns(table);
    for (enum role role = 0; role < ROLES; role++) {
        table->named[role] = table->used[role] = table->time_of_day[role] = NO_COLUMN;
        if (hints->options[role] && !apply_option(table, role, hints->options[role]))
            return false;
    }
    return true;
}

void in_table_close(struct table *table)
{
    in_row_free(&table->header);
    in_row_free(&table->row);
    free(table->columns);
}

void in_table_rewind(struct table *table)
{
    struct slice line;

    in_lines_rewind(table->lines);
    while (table->lines->number < table->lines_above &&
           in_lines_next(table->lines, &line) == INPUT_OK)
        continue;
    table->is_joined = false;
    table->comment_line = 0;
}

/* Whether the row is the header again, as when several exports are joined into one file. */
static bool repeats_header(struct table *table)
{
    bool repeats = table->row.text_size == table->header.text_size && table->header.count > 0 &&
                   memcmp(table->row.text, table->header.text, table->row.text_size) == 0;

    table->is_joined |= repeats;
    return repeats;
}

/* Whether the row is a comment. A full row that starts with "#7" or "#a" is a job of that name. */
static bool is_comment(const struct table *table)
{
    const struct row *row = &table->row;

    return in_is_comment(row, table->dialect.separator) &&
           (table->width == 1 || row->count != table->width || is_blank(cell(row, 0)[1]));
}

/* Whether the line is in a Markdown comment, or is prose below a table with "|" as its borders. */
static bool is_markdown_text(struct table *table)
{
    const struct row *row = &table->row;
    bool has_borders = table->dialect.separator == '|' && table->header.count > 2 &&
                       !*table->columns[0].name && !*table->columns[table->width - 1].name;

    if (*cell(row, 0) == '<' && !strncmp(cell(row, 0), "<!--", 4) &&
        (row->count == 1 || has_borders))
        table->comment_line = row->line;
    if (!table->comment_line)
        return has_borders && row->count == 1;
    if (memmem(row->source.start, slice_length(row->source), "-->", 3))
        table->comment_line = 0;
    return true;
}

enum input_result in_table_next(struct table *table)
{
    enum input_result result;

    do
        result = in_row_read(&table->row, table->lines, table->dialect);
    while (result == INPUT_OK &&
           (is_markdown_text(table) || is_comment(table) || repeats_header(table)));
    if (result == INPUT_END && table->comment_line && !table->lines->sampling)
        return FAIL_READ(table->diagnostics, table->comment_line,
                         "the comment is not closed; add -->");
    return result;
}

bool in_table_check_width(struct table *table, size_t needed)
{
    const struct row *row = &table->row;
    const char *model = table->layout.has_header ? "header" : "first row";

    if (row->count < needed)
        return FAIL_AT_ROW(table,
                           "the row has %zu of the %zu fields of the %s; complete it, or remove it",
                           row->count, table->width, model);
    if (row->count > table->width && in_row_extent(row) > table->width)
        return FAIL_AT_ROW(
            table,
            "the row has %zu fields but the %s has %zu; put quotes around a value that "
            "holds the separator",
            in_row_extent(row), model, table->width);
    return true;
}

size_t in_table_first(const struct table *table, enum role role)
{
    size_t best = table->named[role];

    for (size_t i = 0; i < table->width && table->named[role] == NO_COLUMN; i++) {
        const struct heading *heading = &table->columns[i].heading;
        if (heading->role == role &&
            (best == NO_COLUMN || heading->rank < table->columns[best].heading.rank))
            best = i;
    }
    return best;
}

void in_table_use(struct table *table, enum role role, size_t column)
{
    table->used[role] = column;
    if (column != NO_COLUMN && role != ROLE_NAME && role != ROLE_ALLOWED && role < ROLE_KIND)
        table->columns[column].use = in_role_name(role);
    if (table->time_of_day[role] != NO_COLUMN)
        table->columns[table->time_of_day[role]].use = in_role_name(role);
}

bool in_table_find(struct table *table, enum role role)
{
    size_t best = in_table_first(table, role);

    in_table_use(table, role, best);
    if (best == NO_COLUMN || table->named[role] != NO_COLUMN)
        return true;
    for (size_t i = best + 1; i < table->width; i++) {
        const struct heading *other = &table->columns[i].heading;
        if (other->role == role && other->rank == table->columns[best].heading.rank)
            return FAIL_AT_HEADER(
                table,
                role <= ROLE_ESTIMATE
                    ? "the columns %s and %s mean the same; choose one with --%s-column"
                    : "the columns %s and %s mean the same; rename the one that is not the %s",
                in_table_label(table, best).text, in_table_label(table, i).text,
                in_role_name(role));
    }
    return true;
}

struct label in_table_label(const struct table *table, size_t column)
{
    const char *name = cell(&table->header, column);
    struct label label;

    if (*name)
        snprintf(label.text, sizeof label.text, "'%.40s'", name);
    else
        snprintf(label.text, sizeof label.text, "%zu", column + 1);
    return label;
}

struct label in_table_labels(const struct table *table, bool (*test)(const struct column *))
{
    const size_t longest = 48;
    struct label list = {""};
    size_t used = 0;

    for (size_t i = 0; i < table->width; i++) {
        if (test && !test(&table->columns[i]))
            continue;
        bool full = used + 2 * longest > sizeof list.text;
        struct label label = full ? (struct label){"..."} : in_table_label(table, i);
        used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%.44s",
                                 used ? ", " : "", label.text);
        if (full)
            break;
    }
    return list;
}
