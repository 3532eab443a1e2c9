/* SPDX-License-Identifier: MIT */
/* The only file that changes the scheduler. */
#include "booking.h"

/* Timing every request of a very fast backend would cost more than it teaches. */
#define MAX_TIMED_PER_SECOND 200.0

double booking_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void booking_warn(struct upstream *upstream, pp_status cause, ngx_log_t *log)
{
    if (upstream->ledger && upstream->ledger->has_warned)
        return;
    if (upstream->ledger)
        upstream->ledger->has_warned = true;
    ngx_log_error(NGX_LOG_ERR, log, 0, "postprice: upstream \"%V\" falls back on round robin: %s",
                  &upstream->conf->host,
                  cause == PP_ERR_NO_MEMORY ? "its zone is full" : pp_status_message(cause));
}

/* Draining, unlike a list of allowed machines, works under every scheme. */
static pp_status set_drained(struct ledger *ledger, size_t backend, bool is_drained)
{
    if (ledger->backends[backend].is_drained == is_drained)
        return PP_OK;
    pp_status status = pp_machine_set_state(ledger->scheduler, backend,
                                            is_drained ? PP_MACHINE_DRAINED : PP_MACHINE_ACTIVE);
    if (status == PP_OK)
        ledger->backends[backend].is_drained = is_drained;
    return status;
}

static pp_status read_terms(struct upstream *upstream, const pp_posting *posting,
                            struct booking *booking)
{
    size_t count = 0;
    pp_status status = pp_posting_read_offers(posting, upstream->offers, NULL, NULL,
                                              upstream->rates, upstream->count, &count);
    if (status != PP_OK)
        return status;
    for (size_t i = 0; i < count; i++)
        if (upstream->offers[i] == booking->backend)
            booking->rate = upstream->rates[i];
    return pp_posting_read_machine(posting, booking->backend, &booking->wait, &booking->price);
}

/* A posting points into its scheduler's arena. Once that is emptied, it cannot even be freed. */
static pp_status renew_posting(struct upstream *upstream)
{
    if (upstream->posting_epoch == upstream->ledger->epoch)
        return PP_OK;
    pp_status status = pp_posting_new(&upstream->posting);
    if (status == PP_OK)
        upstream->posting_epoch = upstream->ledger->epoch;
    return status;
}

static pp_status run_round(struct upstream *upstream, double size, struct booking *booking)
{
    static pp_job *job;
    pp_scheduler *scheduler = upstream->ledger->scheduler;
    pp_status status = job ? PP_OK : pp_job_new(&job);
    if (status == PP_OK)
        status = renew_posting(upstream);
    if (status == PP_OK)
        status = pp_job_set_size(job, size);
    if (status == PP_OK)
        status = pp_post_prices(scheduler, upstream->posting);
    if (status == PP_OK)
        status = pp_agent_choose(upstream->posting, job, &booking->backend);
    if (status == PP_OK)
        status = read_terms(upstream, upstream->posting, booking);
    if (status == PP_OK)
        status = pp_commit(scheduler, upstream->posting, job, booking->backend, &booking->ticket);
    return status;
}

static bool has_backlog(const struct upstream *upstream, size_t backend, double now)
{
    return upstream->ledger->backends[backend].backlog.requests > 0 ||
           now < (double)*upstream->servers[backend].lease;
}

static void advance(struct upstream *upstream, double now)
{
    struct ledger *ledger = upstream->ledger;
    pp_scheduler_advance(ledger->scheduler, now);
    for (size_t i = 0; i < upstream->count; i++) {
        struct backlog *backlog = &ledger->backends[i].backlog;
        if (backlog->ticket && !has_backlog(upstream, i, now)) {
            pp_ticket_cancel(ledger->scheduler, backlog->ticket);
            backlog->ticket = 0;
        }
    }
}

static void remember_loads(struct upstream *upstream, double now)
{
    struct ledger *ledger = upstream->ledger;
    pp_scheduler_get_loads(ledger->scheduler, ledger->loads, upstream->count);
    ledger->loads_at = now;
}

static void remember_speeds(struct upstream *upstream)
{
    for (size_t i = 0; i < upstream->count; i++)
        pp_machine_get(upstream->ledger->scheduler, i, &upstream->ledger->speeds[i], NULL);
}

void booking_refresh(struct upstream *upstream)
{
    if (!upstream->ledger->scheduler)
        return;
    double now = booking_now();
    advance(upstream, now);
    remember_loads(upstream, now);
}

struct size_estimate booking_estimate(struct upstream *upstream, double declared)
{
    struct ledger *ledger = upstream->ledger;
    struct size_estimate estimate = sizes_estimate(&ledger->sizes, declared);
    ledger->counts.requests++;
    ledger->counts.unsized += !estimate.is_usable;
    return estimate;
}

/* Behind a backlog, nobody sees when a request's turn comes. */
static bool take_timing(struct backend *backend, double now)
{
    if (backend->backlog.ticket || backend->next_timed_at > now)
        return false;
    backend->next_timed_at = ngx_max(backend->next_timed_at, now - 1) + 1 / MAX_TIMED_PER_SECOND;
    return true;
}

