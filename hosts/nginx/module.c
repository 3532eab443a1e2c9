/* SPDX-License-Identifier: MIT */
/*
 * The module as nginx sees it, and its part in starting the master and the workers.
 *
 * directives.c and setup.c read the configuration. A request comes to peer.c, which books it a slot
 * through booking.c, or with a queue has hold.c keep it until queue.c grants one. request.c reads
 * what it declares, and sizes.c, kinds.c and tenants.c turn that into a job. response.c, stream.c
 * and hangup.c tell when the slot is free again, and health.c pauses a server that gives only
 * errors. ledger.c guards what the workers share, reload.c carries it over to the next ones, and
 * status.c and metrics.c show it.
 */
#include "module.h"

#include "ledger.h"
#include "request.h"

static void *create_upstream_list(ngx_conf_t *parser)
{
    return ngx_array_create(parser->pool, 4, sizeof(struct upstream *));
}

static void *create_upstream(ngx_conf_t *parser)
{
    return ngx_pcalloc(parser->pool, sizeof(struct upstream));
}

static ngx_int_t start_configuration(ngx_cycle_t *cycle)
{
    ngx_array_t *upstreams =
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_upstream_postprice_module);
    return upstreams ? reload_start_upstreams(cycle, upstreams) : NGX_OK;
}

static void on_tick(ngx_event_t *tick)
{
    for_each_ledger(ledger_tick);
    ngx_add_timer(tick, 1000);
}

static ngx_int_t start_process(ngx_cycle_t *cycle)
{
    static ngx_event_t tick = {.handler = on_tick, .cancelable = 1};
    /* nginx's debug log takes an event's data for a connection. */
    static ngx_connection_t carrier = {.fd = (ngx_socket_t)-1};
    ngx_array_t *upstreams =
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_upstream_postprice_module);
    /* The cache's helper processes have the number of the first worker, but serve no requests. */
    if (!upstreams || upstreams->nelts == 0 || ngx_process == NGX_PROCESS_HELPER)
        return NGX_OK;
    for_each_ledger(ledger_start_worker);
    hold_start_worker(cycle);
    tick.data = &carrier;
    tick.log = cycle->log;
    on_tick(&tick);
    return NGX_OK;
}

static ngx_http_module_t http_hooks = {
    .preconfiguration = report_add_variables,
    .postconfiguration = stream_add_filter,
    .create_main_conf = create_upstream_list,
    .init_main_conf = setup_check_methods,
    .create_srv_conf = create_upstream,
};

ngx_module_t ngx_http_upstream_postprice_module = {
    NGX_MODULE_V1,
    .ctx = &http_hooks,
    .commands = directives,
    .type = NGX_HTTP_MODULE,
    .init_module = start_configuration,
    .init_process = start_process,
};
