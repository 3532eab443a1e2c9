/* SPDX-License-Identifier: MIT */
/* Jobs from a table: a list, CSV, sacct's output or a matrix. */
#ifndef INPUT_JOB_TABLE_H
#define INPUT_JOB_TABLE_H

#include "input/fleet.h"
#include "input/table/table.h"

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
    struct job_ids ids;
    struct allowed allowed;
    struct sacct sacct;
    struct matrix matrix;
};

/* `jobs` starts zeroed, and needs closing also after a failure. */
bool in_job_table_open(struct job_table *jobs, struct lines *lines,
                       const struct input_options *options, struct input_summary *summary);

/* What the row lacks is NAN. `skip` is set for a step, a repeat or a total, which is not read. */
enum input_result in_job_table_next(struct job_table *jobs, struct input_job *job,
                                    double *processors, enum input_skip *skip);

void in_job_table_close(struct job_table *jobs);

#endif
