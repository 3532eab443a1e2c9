/* SPDX-License-Identifier: MIT */
/* Keeps a request waiting in its worker until the queue gives it a slot. */
#ifndef POSTPRICE_NGINX_HOLD_H
#define POSTPRICE_NGINX_HOLD_H

#include "request.h"

/* Called as a worker starts. */
void hold_start_worker(ngx_cycle_t *cycle);

/*
 * peer.get for an upstream with a queue. NGX_OK means that the request has a booking, and NGX_AGAIN
 * that it is held. nginx then asks again when it has one.
 */
ngx_int_t hold_get_slot(struct request_state *state);

/* peer.free's first step: ends the hold, if there is one. Says whether an attempt was made. */
bool hold_end(struct request_state *state, ngx_uint_t flags);

#endif
