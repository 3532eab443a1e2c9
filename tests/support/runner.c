/* SPDX-License-Identifier: MIT */
/* Runs suites under Check, and reports the failures of expect.h through it. */
#include "tests/support/runner.h"

#include "tests/lib/support/expect.h"

/* Only a hang should take this long, however slow the emulator. */
#define TIMEOUT_SECONDS 300

static void fail_test(const char *file, int line, const char *text)
{
    _ck_assert_failed(file, line, text, NULL);
}

static Suite *suite_of(const char *name, TCase *tests)
{
    Suite *suite = suite_create(name);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    suite_add_tcase(suite, tests);
    return suite;
}

static int run_and_free(SRunner *runner)
{
    failure_handler = fail_test;
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_suites(const struct suite_entry *entries, size_t count)
{
    SRunner *runner = srunner_create(NULL);
    for (size_t i = 0; i < count; i++) {
        TCase *tests = tcase_create(entries[i].name);
        entries[i].add_tests(tests);
        srunner_add_suite(runner, suite_of(entries[i].name, tests));
    }
    return run_and_free(runner);
}

int run_tests(const char *name, TCase *tests)
{
    return run_and_free(srunner_create(suite_of(name, tests)));
}
