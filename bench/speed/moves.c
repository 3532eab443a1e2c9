/* SPDX-License-Identifier: MIT */
/* Moves on small and large fleets, and calls that must not slow down as a queue grows. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define STEPS ((size_t)20000)
#define JOBS_PER_MACHINE 4
/* One machine in so many gets no jobs of its own, and takes over those of the others. */
#define TAKER_SPACING 11
#define GIANT 1e30

static size_t add_machine(struct host *host, double speed)
{
    size_t machine = 0;
    require(pp_machine_add(host->scheduler, speed, 0, &machine));
    return machine;
}

static uint64_t next_job(struct host *host, size_t machine)
{
    uint64_t ticket = 0;
    require(pp_machine_next_job(host->scheduler, machine, &ticket));
    return ticket;
}

/*
 * The time of pp_machine_next_job() alone. Each batch of moves is followed by as many new jobs. The
 * first batch builds the search's tree, and does not count.
 */
static double time_moves(const char *scheme, const struct workload *workload)
{
    size_t machines = workload->shape.machines;
    size_t takers = machines / TAKER_SPACING;
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    uint64_t *tickets = allocate(takers, sizeof *tickets);
    const double *sizes = workload->sizes;
    for (size_t i = 0; i < takers; i++)
        add_machine(&host, workload->speeds[i * TAKER_SPACING]);
    size_t missing = JOBS_PER_MACHINE * machines;
    size_t asked = 0;
    double elapsed = 0;
    for (bool is_first = true; asked < STEPS; is_first = false) {
        for (size_t i = 0; i < takers; i++)
            require(pp_machine_set_state(host.scheduler, machines + i, PP_MACHINE_DRAINED));
        for (uint64_t ticket = 0; missing > 0; missing--)
            host_place(&host, *sizes++, &ticket);
        for (size_t i = 0; i < takers; i++)
            require(pp_machine_set_state(host.scheduler, machines + i, PP_MACHINE_ACTIVE));
        double start = cpu_nanoseconds();
        for (size_t i = 0; i < takers; i++)
            tickets[i] = next_job(&host, machines + i);
        double time = cpu_nanoseconds() - start;
        elapsed += is_first ? 0 : time;
        asked += is_first ? 0 : takers;
        for (size_t i = 0; i < takers; i++) {
            if (tickets[i] != 0)
                require(pp_ticket_cancel(host.scheduler, tickets[i]));
            missing += tickets[i] != 0;
        }
    }
    free(tickets);
    host_free(&host);
    return elapsed / (double)asked;
}

static double best_of(timer *subject, const char *scheme, struct shape shape, size_t jobs)
{
    struct workload workload = workload_new(shape, jobs);
    double time = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++)
        time = fmin(time, subject(scheme, &workload));
    workload_free(&workload);
    return time;
}

static void report_fleets(void)
{
    static const struct {
        const char *name;
        size_t speeds;
        enum order order;
    } cases[] = {{"1 speed", 1, LOGNORMAL},
                 {"8 speeds", 8, LOGNORMAL},
                 {"all speeds different", 0, LOGNORMAL},
                 {"1 speed, equal jobs", 1, EQUAL},
                 {"all speeds different, equal jobs", 0, EQUAL}};
    puts("A move under greedy, among busy machines\n\n"
         "| fleet | ns on 1,000 machines | on 10,000, times that | on 100,000 |\n"
         "|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double times[3];
        for (size_t k = 0, machines = 1000; k < COUNT_OF(times); k++, machines *= 10)
            times[k] = best_of(time_moves, "greedy",
                               (struct shape){machines, cases[i].speeds, 0, cases[i].order},
                               (JOBS_PER_MACHINE + 1) * machines + STEPS);
        printf("| %s | %.0f | %.1f | %.1f |\n", cases[i].name, times[0], times[1] / times[0],
               times[2] / times[0]);
    }
}

/* One machine with a running job, and behind it the workload's, or as many of size 0. */
static struct host host_with_queue(const char *scheme, const struct workload *workload,
                                   bool is_empty)
{
    struct host host = host_new(scheme, PP_MODEL_RELATED, workload);
    uint64_t ticket = 0;
    host_place(&host, 1, &ticket);
    for (size_t j = 0; j < workload->jobs; j++)
        host_place(&host, is_empty ? 0 : workload->sizes[j], &ticket);
    return host;
}

static double time_per_step(struct host *host, double start)
{
    double elapsed = cpu_nanoseconds() - start;
    host_free(host);
    return elapsed / STEPS;
}

/* Each step moves a waiting job, and queues another of this size. */
static double time_moves_from(struct host host, double size)
{
    size_t taker = add_machine(&host, 1);
    double start = cpu_nanoseconds();
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t ticket = next_job(&host, taker);
        require(pp_ticket_finish(host.scheduler, ticket));
        require(pp_machine_set_state(host.scheduler, taker, PP_MACHINE_DRAINED));
        host_place(&host, size, &ticket);
        require(pp_machine_set_state(host.scheduler, taker, PP_MACHINE_ACTIVE));
    }
    return time_per_step(&host, start);
}

static double time_empty_moves(const char *scheme, const struct workload *workload)
{
    return time_moves_from(host_with_queue(scheme, workload, true), 0);
}

static double time_moves_beside_slow(const char *scheme, const struct workload *workload)
{
    struct host host = host_with_queue(scheme, workload, false);
    add_machine(&host, 1e-9);
    return time_moves_from(host, 1);
}

static double time_giants(const char *scheme, const struct workload *workload)
{
    struct host host = host_with_queue(scheme, workload, false);
    double start = cpu_nanoseconds();
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t ticket = 0;
        host_place(&host, GIANT, &ticket);
        require(pp_ticket_cancel(host.scheduler, ticket));
    }
    return time_per_step(&host, start);
}

static double time_speeds(const char *scheme, const struct workload *workload)
{
    struct host host = host_with_queue(scheme, workload, false);
    uint64_t random = 4;
    double start = cpu_nanoseconds();
    for (size_t step = 0; step < STEPS; step++)
        require(pp_machine_set_speed(host.scheduler, 0, pow(8, uniform(&random))));
    return time_per_step(&host, start);
}

static void report_queues(void)
{
    static const struct {
        const char *name;
        timer *subject;
    } cases[] = {{"a job of size 0 joins and moves", time_empty_moves},
                 {"a job joins and one moves, beside a very slow machine", time_moves_beside_slow},
                 {"a giant joins and is cancelled", time_giants},
                 {"the speed changes", time_speeds}};
    static const char *const names[] = {"greedy", "overtake"};
    puts("Changes of one long queue\n\n"
         "| change | scheme | ns with 100 waiting | with 100,000, times that |\n"
         "|---|---|---|---|");
    struct shape shape = {1, 1, 0, LOGNORMAL};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            double small = best_of(cases[i].subject, names[k], shape, 100);
            double large = best_of(cases[i].subject, names[k], shape, 100000);
            printf("| %s | %s | %.0f | %.1f |\n", cases[i].name, names[k], small, large / small);
        }
    }
}

void report_moves(void)
{
    report_fleets();
    putchar('\n');
    report_queues();
}
