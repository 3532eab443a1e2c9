/* SPDX-License-Identifier: MIT */
/* The command line of `postprice compare`. */
#include "commands.h"
#include "common/arguments.h"
#include "common/json_output.h"
#include "common/message.h"
#include "common/output.h"
#include "report/report.h"
#include "request_options.h"
#include "simulate/recommendation.h"

enum {
    OPTION_HTML = OPTION_FIRST_OF_COMMAND,
    OPTION_ONLY
};

struct compare_request {
    struct request common;
    const char *html;
    const char *only;
};

static const struct option options[] = {
    REQUEST_OPTIONS,
    {"html", required_argument, NULL, OPTION_HTML},
    {"only", required_argument, NULL, OPTION_ONLY},
    {0},
};

static int print_help(void)
{
    request_print_help(
        "Usage: postprice compare JOBS --machines FLEET [OPTION]...\n"
        "Run every scheme and yardstick that fits the machine model on the same jobs,\n"
        "and recommend a scheme for each aim, for hosts that hold their queues and for\n"
        "those that cannot. Exact sizes are also tried with errors, to see if it holds.\n"
        "A yardstick posts no prices: it takes each job and places it itself.\n",
        "  --only LIST           run just these besides greedy and the default scheme,\n"
        "                        such as overtake,greedy+moves,shortest-first\n",
        "  --html FILE           write the answer, with charts, as one web page\n",
        "  postprice compare jobs.swf --machines 8x1,4x2,2x4 --html report.html\n"
        "  postprice compare jobs.swf --machines fleet.csv --load 0.8 --estimates\n"
        "  postprice compare jobs.swf --machines 16 --load 0.8 --learn-sizes --tenants\n"
        "  postprice compare times.csv --model unrelated --json\n");
    return EXIT_DONE;
}

/* Closes the page, which is open if one is wanted, before it prints. */
static int run_and_report(struct workload *workload, const char *only, struct output *page)
{
    FILE *prose = page->stream && is_standard_output(page->path) ? stderr : stdout;
    struct comparison comparison;
    int status = comparison_run(&comparison, workload, only, page->stream != NULL);

    if (status == EXIT_DONE)
        status = try_recommended_with_errors(&comparison);
    progress_stop(&workload->progress);
    if (status == EXIT_DONE && page->stream)
        page_write(page->stream, &comparison);
    status = output_close(page, status);
    if (status == EXIT_DONE && workload->request->json)
        status = print_json(comparison_to_json(&comparison));
    else if (status == EXIT_DONE)
        print_comparison(prose, &comparison);
    comparison_clear(&comparison);
    return status;
}

static int compare(const struct compare_request *request)
{
    struct workload workload;
    struct output page = {0};
    int status = workload_open(&workload, &request->common);

    if (status == EXIT_DONE)
        status = output_open(&page, request->html);
    if (status == EXIT_DONE)
        status = workload_load(&workload);
    status = status == EXIT_DONE ? run_and_report(&workload, request->only, &page)
                                 : output_close(&page, status);
    workload_close(&workload);
    return status;
}

static int parse_and_compare(struct compare_request *request, int argc, char **argv)
{
    int option, status = EXIT_DONE;

    while (status == EXIT_DONE && (option = next_option(argc, argv, options)) != OPTION_END) {
        if (option == OPTION_HELP)
            return print_help();
        if (option == OPTION_HTML)
            request->html = optarg;
        else if (option == OPTION_ONLY)
            request->only = optarg;
        else
            status = request_parse(&request->common, option, optarg);
    }
    if (status == EXIT_DONE)
        status = request_finish(&request->common, argc - optind, argv + optind);
    if (status == EXIT_DONE)
        status = request_check_output(&request->common, "--html", request->html);
    return status == EXIT_DONE ? compare(request) : status;
}

int compare_main(int argc, char **argv)
{
    struct compare_request request = {0};
    int status = parse_and_compare(&request, argc, argv);

    scheme_settings_clear(&request.common.settings);
    return status;
}
