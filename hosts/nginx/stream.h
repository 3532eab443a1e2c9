/* SPDX-License-Identifier: MIT */
/* Frees the slot of a response that stays open while its backend does nothing for it. */
#ifndef POSTPRICE_NGINX_STREAM_H
#define POSTPRICE_NGINX_STREAM_H

#include "request.h"

/* Installs the header filter that sees such responses begin. */
ngx_int_t stream_add_filter(ngx_conf_t *parser);

/* Stops watching the request's response, if it is watched. Needs the ledger's lock. */
void stream_end(struct request_state *state);

#endif
