/* SPDX-License-Identifier: MIT */
/* Describes what a reader gives, so that a test can compare it with a line of text. */
#ifndef TESTS_INPUT_SUPPORT_H
#define TESTS_INPUT_SUPPORT_H

#include "input/input.h"
#include "input/text/text.h"
#include "tests/support/runner.h"

#include <stdio.h>

#define ADD_LOOP(tests, test, table) tcase_add_loop_test(tests, test, 0, (int)COUNT_OF(table))

/*
 * A file and what must come of it.
 *
 * Jobs read as "FORMAT: JOB JOB ... -REASON:COUNT", where JOB is
 * NAME=SIZE@ARRIVAL~ESTIMATE#KIND/TENANT:ITS_NAMExWIDTH*WEIGHT{ALLOWED} or NAME=[TIMES], less the
 * parts that it lacks. A fleet reads as "NAME=SPEEDxSLOTS ...". After that come the notes. An error
 * reads as "error:LINE: TEXT". In `expected`, "..." stands for any text.
 */
struct example {
    const char *text;
    const char *expected;
    struct input_options options;
};

/* Makes these bytes the standard input. */
void feed(const void *bytes, size_t size);

void expect_jobs(const char *path, const struct input_options *options, const char *expected);
void expect_fleet(const char *spec, const char *expected);

/* Feeds the example's text, and expects its jobs. */
void expect_example(const struct example *example);

#endif
