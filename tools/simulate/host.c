/* SPDX-License-Identifier: MIT */
/*
 * An event is the real end of a job that has a ticket, or a timer for a job that runs late. Ends
 * come before arrivals of the same instant.
 */
#include "simulate/host.h"

#include "common/message.h"

#include <stdlib.h>

/* The value of an event that is a timer. That of any other is a ticket, which is never 0. */
enum {
    LATE_TIMER = 0
};

/* A late job's timer rings whenever its running time has grown by this factor. */
static const double late_timer_growth = 1.25;

/* Gives a job to a machine, which runs it when it is free, and schedules the report of its end. */
static pp_status send_job(struct host *host, const struct input_job *job, size_t machine,
                          uint64_t ticket, struct placement *placement)
{
    double *free_at = &host->free_at[machine];

    placement->machine = machine;
    placement->start = !host->held && *free_at > host->loop.now ? *free_at : host->loop.now;
    *free_at = placement->start + real_time(host->workload, job, machine);
    if (ticket != 0)
        heap_add(&host->loop.events, (struct heap_entry){*free_at, placement->number, ticket});
    return isfinite(*free_at) ? PP_OK : PP_ERR_OVERFLOW;
}

/*
 * The later a job runs, the more the jobs behind it gain by moving, though no job arrives or ends.
 * So a timer wakes the host, unless the job ends first. A job of a learnt size has no timer, since
 * the host does not know when it is due.
 */
static void set_late_timer(struct host *host, const struct placement *placement, double time_so_far)
{
    const struct input_job *job = &host->workload->list.jobs[placement->number - 1];
    double end = placement->start + real_time(host->workload, job, placement->machine);
    double time = placement->start + late_timer_growth * time_so_far;

    if (time > host->loop.now && time < end && !(host->is_pooled && job->kind != 0))
        heap_add(&host->loop.events, (struct heap_entry){time, placement->number, LATE_TIMER});
}

static pp_status start_job(struct event_loop *loop, size_t index, uint64_t ticket, size_t machine)
{
    struct host *host = (struct host *)loop;
    const struct input_job *jobs = host->workload->list.jobs, *job = &jobs[index];
    struct placement *placement = &host->held[index];
    pp_status status = send_job(host, job, machine, ticket, placement);

    set_late_timer(host, placement, declared_time(host->workload, job, machine));
    if (machine != placement->chosen && host->setup.on_move)
        host->setup.on_move(host->setup.context, job, placement);
    for (size_t i = host->reported; i < host->rounds && !isnan(host->held[i].start);
         i = ++host->reported)
        if (host->setup.on_place)
            host->setup.on_place(host->setup.context, &jobs[i], &host->held[i]);
    return status;
}

static pp_status handle_event(struct event_loop *loop, const struct heap_entry *event)
{
    struct host *host = (struct host *)loop;

    loop->now = event->key;
    if (event->value != LATE_TIMER)
        return loop_end_job(loop, event->value, pp_ticket_finish);

    const struct placement *placement = &host->held[event->index - 1];
    set_late_timer(host, placement, loop->now - placement->start);
    return loop_report_time(loop);
}

static pp_status describe_machines(struct host *host)
{
    const struct workload *workload = host->workload;
    pp_status status = PP_OK;

    for (size_t i = 0; i < workload->machines && status == PP_OK; i++) {
        if (workload->slots)
            status = pp_machine_set_slots(host->loop.scheduler, i, workload->slots[i]);
        if (workload->labels && status == PP_OK)
            status = pp_machine_set_labels(host->loop.scheduler, i, workload->labels[i]);
    }
    return status;
}

pp_status host_open(struct host *host, const struct workload *workload,
                    const struct host_setup *setup)
{
    const struct request *request = workload->request;
    bool uses_tickets = !setup->exact_batch && (setup->holds_queues || !sizes_are_exact(workload));
    bool is_pooled = scheme_pools_machines(setup->scheme);

    *host = (struct host){
        .loop = {.start_job = start_job, .handle_event = handle_event, .uses_dispatch = is_pooled},
        .workload = workload,
        .setup = *setup,
        .follows_clock = uses_tickets || (request->input.arrivals && !setup->exact_batch),
        .uses_tickets = uses_tickets,
        .is_pooled = is_pooled,
        .posts_rates = scheme_posts_rates(setup->scheme) && !is_pooled,
        .declared_times = allocate(request->input.matrix ? workload->machines : 0, sizeof(double)),
        .free_at = allocate(workload->machines, sizeof(double)),
    };
    if (setup->holds_queues) {
        host->held = allocate(workload->list.count, sizeof *host->held);
        loop_hold_jobs_for(&host->loop, workload->speeds, workload->machines);
    }

    pp_status status =
        scheme_settings_start(&request->settings, &host->loop.scheduler, setup->scheme,
                              workload->model, workload->speeds, workload->machines);
    if (status == PP_OK && is_pooled)
        status = describe_machines(host);
    if (status == PP_OK)
        status = pp_posting_new(&host->posting);
    if (status == PP_OK)
        status = pp_job_new(&host->description);
    return status;
}

