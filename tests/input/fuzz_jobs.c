/* SPDX-License-Identifier: MIT */
/* The first two bytes choose the options, with "@@" for the defaults. The rest is the file. */
#include "fuzzing.h"

static const struct input_fleet *named_fleet(void)
{
    static const char text[] = "name,speed,count\npc,1,3\nbig iron,9,1\npc,2,2\n";
    static struct input_fleet *fleet;
    struct input_error error;

    if (!fleet) {
        put_on_standard_input((const uint8_t *)text, sizeof text - 1);
        fleet = input_fleet_read("-", &error);
        REQUIRE(fleet);
    }
    return fleet;
}

static struct input_options options_from(const uint8_t *data)
{
    static const char *const size_columns[] = {NULL, "1", "2", "3", "4", "18", "wall", "Submit"};
    static const char *const timestamps[] = {NULL, NULL, "1", "1+2"};
    const char *timestamp = timestamps[data[1] >> 6];
    bool labelled = !(data[0] & (64 | 8));

    return (struct input_options){
        .arrivals = data[0] & 1,
        .estimates = data[0] & 2,
        .times_processors = data[0] & 4,
        .matrix = data[0] & 8,
        .kinds = labelled,
        .tenants = labelled,
        .widths = labelled && data[0] & 16,
        .weight_column = labelled && data[0] & 2 ? "2" : NULL,
        .where = labelled && data[0] & 4 ? "1=1" : NULL,
        .skip = data[0] >> 4 & 1,
        .size_column = size_columns[data[1] & 7],
        .arrival_column = data[0] & 32 ? NULL : timestamp,
        .start_column = data[0] & 32 ? timestamp : NULL,
        .end_column = data[0] & 128 ? "3" : NULL,
        .format = (enum input_format)((data[1] >> 3 & 7) % (INPUT_NGINX + 1)),
        .fleet = named_fleet(),
    };
}

static void check_job(const struct input_job *job, const struct input_fleet *matrix)
{
    REQUIRE(in_is_utf8(in_slice(job->name)));
    REQUIRE(job->size >= 0 && isfinite(job->size) && isfinite(job->arrival));
    REQUIRE(!(job->estimate < 0) && !isinf(job->estimate));
    REQUIRE(job->width >= 1 && job->weight > 0 && isfinite(job->weight));
    REQUIRE(!job->tenant || in_is_utf8(in_slice(job->tenant_name)));
    REQUIRE(!job->allowed == !job->allowed_count && !job->times == !matrix);
    for (size_t i = 0; i < job->allowed_count; i++)
        REQUIRE(job->allowed[i] < input_fleet_size(named_fleet()) &&
                (i == 0 || job->allowed[i - 1] < job->allowed[i]));
    for (size_t i = 0; matrix && i < input_fleet_size(matrix); i++)
        REQUIRE(job->times[i] >= job->size);
}

static enum input_result read_all(struct input_jobs *jobs, struct input_error *error)
{
    enum input_result result;
    struct input_job job;

    if (input_jobs_machines(jobs))
        check_fleet(input_jobs_machines(jobs));
    for (uint64_t line = 0; (result = input_jobs_next(jobs, &job, error)) == INPUT_OK;) {
        REQUIRE(job.line > line);
        line = job.line;
        check_job(&job, input_jobs_machines(jobs));
    }
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input_error error;

    if (size < 2)
        return 0;
    struct input_options options = options_from(data);
    put_on_standard_input(data + 2, size - 2);
    struct input_jobs *jobs = input_jobs_open("-", &options, &error);
    if (!jobs || read_all(jobs, &error) == INPUT_FAILED)
        check_error(&error);
    input_jobs_close(jobs);
    return 0;
}
