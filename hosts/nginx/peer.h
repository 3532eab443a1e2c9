/* SPDX-License-Identifier: MIT */
/* The balancer's part in a request: nginx asks it for a backend, and hands that back. */
#ifndef POSTPRICE_NGINX_PEER_H
#define POSTPRICE_NGINX_PEER_H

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

ngx_int_t peer_init(ngx_http_request_t *request, ngx_http_upstream_srv_conf_t *conf);

/* Gives the state of the request's latest upstream with postprice, or NULL if it had none. */
struct request_state *peer_find_state(const ngx_http_request_t *request);

#endif
