/* SPDX-License-Identifier: MIT */
/* Processor time that each yardstick needs for a million jobs on 1,528 machines. */
#include "yardstick/yardstick.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    MACHINES = 1528,
    JOBS = 1000000
};

static double speeds[MACHINES];
static double sizes[JOBS];
static double arrivals[JOBS];
static size_t machine_of[JOBS];

static void measure(const struct yardstick *yardstick, const double *arrival_times)
{
    bool related = yardstick->models & 1U << PP_MODEL_RELATED;
    const struct problem input = {.model = related ? PP_MODEL_RELATED : PP_MODEL_RESTRICTED,
                                  .machines = MACHINES,
                                  .speeds = speeds,
                                  .jobs = JOBS,
                                  .sizes = sizes,
                                  .arrivals = arrival_times};
    clock_t start = clock();

    if (yardstick_place(yardstick, &input, &(struct assignment){.machine_of = machine_of}) == PP_OK)
        printf(" %17.2f", (double)(clock() - start) / CLOCKS_PER_SEC);
    else
        printf(" %17s", "-");
}

int main(void)
{
    static const int speed_counts[] = {1, 8, MACHINES};
    unsigned short seed[3] = {1};

    /* Jobs come slowly enough for the fleet to fall idle again and again. */
    for (size_t job = 0; job < JOBS; job++) {
        sizes[job] = exp(8 * erand48(seed));
        arrivals[job] = 200 * (double)job;
    }
    printf("%-20s", "seconds");
    for (size_t i = 0; yardstick_at(i); i++)
        printf(" %17s", yardstick_at(i)->name);
    for (size_t row = 0; row < 2 * sizeof speed_counts / sizeof *speed_counts; row++) {
        int count = speed_counts[row / 2];

        for (int i = 0; i < MACHINES; i++)
            speeds[i] = 1 + 7.0 * (i % count) / count;
        printf("\n%4d speeds %-8s", count, row % 2 ? "arrivals" : "at once");
        for (size_t i = 0; yardstick_at(i); i++)
            measure(yardstick_at(i), row % 2 ? arrivals : NULL);
    }
    putchar('\n');
    return EXIT_SUCCESS;
}
