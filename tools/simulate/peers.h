/* SPDX-License-Identifier: MIT */
/* Runs a yardstick on a loaded workload. */
#ifndef SIMULATE_PEERS_H
#define SIMULATE_PEERS_H

#include "simulate/host.h"
#include "yardstick/yardstick.h"

/* Fills in a placement for each job of the list. */
pp_status place_by_yardstick(const struct workload *workload, const struct yardstick *yardstick,
                             struct placement *placements, struct job_watcher watcher);

#endif
