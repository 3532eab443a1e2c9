/* SPDX-License-Identifier: MIT */
/* The jobs in flight, in a binary heap by the time at which they really end. Start from {0}. */
#ifndef COMMON_ENDINGS_H
#define COMMON_ENDINGS_H

#include "common/containers.h"

#include <stdbool.h>
#include <stdint.h>

struct ending {
    double time;
    uint64_t job; /* breaks ties, so that a machine's jobs end in the order of its queue */
    uint64_t ticket;
};

void endings_add(struct buffer *heap, struct ending ending);

/* Takes the earliest ending, if it is not after `time`. */
bool endings_take(struct buffer *heap, double time, struct ending *ending);

#endif
