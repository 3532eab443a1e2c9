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
    /* These four change the fleet. */
    CALL_ADD,
    CALL_REPLACE,
    CALL_SET_STATE,
    CALL_SET_SPEED,
    CALL_DISPATCH,
    /* These three are drawn only under "pooled". */
    CALL_SET_SLOTS,
    CALL_SET_LABELS,
    CALL_SET_SHARE,
    /* Only draw_any_call() draws this. */
    CALL_SET_SCHEME,
    CALL_KINDS,
};

enum {
    /* Drawn tenants are below this. */
    DRAWN_TENANTS = 4
};

/* The bits of a job's traits, in the order in which a journal holds them. */
enum {
    HAS_KIND = 1,
    HAS_TENANT = 2,
    HAS_WEIGHT = 4,
    HAS_DEADLINE = 8,
    HAS_LABELS = 16,
    HAS_WIDTH = 32,
    HAS_ALL = 63,
};

/* Only those that are `given` count. A journal holds those that are not at their defaults. */
struct traits {
    unsigned given;
    uint64_t kind;
    uint64_t tenant;
    double weight;
    double deadline;
    uint64_t labels;
    size_t width;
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
    size_t slots;
    uint64_t labels;
    uint64_t tenant;
    double share;
    const char *scheme;
    struct traits traits;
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
    /* Chosen, added or named by a dispatch. */
    size_t machine;
    uint64_t ticket;
    /* The ticket is that of a job which the machine has just taken over. */
    bool has_moved;
};

bool is_current(const pp_posting *posting);
/* Mostly calls that will succeed, and some that must be refused. */
void draw_call(struct call *call, const struct rig *rig, struct dice *dice);
/* The same, and now and then a change of scheme. */
void draw_any_call(struct call *call, const struct rig *rig, struct dice *dice);
/* Whether draw_call() gives calls of this kind that succeed. */
bool is_drawn(enum call_kind kind, const struct setup *setup);
/* Describes the job of a commit. */
pp_status describe_call(pp_job *job, const struct call *call);
struct outcome perform(struct rig *rig, const struct call *call);
void run_calls(struct rig *rig, struct dice *dice, size_t calls);
/* Performs the call on both, and expects the same outcome and bit-identical postings. */
struct outcome perform_on_twins(struct rig *rig, struct rig *twin, const struct call *call);
/* Posts on a new twin if the rig is in the middle of a round. */
void catch_up(struct rig *twin, const struct rig *rig);
/*
 * Makes calls of every kind on an idle rig of three or more machines. They leave a drained and a
 * removed machine, a failure, and tickets that are late, waiting, stranded and orphaned. Under
 * "pooled" they also leave slots, labels, shares, and jobs with every trait.
 */
void live_a_little(struct rig *rig, struct dice *dice);

#endif
