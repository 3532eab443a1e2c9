#include "bench.h"

#include <stdio.h>
#include <string.h>

const char *const timed_schemes[] = {"guarded", "dynamic-related", "greedy"};

/* A million jobs leave most of a million machines unused, and the heap then stays in the cache. */
const struct fleet_shape fleet_shapes[] = {
    {1000, 8, 0},     {1000, 40, 0},   {30000, 8, 0},    {30000, 40, 0}, {1000000, 8, 0},
    {1000000, 40, 0}, {1000000, 8, 2}, {1000000, 40, 2}, {10000, 0, 0},  {100000, 0, 0}};

static const struct {
    const char *name;
    void (*report)(void);
} sections[] = {{"rounds", report_rounds},     {"small", report_small_fleets},
                {"orders", report_orders},     {"live", report_live},
                {"punctual", report_punctual}, {"passes", report_passes},
                {"memory", report_memory}};

void print_shape(struct fleet_shape shape)
{
    printf("| %zu%s | %zu |", shape.machines, shape.warm_ups ? ", loaded" : "",
           shape.speeds ? shape.speeds : shape.machines);
}

struct workload start_row(struct fleet_shape shape)
{
    print_shape(shape);
    struct workload workload = workload_new(shape.machines, shape.speeds, JOBS, LOGNORMAL);
    workload.warm_ups = shape.warm_ups;
    return workload;
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    bool is_known = false;
    for (size_t i = 0; i < COUNT_OF(sections) && argc <= 2; i++) {
        if (argc == 2 && strcmp(argv[1], sections[i].name) != 0)
            continue;
        is_known = true;
        sections[i].report();
        putchar('\n');
    }
    if (!is_known)
        fputs("usage: speed [rounds|small|orders|live|punctual|passes|memory]\n", stderr);
    return is_known ? 0 : 2;
}
