/* SPDX-License-Identifier: MIT */
/* Times the cases in turn with their yardsticks, and prints them as Markdown. */
#include "bench.h"

#include <stdio.h>

const char *const schemes[] = {"guarded", "express", "dynamic-related", "greedy"};

void print_heading(const char *title, const char *unit)
{
    printf("%s\n\n| case | machines | speeds | %s |", title, unit);
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        printf(" %s |", schemes[i]);
    fputs("\n|---|---|---|---|", stdout);
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        fputs("---|", stdout);
    putchar('\n');
}

struct workload start_row(const char *what, struct shape shape, size_t jobs)
{
    printf("| %s | %zu%s | %zu |", what, shape.machines, shape.warm_ups ? ", loaded" : "",
           shape.speeds ? shape.speeds : shape.machines);
    return workload_new(shape, jobs);
}

static void keep_best(double *best, double time)
{
    if (*best == 0 || time < *best)
        *best = time;
}

void print_ratios(const char *what, struct shape shape, size_t jobs, timer *subject, timer *unit)
{
    struct workload workload = start_row(what, shape, jobs);
    double units[COUNT_OF(schemes)] = {0};
    double times[COUNT_OF(schemes)] = {0};
    bool is_unit_shared = unit == time_heap;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        for (size_t i = 0; i < COUNT_OF(schemes); i++) {
            if (i == 0 || !is_unit_shared)
                keep_best(&units[i], unit(schemes[i], &workload));
            keep_best(&times[i], subject(schemes[i], &workload));
        }
    }
    printf(" %.0f |", units[0]);
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        double ratio = times[i] / units[is_unit_shared ? 0 : i];
        printf(ratio < 1 ? " %.2g |" : " %.1f |", ratio);
    }
    putchar('\n');
    workload_free(&workload);
}
