/* SPDX-License-Identifier: MIT */
/*
 * Reads values from the current row. One with two meanings, such as "1,234" or 01/02/2024, is read
 * by the convention that the file's other values follow.
 */
#include "input/table/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum reading {
    READING_CLEAR,
    READING_AMBIGUOUS,
    READING_CONTRADICTS /* this value shows that an earlier one may have been misread */
};

/* Records the convention that a value shows by having only one meaning. */
static void observe(struct convention *convention, struct meanings value)
{
    if (isnan(value.first) != isnan(value.second))
        convention->seen |= isnan(value.second) ? CHOICE_FIRST : CHOICE_SECOND;
}

/* Chooses a value's meaning. `presumed` holds if no value has yet shown the convention. */
static enum reading decide(struct convention *convention, struct meanings value,
                           enum choice presumed, double *chosen)
{
    *chosen = isnan(value.first) ? value.second : value.first;
    if (value.first == value.second)
        return READING_CLEAR;
    if (isnan(value.first) || isnan(value.second)) {
        observe(convention, value);
        bool contradicts = convention->relied_on && (convention->seen & ~convention->relied_on);
        return contradicts ? READING_CONTRADICTS : READING_CLEAR;
    }
    enum choice choice = convention->seen ? convention->seen : presumed;
    if (choice != CHOICE_FIRST && choice != CHOICE_SECOND)
        return READING_AMBIGUOUS;
    convention->relied_on = choice;
    *chosen = choice == CHOICE_FIRST ? value.first : value.second;
    return READING_CLEAR;
}

/* Records the convention that a cell shows. A whole number shows none, and is passed over. */
static void observe_cell(struct table *table, const char *text)
{
    struct meanings value;
    enum form form = strpbrk(text, ".,/- ") ? in_value(text, SECOND, &value) : FORM_TEXT;

    if (form & (ANY_TIME | FORM_DATE))
        observe(form == FORM_DATE ? &table->day_order : &table->decimal_mark, value);
}

void in_cells_start(struct table *table)
{
    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;)
        for (size_t i = 0; i < table->width && i < table->row.count; i++)
            if (table->columns[i].use)
                observe_cell(table, cell(&table->row, i));
    in_table_rewind(table);
    table->lines->sampling = false;
}

bool in_cell_fail(struct table *table, size_t column, const char *fault)
{
    const char *text = cell(&table->row, column);
    enum role role = table->columns[column].heading.role;
    bool is_alone = table->width == 1;
    bool is_sacct_date = table->is_raw_sacct && role >= ROLE_ARRIVAL && role <= ROLE_END;

    return FAIL_AT_ROW(table, "the %s '%.40s%s'%s%s %s%s", table->columns[column].use, text,
                       strlen(text) > 40 ? "..." : "", is_alone ? "" : " in column ",
                       is_alone ? "" : in_table_label(table, column).text, fault,
                       is_sacct_date ? ", or run sacct with SLURM_TIME_FORMAT=standard" : "");
}

/* The decimal mark if no value shows it. Spreadsheets use semicolons where it is a comma. */
static enum choice presumed_mark(const struct table *table, struct meanings numeral)
{
    bool has_point = fabs(numeral.first) < fabs(numeral.second);

    if (table->dialect.separator == ';')
        return has_point ? CHOICE_NEITHER : CHOICE_SECOND;
    return has_point ? CHOICE_FIRST : CHOICE_NEITHER;
}

/* Chooses the decimal mark, and adds the value to the sum of its column. */
static bool resolve_number(struct table *table, size_t column, struct meanings meanings,
                           double *value)
{
    enum reading reading =
        decide(&table->decimal_mark, meanings, presumed_mark(table, meanings), value);

    if (reading == READING_AMBIGUOUS)
        return in_cell_fail(table, column,
                            "is ambiguous, as its mark may be decimal or part thousands; remove "
                            "thousands separators, or write a fourth decimal");
    if (reading == READING_CONTRADICTS)
        return in_cell_fail(table, column,
                            "has another decimal mark than the rows above; use one throughout");
    if (isinf(*value))
        return in_cell_fail(table, column, "is too large; use a larger unit");
    table->columns[column].sum += *value;
    table->columns[column].summed++;
    return true;
}

