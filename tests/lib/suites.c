/* SPDX-License-Identifier: MIT */
/* Runs the suites of test_library. */
#include "suites.h"

int main(void)
{
    static const struct suite_entry suites[] = {
        {"algorithm", add_algorithm_tests},
        {"arguments", add_arguments_tests},
        {"audit", add_audit_tests},
        {"bounds", add_bounds_tests},
        {"callbacks", add_callbacks_tests},
        {"clock", add_clock_tests},
        {"close_speeds", add_close_speeds_tests},
        {"conformance", add_conformance_tests},
        {"dispatch", add_dispatch_tests},
        {"examples", add_examples_tests},
        {"fleet", add_fleet_tests},
        {"journal", add_journal_tests},
        {"large", add_large_tests},
        {"mix", add_mix_tests},
        {"moves", add_moves_tests},
        {"offers", add_offers_tests},
        {"overtake", add_overtake_tests},
        {"place", add_place_tests},
        {"recorded_results", add_recorded_results_tests},
        {"rules", add_rules_tests},
        {"samples", add_samples_tests},
        {"set_scheme", add_set_scheme_tests},
        {"snapshot", add_snapshot_tests},
        {"ties", add_ties_tests},
    };
    return run_suites(suites, LENGTH_OF(suites));
}
