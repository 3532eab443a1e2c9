/* SPDX-License-Identifier: MIT */
/* Adds up each job's flow time and wait. */
#include "simulate/tally.h"

#include <stdlib.h>

enum {
    MIN_SPELL_JOBS = 10 /* fewer are no overload worth naming */
};

/* fmax() is a library call, too slow for once a job. */
static double larger(double one, double other)
{
    return one > other ? one : other;
}

static void add_to_spell(struct tally *tally, const struct input_job *job, double wait)
{
    struct spell *spell = &tally->spell;

    if (job->arrival > spell->end)
        *spell = (struct spell){.start = job->arrival, .end = job->arrival};
    spell->end += job_work(job) / tally->workload->total_speed;
    spell->jobs++;
    spell->total_wait += wait;
    tally->outcome.total_wait += wait;
    if (spell->total_wait >= tally->outcome.worst_spell.total_wait)
        tally->outcome.worst_spell = *spell;
}

void tally_add(struct tally *tally, const struct input_job *job, const struct placement *placement)
{
    struct outcome *outcome = &tally->outcome;
    double time = real_time(tally->workload, job, placement->machine);
    double wait = placement->start - job->arrival;
    double flow = wait + time; /* end less arrival would round a short job away late in a log */

    outcome->jobs++;
    outcome->jobs_moved += placement->machine != placement->chosen;
    outcome->makespan = larger(outcome->makespan, placement->start + time);
    outcome->total_flow += flow;
    outcome->total_weight += job_weight(job);
    outcome->weighted_flow += job_weight(job) * flow;
    outcome->max_flow = larger(outcome->max_flow, flow);
    if (is_stream(tally->workload)) {
        buffer_append(&tally->flows, &flow, sizeof flow);
        add_to_spell(tally, job, wait);
    }
}

static int shortest_first(const void *first, const void *second)
{
    const double *one = first, *other = second;

    return (*one > *other) - (*one < *other);
}

void tally_finish(struct tally *tally)
{
    if (tally->flows.size == 0)
        return;
    qsort(tally->flows.data, tally->outcome.jobs, sizeof(double), shortest_first);
    tally->outcome.median_flow = tally_flow_at(tally, 0.5);
    tally->outcome.p99_flow = tally_flow_at(tally, 0.99);
}

double tally_flow_at(const struct tally *tally, double share)
{
    const double *flows = tally->flows.data;
    double place = share * (double)(tally->outcome.jobs - 1);
    double below = flows[(size_t)place], above = flows[(size_t)ceil(place)];

    return below + (above - below) * (place - floor(place));
}

void tally_clear(struct tally *tally)
{
    free(tally->flows.data);
    *tally = (struct tally){0};
}

double outcome_measure(const struct outcome *outcome, enum aim aim)
{
    const double values[] = {[AIM_MEAN] = outcome->total_flow / (double)outcome->jobs,
                             [AIM_MEDIAN] = outcome->median_flow,
                             [AIM_P99] = outcome->p99_flow,
                             [AIM_LONGEST] = outcome->max_flow,
                             [AIM_MAKESPAN] = outcome->makespan};

    return values[aim];
}

bool one_spell_dominates(const struct workload *workload, const struct outcome *outcome)
{
    const struct spell *spell = &outcome->worst_spell;
    bool waiting_matters = outcome->total_wait > outcome->total_flow / 4;

    return workload->utilisation <= 1 && waiting_matters && spell->jobs >= MIN_SPELL_JOBS &&
           spell->total_wait > outcome->total_wait / 2;
}
