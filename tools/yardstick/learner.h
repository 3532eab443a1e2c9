/* SPDX-License-Identifier: MIT */
/* Gives a yardstick the sizes that pooled would learn from the same finished jobs. */
#ifndef YARDSTICK_LEARNER_H
#define YARDSTICK_LEARNER_H

#include "yardstick/problem.h"

struct learner {
    const struct problem *problem;
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *job;
    double clock;
};

/* The problem must have kinds and declared sizes. Close a learner even if it fails to open. */
pp_status learner_open(struct learner *learner, const struct problem *problem);
void learner_close(struct learner *learner);

pp_status learner_expect(struct learner *learner, size_t job, double *size);
pp_status learner_add_finished(struct learner *learner, size_t job);

#endif
