/* The calls that pass over many machines. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MACHINES ((size_t)1000)
#define CALLS 20000
/* Enough different jobs that the processor cannot learn their answers. */
#define ROWS ((size_t)64)

struct scene {
    struct host host;
    pp_job *jobs[ROWS];
    size_t machines;
    double now;
    double *times;
    double *ends;
    double *kept_prices;
    double *loads;
    double *prices;
};

static void plain_choose(struct scene *scene, size_t call)
{
    const double *times = scene->times + call % ROWS * scene->machines;
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < scene->machines; i++) {
        double cost = scene->loads[i] + scene->prices[i] + times[i];
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    sink = best;
}

static void library_choose(struct scene *scene, size_t call)
{
    size_t machine = 0;
    require(pp_agent_choose(scene->host.posting, scene->jobs[call % ROWS], &machine));
    sink = machine;
}

static void library_round(struct scene *scene, size_t call)
{
    struct host *host = &scene->host;
    size_t machine = 0;
    require(pp_post_prices(host->scheduler, host->posting));
    require(pp_job_set_times(host->job, scene->times + call % ROWS * MACHINES, MACHINES));
    require(pp_agent_choose(host->posting, host->job, &machine));
    require(pp_commit(host->scheduler, host->posting, host->job, machine, NULL));
}

static void plain_read(struct scene *scene, size_t call)
{
    struct scene own = *scene;
    for (size_t i = 0; i < own.machines; i++) {
        double load = own.ends[i] - own.now;
        own.loads[i] = load > 0 ? load : 0;
        own.prices[i] = own.kept_prices[i];
    }
    sink = call;
}

static void library_read(struct scene *scene, size_t call)
{
    require(pp_posting_read(scene->host.posting, scene->loads, scene->prices, MACHINES));
    sink = call;
}

typedef void call_fn(struct scene *scene, size_t call);

static double time_calls(call_fn *call, struct scene *scene)
{
    double start = cpu_nanoseconds();
    for (size_t i = 0; i < CALLS; i++)
        call(scene, i);
    return (cpu_nanoseconds() - start) / CALLS;
}

static void print_speedup(const char *what, const char *scheme, struct scene *scene,
                          call_fn *plain_call, call_fn *library_call)
{
    double plain = 0;
    double library = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        keep_best(&plain, time_calls(plain_call, scene));
        keep_best(&library, time_calls(library_call, scene));
    }
    printf("| %s | %s | %.0f | %.1f |\n", what, scheme, plain, plain / library);
}

static void print_read(struct scene *scene, const char *scheme, const struct workload *workload)
{
    scene->host = host_new(scheme, PP_MODEL_RELATED, workload);
    for (size_t j = 0; j < 10 * MACHINES; j++)
        host_place(&scene->host, workload->sizes[j], NULL);
    require(pp_post_prices(scene->host.scheduler, scene->host.posting));
    require(pp_posting_read(scene->host.posting, scene->ends, scene->kept_prices, MACHINES));
    print_speedup("read loads and prices", scheme, scene, plain_read, library_read);
    host_free(&scene->host);
}

static void print_unrelated(struct scene *scene, const struct workload *workload)
{
    scene->host = host_new("congestion", PP_MODEL_UNRELATED, workload);
    for (size_t i = 0; i < CALLS; i++)
        library_round(scene, i);
    for (size_t row = 0; row < ROWS; row++) {
        require(pp_job_new(&scene->jobs[row]));
        require(pp_job_set_times(scene->jobs[row], scene->times + row * MACHINES, MACHINES));
    }
    require(pp_post_prices(scene->host.scheduler, scene->host.posting));
    library_read(scene, 0);
    print_speedup("choose for an unrelated job", "congestion", scene, plain_choose, library_choose);
    print_speedup("its whole round, against that one loop", "congestion", scene, plain_choose,
                  library_round);
    for (size_t row = 0; row < ROWS; row++)
        pp_job_free(scene->jobs[row]);
    host_free(&scene->host);
}

static double time_restricted(size_t machines, size_t count)
{
    struct workload workload = workload_new(machines, 1, CALLS, LOGNORMAL);
    struct host host = host_new("greedy", PP_MODEL_RESTRICTED, &workload);
    size_t *numbers = allocate(machines, sizeof *numbers);
    for (size_t i = 0; i < machines; i++)
        numbers[i] = i;
    uint64_t state = 3;
    double start = cpu_nanoseconds();
    for (size_t j = 0; j < CALLS; j++) {
        size_t machine = 0;
        size_t first = (size_t)(uniform(&state) * (double)(machines - count));
        require(pp_post_prices(host.scheduler, host.posting));
        require(pp_job_set_restricted(host.job, workload.sizes[j], numbers + first, count));
        require(pp_agent_choose(host.posting, host.job, &machine));
        require(pp_commit(host.scheduler, host.posting, host.job, machine, NULL));
    }
    double elapsed = cpu_nanoseconds() - start;
    free(numbers);
    host_free(&host);
    workload_free(&workload);
    return elapsed / CALLS;
}

static void print_restricted(void)
{
    double unit = time_restricted(1000, 10);
    printf("\nA restricted round, in times one with 10 of 1000 machines allowed (%.0f ns)\n\n"
           "| machines | 10 allowed | 100 | 1000 |\n|---|---|---|---|\n",
           unit);
    for (size_t machines = 1000; machines <= 1000000; machines *= 1000)
        printf("| %zu | %.1f | %.1f | %.1f |\n", machines, time_restricted(machines, 10) / unit,
               time_restricted(machines, 100) / unit, time_restricted(machines, 1000) / unit);
}

void report_passes(void)
{
    struct workload workload = workload_new(MACHINES, 8, ROWS * MACHINES, LOGNORMAL);
    double *arrays = allocate(4 * MACHINES, sizeof *arrays);
    struct scene scene = {.machines = workload.machines,
                          .times = workload.sizes,
                          .ends = arrays,
                          .kept_prices = arrays + MACHINES,
                          .loads = arrays + 2 * MACHINES,
                          .prices = arrays + 3 * MACHINES};
    puts("Passes over 1000 machines\n\n"
         "| pass | scheme | plain loop, ns | times as fast |\n|---|---|---|---|");
    print_unrelated(&scene, &workload);
    for (size_t i = 0; i < COUNT_OF(timed_schemes); i++)
        print_read(&scene, timed_schemes[i], &workload);
    print_read(&scene, "congestion", &workload);
    free(arrays);
    workload_free(&workload);
    print_restricted();
}
