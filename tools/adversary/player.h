/* SPDX-License-Identifier: MIT */
/* A match, the jobs that an adversary sends in it, and the scheduler that places them. */
#ifndef ADVERSARY_PLAYER_H
#define ADVERSARY_PLAYER_H

#include "common/offers.h"
#include "common/scheme_settings.h"
#include "yardstick/yardstick.h"

#include <math.h>

enum {
    DEFAULT_MAX_JOBS = 2000000,
    SEED_COUNT = 20 /* An adversary samples this many seeds, and is judged on as many others. */
};

struct adversary;

/* Who plays whom, and on what. */
struct match {
    const struct adversary *adversary;
    pp_model model;
    size_t machines;
    size_t max_jobs;
    const char *scheme;
    struct scheme_settings settings;
    bool holds_queues;                 /* Jobs get tickets, so they can be passed or moved. */
    const struct yardstick *yardstick; /* If set, the opponent. It has no prices to read. */
};

/*
 * One job of an adversary. None needs to single out more than two machines, so a job takes the same
 * small room in every model.
 */
struct game_job {
    double size;  /* On each machine that is not listed; INFINITY if it runs only on those. */
    size_t count; /* The machines listed: none in the identical and related models. */
    size_t machines[2];
    double sizes[2]; /* Equal in the restricted model. */
    size_t witness;  /* Its machine in the adversary's own schedule. */
    size_t chosen;   /* Its machine in the opponent's. */
};

static inline double job_size_on(const struct game_job *job, size_t machine)
{
    for (size_t i = 0; i < job->count; i++)
        if (job->machines[i] == machine)
            return job->sizes[i];
    return job->size;
}

static inline void job_write_times(const struct game_job *job, double *times, size_t machines)
{
    for (size_t i = 0; i < machines; i++)
        times[i] = job->size;
    for (size_t i = 0; i < job->count; i++)
        times[job->machines[i]] = job->sizes[i];
}

static inline struct game_job job_anywhere(double size, size_t witness)
{
    return (struct game_job){.size = size, .witness = witness};
}

static inline struct game_job job_only_on(size_t machine, double size)
{
    return (struct game_job){
        .size = INFINITY, .count = 1, .machines = {machine}, .sizes = {size}, .witness = machine};
}

/* A job that the opponent is meant to put on `bad_machine`. */
static inline struct game_job job_between(size_t bad_machine, double bad_size, size_t witness,
                                          double witness_size)
{
    return (struct game_job){.size = INFINITY,
                             .count = 2,
                             .machines = {bad_machine, witness},
                             .sizes = {bad_size, witness_size},
                             .witness = witness};
}

/* A scheduler that takes an adversary's jobs, each of which chooses selfishly. */
struct player {
    pp_model model;
    bool posts_rates, uses_tickets;
    size_t machines;
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *job;
    double *scratch;
    double *costs;        /* Each machine's load + price, as of the last player_read_costs(). */
    struct offers offers; /* Likewise, if the scheme posts rates. */
};

/*
 * Uses the match's seed plus `seed_offset`. An adversary is judged on offsets below SEED_COUNT, so
 * it may sample only those from there up. Call player_clear() afterwards, also on failure.
 */
pp_status player_start(struct player *player, const struct match *match, const double *speeds,
                       uint64_t seed_offset);
void player_clear(struct player *player);

pp_status player_read_costs(struct player *player);

/* A job's load + price + rate x time at its best place on a machine, as of the last reading. */
double player_cost(const struct player *player, size_t machine, double time);

pp_status player_place(struct player *player, const struct game_job *job, size_t *machine);
double player_time(const struct player *player, pp_time which);

#endif