static pp_status place(struct upstream *upstream, struct booking *booking)
{
    struct ledger *ledger = upstream->ledger;
    if (!ledger->scheduler)
        return PP_ERR_NO_MEMORY;
    double now = booking_now();
    advance(upstream, now);
    pp_status status = PP_OK;
    for (size_t i = 0; i < upstream->count && status == PP_OK; i++)
        status = set_drained(ledger, i, !upstream->servers[i].is_eligible);
    if (status == PP_OK)
        status = run_round(upstream, booking->estimate.size, booking);
    if (status != PP_OK)
        return status;
    ledger->has_booked = true;
    booking->booked_at = now;
    booking->is_timed = take_timing(&ledger->backends[booking->backend], now);
    remember_loads(upstream, now);
    return PP_OK;
}

uint64_t booking_count_tickets(const struct ledger *ledger)
{
    uint64_t tickets = 0;
    if (ledger->scheduler)
        pp_scheduler_get_count(ledger->scheduler, PP_COUNT_TICKETS, &tickets);
    return tickets;
}

pp_status booking_place(struct upstream *upstream, struct booking *booking)
{
    pp_status status = place(upstream, booking);
    if (status == PP_OK || !upstream->ledger->has_booked ||
        booking_count_tickets(upstream->ledger) > 0)
        return status;
    /* A scheduler keeps the room that it took in a rush, and may then have none for other needs. */
    booking_new_scheduler(upstream, ngx_cycle->log);
    return place(upstream, booking);
}

/* A request's turn comes when the one before it ends. If a later one ended first, nobody knows. */
static void observe(struct upstream *upstream, const struct booking *booking, double now)
{
    struct ledger *ledger = upstream->ledger;
    const struct backend *backend = &ledger->backends[booking->backend];
    if (backend->last_booked_at > booking->booked_at)
        return;
    double seconds = now - ngx_max(booking->booked_at, backend->last_ended_at);
    sizes_observe(&ledger->sizes, booking->estimate.claim,
                  seconds * ledger->speeds[booking->backend]);
}

/* Cancelling teaches nothing, and alone of the three needs no memory. */
static void spend(pp_scheduler *scheduler, const struct booking *booking, enum outcome outcome)
{
    if (outcome == OUTCOME_FAILED && pp_ticket_fail(scheduler, booking->ticket) == PP_OK)
        return;
    bool teaches = outcome == OUTCOME_SERVED && booking->is_timed && booking->estimate.teaches;
    if (!teaches || pp_ticket_finish(scheduler, booking->ticket) != PP_OK)
        pp_ticket_cancel(scheduler, booking->ticket);
}

void booking_close(struct upstream *upstream, const struct booking *booking, enum outcome outcome)
{
    struct ledger *ledger = upstream->ledger;
    if (!booking->ticket || booking->epoch != ledger->epoch)
        return;
    double now = booking_now();
    advance(upstream, now);
    spend(ledger->scheduler, booking, outcome);
    if (booking->is_timed) {
        remember_speeds(upstream);
        remember_loads(upstream, now);
    }
    if (booking->is_timed && outcome != OUTCOME_FAILED)
        observe(upstream, booking, now);
    ledger->backends[booking->backend].last_booked_at = booking->booked_at;
    ledger->backends[booking->backend].last_ended_at = now;
}

static pp_status make_scheduler(struct upstream *upstream)
{
    struct ledger *ledger = upstream->ledger;
    pp_options *options = NULL;
    pp_status status = pp_options_new(&options);
    if (status == PP_OK)
        status = pp_options_set_allocator(options, arena_allocate, &ledger->arena);
    if (status == PP_OK)
        status = pp_options_set_learn_speeds(options, 1);
    if (status == PP_OK)
        status = pp_options_set_tie_rule(options, PP_TIE_ROTATE);
    if (status == PP_OK)
        status = pp_scheduler_new(&ledger->scheduler, upstream->scheme, ledger->speeds,
                                  upstream->count, options);
    pp_options_free(options);
    return status;
}

/* With all others drained, the round can only choose this backend. */
static pp_status book_backlog(struct upstream *upstream, size_t backend, double now)
{
    struct ledger *ledger = upstream->ledger;
    double load = ngx_max(ledger->loads[backend] - (now - ledger->loads_at), 0);
    struct booking booking = {0};
    pp_status status = set_drained(ledger, backend, false);
    if (status == PP_OK)
        status = run_round(upstream, load * ledger->speeds[backend], &booking);
    ledger->backends[backend].backlog.ticket = booking.ticket;
    return status == PP_OK ? set_drained(ledger, backend, true) : status;
}

static pp_status book_backlogs(struct upstream *upstream, double now)
{
    pp_status status = pp_scheduler_advance(upstream->ledger->scheduler, now);
    for (size_t i = 0; i < upstream->count && status == PP_OK; i++)
        status = set_drained(upstream->ledger, i, true);
    for (size_t i = 0; i < upstream->count && status == PP_OK; i++)
        if (has_backlog(upstream, i, now))
            status = book_backlog(upstream, i, now);
    return status;
}

void booking_new_scheduler(struct upstream *upstream, ngx_log_t *log)
{
    struct ledger *ledger = upstream->ledger;
    ledger->scheduler = NULL;
    ledger->has_booked = false;
    ledger->epoch++;
    arena_reset(&ledger->arena, ledger->arena.start, ledger->arena.size);
    for (size_t i = 0; i < upstream->count; i++) {
        struct backend *backend = &ledger->backends[i];
        backend->is_drained = false;
        backend->backlog.ticket = 0;
        backend->backlog.requests = backend->active;
    }
    pp_status status = make_scheduler(upstream);
    if (status == PP_OK)
        status = book_backlogs(upstream, booking_now());
    if (status != PP_OK)
        booking_warn(upstream, status, log);
}
