/* SPDX-License-Identifier: MIT */
/* `postprice run`: takes a workload through one scheme, and writes its files and its result. */
#include "commands.h"
#include "common/arguments.h"
#include "common/figure.h"
#include "common/json_output.h"
#include "common/message.h"
#include "common/output.h"
#include "report/report.h"
#include "request_options.h"
#include "simulate/lower_bound.h"

#include <string.h>
#include <unistd.h>

struct run_request {
    struct request common;
    const char *scheme; /* NULL: the model's default */
    const char *schedule;
    const char *journal;
    bool explain;
};

struct run {
    const struct run_request *request;
    const char *scheme;
    struct workload workload;
    bool holds_queues;
    struct host host;
    struct tally tally;
    struct lower_bound bound; /* open only if the host follows a clock */
    struct output schedule, journal;
    FILE *prose; /* text for people gives way when standard output carries data */
};

static int choose_scheme(struct run *run)
{
    pp_model model = run->workload.model;
    const char *option = pooled_option(&run->request->common);

    run->scheme = run->request->scheme ? run->request->scheme : usual_scheme(&run->workload);
    run->holds_queues = run->request->common.moves || scheme_reorders_queues(run->scheme);
    if (option && !scheme_pools_machines(run->scheme))
        return fail_usage("%s cannot honour %s; use --scheme pooled", run->scheme, option);
    if (scheme_serves(run->scheme, model))
        return EXIT_DONE;
    return fail_usage("%s does not serve %s machines%s; see 'postprice schemes'", run->scheme,
                      model_name(model),
                      run->request->common.model_given ? "" : ", which a column 'allowed' implies");
}

static int append_record(void *stream, const void *bytes, size_t size)
{
    return fwrite(bytes, 1, size, stream) == size ? 0 : -1;
}

/* The library can say only that the journal failed; the file knows why. */
static int check_run(const struct run *run, pp_status status, const char *what)
{
    if (status == PP_ERR_JOURNAL && output_check(&run->journal) != EXIT_DONE)
        return EXIT_FAILED;
    return check_status(status, what);
}

static int open_journal(struct run *run)
{
    int status = output_open(&run->journal, run->request->journal);
    FILE *stream = run->journal.stream;

    if (!stream)
        return status;
    if (isatty(fileno(stream)))
        return fail_usage("a journal is binary; send it to a file or a pipe, not a terminal");
    return check_run(run, pp_scheduler_set_journal(run->host.loop.scheduler, append_record, stream),
                     "cannot start the journal");
}

static bool output_takes_stdout(const struct run_request *request)
{
    return (request->schedule && is_standard_output(request->schedule)) ||
           (request->journal && is_standard_output(request->journal));
}

/* Otherwise jobs are placed as they are read, and a file of any length fits in memory. */
static bool needs_job_list(const struct run *run)
{
    return is_stream(&run->workload) || run->holds_queues;
}

static void record_placement(void *context, const struct input_job *job,
                             const struct placement *placement)
{
    struct run *run = context;

    tally_add(&run->tally, job, placement);
    if (run->schedule.stream)
        schedule_write_row(run->schedule.stream, &run->host, job, placement);
}

static void record_move(void *context, const struct input_job *job,
                        const struct placement *placement)
{
    const struct run *run = context;

    (void)job;
    if (run->request->explain)
        explain_move(run->prose, &run->workload, placement);
}

static int open_host(struct run *run)
{
    const struct host_setup setup = {.scheme = run->scheme,
                                     .holds_queues = run->holds_queues,
                                     .on_place = record_placement,
                                     .on_move = record_move,
                                     .context = run};

    run->tally.workload = &run->workload;
    return check_status(host_open(&run->host, &run->workload, &setup), run->scheme);
}

static int start(struct run *run)
{
    const struct run_request *request = run->request;
    int status = workload_open(&run->workload, &request->common);

    if (status == EXIT_DONE)
        status = choose_scheme(run);
    if (status == EXIT_DONE)
        status = output_open(&run->schedule, request->schedule);
    if (status == EXIT_DONE && needs_job_list(run))
        status = workload_load(&run->workload);
    name_memory_use("for the machines and the jobs in flight; try a smaller fleet, or fewer jobs "
                    "with --jobs N");
    if (status == EXIT_DONE)
        status = open_host(run);
    if (status == EXIT_DONE && run->host.follows_clock)
        status = lower_bound_open(&run->bound, &run->workload);
    if (status == EXIT_DONE)
        status = open_journal(run);
    if (status != EXIT_DONE)
        return status;

    run->prose = request->common.json || output_takes_stdout(request) ? stderr : stdout;
    if (request->explain || (run->schedule.stream && isatty(fileno(run->schedule.stream))))
        progress_stop(&run->workload.progress);
    if (request->explain)
        explain_rules(run->prose, &run->host);
    if (run->schedule.stream)
        schedule_write_header(run->schedule.stream, &run->host);
    return EXIT_DONE;
}

