/* SPDX-License-Identifier: MIT */
/*
 * The event loop of a simulated host. An event is the real end of a job that has a ticket, or a
 * timer for a job that runs late. Ends come before arrivals of the same instant.
 *
 * A host that holds the queues keeps no copy of their order, which is the library's. It asks a
 * machine for its next job whenever that machine is idle and has just been given a job or has ended
 * one. Before the clock moves on, it also lets the idle machines take over waiting jobs.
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

struct held_job {
    struct placement placement;
    uint64_t ticket;
    bool has_started;
};

struct held_machine {
    bool is_busy;
    bool is_in_idle_heap;
};

struct held_queues {
    struct held_job *jobs; /* parallel to the workload's list */
    size_t reported;       /* jobs given to `on_place`: the longest prefix that has started */
    size_t waiting;
    size_t *by_ticket; /* a hash table of job numbers, at most half full; 0 is an empty slot */
    size_t slots;
    struct held_machine *machines;
    struct buffer idle; /* a heap, fastest first, of all idle machines and some that were idle */
};

static void mark_idle(struct host *host, size_t machine)
{
    struct held_machine *state = &host->held->machines[machine];

    if (!state->is_in_idle_heap)
        heap_add(&host->held->idle,
                 (struct heap_entry){.key = -host->workload->speeds[machine], .index = machine});
    *state = (struct held_machine){.is_busy = false, .is_in_idle_heap = true};
}

/* Gives false if every machine is busy. */
static bool find_fastest_idle(struct held_queues *held, size_t *machine)
{
    for (const struct heap_entry *first; (first = heap_first(&held->idle));) {
        struct heap_entry busy;

        *machine = (size_t)first->index;
        if (!held->machines[*machine].is_busy)
            return true;
        held->machines[*machine].is_in_idle_heap = false;
        heap_take(&held->idle, INFINITY, &busy);
    }
    return false;
}

/* Gives the slot that holds the number of the ticket's job, or else the empty slot for it. */
static size_t *ticket_slot(const struct held_queues *held, uint64_t ticket)
{
    size_t slot = (size_t)(scramble(ticket) % held->slots);

    while (held->by_ticket[slot] != 0 && held->jobs[held->by_ticket[slot] - 1].ticket != ticket)
        slot = (slot + 1) % held->slots;
    return &held->by_ticket[slot];
}

static void open_held_queues(struct host *host)
{
    struct held_queues *held = host->held = allocate(1, sizeof *held);

    held->jobs = allocate(host->workload->list.count, sizeof *held->jobs);
    held->slots = 2 * host->workload->list.count + 1;
    held->by_ticket = allocate(held->slots, sizeof *held->by_ticket);
    held->machines = allocate(host->workload->machines, sizeof *held->machines);
    for (size_t i = 0; i < host->workload->machines; i++)
        mark_idle(host, i);
}

static void close_held_queues(struct held_queues *held)
{
    if (!held)
        return;
    free(held->jobs);
    free(held->by_ticket);
    free(held->machines);
    free(held->idle.data);
    free(held);
}

pp_status host_open(struct host *host, const struct workload *workload,
                    const struct host_setup *setup)
{
    const struct request *request = workload->request;
    bool uses_tickets = !setup->exact_batch && (setup->holds_queues || !sizes_are_exact(workload));

    *host = (struct host){
        .workload = workload,
        .setup = *setup,
        .follows_clock = uses_tickets || (request->input.arrivals && !setup->exact_batch),
        .uses_tickets = uses_tickets,
        .posts_rates = scheme_posts_rates(setup->scheme),
        .declared_times = allocate(request->input.matrix ? workload->machines : 0, sizeof(double)),
        .free_at = allocate(workload->machines, sizeof(double)),
    };
    if (setup->holds_queues)
        open_held_queues(host);

    pp_status status = scheme_settings_start(&request->settings, &host->scheduler, setup->scheme,
                                             workload->model, workload->speeds, workload->machines);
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
    pp_scheduler_free(host->scheduler);
    offers_clear(&host->offers);
    free(host->declared_times);
    free(host->free_at);
    free(host->events.data);
    close_held_queues(host->held);
    *host = (struct host){0};
}

/* Gives a job to a machine, which runs it when it is free, and schedules the report of its end. */
static pp_status send_job(struct host *host, const struct input_job *job, size_t machine,
                          uint64_t ticket, struct placement *placement)
{
    double *free_at = &host->free_at[machine];

    placement->machine = machine;
    placement->start = *free_at > host->now ? *free_at : host->now;
    *free_at = placement->start + real_time(host->workload, job, machine);
    if (ticket != 0)
        heap_add(&host->events, (struct heap_entry){*free_at, placement->number, ticket});
    return isfinite(*free_at) ? PP_OK : PP_ERR_OVERFLOW;
}

/*
 * The later a job runs, the more the jobs behind it gain by moving, though no job arrives or ends.
 * So a timer wakes the host, unless the job ends first.
 */
static void set_late_timer(struct host *host, const struct placement *placement, double time_so_far)
{
    double time = placement->start + late_timer_growth * time_so_far;

    if (time > host->now && time < host->free_at[placement->machine])
        heap_add(&host->events, (struct heap_entry){time, placement->number, LATE_TIMER});
}

