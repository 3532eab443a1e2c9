/* SPDX-License-Identifier: MIT */
/* Names each adversary, and starts its game. */
#include "adversary/adversary.h"

#include "adversary/attacks.h"
#include "common/message.h"

#include <string.h>

enum {
    IDENTICAL = 1U << PP_MODEL_IDENTICAL,
    RELATED = 1U << PP_MODEL_RELATED,
    RESTRICTED = 1U << PP_MODEL_RESTRICTED,
    UNRELATED = 1U << PP_MODEL_UNRELATED,
    ANY_MODEL = IDENTICAL | RELATED | RESTRICTED | UNRELATED,
    MAX_MACHINES = 1 << 20,
    MAX_STATIC_MACHINES = 1 << 14 /* under static prices each job looks at every machine */
};

static void play_identical(struct game *game)
{
    send_bad_identical(game, 1);
}

static void play_related(struct game *game)
{
    send_bad_related(game, 1);
}

static void play_restricted(struct game *game)
{
    send_bad_restricted(game, 1);
}

static void play_unrelated(struct game *game)
{
    send_bad_unrelated(game, 1);
}

static const struct adversary adversaries[] = {
    {.name = "identical",
     .summary = "small jobs, then a large one: 2 - 1/m against greedy",
     .default_model = PP_MODEL_IDENTICAL,
     .models = IDENTICAL,
     .max_machines = MAX_MACHINES,
     .play = play_identical},
    {.name = "related",
     .summary = "small jobs that crowd the fast machines: log m against greedy",
     .default_model = PP_MODEL_RELATED,
     .models = RELATED,
     .max_machines = MAX_MACHINES,
     .play = play_related},
    {.name = "restricted",
     .summary = "a knockout among the machines: log m against any scheme",
     .default_model = PP_MODEL_RESTRICTED,
     .models = RESTRICTED | UNRELATED,
     .max_machines = MAX_MACHINES,
     .play = play_restricted},
    {.name = "unrelated",
     .summary = "a chain of jobs, each pushed to a worse machine: m against greedy",
     .default_model = PP_MODEL_UNRELATED,
     .models = UNRELATED,
     .max_machines = MAX_MACHINES,
     .play = play_unrelated},
    {.name = "adaptive",
     .summary = "reads unrelated machines' prices: order m, unless jobs can pass",
     .default_model = PP_MODEL_UNRELATED,
     .models = UNRELATED,
     .max_machines = 1024,
     .play = attack_adaptively},
    {.name = "oblivious",
     .summary = "the same against random prices, estimated by sampling seeds",
     .default_model = PP_MODEL_UNRELATED,
     .models = UNRELATED,
     .default_scheme = "static",
     .max_machines = 256,
     .samples_seeds = true,
     .play = attack_obliviously},
    {.name = "flatten",
     .summary = "cancels static prices, then plays greedy's bad instance (any model)",
     .default_model = PP_MODEL_RELATED,
     .models = ANY_MODEL,
     .default_scheme = "static",
     .max_machines = MAX_STATIC_MACHINES,
     .play = attack_by_flattening},
    {.name = "scale",
     .summary = "plays that instance so large that random prices vanish (any model)",
     .default_model = PP_MODEL_RELATED,
     .models = ANY_MODEL,
     .default_scheme = "static",
     .max_machines = MAX_STATIC_MACHINES,
     .samples_seeds = true,
     .play = attack_by_scaling},
};

const struct adversary *adversary_at(size_t index)
{
    return index < COUNT_OF(adversaries) ? &adversaries[index] : NULL;
}

const struct adversary *adversary_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(adversaries); i++)
        if (strcmp(adversaries[i].name, name) == 0)
            return &adversaries[i];
    return NULL;
}

size_t adversary_fleet_size(const struct adversary *adversary, pp_model model, size_t limit)
{
    if (model == PP_MODEL_RELATED)
        return related_fleet_size(limit);
    if (model == PP_MODEL_RESTRICTED || adversary->play == play_restricted)
        return restricted_fleet_size(limit);
    return limit;
}

void adversary_play(const struct match *match, struct game *game)
{
    double *speeds = allocate(match->machines, sizeof *speeds);

    for (size_t i = 0; i < match->machines; i++)
        speeds[i] = match->model == PP_MODEL_RELATED ? related_speed(i) : 1;
    game_start(game, match, speeds);
    if (!game_is_over(game))
        match->adversary->play(game);
    game_update_choices(game);
}
