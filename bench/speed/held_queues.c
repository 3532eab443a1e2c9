/* SPDX-License-Identifier: MIT */
/* Whole jobs under overtake, for a host that holds its queues and asks which job to start. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define UTILISATION 0.9
#define TIMED_JOBS ((size_t)200000)

/* With `waiting` above 0, that many jobs wait at all times. Otherwise they come as a Poisson
 * stream. */
struct trial {
    size_t machines;
    size_t speeds;
    size_t waiting;
};

/* The end of the job with this ticket on this machine, or with ticket 0 an arrival. */
struct event {
    double time;
    uint64_t ticket;
    size_t machine;
};

/* Gives the ticket that the machine should now run. An arrival sets `machine` and `issued`. */
static inline uint64_t play(struct host *host, struct event *event, const double **sizes,
                            uint64_t *issued)
{
    require(pp_scheduler_advance(host->scheduler, event->time));
    if (event->ticket == 0)
        event->machine = host_place(host, *(*sizes)++, issued);
    else
        require(pp_ticket_finish(host->scheduler, event->ticket));
    uint64_t ticket = 0;
    require(pp_machine_next_job(host->scheduler, event->machine, &ticket));
    return ticket;
}

/* Fills `events` up to the last arrival, and gives their number. */
static size_t simulate(const struct workload *workload, size_t waiting, struct event *events)
{
    size_t machines = workload->shape.machines;
    struct host host = host_new("overtake", PP_MODEL_RELATED, workload);
    uint64_t *running = allocate(machines, sizeof *running);
    struct heap_entry *ends = allocate(machines, sizeof *ends);
    size_t capacity = 2 * workload->jobs;
    struct heap_entry *size_table = allocate(capacity, sizeof *size_table);
    const double *sizes = workload->sizes;
    double gap = mean_gap(workload, UTILISATION);
    double now = 0;
    double arrival = 0;
    uint64_t random = 2;
    size_t count = 0;
    for (size_t busy = 0, in_flight = 0; sizes < workload->sizes + workload->jobs; count++) {
        struct event *event = &events[count];
        if (waiting ? in_flight >= busy + waiting : busy > 0 && ends[0].key <= arrival) {
            *event = (struct event){ends[0].key, running[ends[0].item], (size_t)ends[0].item};
            running[event->machine] = 0;
            busy--;
            heap_replace_top(ends, busy, ends[busy]);
            in_flight--;
        } else {
            *event = (struct event){.time = waiting ? now : arrival};
            arrival -= gap * log(uniform(&random));
            in_flight++;
        }
        now = event->time;
        uint64_t issued = 0;
        uint64_t ticket = play(&host, event, &sizes, &issued);
        if (issued)
            *ticket_entry(size_table, capacity, issued) = (struct heap_entry){sizes[-1], issued};
        if (ticket != running[event->machine]) {
            running[event->machine] = ticket;
            double end = now + ticket_entry(size_table, capacity, ticket)->key /
                                   workload->speeds[event->machine];
            heap_push(ends, busy++, (struct heap_entry){end, event->machine});
        }
    }
    free(size_table);
    free(ends);
    free(running);
    host_free(&host);
    return count;
}

/* Plays events that were worked out beforehand, and times the last TIMED_JOBS jobs. */
static double time_events(const struct workload *workload, struct event *events, size_t count)
{
    struct host host = host_new("overtake", PP_MODEL_RELATED, workload);
    const double *sizes = workload->sizes;
    size_t next = 0;
    uint64_t issued = 0;
    while (sizes < workload->sizes + workload->jobs - TIMED_JOBS)
        play(&host, &events[next++], &sizes, &issued);
    double start = cpu_nanoseconds();
    while (next < count)
        play(&host, &events[next++], &sizes, &issued);
    double elapsed = cpu_nanoseconds() - start;
    host_free(&host);
    return elapsed / TIMED_JOBS;
}

void report_held_queues(void)
{
    /* Each pair is a case and the same case grown large. */
    static const struct trial trials[] = {
        {100, 1, 0},     {10000, 1, 0},  {100, 8, 0},      {10000, 8, 0},  {100, 100, 0},
        {10000, 100, 0}, {100, 1, 1000}, {100, 1, 100000}, {100, 8, 1000}, {100, 8, 100000},
    };
    puts("A whole job under overtake: a round, its ticket, its finish and two next jobs\n\n"
         "| machines | speeds | waiting | ns | times the heap | times the row above |\n"
         "|---|---|---|---|---|---|");
    double above = 0;
    for (size_t i = 0; i < COUNT_OF(trials); i++) {
        struct trial trial = trials[i];
        size_t warm_up = 20 * trial.machines + 2 * trial.waiting;
        struct workload workload = workload_new(
            (struct shape){trial.machines, trial.speeds, 0, LOGNORMAL}, warm_up + TIMED_JOBS);
        struct event *events = allocate(2 * workload.jobs, sizeof *events);
        size_t count = simulate(&workload, trial.waiting, events);
        double time = INFINITY;
        double heap = INFINITY;
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            heap = fmin(heap, time_heap(NULL, &workload));
            time = fmin(time, time_events(&workload, events, count));
        }
        printf("| %zu | %zu | ", trial.machines, trial.speeds);
        if (trial.waiting)
            printf("%zu", trial.waiting);
        else
            printf("at %.0f%% load", 100 * UTILISATION);
        printf(" | %.0f | %.1f |", time, time / heap);
        if (i % 2)
            printf(" %.1f", time / above);
        puts(" |");
        above = time;
        free(events);
        workload_free(&workload);
    }
}
