/* Whole rounds with all jobs at time 0: post, set the size, choose, commit. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Schemes with a price for every machine take only as many jobs as make this many visits. */
#define LINEAR_VISITS 20000000

static double time_rounds(const char *scheme, const struct workload *workload, size_t jobs)
{
    jobs = jobs < workload->jobs ? jobs : workload->jobs;
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
        double start = cpu_nanoseconds();
        for (size_t j = 0; j < jobs; j++)
            host_place(&host, workload->sizes[j], NULL);
        best = fmin(best, (cpu_nanoseconds() - start) / (double)jobs);
        host_free(&host);
    }
    return best;
}

static void print_rounds(const struct workload *workload, double unit)
{
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
        printf(" %.2f |", time_rounds(timed_schemes[i], workload, JOBS) / unit);
    printf(" %.2f |", time_rounds("congestion", workload, JOBS) / unit);
    size_t jobs = LINEAR_VISITS / workload->machines + 1;
    printf(" %.1f | %.1f |", time_rounds("static", workload, jobs) / unit,
           time_rounds("host", workload, jobs) / unit);
}

void report_rounds(void)
{
    puts(
        "A round, in times the heap\n\n"
        "| machines | speeds | heap, ns | guarded | dynamic-related | greedy | congestion | static "
        "| host | scan | Algorithm 3 with its sort "
        "|\n|---|---|---|---|---|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(fleet_shapes); i++) {
        struct workload workload = start_row(fleet_shapes[i]);
        double heap = time_heap(&workload);
        printf(" %.0f |", heap);
        print_rounds(&workload, heap);
        printf(" %.0f | %.0f |\n", time_scan(&workload) / heap,
               time_sorting_algorithm(&workload) / heap);
        workload_free(&workload);
    }
}

void report_small_fleets(void)
{
    static const struct fleet_shape shapes[] = {{4, 1}, {4, 4}, {8, 4}, {16, 4}, {16, 16}};
    struct workload sixteen = workload_new(16, 16, JOBS, LOGNORMAL);
    double scan = time_scan(&sixteen);
    workload_free(&sixteen);
    printf(
        "A round on a small fleet, in times the scan of 16 machines (%.1f ns)\n\n"
        "| machines | speeds | guarded | dynamic-related | greedy | congestion | static | host |\n"
        "|---|---|---|---|---|---|---|---|\n",
        scan);
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        struct workload workload = start_row(shapes[i]);
        print_rounds(&workload, scan);
        putchar('\n');
        workload_free(&workload);
    }
}

/* Each round counts with its best time over identical runs, which leaves out interruptions. */
static void print_tail(const char *scheme, const struct workload *workload, double unit)
{
    double *times = allocate(workload->jobs, sizeof *times);
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
        double before = wall_nanoseconds();
        for (size_t j = 0; j < workload->jobs; j++) {
            host_place(&host, workload->sizes[j], NULL);
            double after = wall_nanoseconds();
            times[j] = repeat == 0 || after - before < times[j] ? after - before : times[j];
            before = after;
        }
        host_free(&host);
    }
    qsort(times, workload->jobs, sizeof *times, compare_doubles);
    printf(" %.2f, %.1f, %.0f |", time_rounds(scheme, workload, JOBS) / unit,
           times[workload->jobs - workload->jobs / 1000] / unit, times[workload->jobs - 1] / unit);
    free(times);
}

static void print_order(const char *order, struct workload workload, double heap)
{
    printf(" %s |", order);
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
        print_tail(timed_schemes[i], &workload, heap);
    putchar('\n');
    workload_free(&workload);
}

static double time_lognormal_heap(struct fleet_shape shape)
{
    struct workload workload = workload_new(shape.machines, shape.speeds, JOBS, LOGNORMAL);
    double heap = time_heap(&workload);
    workload_free(&workload);
    return heap;
}

void report_orders(void)
{
    static const struct fleet_shape shapes[] = {{1000, 40}, {1000000, 40}, {100000, 0}};
    static const char *const orders[] = {"lognormal", "ascending", "descending", "all equal"};
    puts("The mean, 99.9th percentile and slowest round, in times the heap on lognormal sizes\n\n"
         "| machines | speeds | sizes | guarded | dynamic-related | greedy |\n"
         "|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        double heap = time_lognormal_heap(shapes[i]);
        for (enum order order = LOGNORMAL; order <= EQUAL; order++) {
            print_shape(shapes[i]);
            print_order(orders[order],
                        workload_new(shapes[i].machines, shapes[i].speeds, JOBS, order), heap);
        }
    }
    struct workload bad = workload_bad_for_greedy(10);
    struct fleet_shape shape = {bad.machines, 11};
    print_shape(shape);
    print_order("bad for greedy", bad, time_lognormal_heap(shape));
}
