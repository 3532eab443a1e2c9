/* SPDX-License-Identifier: MIT */
/* Jobs from a table: a list, CSV, sacct's output or a matrix. */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

/* Finds the column that an option such as --estimates needs. */
static bool require(struct table *table, bool is_wanted, enum role role, const char *sacct_name,
                    const char *remedy)
{
    if (is_wanted && !in_table_find(table, role))
        return false;
    return !is_wanted || table->used[role] != NO_COLUMN ||
           FAIL_AT_HEADER(table, "there is no column '%s'; add it, or %s",
                          table->is_sacct ? sacct_name : in_role_name(role), remedy);
}

/* The first column that has the one name, or failing that the other. */
static size_t find_either(const struct table *table, const char *name, const char *other)
{
    size_t column = in_table_search(table, in_same_word, name, 0);

    return column != NO_COLUMN ? column : in_table_search(table, in_same_word, other, 0);
}

/* In sacct, as in SWF, a kind is a program, its user, its processors and its time limit. */
static void find_kinds_and_tenants(struct job_table *jobs)
{
    const struct input_options *options = jobs->options;
    struct table *table = &jobs->table;
    size_t user = find_either(table, "User", "Account");
    bool has_parts = table->is_sacct && !options->kind_column;

    if (options->kinds && !options->kind_column)
        table->named[ROLE_KIND] = find_either(table, "kind", "JobName");
    if (options->tenants && !options->tenant_column)
        table->named[ROLE_TENANT] = table->is_sacct ? user : find_either(table, "tenant", "user");
    jobs->kind_parts[0] = table->named[ROLE_KIND];
    jobs->kind_parts[1] = has_parts ? user : NO_COLUMN;
    jobs->kind_parts[2] = has_parts ? table->used[ROLE_PROCESSORS] : NO_COLUMN;
    jobs->kind_parts[3] = has_parts ? in_table_first(table, ROLE_ESTIMATE) : NO_COLUMN;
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
    size_t metric = find_either(table, "metric_name", "metric");
    if (metric != NO_COLUMN && strcasestr(name, "value") && !options->where)
        WARN_AT_HEADER(table, "the rows may be of different metrics; keep one with --where %s=NAME",
                       table->columns[metric].name);
    jobs->sizes_count_processors = strcasestr(name, "cpu") || strcasestr(name, "core");
    table->used[ROLE_PROCESSORS] = in_table_first(table, ROLE_PROCESSORS);
    find_kinds_and_tenants(jobs);
    return require(table, options->times_processors, ROLE_PROCESSORS, "NCPUS",
                   "leave out --times-processors") &&
           require(table, options->widths, ROLE_PROCESSORS, "AllocCPUS", "give --width-column") &&
           require(table, options->estimates, ROLE_ESTIMATE, "Timelimit",
                   "give --estimate-column") &&
           require(table, options->kinds, ROLE_KIND, "JobName", "give --kind-column") &&
           require(table, options->tenants, ROLE_TENANT, "User", "give --tenant-column") &&
           in_table_find(table, ROLE_WEIGHT) && in_table_find(table, ROLE_ALLOWED) &&
           in_job_ids_open(&jobs->ids, table) &&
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
                                        [ROLE_END] = options->end_column,
                                        [ROLE_ESTIMATE] = options->estimate_column,
                                        [ROLE_PROCESSORS] = options->width_column,
                                        [ROLE_WEIGHT] = options->weight_column,
                                        [ROLE_KIND] = options->kind_column,
                                        [ROLE_TENANT] = options->tenant_column,
                                        [ROLE_WHERE] = options->where}};

    jobs->options = options;
    jobs->ids.column = NO_COLUMN;
    jobs->allowed = (struct allowed){.fleet = options->fleet, .diagnostics = lines->diagnostics};
    if (!in_refuse_foreign_format(lines, options->format) || !in_table_open(table, lines, &hints) ||
        !(options->matrix ? in_matrix_open(&jobs->matrix, table) : open_sizes(jobs)) ||
        (options->arrivals && !in_arrivals_open(table, &jobs->arrivals)))
        return false;
    in_table_use(table, ROLE_NAME, find_name(jobs));
    in_table_use(table, ROLE_WHERE, table->named[ROLE_WHERE]);
    list_columns(table, summary);
    summary->has_allowed = table->used[ROLE_ALLOWED] != NO_COLUMN;
    bool is_list = table->width == 1 && !table->layout.has_header && !options->matrix;
    if (table->is_sacct || summary->format == INPUT_AUTO)
        summary->format = table->is_sacct ? INPUT_SACCT : is_list ? INPUT_LIST : INPUT_CSV;
    in_cells_start(table);
    return true;
}

static bool read_sized_job(struct job_table *jobs, struct input_job *job)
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
        job->processors = (double)count;
    for (size_t i = 0; options->kinds && i < COUNT_OF(jobs->kind_parts); i++)
        job->kind = in_hash64(job->kind, in_slice(cell(&table->row, jobs->kind_parts[i])));
    job->tenant_name = cell(&table->row, used[ROLE_TENANT]);
    return (!(options->times_processors || options->widths) ||
            in_cell_number(table, used[ROLE_PROCESSORS], &job->processors)) &&
           (!options->weight_column || in_cell_number(table, used[ROLE_WEIGHT], &job->weight)) &&
           (!options->estimates || in_cell_time(table, used[ROLE_ESTIMATE], &job->estimate)) &&
           (used[ROLE_ALLOWED] == NO_COLUMN || !options->fleet ||
            in_allowed_read(&jobs->allowed, cell(&table->row, used[ROLE_ALLOWED]), job));
}

static enum input_skip classify_row(struct job_table *jobs)
{
    struct table *table = &jobs->table;
    const char *where = jobs->options->where;
    enum input_skip skip = in_job_ids_classify(&jobs->ids, table);

    /* A row with too many fields is kept, to be refused: its value may be in the wrong one. */
    if (skip == USABLE && where && in_row_extent(&table->row) <= table->width &&
        strcmp(cell(&table->row, table->used[ROLE_WHERE]), strchr(where, '=') + 1) != 0)
        return INPUT_SKIP_NOT_SELECTED;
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
                                    enum input_skip *skip)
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
                                : read_sized_job(jobs, job)) ||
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
