/* SPDX-License-Identifier: MIT */
/* Finds the groups, and tallies each apart. */
#include "simulate/groups.h"

#include "common/message.h"
#include "simulate/tally.h"

#include <stdlib.h>
#include <string.h>

/* The share of the jobs up to the end of each group. Jobs of equal size stay together. */
static const double size_shares[] = {0.25, 0.5, 0.75, 0.9, 0.99, 1};

static void add_job(struct groups *groups, enum grouping grouping, size_t index, size_t job,
                    double size)
{
    struct group *group = &groups->of[grouping][index];

    group->smallest = group->jobs++ == 0 ? size : fmin(group->smallest, size);
    group->largest = fmax(group->largest, size);
    groups->group_of_job[grouping][job] = (unsigned char)index;
}

static void group_by_size(struct groups *groups, const struct job_list *list)
{
    struct buffer sizes = {0};
    struct heap_entry job;
    size_t index = 0;

    groups->group_of_job[BY_JOB_SIZE] = allocate(list->count, 1);
    for (size_t i = 0; i < list->count; i++)
        heap_add(&sizes, (struct heap_entry){.key = list->jobs[i].size, .index = i});
    for (size_t done = 0; heap_take(&sizes, INFINITY, &job); done++) {
        if (job.key > groups->of[BY_JOB_SIZE][index].largest)
            while ((double)done >= size_shares[index] * (double)list->count)
                index++;
        add_job(groups, BY_JOB_SIZE, index, (size_t)job.index, job.key);
    }
    free(sizes.data);
}

static void group_by_tenant(struct groups *groups, const struct job_list *list, size_t tenants)
{
    double *work = allocate(tenants + 1, sizeof *work);
    unsigned char *group_of = allocate(tenants + 1, 1);
    struct buffer by_work = {0};
    struct heap_entry tenant;

    groups->group_of_job[BY_TENANT] = allocate(list->count, 1);
    for (size_t i = 0; i < list->count; i++)
        work[list->jobs[i].tenant] += job_work(&list->jobs[i]);
    for (size_t i = 1; i <= tenants; i++)
        heap_add(&by_work, (struct heap_entry){.key = -work[i], .index = i});
    memset(group_of, MAX_GROUPS - 1, tenants + 1);
    for (size_t i = 0; i < MAX_GROUPS - 1 && heap_take(&by_work, INFINITY, &tenant); i++) {
        groups->of[BY_TENANT][i].tenant = tenant.index;
        group_of[tenant.index] = (unsigned char)i;
    }
    for (size_t i = 0; i < list->count; i++)
        add_job(groups, BY_TENANT, group_of[list->jobs[i].tenant], i, list->jobs[i].size);
    free(by_work.data);
    free(group_of);
    free(work);
}

void groups_find(struct groups *groups, const struct workload *workload)
{
    *groups = (struct groups){0};
    group_by_size(groups, &workload->list);
    if (workload->request->input.tenants)
        group_by_tenant(groups, &workload->list, workload->summary->tenants);
}

void groups_clear(struct groups *groups)
{
    for (enum grouping grouping = 0; grouping < GROUPINGS; grouping++)
        free(groups->group_of_job[grouping]);
}

void groups_measure(const struct groups *groups, const struct workload *workload,
                    const struct placement *placements,
                    struct group_flow flows[GROUPINGS][MAX_GROUPS])
{
    for (enum grouping grouping = 0; grouping < GROUPINGS; grouping++) {
        for (size_t index = 0; index < MAX_GROUPS; index++) {
            struct tally tally = {.workload = workload};

            if (groups->of[grouping][index].jobs == 0)
                continue;
            for (size_t i = 0; i < workload->list.count; i++)
                if (groups->group_of_job[grouping][i] == index)
                    tally_add(&tally, &workload->list.jobs[i], &placements[i]);
            tally_finish(&tally);
            flows[grouping][index] = (struct group_flow){outcome_measure(&tally.outcome, AIM_MEAN),
                                                         tally.outcome.p99_flow};
            tally_clear(&tally);
        }
    }
}