void host_close(struct host *host)
{
    pp_job_free(host->description);
    pp_posting_free(host->posting);
    pp_scheduler_free(host->loop.scheduler);
    offers_clear(&host->offers);
    free(host->declared_times);
    free(host->free_at);
    free(host->held);
    loop_close(&host->loop);
    *host = (struct host){0};
}

/* Tells the library what the job declares. Without tickets, that is its real size. */
static pp_status describe(struct host *host, const struct input_job *job)
{
    const struct workload *workload = host->workload;

    if (job->times && host->uses_tickets) {
        write_declared_times(workload, job, host->declared_times);
        return pp_job_set_times(host->description, host->declared_times, workload->machines);
    }
    if (job->times)
        return pp_job_set_times(host->description, job->times, workload->machines);

    double size = host->uses_tickets ? declared_size(workload, job) : job->size;
    if (job->allowed)
        return pp_job_set_restricted(host->description, size, job->allowed, job->allowed_count);
    return pp_job_set_size(host->description, size);
}

static pp_status describe_traits(struct host *host, const struct input_job *job)
{
    const uint64_t *needs = host->workload->needs;
    pp_status status = pp_job_set_kind(host->description, job->kind);

    if (status == PP_OK)
        status = pp_job_set_tenant(host->description, job->tenant);
    if (status == PP_OK)
        status = pp_job_set_weight(host->description, job_weight(job));
    if (status == PP_OK)
        status = pp_job_set_width(host->description, job_width(job));
    if (status == PP_OK && needs)
        status = pp_job_set_labels(host->description, needs[host->rounds]);
    return status;
}

pp_status host_offer(struct host *host, const struct input_job *job, struct placement *placement)
{
    pp_status status = host->follows_clock ? loop_run(&host->loop, job->arrival) : PP_OK;

    *placement = (struct placement){.number = host->rounds + 1};
    if (status == PP_OK && host->follows_clock)
        status = loop_report_time(&host->loop);
    if (status == PP_OK)
        status = pp_post_prices(host->loop.scheduler, host->posting);
    if (status == PP_OK)
        status = describe(host, job);
    if (status == PP_OK && host->is_pooled)
        status = describe_traits(host, job);
    if (status == PP_OK)
        status = pp_agent_choose(host->posting, host->description, &placement->chosen);
    return status;
}

pp_status host_read_terms(struct host *host, struct placement *placement)
{
    struct terms *terms = &placement->terms;
    struct quote *quote = &host->quote;

    if (!host->posts_rates && !host->is_pooled)
        return pp_posting_read_machine(host->posting, placement->chosen, &terms->load,
                                       &terms->price);

    pp_status status = pp_agent_quote(host->posting, host->description, &quote->wait, &quote->time,
                                      &quote->charge);
    *terms = (struct terms){.load = quote->wait, .price = quote->charge};
    if (status != PP_OK || host->is_pooled)
        return status;
    status = offers_read(&host->offers, host->posting);
    if (status == PP_OK)
        *terms = offers_find_quoted(&host->offers, placement->chosen, *quote);
    return status;
}

pp_status host_commit(struct host *host, const struct input_job *job, struct placement *placement)
{
    uint64_t ticket = 0;
    pp_status status = pp_commit(host->loop.scheduler, host->posting, host->description,
                                 placement->chosen, host->uses_tickets ? &ticket : NULL);

    if (status != PP_OK)
        return status;

    size_t index = (size_t)host->rounds++;
    if (host->held) {
        host->held[index] = *placement;
        host->held[index].start = NAN;
        return loop_hold(&host->loop, index, ticket, placement->chosen);
    }
    status = send_job(host, job, placement->chosen, ticket, placement);
    if (status == PP_OK && host->setup.on_place)
        host->setup.on_place(host->setup.context, job, placement);
    return status;
}

pp_status host_finish(struct host *host)
{
    pp_status status = loop_run(&host->loop, INFINITY);

    /* A job that the library never named would be missing from the figures. */
    return status == PP_OK && host->loop.waiting > 0 ? PP_ERR_TICKET : status;
}
