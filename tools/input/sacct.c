/* SPDX-License-Identifier: MIT */
/*
 * The output of Slurm's sacct, which escapes neither a "|" nor a line break in free text such as a
 * job's name. A row that is too short is joined to the next lines. In a row that is too long, the
 * extra fields belong to free text, so each block of columns between two free texts is shifted to
 * the right as a whole. The shift is found from what the block's columns can hold.
 */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_EXTRA_FIELDS = 1000,
    MAX_JOINS = 20
};

enum content {
    CONTENT_FREE_TEXT,
    CONTENT_CLOCK,
    CONTENT_NUMBER,
    CONTENT_COUNT, /* may end in K or M */
    CONTENT_DATE,
    CONTENT_ID,
    CONTENT_OTHER
};

static const struct {
    unsigned forms;
    const char *names;
} contents[] = {
    [CONTENT_FREE_TEXT] = {0, "JobName|Comment|AdminComment|SystemComment|Constraints|Container|"
                              "Extra|Licenses|StdErr|StdIn|StdOut|SubmitLine|WCKey|WorkDir|"},
    [CONTENT_CLOCK] = {ANY_CLOCK, "Elapsed|Timelimit|CPUTime|TotalCPU|UserCPU|SystemCPU|"},
    [CONTENT_NUMBER] = {FORM_NUMBER, "ElapsedRaw|TimelimitRaw|CPUTimeRAW|NCPUS|AllocCPUS|ReqCPUS|"},
    [CONTENT_COUNT] = {0, "AllocNodes|NNodes|ReqNodes|NTasks|Priority|UID|GID|AssocID|"},
    [CONTENT_DATE] = {FORM_DATE | FORM_NUMBER, "Submit|Eligible|Start|End|"},
};

#define ELAPSED_COLUMNS "Elapsed|ElapsedRaw|"

static bool has_sacct_columns(const struct table *table)
{
    const char *first = cell(&table->header, 0);
    size_t size = table->named[ROLE_SIZE];

    /* sacct writes run times as on a clock or as whole seconds. */
    if (table->dialect.separator == '|' && !table->layout.has_header)
        return size == NO_COLUMN || table->columns[size].clocks > 0 ||
               !table->columns[size].has_fractions;
    if (table->dialect.separator == '|')
        return in_table_search(table, in_is_one_of,
                               ID_COLUMNS ELAPSED_COLUMNS
                               "JobName|Submit|Timelimit|CPUTime|TotalCPU|",
                               0) != NO_COLUMN;
    if (table->width == 1)
        return strcmp(first, "Elapsed") == 0 || strcmp(first, "ElapsedRaw") == 0;
    /* With --delimiter, or saved again by a spreadsheet. */
    return in_table_search(table, in_is_one_of, ID_COLUMNS, 0) != NO_COLUMN &&
           in_table_search(table, in_is_one_of, ELAPSED_COLUMNS, 0) != NO_COLUMN;
}

void in_sacct_recognize(struct table *table, enum input_format asked_for)
{
    table->is_raw_sacct = asked_for == INPUT_SACCT;
    table->is_sacct = table->is_raw_sacct || (asked_for == INPUT_AUTO && has_sacct_columns(table));
    if (!table->is_sacct)
        return;
    /* sacct quotes nothing, but a spreadsheet that saved the file again may have. */
    table->dialect.quotes &= table->dialect.separator != '|' ||
                             (table->layout.has_header && *table->header.source.start == '"');
    if (table->layout.has_header || table->dialect.quotes)
        return;
    /* The first row may itself have a "|" too many. */
    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;)
        if (table->row.count < table->width && table->row.count > 1)
            table->width = table->row.count;
}

static enum content content_of(const struct sacct *sacct, const struct table *table, size_t i)
{
    const struct column *column = &table->columns[i];

    if (i == sacct->id)
        return CONTENT_ID;
    for (size_t content = 0; content < COUNT_OF(contents); content++)
        if (in_is_one_of(column->name, contents[content].names))
            return (enum content)content;
    if (table->layout.has_header)
        return CONTENT_OTHER;
    if (i == table->used[ROLE_SIZE])
        return column->clocks > 0 ? CONTENT_CLOCK : CONTENT_NUMBER;
    /* --parsable ends each row with a "|". */
    return i + 1 == table->width && column->values + column->words == 0 ? CONTENT_OTHER
                                                                        : CONTENT_FREE_TEXT;
}

/* Whether the ids or the names are Slurm's. Other tables have a "|" and a column "elapsed" too. */
static bool is_raw(struct table *table, const struct job_ids *ids)
{
    char separator = table->dialect.separator;

    in_table_rewind(table);
    if ((separator != '|' && separator != DELIMITER) || in_table_next(table) != INPUT_OK)
        return false;
    if (ids->column != NO_COLUMN)
        return in_end_of_job_id(cell(&table->row, ids->column)) != NULL;
    return table->header.count > 0 && in_table_first(table, ROLE_NAME) == ids->job_name;
}

bool in_sacct_open(struct sacct *sacct, struct table *table, const struct job_ids *ids)
{
    sacct->id = ids->column;
    sacct->step_column = ids->column != NO_COLUMN ? ids->column : ids->job_only;
    sacct->contents = calloc(table->width, sizeof *sacct->contents);
    sacct->fields = calloc(table->width, sizeof *sacct->fields);
    if (!sacct->contents || !sacct->fields)
        return FAIL_MEMORY(table->diagnostics, FOR_COLUMNS);
    for (size_t i = 0; i < table->width; i++)
        sacct->contents[i] = (unsigned char)content_of(sacct, table, i);
    table->is_raw_sacct |= is_raw(table, ids);
    return true;
}

