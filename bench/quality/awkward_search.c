/* SPDX-License-Identifier: MIT */
/* `make awkward`: overtake against greedy on awkward streams, and a hill climb for worse ones. */
#include "awkward.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    JOBS = 20000,
    RUNS = 10,
    /* The climb would find lucky draws in short runs, so its results are measured again in long. */
    CLIMB_JOBS = 5000,
    CLIMBS = 6,
    STEPS = 250,
};

static void print_case(const char *kind, struct awkward_work work, struct flows shares)
{
    printf("| %s | %zux1,%zux%.3g | %.2f | %.3g%% of size %.0f | %zu | %zu | %.1f | %.2f | %.2f | "
           "%.2f |\n",
           kind, work.slow_machines, work.fast_machines, work.fast_speed, work.load,
           100 * work.large_share, work.large_size, work.batch, work.burst, work.spread,
           shares.mean, shares.p99, shares.longest);
}

static void print_fixed_case(void *context, const char *kind, struct awkward_work work)
{
    (void)context;
    print_case(kind, work, awkward_shares("overtake", work, JOBS, RUNS));
}

static void climb(uint64_t seed, bool for_longest)
{
    struct awkward_work worst = {4, 4, 4, 0.6, 30, 0.1, 0, 0, 0.1};
    double worst_share = 0;
    for (int step = 0; step < STEPS; step++) {
        struct awkward_work work = awkward_neighbour(worst, &seed);
        struct flows shares = awkward_shares("overtake", work, CLIMB_JOBS, 1);
        double share = for_longest ? shares.longest : shares.mean;
        if (share > worst_share) {
            worst_share = share;
            worst = work;
        }
    }
    print_case(for_longest ? "climbed for the longest" : "climbed for the mean", worst,
               awkward_shares("overtake", worst, JOBS, RUNS));
}

int main(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts(
        "| work | machines | load | large jobs | batch | burst | spread | mean | 99th | longest |\n"
        "|---|---|---|---|---|---|---|---|---|---|");
    visit_awkward(print_fixed_case, NULL);
    for (uint64_t seed = 0; seed < (uint64_t)2 * CLIMBS; seed++)
        climb(seed, seed >= CLIMBS);
    return EXIT_SUCCESS;
}
