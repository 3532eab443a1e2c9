/* SPDX-License-Identifier: MIT */
/* Seeded draws, greedy's bad instance, streams with long jobs and batches with wrong requests. */
#include "workloads.h"

#include <math.h>

/* The high bits of Knuth's 64-bit congruential generator. */
double draw_uniform(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return ldexp((double)(*seed >> 12) + 0.5, -52);
}

double draw_lognormal(uint64_t *seed, double sigma)
{
    double radius = sqrt(-2 * log(draw_uniform(seed)));

    return exp(sigma * radius * cos(2 * acos(-1) * draw_uniform(seed)));
}

size_t draw_index(uint64_t *seed, size_t limit)
{
    return (size_t)(draw_uniform(seed) * (double)limit);
}

struct instance greedy_trap(int levels, double creep)
{
    size_t count = (((size_t)2 << (2 * levels)) + 1) / 3;
    struct instance trap = instance_new(PP_MODEL_RELATED, count, count);
    size_t next = 0;

    for (int level = levels; level > 0; level--)
        for (size_t i = 0; i < (size_t)1 << (2 * level - 1); i++)
            trap.speeds[next++] = ldexp(1, -level);
    for (size_t j = 0; j < count; j++)
        trap.sizes[j] = trap.speeds[j] * (1 - creep * (double)(count - 1 - j) / (double)count);
    return trap;
}

static const char *const stream_fleets[] = {"50x1,30x2,20x4", "90x1,10x10", "50x1,50x1.2",
                                            "20x1,20x2,20x4,20x8,20x16", "1x1,49x30,50x100"};
static const double long_time = 3 * 3600;
static const double short_time = 0.2;
static const double wild_time = 23 * 365 * 86400.0;

enum {
    MAX_WINDOW = 8000
};

static struct instance short_jobs(const char *fleet, double seconds, uint64_t *seed)
{
    const double per_second = 0.7 * 100 / short_time;
    struct instance stream = read_fleet(fleet, (size_t)(seconds * per_second));
    double mean_size = 0;
    double now = 0;

    for (size_t i = 0; i < stream.machines; i++)
        mean_size += short_time * stream.speeds[i] / (double)stream.machines;
    for (size_t j = 0; j < stream.jobs; j++) {
        stream.arrivals[j] = now -= log(draw_uniform(seed)) / per_second;
        stream.sizes[j] = -mean_size * log(draw_uniform(seed));
    }
    return stream;
}

struct ratios measure_long_jobs(const char *scheme, size_t count, double from, double seconds)
{
    struct ratios ratios = {0};
    uint64_t seed = 11;

    for (size_t i = 0; i < LENGTH_OF(stream_fleets); i++) {
        struct instance stream = short_jobs(stream_fleets[i], from + seconds, &seed);
        size_t first = 0;

        while (stream.arrivals[first] < from)
            first++;
        stream.first_measured = first + count;
        for (size_t j = first; j < first + count; j++)
            stream.sizes[j] = long_time * stream.speeds[stream.machines - 1];
        ratios_add(&ratios, play(scheme, &stream).flows.mean / play("greedy", &stream).flows.mean);
        instance_free(&stream);
    }
    return ratios;
}

/* Past the log's end it goes on from the start. */
static void copy_window(struct instance *batch, const struct instance *trace, size_t start,
                        enum requests requests)
{
    const double *asked = requests == REQUESTED_TIMES ? trace->declared : trace->sizes;

    batch->declared = allocate_zeroed(batch->jobs, sizeof *batch->declared);
    for (size_t j = 0; j < batch->jobs; j++) {
        batch->sizes[j] = trace->sizes[(start + j) % trace->jobs];
        batch->declared[j] = asked[(start + j) % trace->jobs];
    }
}

static void add_batch(struct ratios *ratios, const char *scheme, struct instance *batch)
{
    ratios_add(ratios, play(scheme, batch).makespan / play("greedy", batch).makespan);
    instance_free(batch);
}

struct ratios measure_wild_request(const char *scheme, const struct instance logs[LOGS],
                                   enum requests others, size_t windows)
{
    struct ratios ratios = {0};
    uint64_t seed = 12;

    for (size_t i = 0; i < windows; i++) {
        struct instance batch = read_fleet(league_fleets[i % LEAGUE_FLEETS], MAX_WINDOW);
        const struct instance *trace = &logs[draw_index(&seed, LOGS_WITH_REQUESTS)];
        double jobs = (double)batch.machines * pow(50, draw_uniform(&seed));

        batch.jobs = (size_t)fmin(jobs, MAX_WINDOW);
        copy_window(&batch, trace, draw_index(&seed, trace->jobs), others);
        /* The first job sets the scale for all others, so it gets its share of the cases. */
        batch.declared[i % 5 == 0 ? 0 : draw_index(&seed, batch.jobs)] = wild_time;
        add_batch(&ratios, scheme, &batch);
    }
    return ratios;
}

struct ratios measure_whole_logs(const char *scheme, const struct instance logs[LOGS])
{
    struct ratios ratios = {0};

    for (size_t i = 0; i < LOGS_WITH_REQUESTS; i++) {
        for (size_t fleet = 0; fleet < LEAGUE_FLEETS; fleet++) {
            struct instance batch = read_fleet(league_fleets[fleet], logs[i].jobs);

            copy_window(&batch, &logs[i], 0, REQUESTED_TIMES);
            add_batch(&ratios, scheme, &batch);
        }
    }
    return ratios;
}
