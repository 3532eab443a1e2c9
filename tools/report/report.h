/* SPDX-License-Identifier: MIT */
/* What `run` and `compare` write. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "simulate/recommendation.h"

#include <jansson.h>
#include <stdio.h>

/* summary.c: the parts of a result that both commands print */

/* Starts a line of the summary. */
void print_label(FILE *stream, const char *label);

/* Gives "nearly idle" or "overloaded" for a fleet that does not suit the work, or else NULL. */
const char *utilisation_warning(const struct workload *workload);

/* Writes a sentence, free of the user's text, for an outcome in which one spell dominates. */
void write_spell(FILE *stream, const struct workload *workload, const struct outcome *outcome);

/* A list, with one size a line, has no columns worth naming. */
bool has_columns(const struct input_summary *summary);

/* Lists the columns that were read, passing their names through `write_text`. */
void write_columns(FILE *stream, const struct workload *workload,
                   void (*write_text)(FILE *stream, const char *text));

/* `outcome` is the one whose waiting is described: the run's own, or greedy's in a comparison. */
void print_workload(FILE *stream, const struct workload *workload, const struct outcome *outcome);
void put_workload(json_t *object, const struct workload *workload, const struct outcome *outcome);

void put_outcome(json_t *object, const struct workload *workload, const struct outcome *outcome,
                 double bound);

/* explanation.c: the tables of `run --explain` */

void explain_rules(FILE *stream, const struct host *host);

/* Call it after host_read_terms(), and before the commit. */
pp_status explain_round(FILE *stream, const struct host *host, const struct input_job *job,
                        const struct placement *placement);
void explain_move(FILE *stream, const struct workload *workload, const struct placement *placement);

/* schedule.c: the CSV file of `run --schedule`, with a row for each job in order of the rounds */

void schedule_write_header(FILE *stream, const struct host *host);
void schedule_write_row(FILE *stream, const struct host *host, const struct input_job *job,
                        const struct placement *placement);

/* verdict.c: what a comparison means, in sentences for the terminal and for the page */

/* Where sentences go, and the marks that stress a phrase there. */
struct prose {
    FILE *stream;
    const char *stress, *end_stress;
};

/* Gives "default", "sees the job first" and the like, or "". */
const char *policy_remark(const struct comparison *comparison, const struct policy *policy);

/* Answers whether a job can gain by lying: "yes", "no", or "no, if billed". */
const char *lying_answer(const struct comparison *comparison, const struct policy *policy);
extern const char billing_note[];

/* What the baseline is called beside this policy: "no prices", unless that has none either. */
const char *baseline_name(const struct comparison *comparison, const struct policy *policy);

/* These two write about the last job and the average job, always both. */
void write_headline(const struct prose *prose, const struct comparison *comparison);
void write_against_baseline(const struct prose *prose, const struct comparison *comparison,
                            const struct policy *policy);

/* Says what sizes the jobs chose by, and how the headline fares with errors if those were tried. */
void write_size_conditions(const struct prose *prose, const struct comparison *comparison);

/* Says who knows what, if not all know everything. Each sentence starts with a space. */
void write_knowledge(FILE *stream, const struct comparison *comparison);

/* Warns of advice that rests on sizes which a host may not know in advance. */
void write_basis(FILE *stream, const struct comparison *comparison);

/* These set the headline's scheme against closest_peer(), and against the best balancer or lpt. */
void write_against_peer(const struct prose *prose, const struct comparison *comparison);
void write_against_yardsticks(const struct prose *prose, const struct comparison *comparison);

const char *host_description(bool holds_queues);

/* Write those for a host that holds its queues first, since the others may refer to them. */
void write_recommendation(const struct prose *prose, const struct comparison *comparison,
                          bool holds_queues, enum aim aim);

/* The table of size errors: its opening sentence, which rows it has, and their measures. */
void write_error_introduction(FILE *stream, const struct comparison *comparison);
bool has_error_row(const struct comparison *comparison, const struct policy *policy, enum aim aim);
const char *measure_name(const struct comparison *comparison, enum aim aim);

/* results.c: the result of `compare`, as text and as JSON */

void print_comparison(FILE *stream, const struct comparison *comparison);
json_t *comparison_to_json(const struct comparison *comparison);

/* page/: the web page of `compare --html`, one file with no script and nothing to fetch */

/* The comparison must have been run for a page. */
void page_write(FILE *stream, const struct comparison *comparison);

#endif
