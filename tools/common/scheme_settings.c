/* SPDX-License-Identifier: MIT */
/* Parses a scheme's settings, and makes schedulers with them. */
#include "common/scheme_settings.h"

#include "common/arguments.h"
#include "common/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char scheme_settings_help[] =
    "  --epsilon X           the slack of dynamic-related (default 0.01)\n"
    "  --first-estimate X    dynamic-related's first estimate of the best makespan\n"
    "  --prices LIST         static's prices, one a machine, such as 0,1.5,inf\n"
    "  --seed N              for random ties, prices and size errors (default 0)\n"
    "  --ties RULE           default, slowest, fastest, random or rotate\n";

const char moves_help[] =
    "  --moves               the host holds the queues, and a free machine takes over\n"
    "                        a job that waits elsewhere; always on under overtake\n"
    "                        and pooled\n";

static int parse_prices(struct scheme_settings *settings, const char *list)
{
    char *end;

    settings->prices = reallocate(settings->prices, strlen(list), sizeof *settings->prices);
    settings->price_count = 0;
    for (const char *item = list;; item = end + 1) {
        double price = strtod(item, &end);

        if (end == item || (*end && *end != ',') || !(price > -INFINITY))
            return fail_usage("--prices takes numbers or inf, with commas between, not '%s'", list);
        settings->prices[settings->price_count++] = price;
        if (!*end)
            return EXIT_DONE;
    }
}

int scheme_settings_parse(struct scheme_settings *settings, int option, const char *value)
{
    switch (option) {
    case OPTION_EPSILON:
        return parse_number("--epsilon", value, 1e-6, 1000, &settings->epsilon);
    case OPTION_FIRST_ESTIMATE:
        return parse_number("--first-estimate", value, 0, 1e300, &settings->first_estimate);
    case OPTION_SEED:
        return parse_count("--seed", value, 0, UINT64_MAX, &settings->seed);
    case OPTION_TIES:
        return parse_tie_rule(value, &settings->ties);
    case OPTION_PRICES:
        return parse_prices(settings, value);
    default:
        return EXIT_USAGE;
    }
}

static pp_status apply(const struct scheme_settings *settings, pp_model model, pp_options *options)
{
    pp_status status = pp_options_set_model(options, model);

    if (status == PP_OK)
        status = pp_options_set_tie_rule(options, settings->ties);
    if (status == PP_OK)
        status = pp_options_set_seed(options, settings->seed);
    if (status == PP_OK)
        status = pp_options_set_first_estimate(options, settings->first_estimate);
    if (status == PP_OK && settings->epsilon > 0)
        status = pp_options_set_epsilon(options, settings->epsilon);
    if (status == PP_OK && settings->prices)
        status = pp_options_set_static_prices(options, settings->prices, settings->price_count);
    return status;
}

pp_status scheme_settings_start(const struct scheme_settings *settings, pp_scheduler **scheduler,
                                const char *scheme, pp_model model, const double *speeds,
                                size_t machines)
{
    pp_options *options = NULL;
    pp_status status = pp_options_new(&options);

    if (status == PP_OK)
        status = apply(settings, model, options);
    if (status == PP_OK)
        status = pp_scheduler_new(scheduler, scheme, speeds, machines, options);
    pp_options_free(options);
    return status;
}

void scheme_settings_clear(struct scheme_settings *settings)
{
    free(settings->prices);
    *settings = (struct scheme_settings){0};
}

int check_scheme_name(const char *name)
{
    size_t count = 0;
    int index;

    while (pp_scheme_name(count))
        count++;
    const char **names = allocate(count + 1, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i] = pp_scheme_name(i);
    int status = parse_word("--scheme", name, names, &index);
    free(names);
    return status;
}

/* Asks the library by making a scheduler of one machine. Gives NULL if the model is refused. */
static const char *scheme_started(const char *scheme, pp_model model)
{
    const struct scheme_settings defaults = {0};
    const double speed = 1;
    pp_scheduler *scheduler = NULL;
    const char *name = NULL;
    pp_status status = scheme_settings_start(&defaults, &scheduler, scheme, model, &speed, 1);

    if (status == PP_ERR_NO_MEMORY)
        require_memory(NULL);
    if (status == PP_OK)
        pp_scheduler_get_scheme(scheduler, &name, NULL);
    pp_scheduler_free(scheduler);
    return name;
}

bool scheme_serves(const char *scheme, pp_model model)
{
    return scheme_started(scheme, model) != NULL;
}

bool scheme_posts_rates(const char *scheme)
{
    return strcmp(scheme, "express") == 0 || scheme_reorders_queues(scheme);
}

bool scheme_reorders_queues(const char *scheme)
{
    return strcmp(scheme, "overtake") == 0 || scheme_pools_machines(scheme);
}

bool scheme_pools_machines(const char *scheme)
{
    return strcmp(scheme, "pooled") == 0;
}

const char *default_scheme(pp_model model)
{
    return scheme_started(NULL, model);
}
