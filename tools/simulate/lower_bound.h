/* SPDX-License-Identifier: MIT */
/*
 * A makespan that no schedule can beat, for the real sizes and arrival times. A running scheduler's
 * own bound will not do: it knows only declared sizes, and restarts when the fleet falls idle.
 */
#ifndef SIMULATE_LOWER_BOUND_H
#define SIMULATE_LOWER_BOUND_H

#include "simulate/host.h"

struct lower_bound {
    struct host all_at_once; /* its clock stands still, so its bound covers every job */
    double top_speed;
    double latest_alone; /* the last end if each job had its best machine to itself */
    double even_end;     /* the last end if the fleet were one machine of its total speed */
};

/* Gives an exit status. Close a bound even if it fails to open. */
int lower_bound_open(struct lower_bound *bound, const struct workload *workload);
void lower_bound_close(struct lower_bound *bound);

/* Jobs must come in order of arrival. */
pp_status lower_bound_add(struct lower_bound *bound, const struct input_job *job);

double lower_bound_value(const struct lower_bound *bound);

/* The library's bound, which is enough for a scheduler that has had no clock and no estimates. */
double scheduler_bound(const pp_scheduler *scheduler);

/* Lowers a bound that only rounding has lifted above a makespan that was reached. */
double clamp_bound(double bound, double makespan);

/* Gives value / base, and 1 if both are 0, as where there was no work. */
double ratio_of_times(double value, double base);

#endif
