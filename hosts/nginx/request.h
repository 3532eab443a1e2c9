/* SPDX-License-Identifier: MIT */
/* The module's state for one request, and how to find it from nginx's. */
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

/* Gives a state that lasts as long as the request, with its declared size, or NULL on failure. */
struct request_state *request_new_state(ngx_http_request_t *request, struct upstream *upstream);

/* Gives the state of the request's latest upstream with postprice, or NULL if it had none. */
struct request_state *request_find_state(const ngx_http_request_t *request);

#endif
