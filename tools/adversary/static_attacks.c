/* SPDX-License-Identifier: MIT */
/*
 * Feldman, Fiat and Roytman, section 4 and appendix A: static prices can be cancelled, or made
 * negligible, and greedy's bad instance then works as if there were none.
 */
#include "adversary/attacks.h"
#include "common/message.h"

#include <stdlib.h>

/* The flattening jobs then lengthen the optimum by at most 1%. */
static const double units_per_price_spread = 100;

/* How far below the instance's least gap in cost the scaled prices must stay. */
static const double scaling_margin = 16;

static void (*const bad_instances[])(struct game *, double) = {
    [PP_MODEL_IDENTICAL] = send_bad_identical,
    [PP_MODEL_RELATED] = send_bad_related,
    [PP_MODEL_RESTRICTED] = send_bad_restricted_in_advance,
    [PP_MODEL_UNRELATED] = send_bad_unrelated,
};

/* Multiplying by a power of two rounds nothing, so the instance keeps its ties and its gaps. */
static double unit_of_at_least(double min)
{
    return min > 1 ? exp2(ceil(log2(min))) : 1;
}

static double highest_open_cost(const struct player *player)
{
    double highest = -INFINITY;

    for (size_t i = 0; i < player->machines; i++)
        if (isfinite(player->costs[i]))
            highest = fmax(highest, player->costs[i]);
    return highest;
}

/* For a job of time 1, which is the instance's unit before it is enlarged. */
static double cost_spread(const struct player *player)
{
    double lowest = INFINITY, highest = highest_open_cost(player);

    for (size_t i = 0; i < player->machines; i++)
        lowest = fmin(lowest, player->costs[i]);
    for (size_t i = 0; i < player->offers.count; i++)
        highest =
            fmax(highest, player->costs[player->offers.machines[i]] + player->offers.rates[i]);
    return highest - lowest;
}

static int by_falling_size(const void *left, const void *right)
{
    const struct game_job *a = left;
    const struct game_job *b = right;
    double excess = job_size_on(a, a->witness) - job_size_on(b, b->witness);

    if (excess != 0)
        return excess > 0 ? -1 : 1;
    return (a->witness > b->witness) - (a->witness < b->witness);
}

/*
 * Gives each machine the job that lifts its load + price to the highest price. A job that may run
 * anywhere still goes where it is meant to if the largest comes first: it would lift any other
 * machine at least as high.
 */
static void flatten(struct game *game)
{
    const struct match *match = game->match;
    bool can_pin = match->model == PP_MODEL_RESTRICTED || match->model == PP_MODEL_UNRELATED;
    double level = highest_open_cost(&game->opponent);
    struct game_job *jobs = allocate(match->machines, sizeof *jobs);
    size_t count = 0;

    for (size_t i = 0; i < match->machines; i++) {
        double size = (level - game->opponent.costs[i]) * game->speeds[i];

        if (size > 0)
            jobs[count++] = can_pin ? job_only_on(i, size) : job_anywhere(size, i);
    }
    qsort(jobs, count, sizeof *jobs, by_falling_size);
    for (size_t i = 0; i < count; i++)
        game_offer(game, jobs[i]);
    free(jobs);
}

void attack_by_flattening(struct game *game)
{
    if (!game_check(game, player_read_costs(&game->opponent)))
        return;

    double unit = unit_of_at_least(units_per_price_spread * cost_spread(&game->opponent));

    flatten(game);
    bad_instances[game->match->model](game, unit);
}

/* One seed at a time, since the fleet may be large. */
static double widest_sampled_spread(struct game *game)
{
    double widest = 0;

    for (size_t i = 0; i < SEED_COUNT; i++) {
        struct player sample;

        if (game_check(game, player_start(&sample, game->match, game->speeds, SEED_COUNT + i)) &&
            game_check(game, player_read_costs(&sample)))
            widest = fmax(widest, cost_spread(&sample));
        player_clear(&sample);
    }
    return widest;
}

void attack_by_scaling(struct game *game)
{
    double min_gap = TIE_BREAK / (double)game->match->machines;
    double unit = unit_of_at_least(scaling_margin * widest_sampled_spread(game) / min_gap);

    bad_instances[game->match->model](game, unit);
}
