/* SPDX-License-Identifier: MIT */
/*
 * An upstream's directives may come in any order, so each only stores what it says. Whether they
 * fit together is checked in init_upstream(), once nginx has read the whole block.
 */
#include "module.h"
#include "queue.h"

/* It reorders waiting requests, which only a queue can do. */
#define QUEUE_SCHEME "overtake"
#define DIRECT_SCHEME "express"
/* It binds a job to a machine only at its start, whereas a booking has its slot from the outset. */
#define UNSUPPORTED_SCHEME "pooled"

/* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx's own value. */
static char *const refused = NGX_CONF_ERROR;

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

static bool scheme_serves(const char *name, pp_model model)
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

static bool settle_scheme(ngx_conf_t *parser, struct upstream *upstream)
{
    if (!upstream->scheme)
        upstream->scheme = upstream->queue_limit ? QUEUE_SCHEME : DIRECT_SCHEME;
    bool fits = upstream->queue_limit ? scheme_serves(upstream->scheme, PP_MODEL_RESTRICTED)
                                      : strcmp(upstream->scheme, QUEUE_SCHEME) != 0;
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

static ngx_int_t init_upstream(ngx_conf_t *parser, ngx_http_upstream_srv_conf_t *conf)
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

char *directives_check_methods(ngx_conf_t *parser, void *upstreams)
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
        if ((upstream->queue_limit || upstream->error_statuses) && !upstream->servers) {
            log_upstream_error(parser, conf, "\"%s\" needs \"postprice\" as the balancing method",
                               upstream->queue_limit ? "postprice_queue" : "postprice_errors");
            return refused;
        }
    }
    return NGX_CONF_OK;
}

/* If `word` starts with `prefix`, puts the rest of it in `value` and gives true. */
static bool split_parameter(const ngx_str_t *word, const char *prefix, ngx_str_t *value)
{
    size_t length = strlen(prefix);
    if (ngx_strncmp(word->data, prefix, length) != 0)
        return false;
    *value = (ngx_str_t){word->len - length, word->data + length};
    return true;
}

static bool read_count(ngx_conf_t *parser, const ngx_str_t *word, const char *name, int limit,
                       size_t *count)
{
    ngx_int_t number = ngx_atoi(word->data, word->len);
    if (number < 1 || number > limit) {
        ngx_conf_log_error(NGX_LOG_EMERG, parser, 0, "invalid %s \"%V\", expected 1 to %d", name,
                           word, limit);
        return false;
    }
    *count = (size_t)number;
    return true;
}

static bool read_scheme(ngx_conf_t *parser, const ngx_str_t *wanted, struct upstream *upstream)
{
    u_char names[256];
    u_char *end = names;
    for (size_t i = 0; (upstream->scheme = pp_scheme_name(i)); i++) {
        if (strcmp(upstream->scheme, UNSUPPORTED_SCHEME) == 0 ||
            !scheme_serves(upstream->scheme, PP_MODEL_RELATED))
            continue;
        if (ngx_strcmp(upstream->scheme, wanted->data) == 0)
            return true;
        end = ngx_slprintf(end, names + sizeof names, " %s", upstream->scheme);
    }
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0, "%s scheme \"%V\", expected one of:%*s",
                       ngx_strcmp(wanted->data, UNSUPPORTED_SCHEME) == 0 ? "unsupported"
                                                                         : "unknown",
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

static bool read_parameter(ngx_conf_t *parser, const ngx_str_t *word, struct upstream *upstream)
{
    ngx_str_t value;
    if (!upstream->scheme && split_parameter(word, "scheme=", &value))
        return read_scheme(parser, &value, upstream);
    if (!upstream->slots_per_server && split_parameter(word, "slots=", &value))
        return read_count(parser, &value, "number of slots", MAX_SLOTS,
                          &upstream->slots_per_server);
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0,
                       "invalid parameter \"%V\", expected \"scheme=NAME\" or \"slots=NUMBER\", "
                       "once each",
                       word);
    return false;
}

