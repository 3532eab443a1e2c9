/* SPDX-License-Identifier: MIT */
/* Chooses the sampling points, and collects each policy's chart data at them. */
#include "simulate/sampling.h"

#include "common/figure.h"
#include "common/message.h"
#include "common/offers.h"

#include <stdlib.h>

struct ranked_machine {
    double speed;
    size_t number;
};

static int slowest_first(const void *first, const void *second)
{
    const struct ranked_machine *one = first, *other = second;

    if (one->speed != other->speed)
        return one->speed < other->speed ? -1 : 1;
    return (one->number > other->number) - (one->number < other->number);
}

static size_t *order_by_speed(const struct workload *workload)
{
    struct ranked_machine *ranked = allocate(workload->machines, sizeof *ranked);
    size_t *order = allocate(workload->machines, sizeof *order);

    for (size_t i = 0; i < workload->machines; i++)
        ranked[i] = (struct ranked_machine){workload->speeds[i], i};
    qsort(ranked, workload->machines, sizeof *ranked, slowest_first);
    for (size_t i = 0; i < workload->machines; i++)
        order[i] = ranked[i].number;
    free(ranked);
    return order;
}

/* A size that is yet to be corrected by its kind would say little. */
static double charted_size(const struct workload *workload, const struct input_job *job)
{
    return job->kind != 0 ? job->size : declared_size(workload, job);
}

/* Covers the jobs' own sizes, but at least one power of ten and at most eight. */
static void find_size_range(struct sampling *sampling)
{
    const struct job_list *list = &sampling->workload->list;
    double smallest = INFINITY, largest = 0;

    for (size_t i = 0; i < list->count; i++) {
        double size = charted_size(sampling->workload, &list->jobs[i]);

        largest = fmax(largest, size);
        if (size > 0)
            smallest = fmin(smallest, size);
    }
    sampling->largest = largest > 0 ? fmax(largest, 1e-290) : 1;
    sampling->smallest = fmax(fmin(smallest, sampling->largest / 10), sampling->largest / 1e8);
}

static size_t smaller(size_t one, size_t other)
{
    return one < other ? one : other;
}

static size_t share_of(size_t total, size_t parts_taken, size_t parts)
{
    return (size_t)((uint64_t)total * parts_taken / parts);
}

/*
 * An idle fleet posts no prices, so in each part of the jobs this takes the one that finds the most
 * work waiting, were the fleet one machine. In a batch that is the last of the part.
 */
static void find_busiest_moments(struct sampling *sampling)
{
    const struct workload *workload = sampling->workload;
    double even_end = 0;
    size_t job = 0;

    for (size_t moment = 0; moment < sampling->moments; moment++) {
        double peak = 0;

        for (; job < share_of(workload->list.count, moment + 1, sampling->moments); job++) {
            double waiting = fmax(even_end - workload->list.jobs[job].arrival, 0);

            if (waiting >= peak) {
                peak = waiting;
                sampling->moment_jobs[moment] = job;
            }
            even_end = workload->list.jobs[job].arrival + waiting +
                       job_work(&workload->list.jobs[job]) / workload->total_speed;
        }
    }
}

struct sampling *sampling_new(const struct workload *workload)
{
    struct sampling *sampling = allocate(1, sizeof *sampling);

    sampling->workload = workload;
    sampling->by_speed = order_by_speed(workload);
    sampling->bars = smaller(workload->machines, MAX_BARS);
    sampling->samples = smaller(workload->list.count, MAX_SAMPLES);
    sampling->moments = smaller(workload->list.count, MAX_MOMENTS);
    find_size_range(sampling);
    find_busiest_moments(sampling);
    if (is_stream(workload))
        groups_find(&sampling->groups, workload);
    return sampling;
}

void sampling_free(struct sampling *sampling)
{
    if (!sampling)
        return;
    free(sampling->by_speed);
    groups_clear(&sampling->groups);
    free(sampling);
}

size_t sampling_bar_start(const struct sampling *sampling, size_t bar)
{
    return share_of(sampling->workload->machines, bar, sampling->bars);
}

size_t sampling_jobs_at(const struct sampling *sampling, size_t sample)
{
    return share_of(sampling->workload->list.count, sample + 1, sampling->samples);
}

double sampling_flow_share(size_t sample)
{
    double first_odds = 5.0 / 95, last_odds = 999;
    double odds = first_odds * pow(last_odds / first_odds, (double)sample / (FLOW_SAMPLES - 1));

    return odds / (1 + odds);
}

double sampling_size_at(const struct sampling *sampling, double position)
{
    return sampling->largest *
           pow(sampling->smallest / sampling->largest, 1 - position / MENU_STEPS);
}

double sampling_speed(const struct sampling *sampling, size_t rank)
{
    return sampling->workload->speeds[sampling->by_speed[rank]];
}

static void fill_bars(struct bar *bars, const struct sampling *sampling, const double *values)
{
    for (size_t bar = 0; bar < sampling->bars; bar++) {
        size_t start = sampling_bar_start(sampling, bar),
               end = sampling_bar_start(sampling, bar + 1);

        for (size_t rank = start; rank < end; rank++) {
            double value = values[sampling->by_speed[rank]];

            bars[bar].mean += value / (double)(end - start);
            bars[bar].max = fmax(bars[bar].max, value);
        }
    }
}

