/* SPDX-License-Identifier: MIT */
/* The top layer of the readers: fleets, and jobs in each format. */
#ifndef INPUT_READERS_H
#define INPUT_READERS_H

#include "input/input.h"
#include "input/table/table.h"

#include <stdio.h>

/* Adds a column in use to the summary: by its name or, if that is "", by its number from 1. */
static inline void in_summary_add(struct input_summary *summary, const char *use, const char *name,
                                  size_t column)
{
    struct input_column *entry = &summary->columns[summary->column_count++];

    entry->use = use;
    if (*name)
        snprintf(entry->name, sizeof entry->name, "%s", name);
    else
        snprintf(entry->name, sizeof entry->name, "%zu", column + 1);
    in_make_printable(entry->name);
}

/* numbering.c. A numbering starts zeroed. */

struct numbering {
    struct numbered *slots;
    size_t slot_count; /* a power of 2 */
    size_t count;
    char **names; /* by number less 1 */
    size_t capacity;
};

/* Gives the number of a name, which is kept, or with NULL of a hash. Gives 0 if memory is short. */
size_t in_number(struct numbering *numbering, const char *name, uint64_t hash);
void in_numbering_free(struct numbering *numbering);

/* fleet.c: machines are held in groups, so that a million need not have a million names. */

enum {
    MAX_NAME = 255 /* bytes in a name or a host list */
};

struct group {
    char *name;   /* "" if it has none */
    size_t first; /* the number of its first machine */
    size_t count;
    double speed;
    size_t slots; /* 0 if not given */
};

struct input_fleet {
    size_t machines;
    double *speeds;
    struct group *groups; /* in the order of their machines, with no gaps */
    size_t group_count;
    size_t group_capacity;
    struct group *by_name; /* copies of the groups that have a name, sorted by it */
    size_t named_count;
    char notes[WARNINGS_SIZE];
};

/* Adds a group. `count` is a whole number, and `line` is for messages. */
bool in_fleet_add(struct input_fleet *fleet, const char *name, double speed, double count,
                  struct diagnostics *diagnostics, uint64_t line);

/* Fills in `speeds` and `by_name`, after the last in_fleet_add(). */
bool in_fleet_finish(struct input_fleet *fleet, struct diagnostics *diagnostics);

/* Gives the number of groups with this name, and points `first` at them. */
size_t in_fleet_find(const struct input_fleet *fleet, struct slice name,
                     const struct group **first);

/* How many hosts the text lists; 0 if it is a plain name, with no range or comma in brackets. */
double in_hostlist_count(struct slice text);

/* Writes the name of one of those hosts, counted from 0. */
void in_hostlist_name(struct slice text, uint64_t index, char name[MAX_NAME + 1]);

/* allowed_column.c: the machines that a cell of the column `allowed` names. */

struct machine_range {
    size_t first;
    size_t end;
};

/* Starts zeroed but for the first two members. Its owner frees `ranges` and `machines`. */
struct allowed {
    const struct input_fleet *fleet;
    struct diagnostics *diagnostics;
    uint64_t line;
    bool failed; /* an error is reported, and the rest of the cell is passed over */
    struct machine_range *ranges;
    size_t range_count;
    size_t range_capacity;
    size_t *machines;
    size_t machine_capacity;
};

/* Sets the job's `allowed` and `allowed_count`. A list such as "[]" gives no machine at all. */
bool in_allowed_read(struct allowed *allowed, const char *text, struct input_job *job);

/* time_columns.c */

/* Puts to use the column of sizes, or the start and the end, and gives the table their unit. */
bool in_sizes_open(struct table *table);

/* Then puts to use the column of arrivals. `source` is ROLE_ARRIVAL, ROLE_START or ROLE_END. */
bool in_arrivals_open(struct table *table, enum role *source);

/* Gives NAN if the row has no size, and a negative one if it ends before it starts. */
bool in_sizes_read(struct table *table, double *size);

/* job_ids.c */

#define USABLE INPUT_SKIP_REASONS /* no reason to skip the row */
#define ID_COLUMNS "JobID|JobIDRaw|"

/* Starts zeroed. */
struct job_ids {
    size_t column;   /* or NO_COLUMN */
    size_t job_only; /* in sacct without ids, a column that is empty in a step; or NO_COLUMN */
    size_t job_name; /* in sacct without ids; or NO_COLUMN */
    bool has_steps;  /* the file has shown that an id such as 7.0 is a step */
    struct seen_job *seen;
};

