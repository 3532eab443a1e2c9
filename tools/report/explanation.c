/* SPDX-License-Identifier: MIT */
/* Prints the terms of a round, and the choice that the job made. */
#include "report/report.h"

#include "common/escape.h"
#include "common/figure.h"
#include "common/message.h"

#include <stdlib.h>

enum {
    MAX_ROWS = 16,
    DIGITS = 6
};

struct offer {
    size_t machine;
    bool offered, chosen;
    double load, time, price, rate, cost;
};

void explain_rules(FILE *stream, bool has_rates)
{
    fprintf(stream,
            "Prices are posted before each job is known. The job then takes the machine (*)\n"
            "with the least cost = load + time + price%s.\n\n",
            has_rates ? " + rate x time" : "");
}

static int by_machine(const void *first, const void *second)
{
    const struct offer *one = first, *other = second;

    return (one->machine > other->machine) - (one->machine < other->machine);
}

static int chosen_then_cheapest(const void *first, const void *second)
{
    const struct offer *one = first, *other = second;

    if (one->chosen != other->chosen)
        return one->chosen ? -1 : 1;
    if (one->cost != other->cost)
        return one->cost < other->cost ? -1 : 1;
    return by_machine(first, second);
}

/* Completes an offer whose machine and rate are set. */
static pp_status read_offer(const struct dispatcher *dispatcher, const struct input_job *job,
                            struct offer *offer)
{
    pp_status status =
        pp_posting_read_machine(dispatcher->posting, offer->machine, &offer->load, &offer->price);

    offer->time = time_on(dispatcher->workload, job, declared_size(job), offer->machine);
    offer->cost = offer->load + offer->time * (1 + offer->rate) + offer->price;
    offer->price = visible_part(offer->price, offer->load + offer->time);
    return status;
}

static void print_heading(FILE *stream, const struct dispatcher *dispatcher,
                          const struct input_job *job)
{
    fprintf(stream, "Job %s", whole_figure(dispatcher->timeline.outcome.jobs + 1).text);
    if (*job->name) {
        fputs(" (", stream);
        write_terminal_text(stream, job->name);
        fputc(')', stream);
    }
    if (!job->times)
        fprintf(stream, ", size %s", figure(job->size, DIGITS).text);
    if (!isnan(job->estimate))
        fprintf(stream, ", declared as %s", figure(job->estimate, DIGITS).text);
    if (dispatcher->workload->request->input.arrivals)
        fprintf(stream, ", arrives at %s", figure(job->arrival, DIGITS).text);
    fputs("\n ", stream);
    if (!job->times)
        fprintf(stream, " %9s", "speed");
    fprintf(stream, " %11s %11s %11s", "load", "time", "price");
    if (dispatcher->posts_rates)
        fprintf(stream, " %11s", "rate");
    fprintf(stream, " %11s    machine\n", "cost");
}

static void print_cell(FILE *stream, double value, const char *if_infinite)
{
    fprintf(stream, " %11s", isfinite(value) ? figure(value, DIGITS).text : if_infinite);
}

static void print_offer(FILE *stream, const struct dispatcher *dispatcher,
                        const struct offer *offer)
{
    const struct workload *workload = dispatcher->workload;
    char name[INPUT_NAME_SIZE];

    fputc(' ', stream);
    if (workload->model != PP_MODEL_UNRELATED)
        fprintf(stream, " %9s", figure(workload->speeds[offer->machine], DIGITS).text);
    print_cell(stream, offer->load, "-");
    print_cell(stream, offer->time, "cannot run");
    print_cell(stream, offer->price, "closed");
    if (dispatcher->posts_rates)
        print_cell(stream, offer->rate, "-");
    print_cell(stream, offer->cost, "-");
    fputs(offer->chosen ? "  * " : "    ", stream);
    write_terminal_text(stream, input_fleet_name(workload->fleet, offer->machine, name));
    fputc('\n', stream);
}

static void print_offers(FILE *stream, const struct dispatcher *dispatcher, struct offer *offers,
                         size_t count, size_t allowed)
{
    size_t shown = count < MAX_ROWS ? count : MAX_ROWS, machines = dispatcher->workload->machines;

    qsort(offers, count, sizeof *offers, chosen_then_cheapest);
    qsort(offers, shown, sizeof *offers, by_machine);
    for (size_t i = 0; i < shown; i++)
        print_offer(stream, dispatcher, &offers[i]);
    if (allowed > shown)
        fprintf(stream, "  and %s more, none cheaper\n", whole_figure(allowed - shown).text);
    if (machines > allowed)
        fprintf(stream, "  and %s that the job does not allow\n",
                whole_figure(machines - allowed).text);
    fputc('\n', stream);
}

/* Of the machines that the job allows, keeps those on offer, since the others' rates are unknown.
 */
static size_t keep_offered(const struct offers *posted, struct offer *offers, size_t allowed)
{
    size_t count = 0;

    qsort(offers, allowed, sizeof *offers, by_machine);
    for (size_t i = 0; i < posted->count; i++) {
        const struct offer key = {.machine = posted->machines[i]};
        struct offer *offer = bsearch(&key, offers, allowed, sizeof *offers, by_machine);

        if (offer) {
            offer->offered = true;
            offer->rate = posted->rates[i];
        }
    }
    for (size_t i = 0; i < allowed; i++)
        if (offers[i].offered)
            offers[count++] = offers[i];
    return count;
}

pp_status explain_round(FILE *stream, const struct dispatcher *dispatcher,
                        const struct input_job *job, size_t chosen)
{
    size_t allowed = job->allowed ? job->allowed_count : dispatcher->workload->machines;
    struct offer *offers = allocate(allowed, sizeof *offers);
    pp_status status = PP_OK;

    for (size_t i = 0; i < allowed; i++) {
        offers[i].machine = job->allowed ? job->allowed[i] : i;
        offers[i].chosen = offers[i].machine == chosen;
    }

    size_t count =
        dispatcher->posts_rates ? keep_offered(&dispatcher->offers, offers, allowed) : allowed;
    for (size_t i = 0; i < count && status == PP_OK; i++)
        status = read_offer(dispatcher, job, &offers[i]);
    if (status == PP_OK) {
        print_heading(stream, dispatcher, job);
        print_offers(stream, dispatcher, offers, count, allowed);
    }
    free(offers);
    return status;
}
