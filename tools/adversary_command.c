/* SPDX-License-Identifier: MIT */
/* The command line of `postprice adversary`. */

#include "adversary/adversary.h"
#include "commands.h"
#include "common/arguments.h"
#include "common/json_output.h"
#include "common/message.h"
#include "common/output.h"

#include <string.h>

enum {
    DEFAULT_MACHINES = 64,
    MAX_JOBS = 20000000,
    MAX_UNRELATED_MACHINES = 8192, /* each job there has a time for every machine */
    NO_MODEL = -1
};

enum {
    OPTION_JSON = 256,
    OPTION_MACHINES,
    OPTION_MAX_JOBS,
    OPTION_MODEL,
    OPTION_MOVES,
    OPTION_SAVE_FLEET,
    OPTION_SAVE_JOBS,
    OPTION_SCHEME
};

static const struct option options[] = {
    {"help", no_argument, NULL, OPTION_HELP},
    {"json", no_argument, NULL, OPTION_JSON},
    {"machines", required_argument, NULL, OPTION_MACHINES},
    {"max-jobs", required_argument, NULL, OPTION_MAX_JOBS},
    {"model", required_argument, NULL, OPTION_MODEL},
    {"mo", required_argument, NULL, OPTION_MODEL}, /* unambiguous in earlier releases */
    {"moves", no_argument, NULL, OPTION_MOVES},
    {"save-fleet", required_argument, NULL, OPTION_SAVE_FLEET},
    {"save-jobs", required_argument, NULL, OPTION_SAVE_JOBS},
    {"scheme", required_argument, NULL, OPTION_SCHEME},
    SCHEME_SETTINGS_OPTIONS,
    {NULL, 0, NULL, 0},
};

struct match_request {
    struct match match;
    uint64_t max_jobs;
    const char *machines;
    const char *jobs_path;
    const char *fleet_path;
    bool wants_help;
    bool wants_json;
    bool has_match_options;
};

static int print_help(void)
{
    puts("Usage: postprice adversary NAME [OPTION]...\n"
         "       postprice adversary table [--json]\n"
         "Feed a scheme jobs that are made to defeat it, and print how far its makespan is\n"
         "from that of the adversary's own schedule. 'table' does so for every machine\n"
         "model and kind of scheme, on growing fleets.\n\n"
         "Adversaries, and the ratio that they reach on m machines:");
    for (size_t i = 0; adversary_at(i); i++)
        printf("  %-10s %s\n", adversary_at(i)->name, adversary_at(i)->summary);
    printf("\nOptions:\n"
           "  --scheme NAME         the scheme to attack (default: static for oblivious,\n"
           "                        flatten and scale, else the model's default)\n"
           "  --machines N          use at most N machines (default %d)\n"
           "  --model MODEL         for flatten and scale: identical, related (default),\n"
           "                        restricted or unrelated; for restricted, the last two\n"
           "  --max-jobs N          stop after N jobs, and say so (default %d)\n"
           "  --save-jobs FILE      write the jobs, for 'postprice run'\n"
           "  --save-fleet FILE     write the fleet, for its --machines\n"
           "  --json                print the result as JSON\n"
           "%s%s"
           "  -h, --help            print this help\n\n"
           "Example:\n"
           "  postprice adversary related --scheme greedy --machines 1000\n",
           DEFAULT_MACHINES, DEFAULT_MAX_JOBS, moves_help, scheme_settings_help);
    return EXIT_DONE;
}

static int take_option(struct match_request *request, int option)
{
    request->has_match_options |= option != OPTION_JSON;
    switch (option) {
    case OPTION_HELP:
        request->wants_help = true;
        return EXIT_DONE;
    case OPTION_JSON:
        request->wants_json = true;
        return EXIT_DONE;
    case OPTION_MACHINES:
        request->machines = optarg;
        return EXIT_DONE;
    case OPTION_MAX_JOBS:
        return parse_count("--max-jobs", optarg, 1, MAX_JOBS, &request->max_jobs);
    case OPTION_MODEL:
        return parse_model(optarg, &request->match.model);
    case OPTION_MOVES:
        request->match.holds_queues = true;
        return EXIT_DONE;
    case OPTION_SAVE_FLEET:
        request->fleet_path = optarg;
        return EXIT_DONE;
    case OPTION_SAVE_JOBS:
        request->jobs_path = optarg;
        return EXIT_DONE;
    case OPTION_SCHEME:
        request->match.scheme = optarg;
        return check_scheme_name(optarg);
    default:
        return scheme_settings_parse(&request->match.settings, option, optarg);
    }
}

