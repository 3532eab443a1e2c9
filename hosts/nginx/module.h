/* SPDX-License-Identifier: MIT */
/* The functions that nginx calls to configure an upstream, start it, use it and report on it. */
#ifndef POSTPRICE_NGINX_MODULE_H
#define POSTPRICE_NGINX_MODULE_H

#include "upstream.h"

/* directives.c: the module's directives. */
extern ngx_command_t directives[];

/* setup.c: makes an upstream ready, once its block has been read. */
ngx_int_t setup_upstream(ngx_conf_t *parser, ngx_http_upstream_srv_conf_t *conf);
/* Called when all upstreams are set up. Refuses a directive that would have no effect. */
char *setup_check_methods(ngx_conf_t *parser, void *upstreams);
bool setup_scheme_serves(const char *name, pp_model model);

/*
 * reload.c: starts a configuration's upstreams from where the one before it left off. Called in the
 * master, when the new zones are ready and the old ones are still there.
 */
ngx_int_t reload_start_upstreams(ngx_cycle_t *cycle, ngx_array_t *upstreams);

/* peer.c: gives a request the functions by which nginx asks for a backend, and hands it back. */
ngx_int_t peer_init(ngx_http_request_t *request, ngx_http_upstream_srv_conf_t *conf);

/* report.c: adds the variables for the access log. */
ngx_int_t report_add_variables(ngx_conf_t *parser);

/* status.c and metrics.c: answer postprice_status, in JSON and in Prometheus's text format. */
ngx_int_t status_send_json(ngx_http_request_t *request);
ngx_int_t metrics_send(ngx_http_request_t *request);

#endif
