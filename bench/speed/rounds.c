/* Whole rounds with all jobs at time 0: post, set the size, choose, commit. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Schemes with a price for every machine take only as many jobs as make this many visits. */
#define LINEAR_VISITS 20000000
#define TAIL_REPEATS 3

static const char *const all_schemes[] = {"guarded",    "dynamic-related", "greedy",
                                          "congestion", "static",          "host"};
#define SCHEMES COUNT_OF(all_schemes)

static double time_rounds(const char *scheme, const struct workload *workload)
{
    bool is_linear = strcmp(scheme, "static") == 0 || strcmp(scheme, "host") == 0;
    size_t jobs = is_linear ? jobs_within(LINEAR_VISITS, workload) : workload->jobs;
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    double start = 0;
    for (size_t pass = 0; pass <= workload->warm_ups; pass++) {
        start = cpu_nanoseconds();
        for (size_t j = 0; j < jobs; j++)
            host_place(&host, workload->sizes[j], NULL);
    }
    double elapsed = cpu_nanoseconds() - start;
    host_free(&host);
    return elapsed / (double)jobs;
}

static void time_schemes(const struct workload *workload, double *best)
{
    for (size_t i = 0; i < SCHEMES; i++)
        keep_best(&best[i], time_rounds(all_schemes[i], workload));
}

static void print_ratios(const double *times, size_t count, double unit)
{
    for (size_t i = 0; i < count; i++)
        printf(" %.*f |", times[i] < 100 * unit ? 1 : 0, times[i] / unit);
    putchar('\n');
}

void report_rounds(void)
{
    puts(
        "A round, in times the heap\n\n"
        "| machines | speeds | heap, ns | guarded | dynamic-related | greedy | congestion | static "
        "| host | scan | Algorithm 3 with its sort |\n"
        "|---|---|---|---|---|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(fleet_shapes); i++) {
        struct workload workload = start_row(fleet_shapes[i]);
        double heap = 0;
        double times[SCHEMES + 2] = {0};
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            keep_best(&heap, time_heap(&workload));
            time_schemes(&workload, times);
            keep_best(&times[SCHEMES], time_scan(&workload));
            keep_best(&times[SCHEMES + 1], time_sorting_algorithm(&workload));
        }
        printf(" %.0f |", heap);
        print_ratios(times, COUNT_OF(times), heap);
        workload_free(&workload);
    }
}

void report_small_fleets(void)
{
    static const struct fleet_shape shapes[] = {
        {4, 1, 0}, {4, 4, 0}, {8, 4, 0}, {16, 4, 0}, {16, 16, 0}};
    struct workload sixteen = workload_new(16, 16, JOBS, LOGNORMAL);
    puts("A round on a small fleet, in times the scan of 16 machines\n\n"
         "| machines | speeds | scan, ns | guarded | dynamic-related | greedy | congestion | "
         "static | host |\n"
         "|---|---|---|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        struct workload workload = start_row(shapes[i]);
        double scan = 0;
        double times[SCHEMES] = {0};
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            keep_best(&scan, time_scan(&sixteen));
            time_schemes(&workload, times);
        }
        printf(" %.0f |", scan);
        print_ratios(times, SCHEMES, scan);
        workload_free(&workload);
    }
    workload_free(&sixteen);
}

static void time_each_round(const char *scheme, const struct workload *workload, double *best)
{
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    double before = wall_nanoseconds();
    for (size_t j = 0; j < workload->jobs; j++) {
        host_place(&host, workload->sizes[j], NULL);
        double after = wall_nanoseconds();
        keep_best(&best[j], after - before);
        before = after;
    }
    host_free(&host);
}

/* Each round counts with its best time over identical runs, which leaves out interruptions. */
static void print_tail(const char *scheme, const struct workload *workload,
                       const struct workload *lognormal)
{
    double *times = allocate(workload->jobs, sizeof *times);
    double heap = 0;
    double mean = 0;
    for (int repeat = 0; repeat < TAIL_REPEATS; repeat++) {
        keep_best(&heap, time_heap(lognormal));
        keep_best(&mean, time_rounds(scheme, workload));
        time_each_round(scheme, workload, times);
    }
    qsort(times, workload->jobs, sizeof *times, compare_doubles);
    printf(" %.1f, %.1f, %.0f |", mean / heap, times[workload->jobs - workload->jobs / 1000] / heap,
           times[workload->jobs - 1] / heap);
    free(times);
}

static void print_order(struct fleet_shape shape, const char *order, struct workload workload)
{
    struct workload lognormal = start_row(shape);
    printf(" %s |", order);
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
        print_tail(timed_schemes[i], &workload, &lognormal);
    putchar('\n');
    workload_free(&lognormal);
    workload_free(&workload);
}

void report_orders(void)
{
    static const struct fleet_shape shapes[] = {{1000, 40, 0}, {1000000, 40, 0}, {100000, 0, 0}};
    static const char *const orders[] = {"lognormal", "ascending", "descending", "all equal"};
    puts("The mean, 99.9th percentile and slowest round, in times the heap on lognormal sizes\n\n"
         "| machines | speeds | sizes | guarded | dynamic-related | greedy |\n"
         "|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        for (enum order order = LOGNORMAL; order <= EQUAL; order++)
            print_order(shapes[i], orders[order],
                        workload_new(shapes[i].machines, shapes[i].speeds, JOBS, order));
    struct workload bad = workload_bad_for_greedy(10);
    print_order((struct fleet_shape){bad.machines, 11, 0}, "bad for greedy", bad);
}
