/* SPDX-License-Identifier: MIT */
/* Pauses a server that answers nothing but errors. These calls need the ledger's lock. */
#ifndef POSTPRICE_NGINX_HEALTH_H
#define POSTPRICE_NGINX_HEALTH_H

#include "upstream.h"

/* Records how an attempt on a server has ended. */
void health_record(struct upstream *upstream, size_t server, enum outcome outcome, double now);

/* A paused server should get a request only if no other may take it. */
bool health_is_paused(const struct upstream *upstream, size_t server, double now);

#endif
