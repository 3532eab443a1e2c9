/* SPDX-License-Identifier: MIT */
/* The module as nginx sees it: its directives, and its part in starting the master and workers. */
#include "ledger.h"
#include "peer.h"
#include "reload.h"
#include "report.h"

#define SCHEME_PREFIX "scheme="

/* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx's own value. */
static char *const refused = NGX_CONF_ERROR;

static void *create_upstream_list(ngx_conf_t *parser)
{
    return ngx_array_create(parser->pool, 4, sizeof(struct upstream *));
}

static void *create_upstream(ngx_conf_t *parser)
{
    return ngx_pcalloc(parser->pool, sizeof(struct upstream));
}

/* Runs before nginx copies the peers into the zone. */
static bool list_servers(struct upstream *upstream, ngx_pool_t *pool)
{
    ngx_http_upstream_rr_peers_t *peers = upstream->conf->peer.data;
    upstream->count = peers->number + (peers->next ? peers->next->number : 0);
    upstream->servers = ngx_pcalloc(pool, upstream->count * sizeof *upstream->servers);
    upstream->offers = ngx_pcalloc(pool, upstream->count * sizeof *upstream->offers);
    upstream->rates = ngx_pcalloc(pool, upstream->count * sizeof *upstream->rates);
    if (!upstream->servers || !upstream->offers || !upstream->rates)
        return false;
    for (struct server *server = upstream->servers; peers; peers = peers->next)
        for (ngx_http_upstream_rr_peer_t *peer = peers->peer; peer; peer = peer->next)
            server++->own_peer = peer;
    return true;
}

static ngx_int_t init_upstream(ngx_conf_t *parser, ngx_http_upstream_srv_conf_t *conf)
{
    struct upstream *upstream =
        ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
    if (!conf->shm_zone) {
        ngx_log_error(NGX_LOG_EMERG, parser->log, 0,
                      "\"postprice\" needs a \"zone\", such as \"zone %V 1m;\", in upstream \"%V\" "
                      "in %s:%ui",
                      &conf->host, &conf->host, conf->file_name, conf->line);
        return NGX_ERROR;
    }
    if (ngx_http_upstream_init_round_robin(parser, conf) != NGX_OK ||
        !list_servers(upstream, parser->pool))
        return NGX_ERROR;
    struct upstream **entry = ngx_array_push(
        ngx_http_conf_get_module_main_conf(parser, ngx_http_upstream_postprice_module));
    if (!entry)
        return NGX_ERROR;
    *entry = upstream;
    conf->peer.init = peer_init;
    return NGX_OK;
}

static bool is_usable_scheme(const char *name)
{
    const double speed = 1;
    pp_scheduler *trial = NULL;
    pp_status status = pp_scheduler_new(&trial, name, &speed, 1, NULL);
    pp_scheduler_free(trial);
    return status == PP_OK;
}

static bool read_scheme(ngx_conf_t *parser, const ngx_str_t *word, struct upstream *upstream)
{
    if (ngx_strncmp(word->data, SCHEME_PREFIX, strlen(SCHEME_PREFIX)) != 0) {
        ngx_conf_log_error(NGX_LOG_EMERG, parser, 0,
                           "invalid parameter \"%V\", expected \"" SCHEME_PREFIX "NAME\"", word);
        return false;
    }
    const char *wanted = (char *)word->data + strlen(SCHEME_PREFIX);
    u_char names[256];
    u_char *end = names;
    for (size_t i = 0; (upstream->scheme = pp_scheme_name(i)); i++) {
        if (!is_usable_scheme(upstream->scheme))
            continue;
        if (strcmp(upstream->scheme, wanted) == 0)
            return true;
        end = ngx_slprintf(end, names + sizeof names, " %s", upstream->scheme);
    }
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0, "unknown scheme \"%s\", expected one of:%*s",
                       wanted, (size_t)(end - names), names);
    return false;
}

