/* SPDX-License-Identifier: MIT */
/*
 * Finds the columns from which a job's size and arrival come, and their units. The size is a
 * column, or the end less the start. The arrival is a column, or the start, or the end less the
 * size. An option such as --size-column overrides the names in the header, and a doubtful choice
 * brings a warning that names the option.
 */
#include "input/readers.h"

#include <math.h>
#include <string.h>

#define SIZE_OPTIONS "choose with --size-column, or with --start-column and --end-column"

/* Of a column's numbers in the sample; NAN if it has none. */
struct range {
    double min;
    double max;
    bool has_fractions;
};

static struct range range_of(struct table *table, size_t column)
{
    struct range range = {NAN, NAN, false};
    struct meanings numeral;

    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;) {
        if (!in_numeral(cell(&table->row, column), &numeral))
            continue;
        double value = fmin(numeral.first, numeral.second);
        range.min = fmin(range.min, value);
        range.max = fmax(range.max, value);
        range.has_fractions |= value != floor(value);
    }
    return range;
}

/* The unit in which the numbers are Unix times of recent decades, or 0. */
static double unix_unit(struct range range)
{
    static const double units[] = {SECOND, 1e6, 1e3, 1};
    const double year_1990 = 631152000 * SECOND;
    const double year_2100 = 4102444800 * SECOND;

    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (range.min * units[i] >= year_1990 && range.max * units[i] < year_2100)
            return units[i];
    return 0;
}

/* Warns of or refuses numbers that may be a spreadsheet's dates, which count days from 1900. */
static bool check_serial_dates(struct table *table, struct range range, const char *use)
{
    const double days_to_2000 = 36526;
    const double days_to_2050 = 54789;

    if (!(range.min >= days_to_2000 && range.max <= days_to_2050))
        return true;
    if (range.has_fractions)
        return FAIL_AT_HEADER(table,
                              "the %ss are ambiguous, as they may be a spreadsheet's serial dates; "
                              "name the column '%s (days)' or '%s (s)'",
                              use, use, use);
    WARN_AT_HEADER(table,
                   "the %ss are read in the unit of the sizes; if they are dates as numbers, name "
                   "the column '%s (days)'",
                   use, use);
    return true;
}

/* Finds the unit of timestamps whose name gives none. If the sizes have none, they share theirs. */
static bool guess_unit(struct table *table, size_t column)
{
    const char *use = table->columns[column].use;
    struct range range = range_of(table, column);
    double unit = unix_unit(range);

    if (unit == 0 || unit == table->unit)
        return check_serial_dates(table, range, use);
    if (table->has_unit)
        table->columns[column].heading.unit = unit;
    WARN_AT_HEADER(table,
                   "the %ss look like Unix times in %s, and are read %s; confirm their unit "
                   "by naming the column '%s (%s)'",
                   use, unit == SECOND ? "seconds" : in_unit_symbol(unit),
                   table->has_unit ? "so" : "in the unit of the sizes", use, in_unit_symbol(unit));
    return true;
}

static bool holds_days(const struct column *column)
{
    return 2 * column->days > column->words;
}

/* Warns if the role's timestamps seem to be split into a column of days and one of times of day. */
static void check_split_timestamps(struct table *table, enum role role)
{
    size_t own = table->used[role];
    bool is_day = holds_days(&table->columns[own]);

    /* The time is looked for to the right of the day, and the day to the left of the time. */
    for (size_t step = 1; step < table->width && table->time_of_day[role] == NO_COLUMN; step++) {
        size_t day = is_day ? own : (own + table->width - step) % table->width;
        size_t time = is_day ? (own + step) % table->width : own;
        bool is_namesake = !is_day && table->columns[day].heading.role == role; /* "end date" */
        if ((holds_days(&table->columns[day]) || is_namesake) &&
            table->columns[time].has_times_of_day && time != table->used[ROLE_SIZE] &&
            time != table->used[ROLE_ESTIMATE])
            WARN_AT_HEADER(table,
                           "the %s is read from %s alone, without %s; to join date and time, give "
                           "--%s-column %zu+%zu",
                           in_role_name(role), in_table_label(table, own).text,
                           in_table_label(table, is_day ? time : day).text, in_role_name(role),
                           day + 1, time + 1);
    }
}

/* Takes as the size the only column of numbers that has no other role. */
static bool find_only_numbers(struct table *table)
{
    bool like_decimals =
        !table->layout.has_header && table->width == 2 && table->dialect.separator == ',';
    size_t count = 0;

    for (size_t i = 0; i < table->width; i++) {
        if (table->width == 1 ? table->columns[i].heading.role == ROLE_NONE
                              : holds_unknown_numbers(&table->columns[i])) {
            in_table_use(table, ROLE_SIZE, i);
            count++;
        }
    }
    if (count == 0)
        return FAIL_AT_HEADER(table, "none of the columns %s holds sizes; " SIZE_OPTIONS,
                              in_table_labels(table, NULL).text);
    if (count > 1)
        return FAIL_AT_HEADER(table,
                              "the size could be in any of the columns %s; " SIZE_OPTIONS "%s",
                              in_table_labels(table, holds_unknown_numbers).text,
                              like_decimals ? ", or give --format list if these are decimal commas"
                                            : ", or give --model unrelated if each is a machine");
    if (table->layout.has_header || table->width > 1)
        WARN_AT_HEADER(table, "the column %s is taken as the size; confirm it with --size-column",
                       in_table_label(table, table->used[ROLE_SIZE]).text);
    return true;
}

