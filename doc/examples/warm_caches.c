/* SPDX-License-Identifier: MIT */
/*
 * Sends jobs to the machines that have their data cached, unless the wait there is too long. Each
 * job states a time for each machine, in the unrelated model. The work is invented and the machines
 * are simulated; two common rules get the same jobs, for comparison.
 *
 * cc warm_caches.c $(pkg-config --cflags --libs postprice)
 */
#include <postprice.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MACHINES = 8,
    CACHED_KEYS = 4,
    KEYS = 64,
    WARM_SECONDS = 10,
    COLD_SECONDS = 40,
    /* The chance that a job arrives in a second. With no cache that would be a load of 90%. */
    ARRIVAL_PERCENT = 18,
    JOBS = 20000
};

enum rule {
    LEAST_LOADED,
    BY_KEY,
    PRICES
};

/* A machine runs its jobs in order, so this is its state once its whole queue has run. */
struct machine {
    int ends_at;
    int keys[CACHED_KEYS]; /* The last used comes first, and 0 is no key. */
};

static void require(pp_status status)
{
    if (status != PP_OK) {
        fprintf(stderr, "%s\n", pp_status_message(status));
        exit(EXIT_FAILURE);
    }
}

/* Gives a number from 0 to `limit` - 1. */
static int draw(uint64_t *state, int limit)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (int)(*state >> 33) % limit;
}

static int seconds_on(const struct machine *machine, int key)
{
    for (int i = 0; i < CACHED_KEYS; i++)
        if (machine->keys[i] == key)
            return WARM_SECONDS;
    return COLD_SECONDS;
}

static void queue_job(struct machine *machine, int key, int now)
{
    machine->ends_at = (machine->ends_at > now ? machine->ends_at : now) + seconds_on(machine, key);
    int i = 0;
    while (i < CACHED_KEYS - 1 && machine->keys[i] != key)
        i++;
    for (; i > 0; i--)
        machine->keys[i] = machine->keys[i - 1];
    machine->keys[0] = key;
}

static size_t least_loaded(const struct machine *machines)
{
    size_t best = 0;
    for (size_t i = 1; i < MACHINES; i++)
        if (machines[i].ends_at < machines[best].ends_at)
            best = i;
    return best;
}

static size_t play_round(pp_scheduler *scheduler, pp_posting *posting, pp_job *job,
                         const struct machine *machines, int key)
{
    double times[MACHINES];
    size_t chosen;
    for (size_t i = 0; i < MACHINES; i++)
        times[i] = seconds_on(&machines[i], key);
    require(pp_post_prices(scheduler, posting));
    require(pp_job_set_times(job, times, MACHINES));
    require(pp_agent_choose(posting, job, &chosen));
    require(pp_commit(scheduler, posting, job, chosen, NULL));
    return chosen;
}

static pp_scheduler *new_scheduler(void)
{
    pp_options *options;
    pp_scheduler *scheduler;
    require(pp_options_new(&options));
    require(pp_options_set_model(options, PP_MODEL_UNRELATED));
    require(pp_scheduler_new(&scheduler, "congestion", NULL, MACHINES, options));
    pp_options_free(options);
    return scheduler;
}

static void simulate(enum rule rule, const char *name)
{
    pp_scheduler *scheduler = new_scheduler();
    pp_posting *posting;
    pp_job *job;
    require(pp_posting_new(&posting));
    require(pp_job_new(&job));

    struct machine machines[MACHINES] = {0};
    uint64_t dice = 1;
    double total = 0;
    int longest = 0;
    for (int now = 0, jobs = 0; jobs < JOBS; now++) {
        if (draw(&dice, 100) >= ARRIVAL_PERCENT)
            continue;
        int key = 1 + draw(&dice, 1 + draw(&dice, KEYS)); /* Low keys are the popular ones. */
        require(pp_scheduler_advance(scheduler, now));
        size_t chosen = rule == PRICES   ? play_round(scheduler, posting, job, machines, key)
                        : rule == BY_KEY ? (size_t)key % MACHINES
                                         : least_loaded(machines);
        queue_job(&machines[chosen], key, now);
        int flow = machines[chosen].ends_at - now;
        total += flow;
        longest = flow > longest ? flow : longest;
        jobs++;
    }
    printf("%-12s  mean flow %5.1f  longest %3d\n", name, total / JOBS, longest);
    pp_job_free(job);
    pp_posting_free(posting);
    pp_scheduler_free(scheduler);
}

int main(void)
{
    simulate(LEAST_LOADED, "least-loaded");
    simulate(BY_KEY, "by-key");
    simulate(PRICES, "prices");
    return EXIT_SUCCESS;
}
