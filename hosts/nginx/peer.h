/* SPDX-License-Identifier: MIT */
/* The balancer's part in a request: nginx asks it for a backend, and hands that back. */
#ifndef POSTPRICE_NGINX_PEER_H
#define POSTPRICE_NGINX_PEER_H

#include "upstream.h"

ngx_int_t peer_init(ngx_http_request_t *request, ngx_http_upstream_srv_conf_t *conf);

#endif
