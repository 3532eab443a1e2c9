/* SPDX-License-Identifier: MIT */
/*
 * Finds by their ids the rows that are steps of a Slurm job, such as 7.batch, and the rows that
 * repeat a job. Ids are remembered in a hash table of fixed size, in which a new id replaces an old
 * one, so memory stays flat however long the log.
 */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_REMEMBERED = 1 << 18, /* ids */
    MAX_SEARCHED_COLUMNS = 128,
    MAX_SEARCHED_ROWS = 1000,
    ID_SIZE = 24
};

/* Hashes, which are never 0. `row` is 0 until the row is read. */
struct seen_job {
    uint32_t id;
    uint32_t row;
};

const char *in_end_of_job_id(const char *text)
{
    if (!is_digit(*text))
        return NULL;
    while (is_digit(*text))
        text++;
    if (*text == '_' || *text == '+')
        text += text[1] == '[' ? strlen(text) : 1 + strspn(text + 1, "0123456789");
    return *text == '\0' || *text == '.' ? text : NULL;
}

/* Whether what follows a job's id names a step. Any text will not do: PBS puts its server there. */
static bool is_named_step(const char *suffix)
{
    return in_is_one_of(suffix, ".batch|.extern|.interactive|.TBD|");
}

/* Consecutive ids get consecutive slots, so that neighbours in a log never replace each other. */
static struct seen_job *slot_of(const struct job_ids *ids, struct slice id)
{
    size_t number = 0;

    for (const char *p = id.start; p < id.end; p++)
        number =
            is_digit(*p) ? number * 10 + (size_t)(*p - '0') : number * 7919 + (unsigned char)*p;
    return &ids->seen[number % MAX_REMEMBERED];
}

static bool was_seen(const struct job_ids *ids, struct slice id)
{
    return slot_of(ids, id)->id == in_hash(id.start, slice_length(id));
}

/* Whether the id is surely a step. 7.0 is one only beside a job 7: spreadsheets also write 7 so. */
static bool shows_steps(const struct job_ids *ids, const char *text)
{
    const char *end = in_end_of_job_id(text);

    return end && *end == '.' && (is_named_step(end) || was_seen(ids, (struct slice){text, end}));
}

/* Sets `has_steps` from the sample. All ids are noted first, as a step may precede its job. */
static void look_for_steps(struct job_ids *ids, struct table *table)
{
    bool has_dots = false;

    for (in_table_rewind(table); in_table_next(table) == INPUT_OK;) {
        struct slice id = in_slice(cell(&table->row, ids->column));
        slot_of(ids, id)->id = in_hash(id.start, slice_length(id));
        has_dots |= strchr(id.start, '.') != NULL;
    }
    for (in_table_rewind(table); has_dots && !ids->has_steps && in_table_next(table) == INPUT_OK;)
        ids->has_steps = shows_steps(ids, cell(&table->row, ids->column));
}

/* Finds a column in which a step follows its job or another of that job's steps. */
static size_t find_column_with_steps(struct table *table)
{
    char previous[MAX_SEARCHED_COLUMNS][ID_SIZE] = {""};
    bool headerless = table->is_sacct && !table->layout.has_header;

    in_table_rewind(table);
    for (int rows = 0; (headerless || rows < MAX_SEARCHED_ROWS) && in_table_next(table) == INPUT_OK;
         rows++) {
        for (size_t i = 0; i < table->width && i < MAX_SEARCHED_COLUMNS; i++) {
            const char *text = cell(&table->row, i);
            const char *end = in_end_of_job_id(text);
            size_t length = end && end - text < ID_SIZE ? (size_t)(end - text) : 0;
            if (length > 0 && i != table->used[ROLE_SIZE] &&
                (is_named_step(end) || (headerless && strcmp(end, ".0") == 0)) &&
                strncmp(previous[i], text, length) == 0 && previous[i][length] == '\0')
                return i;
            memcpy(previous[i], text, length);
            previous[i][length] = '\0';
        }
    }
    return NO_COLUMN;
}

