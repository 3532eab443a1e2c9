/* SPDX-License-Identifier: MIT */
/* What the page shows, sampled at fixed resolutions so that no workload makes the page large. */
#ifndef PAGE_SURVEY_H
#define PAGE_SURVEY_H

#include "../timeline.h"

enum {
    MOST_BARS = 90,     /* across the fleet */
    MOST_SAMPLES = 240, /* along the jobs */
    MOST_MOMENTS = 4,   /* at which prices are shown */
    MENU_STEPS = 200    /* along the sizes */
};

/* The sampling points, which all entrants share. */
struct survey {
    const struct workload *workload;
    size_t *by_speed; /* the machines, slowest first */
    size_t bars, samples, moments;
    double smallest, largest; /* the sizes that menus cover */
    double bound[MOST_SAMPLES];
};

/* A value for each machine, over a run of `by_speed`. */
struct bar {
    double mean, most;
};

/* A size's machine, and its price. */
struct menu_step {
    size_t machine;
    double price;
};

struct moment {
    struct menu_step menu[MENU_STEPS]; /* where jobs have sizes */
    struct bar prices[MOST_BARS];      /* on unrelated machines, less the lowest price */
};

/* One entrant at those points. Start from zeros. */
struct portrait {
    struct bar loads[MOST_BARS];
    double makespan[MOST_SAMPLES];
    double backlog[MOST_SAMPLES]; /* the most that the makespan led the clock since the last one */
    struct moment moments[MOST_MOMENTS];
    size_t samples_taken, moments_taken;
};

struct survey *survey_new(const struct workload *workload);
void survey_free(struct survey *survey);

/* Where a bar starts in `by_speed`, and so where the one before it ends. */
size_t survey_bar_start(const struct survey *survey, size_t bar);

/* How many jobs are placed at a sample. */
size_t survey_jobs_at(const struct survey *survey, size_t sample);

/* The job, from 0, whose prices a moment shows. */
size_t survey_moment_job(const struct survey *survey, size_t moment);

/* The size at a position from 0 to MENU_STEPS, on a logarithmic scale. */
double survey_size_at(const struct survey *survey, double position);

double survey_speed(const struct survey *survey, size_t rank);

/* Call these two for every job in turn; they keep what falls on a sampling point. */
pp_status portray_posting(struct portrait *portrait, const struct survey *survey,
                          const pp_posting *posting, size_t job);
void portray_growth(struct portrait *portrait, const struct survey *survey,
                    const struct outcome *so_far);

void portray_loads(struct portrait *portrait, const struct survey *survey,
                   const size_t *machine_of);

#endif
