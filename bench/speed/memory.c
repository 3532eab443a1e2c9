/* The memory that a scheduler holds, and the time to make one. */
#include "bench.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double bytes_in_use(void)
{
    struct mallinfo2 info = mallinfo2();
    return (double)info.uordblks + (double)info.hblkhd;
}

static double time_sort(const struct workload *workload)
{
    struct workload shuffled = workload_new(workload->machines, 0, 1, EQUAL);
    double start = cpu_nanoseconds();
    qsort(shuffled.speeds, shuffled.machines, sizeof(double), compare_doubles);
    double elapsed = cpu_nanoseconds() - start;
    workload_free(&shuffled);
    return elapsed;
}

static void print_footprint(const char *scheme, const struct workload *workload, double sort)
{
    double before = bytes_in_use();
    double start = cpu_nanoseconds();
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    double elapsed = cpu_nanoseconds() - start;
    for (size_t j = 0; j < workload->jobs; j++)
        host_place(&host, workload->sizes[j], NULL);
    printf(" %.0f, %.1f |", (bytes_in_use() - before) / (double)workload->machines, elapsed / sort);
    host_free(&host);
}

static void print_growth(const char *scheme, const struct workload *workload)
{
    struct simulation simulation = simulation_new(scheme, workload, 10 * JOBS);
    double before = bytes_in_use();
    size_t peak = 0;
    printf("| %s |", scheme);
    for (size_t jobs = JOBS / 10; jobs <= 10 * JOBS; jobs *= 10) {
        while (simulation.placed < jobs) {
            simulation_step(&simulation, jobs);
            peak = simulation.in_flight > peak ? simulation.in_flight : peak;
        }
        printf(" %.0f kB, %zu |", (bytes_in_use() - before) / 1000, peak);
    }
    putchar('\n');
    simulation_free(&simulation);
}

void report_memory(void)
{
    static const struct fleet_shape shapes[] = {
        {100000, 40, 0}, {1000000, 40, 0}, {100000, 0, 0}, {1000000, 0, 0}};
    puts("Bytes a machine, and the time to create in times a qsort of as many random numbers\n\n"
         "| machines | speeds | guarded | dynamic-related | greedy |\n|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        struct workload workload = start_row(shapes[i]);
        double sort = time_sort(&workload);
        for (size_t k = 0; k < COUNT_OF(timed_schemes); k++)
            print_footprint(timed_schemes[k], &workload, sort);
        putchar('\n');
        workload_free(&workload);
    }
    puts(
        "\nMemory gained in live operation on 1000 machines, and the most jobs in flight so far\n\n"
        "| scheme | 100,000 jobs | 1 million | 10 million |\n|---|---|---|---|");
    struct workload workload = workload_new(1000, 8, JOBS, LOGNORMAL);
    for (size_t k = 0; k < COUNT_OF(timed_schemes); k++)
        print_growth(timed_schemes[k], &workload);
    workload_free(&workload);
}
