/* SPDX-License-Identifier: MIT */
/* Runs the tests of what a scheduler meets over months. */
#include "tests/live/topics.h"

struct rig equal_machines(struct setup setup, size_t machines)
{
    setup.static_prices = (const double[]){0, 0, 0, 0};
    return rig_open(setup, (const double[]){1, 1, 1, 1}, machines);
}

uint64_t force_onto(struct rig *rig, size_t machine, double size)
{
    uint64_t ticket = 0;
    post(rig);
    set_size(rig, size);
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, machine, &ticket));
    return ticket;
}

void finish_at(struct rig *rig, double now, uint64_t ticket)
{
    advance(rig, now);
    expect_ok(pp_ticket_finish(rig->scheduler, ticket));
}

int main(void)
{
    static const struct suite_entry suites[] = {
        {"epochs", add_epoch_tests},      {"failures", add_failure_tests},
        {"format 1", add_format_1_tests}, {"learning", add_learning_tests},
        {"nodes", add_nodes_tests},       {"rebase", add_rebase_tests},
        {"recovery", add_recovery_tests}, {"replace", add_replace_tests}};
    return run_suites(suites, LENGTH_OF(suites));
}