static void report_started_jobs(struct host *host)
{
    struct held_queues *held = host->held;

    for (; held->reported < host->rounds && held->jobs[held->reported].has_started;
         held->reported++)
        if (host->setup.on_place)
            host->setup.on_place(host->setup.context, &host->workload->list.jobs[held->reported],
                                 &held->jobs[held->reported].placement);
}

/* Asks the library what an idle machine should run, and starts that job if there is one. */
static pp_status start_next_job(struct host *host, size_t machine)
{
    struct held_queues *held = host->held;
    uint64_t ticket = 0;
    pp_status status = pp_machine_next_job(host->scheduler, machine, &ticket);

    if (status != PP_OK || ticket == 0)
        return status;

    size_t number = *ticket_slot(held, ticket);
    if (number == 0 || held->jobs[number - 1].has_started)
        return PP_ERR_TICKET;

    const struct input_job *job = &host->workload->list.jobs[number - 1];
    struct placement *placement = &held->jobs[number - 1].placement;

    held->jobs[number - 1].has_started = true;
    held->machines[machine].is_busy = true;
    held->waiting--;
    status = send_job(host, job, machine, ticket, placement);
    set_late_timer(host, placement, declared_time(host->workload, job, machine));
    if (machine != placement->chosen && host->setup.on_move)
        host->setup.on_move(host->setup.context, job, placement);
    report_started_jobs(host);
    return status;
}

/* A job that gains nothing by moving to the fastest idle machine gains nothing on a slower one. */
static pp_status let_idle_machines_take_jobs(struct host *host)
{
    size_t machine;

    while (host->held && host->held->waiting > 0 && find_fastest_idle(host->held, &machine)) {
        pp_status status = start_next_job(host, machine);

        if (status != PP_OK || !host->held->machines[machine].is_busy)
            return status;
    }
    return PP_OK;
}

static pp_status advance(struct host *host, double now)
{
    host->now = now;
    return pp_scheduler_advance(host->scheduler, now);
}

static pp_status handle_event(struct host *host, const struct heap_entry *event)
{
    pp_status status = advance(host, event->key);

    if (status == PP_OK && event->value != LATE_TIMER)
        status = pp_ticket_finish(host->scheduler, event->value);
    if (status != PP_OK || !host->held)
        return status;

    const struct placement *placement = &host->held->jobs[event->index - 1].placement;
    if (event->value == LATE_TIMER) {
        set_late_timer(host, placement, host->now - placement->start);
        return PP_OK;
    }
    mark_idle(host, placement->machine);
    return start_next_job(host, placement->machine);
}

/* Handles every event up to and including the time `until`. */
static pp_status run_until(struct host *host, double until)
{
    pp_status status = PP_OK;

    while (status == PP_OK) {
        const struct heap_entry *next = heap_first(&host->events);
        bool instant_is_over = until > host->now && (!next || next->key > host->now);
        struct heap_entry event;

        if (instant_is_over)
            status = let_idle_machines_take_jobs(host);
        if (status != PP_OK || !heap_take(&host->events, until, &event))
            break;
        status = handle_event(host, &event);
    }
    return status;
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

pp_status host_offer(struct host *host, const struct input_job *job, struct placement *placement)
{
    pp_status status = host->uses_tickets ? run_until(host, job->arrival) : PP_OK;

    *placement = (struct placement){.number = host->rounds + 1};
    if (status == PP_OK && host->follows_clock)
        status = advance(host, job->arrival);
    if (status == PP_OK)
        status = pp_post_prices(host->scheduler, host->posting);
    if (status == PP_OK)
        status = describe(host, job);
    if (status == PP_OK)
        status = pp_agent_choose(host->posting, host->description, &placement->chosen);
    return status;
}

pp_status host_read_terms(struct host *host, const struct input_job *job,
                          struct placement *placement)
{
    struct terms *terms = &placement->terms;

    if (!host->posts_rates)
        return pp_posting_read_machine(host->posting, placement->chosen, &terms->load,
                                       &terms->price);

    pp_status status = offers_read(&host->offers, host->posting);
    if (status == PP_OK)
        offers_find_best(&host->offers, placement->chosen,
                         declared_time(host->workload, job, placement->chosen), terms);
    return status;
}

static pp_status hold_job(struct host *host, const struct placement *placement, uint64_t ticket)
{
    struct held_queues *held = host->held;

    held->jobs[placement->number - 1] = (struct held_job){*placement, ticket, false};
    *ticket_slot(held, ticket) = (size_t)placement->number;
    held->waiting++;
    return held->machines[placement->chosen].is_busy ? PP_OK
                                                     : start_next_job(host, placement->chosen);
}

pp_status host_commit(struct host *host, const struct input_job *job, struct placement *placement)
{
    uint64_t ticket = 0;
    pp_status status = pp_commit(host->scheduler, host->posting, host->description,
                                 placement->chosen, host->uses_tickets ? &ticket : NULL);

    if (status != PP_OK)
        return status;
    host->rounds++;
    if (host->held)
        return hold_job(host, placement, ticket);
    status = send_job(host, job, placement->chosen, ticket, placement);
    if (status == PP_OK && host->setup.on_place)
        host->setup.on_place(host->setup.context, job, placement);
    return status;
}

pp_status host_finish(struct host *host)
{
    pp_status status = run_until(host, INFINITY);

    /* A job that the library never named would be missing from the figures. */
    return status == PP_OK && host->held && host->held->waiting > 0 ? PP_ERR_TICKET : status;
}
