/* SPDX-License-Identifier: MIT */
/* Parses and checks the options that run and compare share. */
#include "request_options.h"

#include "common/arguments.h"
#include "common/message.h"
#include "common/output.h"

#include <string.h>

static const char input_help[] =
    "JOBS is a file, or - for standard input, plain or gzipped: one size a line, CSV,\n"
    "Standard Workload Format (SWF), the output of sacct --parsable2 or an nginx log.\n"
    "A COLUMN is a name, or a number from 1; DATE+TIME, such as 1+2, joins two.\n"
    "\n"
    "Input:\n"
    "  --machines FLEET      a CSV file (name,speed,count), a number of identical\n"
    "                        machines, or speeds such as 1,1,4 or 8x1,4x2\n"
    "  --model MODEL         related, identical, restricted (the default if JOBS has\n"
    "                        a column 'allowed') or unrelated (JOBS has a column for\n"
    "                        each machine, and there is no --machines)\n"
    "  --format FORMAT       list, csv, swf, sacct or nginx, if the guess is wrong\n"
    "  --size-column COLUMN  the column of sizes\n"
    "  --arrival-column COLUMN\n"
    "                        the column of arrival times; implies --arrivals\n"
    "  --start-column COLUMN, --end-column COLUMN\n"
    "                        with both, a size is the end less the start; with one,\n"
    "                        a job arrives at its start, or at its end less its size\n"
    "  --estimate-column COLUMN\n"
    "                        the column of requested times; implies --estimates\n"
    "  --where COLUMN=VALUE  keep only such rows\n"
    "  --times-processors    take run time x processors as the size\n"
    "  --skip N              pass over the first N usable jobs\n"
    "  --jobs N              stop after N usable jobs\n"
    "  --arrivals            replay the arrival times, and report flow times\n"
    "  --load X              the same, with all speeds scaled so that the jobs keep\n"
    "                        the fleet this busy: 0.8 is 80%\n"
    "  --estimates           jobs choose by their requested time and end at their\n"
    "                        real one; a job with no request chooses by its real size\n"
    "  --size-error X        jobs choose by their size times a random lognormal\n"
    "                        factor of sigma X: 0.2 is off by about 20%\n"
    "\n"
    "What only pooled honours, which is then the default scheme:\n"
    "  --learn-sizes         jobs declare 1, or with --estimates their estimate, and\n"
    "                        sizes are learnt by kind\n"
    "  --tenants             users are tenants, with equal shares\n"
    "  --wide                a job holds a slot for each processor\n"
    "  --slots N             each machine has N slots, unless FLEET has a column\n"
    "                        'slots'\n"
    "  --kind-column COLUMN, --tenant-column COLUMN, --width-column COLUMN\n"
    "                        imply --learn-sizes, --tenants and --wide in turn\n"
    "  --weight-column COLUMN\n"
    "                        what a unit of each job's time is worth\n";

void request_print_help(const char *usage, const char *scheme_options, const char *output_options,
                        const char *examples)
{
    printf("%s\n%s\nSchemes ('postprice schemes' lists them):\n%s%s%s\nOutput:\n%s"
           "  --json                print the result as one JSON object\n"
           "\nExamples:\n%s",
           usage, input_help, scheme_options, moves_help, scheme_settings_help, output_options,
           examples);
}

static int parse_format(const char *text, enum input_format *format)
{
    if (!input_format_parse(text, format))
        return fail_usage("--format takes auto, list, csv, swf, sacct or nginx, not '%s'", text);
    return EXIT_DONE;
}

static int parse_where(const char *text, const char **where)
{
    if (*text == '=' || !strchr(text, '='))
        return fail_usage("--where takes COLUMN=VALUE, such as State=COMPLETED, not '%s'", text);
    if (*where)
        return fail_usage("--where takes one condition; '%s' is a second", text);
    *where = text;
    return EXIT_DONE;
}