static pp_status read_prices(struct bar *bars, const struct sampling *sampling,
                             const pp_posting *posting)
{
    size_t machines = sampling->workload->machines;
    double *prices = allocate(machines, sizeof *prices), lowest = INFINITY;
    pp_status status = pp_posting_read(posting, NULL, prices, machines);

    for (size_t i = 0; i < machines; i++)
        lowest = fmin(lowest, prices[i]);
    for (size_t i = 0; i < machines; i++)
        prices[i] = isfinite(prices[i]) ? prices[i] - lowest : 0;
    fill_bars(bars, sampling, prices);
    free(prices);
    return status;
}

/* Asks the agent itself, so that the menu is what a job would really do. */
static pp_status read_menu(struct menu_step *menu, const struct sampling *sampling,
                           const pp_posting *posting)
{
    pp_job *probe = NULL;
    struct offers offers = {0};
    pp_status status = pp_job_new(&probe);

    if (status == PP_OK)
        status = offers_read(&offers, posting);
    for (int step = 0; step < MENU_STEPS && status == PP_OK; step++) {
        double size = sampling_size_at(sampling, step + 0.5);
        struct quote quote = {0};
        size_t machine = 0;

        status = pp_job_set_size(probe, size);
        if (status == PP_OK)
            status = pp_agent_choose(posting, probe, &machine);
        if (status == PP_OK)
            status = pp_agent_quote(posting, probe, &quote.wait, &quote.time, &quote.charge);

        struct terms terms = offers_find_quoted(&offers, machine, quote);
        menu[step] = (struct menu_step){machine, visible_part(terms.price, terms.load + quote.time),
                                        terms.rate};
    }
    offers_clear(&offers);
    pp_job_free(probe);
    return status;
}

pp_status sample_posting(struct chart_data *charts, const struct sampling *sampling,
                         const pp_posting *posting, size_t job)
{
    if (charts->moments_taken == sampling->moments ||
        job != sampling->moment_jobs[charts->moments_taken])
        return PP_OK;

    struct moment *moment = &charts->moments[charts->moments_taken++];
    return sampling->workload->model == PP_MODEL_UNRELATED
               ? read_prices(moment->prices, sampling, posting)
               : read_menu(moment->menu, sampling, posting);
}

void sample_growth(struct chart_data *charts, const struct sampling *sampling,
                   const struct outcome *so_far)
{
    size_t sample = charts->samples_taken;
    double clock = sampling->workload->list.jobs[so_far->jobs - 1].arrival;

    charts->makespan[sample] = so_far->makespan;
    charts->backlog[sample] = fmax(charts->backlog[sample], so_far->makespan - clock);
    if (so_far->jobs == sampling_jobs_at(sampling, sample))
        charts->samples_taken++;
}

void sample_flows(struct chart_data *charts, const struct tally *finished)
{
    for (size_t i = 0; is_stream(finished->workload) && i < FLOW_SAMPLES; i++)
        charts->flows[i] = tally_flow_at(finished, sampling_flow_share(i));
}

static size_t size_step(const struct sampling *sampling, double size)
{
    double share = log(fmax(size, sampling->smallest) / sampling->smallest) /
                   log(sampling->largest / sampling->smallest);

    return smaller((size_t)(share * MENU_STEPS), MENU_STEPS - 1);
}

static double size_at_share(const struct sampling *sampling, const double *counts, double share)
{
    double left = 0;
    size_t step = 0;

    for (size_t i = 0; i < MENU_STEPS; i++)
        left += share * counts[i];
    if (left == 0)
        return 0;
    for (; step + 1 < MENU_STEPS && counts[step] < left; step++)
        left -= counts[step];
    return sampling_size_at(sampling, (double)step + 0.5);
}

static void sample_sizes(struct chart_data *charts, const struct sampling *sampling,
                         const struct placement *placements)
{
    const struct job_list *list = &sampling->workload->list;
    size_t *bar_of = allocate(sampling->workload->machines, sizeof *bar_of);
    double(*counts)[MENU_STEPS] = allocate(sampling->bars, sizeof *counts);

    for (size_t bar = 0, rank = 0; bar < sampling->bars; bar++)
        for (; rank < sampling_bar_start(sampling, bar + 1); rank++)
            bar_of[sampling->by_speed[rank]] = bar;
    for (size_t i = 0; i < list->count; i++)
        counts[bar_of[placements[i].machine]]
              [size_step(sampling, charted_size(sampling->workload, &list->jobs[i]))]++;
    for (size_t bar = 0; bar < sampling->bars; bar++)
        charts->sizes[bar] = (struct size_band){size_at_share(sampling, counts[bar], 0.25),
                                                size_at_share(sampling, counts[bar], 0.5),
                                                size_at_share(sampling, counts[bar], 0.75)};
    free(counts);
    free(bar_of);
}

void sample_machines(struct chart_data *charts, const struct sampling *sampling,
                     const struct placement *placements)
{
    const struct workload *workload = sampling->workload;
    double *loads = allocate(workload->machines, sizeof *loads);

    for (size_t i = 0; i < workload->list.count; i++) {
        const struct input_job *job = &workload->list.jobs[i];

        loads[placements[i].machine] += real_time(workload, job, placements[i].machine) *
                                        (double)job_width(job) /
                                        (double)machine_slots(workload, placements[i].machine);
    }
    fill_bars(charts->loads, sampling, loads);
    free(loads);
    sample_sizes(charts, sampling, placements);
}
