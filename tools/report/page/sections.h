/* SPDX-License-Identifier: MIT */
/* The sections of the page, and what they share: whom they show, and how they write names. */
#ifndef REPORT_PAGE_SECTIONS_H
#define REPORT_PAGE_SECTIONS_H

#include "simulate/recommendation.h"

#include <stdio.h>

/* names.c */

/* A stream's charts leave out the rules made for batches, whose figures would dwarf the rest. */
bool is_charted(const struct comparison *comparison, const struct policy *policy);

/* Writes text that starts with an input's path, less its folders: the page is made to be shared. */
void write_without_folders(FILE *stream, const struct workload *workload, const char *text);

/* A policy's name with its remark, in an element such as "h3". */
void write_policy_name(FILE *stream, const char *element, const struct comparison *comparison,
                       const struct policy *policy);

/* These write at most `max_length` characters of a name, as text. */
void write_shortened(FILE *stream, const char *name, size_t max_length);
void write_machine_name(FILE *stream, const struct sampling *sampling, size_t machine,
                        size_t max_length);

/* The sections, from the top */

void write_answer(FILE *stream, const struct comparison *comparison);
void write_ranking(FILE *stream, const struct comparison *comparison);
void write_conditions(FILE *stream, const struct comparison *comparison);

/* These three need arrival times. */
void write_groups(FILE *stream, const struct comparison *comparison);
void write_flows(FILE *stream, const struct comparison *comparison);
void write_lanes(FILE *stream, const struct comparison *comparison);

void write_loads(FILE *stream, const struct comparison *comparison);
void write_growth(FILE *stream, const struct comparison *comparison);

/* Jobs on unrelated machines have no size, so those get price charts in place of menus. */
void write_menus(FILE *stream, const struct comparison *comparison);
void write_prices(FILE *stream, const struct comparison *comparison);

void write_size_errors(FILE *stream, const struct comparison *comparison);
void write_recommendations(FILE *stream, const struct comparison *comparison);

#endif
