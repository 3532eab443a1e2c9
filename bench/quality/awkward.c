/* SPDX-License-Identifier: MIT */
/* Makes the awkward streams. */
#include "awkward.h"

#include "tests/lib/support/expect.h"
#include "workloads.h"

struct instance awkward_instance(struct awkward_work work, size_t jobs, uint64_t seed)
{
    struct instance instance =
        instance_new(PP_MODEL_RELATED, work.slow_machines + work.fast_machines, jobs);
    for (size_t i = work.slow_machines; i < instance.machines; i++)
        instance.speeds[i] = work.fast_speed;
    size_t period = (size_t)ceil((double)work.batch / work.large_share);
    double now = 0;
    for (size_t j = 0; j < jobs; j++) {
        bool is_large =
            work.batch ? j % period < work.batch : draw_uniform(&seed) < work.large_share;
        bool is_in_batch = work.batch && is_large;
        if (!is_in_batch && (work.burst == 0 || draw_index(&seed, work.burst) == 0))
            now -= log(draw_uniform(&seed));
        instance.arrivals[j] = now;
        instance.sizes[j] = (is_large ? work.large_size : 1) * draw_lognormal(&seed, work.spread);
    }
    instance_set_load(&instance, work.load);
    return instance;
}

struct flows held_flow_shares(const char *scheme, const struct instance *instance)
{
    return flow_shares((struct scenario){.scheme = scheme, .discipline = HELD_BY_HOST},
                       (struct scenario){.scheme = "greedy"}, instance);
}

static void add_flows(struct flows *sum, struct scenario scenario, const struct instance *instance)
{
    struct flows flows = play_scenario(scenario, instance).flows;
    sum->finished += flows.finished;
    sum->mean += flows.mean;
    sum->p99 += flows.p99;
    sum->longest += flows.longest;
}

struct flows awkward_shares(const char *scheme, struct awkward_work work, size_t jobs,
                            uint64_t runs)
{
    struct flows ours = {0};
    struct flows greedy = {0};
    for (uint64_t seed = 0; seed < runs; seed++) {
        struct instance instance = awkward_instance(work, jobs, seed);
        add_flows(&ours, (struct scenario){.scheme = scheme, .discipline = HELD_BY_HOST},
                  &instance);
        add_flows(&greedy, (struct scenario){.scheme = "greedy"}, &instance);
        instance_free(&instance);
    }
    return (struct flows){ours.finished, ours.mean / greedy.mean, ours.p99 / greedy.p99,
                          ours.longest / greedy.longest};
}

/* One time in three, multiplies a value by a random factor and keeps it within its range. */
static double vary(uint64_t *seed, double value, double min, double max)
{
    return draw_index(seed, 3) ? value : fmin(fmax(value * draw_lognormal(seed, 0.7), min), max);
}

static size_t vary_count(uint64_t *seed, size_t count, size_t min, size_t max)
{
    return (size_t)vary(seed, (double)count + 0.5, (double)min, (double)max);
}

struct awkward_work awkward_neighbour(struct awkward_work work, uint64_t *seed)
{
    work.slow_machines = vary_count(seed, work.slow_machines, 1, 64);
    work.fast_machines = vary_count(seed, work.fast_machines, 1, 64);
    work.fast_speed = vary(seed, work.fast_speed, 1, 100);
    work.load = vary(seed, work.load, 0.05, 0.95);
    work.large_size = vary(seed, work.large_size, 1, 10000);
    work.large_share = vary(seed, work.large_share, 0.01, 0.9);
    work.batch = vary_count(seed, work.batch, 0, 100);
    work.burst = vary_count(seed, work.burst, 0, 100);
    work.spread = vary(seed, work.spread, 0.01, 2);
    return work;
}

void visit_awkward(void (*visit)(void *context, const char *kind, struct awkward_work work),
                   void *context)
{
    static const struct awkward_work fleets[] = {
        {.slow_machines = 1, .fast_machines = 1, .fast_speed = 4},
        {.slow_machines = 8, .fast_machines = 2, .fast_speed = 4},
        {.slow_machines = 8, .fast_machines = 8, .fast_speed = 4},
        {.slow_machines = 16},
    };
    static const struct {
        const char *kind;
        double large_size;
        double large_share;
        size_t batch;
    } sizes[] = {
        {"1% of jobs 1,000 times larger", 1000, 0.01, 0},
        {"two sizes, 1 and 3", 3, 0.5, 0},
        {"two sizes, 1 and 30", 30, 0.2, 0},
        {"batches of 100 huge jobs among 1,500 small", 1000, 0.0625, 100},
    };
    for (size_t i = 0; i < LENGTH_OF(sizes); i++) {
        for (size_t fleet = 0; fleet < LENGTH_OF(fleets); fleet++) {
            for (int tenths = 3; tenths <= 9; tenths += 3) {
                struct awkward_work work = fleets[fleet];
                work.load = tenths / 10.0;
                work.large_size = sizes[i].large_size;
                work.large_share = sizes[i].large_share;
                work.batch = sizes[i].batch;
                visit(context, sizes[i].kind, work);
            }
        }
    }
}
