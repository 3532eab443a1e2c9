/* SPDX-License-Identifier: MIT */
/* Once nginx has read an upstream's block: checks that its directives agree, and lists its slots.
 */
#include "module.h"

/* The defaults. The first two reorder waiting requests, which only a queue can do. */
#define POOLED_SCHEME "pooled"
#define QUEUE_SCHEME "overtake"
#define DIRECT_SCHEME "express"

static void log_upstream_error(ngx_conf_t *parser, const ngx_http_upstream_srv_conf_t *conf,
                               const char *format, ...)
{
    u_char text[NGX_MAX_CONF_ERRSTR];
    va_list arguments;
    va_start(arguments, format);
    const u_char *end = ngx_vslprintf(text, text + sizeof text, format, arguments);
    va_end(arguments);
    ngx_log_error(NGX_LOG_EMERG, parser->log, 0, "%*s in upstream \"%V\" in %s:%ui",
                  (size_t)(end - text), text, &conf->host, conf->file_name, conf->line);
}

bool setup_scheme_serves(const char *name, pp_model model)
{
    const double speed = 1;
    pp_options *options = NULL;
    pp_scheduler *trial = NULL;
    bool serves = pp_options_new(&options) == PP_OK &&
                  pp_options_set_model(options, model) == PP_OK &&
                  pp_scheduler_new(&trial, name, &speed, 1, options) == PP_OK;
    pp_scheduler_free(trial);
    pp_options_free(options);
    return serves;
}

/* Gives one of the upstream's directives that only pooled honours, or NULL. */
static const char *find_pooled_directive(const struct upstream *upstream)
{
    if (upstream->kind)
        return "postprice_kind";
    if (upstream->tenant)
        return "postprice_tenant";
    if (upstream->weight)
        return "postprice_weight";
    return upstream->deadline ? "postprice_deadline" : NULL;
}

static bool settle_scheme(ngx_conf_t *parser, struct upstream *upstream)
{
    const char *directive = find_pooled_directive(upstream);
    bool needs_pooled = directive || !upstream->size;
    if (!upstream->scheme && needs_pooled)
        upstream->scheme = POOLED_SCHEME;
    else if (!upstream->scheme)
        upstream->scheme = upstream->queue_limit ? QUEUE_SCHEME : DIRECT_SCHEME;
    upstream->is_pooled = strcmp(upstream->scheme, POOLED_SCHEME) == 0;
    if (needs_pooled && !upstream->is_pooled) {
        log_upstream_error(parser, upstream->conf, "scheme \"%s\" %s \"%s\"", upstream->scheme,
                           directive ? "does not work with" : "needs a size in",
                           directive ? directive : "postprice");
        return false;
    }
    bool fits = upstream->queue_limit
                    ? setup_scheme_serves(upstream->scheme, PP_MODEL_RESTRICTED)
                    : !upstream->is_pooled && strcmp(upstream->scheme, QUEUE_SCHEME) != 0;
    if (!fits)
        log_upstream_error(parser, upstream->conf, "scheme \"%s\" %s \"postprice_queue\"",
                           upstream->scheme,
                           upstream->queue_limit ? "does not work with" : "needs");
    return fits;
}

/* Gives the number of a server's slots, or 0 after logging an error. */
static size_t count_slots(ngx_conf_t *parser, const struct upstream *upstream,
                          const ngx_http_upstream_rr_peer_t *peer)
{
    if (!upstream->queue_limit)
        return ngx_max(upstream->slots_per_server, 1);
    size_t slots = peer->max_conns ? peer->max_conns : upstream->slots_per_server;
    if (slots > 0 && slots <= MAX_SLOTS)
        return slots;
    log_upstream_error(parser, upstream->conf,
                       "\"postprice_queue\" needs \"max_conns\", from 1 to %d, to know how many "
                       "requests run at once on server %V",
                       MAX_SLOTS, &peer->name);
    return 0;
}

