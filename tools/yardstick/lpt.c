/* SPDX-License-Identifier: MIT */
/*
 * Longest processing time first (Graham): sort all jobs by falling size, and give each the machine
 * on which it ends first. The makespan is at most 4/3 - 1/(3m) times the optimum on identical
 * machines, and 2m / (m + 1) times on related ones (Gonzalez, Ibarra and Sahni).
 */
#include "yardstick/machine_tree.h"
#include "yardstick/problem.h"

#include <stdlib.h>

struct ranked_job {
    double size;
    size_t number;
};

static int by_falling_size(const void *left, const void *right)
{
    const struct ranked_job *a = left;
    const struct ranked_job *b = right;

    if (a->size != b->size)
        return a->size > b->size ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

static double end_time(const void *size, double load, double speed)
{
    return load + *(const double *)size / speed;
}

static pp_status place_by_size(const struct problem *problem, struct machine_tree *tree,
                               struct ranked_job *jobs, size_t *machine_of)
{
    for (size_t i = 0; i < problem->jobs; i++)
        jobs[i] = (struct ranked_job){problem->sizes[i], i};
    qsort(jobs, problem->jobs, sizeof(*jobs), by_falling_size);

    for (size_t i = 0; i < problem->jobs; i++) {
        size_t machine = machine_tree_cheapest(tree, end_time, &jobs[i].size);

        if (machine == NO_MACHINE)
            return PP_ERR_OVERFLOW;
        machine_tree_add_load(tree, machine, problem_time(problem, jobs[i].number, machine));
        if (machine_tree_load(tree, machine) > PROBLEM_MAX_TIME)
            return PP_ERR_OVERFLOW;
        machine_of[jobs[i].number] = machine;
    }
    return PP_OK;
}

pp_status lpt_place(const struct problem *problem, const struct assignment *result)
{
    struct machine_tree *tree = machine_tree_new(problem);
    struct ranked_job *jobs = calloc(problem->jobs, sizeof(*jobs));
    pp_status status = PP_ERR_NO_MEMORY;

    if (tree && jobs)
        status = place_by_size(problem, tree, jobs, result->machine_of);
    machine_tree_free(tree);
    free(jobs);
    return status;
}