static size_t find_column(struct table *table)
{
    size_t column = in_table_search(table, in_heading_is, ID_COLUMNS "SlurmJobID|", 0);

    if (column == NO_COLUMN)
        column = find_column_with_steps(table);
    if (column != NO_COLUMN || !table->is_sacct || table->layout.has_header ||
        table->used[ROLE_SIZE] == 0)
        return column;
    in_table_rewind(table);
    return in_table_next(table) == INPUT_OK && in_end_of_job_id(cell(&table->row, 0)) ? 0
                                                                                      : NO_COLUMN;
}

bool in_job_ids_open(struct job_ids *ids, struct table *table)
{
    ids->column = find_column(table);
    if (ids->column != NO_COLUMN) {
        ids->seen = calloc(MAX_REMEMBERED, sizeof *ids->seen);
        if (!ids->seen)
            return FAIL_MEMORY(table->diagnostics, FOR_READER);
        look_for_steps(ids, table);
    } else if (table->is_sacct) {
        ids->job_only = in_table_search(table, in_is_one_of, "User|Group|Partition|", 0);
        ids->job_name = in_table_search(table, in_is_one_of, "JobName|", 0);
        if (ids->job_only != NO_COLUMN)
            return true;
        /* This finds most steps, but since Slurm 25.05 a step shows a time limit of its own. */
        ids->job_only = in_table_search(table, in_is_one_of, "Timelimit|TimelimitRaw|", 0);
        WARN_AT_HEADER(table, "without JobID, steps may be counted as jobs; add it, or run "
                              "sacct with --allocations");
    }
    return true;
}

static bool is_step_without_id(const struct job_ids *ids, const struct row *row)
{
    if (ids->job_only != NO_COLUMN)
        return *cell(row, ids->job_only) == '\0';
    return in_is_one_of(cell(row, ids->job_name), "batch|extern|");
}

static bool is_step(struct job_ids *ids, const struct table *table, const char *text)
{
    const char *end = in_end_of_job_id(text);

    if (!end || *end != '.')
        return false;
    if (shows_steps(ids, text))
        return ids->has_steps = true;
    if (is_digit(end[1]) && !ids->has_steps && table->is_raw_sacct)
        WARN_AT_ROW(table,
                    "'%.40s' is read as a job, since no such id has a row for its job; if it is a "
                    "step, run sacct with --allocations",
                    text);
    return is_digit(end[1]) && ids->has_steps;
}

/* Whether the row repeats an earlier one. An equal id is not enough, as tasks may share theirs. */
static bool is_repeat(struct job_ids *ids, const struct table *table, struct slice id)
{
    struct seen_job *slot = slot_of(ids, id);
    struct seen_job before = *slot;

    *slot = (struct seen_job){in_hash(id.start, slice_length(id)),
                              in_hash(table->row.text, table->row.text_size)};
    if (before.id != slot->id || before.row == 0)
        return false;
    bool is_same = before.row == slot->row;
    bool is_dump = table->is_raw_sacct && table->layout.has_header;
    /* With a date, two equal rows are one job rather than a coincidence. */
    bool is_dated = in_table_first(table, ROLE_ARRIVAL) != NO_COLUMN ||
                    in_table_first(table, ROLE_START) != NO_COLUMN;
    if (is_same && (is_dump || (table->is_joined && is_dated)))
        return true;
    if (is_same || is_dump || table->is_joined)
        WARN_AT_ROW(table,
                    "the job '%.40s' is listed twice, and counts twice; if exports overlap, remove "
                    "the duplicate",
                    id.start);
    return false;
}

enum input_skip in_job_ids_classify(struct job_ids *ids, struct table *table)
{
    const char *text = cell(&table->row, ids->column);

    if (ids->column == NO_COLUMN)
        return table->is_sacct && is_step_without_id(ids, &table->row) ? INPUT_SKIP_STEP : USABLE;
    if (is_step(ids, table, text))
        return INPUT_SKIP_STEP;
    return *text && is_repeat(ids, table, in_slice(text)) ? INPUT_SKIP_REPEAT : USABLE;
}