static int choose_opponent(struct match *match)
{
    const struct adversary *adversary = match->adversary;

    if (match->model == NO_MODEL)
        match->model = adversary->default_model;
    if (!(adversary->models & 1U << match->model))
        return fail_usage("the adversary %s does not play on %s machines", adversary->name,
                          model_name(match->model));
    if (!match->scheme)
        match->scheme = adversary->default_scheme;
    if (!match->scheme)
        match->scheme = default_scheme(match->model);
    match->holds_queues |= scheme_reorders_queues(match->scheme);
    if (!scheme_serves(match->scheme, match->model))
        return fail_usage("the scheme %s does not serve %s machines", match->scheme,
                          model_name(match->model));
    if (match->settings.prices && strcmp(match->scheme, "static") != 0)
        return fail_usage("--prices needs --scheme static");
    return EXIT_DONE;
}

static int choose_fleet(struct match *match, const char *machines)
{
    size_t price_count = match->settings.price_count;
    uint64_t min = match->model == PP_MODEL_RELATED ? 3 : 2;
    uint64_t max = match->adversary->max_machines;
    uint64_t limit = price_count >= min ? price_count : DEFAULT_MACHINES;

    if (match->model == PP_MODEL_UNRELATED && max > MAX_UNRELATED_MACHINES)
        max = MAX_UNRELATED_MACHINES;
    if (machines && parse_count("--machines", machines, min, max, &limit) != EXIT_DONE)
        return EXIT_USAGE;
    match->machines =
        adversary_fleet_size(match->adversary, match->model, limit < max ? limit : max);
    if (price_count > 0 && price_count != match->machines)
        return fail_usage("--prices has %zu prices, but the adversary uses %zu machines",
                          price_count, match->machines);
    return EXIT_DONE;
}

static int check_paths(const struct match_request *request)
{
    const char *jobs = request->jobs_path;
    const char *fleet = request->fleet_path;

    if ((jobs && is_standard_output(jobs)) || (fleet && is_standard_output(fleet)))
        return fail_usage("the result goes to standard output, so save to a file");
    if (jobs && fleet && same_file(jobs, fleet))
        return fail_usage("--save-jobs and --save-fleet name the same file");
    if (fleet && request->match.model == PP_MODEL_UNRELATED)
        return fail_usage("unrelated machines have no fleet file: --save-jobs holds all times");
    return EXIT_DONE;
}

static int play_and_write(const struct match *match, struct score *score, struct output *jobs,
                          struct output *fleet)
{
    struct game game;

    adversary_play(match, &game);
    int status = check_status(score_game(&game, score), match->scheme);
    if (status == EXIT_DONE && jobs->stream)
        save_jobs(&game, jobs->stream);
    if (status == EXIT_DONE)
        status = output_flush(jobs);
    if (status == EXIT_DONE && fleet->stream)
        save_fleet(&game, fleet->stream);
    game_clear(&game);
    return status == EXIT_DONE ? output_flush(fleet) : status;
}

/* The files are opened first, so that a bad path is reported before a long game. */
static int play_and_report(const struct match_request *request)
{
    struct output jobs = {0};
    struct output fleet = {0};
    struct score score = {0};
    int status = output_open(&jobs, request->jobs_path);

    if (status == EXIT_DONE)
        status = output_open(&fleet, request->fleet_path);
    if (status == EXIT_DONE)
        status = play_and_write(&request->match, &score, &jobs, &fleet);
    status = output_close(&fleet, output_close(&jobs, status));
    if (status != EXIT_DONE)
        return status;
    if (score.hit_job_bound)
        note("the adversary stopped unfinished after %zu jobs; --max-jobs sets that bound",
             score.jobs);
    if (request->wants_json)
        return print_json(score_to_json(&request->match, &score));
    score_print(&request->match, &score);
    return EXIT_DONE;
}

static int run_match(struct match_request *request, const char *name)
{
    struct match *match = &request->match;

    match->max_jobs = request->max_jobs;
    match->adversary = adversary_find(name);
    if (!match->adversary)
        return fail_usage("there is no adversary '%s'", name);

    int status = choose_opponent(match);
    if (status == EXIT_DONE)
        status = choose_fleet(match, request->machines);
    if (status == EXIT_DONE)
        status = check_paths(request);
    return status == EXIT_DONE ? play_and_report(request) : status;
}

static int run(struct match_request *request, int argc, char **argv)
{
    for (int option; (option = next_option(argc, argv, options)) != OPTION_END;) {
        if (take_option(request, option) != EXIT_DONE)
            return EXIT_USAGE;
        if (request->wants_help)
            return print_help();
    }
    if (argc - optind != 1)
        return fail_usage("name one adversary, or 'table'");
    if (strcmp(argv[optind], "table") != 0)
        return run_match(request, argv[optind]);
    if (request->has_match_options)
        return fail_usage("'table' takes no option but --json");
    return print_table(request->wants_json);
}

int adversary_main(int argc, char **argv)
{
    struct match_request request = {.match.model = NO_MODEL, .max_jobs = DEFAULT_MAX_JOBS};

    name_memory_use("for the adversary's fleet and jobs; lower --machines or --max-jobs");

    int status = run(&request, argc, argv);

    scheme_settings_clear(&request.match.settings);
    return status;
}
