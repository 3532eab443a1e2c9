/* SPDX-License-Identifier: MIT */
/* Rounds with a moving clock, tickets and completions. */
#include "bench.h"

#include <math.h>
#include <stdlib.h>

#define UTILISATION 0.7

/* The key is a time. The item is the ticket of a job that ends then, or 0 for an arrival. */
typedef struct heap_entry event;

/* Gives the machine of an arrival. */
static inline size_t play(struct host *host, event next, const double **sizes, uint64_t *ticket)
{
    require(pp_scheduler_advance(host->scheduler, next.key));
    if (next.item == 0)
        return host_place(host, *(*sizes)++, ticket);
    require(pp_ticket_finish(host->scheduler, next.item));
    return 0;
}

/* Arrivals are a Poisson stream, and a job's time is off by up to `error` of what it declared. */
static void simulate(const char *scheme, const struct workload *workload, double error,
                     event *events)
{
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    double *ends = allocate(workload->shape.machines, sizeof *ends);
    event *running = allocate(workload->jobs, sizeof *running);
    const double *sizes = workload->sizes;
    double gap = mean_gap(workload, UTILISATION);
    double arrival = 0;
    uint64_t random = 2;
    for (size_t i = 0, in_flight = 0; i < 2 * workload->jobs; i++) {
        bool is_end = in_flight > 0 && running[0].key <= arrival;
        events[i] = is_end ? running[0] : (event){arrival, 0};
        uint64_t ticket = 0;
        size_t machine = play(&host, events[i], &sizes, &ticket);
        if (is_end) {
            in_flight--;
            heap_replace_top(running, in_flight, running[in_flight]);
            continue;
        }
        double stretch = 1 + error * (2 * uniform(&random) - 1);
        ends[machine] =
            fmax(ends[machine], arrival) + sizes[-1] / workload->speeds[machine] * stretch;
        heap_push(running, in_flight++, (event){ends[machine], ticket});
        bool is_last = sizes == workload->sizes + workload->jobs;
        arrival = is_last ? INFINITY : arrival - gap * log(uniform(&random));
    }
    free(running);
    free(ends);
    host_free(&host);
}

/* The events are worked out beforehand, so that the simulation's own heap is not timed. */
static double time_live(const char *scheme, const struct workload *workload, double error)
{
    event *events = allocate(2 * workload->jobs, sizeof *events);
    simulate(scheme, workload, error, events);
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    const double *sizes = workload->sizes;
    uint64_t ticket = 0;
    double start = cpu_nanoseconds();
    for (size_t i = 0; i < 2 * workload->jobs; i++)
        play(&host, events[i], &sizes, &ticket);
    double time = host_finish(&host, workload, start);
    free(events);
    return time;
}

static double time_punctual(const char *scheme, const struct workload *workload)
{
    return time_live(scheme, workload, 0);
}

static double time_half_late(const char *scheme, const struct workload *workload)
{
    return time_live(scheme, workload, 0.1);
}

void report_live(void)
{
    static const struct shape shapes[] = {
        {1000, 8, 0, LOGNORMAL}, {30000, 40, 0, LOGNORMAL}, {100000, 0, 0, LOGNORMAL}};
    print_heading("A round, its completion and two steps of the clock, in times the heap",
                  "heap, ns");
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        print_ratios("on time", shapes[i], JOBS / 2, time_punctual, time_heap);
        print_ratios("half late", shapes[i], JOBS / 2, time_half_late, time_heap);
    }
}
