/* SPDX-License-Identifier: MIT */
/*
 * Readers of jobs, fleets and time matrices; doc/formats.md describes the files. A path of "-" is
 * standard input. Text comes out as valid UTF-8, but may hold control characters.
 *
 * These forms are read back exactly when numbers are written with "%.17g":
 *
 *   fleet          jobs                        matrix
 *   speed,count    size,arrival,allowed        m0,m1,m2
 *   0.25,8         1.5,0,0 2 5-7               3,inf,0.5
 *
 * Each may also have a column `name`; `count`, `arrival` and `allowed` are optional. `allowed`
 * holds names, machine numbers from 0 and ranges of numbers, with spaces between; empty means any
 * machine. A size of 0 is a job. In a matrix, `inf` or nothing means "cannot run".
 */
#ifndef INPUT_H
#define INPUT_H

#include "input/text/outcome.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    INPUT_MAX_MACHINES = 1 << 24, /* machines in a fleet */
    INPUT_NAME_SIZE = 288,        /* room for any machine's name */
    INPUT_MAX_SLOTS = 1000000000, /* of a machine or a job */
    INPUT_MAX_USES = 12           /* kinds of column in a file of jobs */
};

/* Fleets */

struct input_fleet;

/* Reads a count, a list such as 1,1,4 or 8x1,4x2, or a file. Gives NULL on failure. */
struct input_fleet *input_fleet_read(const char *spec, struct input_error *error);
void input_fleet_free(struct input_fleet *fleet);
size_t input_fleet_size(const struct input_fleet *fleet);
const double *input_fleet_speeds(const struct input_fleet *fleet);

/* The slots of one machine, and the most of any. Both are 0 if not given. */
size_t input_fleet_slots(const struct input_fleet *fleet, size_t machine);
size_t input_fleet_most_slots(const struct input_fleet *fleet);

/* Guesses to warn of, "FILE:LINE: text\n" each; "" for none. */
const char *input_fleet_notes(const struct input_fleet *fleet);

/*
 * Writes a machine's name into `name` and returns it: "server", or "laptop-3" for the third of a
 * row of several, or the machine's number if it has no name.
 */
const char *input_fleet_name(const struct input_fleet *fleet, size_t machine,
                             char name[INPUT_NAME_SIZE]);

/* Jobs */

enum input_format {
    INPUT_AUTO,
    INPUT_LIST,
    INPUT_CSV,
    INPUT_SWF,
    INPUT_SACCT,
    INPUT_NGINX
};

/* "auto", "list", "csv", "swf", "sacct" and "nginx". */
const char *input_format_name(enum input_format format);
bool input_format_parse(const char *name, enum input_format *format);

/* All zeros are the defaults. The strings and the fleet must outlive the reader. */
struct input_options {
    enum input_format format;
    /* Each is a name, a number from 1 or NULL. The last three may also be DATE+TIME, as in 1+2. */
    const char *size_column, *weight_column;
    const char *estimate_column, *kind_column, *tenant_column, *width_column; /* need their flags */
    const char *arrival_column, *start_column, *end_column;
    const char *where;           /* COLUMN=VALUE, to keep only such rows; or NULL */
    uint64_t skip;               /* usable jobs to pass over */
    uint64_t limit;              /* usable jobs to deliver; 0 for all */
    bool times_processors;       /* the size is run time x processors */
    bool arrivals;               /* read arrivals; a file without them is an error */
    bool estimates;              /* read estimates; a file without them is an error */
    bool kinds, tenants, widths; /* likewise */
    bool matrix;                 /* a column for each machine, in place of a size */
    /* Gives meaning to the column `allowed`, which is not read without it. */
    const struct input_fleet *fleet;
};

/* The pointers last until the next call on the reader. */
struct input_job {
    const char *name;      /* "" if it has none */
    uint64_t line;         /* where its row starts, from 1 */
    double size;           /* finite and not negative; in a matrix, the least of its times */
    double arrival;        /* finite, in the unit of `size`, not sorted; 0 unless asked for */
    double estimate;       /* in the unit of `size`; NAN if not asked for or not in this row */
    double processors;     /* NAN if not in this row */
    size_t width;          /* its processors, rounded up, to INPUT_MAX_SLOTS; 1 unless asked for */
    double weight;         /* finite and above 0; 1 if not asked for or not in this row */
    uint64_t kind, tenant; /* from 1, in the order of the jobs delivered; 0 unless asked for */
    const char *tenant_name; /* if asked for; may be "" */
    const size_t *allowed;   /* distinct machine numbers, or NULL for any machine */
    size_t allowed_count;
    const double *times; /* in a matrix, one for each machine and at least one finite; else NULL */
};

enum input_skip {
    INPUT_SKIP_NO_SIZE,
    INPUT_SKIP_NEVER_RAN,
    INPUT_SKIP_STEP,
    INPUT_SKIP_NO_ARRIVAL,
    INPUT_SKIP_NO_PROCESSORS,
    INPUT_SKIP_NO_MACHINE,
    INPUT_SKIP_TOTAL,
    INPUT_SKIP_REPEAT,
    INPUT_SKIP_ENDS_BEFORE_START,
    INPUT_SKIP_PART,
    INPUT_SKIP_NOT_SELECTED,
    INPUT_SKIP_REASONS
};

/* A key for JSON, such as "job_step", and a phrase for people, such as "a step of another job". */
const char *input_skip_key(enum input_skip reason);
const char *input_skip_phrase(enum input_skip reason);

/* A column that the jobs are read from. */
struct input_column {
    const char *use;            /* such as "size", "arrival", "processors" or "tenant" */
    char name[INPUT_NAME_SIZE]; /* from the header; without one, its number from 1 */
};

/* What the file is, known once it is open, and counts of the rows read so far. */
struct input_summary {
    const char *file;          /* as messages name it */
    enum input_format format;  /* never INPUT_AUTO */
    const char *notes;         /* guesses to warn of, "FILE:LINE: text\n" each; "" for none */
    bool has_allowed;          /* there is a column `allowed` */
    uint64_t jobs;             /* delivered */
    uint64_t parallel_jobs;    /* of those, the ones that ran on several processors */
    size_t tenants;            /* among the jobs delivered */
    char *const *tenant_names; /* tenant 1 is the first */
    uint64_t skipped;          /* unusable rows; jobs passed over by `skip` are not among them */
    uint64_t skipped_for[INPUT_SKIP_REASONS];
    /* Of the jobs' processor time, the share that their sizes miss by counting one processor. */
    double share_left_out;
    /* Of the sizes: "ns", "us", "ms", "s", "min", "h" or "d"; NULL if the file shows none. */
    const char *unit;
    struct input_column columns[INPUT_MAX_USES]; /* no two have the same use */
    size_t column_count;
};

struct input_jobs;

/* Gives NULL on failure. */
struct input_jobs *input_jobs_open(const char *path, const struct input_options *options,
                                   struct input_error *error);

/* Reads the next usable job. Reaching the end with no job delivered is a failure. */
enum input_result input_jobs_next(struct input_jobs *jobs, struct input_job *job,
                                  struct input_error *error);

void input_jobs_close(struct input_jobs *jobs);

/* Stays valid, and up to date, until the reader is closed. */
const struct input_summary *input_jobs_summary(const struct input_jobs *jobs);

/* A matrix's machines, each of speed 1, or else NULL. The reader owns them. */
const struct input_fleet *input_jobs_machines(const struct input_jobs *jobs);

/* Bytes of the file as stored. `total` is 0 for a pipe. It makes no system call. */
void input_jobs_progress(const struct input_jobs *jobs, uint64_t *done, uint64_t *total);

#endif
