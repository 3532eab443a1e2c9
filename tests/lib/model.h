/* SPDX-License-Identifier: MIT */
/* A plain model of the queues, which keeps every job and adds up each load anew. */
#ifndef TESTS_LIB_MODEL_H
#define TESTS_LIB_MODEL_H

#include "support/calls.h"

enum {
    LONGEST_QUEUE = 512
};

struct model_job {
    /* 0 for none. */
    uint64_t ticket;
    double size;
    double time;
    bool can_move;
};

struct model_machine {
    double speed;
    pp_machine_state state;
    /* When the first job started. */
    double start;
    /* Failures in a row, and the number of jobs that ends their hold. */
    unsigned strikes;
    uint64_t held_until;
    size_t count;
    struct model_job jobs[LONGEST_QUEUE];
};

struct model {
    pp_model kind;
    double now;
    /* The host's clock, which only a rebase sets apart from `now`. */
    double clock;
    double latest_clock;
    uint64_t jobs;
    uint64_t epoch;
    /* The tickets of replaced machines. */
    struct model_machine orphans;
    size_t count;
    struct model_machine machines[MAX_MACHINES];
};

/* The model of a new scheduler. Free it with free(). */
struct model *model_new(const struct rig *rig);
/* What the library must answer to any call but a commit, which depends on the prices. */
pp_status model_predict(const struct model *model, const struct call *call);
/* Whether a call that succeeds makes postings stale. */
bool model_is_changed_by(const struct model *model, const struct call *call,
                         const struct outcome *outcome);
void model_apply(struct model *model, const struct call *call, const struct outcome *outcome);
/* For a scheme that lets the job just committed go ahead: moves it to where the rig lists it. */
void model_follow_order(struct model *model, const struct rig *rig, size_t machine);
/* Times in the wrong unit, outcomes that turn on rounding, and dispatch are beyond it. */
bool model_covers(const struct model *model, const struct call *call);
bool model_has_holds(const struct model *model);
bool model_is_idle(const struct model *model);
/* Compares all that can be read, with times up to `tolerance` apart. */
void model_compare(const struct model *model, const struct rig *rig, double tolerance);

#endif
