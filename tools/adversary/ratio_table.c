/* SPDX-License-Identifier: MIT */
/* Table 1 of Feldman, Fiat and Roytman, with each entry measured on growing fleets. */
#include "adversary/adversary.h"

#include "common/arguments.h"
#include "common/json_output.h"
#include "common/message.h"

#include <stdio.h>

enum {
    FLEETS = 7
};

/* Each fleet is a multiple of the last, so that log m shows as equal steps. */
static const size_t fleet_sizes[][FLEETS] = {
    [PP_MODEL_IDENTICAL] = {2, 4, 8, 16, 32, 64, 128},
    [PP_MODEL_RELATED] = {3, 11, 43, 171, 683, 2731, 10923},
    [PP_MODEL_RESTRICTED] = {4, 16, 64, 256, 1024, 4096, 16384},
    [PP_MODEL_UNRELATED] = {2, 4, 8, 16, 32, 64, 128},
};

struct row {
    pp_model model;
    const char *column; /* The paper's. */
    const char *opponent;
    const char *adversary;
    const char *growth; /* As proved. */
};

static const struct row rows[] = {
    {PP_MODEL_IDENTICAL, "greedy", "greedy", "identical", "1"},
    {PP_MODEL_IDENTICAL, "online", "slow-fit", "identical", "1"},
    {PP_MODEL_IDENTICAL, "static", "static", "flatten", "1"},
    {PP_MODEL_IDENTICAL, "dynamic", "dynamic-related", "identical", "1"},
    {PP_MODEL_IDENTICAL, "dynamic", "guarded", "identical", "1"},
    {PP_MODEL_RELATED, "greedy", "greedy", "related", "log m"},
    {PP_MODEL_RELATED, "online", "slow-fit", "related", "1"},
    {PP_MODEL_RELATED, "online", "flex-fit", "related", "1"},
    {PP_MODEL_RELATED, "static", "static", "flatten", "log m"},
    {PP_MODEL_RELATED, "dynamic", "dynamic-related", "related", "1"},
    {PP_MODEL_RELATED, "dynamic", "guarded", "related", "1"},
    {PP_MODEL_RESTRICTED, "greedy", "greedy", "restricted", "log m"},
    {PP_MODEL_RESTRICTED, "online", "exponential", "restricted", "log m"},
    {PP_MODEL_RESTRICTED, "static", "static", "flatten", "log m"},
    {PP_MODEL_RESTRICTED, "dynamic", "congestion", "restricted", "log m"},
    {PP_MODEL_UNRELATED, "greedy", "greedy", "unrelated", "m"},
    {PP_MODEL_UNRELATED, "online", "exponential", "restricted", "log m"},
    {PP_MODEL_UNRELATED, "static", "static", "flatten", "m"},
    {PP_MODEL_UNRELATED, "dynamic", "congestion", "adaptive", "m"},
};

static const char legend[] =
    "\n"
    "Each figure is a makespan over that of the adversary's own schedule, so the\n"
    "scheme's worst ratio to the optimum is at least that. \"order\" is the proved\n"
    "growth with the number of machines m: 1 levels off, log m climbs in equal steps\n"
    "and m doubles. \"online\" stands for the best online algorithm.\n"
    "* sees the job first, so a job can gain by lying\n";

static struct match match_for(const struct row *row, size_t fleet)
{
    return (struct match){.adversary = adversary_find(row->adversary),
                          .model = row->model,
                          .machines = fleet_sizes[row->model][fleet],
                          .max_jobs = DEFAULT_MAX_JOBS,
                          .scheme = row->opponent,
                          .yardstick = yardstick_find(row->opponent)};
}

static int measure(const struct row *row, size_t fleet, struct score *score)
{
    const struct match match = match_for(row, fleet);
    struct game game;

    adversary_play(&match, &game);
    pp_status status = score_game(&game, score);
    game_clear(&game);
    if (status == PP_OK && score->hit_job_bound)
        note("%s did not finish against %s on %zu machines", row->adversary, row->opponent,
             match.machines);
    return check_status(status, row->opponent);
}

/* The first two are narrow, so that the table fits 80 columns. */
static int column_width(size_t fleet)
{
    return fleet < 2 ? 4 : 5;
}

static void print_heading(pp_model model)
{
    printf("%-23s %-10s %-5s", model_name(model), "adversary", "order");
    for (size_t fleet = 0; fleet < FLEETS; fleet++) {
        char label[32];

        snprintf(label, sizeof label, "%s%zu", fleet == 0 ? "m=" : "", fleet_sizes[model][fleet]);
        printf(" %*s", column_width(fleet), label);
    }
    putchar('\n');
}

static void print_row(const struct row *row, const struct score *scores)
{
    char opponent[32];

    snprintf(opponent, sizeof opponent, "%s%s", row->opponent,
             yardstick_find(row->opponent) ? "*" : "");
    printf("%-7s %-15s %-10s %-5s", row->column, opponent, row->adversary, row->growth);
    for (size_t fleet = 0; fleet < FLEETS; fleet++)
        printf(" %*.*f", column_width(fleet), scores[fleet].ratio < 99.995 ? 2 : 1,
               scores[fleet].ratio);
    putchar('\n');
}

static int print_as_text(struct score scores[][FLEETS])
{
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (i == 0 || rows[i].model != rows[i - 1].model) {
            fputs(i == 0 ? "" : "\n", stdout);
            print_heading(rows[i].model);
        }
        print_row(&rows[i], scores[i]);
    }
    fputs(legend, stdout);
    return EXIT_DONE;
}

static int print_as_json(struct score scores[][FLEETS])
{
    json_t *table = require_memory(json_object());
    json_t *results = require_memory(json_array());

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        for (size_t fleet = 0; fleet < FLEETS; fleet++) {
            const struct match match = match_for(&rows[i], fleet);
            json_t *result = score_to_json(&match, &scores[i][fleet]);

            put_text(result, "column", rows[i].column);
            put_text(result, "order", rows[i].growth);
            append_value(results, result);
        }
    }
    put_value(table, "results", results);
    return print_json(table);
}

int print_table(bool as_json)
{
    struct score scores[COUNT_OF(rows)][FLEETS];

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        for (size_t fleet = 0; fleet < FLEETS; fleet++)
            if (measure(&rows[i], fleet, &scores[i][fleet]) != EXIT_DONE)
                return EXIT_FAILED;
    return as_json ? print_as_json(scores) : print_as_text(scores);
}
