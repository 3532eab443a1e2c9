/* SPDX-License-Identifier: MIT */
/* The formats that are not tables: those with a reader of their own, and those to be converted. */
#ifndef INPUT_FORMATS_H
#define INPUT_FORMATS_H

#include "input/input.h"
#include "input/text/lines.h"

/* swf.c */

struct swf {
    struct lines *lines;
    const struct input_options *options;
    size_t size_field;
    size_t min_fields;
    char name[32];
};

bool in_swf_recognize(struct lines *lines);
bool in_swf_open(struct swf *swf, struct lines *lines, const struct input_options *options);

/* What the row lacks is NAN. */
enum input_result in_swf_next(struct swf *swf, struct input_job *job, double *processors);

/* foreign_formats.c */

#define SACCT_COMMAND                                                                              \
    "sacct --allocations --parsable2 --format=JobID,JobName,Submit,Elapsed,Timelimit,NCPUS"

/* Fails if the file starts as one of them does. `format` is the one that the user asked for. */
bool in_refuse_foreign_format(struct lines *lines, enum input_format format);

#endif
