/* SPDX-License-Identifier: MIT */
/* Runs the tests of how the scheme "pooled" behaves. */
#include "suites.h"

int main(void)
{
    static const struct suite_entry suites[] = {
        {"choice", add_choice_tests},     {"fleet", add_fleet_tests},
        {"learning", add_learning_tests}, {"promises", add_promises_tests},
        {"scenes", add_scenes_tests},     {"shares", add_shares_tests},
        {"wide", add_wide_tests},
    };
    return run_suites(suites, LENGTH_OF(suites));
}
