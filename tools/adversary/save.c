/* SPDX-License-Identifier: MIT */
/* Writes a game's jobs and fleet. */
#include "adversary/adversary.h"

#include "common/escape.h"

static void write_header(const struct match *match, FILE *stream)
{
    fputs("name", stream);
    if (match->model == PP_MODEL_UNRELATED)
        for (size_t i = 0; i < match->machines; i++)
            fprintf(stream, ",m%zu", i);
    else
        fputs(match->model == PP_MODEL_RESTRICTED ? ",size,allowed" : ",size", stream);
    fputc('\n', stream);
}

static void write_times(const struct game_job *job, size_t machines, FILE *stream)
{
    for (size_t i = 0; i < machines; i++) {
        double time = job_size_on(job, i);

        fputc(',', stream);
        if (isfinite(time))
            write_csv_number(stream, time);
    }
}

static void write_size_and_allowed(const struct game_job *job, FILE *stream)
{
    fputc(',', stream);
    write_csv_number(stream, job_size_on(job, job->witness));
    for (size_t i = 0; i < job->count; i++)
        fprintf(stream, "%c%zu", i == 0 ? ',' : ' ', job->machines[i]);
}

void save_jobs(const struct game *game, FILE *stream)
{
    write_header(game->match, stream);
    for (size_t number = 0; number < game->job_count && !ferror(stream); number++) {
        const struct game_job *job = &game->jobs[number];

        fprintf(stream, "witness-%zu", job->witness);
        if (game->match->model == PP_MODEL_UNRELATED)
            write_times(job, game->match->machines, stream);
        else
            write_size_and_allowed(job, stream);
        fputc('\n', stream);
    }
}

void save_fleet(const struct game *game, FILE *stream)
{
    size_t machines = game->match->machines;

    fputs("speed,count\n", stream);
    for (size_t first = 0, end = 0; first < machines; first = end) {
        while (end < machines && game->speeds[end] == game->speeds[first])
            end++;
        write_csv_number(stream, game->speeds[first]);
        fprintf(stream, ",%zu\n", end - first);
    }
}
