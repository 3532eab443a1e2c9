/* SPDX-License-Identifier: MIT */
/* The life of a ticket, from the round that issues it to the report that spends it. */
#include "booking.h"

#include "health.h"

#include <math.h>

/* Timing every request of a very fast backend would cost more than it teaches. */
#define MAX_TIMED_PER_SECOND 200.0
/*
 * The scheduler's clock moves at most once in this many seconds. Each move revises the ends of all
 * late requests, which is the largest cost with very fast backends.
 */
#define CLOCK_STEP 0.0005
/* Under pooled, until a request has been answered. It is short, so that no deadline is refused. */
#define FIRST_GUESS_SECONDS 0.01

double booking_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void booking_warn(struct upstream *upstream, pp_status cause, ngx_log_t *log)
{
    struct ledger *ledger = upstream->ledger;
    if (ledger && ledger->has_warned)
        return;
    if (ledger)
        ledger->has_warned = true;
    bool is_zone_full = cause == PP_ERR_NO_MEMORY && !upstream->queue_limit;
    ngx_log_error(NGX_LOG_ERR, log, 0, "postprice: upstream \"%V\" %s: %s", &upstream->conf->host,
                  ledger && ledger->queue ? "rejects requests" : "falls back on round robin",
                  is_zone_full ? "its zone is full" : pp_status_message(cause));
}

pp_status booking_set_drained(struct ledger *ledger, size_t slot, bool is_drained)
{
    if (ledger->slots[slot].is_drained == is_drained)
        return PP_OK;
    pp_status status = pp_machine_set_state(ledger->scheduler, slot,
                                            is_drained ? PP_MACHINE_DRAINED : PP_MACHINE_ACTIVE);
    if (status == PP_OK)
        ledger->slots[slot].is_drained = is_drained;
    return status;
}

/* Whether the slot still works on requests that an earlier scheduler sent it. */
static bool has_backlog(const struct upstream *upstream, size_t slot, double now)
{
    const struct claim *claim = claim_of(upstream, slot);
    return upstream->ledger->slots[slot].backlog.requests > 0 || claim->owner ||
           claim_is_leased(claim, now);
}

double booking_advance(struct upstream *upstream)
{
    struct ledger *ledger = upstream->ledger;
    double now = booking_now();
    double clock = 0;
    pp_scheduler_get_time(ledger->scheduler, PP_TIME_CLOCK, &clock);
    if (now - clock >= CLOCK_STEP)
        pp_scheduler_advance(ledger->scheduler, now);
    for (size_t i = 0; !ledger->queue && i < upstream->slot_count; i++) {
        struct backlog *backlog = &ledger->slots[i].backlog;
        if (backlog->ticket && !has_backlog(upstream, i, now)) {
            pp_ticket_cancel(ledger->scheduler, backlog->ticket);
            backlog->ticket = 0;
        }
    }
    return now;
}

static void remember_loads(struct upstream *upstream, double now)
{
    struct ledger *ledger = upstream->ledger;
    pp_scheduler_get_loads(ledger->scheduler, ledger->loads, upstream->slot_count);
    ledger->loads_at = now;
}

static void remember_speeds(struct upstream *upstream)
{
    for (size_t i = 0; i < upstream->slot_count; i++)
        pp_machine_get(upstream->ledger->scheduler, i, &upstream->ledger->speeds[i], NULL);
}

void booking_refresh(struct upstream *upstream)
{
    if (upstream->ledger->scheduler)
        remember_loads(upstream, booking_advance(upstream));
}

/* Room to read a posting's offers. A process needs it for one round at a time. */
static struct {
    size_t capacity;
    size_t *slots;
    double *waits;
    double *prices;
    double *rates;
} offers;

static bool reserve_offers(size_t capacity)
{
    double *block = ngx_alloc(capacity * (3 * sizeof(double) + sizeof(size_t)), ngx_cycle->log);
    if (!block)
        return false;
    ngx_free(offers.waits);
    offers.capacity = capacity;
    offers.waits = block;
    offers.prices = block + capacity;
    offers.rates = block + 2 * capacity;
    offers.slots = (size_t *)(block + 3 * capacity);
    return true;
}

