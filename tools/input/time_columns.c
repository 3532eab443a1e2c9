/* SPDX-License-Identifier: MIT */
/* Where a table has its jobs' sizes: in one column, or between a start and an end. */
#include "input/formats.h"
#include "input/job_table.h"

#include <math.h>
#include <string.h>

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

/* Spreadsheets count days from 1900. */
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

bool in_starts_open(struct table *table, size_t column)
{
    double named = table->columns[column].heading.unit;
    struct range range = range_of(table, column);
    double shown = isnan(range.min) ? SECOND : unix_unit(range);

    table->has_unit = named != 0 || shown != 0;
    if (table->has_unit)
        table->unit = named != 0 ? named : shown;
    return named != 0 || check_serial_dates(table, range, "start");
}

/* Sizes without a unit may well be in that of the arrivals, so then nothing is converted. */
static bool guess_unit(struct table *table, size_t arrivals)
{
    struct range range = range_of(table, arrivals);
    double unit = unix_unit(range);

    if (unit == 0 || unit == table->unit)
        return check_serial_dates(table, range, "arrival");
    if (table->has_unit)
        table->columns[arrivals].heading.unit = unit;
    WARN_AT_HEADER(table,
                   "the arrivals look like Unix times in %s, and are read %s; confirm their unit "
                   "by naming the column 'arrival (%s)'",
                   unit == SECOND ? "seconds" : in_unit_symbol(unit),
                   table->has_unit ? "so" : "in the unit of the sizes", in_unit_symbol(unit));
    return true;
}

bool in_arrivals_open(struct table *table, size_t *column)
{
    if (!in_table_find(table, ROLE_ARRIVAL, column))
        return false;
    if (*column == NO_COLUMN)
        return FAIL_AT_HEADER(
            table, "no column holds arrivals; add one named '%s', or leave out --arrivals",
            table->is_sacct ? "Submit" : "arrival");
    const struct heading *heading = &table->columns[*column].heading;
    if (heading->rank >= WEAK_RANK)
        WARN_AT_HEADER(table,
                       "the column %s is taken as the arrival; to use another, name it 'arrival'",
                       in_table_label(table, *column).text);
    in_cells_use(table, *column, "arrival");
    return heading->unit != 0 || guess_unit(table, *column);
}

static bool find_by_number(struct table *table, uint64_t number, size_t *column)
{
    *column = (size_t)number - 1;
    return (number >= 1 && number <= table->width) ||
           FAIL_AT_HEADER(table,
                          "there is no column %zu; give --size-column a number from 1 to %zu",
                          (size_t)number, table->width);
}

static bool find_by_name(struct table *table, const char *name, size_t *column)
{
    *column = NO_COLUMN;
    for (size_t i = 0; i < table->header.count && i < table->width; i++) {
        if (!in_same_word(cell(&table->header, i), name))
            continue;
        if (*column != NO_COLUMN)
            return FAIL_AT_HEADER(
                table,
                "the columns %zu and %zu are both named '%.40s'; give --size-column the number",
                *column + 1, i + 1, name);
        *column = i;
    }
    if (*column != NO_COLUMN)
        return true;
    if (!table->layout.has_header)
        return FAIL_AT_HEADER(
            table, "there is no header with a column '%.40s'; give --size-column a number from 1",
            name);
    return FAIL_AT_HEADER(table, "there is no column '%.40s'; give --size-column one of %s", name,
                          in_table_labels(table, NULL).text);
}

static bool find_only_numbers(struct table *table, size_t *column)
{
    bool like_decimals =
        !table->layout.has_header && table->width == 2 && table->dialect.separator == ',';
    size_t count = 0;

    for (size_t i = 0; i < table->width; i++) {
        if (table->width == 1 ? table->columns[i].heading.role == ROLE_NONE
                              : holds_unknown_numbers(&table->columns[i])) {
            *column = i;
            count++;
        }
    }
    if (count == 0)
        return FAIL_AT_HEADER(
            table,
            "none of the columns %s holds sizes; name one 'size', or choose one with --size-column",
            in_table_labels(table, NULL).text);
    if (count > 1)
        return FAIL_AT_HEADER(
            table, "the size could be in any of the columns %s; choose one with --size-column%s",
            in_table_labels(table, holds_unknown_numbers).text,
            like_decimals ? ", or give --format list if these are decimal commas"
                          : ", or give --model unrelated if each is a machine");
    if (table->layout.has_header || table->width > 1)
        WARN_AT_HEADER(table, "the column %s is taken as the size; confirm it with --size-column",
                       in_table_label(table, *column).text);
    return true;
}

static bool find_elapsed(struct table *table, size_t *column)
{
    *column = in_table_first(table, ROLE_SIZE);
    if (*column != NO_COLUMN)
        return true;
    if (!table->layout.has_header)
        return FAIL_AT_HEADER(
            table, "there is no header; say which column is Elapsed with --size-column NUMBER");
    return FAIL_AT_HEADER(table, "there is neither Elapsed nor ElapsedRaw; choose a column with "
                                 "--size-column, or run again: " SACCT_COMMAND);
}

/* The first column without a role whose name or cells suggest lengths of time, or NO_COLUMN. */
static size_t find_times(const struct table *table)
{
    for (size_t i = 0; i < table->width; i++) {
        const struct column *column = &table->columns[i];
        const char *name = cell(&table->header, i);
        if (column->heading.role == ROLE_NONE && column->values + column->spelled > 0 &&
            (holds_durations(column) || column->heading.unit != 0 || strcasestr(name, "time") ||
             strcasestr(name, "wall") || strcasestr(name, "dur") || strcasestr(name, "elapsed") ||
             in_heading_is(name, "took|latency|length|")))
            return i;
    }
    return NO_COLUMN;
}

