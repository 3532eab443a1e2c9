/* SPDX-License-Identifier: MIT */
/* Scores a game and prints the score. */
#include "adversary/adversary.h"

#include "common/arguments.h"
#include "common/json_output.h"
#include "common/message.h"
#include "simulate/tally.h"

#include <stdio.h>
#include <stdlib.h>

static const double rounding = 1e-9;

enum schedule {
    CHOSEN,
    WITNESS
};

static double makespan_of(const struct game *game, enum schedule schedule)
{
    double *loads = allocate(game->match->machines, sizeof *loads);
    double makespan = 0;

    for (size_t number = 0; number < game->job_count; number++) {
        const struct game_job *job = &game->jobs[number];
        size_t machine = schedule == WITNESS ? job->witness : job->chosen;

        loads[machine] += job_size_on(job, machine) / game->speeds[machine];
        makespan = fmax(makespan, loads[machine]);
    }
    free(loads);
    return makespan;
}

/* A game cut short may hold only jobs that cost the witness nothing. */
static double ratio_of(double makespan, double witness_makespan)
{
    if (witness_makespan > 0)
        return makespan / witness_makespan;
    return makespan > 0 ? INFINITY : 1;
}

/* An adversary's restricted and unrelated jobs name their machines, and such jobs never move. */
static bool jobs_can_move(const struct match *match)
{
    return match->holds_queues &&
           (match->model == PP_MODEL_IDENTICAL || match->model == PP_MODEL_RELATED);
}

static void add_to_tally(void *tally, const struct input_job *job,
                         const struct placement *placement)
{
    tally_add(tally, job, placement);
}

/* The choices alone do not give the makespan if jobs move later, so a host runs them to the end. */
static pp_status replay_with_moves(const struct game *game, uint64_t seed_offset, double *makespan)
{
    struct input_job *jobs = allocate(game->job_count, sizeof *jobs);
    struct request request = {.settings = game->match->settings};
    const struct workload workload = {.request = &request,
                                      .model = game->match->model,
                                      .machines = game->match->machines,
                                      .speeds = game->speeds,
                                      .list = {.jobs = jobs, .count = game->job_count}};
    struct tally tally = {.workload = &workload};
    const struct host_setup setup = {.scheme = game->match->scheme,
                                     .holds_queues = true,
                                     .on_place = add_to_tally,
                                     .context = &tally};
    struct host host;

    request.settings.seed += seed_offset;

    pp_status status = host_open(&host, &workload, &setup);
    for (size_t i = 0; i < game->job_count && status == PP_OK; i++) {
        struct placement placement;

        jobs[i] = (struct input_job){.size = game->jobs[i].size, .estimate = NAN};
        status = host_offer(&host, &jobs[i], &placement);
        if (status == PP_OK)
            status = host_commit(&host, &jobs[i], &placement);
    }
    if (status == PP_OK)
        status = host_finish(&host);
    *makespan = tally.outcome.makespan;
    host_close(&host);
    tally_clear(&tally);
    free(jobs);
    return status;
}

/* Gives the makespan of the game's jobs under another seed. */
static pp_status replay(const struct game *game, uint64_t seed_offset, double *makespan)
{
    if (jobs_can_move(game->match))
        return replay_with_moves(game, seed_offset, makespan);

    struct player player;
    size_t machine;
    pp_status status = player_start(&player, game->match, game->speeds, seed_offset);

    for (size_t number = 0; status == PP_OK && number < game->job_count; number++)
        status = player_place(&player, &game->jobs[number], &machine);
    *makespan = player_time(&player, PP_TIME_MAKESPAN);
    player_clear(&player);
    return status;
}

static pp_status score_over_seeds(const struct game *game, struct score *score)
{
    double total = score->makespan;
    pp_status status = PP_OK;

    for (uint64_t offset = 1; status == PP_OK && offset < SEED_COUNT; offset++) {
        double makespan;

        status = replay(game, offset, &makespan);
        total += makespan;
    }
    score->mean_ratio = ratio_of(total / SEED_COUNT, score->witness_makespan);
    return status;
}

pp_status score_game(const struct game *game, struct score *score)
{
    if (game->status != PP_OK)
        return game->status;

    double makespan = makespan_of(game, CHOSEN);
    pp_status status = jobs_can_move(game->match) ? replay_with_moves(game, 0, &makespan) : PP_OK;
    if (status != PP_OK)
        return status;

    double witness = makespan_of(game, WITNESS);
    double bound = game->match->yardstick ? 0 : player_time(&game->opponent, PP_TIME_LOWER_BOUND);

    *score = (struct score){.jobs = game->job_count,
                            .makespan = makespan,
                            .witness_makespan = witness,
                            .witness_is_optimal = witness <= bound * (1 + rounding),
                            .ratio = ratio_of(makespan, witness),
                            .mean_ratio = NAN,
                            .hit_job_bound = game->hit_job_bound};
    return game->match->adversary->samples_seeds ? score_over_seeds(game, score) : PP_OK;
}

json_t *score_to_json(const struct match *match, const struct score *score)
{
    json_t *object = require_memory(json_object());

    put_text(object, "adversary", match->adversary->name);
    put_text(object, "scheme", match->scheme);
    put_value(object, "sees_job_first", json_boolean(match->yardstick));
    put_value(object, "holds_queues", json_boolean(match->holds_queues));
    put_text(object, "model", model_name(match->model));
    put_count(object, "machines", match->machines);
    put_count(object, "jobs", score->jobs);
    put_value(object, "hit_job_bound", json_boolean(score->hit_job_bound));
    put_number(object, "makespan", score->makespan);
    put_number(object, "witness_makespan", score->witness_makespan);
    put_value(object, "witness_proved_optimal", json_boolean(score->witness_is_optimal));
    put_number(object, "ratio", score->ratio);
    if (match->adversary->samples_seeds) {
        put_count(object, "sampled_seeds", SEED_COUNT);
        put_number(object, "mean_ratio", score->mean_ratio);
    }
    return object;
}

void score_print(const struct match *match, const struct score *score)
{
    printf("adversary   %s\n", match->adversary->name);
    printf("scheme      %s%s\n", match->scheme, match->holds_queues ? ", with moves" : "");
    printf("machines    %zu, %s\n", match->machines, model_name(match->model));
    printf("jobs        %zu%s\n", score->jobs,
           score->hit_job_bound ? ", the bound: the adversary did not finish" : "");
    printf("makespan    %.7g\n", score->makespan);
    printf("witness     %.7g, the adversary's own schedule%s\n", score->witness_makespan,
           score->witness_is_optimal ? ", which is optimal" : "; the optimum is no longer");
    printf("ratio       %.3f to the %s\n", score->ratio,
           score->witness_is_optimal ? "optimum" : "witness, and at least that to the optimum");
    if (match->adversary->samples_seeds)
        printf("mean ratio  %.3f over %d seeds; prices were estimated by sampling %d other seeds\n",
               score->mean_ratio, SEED_COUNT, SEED_COUNT);
}
