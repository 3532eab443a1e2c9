/* SPDX-License-Identifier: MIT */
/* Runs the tests of a program under Check. Both functions give the program's exit status. */
#ifndef TESTS_SUPPORT_RUNNER_H
#define TESTS_SUPPORT_RUNNER_H

#include <check.h>
#include <stdlib.h>

/* The exit status that Automake reports as a skipped test. */
#define EXIT_SKIPPED 77

struct suite_entry {
    /* CK_RUN_SUITE=NAME runs this suite alone. */
    const char *name;
    void (*add_tests)(TCase *tests);
};

/* For a program of several suites, and for a program of one. Running no test is a failure. */
int run_suites(const struct suite_entry *entries, size_t count);
int run_tests(const char *name, TCase *tests);

/* These run a test once for each item of an array, or each pairing of scheme and model in rig.h.
 * The test finds the number of its case in `_i`. */
#define add_for_each(tests, test, array)                                                           \
    tcase_add_loop_test(tests, test, 0, sizeof(array) / sizeof *(array))
#define add_for_each_pairing(tests, test) tcase_add_loop_test(tests, test, 0, (int)pairing_count())

#endif