/* In logs of clusters, "size" is often a job's number of processors. */
static void check_plain_size(struct table *table, size_t column)
{
    const struct column *size = &table->columns[column];
    size_t times = find_times(table);

    if (!in_heading_is(cell(&table->header, column), "size|jobsize|") || size->heading.unit != 0 ||
        holds_durations(size))
        return;
    if (times == NO_COLUMN && in_table_first(table, ROLE_START) != NO_COLUMN)
        times = in_table_first(table, ROLE_END);
    if (times != NO_COLUMN)
        WARN_AT_HEADER(table,
                       "the column %s is taken as the jobs' run times, though %s holds times; "
                       "choose one with --size-column",
                       in_table_label(table, column).text, in_table_label(table, times).text);
}

/* By the first row that has both. A day alone is too coarse where another column could serve. */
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

/* A start or an end without its other half is a column like any other. */
static bool has_start_and_end(struct table *table)
{
    size_t start = in_table_first(table, ROLE_START);
    size_t end = in_table_first(table, ROLE_END);
    size_t times = find_times(table);
    size_t numbers = 0;

    for (size_t i = 0; i < table->width && !table->is_sacct; i++)
        numbers += holds_unknown_numbers(&table->columns[i]);
    if (start != NO_COLUMN && end != NO_COLUMN && hold_timestamps(table, start, end, numbers == 0))
        return numbers != 1 || times == NO_COLUMN || !holds_unknown_numbers(&table->columns[times]);
    for (size_t i = 0; i < table->width; i++)
        if (table->columns[i].heading.role == ROLE_START ||
            table->columns[i].heading.role == ROLE_END)
            table->columns[i].heading.role = ROLE_NONE;
    return false;
}

static bool open_interval(struct sizes *sizes, struct table *table)
{
    struct label others = in_table_labels(table, holds_unknown_numbers);

    sizes->column = NO_COLUMN;
    if (!in_table_find(table, ROLE_START, &sizes->start) ||
        !in_table_find(table, ROLE_END, &sizes->end))
        return false;
    in_cells_use(table, sizes->start, "start");
    in_cells_use(table, sizes->end, "end");
    if (*others.text && !table->is_sacct)
        WARN_AT_HEADER(table,
                       "the size is taken as %s less %s; to use one of %s, give --size-column",
                       in_table_label(table, sizes->end).text,
                       in_table_label(table, sizes->start).text, others.text);
    for (size_t i = 0; i < table->width && table->columns[sizes->end].clocks > 0; i++)
        if (i != sizes->end && table->columns[i].heading.role == ROLE_END)
            WARN_AT_HEADER(table,
                           "each job is taken to end on the day that it starts; for %s to count, "
                           "put date and time in one column",
                           in_table_label(table, i).text);
    return in_starts_open(table, sizes->start);
}

static bool find(struct table *table, const char *wanted, size_t *column)
{
    uint64_t number;

    if (wanted)
        return in_whole_number(wanted, &number) ? find_by_number(table, number, column)
                                                : find_by_name(table, wanted, column);
    if (table->is_sacct && table->width > 1)
        return find_elapsed(table, column);
    if (!in_table_find(table, ROLE_SIZE, column))
        return false;
    if (*column == NO_COLUMN)
        return find_only_numbers(table, column);
    check_plain_size(table, *column);
    return true;
}

bool in_sizes_open(struct sizes *sizes, struct table *table, const char *wanted)
{
    if (!wanted && in_table_first(table, ROLE_SIZE) == NO_COLUMN && has_start_and_end(table))
        return open_interval(sizes, table);
    if (!find(table, wanted, &sizes->column))
        return false;

    struct column *column = &table->columns[sizes->column];
    const char *name = cell(&table->header, sizes->column);
    in_cells_use(table, sizes->column, "size");
    if (column->heading.role == ROLE_NAME || column->heading.role == ROLE_ALLOWED)
        column->heading.role = ROLE_SIZE;
    if (column->heading.unit != 0)
        table->unit = column->heading.unit;
    table->has_unit = column->heading.unit != 0 || holds_durations(column) ||
                      in_is_one_of(name, "ElapsedRaw|CPUTimeRAW|");
    sizes->are_processor_time = strcasestr(name, "cpu") || strcasestr(name, "core");
    return true;
}

static bool read_interval(const struct sizes *sizes, struct table *table, double *size)
{
    double start;

    if (!in_table_check_width(table, sizes->start + 1) ||
        !in_table_check_width(table, sizes->end + 1) ||
        !in_cell_timestamp(table, sizes->start, &start) ||
        !in_cell_timestamp(table, sizes->end, size))
        return false;
    *size -= start;
    if (isnan(*size))
        return true;
    if (table->columns[sizes->start].has_dates != table->columns[sizes->end].has_dates)
        return in_cell_fail(table, sizes->end,
                            "and its start are not both dates; write both in one form");
    return *size >= 0 ||
           in_cell_fail(table, sizes->end, "is before the start; correct it, or remove the row");
}

bool in_sizes_read(const struct sizes *sizes, struct table *table, double *size)
{
    if (sizes->column == NO_COLUMN)
        return read_interval(sizes, table, size);
    return in_table_check_width(table, sizes->column + 1) &&
           in_cell_time(table, sizes->column, size);
}
