/* SPDX-License-Identifier: MIT */
/* Books requests with the shared scheduler. Every call needs the ledger's lock. */
#ifndef POSTPRICE_NGINX_BOOKING_H
#define POSTPRICE_NGINX_BOOKING_H

#include "upstream.h"

/* One attempt at one backend. */
struct booking {
    size_t backend;
    uint64_t epoch;
    /* 0 if round robin chose the backend, and then it has no terms. */
    uint64_t ticket;
    struct size_estimate estimate;
    double booked_at;
    /* Whether its time will be measured, to learn from. */
    bool is_timed;
    double wait;
    double price;
    double rate;
};

enum outcome {
    OUTCOME_SERVED,
    /* It ended without the work that its size stands for, as a 404 does. */
    OUTCOME_SKIPPED,
    OUTCOME_ABANDONED,
    OUTCOME_FAILED
};

/* Seconds on a clock that all workers share. */
double booking_now(void);

/* Makes a scheduler from the ledger's speeds and loads, without touching any earlier one. */
void booking_new_scheduler(struct upstream *upstream, ngx_log_t *log);

/* Brings the ledger's speeds and loads up to the present. */
void booking_refresh(struct upstream *upstream);

/* Counts a request, and decides what to make of the size that it declares. */
struct size_estimate booking_estimate(struct upstream *upstream, double declared);

/* Runs a round over the eligible servers for the booking's estimate, and fills in the rest. */
pp_status booking_place(struct upstream *upstream, struct booking *booking);

uint64_t booking_count_tickets(const struct ledger *ledger);

/* Spends the ticket, if it has one that is still good. */
void booking_close(struct upstream *upstream, const struct booking *booking, enum outcome outcome);

/* Says in the log, once, why round robin takes over. */
void booking_warn(struct upstream *upstream, pp_status cause, ngx_log_t *log);

#endif
