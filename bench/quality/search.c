/* SPDX-License-Identifier: MIT */
/* Searches for inputs on which each scheme does badly: search [SEED [CLIMBS]]. */
#include "planted.h"
#include "tests/pooled/host.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double makespan(const char *scheme, const struct instance *instance)
{
    return play(scheme, instance).makespan;
}

static double makespan_with_moves(const char *scheme, const struct instance *instance)
{
    struct scenario scenario = {.scheme = scheme, .discipline = HELD_BY_HOST};

    return play_scenario(scenario, instance).makespan;
}

static double makespan_by_dispatch(const char *scheme, const struct instance *instance)
{
    struct host *host = host_open((struct setup){.scheme = scheme}, instance->speeds,
                                  instance->machines, instance->jobs);

    for (size_t j = 0; j < instance->jobs; j++)
        host_submit(host, honest(instance->sizes[j]));
    host_drain(host);
    double end = host->now;

    host_close(host);
    return end;
}

static void search(const char *scheme, score_fn *score, uint64_t seed, uint64_t climbs)
{
    const struct climb climb = {scheme, score, .steps = 6000, .max_jobs = 1000};
    struct plan worst;
    double ratio = plan_climb(&worst, &climb, &seed);

    while (--climbs > 0) {
        struct plan plan;
        double found = plan_climb(&plan, &climb, &seed);

        if (found > ratio) {
            ratio = found;
            worst = plan;
        }
    }
    struct instance instance = plan_build(&worst);

    printf("| %s%s | %.2f | %zu | %zu |\n", scheme, score == makespan_with_moves ? "+moves" : "",
           ratio, instance.machines, instance.jobs);
    fflush(stdout);
    instance_free(&instance);
}

static bool read_number(const char *text, uint64_t *number)
{
    char *end = NULL;

    *number = strtoull(text, &end, 10);
    return *text >= '0' && *text <= '9' && *end == '\0';
}

int main(int argc, char **argv)
{
    uint64_t seed = 1;
    uint64_t climbs = 20;

    if (argc > 3 || (argc > 1 && !read_number(argv[1], &seed)) ||
        (argc > 2 && !read_number(argv[2], &climbs)) || climbs == 0) {
        fputs("usage: search [SEED [CLIMBS]]\n", stderr);
        return 2;
    }
    puts("| scheme | worst makespan over the optimum | machines | jobs |\n|---|---|---|---|");
    /* "overtake" and "pooled" need a host that holds the waiting jobs. */
    for (size_t i = 0; pp_scheme_name(i); i++)
        if (strcmp(pp_scheme_name(i), "overtake") != 0 && strcmp(pp_scheme_name(i), "pooled") != 0)
            search(pp_scheme_name(i), makespan, seed, climbs);
    search("overtake", makespan_with_moves, seed, climbs);
    search("greedy", makespan_with_moves, seed, climbs);
    search("pooled", makespan_by_dispatch, seed, climbs);
    return EXIT_SUCCESS;
}
