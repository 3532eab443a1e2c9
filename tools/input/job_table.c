/* SPDX-License-Identifier: MIT */
/* Jobs from a table: a list, CSV, sacct's output or a matrix. */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

/* Finds the column that an option such as --estimates needs. */
static bool require_column(struct table *table, enum role role, const char *sacct_name,
                           const char *option)
{
    return in_table_find(table, role) &&
           (table->used[role] != NO_COLUMN ||
            FAIL_AT_HEADER(table, "there is no column '%s'; add it, or leave out %s",
                           table->is_sacct ? sacct_name : in_role_name(role), option));
}

/* Finds the columns of a table that is no matrix, all but the name and the arrival. */
static bool open_sizes(struct job_table *jobs)
{
    const struct input_options *options = jobs->options;
    struct table *table = &jobs->table;

    in_sacct_recognize(table, options->format);
    if (!in_sizes_open(table))
        return false;
    const char *name = cell(&table->header, table->used[ROLE_SIZE]);
    jobs->sizes_count_processors = strcasestr(name, "cpu") || strcasestr(name, "core");
    table->used[ROLE_PROCESSORS] = in_table_first(table, ROLE_PROCESSORS);
    return (!options->times_processors ||
            require_column(table, ROLE_PROCESSORS, "NCPUS", "--times-processors")) &&
           (!options->estimates ||
            require_column(table, ROLE_ESTIMATE, "Timelimit", "--estimates")) &&
           in_table_find(table, ROLE_ALLOWED) && in_job_ids_open(&jobs->ids, table) &&
           (!table->is_sacct || in_sacct_open(&jobs->sacct, table, &jobs->ids));
}

static size_t find_name(const struct job_table *jobs)
{
    const struct table *table = &jobs->table;

    if (table->layout.has_header || jobs->options->matrix)
        return in_table_first(table, ROLE_NAME);
    if (table->is_sacct)
        return jobs->ids.column;
    return !table->columns[0].use && holds_text(&table->columns[0]) ? 0 : NO_COLUMN;
}

/* Lists the columns in use, and warns of one that an option names in vain. */
static void list_columns(struct table *table, struct input_summary *summary)
{
    for (enum role role = 0; role < ROLES; role++) {
        size_t column = table->used[role];
        size_t time = table->time_of_day[role];
        char both[48];
        snprintf(both, sizeof both, "%zu+%zu", column + 1, time + 1);
        if (column != NO_COLUMN)
            in_summary_add(summary, in_role_name(role),
                           time != NO_COLUMN ? both : table->columns[column].name, column);
        else if (table->named[role] != NO_COLUMN)
            WARN_AT_HEADER(table,
                           "--%s-column has no effect; for sizes, give both a start and an end, "
                           "and for arrivals, give --arrivals",
                           in_role_name(role));
    }
}

bool in_job_table_open(struct job_table *jobs, struct lines *lines,
                       const struct input_options *options, struct input_summary *summary)
{
    struct table *table = &jobs->table;
    const struct layout_hints hints = {options->matrix ? TABLE_MATRIX : TABLE_JOBS,
                                       options->format == INPUT_LIST ? ONE_COLUMN : 0,
                                       {[ROLE_SIZE] = options->size_column,
                                        [ROLE_ARRIVAL] = options->arrival_column,
                                        [ROLE_START] = options->start_column,
                                        [ROLE_END] = options->end_column}};

    jobs->options = options;
    jobs->ids.column = NO_COLUMN;
    jobs->allowed = (struct allowed){.fleet = options->fleet, .diagnostics = lines->diagnostics};
    if (!in_refuse_foreign_format(lines, options->format) || !in_table_open(table, lines, &hints) ||
        !(options->matrix ? in_matrix_open(&jobs->matrix, table) : open_sizes(jobs)) ||
        (options->arrivals && !in_arrivals_open(table, &jobs->arrivals)))
        return false;
    in_table_use(table, ROLE_NAME, find_name(jobs));
    list_columns(table, summary);
    summary->has_allowed = table->used[ROLE_ALLOWED] != NO_COLUMN;
    bool is_list = table->width == 1 && !table->layout.has_header && !options->matrix;
    if (table->is_sacct || summary->format == INPUT_AUTO)
        summary->format = table->is_sacct ? INPUT_SACCT : is_list ? INPUT_LIST : INPUT_CSV;
    in_cells_start(table);
    return true;
}

static bool read_sized_job(struct job_table *jobs, struct input_job *job, double *processors)
{
    const struct input_options *options = jobs->options;
    struct table *table = &jobs->table;
    const size_t *used = table->used;
    uint64_t count;

    if (!in_sizes_read(table, &job->size))
        return false;
    if (job->size == 0 && table->is_sacct && !table->layout.has_header && !jobs->ids.has_steps &&
        options->format == INPUT_AUTO)
        WARN_AT_ROW(table, "the file is taken for sacct's, so a run time of 0 is skipped; if it is "
                           "not, give --format csv");
    if (in_whole_number(cell(&table->row, used[ROLE_PROCESSORS]), &count))
        *processors = (double)count;
    return (!options->times_processors ||
            in_cell_number(table, used[ROLE_PROCESSORS], processors)) &&
           (!options->estimates || in_cell_time(table, used[ROLE_ESTIMATE], &job->estimate)) &&
           (used[ROLE_ALLOWED] == NO_COLUMN || !options->fleet ||
            in_allowed_read(&jobs->allowed, cell(&table->row, used[ROLE_ALLOWED]), job));
}

static enum input_skip classify_row(struct job_table *jobs)
{
    struct table *table = &jobs->table;
    enum input_skip skip = in_job_ids_classify(&jobs->ids, table);

    /* A row that has an id from Slurm is no total, whatever its name. */
    if (skip != USABLE || (table->is_sacct && is_digit(*cell(&table->row, jobs->ids.column))))
        return skip;
    return in_row_is_total(table, table->used[ROLE_NAME]) == TOTAL_YES ? INPUT_SKIP_TOTAL : USABLE;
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
    job->name = cell(&table->row, table->used[ROLE_NAME]);
    *skip = classify_row(jobs);
    if (*skip != USABLE)
        return INPUT_OK;
    if (!(jobs->options->matrix ? in_matrix_read(&jobs->matrix, table, job)
                                : read_sized_job(jobs, job, processors)) ||
        (jobs->arrivals && !in_cell_timestamp(table, jobs->arrivals, &job->arrival)))
        return INPUT_FAILED;
    if (jobs->arrivals == ROLE_END)
        job->arrival -= job->size;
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
