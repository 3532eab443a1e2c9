/* SPDX-License-Identifier: MIT */
/* The module's state for one request, and what happens to it between peer.get and peer.free. */
#ifndef POSTPRICE_NGINX_REQUEST_H
#define POSTPRICE_NGINX_REQUEST_H

#include "booking.h"

/* What a worker keeps for one request to an upstream, over all its attempts. */
struct request_state {
    /* First, since nginx's round robin takes the whole for it. */
    ngx_http_upstream_rr_peer_data_t round_robin;
    struct upstream *upstream;
    ngx_http_request_t *request;
    double declared;
    /* Under pooled. */
    struct kind_name kind;
    /* The latest attempt, and whether it still counts against its slot. */
    struct booking booking;
    bool is_booked;
    /* With a queue: a flag for each server that has been tried, or NULL before the first retry. */
    bool *tried;
    ngx_msec_t queue_time;
    /* These are made when they are first needed. */
    struct hold *hold;
    struct stream *stream;
};

/* The weight or the seconds that a directive's value stands for, or 0 if it is not usable. */
double request_parse_weight(const ngx_str_t *text);
double request_parse_deadline(const ngx_str_t *text);

/* Gives a state that lasts as long as the request, with all that it declares. NULL on failure. */
struct request_state *request_new_state(ngx_http_request_t *request, struct upstream *upstream);

/*
 * Clears the booking for a new attempt. At the first it also counts the request, and settles its
 * size and kind. Needs the ledger's lock.
 */
void request_begin_attempt(struct request_state *state);

/* Under pooled, teaches the request's kind the time of its attempt. Needs the ledger's lock. */
void request_teach_kind(const struct request_state *state);

/* Gives the state of the request's latest upstream with postprice, or NULL if it had none. */
struct request_state *request_find_state(const ngx_http_request_t *request);

/* hold.c keeps a request waiting in its worker until the queue gives it a slot. */

/* Called as a worker starts. */
void hold_start_worker(ngx_cycle_t *cycle);

/*
 * peer.get for an upstream with a queue. NGX_OK means that the request has a booking, and NGX_AGAIN
 * that it is held. nginx then asks again when it has one.
 */
ngx_int_t hold_get_slot(struct request_state *state);

/* peer.free's first step: ends the hold, if there is one. Says whether an attempt was made. */
bool hold_end(struct request_state *state, ngx_uint_t flags);

/* response.c reads from nginx's state of a response what it says about the backend. */

/* How the request's present attempt has ended. `flags` are those that nginx gives to peer.free. */
enum outcome response_outcome(const struct request_state *state, ngx_uint_t flags);

/* Whether the final header has come, on a connection that carries nothing but this response. */
bool response_is_streaming(const ngx_http_request_t *request);

/* Whether the whole response has come with its header, which nginx has just read. */
bool response_is_complete(const ngx_http_request_t *request);

bool response_is_event_stream(const ngx_http_request_t *request);

/* How much of the body nginx has read from the backend. */
off_t response_body_bytes(const ngx_http_request_t *request);

/* stream.c frees the slot of a response that stays open while its backend does nothing for it. */

/* Installs the header filter that sees such responses begin. */
ngx_int_t stream_add_filter(ngx_conf_t *parser);

/* Stops watching the request's response, if it is watched. Needs the ledger's lock. */
void stream_end(struct request_state *state);

/* hangup.c keeps a backend booked while it works for a client who has gone. */

/*
 * Takes over the connection to the backend, and closes the request's booking when the backend is
 * done or after proxy_read_timeout. If it returns false, both are still the caller's.
 */
bool hangup_watch(const struct request_state *state, ngx_connection_t *connection);

#endif