/* Gives the end of a Slurm id such as 7, 8_3, 8_[4-9%2] or 9+1, before any step, or else NULL. */
const char *in_end_of_job_id(const char *text);

/* Finds the column of ids by its name or by the steps in it. */
bool in_job_ids_open(struct job_ids *ids, struct table *table);

/* Gives INPUT_SKIP_STEP, INPUT_SKIP_REPEAT or USABLE for the current row. */
enum input_skip in_job_ids_classify(struct job_ids *ids, struct table *table);

/* sacct.c */

/* Starts zeroed. */
struct sacct {
    size_t id;          /* the column of ids, or NO_COLUMN */
    size_t step_column; /* the column that tells a step from a job, or NO_COLUMN */
    bool has_rows;
    unsigned char *contents; /* for each column, what it can hold */
    size_t *fields;          /* for each column, how many fields of the row belong to it */
};

/* Marks the table as sacct's if it is, before its columns are chosen. */
void in_sacct_recognize(struct table *table, enum input_format asked_for);

bool in_sacct_open(struct sacct *sacct, struct table *table, const struct job_ids *ids);

/* Reads a row of the table's width, with each "|" and line break put back into its field. */
enum input_result in_sacct_next(struct sacct *sacct, struct table *table);

/* matrix.c */

/* Starts zeroed. */
struct matrix {
    struct input_fleet *machines;
    size_t *columns; /* of each machine */
    double *times;
};

/* Also gives the role of name to a first column that holds labels. */
bool in_matrix_open(struct matrix *matrix, struct table *table);

/* Sets the job's times, and its size to the least of them, which may be infinite. */
bool in_matrix_read(struct matrix *matrix, struct table *table, struct input_job *job);

/* job_table.c */

struct job_table {
    const struct input_options *options;
    struct table table;
    enum role arrivals;          /* where they come from, or ROLE_NONE if they are not read */
    bool sizes_count_processors; /* as CPUTime does */
    size_t kind_parts[4];        /* columns, or NO_COLUMN */
    struct job_ids ids;
    struct allowed allowed;
    struct sacct sacct;
    struct matrix matrix;
};

/* `jobs` starts zeroed, and needs closing also after a failure. */
bool in_job_table_open(struct job_table *jobs, struct lines *lines,
                       const struct input_options *options, struct input_summary *summary);

/* In all readers, what a row lacks is NAN, `kind` is a hash, and `skip` marks a row as no job. */
enum input_result in_job_table_next(struct job_table *jobs, struct input_job *job,
                                    enum input_skip *skip);

void in_job_table_close(struct job_table *jobs);

/* swf.c */

struct swf {
    struct lines *lines;
    const struct input_options *options;
    size_t used[ROLES]; /* the field that is read for each role */
    size_t min_fields;
    bool is_double; /* the header says that a job in parts also has a row for the whole */
    char name[32], tenant[32]; /* of the job last read */
};

bool in_swf_recognize(struct lines *lines);
bool in_swf_open(struct swf *swf, struct lines *lines, const struct input_options *options,
                 struct input_summary *summary);
enum input_result in_swf_next(struct swf *swf, struct input_job *job, enum input_skip *skip);

/* nginx_log.c */

/* Starts zeroed. Its owner frees `requests` and `tenants`. */
struct nginx_log {
    struct logged_request *requests;
    size_t count;
    size_t capacity;
    size_t next;
    const struct input_options *options;
    struct numbering tenants;
};

bool in_nginx_recognize(struct lines *lines);

/* Reads the whole file, since a request's wait depends on requests that are logged after it. */
bool in_nginx_open(struct nginx_log *log, struct lines *lines, const struct input_options *options,
                   struct input_summary *summary);

enum input_result in_nginx_next(struct nginx_log *log, struct input_job *job);

/* foreign_formats.c */

#define SACCT_COMMAND                                                                              \
    "sacct --allocations --parsable2 --format=JobID,JobName,Submit,Elapsed,Timelimit,NCPUS"

/* Fails if the file starts as one of them does. `format` is the one that the user asked for. */
bool in_refuse_foreign_format(struct lines *lines, enum input_format format);

/* If the file is a web server's log, gives a message that names it and a conversion. Else NULL. */
const char *in_web_log_advice(struct lines *lines);

#endif
