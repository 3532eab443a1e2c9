/* SPDX-License-Identifier: MIT */
/* The state that workers share, its lock, and each worker's share of the open requests. */
#ifndef POSTPRICE_NGINX_LEDGER_H
#define POSTPRICE_NGINX_LEDGER_H

#include "booking.h"

/*
 * Makes a ledger without a scheduler. With a queue it maps the memory that it needs, and otherwise
 * takes `zone_bytes` of the upstream's zone. False if there is no room.
 */
bool ledger_create(struct upstream *upstream, size_t zone_bytes, ngx_cycle_t *cycle);

/* Gives the ledger a new scheduler, and places any waiting requests in it anew. */
void ledger_restart(struct upstream *upstream, ngx_log_t *log);

/* Calls `visit` for each upstream of the present configuration that has a ledger. */
void for_each_ledger(void (*visit)(struct upstream *));

/* Also mends the ledger, if the last holder of the lock has died. */
void ledger_lock(struct upstream *upstream);
/* The same for the master, which must not hang on a stopped worker. False after a second. */
bool ledger_lock_soon(struct upstream *upstream);
void ledger_unlock(struct upstream *upstream);

/* These need the lock. A request is opened with its connection, and may be closed after it. */
void ledger_open_request(struct upstream *upstream, const struct booking *booking);
void ledger_drop_connection(struct upstream *upstream, const struct booking *booking);
void ledger_close_request(struct upstream *upstream, const struct booking *booking,
                          enum outcome outcome);

/* Needs the lock. From then on, leases tell the next configuration which slots are in use. */
void ledger_supersede(struct upstream *upstream);
/* Called by each worker once a second. */
void ledger_tick(struct upstream *upstream);

/* Called by a worker as it starts: releases all that a dead one of its number has left. */
void ledger_start_worker(struct upstream *upstream);

#endif