/* Runs before nginx copies the peers into the zone. */
static bool list_servers(ngx_conf_t *parser, struct upstream *upstream)
{
    ngx_http_upstream_rr_peers_t *peers = upstream->conf->peer.data;
    upstream->server_count = peers->number + (peers->next ? peers->next->number : 0);
    upstream->servers = ngx_pcalloc(parser->pool, upstream->server_count * sizeof(struct server));
    if (!upstream->servers)
        return false;
    for (struct server *server = upstream->servers; peers; peers = peers->next) {
        for (ngx_http_upstream_rr_peer_t *peer = peers->peer; peer; peer = peer->next) {
            size_t slots = count_slots(parser, upstream, peer);
            size_t *numbers = slots ? ngx_palloc(parser->pool, slots * sizeof *numbers) : NULL;
            if (!numbers)
                return false;
            *server = (struct server){.own_peer = peer, .slots = numbers, .slot_count = slots};
            for (const struct server *earlier = upstream->servers; earlier < server; earlier++)
                server->repeat += is_same(&earlier->own_peer->name, &peer->name);
            server++;
            upstream->slot_count += slots;
        }
    }
    return true;
}

/* Ties go to slots in turn. Numbering every server's first slot first spreads them over servers. */
static bool number_slots(ngx_pool_t *pool, struct upstream *upstream)
{
    upstream->server_of_slot = ngx_palloc(pool, upstream->slot_count * sizeof(size_t));
    upstream->rank_of_slot = ngx_palloc(pool, upstream->slot_count * sizeof(size_t));
    upstream->allowed = ngx_palloc(pool, upstream->slot_count * sizeof(size_t));
    if (!upstream->server_of_slot || !upstream->rank_of_slot || !upstream->allowed)
        return false;
    for (size_t slot = 0, rank = 0; slot < upstream->slot_count; rank++) {
        for (size_t i = 0; i < upstream->server_count; i++) {
            if (rank >= upstream->servers[i].slot_count)
                continue;
            upstream->servers[i].slots[rank] = slot;
            upstream->server_of_slot[slot] = i;
            upstream->rank_of_slot[slot++] = rank;
        }
    }
    return true;
}

/*
 * nginx has no call that tells. The sticky module's settings for an upstream begin with the method
 * that it wraps, which is NULL unless the directive is there, before or after postprice.
 */
static bool is_sticky(const ngx_conf_t *parser, const ngx_http_upstream_srv_conf_t *conf)
{
    for (ngx_module_t **module = parser->cycle->modules; *module; module++)
        if (strcmp((*module)->name, "ngx_http_upstream_sticky_module") == 0)
            return *(ngx_http_upstream_init_pt *)conf->srv_conf[(*module)->ctx_index] != NULL;
    return false;
}

ngx_int_t setup_upstream(ngx_conf_t *parser, ngx_http_upstream_srv_conf_t *conf)
{
    struct upstream *upstream =
        ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
    if (!conf->shm_zone) {
        log_upstream_error(parser, conf, "\"postprice\" needs a \"zone\", such as \"zone %V 1m;\",",
                           &conf->host);
        return NGX_ERROR;
    }
    if (is_sticky(parser, conf)) {
        log_upstream_error(parser, conf, "\"sticky\" does not work with \"postprice\"");
        return NGX_ERROR;
    }
    if (!settle_scheme(parser, upstream) ||
        ngx_http_upstream_init_round_robin(parser, conf) != NGX_OK ||
        !list_servers(parser, upstream) || !number_slots(parser->pool, upstream))
        return NGX_ERROR;
    struct upstream **entry = ngx_array_push(
        ngx_http_conf_get_module_main_conf(parser, ngx_http_upstream_postprice_module));
    if (!entry)
        return NGX_ERROR;
    *entry = upstream;
    conf->peer.init = peer_init;
    return NGX_OK;
}

char *setup_check_methods(ngx_conf_t *parser, void *upstreams)
{
    (void)upstreams;
    const ngx_http_upstream_main_conf_t *all =
        ngx_http_conf_get_module_main_conf(parser, ngx_http_upstream_module);
    for (size_t i = 0; i < all->upstreams.nelts; i++) {
        const ngx_http_upstream_srv_conf_t *conf = ((void **)all->upstreams.elts)[i];
        /* An upstream that proxy_pass makes from an address has no block. */
        if (!conf->srv_conf)
            continue;
        const struct upstream *upstream =
            ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
        const char *directive = upstream->queue_limit      ? "postprice_queue"
                                : upstream->error_statuses ? "postprice_errors"
                                                           : find_pooled_directive(upstream);
        if (directive && !upstream->servers) {
            log_upstream_error(parser, conf, "\"%s\" needs \"postprice\" as the balancing method",
                               directive);
            /* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx's own value. */
            return NGX_CONF_ERROR;
        }
    }
    return NGX_CONF_OK;
}
