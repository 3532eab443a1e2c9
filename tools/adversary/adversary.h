/* SPDX-License-Identifier: MIT */
/* What `postprice adversary` uses: the list of adversaries, their scores and their files. */
#ifndef ADVERSARY_ADVERSARY_H
#define ADVERSARY_ADVERSARY_H

#include "adversary/game.h"

#include <jansson.h>
#include <stdio.h>

struct adversary {
    const char *name;
    const char *summary;
    pp_model default_model;
    unsigned models;            /* The bit 1 << model for each model that it plays in. */
    const char *default_scheme; /* NULL for the model's. */
    size_t max_machines;        /* Keeps a run against the default scheme to minutes at most. */
    bool samples_seeds;         /* It never sees the opponent's prices or choices. */
    void (*play)(struct game *game);
};

/* Gives NULL past the last. */
const struct adversary *adversary_at(size_t index);
const struct adversary *adversary_find(const char *name);

/* The largest fleet of at most `limit` machines that the adversary can use. */
size_t adversary_fleet_size(const struct adversary *adversary, pp_model model, size_t limit);

/* Plays the match to its end. `game` holds the status, and needs game_clear() in any case. */
void adversary_play(const struct match *match, struct game *game);

/*
 * What an adversary reached. The witness is its own schedule of the same jobs. No optimum is longer
 * than that, so a ratio to the witness never overstates the ratio to the optimum.
 */
struct score {
    size_t jobs;
    double makespan;
    double witness_makespan;
    bool witness_is_optimal; /* It meets the library's lower bound. */
    double ratio;
    double mean_ratio; /* Over SEED_COUNT seeds, if the adversary samples others; else NAN. */
    bool hit_job_bound;
};

/* Gives the game's own status if that failed. */
pp_status score_game(const struct game *game, struct score *score);

json_t *score_to_json(const struct match *match, const struct score *score);
void score_print(const struct match *match, const struct score *score);

/*
 * These write the CSV files that `postprice run` reads. A job is named after its machine in the
 * witness, so that anyone can check that schedule.
 */
void save_jobs(const struct game *game, FILE *stream);
void save_fleet(const struct game *game, FILE *stream);

/* Measures and prints the paper's Table 1. Gives an exit status. */
int print_table(bool as_json);

#endif