static bool can_hold(enum content content, const char *text)
{
    if (content == CONTENT_ID)
        return in_end_of_job_id(text) != NULL;
    return content == CONTENT_OTHER || (content == CONTENT_COUNT && is_digit(*text)) ||
           in_has_form(text, contents[content].forms | FORM_MISSING);
}

/* Whether the block that starts at column `first` can hold the fields `shift` places further on. */
static bool block_fits(const struct sacct *sacct, const struct table *table, size_t first,
                       size_t shift)
{
    size_t i = first;

    for (; i < table->width && sacct->contents[i] != CONTENT_FREE_TEXT; i++)
        if (!can_hold(sacct->contents[i], cell(&table->row, i + shift)))
            return false;
    return i < table->width || i + shift == table->row.count;
}

static bool block_reads_alike(const struct sacct *sacct, const struct table *table, size_t first,
                              size_t shift, size_t other)
{
    for (size_t i = first; i < table->width && sacct->contents[i] != CONTENT_FREE_TEXT; i++)
        if ((table->columns[i].use || i == table->used[ROLE_TENANT] ||
             i == table->named[ROLE_WHERE] || i == sacct->step_column) &&
            strcmp(cell(&table->row, i + shift), cell(&table->row, i + other)) != 0)
            return false;
    return true;
}

/* Stores in `fields` the greatest shift of each block that leaves room for the blocks after it. */
static bool find_greatest_shifts(struct sacct *sacct, const struct table *table)
{
    size_t shift = table->row.count - table->width;

    for (size_t i = table->width; i-- > 0; sacct->fields[i] = shift)
        while (sacct->contents[i] == CONTENT_FREE_TEXT && !block_fits(sacct, table, i + 1, shift))
            if (shift-- == 0)
                return false;
    return true;
}

/* Gives each block the least shift that fits. Fails if another shift would give a different job. */
static bool assign_fields(struct sacct *sacct, const struct table *table)
{
    size_t shift = 0;

    if (!find_greatest_shifts(sacct, table))
        return false;
    for (size_t i = 0; i < table->width; i++) {
        size_t before = shift;
        if (sacct->contents[i] == CONTENT_FREE_TEXT) {
            while (!block_fits(sacct, table, i + 1, shift))
                shift++;
            for (size_t other = shift + 1; other <= sacct->fields[i]; other++)
                if (block_fits(sacct, table, i + 1, other) &&
                    !block_reads_alike(sacct, table, i + 1, shift, other))
                    return false;
        }
        sacct->fields[i] = 1 + shift - before;
    }
    return table->width + shift == table->row.count;
}

/* Whether the line can only be more of the free text that ends the row above. */
static bool continues_last_field(const struct sacct *sacct, const struct table *table)
{
    const struct row *row = &table->row;

    if (!sacct->has_rows || !table->is_raw_sacct || !table->layout.has_header ||
        sacct->contents[table->width - 1] != CONTENT_FREE_TEXT ||
        in_has_form(cell(row, table->used[ROLE_SIZE]), ANY_PLAIN))
        return false;
    if (row->count == 1 && !line_is_unfinished(table->lines)) {
        if (sacct->id == 0 && in_end_of_job_id(cell(row, 0)))
            WARN_AT_ROW(table, "the line is read as more of the text above; if it is a row cut "
                               "short, complete it");
        return true;
    }
    return sacct->id < row->count && !in_end_of_job_id(cell(row, sacct->id)) &&
           !memchr(sacct->contents, CONTENT_FREE_TEXT, sacct->id);
}

/* Joins to a short row the lines that continue its free text, which are too short to be rows. */
static bool complete_row(const struct sacct *sacct, struct table *table)
{
    struct row *row = &table->row;
    size_t count = row->count;
    bool may_go_on = !table->dialect.quotes && table->dialect.separator == '|' &&
                     memchr(sacct->contents, CONTENT_FREE_TEXT, count);

    for (int joins = 0; may_go_on && joins < MAX_JOINS; joins++) {
        size_t before = row->count;
        enum input_result result = in_row_continue(row, table->lines);
        if (result == INPUT_FAILED)
            return false;
        may_go_on = result == INPUT_OK && row->count - before + 1 < table->width;
        if (may_go_on && row->count >= table->width)
            return true;
    }
    return FAIL_AT_ROW(table,
                       "the row has %zu of %zu fields; if it is cut short, remove it, and if a "
                       "field holds a line break, leave that out: " SACCT_COMMAND,
                       count, table->width);
}

enum input_result in_sacct_next(struct sacct *sacct, struct table *table)
{
    struct row *row = &table->row;
    enum input_result result;

    do
        result = in_table_next(table);
    while (result == INPUT_OK && continues_last_field(sacct, table));
    if (result != INPUT_OK)
        return result;
    sacct->has_rows = true;
    if (row->count < table->width && !complete_row(sacct, table))
        return INPUT_FAILED;
    if (row->count == table->width || table->dialect.quotes)
        return INPUT_OK;
    if (row->count - table->width > MAX_EXTRA_FIELDS || table->dialect.separator != '|' ||
        !assign_fields(sacct, table))
        return FAIL_READ(table->diagnostics, row->line,
                         "the row has %zu fields for %zu columns, and it is not clear which holds "
                         "a '|'; run again: " SACCT_COMMAND,
                         row->count, table->width);
    return in_row_split(row, table->diagnostics, table->dialect, sacct->fields) ? INPUT_OK
                                                                                : INPUT_FAILED;
}
