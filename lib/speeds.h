/* SPDX-License-Identifier: MIT */
/* Changes of speed, given or learnt, carried through a scheduler's parts without a restart. */
#ifndef PP_SPEEDS_H
#define PP_SPEEDS_H

#include "scheduler.h"

/* False if the machine's queue would overflow. */
bool pp_speeds_can_change(const pp_scheduler *scheduler, size_t machine, double speed);
/* Reserve the speed first, for both. A correction says that the machine had it all along. */
void pp_speeds_change(pp_scheduler *scheduler, size_t machine, double speed, bool is_correction);
void pp_speeds_learn(pp_scheduler *scheduler, const struct pp_learning_update *update);

#endif
