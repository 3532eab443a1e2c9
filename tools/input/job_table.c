/* SPDX-License-Identifier: MIT */
/* Jobs from a table: a list, CSV, sacct's output or a matrix. */
#include "input/job_table.h"
#include "input/formats.h"

#include <stdlib.h>
#include <string.h>

static struct layout_hints hints_from(const struct input_options *options)
{
    struct layout_hints hints = {.kind = options->matrix ? TABLE_MATRIX : TABLE_JOBS};
    uint64_t number;

    if (options->format == INPUT_LIST)
        hints.separator = ONE_COLUMN;
    if (options->size_column && in_whole_number(options->size_column, &number))
        hints.several_columns = number > 1;
    else
        hints.size_column = options->size_column;
    return hints;
}

static bool require_column(struct table *table, enum role role, const char *name,
                           const char *option, size_t *column)
{
    if (!in_table_find(table, role, column))
        return false;
    in_cells_use(table, *column, role == ROLE_ESTIMATE ? "estimate" : "processor count");
    return *column != NO_COLUMN ||
           FAIL_AT_HEADER(table, "there is no column '%s'; add it, or leave out %s", name, option);
}

static bool find_optional_columns(struct job_table *jobs)
{
    struct table *table = &jobs->table;

    jobs->processors = in_table_first(table, ROLE_PROCESSORS);
    if (jobs->options->times_processors &&
        !require_column(table, ROLE_PROCESSORS, table->is_sacct ? "NCPUS" : "processors",
                        "--times-processors", &jobs->processors))
        return false;
    if (jobs->options->estimates &&
        !require_column(table, ROLE_ESTIMATE, table->is_sacct ? "Timelimit" : "estimate",
                        "--estimates", &jobs->estimate))
        return false;
    return in_table_find(table, ROLE_ALLOWED, &jobs->allowed_column);
}

static bool open_sizes(struct job_table *jobs)
{
    const struct input_options *options = jobs->options;
    struct table *table = &jobs->table;

    in_sacct_recognize(table, options->format);
    return in_sizes_open(&jobs->sizes, table, options->size_column) &&
           find_optional_columns(jobs) && in_job_ids_open(&jobs->ids, table, jobs->sizes.column) &&
           (!table->is_sacct || in_sacct_open(&jobs->sacct, table, &jobs->ids, jobs->sizes.column));
}

static size_t find_name(const struct job_table *jobs)
{
    const struct table *table = &jobs->table;

    if (table->layout.has_header || jobs->options->matrix)
        return in_table_first(table, ROLE_NAME);
    if (table->is_sacct)
        return jobs->ids.column;
    return jobs->sizes.column != 0 && holds_text(&table->columns[0]) ? 0 : NO_COLUMN;
}

bool in_job_table_open(struct job_table *jobs, struct lines *lines,
                       const struct input_options *options)
{
    struct layout_hints hints = hints_from(options);

    jobs->options = options;
    jobs->ids.column = jobs->estimate = jobs->processors = jobs->allowed_column = NO_COLUMN;
    jobs->allowed.fleet = options->fleet;
    jobs->allowed.diagnostics = lines->diagnostics;
    if (!in_refuse_foreign_format(lines, options->format) ||
        !in_table_open(&jobs->table, lines, &hints) ||
        !(options->matrix ? in_matrix_open(&jobs->matrix, &jobs->table) : open_sizes(jobs)) ||
        (options->arrivals && !in_arrivals_open(&jobs->table, &jobs->arrival)))
        return false;
    jobs->name = find_name(jobs);
    in_cells_start(&jobs->table);
    return true;
}

enum input_format in_job_table_format(const struct job_table *jobs)
{
    if (jobs->table.is_sacct)
        return INPUT_SACCT;
    if (jobs->options->format != INPUT_AUTO)
        return jobs->options->format;
    bool is_list = jobs->table.width == 1 && !jobs->table.layout.has_header;
    return is_list && !jobs->options->matrix ? INPUT_LIST : INPUT_CSV;
}

static bool read_processors(struct job_table *jobs, double *processors)
{
    uint64_t count;

    if (jobs->options->times_processors)
        return in_cell_number(&jobs->table, jobs->processors, processors);
    if (in_whole_number(cell(&jobs->table.row, jobs->processors), &count))
        *processors = (double)count;
    return true;
}

static bool read_sized_job(struct job_table *jobs, struct input_job *job, double *processors)
{
    struct table *table = &jobs->table;

    return in_sizes_read(&jobs->sizes, table, &job->size) && read_processors(jobs, processors) &&
           (!jobs->options->estimates || in_cell_time(table, jobs->estimate, &job->estimate)) &&
           (jobs->allowed_column == NO_COLUMN || !jobs->options->fleet ||
            in_allowed_read(&jobs->allowed, cell(&table->row, jobs->allowed_column), job));
}

static enum input_skip classify_row(struct job_table *jobs)
{
    struct table *table = &jobs->table;
    enum input_skip skip = in_job_ids_classify(&jobs->ids, table);

    /* A row that has an id from Slurm is no total, whatever its name. */
    if (skip != USABLE || (table->is_sacct && is_digit(*cell(&table->row, jobs->ids.column))))
        return skip;
    return in_row_is_total(table, jobs->name) == TOTAL_YES ? INPUT_SKIP_TOTAL : USABLE;
}

/*
 * Warns if a last line without a line break may be cut short. Many whole files end so, so this is
 * done only for sacct, which ends every line, and where a column of times ends in part of one.
 */
static void check_unfinished_row(struct table *table)
{
    size_t last = table->row.count - 1;
    const char *text = cell(&table->row, last);
    const char *minutes = strchr(text, ':');

    if (last >= table->width || (minutes && strlen(minutes) >= strlen(":00:00")))
        return;
    const struct column *column = &table->columns[last];
    bool is_among_clocks =
        column->clocks > 0 && column->values <= column->clocks + 1 && !strchr(text, '.');
    if (column->use && is_digit(*text) && (table->is_raw_sacct || is_among_clocks))
        WARN_AT_ROW(table,
                    "the last line has no line break, and may be cut short at '%.40s'; if it is "
                    "truncated, remove it",
                    text);
}

enum input_result in_job_table_next(struct job_table *jobs, struct input_job *job,
                                    double *processors, enum input_skip *skip)
{
    struct table *table = &jobs->table;
    enum input_result result =
        table->is_sacct ? in_sacct_next(&jobs->sacct, table) : in_table_next(table);

    if (result != INPUT_OK)
        return result;
    if (line_is_unfinished(table->lines))
        check_unfinished_row(table);
    job->line = table->row.line;
    job->name = cell(&table->row, jobs->name);
    *skip = classify_row(jobs);
    if (*skip != USABLE)
        return INPUT_OK;
    if (!(jobs->options->matrix ? in_matrix_read(&jobs->matrix, table, job)
                                : read_sized_job(jobs, job, processors)) ||
        (jobs->options->arrivals && !in_cell_timestamp(table, jobs->arrival, &job->arrival)))
        return INPUT_FAILED;
    return INPUT_OK;
}

void in_job_table_close(struct job_table *jobs)
{
    in_table_close(&jobs->table);
    free(jobs->allowed.ranges);
    free(jobs->allowed.machines);
    free(jobs->ids.seen);
    free(jobs->sacct.contents);
    free(jobs->sacct.fields);
    input_fleet_free(jobs->matrix.machines);
    free(jobs->matrix.columns);
    free(jobs->matrix.times);
}
