/* SPDX-License-Identifier: MIT */
/* The calls that change a scheduler, as values that can be drawn at random and repeated. */
#ifndef TESTS_LIB_CALLS_H
#define TESTS_LIB_CALLS_H

#include "outsider.h"

enum call_kind {
    CALL_POST,
    /* Describes the job, asks the oracle and commits. */
    CALL_COMMIT,
    CALL_ADVANCE,
    CALL_FINISH,
    CALL_CANCEL,
    CALL_FAIL,
    CALL_REBASE,
    CALL_SET_EPOCH,
    CALL_NEXT_JOB,
    /* The rest change the fleet. */
    CALL_ADD,
    CALL_REPLACE,
    CALL_SET_STATE,
    CALL_SET_SPEED,
    CALL_KINDS,
};

struct call {
    enum call_kind kind;
    pp_machine_state state;
    size_t machine;
    /* A time on the clock, or a starting load. */
    double time;
    double elapsed;
    double speed;
    uint64_t ticket;
    uint64_t epoch;
    /* The penalty that put_call() records for a failure. */
    double hold_load;
    uint32_t hold_rounds;
    bool wants_ticket;
    /* Commits to `machine`, whatever it costs. draw_call() never sets this. */
    bool ignores_oracle;
    struct demand demand;
};

struct outcome {
    pp_status status;
    /* Chosen or added. */
    size_t machine;
    uint64_t ticket;
    /* The ticket is that of a job which the machine has just taken over. */
    bool has_moved;
};

bool is_current(const pp_posting *posting);
/* Mostly calls that will succeed, and some that must be refused. */
void draw_call(struct call *call, const struct rig *rig, struct dice *dice);
struct outcome perform(struct rig *rig, const struct call *call);
void run_calls(struct rig *rig, struct dice *dice, size_t calls);
/* Performs the call on both, and expects the same outcome and bit-identical postings. */
struct outcome perform_on_twins(struct rig *rig, struct rig *twin, const struct call *call);
/* Posts on a new twin if the rig is in the middle of a round. */
void catch_up(struct rig *twin, const struct rig *rig);
/*
 * Makes calls of every kind on an idle rig of three or more machines. They leave a drained and a
 * removed machine, a failure, and tickets that are late, waiting, stranded and orphaned.
 */
void live_a_little(struct rig *rig, struct dice *dice);

#endif
