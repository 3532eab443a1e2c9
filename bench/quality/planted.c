/* SPDX-License-Identifier: MIT */
/* Building, changing and climbing over plans. */
#include "planted.h"

#include "workloads.h"

#include <math.h>

static size_t batch_jobs(const struct plan *plan, const struct plan_batch *batch)
{
    return batch->pieces * plan->groups[batch->group].machines;
}

static size_t count_jobs(const struct plan *plan)
{
    size_t jobs = 0;

    for (size_t b = 0; b < PLAN_BATCHES; b++)
        jobs += batch_jobs(plan, &plan->batches[b]);
    return jobs;
}

static double group_weight(const struct plan *plan, size_t group)
{
    double weight = 0;

    for (size_t b = 0; b < PLAN_BATCHES; b++)
        if (plan->batches[b].group == group && plan->batches[b].pieces > 0)
            weight += plan->batches[b].weight;
    return weight;
}

/* A machine without jobs would let the optimum fall below 1. */
static size_t busy_machines(const struct plan *plan, size_t group)
{
    return group_weight(plan, group) > 0 ? plan->groups[group].machines : 0;
}

struct instance plan_build(const struct plan *plan)
{
    size_t next = 0;

    for (size_t g = 0; g < PLAN_GROUPS; g++)
        next += busy_machines(plan, g);
    struct instance instance = instance_new(PP_MODEL_RELATED, next, count_jobs(plan));

    for (size_t g = 0; g < PLAN_GROUPS; g++)
        for (size_t i = busy_machines(plan, g); i > 0; i--)
            instance.speeds[--next] = plan->groups[g].speed;
    for (size_t b = 0; b < PLAN_BATCHES; b++) {
        const struct plan_batch *batch = &plan->batches[b];
        double work = plan->groups[batch->group].speed * batch->weight;
        double parts = group_weight(plan, batch->group) * (double)batch->pieces;

        for (size_t i = batch_jobs(plan, batch); i > 0; i--)
            instance.sizes[next++] = work / parts;
    }
    return instance;
}

/* Slower groups are larger and their jobs come first, as in every known bad instance. */
static void draw_plan(struct plan *plan, uint64_t *seed)
{
    double ratio = 1.2 + draw_uniform(seed);

    for (size_t g = 0; g < PLAN_GROUPS; g++) {
        double faster_groups = (double)(PLAN_GROUPS - 1 - g);

        plan->groups[g] = (struct plan_group){pow(ratio, -faster_groups), PLAN_GROUPS - g};
        plan->batches[2 * g] = (struct plan_batch){g, draw_lognormal(seed, 1), 0};
        plan->batches[2 * g + 1] = (struct plan_batch){g, 1, 1};
    }
}

static double nudge(double value, uint64_t *seed)
{
    double sigma = pow(0.01, draw_uniform(seed));

    return fmin(fmax(value * draw_lognormal(seed, sigma), 1e-6), 1e6);
}

static size_t nudge_count(size_t count, uint64_t *seed)
{
    return (size_t)(((double)count + draw_uniform(seed)) * draw_lognormal(seed, 0.5));
}

static void mutate(struct plan *plan, uint64_t *seed)
{
    struct plan_batch *batch = &plan->batches[draw_index(seed, PLAN_BATCHES)];
    struct plan_batch *other = &plan->batches[draw_index(seed, PLAN_BATCHES)];
    struct plan_group *group = &plan->groups[batch->group];
    struct plan_batch moved = *batch;

    switch (draw_index(seed, 5)) {
    case 0:
        group->speed = nudge(group->speed, seed);
        break;
    case 1:
        group->machines = nudge_count(group->machines, seed);
        break;
    case 2:
        batch->weight = nudge(batch->weight, seed);
        break;
    case 3:
        batch->pieces = nudge_count(batch->pieces % 1024, seed);
        break;
    default:
        *batch = *other;
        *other = moved;
    }
}

static double score_plan(const struct plan *plan, const struct climb *climb)
{
    size_t jobs = count_jobs(plan);

    if (jobs == 0 || jobs > climb->max_jobs)
        return 0;
    struct instance instance = plan_build(plan);
    double score = climb->score(climb->scheme, &instance);

    instance_free(&instance);
    return score;
}

double plan_climb(struct plan *plan, const struct climb *climb, uint64_t *seed)
{
    draw_plan(plan, seed);
    double best = score_plan(plan, climb);

    for (size_t step = 0; step < climb->steps; step++) {
        struct plan changed = *plan;

        for (size_t changes = 1 + draw_index(seed, 3); changes > 0; changes--)
            mutate(&changed, seed);
        double score = score_plan(&changed, climb);

        if (score >= best) {
            best = score;
            *plan = changed;
        }
    }
    return best;
}
