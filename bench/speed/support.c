#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

volatile size_t sink;

void require(pp_status status)
{
    if (status == PP_OK)
        return;
    fprintf(stderr, "bench: %s\n", pp_status_message(status));
    exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory) {
        perror("bench");
        exit(EXIT_FAILURE);
    }
    return memory;
}

static double nanoseconds(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

double cpu_nanoseconds(void)
{
    return nanoseconds(CLOCK_THREAD_CPUTIME_ID);
}

double wall_nanoseconds(void)
{
    return nanoseconds(CLOCK_MONOTONIC);
}

/* Strictly between 0 and 1. */
double uniform(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return ((double)(*state >> 12) + 0.5) * 0x1p-52;
}

void keep_best(double *best, double time)
{
    if (*best == 0 || time < *best)
        *best = time;
}

int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

static int compare_descending(const void *a, const void *b)
{
    return compare_doubles(b, a);
}

/* The least that a host's scheme can do. */
static int lowest_prices(void *context, const double *loads, double *prices, size_t machines)
{
    (void)context;
    (void)loads;
    prices[machines - 1] = 0;
    return 0;
}

struct host host_new(const char *scheme, pp_model model, const struct workload *workload)
{
    struct host host;
    pp_options *options;
    require(pp_options_new(&options));
    require(pp_options_set_model(options, model));
    require(pp_options_set_price_callback(options, ~0U, lowest_prices, NULL));
    require(
        pp_scheduler_new(&host.scheduler, scheme, workload->speeds, workload->machines, options));
    require(pp_posting_new(&host.posting));
    require(pp_job_new(&host.job));
    pp_options_free(options);
    return host;
}

void host_free(struct host *host)
{
    pp_job_free(host->job);
    pp_posting_free(host->posting);
    pp_scheduler_free(host->scheduler);
}

static struct workload workload_allocate(size_t machines, size_t jobs)
{
    return (struct workload){.speeds = allocate(machines, sizeof(double)),
                             .machines = machines,
                             .sizes = allocate(jobs, sizeof(double)),
                             .jobs = jobs};
}

/* Speeds span a factor of 8, in no order. Sizes are lognormal with a sigma of 1. */
struct workload workload_new(size_t machines, size_t distinct, size_t jobs, enum order order)
{
    struct workload workload = workload_allocate(machines, jobs);
    uint64_t state = 1;
    for (size_t i = 0; i < machines; i++) {
        double share = distinct ? (double)(i % distinct) / (double)distinct : uniform(&state);
        workload.speeds[i] = pow(8, share);
    }
    for (size_t j = 0; j < jobs; j++) {
        double radius = sqrt(-2 * log(uniform(&state)));
        workload.sizes[j] = order == EQUAL ? 1 : exp(radius * cos(2 * M_PI * uniform(&state)));
    }
    if (order == ASCENDING || order == DESCENDING)
        qsort(workload.sizes, jobs, sizeof(double),
              order == ASCENDING ? compare_doubles : compare_descending);
    return workload;
}

struct workload workload_bad_for_greedy(unsigned levels)
{
    size_t machines = 1;
    for (unsigned level = 1; level <= levels; level++)
        machines += (size_t)1 << (2 * level - 1);
    struct workload workload = workload_allocate(machines, machines);
    size_t i = 0;
    for (unsigned level = levels; level > 0; level--)
        for (size_t left = (size_t)1 << (2 * level - 1); left > 0; left--)
            workload.speeds[i++] = ldexp(1, -(int)level);
    workload.speeds[i] = 1;
    for (i = 0; i < machines; i++)
        workload.sizes[i] = workload.speeds[i] * (1 + 1e-6 * (double)i / (double)machines);
    return workload;
}

void workload_free(struct workload *workload)
{
    free(workload->speeds);
    free(workload->sizes);
}