static pp_status read_offers(const pp_posting *posting, size_t *count)
{
    for (;;) {
        pp_status status =
            pp_posting_read_offers(posting, offers.slots, offers.waits, offers.prices, offers.rates,
                                   offers.capacity, count);
        if ((status != PP_OK && status != PP_ERR_BUFFER) || *count <= offers.capacity)
            return status;
        if (!reserve_offers(2 * *count))
            return PP_ERR_NO_MEMORY;
    }
}

/*
 * A quote joins price and rate in one charge. The offer at the quoted wait has them apart, but
 * under pooled the offers that can be read are not this request's.
 */
static pp_status read_terms(const struct upstream *upstream, const pp_job *job,
                            struct booking *booking)
{
    const pp_posting *posting = upstream->posting;
    double time = 0;
    pp_status status = pp_agent_quote(posting, job, &booking->wait, &time, &booking->price);
    booking->work = time * upstream->ledger->speeds[booking->slot];
    booking->rate = 0;
    if (status != PP_OK || booking->price == 0 || upstream->is_pooled)
        return status;
    size_t count = 0;
    status = read_offers(posting, &count);
    for (size_t i = 0; status == PP_OK && i < count; i++) {
        if (offers.slots[i] == booking->slot && offers.waits[i] == booking->wait) {
            booking->price = offers.prices[i];
            booking->rate = offers.rates[i];
            break;
        }
    }
    return status;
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

/* Moves the booking to `slot` unless that is closed. With `if_sooner`, only for a shorter wait. */
static bool redirect(const struct upstream *upstream, struct booking *booking, size_t slot,
                     bool if_sooner)
{
    double wait = 0;
    double price = INFINITY;
    pp_posting_read_machine(upstream->posting, slot, &wait, &price);
    if (isinf(price) || (if_sooner && wait >= booking->wait))
        return false;
    booking->slot = slot;
    booking->wait = wait;
    booking->price = price;
    return true;
}

/*
 * Without a queue, the backend gives a request the first of its slots to come free, whichever was
 * chosen. And a request that would have to wait may go beside an overdue stream instead: if it ends
 * first, the stream does not occupy that backend.
 */
static void adjust_choice(struct upstream *upstream, struct booking *booking)
{
    struct slot *slots = upstream->ledger->slots;
    const struct server *server = &upstream->servers[upstream->server_of_slot[booking->slot]];
    for (size_t i = 0; booking->wait > 0 && i < server->slot_count; i++)
        if (server->slots[i] != booking->slot)
            redirect(upstream, booking, server->slots[i], true);
    for (size_t i = 0; slots[booking->slot].active > 0 && i < upstream->slot_count; i++) {
        if (slots[i].wants_probe && redirect(upstream, booking, i, false)) {
            slots[i].wants_probe = false;
            return;
        }
    }
}

static pp_status describe(const struct upstream *upstream, const struct booking *booking,
                          size_t count, pp_job *job)
{
    const struct ledger *ledger = upstream->ledger;
    const struct demand *demand = &booking->demand;
    double size = demand->estimate.size;
    if (upstream->is_pooled)
        size = demand->kind && demand->kind->key ? size * demand->kind->first_cost
                                                 : FIRST_GUESS_SECONDS * ledger->speeds[0];
    pp_status status = count > 0 ? pp_job_set_restricted(job, size, upstream->allowed, count)
                                 : pp_job_set_size(job, size);
    if (status != PP_OK || !upstream->is_pooled)
        return status;
    if (demand->kind)
        pp_job_set_kind(job, (uint64_t)(demand->kind - ledger->kinds->all) + 1);
    pp_job_set_tenant(job, booking->tenant);
    pp_job_set_weight(job, demand->weight);
    if (demand->due < INFINITY)
        pp_job_set_deadline(job, fmax(demand->due - booking_now(), 0));
    return PP_OK;
}

static pp_status choose(const struct upstream *upstream, const pp_job *job, struct booking *booking)
{
    pp_status status = pp_agent_choose(upstream->posting, job, &booking->slot);
    return status == PP_OK ? read_terms(upstream, job, booking) : status;
}

/* Chooses for a job that cannot meet its deadline, and admits it only if its time is in doubt. */
static pp_status choose_without_deadline(const struct upstream *upstream, pp_job *job,
                                         struct booking *booking)
{
    pp_job_set_deadline(job, INFINITY);
    pp_status status = choose(upstream, job, booking);
    if (status != PP_OK)
        return status;
    double now = booking_now();
    double time = booking->work / upstream->ledger->speeds[booking->slot];
    double room = booking->demand.due - now - booking->wait;
    return kinds_may_be_quicker(booking->demand.kind, time, room, now) ? PP_OK : PP_ERR_DEADLINE;
}

pp_status booking_commit(struct upstream *upstream, struct booking *booking, size_t count)
{
    static pp_job *job;
    struct ledger *ledger = upstream->ledger;
    pp_status status = job ? PP_OK : pp_job_new(&job);
    if (status == PP_OK)
        status = renew_posting(upstream);
    if (status == PP_OK)
        status = describe(upstream, booking, count, job);
    if (status == PP_OK)
        status = pp_post_prices(ledger->scheduler, upstream->posting);
    if (status == PP_OK)
        status = choose(upstream, job, booking);
    if (status == PP_ERR_DEADLINE)
        status = choose_without_deadline(upstream, job, booking);
    if (status != PP_OK)
        return status;
    if (!ledger->queue)
        adjust_choice(upstream, booking);
    booking->epoch = ledger->epoch;
    return pp_commit(ledger->scheduler, upstream->posting, job, booking->slot, &booking->ticket);
}

void booking_start(struct upstream *upstream, struct booking *booking, double now)
{
    struct ledger *ledger = upstream->ledger;
    struct backend *backend = &ledger->backends[upstream->server_of_slot[booking->slot]];
    booking->booked_at = now;
    /* Behind a backlog it cannot be timed, since nobody sees when the backlog ends. */
    booking->is_timed =
        !ledger->slots[booking->slot].backlog.ticket && backend->next_timed_at <= now;
    if (booking->is_timed)
        backend->next_timed_at =
            ngx_max(backend->next_timed_at, now - 1) + 1 / MAX_TIMED_PER_SECOND;
    /* A rare kind is timed on a busy backend too. */
    const struct kind *kind = booking->demand.kind;
    if (upstream->is_pooled && (!kind || now - kind->answered_at > 1 / MAX_TIMED_PER_SECOND))
        booking->is_timed = true;
}

/* Makes the paused servers ineligible, unless that would leave none. */
static void avoid_paused(struct upstream *upstream, double now)
{
    bool has_other = false;
    for (size_t i = 0; !has_other && i < upstream->server_count; i++)
        has_other = upstream->servers[i].is_eligible && !health_is_paused(upstream, i, now);
    for (size_t i = 0; has_other && i < upstream->server_count; i++)
        if (health_is_paused(upstream, i, now))
            upstream->servers[i].is_eligible = false;
}

static pp_status place(struct upstream *upstream, struct booking *booking)
{
    struct ledger *ledger = upstream->ledger;
    if (!ledger->scheduler)
        return PP_ERR_NO_MEMORY;
    double now = booking_advance(upstream);
    avoid_paused(upstream, now);
    pp_status status = PP_OK;
    /* Draining, unlike a list of allowed machines, works under every scheme. */
    for (size_t i = 0; i < upstream->slot_count && status == PP_OK; i++)
        status = booking_set_drained(ledger, i,
                                     !upstream->servers[upstream->server_of_slot[i]].is_eligible);
    if (status == PP_OK)
        status = booking_commit(upstream, booking, 0);
    if (status != PP_OK)
        return status;
    ledger->has_booked = true;
    booking_start(upstream, booking, now);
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
    /* An idle scheduler may have filled the zone with the arrays of a past peak. Drop them. */
    booking_new_scheduler(upstream, ngx_cycle->log);
    return place(upstream, booking);
}

/*
 * Tells sizes.c how much work the request was. It is taken to have started when the request before
 * it ended. If a later one has ended first, its start is unknown and nothing is recorded.
 */
static void observe(struct ledger *ledger, const struct booking *booking, double now)
{
    const struct slot *slot = &ledger->slots[booking->slot];
    if (!ledger->has_learnt || slot->last_booked_at > booking->booked_at)
        return;
    double seconds = now - ngx_max(booking->booked_at, slot->last_ended_at);
    sizes_observe(&ledger->sizes, booking->demand.estimate.claim,
                  seconds * ledger->speeds[booking->slot]);
}

/* Cancelling is the fallback: it teaches nothing, and needs no memory. */
static void spend(struct upstream *upstream, const struct booking *booking, enum outcome outcome)
{
    pp_scheduler *scheduler = upstream->ledger->scheduler;
    if (outcome == OUTCOME_UNANSWERED && pp_ticket_fail(scheduler, booking->ticket) == PP_OK)
        return;
    /* pooled tells for itself which kinds' times show a speed. */
    const struct demand *demand = &booking->demand;
    bool teaches = outcome == OUTCOME_SERVED && booking->is_timed &&
                   (upstream->is_pooled ? demand->kind != NULL : demand->estimate.teaches);
    if (!teaches || pp_ticket_finish(scheduler, booking->ticket) != PP_OK) {
        pp_ticket_cancel(scheduler, booking->ticket);
        return;
    }
    upstream->ledger->has_learnt = true;
    remember_speeds(upstream);
}

void booking_close(struct upstream *upstream, const struct booking *booking, enum outcome outcome)
{
    struct ledger *ledger = upstream->ledger;
    if (!booking->ticket || booking->epoch != ledger->epoch)
        return;
    double now = booking_advance(upstream);
    health_record(upstream, upstream->server_of_slot[booking->slot], outcome, now);
    spend(upstream, booking, outcome);
    if (booking->is_timed)
        remember_loads(upstream, now);
    if (booking->is_timed && outcome == OUTCOME_SERVED)
        observe(ledger, booking, now);
    ledger->slots[booking->slot].last_booked_at = booking->booked_at;
    ledger->slots[booking->slot].last_ended_at = now;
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
    /* The queue restricts retries to untried servers. Without it, adjust_choice() may overrule. */
    if (status == PP_OK)
        status = ledger->queue ? pp_options_set_model(options, PP_MODEL_RESTRICTED)
                               : pp_options_set_accept_any_choice(options, 1);
    if (status == PP_OK)
        status = pp_scheduler_new(&ledger->scheduler, upstream->scheme, ledger->speeds,
                                  upstream->slot_count, options);
    pp_options_free(options);
    return status;
}

/* With all others drained, the round can only choose this slot. */
static pp_status book_backlog(struct upstream *upstream, size_t slot, double now)
{
    struct ledger *ledger = upstream->ledger;
    double load = ngx_max(ledger->loads[slot] - (now - ledger->loads_at), 0);
    struct booking booking = {.demand.estimate.size = load * ledger->speeds[slot]};
    pp_status status = booking_set_drained(ledger, slot, false);
    if (status == PP_OK)
        status = booking_commit(upstream, &booking, 0);
    ledger->slots[slot].backlog.ticket = booking.ticket;
    return status == PP_OK ? booking_set_drained(ledger, slot, true) : status;
}

static pp_status book_backlogs(struct upstream *upstream, double now)
{
    pp_status status = PP_OK;
    for (size_t i = 0; i < upstream->slot_count && status == PP_OK; i++)
        status = booking_set_drained(upstream->ledger, i, true);
    for (size_t i = 0; i < upstream->slot_count && status == PP_OK; i++)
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
    for (size_t i = 0; i < upstream->slot_count; i++) {
        struct slot *slot = &ledger->slots[i];
        slot->is_drained = false;
        slot->backlog = (struct backlog){.requests = slot->active};
    }
    if (ledger->kinds)
        kinds_restart(ledger->kinds);
    double now = booking_now();
    pp_status status = make_scheduler(upstream);
    if (status == PP_OK)
        status = pp_scheduler_advance(ledger->scheduler, now);
    /* A queue needs no backlogs: it keeps a slot drained while earlier work runs there. */
    if (status == PP_OK && !ledger->queue)
        status = book_backlogs(upstream, now);
    if (status != PP_OK)
        booking_warn(upstream, status, log);
}
