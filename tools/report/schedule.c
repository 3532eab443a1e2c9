/* SPDX-License-Identifier: MIT */
/* Writes the rows of a schedule. Later columns depend on the scheme and on the kind of host. */
#include "common/escape.h"
#include "report/report.h"

#include <inttypes.h>

void schedule_write_header(FILE *stream, const struct host *host)
{
    fputs("job,line,name,size,arrival,machine,machine_name,start,end,price", stream);
    if (host->posts_rates)
        fputs(",rate,payment", stream);
    if (host->setup.holds_queues)
        fputs(",chosen_machine,quoted_wait,refund", stream);
    fputc('\n', stream);
}

static void write_next_number(FILE *stream, double number)
{
    fputc(',', stream);
    write_csv_number(stream, number);
}

/*
 * A job is billed for the offer that it took. The refund makes up for its being passed or moved
 * afterwards, so that its flow time plus its bill is what that offer cost at its real size.
 */
void schedule_write_row(FILE *stream, const struct host *host, const struct input_job *job,
                        const struct placement *placement)
{
    const struct workload *workload = host->workload;
    const struct terms *terms = &placement->terms;
    double time = real_time(workload, job, placement->machine);
    double chosen_time = real_time(workload, job, placement->chosen);
    char name[INPUT_NAME_SIZE];

    fprintf(stream, "%" PRIu64 ",%" PRIu64 ",", placement->number, job->line);
    write_csv_text(stream, job->name);
    write_next_number(stream, job->times ? time : job->size);
    write_next_number(stream, job->arrival);
    fprintf(stream, ",%zu,", placement->machine);
    write_csv_text(stream, input_fleet_name(workload->fleet, placement->machine, name));
    write_next_number(stream, placement->start);
    write_next_number(stream, placement->start + time);
    write_next_number(stream, terms->price);
    if (host->posts_rates) {
        write_next_number(stream, terms->rate);
        write_next_number(stream, terms->price + terms->rate * chosen_time);
    }
    if (host->setup.holds_queues) {
        fprintf(stream, ",%zu", placement->chosen);
        write_next_number(stream, terms->load);
        write_next_number(stream,
                          (placement->start - job->arrival - terms->load) + (time - chosen_time));
    }
    fputc('\n', stream);
}
