/* SPDX-License-Identifier: MIT */
/* A plain model of a host that holds its jobs: what each needs, and where each runs. */
#ifndef TESTS_LIB_HOST_H
#define TESTS_LIB_HOST_H

#include "support/calls.h"

enum {
    MAX_OPEN_JOBS = 256
};

struct host;

/* The host of a new scheduler. Free it with free(). */
struct host *host_new(void);
/* Takes in a call that has just been made. A job that starts must be waiting, and fit. */
void host_follow(struct host *host, const struct rig *rig, const struct call *call,
                 const struct outcome *outcome);
/* Compares the open tickets and each machine's jobs. */
void host_compare(const struct host *host, const struct rig *rig);
/* Checks that dispatch was right to give 0. `is_unblocked` says that all work has tickets. */
void host_check_idle(const struct host *host, const struct rig *rig, bool is_unblocked);
/* Whether an active machine could run the job of this commit. */
bool host_can_run(const struct host *host, const struct rig *rig, const struct call *call);
/* The ticket of some job that is running, or 0. */
uint64_t host_running_job(const struct host *host);

#endif
