/* SPDX-License-Identifier: MIT */
/* What `run` and `compare` write. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "simulate/comparison.h"
#include "simulate/dispatcher.h"

#include <jansson.h>
#include <stdio.h>

/* summary.c: the parts of a result that both commands print */

/* Starts a line of the summary. */
void print_label(FILE *stream, const char *label);

/* Gives "nearly idle" or the like for a fleet too idle or too busy to tell schemes apart, or NULL.
 */
const char *utilisation_warning(const struct workload *workload);

void print_workload(FILE *stream, const struct workload *workload);

void put_workload(json_t *object, const struct workload *workload);
void put_outcome(json_t *object, const struct workload *workload, const struct outcome *outcome,
                 double bound);

/* explanation.c: the tables of `run --explain` */

void explain_rules(FILE *stream, bool has_rates);

/* Call it after dispatcher_read_offers(), and before the commit. */
pp_status explain_round(FILE *stream, const struct dispatcher *dispatcher,
                        const struct input_job *job, size_t chosen);

/* schedule.c: the CSV file of `run --schedule`, with a row for each job in the order of placing */

struct placement {
    uint64_t number; /* from 1 */
    size_t machine;
    struct time_slot slot;
    double price;
    bool has_rate;
    double rate;
};

void schedule_write_header(FILE *stream, bool has_rates);
void schedule_write_row(FILE *stream, const struct workload *workload, const struct input_job *job,
                        const struct placement *placement);

/* results.c: the result of `compare`, as text and as JSON */

void print_comparison(FILE *stream, const struct comparison *comparison);
json_t *comparison_to_json(const struct comparison *comparison);

/* page/: the web page of `compare --html`, one file with no script and nothing to fetch */

/* The comparison must have been run for a page. */
void page_write(FILE *stream, const struct comparison *comparison);

#endif
