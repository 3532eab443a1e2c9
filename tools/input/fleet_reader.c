/* SPDX-License-Identifier: MIT */
/* The argument of --machines: a count, a list such as 1,1,4 or 8x1,4x2, or a table's path. */
#include "input/readers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_NAMED_HOSTS = 1 << 17 /* past this, the hosts of a list share its name, to spare memory */
};

/* Without a header the order is name, speed, count; a lone column is the speed. */
static bool assume_columns(struct table *table)
{
    in_table_use(table, ROLE_NAME, table->width > 1 ? 0 : NO_COLUMN);
    in_table_use(table, ROLE_SPEED, table->width > 1);
    in_table_use(table, ROLE_COUNT, table->width > 2 ? 2 : NO_COLUMN);
    if (table->width == 1 || (table->width <= 3 && holds_text(&table->columns[0])))
        return true;
    return FAIL_AT_HEADER(
        table, "it is not clear what the columns hold; add a header such as name,speed,count");
}

static size_t find_hostlists(struct table *table)
{
    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;)
        for (size_t i = 0; i < table->width && i < table->row.count; i++)
            if (is_letter(*cell(&table->row, i)) &&
                in_hostlist_count(in_slice(cell(&table->row, i))) > 0)
                return i;
    return NO_COLUMN;
}

static bool find_columns(struct table *table)
{
    if (!table->layout.has_header)
        return assume_columns(table);
    in_table_use(table, ROLE_SLOTS, in_table_first(table, ROLE_SLOTS));
    size_t name = in_table_first(table, ROLE_NAME);
    in_table_use(table, ROLE_NAME, name != NO_COLUMN ? name : find_hostlists(table));
    bool counts_are_names = in_table_first(table, ROLE_COUNT) == table->used[ROLE_NAME];
    if (!in_table_find(table, ROLE_SPEED) ||
        !(counts_are_names || in_table_find(table, ROLE_COUNT)))
        return false;
    struct label unknown = in_table_labels(table, holds_unknown_numbers);
    if (table->used[ROLE_COUNT] == NO_COLUMN && *unknown.text)
        WARN_AT_HEADER(table,
                       "each row is one machine; if a column among %s is a number of machines, "
                       "name it 'count'",
                       unknown.text);
    if (table->used[ROLE_SPEED] == NO_COLUMN)
        return FAIL_AT_HEADER(table, "no column is named 'speed'; rename one of %s, or add it",
                              *unknown.text ? unknown.text : in_table_labels(table, NULL).text);
    const struct heading *speed = &table->columns[table->used[ROLE_SPEED]].heading;
    if (speed->rank >= WEAK_RANK || speed->unit != 0)
        WARN_AT_HEADER(table,
                       "the column %s is taken as the speed, though it may be a price or a time; "
                       "if more of it is faster, name it 'speed'",
                       in_table_label(table, table->used[ROLE_SPEED]).text);
    return true;
}

/* A name such as n[01-16] is its 16 machines, unless the row gives a count. `count` may be NAN. */
static bool add_machines(struct table *table, struct input_fleet *fleet, const char *name,
                         double speed, double count)
{
    double hosts = in_hostlist_count(in_slice(name));
    char host[MAX_NAME + 1];

    if (hosts > 0 && !isnan(count) && count != hosts)
        WARN_AT_ROW(
            table,
            "'%.40s' lists %.0f hosts, but the row's count of %.0f is used; correct one of them",
            name, hosts, count);
    if (!isnan(count) || hosts == 0 || hosts + (double)fleet->group_count > MAX_NAMED_HOSTS)
        return in_fleet_add(fleet, name, speed, isnan(count) ? fmax(hosts, 1) : count,
                            table->diagnostics, table->row.line);
    for (uint64_t i = 0; i < (uint64_t)hosts; i++) {
        in_hostlist_name(in_slice(name), i, host);
        if (!in_fleet_add(fleet, host, speed, 1, table->diagnostics, table->row.line))
            return false;
    }
    return true;
}

/* A bad value is no error, since most runs do not use slots. */
static size_t read_slots(struct table *table)
{
    const char *text = cell(&table->row, table->used[ROLE_SLOTS]);
    double slots;

    if (in_decimal(in_slice(text), '.', &slots) && slots >= 1 && slots <= INPUT_MAX_SLOTS &&
        slots == floor(slots))
        return (size_t)slots;
    if (*text)
        WARN_AT_ROW(table, "the slots '%.40s' are ignored; write a whole number from 1", text);
    return 0;
}

