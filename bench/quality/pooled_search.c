/* SPDX-License-Identifier: MIT */
/* Searches for the streams on which pooled does worst against one central first-come queue. */
#include "awkward.h"
#include "tests/pooled/host.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    /* A climb would find lucky draws in short runs, so its result is measured again in long. */
    CLIMB_JOBS = 3000,
    JOBS = 20000,
    RUNS = 5,
    CLIMBS = 4,
    STEPS = 200,
};

/* What the host tells the scheduler: true sizes, or only whether a job is of the large kind. */
enum knowledge {
    SIZES,
    KINDS
};

/* Jobs above `large` are of the large kind. With 0 they declare their sizes instead. */
static struct host *play_pooled(const struct instance *instance, double large)
{
    struct host *host =
        host_open((struct setup){0}, instance->speeds, instance->machines, instance->jobs);
    for (size_t j = 0; j < instance->jobs; j++) {
        double work = instance->sizes[j];
        host_run_until(host, instance->arrivals[j]);
        host_submit(host,
                    large > 0 ? (struct task){work, 1, .kind = 1 + (work > large)} : honest(work));
    }
    host_drain(host);
    return host;
}

static void add_times(struct flow_times *sum, struct flow_times times)
{
    sum->mean += times.mean;
    sum->p99 += times.p99;
    sum->longest += times.longest;
}

static struct flow_times shares_of(struct awkward_work work, enum knowledge knowledge, size_t jobs,
                                   uint64_t first_seed, uint64_t runs)
{
    struct flow_times ours = {0};
    struct flow_times central = {0};
    for (uint64_t seed = first_seed; seed < first_seed + runs; seed++) {
        struct instance instance = awkward_instance(work, jobs, seed);
        struct host *host = play_pooled(&instance, knowledge == KINDS ? sqrt(work.large_size) : 0);
        add_times(&ours, host_flows(host, 0));
        add_times(&central, central_flows(host));
        host_close(host);
        instance_free(&instance);
    }
    return (struct flow_times){ours.mean / central.mean, ours.p99 / central.p99,
                               ours.longest / central.longest};
}

static void climb_streams(uint64_t seed, enum knowledge knowledge, bool for_longest)
{
    struct awkward_work worst = {4, 4, 4, 0.6, 30, 0.1, 0, 0, 0.1};
    double worst_share = 0;
    for (int step = 0; step < STEPS; step++) {
        struct awkward_work work = awkward_neighbour(worst, &seed);
        struct flow_times shares = shares_of(work, knowledge, CLIMB_JOBS, 0, 1);
        double share = for_longest ? shares.longest : shares.mean;
        if (share > worst_share) {
            worst_share = share;
            worst = work;
        }
    }
    struct flow_times shares = shares_of(worst, knowledge, JOBS, 1, RUNS);
    printf("| %s | %s | %zux1,%zux%.3g | %.2f | %.3g%% of size %.0f | %zu | %zu | %.1f | %.2f | "
           "%.2f | %.2f |\n",
           for_longest ? "longest" : "mean", knowledge == KINDS ? "kinds" : "sizes",
           worst.slow_machines, worst.fast_machines, worst.fast_speed, worst.load,
           100 * worst.large_share, worst.large_size, worst.batch, worst.burst, worst.spread,
           shares.mean, shares.p99, shares.longest);
}

int main(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("| climbed for | given | machines | load | large jobs | batch | burst | spread | mean | "
         "99th | longest |\n|---|---|---|---|---|---|---|---|---|---|---|");
    for (uint64_t seed = 0; seed < (uint64_t)4 * CLIMBS; seed++)
        climb_streams(seed, seed / CLIMBS % 2 ? KINDS : SIZES, seed / CLIMBS >= 2);
    return EXIT_SUCCESS;
}