int request_parse(struct request *request, int option, const char *value)
{
    switch (option) {
    case OPTION_MACHINES:
        request->fleet = value;
        break;
    case OPTION_MODEL:
        request->model_given = true;
        return parse_model(value, &request->model);
    case OPTION_FORMAT:
        return parse_format(value, &request->input.format);
    case OPTION_SIZE_COLUMN:
        request->input.size_column = value;
        break;
    case OPTION_ARRIVAL_COLUMN:
        request->input.arrivals = true;
        request->input.arrival_column = value;
        break;
    case OPTION_START_COLUMN:
        request->input.start_column = value;
        break;
    case OPTION_END_COLUMN:
        request->input.end_column = value;
        break;
    case OPTION_ESTIMATE_COLUMN:
        request->input.estimates = true;
        request->input.estimate_column = value;
        break;
    case OPTION_WHERE:
        return parse_where(value, &request->input.where);
    case OPTION_TIMES_PROCESSORS:
        request->input.times_processors = true;
        break;
    case OPTION_SKIP:
        return parse_count("--skip", value, 0, INT64_MAX, &request->input.skip);
    case OPTION_JOBS:
        return parse_count("--jobs", value, 1, INT64_MAX, &request->input.limit);
    case OPTION_ARRIVALS:
        request->input.arrivals = true;
        break;
    case OPTION_ESTIMATES:
        request->input.estimates = true;
        break;
    case OPTION_LOAD:
        request->input.arrivals = true;
        return parse_number("--load", value, 0.001, 10, &request->load);
    case OPTION_SIZE_ERROR:
        request->size_error_given = true;
        return parse_number("--size-error", value, 0, 5, &request->size_error);
    case OPTION_LEARN_SIZES:
        request->input.kinds = true;
        break;
    case OPTION_TENANTS:
        request->input.tenants = true;
        break;
    case OPTION_WIDE:
        request->input.widths = true;
        break;
    case OPTION_SLOTS:
        return parse_count("--slots", value, 1, MAX_SLOTS, &request->slots);
    case OPTION_KIND_COLUMN:
        request->input.kinds = true;
        request->input.kind_column = value;
        break;
    case OPTION_TENANT_COLUMN:
        request->input.tenants = true;
        request->input.tenant_column = value;
        break;
    case OPTION_WIDTH_COLUMN:
        request->input.widths = true;
        request->input.width_column = value;
        break;
    case OPTION_WEIGHT_COLUMN:
        request->input.weight_column = value;
        break;
    case OPTION_MOVES:
        request->moves = true;
        break;
    case OPTION_JSON:
        request->json = true;
        break;
    default:
        return scheme_settings_parse(&request->settings, option, value);
    }
    return EXIT_DONE;
}

static int check_matrix_options(const struct request *request)
{
    const char *conflict = request->fleet                    ? "--machines"
                           : request->input.size_column      ? "--size-column"
                           : request->input.start_column     ? "--start-column"
                           : request->input.end_column       ? "--end-column"
                           : request->input.times_processors ? "--times-processors"
                           : request->load > 0               ? "--load"
                           : request->input.estimate_column  ? "--estimate-column"
                           : request->input.estimates        ? "--estimates"
                                                             : pooled_option(request);

    if (conflict)
        return fail_usage("%s does not go with --model unrelated, where JOBS has a column of times "
                          "for each machine",
                          conflict);
    return EXIT_DONE;
}

int request_finish(struct request *request, int count, char **operands)
{
    if (count == 0)
        return fail_usage("name a file of jobs, or - for standard input");
    if (count == 2 && !request->fleet && request->model != PP_MODEL_UNRELATED)
        return fail_usage("one file of jobs is enough; if '%s' is the fleet, write --machines %s",
                          operands[1], operands[1]);
    if (count > 1)
        return fail_usage("one file of jobs is enough; '%s' is a second", operands[1]);
    request->jobs = operands[0];
    request->input.matrix = request->model == PP_MODEL_UNRELATED;
    if (request->input.matrix)
        return check_matrix_options(request);
    if (request->input.widths && request->input.times_processors)
        return fail_usage(
            "--wide and --times-processors would both count a job's processors; use one");
    if (request->input.kinds && !request->input.estimates && request->size_error > 0)
        return fail_usage(
            "--size-error needs sizes, and with --learn-sizes jobs declare none; add --estimates");
    if (!request->fleet)
        return fail_usage("--machines is missing; give a file, a number or a list such as 8x1,4x2");
    if (strcmp(request->jobs, "-") == 0 && strcmp(request->fleet, "-") == 0)
        return fail_usage("the jobs and the fleet cannot both come from standard input");
    return EXIT_DONE;
}

static bool overwrites(const char *output, const char *input)
{
    return input && same_file(output, strcmp(input, "-") == 0 ? "/dev/stdin" : input);
}

int request_check_output(const struct request *request, const char *option, const char *path)
{
    if (!path)
        return EXIT_DONE;
    if (overwrites(path, request->jobs) || overwrites(path, request->fleet))
        return fail_usage("%s would overwrite the input %s", option, path);
    if (request->json && is_standard_output(path))
        return fail_usage("%s and --json cannot share standard output", option);
    return EXIT_DONE;
}
