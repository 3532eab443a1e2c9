/* SPDX-License-Identifier: MIT */
/* Whole jobs under pooled, its memory, and a dispatch that finds no job that fits. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define UTILISATION 0.9
#define TIMED_JOBS ((size_t)200000)

/* With `waiting` above 0, that many jobs wait at all times. Otherwise they come as a Poisson
 * stream. Jobs are dealt out to any tenants and kinds at random. */
struct trial {
    size_t machines;
    size_t waiting;
    size_t tenants;
    size_t kinds;
};

/* The end of the job with this ticket, or with ticket 0 an arrival. */
struct event {
    double time;
    uint64_t ticket;
    double size;
    uint32_t tenant;
    uint32_t kind;
};

/* Reports an event, and gives the ticket of a job that has arrived. */
static inline uint64_t report(struct host *host, const struct event *event)
{
    uint64_t ticket = 0;
    size_t machine = 0;
    pp_status status = pp_scheduler_advance(host->scheduler, event->time);
    if (event->ticket != 0) {
        status |= pp_ticket_finish(host->scheduler, event->ticket);
    } else {
        status |= pp_post_prices(host->scheduler, host->posting);
        status |= pp_job_set_size(host->job, event->size);
        if (event->tenant)
            status |= pp_job_set_tenant(host->job, event->tenant);
        if (event->kind)
            status |= pp_job_set_kind(host->job, event->kind);
        status |= pp_agent_choose(host->posting, host->job, &machine);
        status |= pp_commit(host->scheduler, host->posting, host->job, machine, &ticket);
    }
    if (status != PP_OK)
        require(status);
    return ticket;
}

static inline uint64_t dispatch(struct host *host, size_t *machine)
{
    uint64_t ticket = 0;
    pp_status status = pp_scheduler_dispatch(host->scheduler, &ticket, machine);
    if (status != PP_OK)
        require(status);
    return ticket;
}

static uint32_t draw_name(uint64_t *random, size_t names)
{
    return names ? 1 + (uint32_t)(uniform(random) * (double)names) : 0;
}

/* Fills `events` up to the last arrival, and gives their number. `timed` gets the first that
 * counts. */
static size_t simulate(const struct workload *workload, struct trial trial, struct event *events,
                       size_t *timed)
{
    struct host host = host_new("pooled", PP_MODEL_RELATED, workload);
    struct heap_entry *ends = allocate(trial.machines + 1, sizeof *ends);
    size_t capacity = 2 * workload->jobs;
    struct heap_entry *sizes = allocate(capacity, sizeof *sizes);
    double gap = mean_gap(workload, UTILISATION);
    double now = 0;
    double arrival = 0;
    uint64_t random = 2;
    size_t count = 0;
    for (size_t jobs = 0, busy = 0, waiting = 0; jobs < workload->jobs; count++) {
        struct event *event = &events[count];
        if (busy > 0 && (trial.waiting ? waiting >= trial.waiting : ends[0].key <= arrival)) {
            *event = (struct event){.time = ends[0].key, .ticket = ends[0].item};
            busy--;
            heap_replace_top(ends, busy, ends[busy]);
        } else {
            *timed = jobs == workload->jobs - TIMED_JOBS ? count : *timed;
            *event = (struct event){.time = trial.waiting ? now : arrival,
                                    .size = workload->sizes[jobs++]};
            event->tenant = draw_name(&random, trial.tenants);
            event->kind = draw_name(&random, trial.kinds);
            arrival -= gap * log(uniform(&random));
            waiting++;
        }
        now = event->time;
        uint64_t ticket = report(&host, event);
        if (ticket)
            *ticket_entry(sizes, capacity, ticket) = (struct heap_entry){event->size, ticket};
        for (size_t machine = 0; (ticket = dispatch(&host, &machine)) != 0; waiting--) {
            double time = ticket_entry(sizes, capacity, ticket)->key / workload->speeds[machine];
            heap_push(ends, busy++, (struct heap_entry){now + time, ticket});
        }
    }
    free(sizes);
    free(ends);
    host_free(&host);
    return count;
}

static double time_events(const struct workload *workload, const struct event *events, size_t timed,
                          size_t count)
{
    struct host host = host_new("pooled", PP_MODEL_RELATED, workload);
    double start = 0;
    size_t machine = 0;
    for (size_t i = 0; i < count; i++) {
        start = i == timed ? cpu_nanoseconds() : start;
        report(&host, &events[i]);
        while (dispatch(&host, &machine) != 0)
            sink = machine;
    }
    double elapsed = cpu_nanoseconds() - start;
    host_free(&host);
    return elapsed / TIMED_JOBS;
}

