/* SPDX-License-Identifier: MIT */
/* `make bench`: the cost of the library's calls, as ratios to yardsticks timed in the same run. */
#ifndef BENCH_H
#define BENCH_H

#include <postprice.h>
#include <stdbool.h>

#define JOBS ((size_t)1000000)
/* A figure is the best of this many runs. */
#define REPEATS 3
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum order {
    LOGNORMAL,
    ASCENDING,
    EQUAL
};

/* With `speeds` 0 every speed is different. */
struct shape {
    size_t machines;
    size_t speeds;
    /* How often all the sizes are placed before the timing starts. */
    size_t warm_ups;
    enum order order;
};

struct workload {
    struct shape shape;
    double *speeds;
    double *sizes;
    size_t jobs;
};

struct host {
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *job;
};

/* support.c. These end the program if anything fails. */
void require(pp_status status);
void *allocate(size_t count, size_t size);
double cpu_nanoseconds(void);
double bytes_in_use(void);
/* Strictly between 0 and 1. */
double uniform(uint64_t *state);
struct host host_new(const char *scheme, pp_model model, const struct workload *workload);
void host_free(struct host *host);
void host_place_all(struct host *host, const struct workload *workload);
/* The same, with a machine replaced before each job. */
void host_place_replacing(struct host *host, const struct workload *workload);
/* A host of related machines that has had the workload's warm-ups. */
struct host host_warmed(const char *scheme, const struct workload *workload);
/* Frees the host, and gives the time since `start` for each job. */
double host_finish(struct host *host, const struct workload *workload, double start);
/* A journal that keeps nothing. */
int discard(void *context, const void *bytes, size_t size);
struct workload workload_new(struct shape shape, size_t jobs);
void workload_free(struct workload *workload);
/* The time between arrivals that keeps the fleet this busy. */
double mean_gap(const struct workload *workload, double utilisation);
/* Results go here, so that the compiler cannot drop the work. */
extern volatile size_t sink;

static inline size_t host_place(struct host *host, double size, uint64_t *ticket)
{
    size_t machine = 0;
    pp_status status = pp_post_prices(host->scheduler, host->posting);
    status |= pp_job_set_size(host->job, size);
    status |= pp_agent_choose(host->posting, host->job, &machine);
    status |= pp_commit(host->scheduler, host->posting, host->job, machine, ticket);
    if (status != PP_OK)
        require(status);
    return machine;
}

/* One run, in nanoseconds a job. */
typedef double timer(const char *scheme, const struct workload *workload);
timer time_heap;
timer time_rounds;

/* table.c: a row for each case, and a column for each scheme. */
extern const char *const schemes[4];
void print_heading(const char *title, const char *unit);
/* Starts a row, and gives its workload. */
struct workload start_row(const char *what, struct shape shape, size_t jobs);
/* A whole row: the first scheme's `unit`, and each scheme's `subject` in times its own `unit`. */
void print_ratios(const char *what, struct shape shape, size_t jobs, timer *subject, timer *unit);

/* heap.c: the least key is on top. It serves list scheduling, and simulated completions. */
struct heap_entry {
    double key;
    uint64_t item;
};
void heap_replace_top(struct heap_entry *heap, size_t count, struct heap_entry entry);
void heap_push(struct heap_entry *heap, size_t count, struct heap_entry entry);
/* Finds a ticket's entry in a hash table of sizes, or the empty one that it is to take. */
struct heap_entry *ticket_entry(struct heap_entry *table, size_t capacity, uint64_t ticket);

/* The sections of the report. */
void report_rounds(void);
void report_live(void);
void report_held_queues(void);
void report_moves(void);
void report_pooled(void);
void report_changes(void);
void report_calls(void);
void report_memory(void);

#endif
