/* SPDX-License-Identifier: MIT */
/* Writes the rows of a schedule. */
#include "report/report.h"

#include "common/escape.h"

#include <inttypes.h>

void schedule_write_header(FILE *stream, bool has_rates)
{
    fputs("job,line,name,size,arrival,machine,machine_name,start,end,price", stream);
    fputs(has_rates ? ",rate,payment\n" : "\n", stream);
}

static void write_next_number(FILE *stream, double number)
{
    fputc(',', stream);
    write_csv_number(stream, number);
}

void schedule_write_row(FILE *stream, const struct workload *workload, const struct input_job *job,
                        const struct placement *placement)
{
    char name[INPUT_NAME_SIZE];

    fprintf(stream, "%" PRIu64 ",%" PRIu64 ",", placement->number, job->line);
    write_csv_text(stream, job->name);
    write_next_number(stream, job->times ? job->times[placement->machine] : job->size);
    write_next_number(stream, job->arrival);
    fprintf(stream, ",%zu,", placement->machine);
    write_csv_text(stream, input_fleet_name(workload->fleet, placement->machine, name));
    write_next_number(stream, placement->slot.start);
    write_next_number(stream, placement->slot.end);
    write_next_number(stream, placement->price);
    if (placement->has_rate) {
        double time = time_on(workload, job, job->size, placement->machine);

        write_next_number(stream, placement->rate);
        write_next_number(stream, placement->price + placement->rate * time);
    }
    fputc('\n', stream);
}
