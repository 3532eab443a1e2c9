/* `make bench`: the cost of the library's calls, as ratios to yardsticks timed in the same run. */
#ifndef BENCH_H
#define BENCH_H

#include <postprice.h>
#include <stdbool.h>

#define JOBS ((size_t)1000000)
/* A figure is the best of this many runs, taken in turn with those that it is compared with. */
#define REPEATS 5
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum order {
    LOGNORMAL,
    ASCENDING,
    DESCENDING,
    EQUAL
};

struct workload {
    double *speeds;
    size_t machines;
    double *sizes;
    size_t jobs;
    /* How often all the sizes are placed before the timing starts. */
    size_t warm_ups;
    /* In live operation, whether each job takes just the time that it declared. */
    bool is_punctual;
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
double wall_nanoseconds(void);
double uniform(uint64_t *state);
/* Lowers *best, which starts as 0, to `time`. */
void keep_best(double *best, double time);
int compare_doubles(const void *a, const void *b);
struct host host_new(const char *scheme, pp_model model, const struct workload *workload);
void host_free(struct host *host);
/* With `distinct` 0 every speed is different. */
struct workload workload_new(size_t machines, size_t distinct, size_t jobs, enum order order);
struct workload workload_bad_for_greedy(unsigned levels);
void workload_free(struct workload *workload);
/* The machines that the yardsticks choose go here, so that the compiler cannot drop the work. */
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

/* yardsticks.c. Each time is of one run, in nanoseconds a job. */
size_t jobs_within(size_t visits, const struct workload *workload);
double time_heap(const struct workload *workload);
double time_scan(const struct workload *workload);
double time_sorting_algorithm(const struct workload *workload);

/* A binary heap with the least key on top, for list scheduling and for simulated completions. */
struct heap_entry {
    double key;
    uint64_t item;
};
void heap_replace_top(struct heap_entry *heap, size_t count, struct heap_entry entry);
void heap_push(struct heap_entry *heap, size_t count, struct heap_entry entry);

/* live.c: a host whose jobs arrive and end over time. */
struct simulation {
    struct host host;
    const struct workload *workload;
    double *ends;
    struct heap_entry *running;
    size_t in_flight;
    size_t most_in_flight;
    size_t placed;
    double next_arrival;
    double mean_gap;
    uint64_t random;
};

/* A completion, or with `ticket` 0 an arrival. */
struct event {
    double time;
    uint64_t ticket;
};

struct simulation simulation_new(const char *scheme, const struct workload *workload,
                                 size_t most_in_flight);
void simulation_free(struct simulation *simulation);
/* Plays the next event. No more arrive once `jobs` are placed. */
struct event simulation_step(struct simulation *simulation, size_t jobs);

/* main.c: what the tables have in common. With `speeds` 0 every speed is different. */
struct fleet_shape {
    size_t machines;
    size_t speeds;
    size_t warm_ups;
};

extern const char *const timed_schemes[3];
extern const struct fleet_shape fleet_shapes[10];
void print_shape(struct fleet_shape shape);
struct workload start_row(struct fleet_shape shape);

/* The sections of the report. */
void report_rounds(void);
void report_small_fleets(void);
void report_orders(void);
void report_live(void);
void report_punctual(void);
void report_passes(void);
void report_memory(void);

#endif