static bool read_size(ngx_conf_t *parser, ngx_str_t *word, struct upstream *upstream)
{
    ngx_http_compile_complex_value_t compiler = {
        .cf = parser, .value = word, .complex_value = &upstream->size};
    if (ngx_http_compile_complex_value(&compiler) != NGX_OK)
        return false;
    if (upstream->size.lengths || sizes_parse(word->data, word->len) > 0)
        return true;
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0,
                       "invalid size \"%V\", expected a variable such as $http_x_size", word);
    return false;
}

static char *read_postprice(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    struct upstream *upstream = data;
    ngx_str_t *words = parser->args->elts;
    if (upstream->conf)
        return "is duplicate";
    upstream->scheme = "express";
    if (!read_size(parser, &words[1], upstream) ||
        (parser->args->nelts > 2 && !read_scheme(parser, &words[2], upstream)))
        return refused;

    upstream->conf = ngx_http_conf_get_module_srv_conf(parser, ngx_http_upstream_module);
    if (upstream->conf->peer.init_upstream)
        ngx_conf_log_error(NGX_LOG_WARN, parser, 0, "load balancing method redefined");
    upstream->conf->peer.init_upstream = init_upstream;
    upstream->conf->flags = NGX_HTTP_UPSTREAM_CREATE | NGX_HTTP_UPSTREAM_WEIGHT |
                            NGX_HTTP_UPSTREAM_MAX_CONNS | NGX_HTTP_UPSTREAM_MAX_FAILS |
                            NGX_HTTP_UPSTREAM_FAIL_TIMEOUT | NGX_HTTP_UPSTREAM_DOWN |
                            NGX_HTTP_UPSTREAM_BACKUP;
    return NGX_CONF_OK;
}

static char *read_postprice_status(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    (void)data;
    ngx_http_core_loc_conf_t *location =
        ngx_http_conf_get_module_loc_conf(parser, ngx_http_core_module);
    location->handler = report_send_status;
    return NGX_CONF_OK;
}

static ngx_int_t start_configuration(ngx_cycle_t *cycle)
{
    ngx_array_t *upstreams =
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_upstream_postprice_module);
    return upstreams ? reload_start_upstreams(cycle, upstreams) : NGX_OK;
}

static void for_each_ledger(const ngx_array_t *upstreams, void (*visit)(struct upstream *))
{
    for (size_t i = 0; i < upstreams->nelts; i++) {
        struct upstream *upstream = ((struct upstream **)upstreams->elts)[i];
        if (upstream->ledger)
            visit(upstream);
    }
}

static void on_tick(ngx_event_t *tick)
{
    const ngx_connection_t *carrier = tick->data;
    for_each_ledger(carrier->data, ledger_renew_leases);
    ngx_add_timer(tick, 1000);
}

static ngx_int_t start_process(ngx_cycle_t *cycle)
{
    static ngx_event_t tick = {.handler = on_tick, .cancelable = 1};
    /* nginx's debug log takes an event's data for a connection. */
    static ngx_connection_t carrier = {.fd = (ngx_socket_t)-1};
    ngx_array_t *upstreams =
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_upstream_postprice_module);
    /* The cache's processes have the number of the first worker. */
    if (!upstreams || upstreams->nelts == 0 || ngx_process != NGX_PROCESS_WORKER)
        return NGX_OK;
    for_each_ledger(upstreams, ledger_start_worker);
    carrier.data = upstreams;
    tick.data = &carrier;
    tick.log = cycle->log;
    on_tick(&tick);
    return NGX_OK;
}

static ngx_command_t directives[] = {
    {.name = ngx_string("postprice"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE12,
     .set = read_postprice,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_status"),
     .type = NGX_HTTP_LOC_CONF | NGX_CONF_NOARGS,
     .set = read_postprice_status},
    ngx_null_command,
};

static ngx_http_module_t http_hooks = {
    .preconfiguration = report_add_variables,
    .create_main_conf = create_upstream_list,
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
