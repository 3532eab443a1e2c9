/* SPDX-License-Identifier: MIT */
/* The formats that are not tables: those with a reader of their own, and those to be converted. */
#ifndef INPUT_FORMATS_H
#define INPUT_FORMATS_H

#include "input/input.h"
#include "input/text/lines.h"

#include <stdio.h>

/* Adds a column in use to the summary: by its name or, if that is "", by its number from 1. */
static inline void list_column(struct input_summary *summary, const char *use, const char *name,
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

/* swf.c */

struct swf {
    struct lines *lines;
    const struct input_options *options;
    size_t size_field;
    size_t arrival_field;
    size_t min_fields;
    char name[32];
};

bool in_swf_recognize(struct lines *lines);
bool in_swf_open(struct swf *swf, struct lines *lines, const struct input_options *options,
                 struct input_summary *summary);

/* What the row lacks is NAN. */
enum input_result in_swf_next(struct swf *swf, struct input_job *job, double *processors);

/* nginx_log.c */

/* Starts zeroed. Its owner frees `requests`. */
struct nginx_log {
    struct logged_request *requests;
    size_t count;
    size_t capacity;
    size_t next;
    bool has_arrivals;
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
