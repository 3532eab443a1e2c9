/* SPDX-License-Identifier: MIT */
/* Takes an adversary's jobs through rounds on a scheduler, and reads its prices. */
#include "adversary/player.h"

#include "common/message.h"

#include <stdlib.h>

pp_status player_start(struct player *player, const struct match *match, const double *speeds,
                       uint64_t seed_offset)
{
    struct scheme_settings settings = match->settings;

    settings.seed += seed_offset;
    *player = (struct player){.model = match->model,
                              .machines = match->machines,
                              .posts_rates = scheme_posts_rates(match->scheme),
                              .uses_tickets = match->holds_queues,
                              .scratch = allocate(match->machines, sizeof(double)),
                              .costs = allocate(match->machines, sizeof(double))};

    pp_status status = scheme_settings_start(&settings, &player->scheduler, match->scheme,
                                             match->model, speeds, match->machines);
    if (status == PP_OK)
        status = pp_posting_new(&player->posting);
    if (status == PP_OK)
        status = pp_job_new(&player->job);
    return status;
}

void player_clear(struct player *player)
{
    pp_job_free(player->job);
    pp_posting_free(player->posting);
    pp_scheduler_free(player->scheduler);
    offers_clear(&player->offers);
    free(player->scratch);
    free(player->costs);
    *player = (struct player){0};
}

pp_status player_read_costs(struct player *player)
{
    pp_status status = pp_post_prices(player->scheduler, player->posting);

    if (status == PP_OK)
        status = pp_posting_read(player->posting, player->costs, player->scratch, player->machines);
    for (size_t i = 0; status == PP_OK && i < player->machines; i++)
        player->costs[i] += player->scratch[i];
    if (status == PP_OK && player->posts_rates)
        status = offers_read(&player->offers, player->posting);
    return status;
}

double player_cost(const struct player *player, size_t machine, double time)
{
    const struct offers *offers = &player->offers;
    double least = INFINITY;

    for (size_t i = 0; i < offers->count; i++)
        if (offers->machines[i] == machine)
            least = fmin(least, offers->loads[i] + offers->prices[i] + time * offers->rates[i]);
    return least < INFINITY ? least : player->costs[machine];
}

static pp_status describe_job(struct player *player, const struct game_job *job)
{
    if (player->model == PP_MODEL_UNRELATED) {
        job_write_times(job, player->scratch, player->machines);
        return pp_job_set_times(player->job, player->scratch, player->machines);
    }
    if (job->count > 0)
        return pp_job_set_restricted(player->job, job->sizes[0], job->machines, job->count);
    return pp_job_set_size(player->job, job->size);
}

pp_status player_place(struct player *player, const struct game_job *job, size_t *machine)
{
    uint64_t ticket;
    pp_status status = pp_post_prices(player->scheduler, player->posting);

    if (status == PP_OK)
        status = describe_job(player, job);
    if (status == PP_OK)
        status = pp_agent_choose(player->posting, player->job, machine);
    if (status == PP_OK)
        status = pp_commit(player->scheduler, player->posting, player->job, *machine,
                           player->uses_tickets ? &ticket : NULL);
    return status;
}

double player_time(const struct player *player, pp_time which)
{
    double value = NAN;

    pp_scheduler_get_time(player->scheduler, which, &value);
    return value;
}
