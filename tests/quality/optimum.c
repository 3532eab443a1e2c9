/* SPDX-License-Identifier: MIT */
#include "optimum.h"

#include "../../tools/common/message.h"

#include <math.h>
#include <stdlib.h>

/* On one machine the order of arrival is the best, so only the assignment is searched. */
static double best_from(const struct instance *instance, size_t job, double *ends, double latest,
                        double best)
{
    if (latest >= best || job == instance->jobs)
        return fmin(latest, best);
    for (size_t i = 0; i < instance->machines; i++) {
        double before = ends[i];

        ends[i] = fmax(before, instance->arrivals[job]) + instance_time(instance, job, i);
        best = best_from(instance, job + 1, ends, fmax(latest, ends[i]), best);
        ends[i] = before;
    }
    return best;
}

double brute_force_optimum(const struct instance *instance)
{
    double *ends = allocate(instance->machines, sizeof *ends);
    double best = best_from(instance, 0, ends, 0, INFINITY);

    free(ends);
    return best;
}
