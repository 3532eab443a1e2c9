/* SPDX-License-Identifier: MIT */
/* The tables of `run --explain`. */
#ifndef EXPLAIN_H
#define EXPLAIN_H

#include "dispatcher.h"

void explain_rules(FILE *stream);

/* Call it between the offer and the commit. */
pp_status explain_round(FILE *stream, const struct dispatcher *dispatcher,
                        const struct input_job *job, size_t chosen);

#endif
