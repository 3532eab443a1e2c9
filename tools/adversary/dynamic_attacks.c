/* SPDX-License-Identifier: MIT */
/*
 * Feldman, Fiat and Roytman, section 3: no prices keep unrelated machines below a ratio of order m.
 * While load + price is uneven, small jobs that cost the optimum nothing raise the low machines.
 * Once it is even, a job of about 1 goes to machine 0, where it is a little quicker. The game ends
 * after m of those, which the optimum spreads over all machines.
 */
#include "adversary/attacks.h"

/* The ratio is m / (1 + 2 epsilon), and takes about m^2 / epsilon jobs. */
static const double epsilon = 1.0 / 16;

struct pair {
    size_t low;
    size_t high;
};

static struct pair widest_pair(const struct player *player)
{
    struct pair pair = {0, 0};
    double lowest = player->costs[0];
    double highest = lowest;

    for (size_t i = 1; i < player->machines; i++) {
        if (player->costs[i] < lowest) {
            lowest = player->costs[i];
            pair.low = i;
        }
        if (player->costs[i] > highest) {
            highest = player->costs[i];
            pair.high = i;
        }
    }
    return pair;
}

/* Counts the players under whom a job of epsilon on `low`, and no time on `high`, takes `low`. */
static size_t count_uneven(const struct player *players, size_t count, struct pair pair)
{
    size_t uneven = 0;

    for (size_t i = 0; i < count; i++)
        uneven += player_cost(&players[i], pair.low, epsilon) + epsilon <
                  player_cost(&players[i], pair.high, 0);
    return uneven;
}

/*
 * Tells whether costs are uneven for at least half of the players. If so, `likeliest` is the one
 * of their widest pairs that is uneven for most of them.
 */
static bool find_uneven_pair(const struct player *players, size_t count, struct pair *likeliest)
{
    size_t uneven_players = 0;
    size_t max_votes = 0;

    for (size_t i = 0; i < count; i++) {
        struct pair pair = widest_pair(&players[i]);

        if (count_uneven(&players[i], 1, pair) == 0)
            continue;
        uneven_players++;

        size_t votes = count_uneven(players, count, pair);
        if (votes > max_votes) {
            max_votes = votes;
            *likeliest = pair;
        }
    }
    return 2 * uneven_players >= count;
}

static struct game_job unit_job(size_t witness)
{
    return (struct game_job){
        .size = 1 + 2 * epsilon, .count = 1, .machines = {0}, .sizes = {1}, .witness = witness};
}

/* Chooses each job by the prices of `watched`, which are the opponent or stand-ins for it. */
static void attack(struct game *game, struct player *watched, size_t count)
{
    size_t unit_jobs = 0;

    while (unit_jobs < game->match->machines) {
        struct pair pair = {0, 0};

        for (size_t i = 0; i < count; i++)
            if (!game_check(game, player_read_costs(&watched[i])))
                return;

        struct game_job job = find_uneven_pair(watched, count, &pair)
                                  ? job_between(pair.low, epsilon, pair.high, 0)
                                  : unit_job(unit_jobs++);
        game_offer(game, job);
        for (size_t i = 0; watched != &game->opponent && i < count; i++)
            game_check(game, player_place(&watched[i], &job, &job.chosen));
    }
}

void attack_adaptively(struct game *game)
{
    attack(game, &game->opponent, 1);
}

/* The proof asks for exact probabilities. Their shares among sampled seeds stand in for them. */
void attack_obliviously(struct game *game)
{
    struct player samples[SEED_COUNT];

    for (size_t i = 0; i < SEED_COUNT; i++)
        game_check(game, player_start(&samples[i], game->match, game->speeds, SEED_COUNT + i));
    if (!game_is_over(game))
        attack(game, samples, SEED_COUNT);
    for (size_t i = 0; i < SEED_COUNT; i++)
        player_clear(&samples[i]);
}