static char *read_postprice(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    struct upstream *upstream = data;
    ngx_str_t *words = parser->args->elts;
    if (upstream->conf)
        return "is duplicate";
    if (!read_size(parser, &words[1], upstream))
        return refused;
    for (size_t i = 2; i < parser->args->nelts; i++)
        if (!read_parameter(parser, &words[i], upstream))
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

static bool read_timeout(ngx_conf_t *parser, const ngx_str_t *word, struct upstream *upstream)
{
    ngx_str_t value;
    ngx_int_t timeout = split_parameter(word, "timeout=", &value) ? ngx_parse_time(&value, 0) : 0;
    if (timeout <= 0) {
        ngx_conf_log_error(
            NGX_LOG_EMERG, parser, 0,
            "invalid parameter \"%V\", expected a time above 0, as in \"timeout=60s\"", word);
        return false;
    }
    upstream->queue_timeout = (ngx_msec_t)timeout;
    return true;
}

static char *read_postprice_queue(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    struct upstream *upstream = data;
    const ngx_str_t *words = parser->args->elts;
    if (upstream->queue_limit)
        return "is duplicate";
    if (!read_count(parser, &words[1], "queue length", MAX_QUEUE_LIMIT, &upstream->queue_limit) ||
        (parser->args->nelts > 2 && !read_timeout(parser, &words[2], upstream)))
        return refused;
    return NGX_CONF_OK;
}

/* Sets the flags of a status such as 429, or of a range such as 500-599. */
static bool read_statuses(ngx_conf_t *parser, const ngx_str_t *word, bool *flags)
{
    u_char *end = word->data + word->len;
    u_char *dash = ngx_strlchr(word->data, end, '-');
    ngx_int_t first = ngx_atoi(word->data, (size_t)((dash ? dash : end) - word->data));
    ngx_int_t last = dash ? ngx_atoi(dash + 1, (size_t)(end - dash - 1)) : first;
    if (first < MIN_ERROR_STATUS || last < first || last > MAX_ERROR_STATUS) {
        ngx_conf_log_error(NGX_LOG_EMERG, parser, 0,
                           "invalid status \"%V\", expected %d to %d, a range such as 500-504, or "
                           "\"off\" alone",
                           word, MIN_ERROR_STATUS, MAX_ERROR_STATUS);
        return false;
    }
    for (ngx_int_t status = first; status <= last; status++)
        flags[status] = true;
    return true;
}

static char *read_postprice_errors(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    struct upstream *upstream = data;
    const ngx_str_t *words = parser->args->elts;
    if (upstream->error_statuses)
        return "is duplicate";
    upstream->error_statuses = ngx_pcalloc(parser->pool, (MAX_ERROR_STATUS + 1) * sizeof(bool));
    if (!upstream->error_statuses)
        return refused;
    if (parser->args->nelts == 2 && ngx_strcmp(words[1].data, "off") == 0)
        return NGX_CONF_OK;
    for (size_t i = 1; i < parser->args->nelts; i++)
        if (!read_statuses(parser, &words[i], upstream->error_statuses))
            return refused;
    return NGX_CONF_OK;
}

static char *read_postprice_status(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    (void)command;
    (void)data;
    const ngx_str_t *words = parser->args->elts;
    bool has_format = parser->args->nelts > 1;
    if (has_format && ngx_strcmp(words[1].data, "prometheus") != 0) {
        ngx_conf_log_error(NGX_LOG_EMERG, parser, 0,
                           "invalid format \"%V\", expected \"prometheus\", or none for JSON",
                           &words[1]);
        return refused;
    }
    ngx_http_core_loc_conf_t *location =
        ngx_http_conf_get_module_loc_conf(parser, ngx_http_core_module);
    location->handler = has_format ? metrics_send : status_send_json;
    return NGX_CONF_OK;
}

ngx_command_t directives[] = {
    {.name = ngx_string("postprice"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE123,
     .set = read_postprice,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_queue"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE12,
     .set = read_postprice_queue,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_errors"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_1MORE,
     .set = read_postprice_errors,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_status"),
     .type = NGX_HTTP_LOC_CONF | NGX_CONF_NOARGS | NGX_CONF_TAKE1,
     .set = read_postprice_status},
    ngx_null_command,
};
