/* SPDX-License-Identifier: MIT */
/* Reads from nginx's state of a response what it says about the backend. */
#ifndef POSTPRICE_NGINX_RESPONSE_H
#define POSTPRICE_NGINX_RESPONSE_H

#include "booking.h"

/* How the request's present attempt has ended. `flags` are those that nginx gives to peer.free. */
enum outcome response_outcome(const ngx_http_request_t *request, ngx_uint_t flags);

/* Whether the whole response has come with its header, which nginx has just read. */
bool response_is_complete(const ngx_http_request_t *request);

bool response_is_event_stream(const ngx_http_request_t *request);

/* How much of the body nginx has read from the backend. */
off_t response_body_bytes(const ngx_http_request_t *request);

#endif