static bool add_row(struct table *table, struct input_fleet *fleet)
{
    const size_t *used = table->used;
    enum total total = in_row_is_total(table, used[ROLE_NAME]);
    double speed;
    const char *name = cell(&table->row, used[ROLE_NAME]);
    double count = NAN;

    if (total == TOTAL_YES)
        return true;
    if (total == TOTAL_BY_NAME)
        return FAIL_AT_ROW(table, "the row is named like a total but is not the sum of those "
                                  "above; remove it, or rename the machine");
    if (!in_table_check_width(table, used[ROLE_SPEED] + 1) ||
        !in_cell_number(table, used[ROLE_SPEED], &speed) ||
        (used[ROLE_COUNT] != NO_COLUMN && !in_cell_number(table, used[ROLE_COUNT], &count)))
        return false;
    if (!(speed > 0))
        return in_cell_fail(table, used[ROLE_SPEED],
                            "is not a positive number; correct it, or remove the row");
    if (isnan(count) ? used[ROLE_COUNT] != NO_COLUMN && in_hostlist_count(in_slice(name)) == 0
                     : count < 0 || count != floor(count))
        return in_cell_fail(table, used[ROLE_COUNT],
                            "is not a whole number of machines; correct it, or remove the row");
    size_t group = fleet->group_count;
    bool added = add_machines(table, fleet, name, speed, count);
    for (size_t slots = read_slots(table); group < fleet->group_count; group++)
        fleet->groups[group].slots = slots;
    return added;
}

static bool read_file(struct input_fleet *fleet, const char *path, struct diagnostics *diagnostics)
{
    const struct layout_hints hints = {.kind = TABLE_FLEET};
    struct lines lines = {0};
    struct table table = {0};
    bool is_open = in_lines_open(&lines, path, diagnostics) &&
                   in_refuse_foreign_format(&lines, INPUT_CSV) &&
                   in_table_open(&table, &lines, &hints) && find_columns(&table);
    enum input_result result = INPUT_FAILED;

    if (is_open)
        in_cells_start(&table);
    while (is_open && (result = in_table_next(&table)) == INPUT_OK && add_row(&table, fleet))
        continue;
    in_table_close(&table);
    in_lines_close(&lines);
    return result == INPUT_END;
}

/* Whether the argument is a list. One that starts with a digit and names no file counts as one. */
static bool is_list(const char *spec)
{
    if (strcmp(spec, "-") == 0)
        return false;
    if (spec[strspn(spec, "0123456789x,. ")] == '\0')
        return *spec != '.';
    return strchr("0123456789+-", *spec) && !strchr(spec, '/') && access(spec, F_OK) != 0;
}

static bool add_item(struct input_fleet *fleet, struct slice item, const char *spec,
                     struct diagnostics *diagnostics)
{
    const char *rest = item.start + strspn(item.start, "0123456789");
    int shown = slice_length(item) < 40 ? (int)slice_length(item) : 40;
    bool alone = !strchr(spec, ',');
    double count;
    double speed = 1;
    bool valid = in_decimal((struct slice){item.start, rest}, '.', &count);

    /* "024" is the tail of 1,024 rather than a speed. */
    if (!alone && !(*item.start == '0' && is_digit(item.start[1])) &&
        in_decimal(item, '.', &speed)) {
        valid = true;
        count = 1;
        if (strpbrk(spec, "xX*\xc3"))
            WARN(diagnostics, 0,
                 "'%.*s' is read as one machine of that speed; for a count, write %.*sx1, and "
                 "for decimals use a point",
                 shown, item.start, shown, item.start);
    } else if (valid && (rest < item.end || !alone)) {
        rest += strspn(rest, " ");
        valid = (in_take_word(&rest, "x") || in_take_word(&rest, "*") ||
                 in_take_word(&rest, "\xc3\x97")) &&
                in_decimal(in_trim((struct slice){rest, item.end}), '.', &speed);
    }
    if (!valid)
        return FAIL(diagnostics, 0,
                    "'%.*s' does not describe machines; give a count such as 8, speeds such as "
                    "1,1,4, a list such as 8x1,4x2.5 (count x speed), or a file",
                    shown, item.start);
    if (!(speed > 0) || isinf(speed))
        return FAIL(diagnostics, 0, "the speed in '%.*s' is not positive and finite; correct it",
                    shown, item.start);
    return in_fleet_add(fleet, "", speed, count, diagnostics, 0);
}

static bool read_list(struct input_fleet *fleet, const char *spec, struct diagnostics *diagnostics)
{
    for (const char *p = spec;; p++) {
        struct slice item = {p, p + strcspn(p, ",")};
        if (!add_item(fleet, in_trim(item), spec, diagnostics))
            return false;
        p = item.end;
        if (*p == '\0')
            return true;
    }
}

struct input_fleet *input_fleet_read(const char *spec, struct input_error *error)
{
    struct input_fleet *fleet = calloc(1, sizeof *fleet);
    bool list = is_list(spec);
    struct diagnostics diagnostics;

    in_diagnostics_init(&diagnostics, list ? "--machines" : spec);
    if (!fleet)
        in_report(&diagnostics, true, 0, NO_MEMORY(FOR_FLEET));
    else if ((list ? read_list(fleet, spec, &diagnostics) : read_file(fleet, spec, &diagnostics)) &&
             in_fleet_finish(fleet, &diagnostics))
        return fleet;
    *error = diagnostics.error;
    input_fleet_free(fleet);
    return NULL;
}
