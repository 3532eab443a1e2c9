/* SPDX-License-Identifier: MIT */
/* Builds greedy's bad instances. */
#include "adversary/attacks.h"

#include "common/message.h"

#include <stdlib.h>

/* Graham: small jobs level the machines, and then comes one as long as the optimum. */
void send_bad_identical(struct game *game, double unit)
{
    size_t machines = game->match->machines;

    for (size_t layer = 0; layer < machines && !game_is_over(game); layer++)
        for (size_t witness = 1; witness < machines; witness++)
            game_offer(game, job_anywhere(unit, witness));
    game_offer(game, job_anywhere(unit * (double)machines, 0));
}

/* Level i > 0 has 2^(2i - 1) machines of speed 2^-i: as much capacity as all faster ones. */
static size_t fleet_with_next_level(size_t machines)
{
    return 4 * machines - 1;
}

size_t related_fleet_size(size_t limit)
{
    size_t machines = 1;

    while (fleet_with_next_level(machines) <= limit)
        machines = fleet_with_next_level(machines);
    return machines;
}

double related_speed(size_t machine)
{
    double speed = 1;

    for (size_t faster = 1; faster <= machine; faster = fleet_with_next_level(faster))
        speed /= 2;
    return speed;
}

/* One job for each machine, smallest first. Each level's jobs add 1 to every faster machine. */
void send_bad_related(struct game *game, double unit)
{
    size_t machines = game->match->machines;

    for (size_t number = 0; number < machines; number++) {
        size_t witness = machines - 1 - number;
        double tie_breaker = 1 + TIE_BREAK * (double)number / (double)machines;

        game_offer(game, job_anywhere(unit * game->speeds[witness] * tie_breaker, witness));
    }
}

/*
 * Aspnes, Azar, Fiat, Plotkin and Waarts: job i takes i + 1 on machine i, and just over 1 on the
 * machine before, which the previous job has filled.
 */
void send_bad_unrelated(struct game *game, double unit)
{
    size_t machines = game->match->machines;

    for (size_t i = 0; i < machines; i++)
        game_offer(game, job_between(i, unit * (double)(i + 1), (i + machines - 1) % machines,
                                     unit * (1 + TIE_BREAK)));
}

size_t restricted_fleet_size(size_t limit)
{
    size_t machines = 1;

    while (2 * machines <= limit)
        machines *= 2;
    return machines;
}

/* Gives each pair of contenders a job. Whichever takes it goes on; the other is its witness. */
static void play_round(struct game *game, double unit, size_t *contenders, size_t pairs)
{
    size_t first = game->job_count;

    for (size_t i = 0; i < pairs; i++)
        game_offer(game, job_between(contenders[2 * i], unit, contenders[2 * i + 1], unit));
    game_update_choices(game);
    for (size_t i = 0; first + i < game->job_count; i++) {
        struct game_job *job = &game->jobs[first + i];

        job->witness = job->machines[job->chosen == job->machines[0]];
        contenders[i] = job->chosen;
    }
}

/* After Azar, Naor and Rom: a knockout, whose winner has taken a job in every round. */
void send_bad_restricted(struct game *game, double unit)
{
    size_t machines = game->match->machines;
    size_t *contenders = allocate(machines, sizeof *contenders);

    for (size_t i = 0; i < machines; i++)
        contenders[i] = i;
    for (size_t pairs = machines / 2; pairs > 0; pairs /= 2)
        play_round(game, unit, contenders, pairs);
    game_offer(game, job_only_on(contenders[0], unit));
    free(contenders);
}

/* The same knockout, rigged by tiny jobs so that the lower number of each pair takes the job. */
void send_bad_restricted_in_advance(struct game *game, double unit)
{
    size_t machines = game->match->machines;

    for (size_t i = 1; i < machines; i++)
        game_offer(game, job_only_on(i, unit * TIE_BREAK * (double)i / (double)machines));
    for (size_t step = 1; step < machines; step *= 2)
        for (size_t i = 0; i < machines; i += 2 * step)
            game_offer(game, job_between(i, unit, i + step, unit));
    game_offer(game, job_only_on(0, unit));
}
