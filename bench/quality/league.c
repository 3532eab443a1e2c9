/* SPDX-License-Identifier: MIT */
/* Prints how good each scheme's schedules are, as Markdown tables. Every run gives the same. */
#include "data.h"
#include "workloads.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const rivals[] = {"guarded", "dynamic-related"};
static const char *const other_fleets[] = {
    "20x1,10x2",   "30x1,1x10",   "32x1,16x2,8x4,4x8,2x16,1x32", "40x1,40x1.4,40x2,20x3",
    "1x1,1x2,1x3", "2x1,1x2,1x8", "8x1,8x1.05,8x1.1,8x1.15"};
static const char *const identical_fleets[] = {"4", "64"};
static const char *const small_cluster[] = {"2x1,1x2,1x8"};

enum {
    RIVALS = LENGTH_OF(rivals),
    CASES = 420, /* of each kind of work: a multiple of every number of fleets */
    MAX_JOBS = 8000
};

/* Makespans as shares of greedy's. */
struct row {
    struct ratios schemes[RIVALS];
    struct ratios lower_bound;
    size_t guard_used;
};

static void add_case(void *context, const struct instance *instance, double optimum)
{
    struct row *row = context;
    struct outcome greedy = play("greedy", instance);

    (void)optimum;
    ratios_add(&row->lower_bound, greedy.lower_bound / greedy.makespan);
    for (size_t i = 0; i < RIVALS; i++) {
        struct outcome outcome = play(rivals[i], instance);

        ratios_add(&row->schemes[i], outcome.makespan / greedy.makespan);
        row->guard_used += i == 0 && outcome.max_phase > 0;
    }
}

static void print_row(const char *name, const struct row *row)
{
    printf("| %s | %zu | %.3f |", name, row->lower_bound.count, ratios_mean(&row->lower_bound));
    for (size_t i = 0; i < RIVALS; i++) {
        const struct ratios *ratios = &row->schemes[i];

        printf(" %.3f | %.2f | %zu / %zu |", ratios_mean(ratios), ratios->worst, ratios->wins,
               ratios->losses);
    }
    printf(" %zu |\n", row->guard_used);
}

enum sizes {
    WINDOW,
    SAMPLE,
    LOGNORMAL,
    PARETO,
    UNIFORM,
    EQUAL,
    RISING,
    FALLING
};

struct work {
    const char *name;
    enum sizes sizes;
    const char *const *fleets;
    size_t fleet_count;
    size_t jobs; /* 0: from 1 to 50 for each machine */
};

#define FLEETS(list) list, LENGTH_OF(list)

static const struct work works[] = {
    {"other windows of the logs", WINDOW, FLEETS(league_fleets), 0},
    {"the logs, shuffled", SAMPLE, FLEETS(league_fleets), 0},
    {"the logs on other fleets", WINDOW, FLEETS(other_fleets), 0},
    {"the logs on identical machines", WINDOW, FLEETS(identical_fleets), 0},
    {"lognormal sizes", LOGNORMAL, FLEETS(other_fleets), 0},
    {"Pareto sizes", PARETO, FLEETS(other_fleets), 0},
    {"uniform sizes", UNIFORM, FLEETS(other_fleets), 0},
    {"equal sizes", EQUAL, FLEETS(other_fleets), 0},
    {"lognormal, smallest first", RISING, FLEETS(other_fleets), 0},
    {"lognormal, largest first", FALLING, FLEETS(other_fleets), 0},
    {"8,000 uniform sizes", UNIFORM, FLEETS(other_fleets), MAX_JOBS},
    {"60 Pareto sizes on speeds 1, 1, 2, 8", PARETO, FLEETS(small_cluster), 60},
};

static double draw_of_kind(enum sizes sizes, const struct instance *trace, size_t position,
                           uint64_t *seed)
{
    switch (sizes) {
    case WINDOW:
        return trace->sizes[position % trace->jobs];
    case SAMPLE:
        return trace->sizes[draw_index(seed, trace->jobs)];
    case PARETO:
        return pow(draw_uniform(seed), -1 / 1.5);
    case UNIFORM:
        return draw_uniform(seed);
    case EQUAL:
        return 1;
    default:
        return draw_lognormal(seed, 1.5);
    }
}

static int falling(const void *left, const void *right)
{
    return -compare_doubles(left, right);
}

