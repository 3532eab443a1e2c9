/* SPDX-License-Identifier: MIT */
/* Clocks, hosts and workloads. */
#include "bench.h"

#include <malloc.h>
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

double cpu_nanoseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

double bytes_in_use(void)
{
    struct mallinfo2 info = mallinfo2();
    return (double)info.uordblks + (double)info.hblkhd;
}

double uniform(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return ((double)(*state >> 12) + 0.5) * 0x1p-52;
}

struct host host_new(const char *scheme, pp_model model, const struct workload *workload)
{
    struct host host;
    pp_options *options;
    require(pp_options_new(&options));
    require(pp_options_set_model(options, model));
    require(pp_scheduler_new(&host.scheduler, scheme, workload->speeds, workload->shape.machines,
                             options));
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

void host_place_all(struct host *host, const struct workload *workload)
{
    for (size_t j = 0; j < workload->jobs; j++)
        host_place(host, workload->sizes[j], NULL);
}

void host_place_replacing(struct host *host, const struct workload *workload)
{
    for (size_t j = 0; j < workload->jobs; j++) {
        size_t machine = j % workload->shape.machines;
        require(pp_machine_set_state(host->scheduler, machine, PP_MACHINE_REMOVED));
        require(pp_machine_replace(host->scheduler, machine, workload->speeds[machine], 0));
        host_place(host, workload->sizes[j], NULL);
    }
}

struct host host_warmed(const char *scheme, const struct workload *workload)
{
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    for (size_t pass = 0; pass < workload->shape.warm_ups; pass++)
        host_place_all(&host, workload);
    return host;
}

double host_finish(struct host *host, const struct workload *workload, double start)
{
    double elapsed = cpu_nanoseconds() - start;
    host_free(host);
    return elapsed / (double)workload->jobs;
}

int discard(void *context, const void *bytes, size_t size)
{
    (void)context;
    (void)bytes;
    sink = size;
    return 0;
}

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Speeds span a factor of 8, in no order. Sizes are lognormal with a sigma of 1. */
struct workload workload_new(struct shape shape, size_t jobs)
{
    struct workload workload = {shape, allocate(shape.machines, sizeof(double)),
                                allocate(jobs, sizeof(double)), jobs};
    uint64_t state = 1;
    for (size_t i = 0; i < shape.machines; i++)
        workload.speeds[i] = pow(8, shape.speeds ? (double)(i % shape.speeds) / (double)shape.speeds
                                                 : uniform(&state));
    for (size_t j = 0; j < jobs; j++) {
        double radius = sqrt(-2 * log(uniform(&state)));
        workload.sizes[j] =
            shape.order == EQUAL ? 1 : exp(radius * cos(2 * M_PI * uniform(&state)));
    }
    if (shape.order == ASCENDING)
        qsort(workload.sizes, jobs, sizeof(double), compare_doubles);
    return workload;
}

void workload_free(struct workload *workload)
{
    free(workload->speeds);
    free(workload->sizes);
}

double mean_gap(const struct workload *workload, double utilisation)
{
    double speed = 0;
    double work = 0;
    for (size_t i = 0; i < workload->shape.machines; i++)
        speed += workload->speeds[i];
    for (size_t j = 0; j < workload->jobs; j++)
        work += workload->sizes[j];
    return work / (double)workload->jobs / (speed * utilisation);
}

struct heap_entry *ticket_entry(struct heap_entry *table, size_t capacity, uint64_t ticket)
{
    size_t index = (size_t)((ticket * UINT64_C(0x9e3779b97f4a7c15) >> 32) % capacity);
    while (table[index].item != 0 && table[index].item != ticket)
        index = (index + 1) % capacity;
    return &table[index];
}
