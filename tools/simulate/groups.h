/* SPDX-License-Identifier: MIT */
/* Sorts the jobs into a few groups by size and by tenant, and measures each group's flow times. */
#ifndef SIMULATE_GROUPS_H
#define SIMULATE_GROUPS_H

#include "simulate/host.h"

enum grouping {
    BY_JOB_SIZE, /* the smallest first */
    BY_TENANT,   /* the tenants with the most work, and then all others together */
    GROUPINGS
};

enum {
    MAX_GROUPS = 12
};

struct group {
    size_t jobs;              /* 0 in a group that is not used */
    double smallest, largest; /* of their real sizes */
    uint64_t tenant;          /* or 0 for all others */
};

struct groups {
    struct group of[GROUPINGS][MAX_GROUPS];
    unsigned char *group_of_job[GROUPINGS]; /* NULL by tenant, unless tenants were read */
};

struct group_flow {
    double mean, p99;
};

/* Takes a loaded workload. */
void groups_find(struct groups *groups, const struct workload *workload);
void groups_clear(struct groups *groups);

void groups_measure(const struct groups *groups, const struct workload *workload,
                    const struct placement *placements,
                    struct group_flow flows[GROUPINGS][MAX_GROUPS]);

#endif