static void run_work(const struct work *work, const struct instance logs[LOGS], uint64_t *seed)
{
    struct row row = {0};

    for (size_t i = 0; i < CASES; i++) {
        struct instance instance = read_fleet(work->fleets[i % work->fleet_count], MAX_JOBS);
        const struct instance *trace = &logs[draw_index(seed, LOGS)];
        size_t start = draw_index(seed, trace->jobs);
        double jobs = (double)instance.machines * pow(50, draw_uniform(seed));

        instance.jobs = work->jobs ? work->jobs : (size_t)fmin(jobs, MAX_JOBS);
        for (size_t j = 0; j < instance.jobs; j++)
            instance.sizes[j] = draw_of_kind(work->sizes, trace, start + j, seed);
        if (work->sizes == RISING || work->sizes == FALLING)
            qsort(instance.sizes, instance.jobs, sizeof(double),
                  work->sizes == RISING ? compare_doubles : falling);
        add_case(&row, &instance, 0);
        instance_free(&instance);
    }
    print_row(work->name, &row);
}

static void print_makespans(const struct instance logs[LOGS])
{
    struct row league = {0};
    uint64_t seed = 1;

    puts("Makespan as a share of greedy's\n\n"
         "| work | cases | lower bound | guarded | worst | won / lost | dynamic-related | worst "
         "| won / lost | guard used |\n|---|---|---|---|---|---|---|---|---|---|");
    visit_league(add_case, &league);
    print_row("the league", &league);
    for (size_t i = 0; i < LENGTH_OF(works); i++)
        run_work(&works[i], logs, &seed);
}

static void print_ratios(const char *work, const char *measure, struct ratios ratios)
{
    printf("| %s | %s | %zu | %.2f | %.2f |\n", work, measure, ratios.count, ratios_mean(&ratios),
           ratios.worst);
}

static void print_outliers(const struct instance logs[LOGS])
{
    puts("\nLong jobs and wrong requests, as a share of greedy's\n\n"
         "| work | measure | cases | guarded | worst |\n|---|---|---|---|---|");
    print_ratios("short jobs alone", "mean flow", measure_long_jobs("guarded", 0, 10, 300));
    print_ratios("one long job joins them", "mean flow", measure_long_jobs("guarded", 1, 10, 300));
    print_ratios("five long jobs come first", "mean flow", measure_long_jobs("guarded", 5, 0, 300));
    print_ratios("one wild request among true sizes", "makespan",
                 measure_wild_request("guarded", logs, TRUE_SIZES, CASES));
    print_ratios("one wild request among requests", "makespan",
                 measure_wild_request("guarded", logs, REQUESTED_TIMES, CASES));
    print_ratios("whole logs by requests", "makespan", measure_whole_logs("guarded", logs));
}

static void print_trap(void)
{
    puts("\nGreedy's bad instance: makespan over the optimum\n\n"
         "| k | machines | greedy | guarded | dynamic-related |\n|---|---|---|---|---|");
    for (int levels = 3; levels <= 9; levels++) {
        struct instance trap = greedy_trap(levels, 1e-6);

        printf("| %d | %zu | %.2f |", levels, trap.machines, play("greedy", &trap).makespan);
        for (size_t i = 0; i < RIVALS; i++)
            printf(" %.2f |", play(rivals[i], &trap).makespan);
        putchar('\n');
        instance_free(&trap);
    }
}

/* Makespans as multiples of the published optimum. */
struct published {
    const char *scheme;
    struct ratios makespan;
    struct ratios lower_bound;
};

static void add_published(void *context, const struct instance *instance, double optimum)
{
    struct published *row = context;
    struct outcome outcome = play(row->scheme, instance);

    ratios_add(&row->makespan, outcome.makespan / optimum);
    ratios_add(&row->lower_bound, outcome.lower_bound / optimum);
}

static void print_published(const char *set, size_t (*visit_set)(visit_fn *, void *),
                            const char *scheme)
{
    struct published row = {.scheme = scheme};
    size_t cases = visit_set(add_published, &row);

    printf("| %s | %zu | %s | %.3f | %.2f | %.3f |\n", set, cases, scheme,
           ratios_mean(&row.makespan), row.makespan.worst, ratios_mean(&row.lower_bound));
}

static void print_optima(void)
{
    puts("\nMakespan over the published optimum\n\n"
         "| machines | cases | scheme | mean | worst | lower bound |\n|---|---|---|---|---|---|");
    print_published("identical", visit_identical, "greedy");
    print_published("identical", visit_identical, "guarded");
    print_published("unrelated", visit_unrelated, "greedy");
    print_published("unrelated", visit_unrelated, "congestion");
}

int main(void)
{
    struct instance logs[LOGS];

    if (!data_is_present())
        return EXIT_FAILURE;
    read_logs(logs);
    print_makespans(logs);
    print_outliers(logs);
    print_trap();
    if (optima_are_present())
        print_optima();
    free_logs(logs);
    return EXIT_SUCCESS;
}
