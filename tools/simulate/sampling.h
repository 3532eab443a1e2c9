/* SPDX-License-Identifier: MIT */
/* What the page shows, sampled at fixed resolutions so that no workload makes the page large. */
#ifndef SIMULATE_SAMPLING_H
#define SIMULATE_SAMPLING_H

#include "simulate/groups.h"
#include "simulate/tally.h"

enum {
    MAX_BARS = 90,     /* across the fleet */
    MAX_SAMPLES = 240, /* along the jobs */
    MAX_MOMENTS = 3,   /* at which prices are shown */
    MENU_STEPS = 200,  /* along the sizes */
    FLOW_SAMPLES = 61  /* along the percentiles */
};

/* The sampling points, which all schemes and yardsticks share. */
struct sampling {
    const struct workload *workload;
    size_t *by_speed; /* the machines, slowest first */
    size_t bars, samples, moments;
    size_t moment_jobs[MAX_MOMENTS]; /* from 0: the jobs whose prices are shown */
    double smallest, largest;        /* the sizes that menus cover */
    double bound[MAX_SAMPLES];
    struct groups groups; /* if jobs have arrival times */
};

/* One bar of a chart stands for machines that are neighbours in `by_speed`. */
struct bar {
    double mean, max;
};

/* The quartiles of the sizes of the jobs that a bar's machines ran, or zeros for none. */
struct size_band {
    double low, median, high;
};

/* The machine that a job of one size would choose, and what it would pay there. */
struct menu_step {
    size_t machine;
    double price, rate;
};

/* The prices of one round. A menu shows where each size of job would go. */
struct moment {
    struct menu_step menu[MENU_STEPS]; /* where jobs have sizes */
    struct bar prices[MAX_BARS];       /* on unrelated machines, less the lowest price */
};

/* What the charts show of one scheme or yardstick. Start from zeros. */
struct chart_data {
    struct bar loads[MAX_BARS];
    struct size_band sizes[MAX_BARS];
    double flows[FLOW_SAMPLES];                           /* if jobs have arrival times */
    struct group_flow group_flows[GROUPINGS][MAX_GROUPS]; /* likewise */
    double makespan[MAX_SAMPLES];
    double backlog[MAX_SAMPLES]; /* the peak, since the last sample, of makespan less clock */
    struct moment moments[MAX_MOMENTS];
    size_t samples_taken, moments_taken;
};

struct sampling *sampling_new(const struct workload *workload);
void sampling_free(struct sampling *sampling);

/* Where a bar starts in `by_speed`, and so where the one before it ends. */
size_t sampling_bar_start(const struct sampling *sampling, size_t bar);

/* How many jobs are placed at a sample. */
size_t sampling_jobs_at(const struct sampling *sampling, size_t sample);

/* The share of the jobs at a flow sample: from 5% to 99.9%, in equal steps of its log odds. */
double sampling_flow_share(size_t sample);

/* The size at a position from 0 to MENU_STEPS, on a logarithmic scale. */
double sampling_size_at(const struct sampling *sampling, double position);

double sampling_speed(const struct sampling *sampling, size_t rank);

/* Call these two for every job in turn; they keep what falls on a sampling point. */
pp_status sample_posting(struct chart_data *charts, const struct sampling *sampling,
                         const pp_posting *posting, size_t job);
void sample_growth(struct chart_data *charts, const struct sampling *sampling,
                   const struct outcome *so_far);

/* Call these two at the end. */
void sample_flows(struct chart_data *charts, const struct tally *finished);
void sample_machines(struct chart_data *charts, const struct sampling *sampling,
                     const struct placement *placements);

#endif