/* Whether the column has no role, and its name or its cells suggest lengths of time. */
static bool suggests_times(const struct column *column)
{
    const char *name = column->name;

    return column->heading.role == ROLE_NONE && column->values + column->spelled > 0 &&
           (holds_durations(column) || column->heading.unit != 0 || strcasestr(name, "time") ||
            strcasestr(name, "wall") || strcasestr(name, "dur") || strcasestr(name, "elapsed") ||
            in_heading_is(name, "took|latency|length|"));
}

/*
 * Warns if another column may hold the run times. A "size" is often a number of processors or of
 * bytes, and a "duration" often includes waiting.
 */
static void check_vague_size(struct table *table)
{
    const struct column *size = &table->columns[table->used[ROLE_SIZE]];
    bool may_be_count = in_heading_is(size->name, "size|jobsize|") && size->heading.unit == 0 &&
                        !holds_durations(size);
    size_t rival = may_be_count && in_table_first(table, ROLE_START) != NO_COLUMN
                       ? in_table_first(table, ROLE_END)
                       : NO_COLUMN;

    if (!may_be_count && !in_heading_is(size->name, "duration|"))
        return;
    for (size_t i = table->width; i-- > 0;) {
        const struct column *other = &table->columns[i];
        bool is_time_of_day = i > 0 && holds_days(other - 1) && in_heading_is(other->name, "time|");
        bool is_measured =
            (other->has_fractions && !size->has_fractions) || in_heading_is(other->name, "rt|urt|");
        if ((suggests_times(other) && !is_time_of_day) ||
            (may_be_count && other->heading.role == ROLE_NONE && other->values > 0 && is_measured))
            rival = i;
    }
    if (rival != NO_COLUMN)
        WARN_AT_HEADER(table,
                       "the column %s is taken as the jobs' run times, though %s may hold "
                       "times; " SIZE_OPTIONS,
                       in_table_label(table, table->used[ROLE_SIZE]).text,
                       in_table_label(table, rival).text);
}

/* Whether the first row that has both holds two numbers, or two dates that are exact enough. */
static bool hold_timestamps(struct table *table, size_t start, size_t end, bool days_will_do)
{
    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;) {
        const char *first = cell(&table->row, start);
        const char *last = cell(&table->row, end);
        if (in_has_form(first, FORM_MISSING) || in_has_form(last, FORM_MISSING))
            continue;
        int plain = in_has_form(first, ANY_PLAIN) + in_has_form(last, ANY_PLAIN);
        return plain > 0 ? plain == 2 : days_will_do || (strchr(first, ':') && strchr(last, ':'));
    }
    return false;
}

/* Whether the names show a start and an end. If not, columns of such names lose their roles. */
static bool has_start_and_end(struct table *table)
{
    size_t start = in_table_first(table, ROLE_START);
    size_t end = in_table_first(table, ROLE_END);
    const struct column *times = NULL;
    size_t numbers = 0;

    for (size_t i = 0; i < table->width && !table->is_sacct; i++) {
        numbers += holds_unknown_numbers(&table->columns[i]);
        if (!times && suggests_times(&table->columns[i]))
            times = &table->columns[i];
    }
    if (start != NO_COLUMN && end != NO_COLUMN && hold_timestamps(table, start, end, numbers == 0))
        return numbers != 1 || !times || !holds_unknown_numbers(times);
    for (size_t i = 0; i < table->width; i++)
        if (table->columns[i].heading.role == ROLE_START ||
            table->columns[i].heading.role == ROLE_END)
            table->columns[i].heading.role = ROLE_NONE;
    return false;
}

/* Takes the end less the start as the size, and gives the table the unit of the starts. */
static bool open_interval(struct table *table, bool is_guess)
{
    struct label others = in_table_labels(table, holds_unknown_numbers);

    if (!in_table_find(table, ROLE_START) || !in_table_find(table, ROLE_END))
        return false;
    size_t start = table->used[ROLE_START];
    if (is_guess && *others.text && !table->is_sacct)
        WARN_AT_HEADER(table,
                       "the size is taken as %s less %s; to use one of %s, give --size-column",
                       in_table_label(table, table->used[ROLE_END]).text,
                       in_table_label(table, start).text, others.text);
    check_split_timestamps(table, ROLE_START);
    check_split_timestamps(table, ROLE_END);

    struct range range = range_of(table, start);
    bool is_joined = table->time_of_day[ROLE_START] != NO_COLUMN; /* then "day" is no unit */
    double named = is_joined ? 0 : table->columns[start].heading.unit;
    double shown = isnan(range.min) ? SECOND : unix_unit(range);
    table->has_unit = named != 0 || shown != 0;
    if (table->has_unit)
        table->unit = named != 0 ? named : shown;
    return named != 0 || check_serial_dates(table, range, "start");
}

