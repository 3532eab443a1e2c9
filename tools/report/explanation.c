/* SPDX-License-Identifier: MIT */
/* Prints the terms of a round, the choice that the job made, and any later move. */
#include "common/escape.h"
#include "common/figure.h"
#include "common/message.h"
#include "report/report.h"

#include <stdlib.h>

enum {
    MAX_ROWS = 16,
    DIGITS = 6
};

/* One thing that the job could choose: a machine, or under overtake a place in its queue. */
struct row {
    size_t machine;
    struct terms terms;
    double time, cost;
    size_t passes; /* the waiting jobs that the place is ahead of */
    bool is_chosen;
};

struct round {
    const struct host *host;
    const struct input_job *job;
    struct row *rows;
    size_t count;
};

void explain_rules(FILE *stream, const struct host *host)
{
    bool has_places = scheme_reorders_queues(host->setup.scheme);

    if (host->is_pooled) {
        fputs("Terms are posted before each job is known. The job then takes its best place (*)\n"
              "in the queue that a pool of similar machines share. Load and time are its quoted\n"
              "wait and running time, and price is its whole charge.\n\n",
              stream);
        return;
    }
    fprintf(stream,
            "Prices are posted before each job is known. The job then takes the %s (*)\n"
            "with the least cost = load + time + price%s.\n",
            has_places ? "place" : "machine", host->posts_rates ? " + rate x time" : "");
    if (has_places)
        fputs("A place is in a machine's queue, and passes the waiting jobs behind it.\n"
              "Its load is the wait there.\n",
              stream);
    fputc('\n', stream);
}

/* A machine's places come from the back of its queue to the front. */
static int by_machine(const void *first, const void *second)
{
    const struct row *one = first, *other = second;

    if (one->machine != other->machine)
        return one->machine < other->machine ? -1 : 1;
    return (one->terms.rate > other->terms.rate) - (one->terms.rate < other->terms.rate);
}

static int chosen_then_cheapest(const void *first, const void *second)
{
    const struct row *one = first, *other = second;

    if (one->is_chosen != other->is_chosen)
        return one->is_chosen ? -1 : 1;
    if (one->cost != other->cost)
        return one->cost < other->cost ? -1 : 1;
    return by_machine(first, second);
}

static void add_row(struct round *round, size_t machine, struct terms terms,
                    const struct placement *placement)
{
    double time = declared_time(round->host->workload, round->job, machine);

    round->rows[round->count++] = (struct row){
        .machine = machine,
        .terms = terms,
        .time = time,
        .cost = terms_cost(terms, time),
        .is_chosen = machine == placement->chosen && terms.rate == placement->terms.rate,
    };
}

static pp_status add_allowed_machines(struct round *round, const struct placement *placement)
{
    const struct input_job *job = round->job;
    size_t count = job->allowed ? job->allowed_count : round->host->workload->machines;
    pp_status status = PP_OK;

    round->rows = allocate(count, sizeof *round->rows);
    for (size_t i = 0; i < count && status == PP_OK; i++) {
        size_t machine = job->allowed ? job->allowed[i] : i;
        struct terms terms = {0};

        status = pp_posting_read_machine(round->host->posting, machine, &terms.load, &terms.price);
        add_row(round, machine, terms, placement);
    }
    return status;
}

/* With rates only the offers can be shown, since the rates of the other machines are not posted. */
static void add_allowed_offers(struct round *round, const struct placement *placement)
{
    const struct offers *offers = &round->host->offers;
    const struct input_job *job = round->job;
    bool *is_allowed = allocate(round->host->workload->machines, sizeof *is_allowed);

    for (size_t i = 0; job->allowed && i < job->allowed_count; i++)
        is_allowed[job->allowed[i]] = true;
    round->rows = allocate(offers->count, sizeof *round->rows);
    for (size_t i = 0; i < offers->count; i++)
        if (!job->allowed || is_allowed[offers->machines[i]])
            add_row(round, offers->machines[i], offers_terms(offers, i), placement);
    free(is_allowed);
}

/* The offers are for a job with no traits, so under pooled only the job's own quote is shown. */
static void add_quote(struct round *round, const struct placement *placement)
{
    struct quote quote = round->host->quote;

    round->rows = allocate(1, sizeof *round->rows);
    round->rows[round->count++] = (struct row){
        .machine = placement->chosen,
        .terms = placement->terms,
        .time = quote.time,
        .cost = job_weight(round->job) * (quote.wait + quote.time) + quote.charge,
        .is_chosen = true,
    };
}

/*
 * An offer does not say how many jobs it passes. They are those at the back of the queue whose
 * times make up the difference between the machine's load and the wait at the place.
 */
