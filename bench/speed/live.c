/* Rounds with a moving clock, tickets and completions. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define UTILISATION 0.7

static double mean_gap(const struct workload *workload)
{
    double speed = 0;
    double work = 0;
    for (size_t i = 0; i < workload->machines; i++)
        speed += workload->speeds[i];
    for (size_t j = 0; j < workload->jobs; j++)
        work += workload->sizes[j];
    return work / (double)workload->jobs / (speed * UTILISATION);
}

struct simulation simulation_new(const char *scheme, const struct workload *workload,
                                 size_t most_in_flight)
{
    return (struct simulation){.host = host_new(scheme, PP_MODEL_RELATED, workload),
                               .workload = workload,
                               .ends = allocate(workload->machines, sizeof(double)),
                               .running = allocate(most_in_flight, sizeof(struct heap_entry)),
                               .most_in_flight = most_in_flight,
                               .mean_gap = mean_gap(workload),
                               .random = 2};
}

void simulation_free(struct simulation *simulation)
{
    host_free(&simulation->host);
    free(simulation->ends);
    free(simulation->running);
}

static struct event finish_next(struct simulation *simulation)
{
    struct heap_entry *running = simulation->running;
    struct event event = {.time = running[0].key, .ticket = running[0].item};
    simulation->in_flight--;
    heap_replace_top(running, simulation->in_flight, running[simulation->in_flight]);
    require(pp_scheduler_advance(simulation->host.scheduler, event.time));
    require(pp_ticket_finish(simulation->host.scheduler, event.ticket));
    return event;
}

/* Arrivals are a Poisson stream. */
struct event simulation_step(struct simulation *simulation, size_t jobs)
{
    const struct workload *workload = simulation->workload;
    double now = simulation->next_arrival;
    if (simulation->in_flight > 0 &&
        (simulation->placed == jobs || simulation->running[0].key <= now))
        return finish_next(simulation);
    if (simulation->in_flight == simulation->most_in_flight)
        require(PP_ERR_BUFFER);
    double size = workload->sizes[simulation->placed++ % workload->jobs];
    uint64_t ticket = 0;
    require(pp_scheduler_advance(simulation->host.scheduler, now));
    size_t machine = host_place(&simulation->host, size, &ticket);
    double stretch = 0.9 + 0.2 * uniform(&simulation->random);
    double time = size / workload->speeds[machine] * (workload->is_punctual ? 1 : stretch);
    simulation->ends[machine] = fmax(simulation->ends[machine], now) + time;
    heap_push(simulation->running, simulation->in_flight++,
              (struct heap_entry){simulation->ends[machine], ticket});
    simulation->next_arrival -= simulation->mean_gap * log(uniform(&simulation->random));
    return (struct event){.time = now};
}

/* The events are worked out beforehand, so that the simulation's own heap is not timed. */
static struct event *simulate(const char *scheme, const struct workload *workload)
{
    size_t jobs = (workload->warm_ups + 1) * workload->jobs;
    struct event *events = allocate(2 * jobs, sizeof *events);
    struct simulation simulation = simulation_new(scheme, workload, jobs);
    for (size_t i = 0; i < 2 * jobs; i++)
        events[i] = simulation_step(&simulation, jobs);
    simulation_free(&simulation);
    return events;
}

static double time_live(const char *scheme, const struct workload *workload,
                        const struct event *event)
{
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    pp_status status = PP_OK;
    uint64_t ticket;
    double start = 0;
    for (size_t pass = 0, placed = 0; pass <= workload->warm_ups; pass++) {
        start = cpu_nanoseconds();
        for (const struct event *end = event + 2 * workload->jobs; event < end; event++) {
            status |= pp_scheduler_advance(host.scheduler, event->time);
            if (event->ticket) {
                status |= pp_ticket_finish(host.scheduler, event->ticket);
            } else {
                host_place(&host, workload->sizes[placed], &ticket);
                placed = placed + 1 < workload->jobs ? placed + 1 : 0;
            }
        }
    }
    double elapsed = cpu_nanoseconds() - start;
    require(status);
    host_free(&host);
    return elapsed / (double)workload->jobs;
}

static void print_live(const struct workload *workload)
{
    struct event *events[COUNT_OF(timed_schemes)];
    double times[COUNT_OF(timed_schemes)] = {0};
    double heap = 0;
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
        events[i] = simulate(timed_schemes[i], workload);
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        keep_best(&heap, time_heap(workload));
        for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
            keep_best(&times[i], time_live(timed_schemes[i], workload, events[i]));
    }
    printf(" %.0f |", heap);
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++) {
        printf(" %.1f |", times[i] / heap);
        free(events[i]);
    }
    putchar('\n');
}

static void print_table(const char *jobs, const struct fleet_shape *shapes, size_t count,
                        bool is_punctual)
{
    printf("A round, its completion and two steps of the clock, in times the heap; %s\n\n"
           "| machines | speeds | heap, ns | guarded | dynamic-related | greedy |\n"
           "|---|---|---|---|---|---|\n",
           jobs);
    for (size_t i = 0; i < count; i++) {
        struct workload workload = start_row(shapes[i]);
        workload.is_punctual = is_punctual;
        print_live(&workload);
        workload_free(&workload);
    }
}

void report_live(void)
{
    print_table("half of the jobs are late", fleet_shapes, COUNT_OF(fleet_shapes), false);
}

void report_punctual(void)
{
    static const struct fleet_shape shapes[] = {
        {1000, 8, 0}, {1000, 40, 0}, {30000, 40, 0}, {100000, 0, 0}};
    print_table("all jobs end on time", shapes, COUNT_OF(shapes), true);
}
