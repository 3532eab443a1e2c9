/* SPDX-License-Identifier: MIT */
/* The command line of `postprice compare`. */
#include "commands.h"
#include "common/arguments.h"
#include "common/json_output.h"
#include "common/message.h"
#include "common/output.h"
#include "report/report.h"
#include "request_options.h"
#include "simulate/comparison.h"

enum {
    OPTION_HTML = OPTION_FIRST_OF_COMMAND
};

static const struct option options[] = {
    REQUEST_OPTIONS,
    {"html", required_argument, NULL, OPTION_HTML},
    {0},
};

static int print_help(void)
{
    request_print_help(
        "Usage: postprice compare JOBS --machines FLEET [OPTION]...\n"
        "Run every scheme and yardstick that fits the machine model on the same jobs,\n"
        "and recommend a scheme for each aim.\n"
        "A yardstick posts no prices: it takes each job and places it itself.\n",
        "", "  --html FILE           write the answer, with charts, as one web page\n",
        "  postprice compare jobs.swf --machines 8x1,4x2,2x4 --html report.html\n"
        "  postprice compare jobs.swf --machines fleet.csv --load 0.8 --estimates\n"
        "  postprice compare times.csv --model unrelated --json\n");
    return EXIT_DONE;
}

/* Closes the page, which is open if one is wanted, before it prints. */
static int run_and_report(struct workload *workload, struct output *page)
{
    FILE *prose = page->stream && is_standard_output(page->path) ? stderr : stdout;
    struct comparison comparison;
    int status = comparison_run(&comparison, workload, page->stream != NULL);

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

static int compare(const struct request *request, const char *html)
{
    struct workload workload;
    struct output page = {0};
    int status = workload_open(&workload, request);

    if (status == EXIT_DONE)
        status = output_open(&page, html);
    if (status == EXIT_DONE)
        status = workload_load(&workload);
    status = status == EXIT_DONE ? run_and_report(&workload, &page) : output_close(&page, status);
    workload_close(&workload);
    return status;
}

static int parse_and_compare(struct request *request, int argc, char **argv)
{
    const char *html = NULL;
    int option, status = EXIT_DONE;

    while (status == EXIT_DONE && (option = next_option(argc, argv, options)) != OPTION_END) {
        if (option == OPTION_HELP)
            return print_help();
        if (option == OPTION_HTML)
            html = optarg;
        else
            status = request_parse(request, option, optarg);
    }
    if (status == EXIT_DONE)
        status = request_finish(request, argc - optind, argv + optind);
    if (status == EXIT_DONE)
        status = request_check_output(request, "--html", html);
    return status == EXIT_DONE ? compare(request, html) : status;
}

int compare_main(int argc, char **argv)
{
    struct request request = {0};
    int status = parse_and_compare(&request, argc, argv);

    scheme_settings_clear(&request.settings);
    return status;
}
