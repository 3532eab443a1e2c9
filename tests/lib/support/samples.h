/* SPDX-License-Identifier: MIT */
/* The stored samples: a snapshot, a journal and their values for each scheme and model. */
#ifndef TESTS_LIB_SAMPLES_H
#define TESTS_LIB_SAMPLES_H

#include "calls.h"

enum {
    PATH_SIZE = 4096
};

/* In a sample of "pooled", the labels of a kept machine, a parked job and a held machine. */
enum {
    KEPT_LABEL = 16,
    PARKED_LABEL = 32,
    HELD_LABEL = 64,
};

/* `kind` is "snapshots", "journals" or "values". */
void sample_path(char path[PATH_SIZE], const char *folder, const char *kind,
                 const struct setup *setup);
/* Reads a stored sample of a set such as "v1". Empty if there is no such file. */
struct bytes sample_of(const char *set, const char *kind, const struct setup *setup);
/* All that can be read, as text. It goes on to spend the tickets and place jobs, and tells that. */
struct bytes values_of(struct rig *rig);

#endif
