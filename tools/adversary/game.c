/* SPDX-License-Identifier: MIT */
/* Offers an adversary's jobs to its opponent, and records them. */
#include "adversary/game.h"

#include "common/message.h"

#include <stdlib.h>

void game_start(struct game *game, const struct match *match, double *speeds)
{
    *game = (struct game){.match = match, .speeds = speeds};
    if (!match->yardstick)
        game->status = player_start(&game->opponent, match, speeds, 0);
}

void game_clear(struct game *game)
{
    player_clear(&game->opponent);
    free(game->speeds);
    free(game->jobs);
    *game = (struct game){0};
}

bool game_is_over(const struct game *game)
{
    return game->status != PP_OK || game->hit_job_bound;
}

bool game_check(struct game *game, pp_status status)
{
    if (game->status == PP_OK)
        game->status = status;
    return !game_is_over(game);
}

void game_offer(struct game *game, struct game_job job)
{
    if (game->job_count == game->match->max_jobs)
        game->hit_job_bound = true;
    if (game_is_over(game))
        return;
    if (!game->match->yardstick &&
        !game_check(game, player_place(&game->opponent, &job, &job.chosen)))
        return;
    if (game->job_count == game->capacity) {
        game->capacity = 2 * game->capacity + 1;
        game->jobs = reallocate(game->jobs, game->capacity, sizeof *game->jobs);
    }
    game->jobs[game->job_count++] = job;
}

/* An online yardstick repeats its earlier choices, so it can be run again on the longer list. */
static pp_status run_yardstick(const struct game *game, size_t *machine_of)
{
    const struct match *match = game->match;
    size_t count = game->job_count;
    size_t row_length = match->model == PP_MODEL_UNRELATED ? match->machines : 0;
    double *sizes = allocate(count, sizeof *sizes);
    double *times = allocate(count * row_length, sizeof *times);
    size_t *starts = allocate(count + 1, sizeof *starts);
    size_t *allowed = allocate(count, sizeof game->jobs->machines);

    for (size_t number = 0; number < count; number++) {
        const struct game_job *job = &game->jobs[number];

        sizes[number] = job_size_on(job, job->witness);
        starts[number + 1] = starts[number] + job->count;
        for (size_t i = 0; i < job->count; i++)
            allowed[starts[number] + i] = job->machines[i];
        if (row_length > 0)
            job_write_times(job, &times[number * row_length], row_length);
    }

    const struct problem input = {.model = match->model,
                                  .machines = match->machines,
                                  .speeds = game->speeds,
                                  .jobs = count,
                                  .sizes = sizes,
                                  .times = times,
                                  .allowed_start = starts,
                                  .allowed = allowed};
    pp_status status =
        yardstick_place(match->yardstick, &input, &(struct assignment){.machine_of = machine_of});

    free(sizes);
    free(times);
    free(starts);
    free(allowed);
    return status;
}

void game_update_choices(struct game *game)
{
    if (!game->match->yardstick || game->status != PP_OK)
        return;

    size_t *machine_of = allocate(game->job_count, sizeof *machine_of);

    game->status = run_yardstick(game, machine_of);
    for (size_t number = 0; number < game->job_count; number++)
        game->jobs[number].chosen = machine_of[number];
    free(machine_of);
}
