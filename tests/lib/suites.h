/* SPDX-License-Identifier: MIT */
/* The suites of test_library, one a file. */
#ifndef TESTS_LIB_SUITES_H
#define TESTS_LIB_SUITES_H

#include "support/expect.h"
#include "tests/support/runner.h"

/* These are test_memory's. */
void add_allocator_tests(TCase *tests);
void add_table_tests(TCase *tests);

void add_algorithm_tests(TCase *tests);
void add_arguments_tests(TCase *tests);
void add_audit_tests(TCase *tests);
void add_bounds_tests(TCase *tests);
void add_callbacks_tests(TCase *tests);
void add_clock_tests(TCase *tests);
void add_close_speeds_tests(TCase *tests);
void add_conformance_tests(TCase *tests);
void add_dispatch_tests(TCase *tests);
void add_examples_tests(TCase *tests);
void add_fleet_tests(TCase *tests);
void add_journal_tests(TCase *tests);
void add_large_tests(TCase *tests);
void add_mix_tests(TCase *tests);
void add_moves_tests(TCase *tests);
void add_offers_tests(TCase *tests);
void add_overtake_tests(TCase *tests);
void add_place_tests(TCase *tests);
void add_recorded_results_tests(TCase *tests);
void add_rules_tests(TCase *tests);
void add_samples_tests(TCase *tests);
void add_set_scheme_tests(TCase *tests);
void add_snapshot_tests(TCase *tests);
void add_ties_tests(TCase *tests);

#endif
