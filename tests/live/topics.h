/* SPDX-License-Identifier: MIT */
/* The suites of test_running, and what they share. */
#ifndef TESTS_LIVE_TOPICS_H
#define TESTS_LIVE_TOPICS_H

#include "tests/live/experiments.h"
#include "tests/support/runner.h"

void add_epoch_tests(TCase *tests);
void add_failure_tests(TCase *tests);
void add_format_1_tests(TCase *tests);
void add_learning_tests(TCase *tests);
void add_nodes_tests(TCase *tests);
void add_rebase_tests(TCase *tests);
void add_recovery_tests(TCase *tests);
void add_replace_tests(TCase *tests);

/* Up to four machines of speed 1, whose static prices are 0. */
struct rig equal_machines(struct setup setup, size_t machines);
/* Puts a job on a machine of a rig that accepts any choice and leaves that machine open. */
uint64_t force_onto(struct rig *rig, size_t machine, double size);
void finish_at(struct rig *rig, double now, uint64_t ticket);

#endif