static int place(struct run *run, const struct input_job *job)
{
    struct host *host = &run->host;
    struct placement placement;
    pp_status status = host_offer(host, job, &placement);

    if (status == PP_OK && (run->request->explain || run->schedule.stream))
        status = host_read_terms(host, &placement);
    if (status == PP_OK && run->request->explain)
        status = explain_round(run->prose, host, job, &placement);
    if (status == PP_OK)
        status = host_commit(host, job, &placement);
    if (status == PP_OK && host->follows_clock)
        status = lower_bound_add(&run->bound, job);
    if (status == PP_ERR_JOURNAL)
        return check_run(run, status, "cannot go on");
    if (status != PP_OK)
        return workload_fail(&run->workload, job, status);
    return run->schedule.stream ? output_check(&run->schedule) : EXIT_DONE;
}

static int place_as_read(struct run *run)
{
    struct input_job job;
    enum input_result result;

    while ((result = workload_read(&run->workload, &job)) == INPUT_OK)
        if (place(run, &job) != EXIT_DONE)
            return EXIT_FAILED;
    return result == INPUT_END ? EXIT_DONE : EXIT_FAILED;
}

static int place_from_list(struct run *run)
{
    const struct job_list *list = &run->workload.list;
    int status = EXIT_DONE;

    for (size_t i = 0; i < list->count && status == EXIT_DONE; i++) {
        if (progress_wanted(&run->workload.progress, i))
            progress_show(&run->workload.progress, run->scheme, i, "jobs", i, list->count);
        status = place(run, &list->jobs[i]);
    }
    return status;
}

static int close_outputs(struct run *run, int status)
{
    if (status == EXIT_DONE)
        status = output_flush(&run->journal);
    status = output_close(&run->schedule, status);
    return output_close(&run->journal, status);
}

static int print_as_json(const struct run *run, const struct outcome *outcome, double bound)
{
    json_t *result = require_memory(json_object());

    put_text(result, "scheme", run->scheme);
    put_workload(result, &run->workload, outcome);
    put_number(result, "lower_bound", bound);
    put_outcome(result, &run->workload, outcome, bound);
    if (run->holds_queues)
        put_count(result, "jobs_moved", outcome->jobs_moved);
    return print_json(result);
}

static void print_time(FILE *stream, const char *label, double time, const char *remark)
{
    print_label(stream, label);
    fprintf(stream, "%s (%s)\n", figure(time, 7).text, remark);
}

static int print_as_text(const struct run *run, const struct outcome *outcome, double bound)
{
    FILE *stream = run->prose;

    print_label(stream, "scheme");
    fprintf(stream, "%s\n", run->scheme);
    print_workload(stream, &run->workload, outcome);
    if (run->holds_queues) {
        print_label(stream, "moved");
        fprintf(stream, "%s (jobs that a free machine took over)\n",
                whole_figure(outcome->jobs_moved).text);
    }
    print_time(stream, "makespan", outcome->makespan, "when the last job ends");
    print_time(stream, "lower bound", bound, "no schedule ends sooner");
    print_label(stream, "ratio");
    fprintf(stream, "%.3f\n", ratio_of_times(outcome->makespan, bound));
    if (is_stream(&run->workload)) {
        print_time(stream, "mean flow", outcome_measure(outcome, AIM_MEAN),
                   "from a job's arrival to its end");
        print_time(stream, "median flow", outcome->median_flow, "half of the jobs take no longer");
        print_time(stream, "99% flow", outcome->p99_flow, "99 in 100 take no longer");
        print_time(stream, "longest flow", outcome->max_flow, "the worst such time");
    }
    if (run->request->common.input.weight_column)
        print_time(stream, "weighted flow", outcome->weighted_flow / outcome->total_weight,
                   "the mean, counting each job by its weight");
    return EXIT_DONE;
}

static int print_result(const struct run *run)
{
    const struct host *host = &run->host;
    const struct outcome *outcome = &run->tally.outcome;
    double bound = host->follows_clock ? lower_bound_value(&run->bound)
                                       : scheduler_bound(host->loop.scheduler);

    bound = clamp_bound(bound, outcome->makespan);
    return run->request->common.json ? print_as_json(run, outcome, bound)
                                     : print_as_text(run, outcome, bound);
}

