/* SPDX-License-Identifier: MIT */
/* Jobs from a table: a list, CSV, sacct's output or a matrix. */
#ifndef INPUT_JOB_TABLE_H
#define INPUT_JOB_TABLE_H

#include "input/fleet.h"
#include "input/table/table.h"

/* time_columns.c */

/* Starts zeroed. */
struct sizes {
    size_t column; /* NO_COLUMN if the size is the end less the start */
    size_t start;
    size_t end;
    bool are_processor_time; /* as CPUTime, which counts all of a job's processors */
};

/* Also takes the table's unit from the sizes. `wanted` is a name, a number or NULL. */
bool in_sizes_open(struct sizes *sizes, struct table *table, const char *wanted);

/* Gives NAN if the row has none. */
bool in_sizes_read(const struct sizes *sizes, struct table *table, double *size);

/* Gives the table the unit of its starts, where the sizes are ends less starts. */
bool in_starts_open(struct table *table, size_t column);

/* Finds the column of arrivals and its unit, once that of the sizes is known. None is an error. */
bool in_arrivals_open(struct table *table, size_t *column);

/* job_ids.c */

#define USABLE INPUT_SKIP_REASONS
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

/* Finds the column of ids, which is not `size`, by its name or by the steps in it. */
bool in_job_ids_open(struct job_ids *ids, struct table *table, size_t size);

/* Gives INPUT_SKIP_STEP, INPUT_SKIP_REPEAT or USABLE for the current row.  */
enum input_skip in_job_ids_classify(struct job_ids *ids, struct table *table);

/* sacct.c */

/* Starts zeroed. */
struct sacct {
    size_t id;
    size_t step_column; /* the column that tells a step from a job, or NO_COLUMN */
    size_t size;
    bool has_rows;
    unsigned char *contents; /* for each column, what it can hold */
    size_t *fields;          /* for each column, how many fields of the row belong to it */
};

/* Marks the table as sacct's if it is, before its columns are chosen. */
void in_sacct_recognize(struct table *table, enum input_format asked_for);

/* `size` is a column, or NO_COLUMN. */
bool in_sacct_open(struct sacct *sacct, struct table *table, const struct job_ids *ids,
                   size_t size);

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
    size_t name; /* columns, or NO_COLUMN */
    size_t arrival;
    size_t estimate;
    size_t processors;
    size_t allowed_column;
    struct sizes sizes;
    struct job_ids ids;
    struct allowed allowed;
    struct sacct sacct;
    struct matrix matrix;
};

/* `jobs` starts zeroed, and needs closing also after a failure. */
bool in_job_table_open(struct job_table *jobs, struct lines *lines,
                       const struct input_options *options);
enum input_format in_job_table_format(const struct job_table *jobs);

/* What the row lacks is NAN. `skip` is set for a step, a repeat or a total, which is not read. */
enum input_result in_job_table_next(struct job_table *jobs, struct input_job *job,
                                    double *processors, enum input_skip *skip);

void in_job_table_close(struct job_table *jobs);

#endif