/* Finds the size where no option names it. */
static bool guess_size(struct table *table)
{
    if (table->is_sacct && table->width > 1) {
        in_table_use(table, ROLE_SIZE, in_table_first(table, ROLE_SIZE));
        return table->used[ROLE_SIZE] != NO_COLUMN ||
               FAIL_AT_HEADER(table, table->layout.has_header
                                         ? "there is neither Elapsed nor ElapsedRaw; choose a "
                                           "column with --size-column, or run again: " SACCT_COMMAND
                                         : "there is no header; say which column holds the run "
                                           "times with --size-column NUMBER");
    }
    if (!in_table_find(table, ROLE_SIZE))
        return false;
    if (table->used[ROLE_SIZE] == NO_COLUMN)
        return find_only_numbers(table);
    check_vague_size(table);
    return true;
}

bool in_sizes_open(struct table *table)
{
    bool is_named = table->named[ROLE_SIZE] != NO_COLUMN;
    bool is_guess = table->named[ROLE_START] == NO_COLUMN && table->named[ROLE_END] == NO_COLUMN;

    if (is_guess ? in_table_first(table, ROLE_SIZE) == NO_COLUMN && has_start_and_end(table)
                 : !is_named && in_table_first(table, ROLE_START) != NO_COLUMN &&
                       in_table_first(table, ROLE_END) != NO_COLUMN)
        return open_interval(table, is_guess);
    if (!(is_named ? in_table_find(table, ROLE_SIZE) : guess_size(table)))
        return false;

    const struct column *column = &table->columns[table->used[ROLE_SIZE]];
    if (column->heading.unit != 0)
        table->unit = column->heading.unit;
    table->has_unit = column->heading.unit != 0 || holds_durations(column) ||
                      in_is_one_of(column->name, "ElapsedRaw|CPUTimeRAW|");
    return true;
}

/* The role that the arrivals come from, or ROLE_NONE. Options come before names in the header. */
static enum role source_of_arrivals(const struct table *table)
{
    enum role last = table->is_sacct ? ROLE_ARRIVAL : ROLE_END; /* sacct can always give Submit */

    for (enum role role = ROLE_ARRIVAL; role <= ROLE_END; role++)
        if (table->named[role] != NO_COLUMN && table->used[role] == NO_COLUMN)
            return role;
    for (enum role role = ROLE_ARRIVAL; role <= last; role++)
        if (in_table_first(table, role) != NO_COLUMN)
            return role;
    return ROLE_NONE;
}

bool in_arrivals_open(struct table *table, enum role *source)
{
    enum role role = *source = source_of_arrivals(table);

    if (role == ROLE_NONE)
        return FAIL_AT_HEADER(
            table,
            "no column is named '%s'; give --arrival-column one of %s, or leave out --arrivals",
            table->is_sacct ? "Submit" : "arrival", in_table_labels(table, NULL).text);
    bool is_open = table->used[role] != NO_COLUMN; /* as the start of the size */
    if (!in_table_find(table, role))
        return false;
    size_t column = table->used[role];
    const struct heading *heading = &table->columns[column].heading;
    if (table->named[role] == NO_COLUMN && (role != ROLE_ARRIVAL || heading->rank >= WEAK_RANK))
        WARN_AT_HEADER(table,
                       "the column %s%s is taken as the arrival; confirm it with --%s-column, or "
                       "choose another with --arrival-column",
                       in_table_label(table, column).text, role == ROLE_END ? " less the size" : "",
                       in_role_name(role));
    check_split_timestamps(table, role);
    return is_open || heading->unit != 0 || guess_unit(table, column);
}

bool in_sizes_read(struct table *table, double *size)
{
    size_t start = table->used[ROLE_START];
    size_t end = table->used[ROLE_END];
    double start_time;

    if (table->used[ROLE_SIZE] != NO_COLUMN)
        return in_table_check_width(table, table->used[ROLE_SIZE] + 1) &&
               in_cell_time(table, table->used[ROLE_SIZE], size);
    if (!in_table_check_width(table, (start > end ? start : end) + 1) ||
        !in_cell_timestamp(table, ROLE_START, &start_time) ||
        !in_cell_timestamp(table, ROLE_END, size))
        return false;
    *size -= start_time;
    if (!isnan(*size) && table->columns[start].has_dates != table->columns[end].has_dates)
        return in_cell_fail(table, end, "and its start are not both dates; write both in one form");
    /* Times of day that run backwards are a real job across midnight, which must not be skipped. */
    return !(*size < 0 && table->columns[end].has_times_of_day) ||
           in_cell_fail(table, end, "is before the start; add the dates, or remove the row");
}