static bool accept_missing(struct table *table, size_t column, enum form form, double *value)
{
    const char *text = cell(&table->row, column);

    *value = NAN;
    if (form == FORM_MISSING)
        return true;
    if (in_has_form(text + (*text == '-'), FORM_INFINITY))
        return in_cell_fail(table, column, "is not finite; correct it, or remove the row");
    return in_cell_fail(table, column,
                        "is not a number; write a plain one such as 12.5, or remove the row");
}

bool in_cell_number(struct table *table, size_t column, double *value)
{
    struct meanings number;
    enum form form = in_value(cell(&table->row, column), SECOND, &number);

    return form == FORM_NUMBER ? resolve_number(table, column, number, value)
                               : accept_missing(table, column, form, value);
}

/* Converts a time to the table's unit. A `unit` of 0 is the table's own. */
static double convert(const struct table *table, double time, double unit)
{
    if (unit == 0 || unit == table->unit)
        return time;
    return unit > table->unit ? time * (unit / table->unit) : time / (table->unit / unit);
}

#define TWO_PARTS "is ambiguous, as it may be hours and minutes or minutes and seconds"

static bool resolve_time(struct table *table, size_t column, enum form form, struct meanings time,
                         double *value)
{
    const struct column *about = &table->columns[column];

    if (!(form & ANY_TIME))
        return accept_missing(table, column, form, value);
    if (form == FORM_TWO_PARTS && !table->is_sacct)
        return in_cell_fail(table, column, TWO_PARTS "; write HH:MM:SS");
    if (form == FORM_TWO_PARTS && (!table->is_raw_sacct || about->writes_zero_hours))
        WARN_AT_ROW(
            table,
            "the %s '%.40s' " TWO_PARTS "%s, and is read as minutes and seconds; write HH:MM:SS",
            about->use, cell(&table->row, column), table->is_raw_sacct ? ", or cut short" : "");
    if (!resolve_number(table, column, time, value))
        return false;
    if (form != FORM_SPELLED)
        *value = convert(table, *value, form == FORM_NUMBER ? about->heading.unit : SECOND);
    return *value >= 0 || in_cell_fail(table, column, "is negative; correct it, or remove the row");
}

bool in_cell_time(struct table *table, size_t column, double *value)
{
    struct meanings time;
    enum form form = in_value(cell(&table->row, column), table->unit, &time);

    return resolve_time(table, column, form, time, value);
}

bool in_cell_time_or_never(struct table *table, size_t column, double *value)
{
    const char *text = cell(&table->row, column);
    struct meanings time;
    enum form form = in_value(text, table->unit, &time);

    *value = INFINITY;
    if (*text == '#') /* a formula that failed says nothing about the machine */
        return in_cell_fail(
            table, column, "is not a number; correct it, or write inf if the job cannot run there");
    return form & (FORM_INFINITY | FORM_MISSING) || resolve_time(table, column, form, time, value);
}

bool in_cell_timestamp(struct table *table, enum role role, double *value)
{
    size_t column = table->used[role];
    struct column *about = &table->columns[column];
    const char *text = cell(&table->row, column);
    struct meanings timestamp;
    char joined[128];

    if (table->time_of_day[role] != NO_COLUMN) {
        const char *time = cell(&table->row, table->time_of_day[role]);
        *value = NAN;
        if (in_has_form(text, FORM_MISSING) || in_has_form(time, FORM_MISSING))
            return true;
        snprintf(joined, sizeof joined, "%.60s %.60s", text, time);
        if (!in_date(joined, &timestamp))
            return FAIL_AT_ROW(
                table, "the %s '%s' is not a date and a time; write YYYY-MM-DD and HH:MM:SS",
                about->use, joined);
        text = joined;
    }
    enum form form = in_value(text, table->unit, &timestamp);
    if (form == FORM_TEXT)
        return in_cell_fail(table, column,
                            "is neither a number nor a date; write YYYY-MM-DD HH:MM:SS");
    if (form == FORM_DATE) {
        if (decide(&table->day_order, timestamp, CHOICE_NEITHER, value) != READING_CLEAR)
            return in_cell_fail(
                table, column,
                "is ambiguous, as the dates do not agree on whether the day or the month "
                "is first; write them as YYYY-MM-DD");
        *value = convert(table, *value, SECOND);
        about->has_dates = true;
    } else if (!resolve_time(table, column, form, timestamp, value)) {
        return false;
    }
    return !about->has_dates || about->summed == 0 ||
           in_cell_fail(table, column,
                        "mixes dates and numbers with the rows above; use one kind throughout");
}