static int run_execute(const struct run_request *request)
{
    struct run run = {.request = request};
    int status = start(&run);

    if (status == EXIT_DONE)
        status = needs_job_list(&run) ? place_from_list(&run) : place_as_read(&run);
    if (status == EXIT_DONE)
        status = check_run(&run, host_finish(&run.host), "cannot end the last jobs");
    if (status == EXIT_DONE)
        tally_finish(&run.tally);
    progress_stop(&run.workload.progress);
    status = close_outputs(&run, status);
    if (status == EXIT_DONE)
        status = print_result(&run);
    lower_bound_close(&run.bound);
    host_close(&run.host);
    tally_clear(&run.tally);
    workload_close(&run.workload);
    return status;
}

enum {
    OPTION_SCHEME = OPTION_FIRST_OF_COMMAND,
    OPTION_SCHEDULE,
    OPTION_JOURNAL,
    OPTION_EXPLAIN
};

static const struct option options[] = {
    REQUEST_OPTIONS,
    {"scheme", required_argument, NULL, OPTION_SCHEME},
    {"schedule", required_argument, NULL, OPTION_SCHEDULE},
    {"journal", required_argument, NULL, OPTION_JOURNAL},
    {"explain", no_argument, NULL, OPTION_EXPLAIN},
    {0},
};

static int print_help(void)
{
    request_print_help(
        "Usage: postprice run JOBS --machines FLEET [--scheme NAME] [OPTION]...\n"
        "Place jobs by posted prices, and report when the last one ends (the makespan).\n",
        "  --scheme NAME         the scheme to use, in place of the model's default\n",
        "  --schedule FILE       write each job's machine, start, end and price as CSV\n"
        "  --journal FILE        write a journal for 'postprice verify'\n"
        "  --explain             show each round's loads, prices, rates and choice\n",
        "  printf '3\\n1\\n8\\n' | postprice run - --machines 2x1,1x4 --explain\n"
        "  postprice run jobs.swf.gz --machines fleet.csv --scheme overtake --load 0.8\n"
        "  postprice run jobs.swf --machines 16 --load 0.8 --learn-sizes --tenants\n"
        "  postprice run times.csv --model unrelated --schedule schedule.csv\n"
        "  sacct -aXP -o JobID,Submit,ElapsedRaw |\n"
        "      postprice run - --machines 64 --arrivals --json\n");
    return EXIT_DONE;
}

static int parse_option(struct run_request *request, int option, const char *value)
{
    switch (option) {
    case OPTION_SCHEME:
        request->scheme = value;
        return check_scheme_name(value);
    case OPTION_SCHEDULE:
        request->schedule = value;
        return EXIT_DONE;
    case OPTION_JOURNAL:
        request->journal = value;
        return EXIT_DONE;
    case OPTION_EXPLAIN:
        request->explain = true;
        return EXIT_DONE;
    default:
        return request_parse(&request->common, option, value);
    }
}

static int check_outputs(const struct run_request *request)
{
    const char *schedule = request->schedule, *journal = request->journal;
    int status = request_check_output(&request->common, "--schedule", schedule);

    if (status == EXIT_DONE)
        status = request_check_output(&request->common, "--journal", journal);
    if (status != EXIT_DONE || !schedule || !journal)
        return status;
    if (same_file(schedule, journal) ||
        (is_standard_output(schedule) && is_standard_output(journal)))
        return fail_usage("--schedule and --journal cannot share a file");
    return EXIT_DONE;
}

static int parse_and_run(struct run_request *request, int argc, char **argv)
{
    int option, status = EXIT_DONE;

    while (status == EXIT_DONE && (option = next_option(argc, argv, options)) != OPTION_END) {
        if (option == OPTION_HELP)
            return print_help();
        status = parse_option(request, option, optarg);
    }
    if (status == EXIT_DONE)
        status = request_finish(&request->common, argc - optind, argv + optind);
    if (status == EXIT_DONE)
        status = check_outputs(request);
    if (status != EXIT_DONE)
        return status;
    if (request->common.settings.prices &&
        !(request->scheme && strcmp(request->scheme, "static") == 0))
        return fail_usage("--prices needs --scheme static");
    return run_execute(request);
}

int run_main(int argc, char **argv)
{
    struct run_request request = {0};
    int status = parse_and_run(&request, argc, argv);

    scheme_settings_clear(&request.common.settings);
    return status;
}
