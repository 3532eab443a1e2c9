/* SPDX-License-Identifier: MIT */
/* The options that tune a scheme: --epsilon, --first-estimate, --seed, --ties and --prices. */
#ifndef COMMON_SCHEME_SETTINGS_H
#define COMMON_SCHEME_SETTINGS_H

#include <getopt.h>
#include <postprice.h>
#include <stdbool.h>

/* All zeros are the library's defaults. */
struct scheme_settings {
    double epsilon;
    double first_estimate;
    uint64_t seed;
    pp_tie_rule ties;
    double *prices;
    size_t price_count;
};

enum {
    OPTION_EPSILON = 1024,
    OPTION_FIRST_ESTIMATE,
    OPTION_SEED,
    OPTION_TIES,
    OPTION_PRICES
};

/* clang-format off */
#define SCHEME_SETTINGS_OPTIONS                                                                    \
    {"epsilon", required_argument, NULL, OPTION_EPSILON},                                          \
    {"first-estimate", required_argument, NULL, OPTION_FIRST_ESTIMATE},                            \
    {"seed", required_argument, NULL, OPTION_SEED},                                                \
    {"ties", required_argument, NULL, OPTION_TIES},                                                \
    {"prices", required_argument, NULL, OPTION_PRICES}
/* clang-format on */

extern const char scheme_settings_help[];
extern const char moves_help[];

/* Takes one of the options above, and gives an exit status. Any other gives EXIT_USAGE, unsaid. */
int scheme_settings_parse(struct scheme_settings *settings, int option, const char *value);

/* Makes a scheduler with these settings. `scheme` may be NULL for the model's default. */
pp_status scheme_settings_start(const struct scheme_settings *settings, pp_scheduler **scheduler,
                                const char *scheme, pp_model model, const double *speeds,
                                size_t machines);

void scheme_settings_clear(struct scheme_settings *settings);

/* Gives EXIT_DONE if `name` is a built-in scheme, and otherwise lists them and gives EXIT_USAGE. */
int check_scheme_name(const char *name);

bool scheme_serves(const char *scheme, pp_model model);

/* Only offers show rates. Reading them can cost a pass over the fleet, which others are spared. */
bool scheme_posts_rates(const char *scheme);

/* Tells whether a scheme lets jobs pass one another, so that the host must hold the queues. */
bool scheme_reorders_queues(const char *scheme);

/* Tells whether its machines share their waiting jobs, so that it honours slots and job traits. */
bool scheme_pools_machines(const char *scheme);

/* Gives the name of a model's default scheme. */
const char *default_scheme(pp_model model);

#endif
