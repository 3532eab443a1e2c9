/* SPDX-License-Identifier: MIT */
/* The suites of test_pooled, one for each file. */
#ifndef TESTS_POOLED_SUITES_H
#define TESTS_POOLED_SUITES_H

#include "host.h"
#include "tests/support/runner.h"

void add_choice_tests(TCase *tests);
void add_fleet_tests(TCase *tests);
void add_learning_tests(TCase *tests);
void add_promises_tests(TCase *tests);
void add_scenes_tests(TCase *tests);
void add_shares_tests(TCase *tests);
void add_wide_tests(TCase *tests);

#endif