static pp_status count_passed_jobs(const struct host *host, struct row *row)
{
    size_t queued = 0;
    double load = 0;
    pp_status status =
        pp_machine_list_jobs(host->loop.scheduler, row->machine, NULL, NULL, 0, &queued);
    double *sizes = allocate(queued, sizeof *sizes);

    if (status == PP_OK)
        status =
            pp_machine_list_jobs(host->loop.scheduler, row->machine, NULL, sizes, queued, &queued);
    if (status == PP_OK)
        status = pp_posting_read_machine(host->posting, row->machine, &load, NULL);
    for (; status == PP_OK && row->terms.rate > 0 && queued > 1; queued--) {
        double time = sizes[queued - 1] / host->workload->speeds[row->machine];

        if (row->passes > 0 && load - time / 2 <= row->terms.load)
            break;
        load -= time;
        row->passes++;
    }
    free(sizes);
    return status;
}

static void print_heading(FILE *stream, const struct round *round, uint64_t number)
{
    const struct workload *workload = round->host->workload;
    const struct input_job *job = round->job;

    fprintf(stream, "Job %s", whole_figure(number).text);
    if (*job->name) {
        fputs(" (", stream);
        write_terminal_text(stream, job->name);
        fputc(')', stream);
    }
    if (!job->times)
        fprintf(stream, ", size %s", figure(job->size, DIGITS).text);
    if (!job->times && (!isnan(job->estimate) || workload->size_error > 0 || job->kind != 0))
        fprintf(stream, ", declared as %s", figure(declared_size(workload, job), DIGITS).text);
    if (is_stream(workload))
        fprintf(stream, ", arrives at %s", figure(job->arrival, DIGITS).text);
    fputs("\n ", stream);
    if (!job->times)
        fprintf(stream, " %7s", "speed");
    fprintf(stream, " %10s %10s %10s", "load", "time", "price");
    if (round->host->posts_rates)
        fprintf(stream, " %10s", "rate");
    fprintf(stream, " %10s    machine\n", "cost");
}

static void print_cell(FILE *stream, double value, const char *if_infinite)
{
    fprintf(stream, " %10s", isfinite(value) ? figure(value, DIGITS).text : if_infinite);
}

static void print_machine_name(FILE *stream, const struct workload *workload, size_t machine)
{
    char name[INPUT_NAME_SIZE];

    write_terminal_text(stream, input_fleet_name(workload->fleet, machine, name));
}

static void print_row(FILE *stream, const struct host *host, const struct row *row)
{
    fputc(' ', stream);
    if (host->workload->model != PP_MODEL_UNRELATED)
        fprintf(stream, " %7s", figure(host->workload->speeds[row->machine], DIGITS).text);
    print_cell(stream, row->terms.load, "-");
    print_cell(stream, row->time, "cannot run");
    print_cell(stream, visible_part(row->terms.price, row->terms.load + row->time), "closed");
    if (host->posts_rates)
        print_cell(stream, row->terms.rate, "-");
    print_cell(stream, row->cost, "-");
    fputs(row->is_chosen ? "  * " : "    ", stream);
    print_machine_name(stream, host->workload, row->machine);
    if (row->passes > 0)
        fprintf(stream, ", passing %s job%s", whole_figure(row->passes).text, plural(row->passes));
    fputc('\n', stream);
}

static void print_rows_left_out(FILE *stream, const struct round *round, size_t shown)
{
    size_t machines = round->host->workload->machines;
    size_t allowed = round->job->allowed ? round->job->allowed_count : machines;
    size_t choices = allowed; /* every machine has one place that passes nobody */

    for (size_t i = 0; scheme_reorders_queues(round->host->setup.scheme) && i < round->count; i++)
        choices += round->rows[i].terms.rate > 0;
    if (choices > shown)
        fprintf(stream, "  and %s more, none cheaper\n", whole_figure(choices - shown).text);
    if (machines > allowed)
        fprintf(stream, "  and %s that the job does not allow\n",
                whole_figure(machines - allowed).text);
}

pp_status explain_round(FILE *stream, const struct host *host, const struct input_job *job,
                        const struct placement *placement)
{
    struct round round = {.host = host, .job = job};
    pp_status status = PP_OK;

    if (host->is_pooled)
        add_quote(&round, placement);
    else if (host->posts_rates)
        add_allowed_offers(&round, placement);
    else
        status = add_allowed_machines(&round, placement);

    size_t shown = round.count < MAX_ROWS ? round.count : MAX_ROWS;
    qsort(round.rows, round.count, sizeof *round.rows, chosen_then_cheapest);
    qsort(round.rows, shown, sizeof *round.rows, by_machine);
    print_heading(stream, &round, placement->number);
    for (size_t i = 0; i < shown && status == PP_OK; i++) {
        if (scheme_reorders_queues(host->setup.scheme) && !host->is_pooled)
            status = count_passed_jobs(host, &round.rows[i]);
        print_row(stream, host, &round.rows[i]);
    }
    if (!host->is_pooled)
        print_rows_left_out(stream, &round, shown);
    fputc('\n', stream);
    free(round.rows);
    return status;
}

void explain_move(FILE *stream, const struct workload *workload, const struct placement *placement)
{
    fprintf(stream, "At %s, machine ", figure(placement->start, DIGITS).text);
    print_machine_name(stream, workload, placement->machine);
    fprintf(stream, " is free and takes job %s over from machine ",
            whole_figure(placement->number).text);
    print_machine_name(stream, workload, placement->chosen);
    fputs(".\n\n", stream);
}
