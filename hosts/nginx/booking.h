/* SPDX-License-Identifier: MIT */
/* Books requests with the shared scheduler. All but booking_now() need the ledger's lock. */
#ifndef POSTPRICE_NGINX_BOOKING_H
#define POSTPRICE_NGINX_BOOKING_H

#include "upstream.h"

/* What a request asks for, in all its attempts. Only pooled has more than its size. */
struct demand {
    struct size_estimate estimate;
    /* NULL if none is known. */
    struct kind *kind;
    /* The hash of the tenant's name. */
    uint64_t tenant;
    double weight;
    /* The time by which it must end, or INFINITY. */
    double due;
};

/* One attempt of a request, in one slot. */
struct booking {
    size_t slot;
    uint64_t epoch;
    /* 0 if round robin chose the server, and then it has no terms. */
    uint64_t ticket;
    struct demand demand;
    /* The scheduler's number for its tenant. */
    size_t tenant;
    /* Its expected time on a slot of speed 1. */
    double work;
    /* When it was let through to its backend. */
    double booked_at;
    /* Whether its time will be measured, to learn from. */
    bool is_timed;
    /* The terms that it was offered. */
    double wait;
    double price;
    double rate;
};

/* Seconds on a clock that all workers share. */
double booking_now(void);

/* Makes a scheduler from the ledger's speeds and loads, without touching any earlier one. */
void booking_new_scheduler(struct upstream *upstream, ngx_log_t *log);

/* Returns the present time, and moves the scheduler's clock there unless it has only just moved. */
double booking_advance(struct upstream *upstream);

/* Brings the ledger's loads up to the present. */
void booking_refresh(struct upstream *upstream);

/* A drained slot gets no new request. */
pp_status booking_set_drained(struct ledger *ledger, size_t slot, bool is_drained);

/*
 * Runs a round for the booking's demand, and fills in its slot, ticket and terms. With `count`
 * above 0 it chooses among the first so many of `upstream->allowed`, which needs a queue. With
 * PP_ERR_DEADLINE the terms are those that it would get without its deadline.
 */
pp_status booking_commit(struct upstream *upstream, struct booking *booking, size_t count);

/* Notes that the request goes to its backend now. */
void booking_start(struct upstream *upstream, struct booking *booking, double now);

/* Without a queue: commits the booking to one of the eligible servers, and starts it. */
pp_status booking_place(struct upstream *upstream, struct booking *booking);

/* Spends the ticket of a started booking, if it is still good, and learns from its time. */
void booking_close(struct upstream *upstream, const struct booking *booking, enum outcome outcome);

uint64_t booking_count_tickets(const struct ledger *ledger);

/* Says in the log, once, that the scheduler could not take a request, and why. */
void booking_warn(struct upstream *upstream, pp_status cause, ngx_log_t *log);

#endif