/* Gives the time of a whole job, and sets `heap` to that of the yardstick. */
static double time_trial(struct trial trial, double *heap)
{
    size_t warm_up = 10 * trial.machines + 2 * trial.waiting + 3 * (trial.tenants + trial.kinds);
    struct workload workload =
        workload_new((struct shape){trial.machines, 8, 0, LOGNORMAL}, warm_up + TIMED_JOBS);
    struct event *events = allocate(2 * workload.jobs, sizeof *events);
    size_t timed = 0;
    size_t count = simulate(&workload, trial, events, &timed);
    double time = *heap = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        *heap = fmin(*heap, time_heap(NULL, &workload));
        time = fmin(time, time_events(&workload, events, timed, count));
    }
    free(events);
    workload_free(&workload);
    return time;
}

static void report_whole_jobs(void)
{
    static const char *const growing[] = {"machines", "waiting jobs", "tenants",
                                          "tenants, each with a job waiting", "kinds"};
    puts("A whole job under pooled: a round, its dispatches and its finish, in times the heap (and "
         "ns).\n"
         "There are 100 machines of 8 speeds at 90% load, but for what grows\n\n"
         "| what grows | 100 | 1,000 | 10,000 | 100,000 | steepest step "
         "|\n|---|---|---|---|---|---|");
    for (size_t row = 0; row < COUNT_OF(growing); row++) {
        printf("| %s |", growing[row]);
        double before = INFINITY;
        double steepest = 0;
        for (size_t n = 100; n <= 100000; n *= 10) {
            struct trial trial = {row == 0 ? n : 100, row == 1 || row == 3 ? n : 0,
                                  row == 2 || row == 3 ? n : 0, row == 4 ? n : 0};
            double heap = 0;
            double time = time_trial(trial, &heap);
            printf(" %.1f (%.0f) |", time / heap, time);
            steepest = fmax(steepest, time / before);
            before = time;
        }
        printf(" %.2f |\n", steepest);
    }
}

static void report_memory_of_waiting(void)
{
    struct workload workload = workload_new((struct shape){100, 8, 0, LOGNORMAL}, JOBS);
    double before = bytes_in_use();
    struct host host = host_new("pooled", PP_MODEL_RELATED, &workload);
    for (size_t i = 0; i < JOBS; i++)
        report(&host, &(struct event){
                          .size = workload.sizes[i], .tenant = 1 + i % 100, .kind = 1 + i % 1000});
    printf("\nA million waiting jobs of 100 tenants take %.0f MB.\n",
           (bytes_in_use() - before) / 1e6);
    host_free(&host);
    workload_free(&workload);
}

static void commit_wide(struct host *host, double size, size_t width)
{
    size_t machine = 0;
    uint64_t ticket = 0;
    require(pp_post_prices(host->scheduler, host->posting));
    require(pp_job_set_size(host->job, size));
    require(pp_job_set_width(host->job, width));
    require(pp_agent_choose(host->posting, host->job, &machine));
    require(pp_commit(host->scheduler, host->posting, host->job, machine, &ticket));
}

/* Three slots of eight are free. The short jobs are too wide for them, and the narrow ones too
 * long. */
static double time_fruitless_dispatch(size_t waiting)
{
    enum {
        CALLS = 20000
    };
    struct workload workload = workload_new((struct shape){1, 1, 0, LOGNORMAL}, waiting);
    struct host host = host_new("pooled", PP_MODEL_RELATED, &workload);
    size_t machine = 0;
    require(pp_machine_set_slots(host.scheduler, 0, 8));
    commit_wide(&host, 100, 5);
    dispatch(&host, &machine);
    commit_wide(&host, 1e-3, 8);
    for (size_t i = 0; i < waiting; i++)
        commit_wide(&host, i % 2 ? 1 + workload.sizes[i] : 200 + workload.sizes[i],
                    i % 2 ? 8 : 1 + i % 3);
    double time = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = cpu_nanoseconds();
        for (size_t i = 0; i < CALLS; i++)
            require(dispatch(&host, &machine) == 0 ? PP_OK : PP_ERR_MISMATCH);
        time = fmin(time, (cpu_nanoseconds() - start) / CALLS);
    }
    host_free(&host);
    workload_free(&workload);
    return time;
}

void report_pooled(void)
{
    report_whole_jobs();
    report_memory_of_waiting();
    double few = time_fruitless_dispatch(1000);
    double many = time_fruitless_dispatch(100000);
    printf("When none of 1,000 wide jobs fits, a dispatch takes %.0f ns, and with 100,000 %.2f "
           "times as long.\n",
           few, many / few);
}
