/* SPDX-License-Identifier: MIT */
/*
 * One match as it is played: the fleet, the jobs so far and the opponent. After a failure, or at
 * the bound on jobs, further jobs are ignored, so an adversary need not check each one.
 */
#ifndef ADVERSARY_GAME_H
#define ADVERSARY_GAME_H

#include "adversary/player.h"

struct game {
    const struct match *match;
    double *speeds;
    struct player opponent; /* Unused against a yardstick. */
    struct game_job *jobs;
    size_t job_count;
    size_t capacity;
    pp_status status;
    bool hit_job_bound;
};

/* Takes over `speeds`. `match` must outlive the game. */
void game_start(struct game *game, const struct match *match, double *speeds);
void game_clear(struct game *game);

bool game_is_over(const struct game *game);

/* Keeps the first failure. Tells whether the game goes on. */
bool game_check(struct game *game, pp_status status);

void game_offer(struct game *game, struct game_job job);

/* Brings `chosen` up to date in every job, which a yardstick does not do as it goes. */
void game_update_choices(struct game *game);

#endif
