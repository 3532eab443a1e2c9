/* SPDX-License-Identifier: MIT */
/* The record in the zone, its lock, and what each worker holds in it. */
#ifndef POSTPRICE_NGINX_LEDGER_H
#define POSTPRICE_NGINX_LEDGER_H

#include "booking.h"

/* Takes `bytes` of the zone for a ledger without a scheduler. False if they are too few. */
bool ledger_create(struct upstream *upstream, size_t bytes);

/* Also mends the ledger, if the last holder of the lock has died. */
void ledger_lock(struct upstream *upstream);
/* The same for the master, which must not hang on a stopped worker. False after a second. */
bool ledger_lock_soon(struct upstream *upstream);
void ledger_unlock(struct upstream *upstream);

/* These need the lock. A request is opened with its connection, and may be closed after it. */
void ledger_open_request(struct upstream *upstream, struct booking *booking);
void ledger_drop_connection(struct upstream *upstream, const struct booking *booking);
void ledger_close_request(struct upstream *upstream, const struct booking *booking,
                          enum outcome outcome);

/* Needs the lock. From then on, leases tell the next configuration which backends are in use. */
void ledger_supersede(struct upstream *upstream);
/* Called by each worker once a second. */
void ledger_renew_leases(struct upstream *upstream);

/* Called by a worker as it starts: releases all that a dead one of its number has left. */
void ledger_start_worker(struct upstream *upstream);

#endif
