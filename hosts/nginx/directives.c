/* SPDX-License-Identifier: MIT */
/*
 * An upstream's directives may come in any order, so each only stores what it says. setup.c checks
 * that they fit together.
 */
#include "module.h"
#include "queue.h"
#include "request.h"

/* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx's own value. */
static char *const refused = NGX_CONF_ERROR;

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
        if (!setup_scheme_serves(upstream->scheme, PP_MODEL_RELATED))
            continue;
        if (ngx_strcmp(upstream->scheme, wanted->data) == 0)
            return true;
        end = ngx_slprintf(end, names + sizeof names, " %s", upstream->scheme);
    }
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0, "unknown scheme \"%V\", expected one of:%*s",
                       wanted, (size_t)(end - names), names);
    return false;
}

static bool read_size(ngx_conf_t *parser, ngx_str_t *word, struct upstream *upstream)
{
    upstream->size = ngx_palloc(parser->pool, sizeof *upstream->size);
    ngx_http_compile_complex_value_t compiler = {
        .cf = parser, .value = word, .complex_value = upstream->size};
    if (!upstream->size || ngx_http_compile_complex_value(&compiler) != NGX_OK)
        return false;
    if (upstream->size->lengths || sizes_parse(word->data, word->len) > 0)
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
    ngx_str_t value;
    bool has_size = parser->args->nelts > 1 && !split_parameter(&words[1], "scheme=", &value) &&
                    !split_parameter(&words[1], "slots=", &value);
    if (has_size && !read_size(parser, &words[1], upstream))
        return refused;
    for (size_t i = has_size ? 2 : 1; i < parser->args->nelts; i++)
        if (!read_parameter(parser, &words[i], upstream))
            return refused;

    upstream->conf = ngx_http_conf_get_module_srv_conf(parser, ngx_http_upstream_module);
    if (upstream->conf->peer.init_upstream)
        ngx_conf_log_error(NGX_LOG_WARN, parser, 0, "load balancing method redefined");
    upstream->conf->peer.init_upstream = setup_upstream;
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

/* Stores a value that may have variables. One without any must be usable, as `parse` tells. */
static char *read_number(ngx_conf_t *parser, ngx_command_t *command, void *data,
                         double (*parse)(const ngx_str_t *), const char *expected)
{
    char *result = ngx_http_set_complex_value_slot(parser, command, data);
    if (result != NGX_CONF_OK)
        return result;
    const ngx_http_complex_value_t *value =
        *(ngx_http_complex_value_t **)((char *)data + command->offset);
    if (value->lengths || parse(&value->value) > 0)
        return NGX_CONF_OK;
    ngx_conf_log_error(NGX_LOG_EMERG, parser, 0, "invalid value \"%V\", expected a variable or %s",
                       &value->value, expected);
    return refused;
}

static char *read_postprice_weight(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    return read_number(parser, command, data, request_parse_weight, "a number from 1e-9 to 1e9");
}

static char *read_postprice_deadline(ngx_conf_t *parser, ngx_command_t *command, void *data)
{
    return read_number(parser, command, data, request_parse_deadline, "a time such as 5s or 500ms");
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
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_NOARGS | NGX_CONF_TAKE123,
     .set = read_postprice,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_queue"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE12,
     .set = read_postprice_queue,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_kind"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE1,
     .set = ngx_http_set_complex_value_slot,
     .conf = NGX_HTTP_SRV_CONF_OFFSET,
     .offset = offsetof(struct upstream, kind)},
    {.name = ngx_string("postprice_tenant"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE1,
     .set = ngx_http_set_complex_value_slot,
     .conf = NGX_HTTP_SRV_CONF_OFFSET,
     .offset = offsetof(struct upstream, tenant)},
    {.name = ngx_string("postprice_weight"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE1,
     .set = read_postprice_weight,
     .conf = NGX_HTTP_SRV_CONF_OFFSET,
     .offset = offsetof(struct upstream, weight)},
    {.name = ngx_string("postprice_deadline"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_TAKE1,
     .set = read_postprice_deadline,
     .conf = NGX_HTTP_SRV_CONF_OFFSET,
     .offset = offsetof(struct upstream, deadline)},
    {.name = ngx_string("postprice_errors"),
     .type = NGX_HTTP_UPS_CONF | NGX_CONF_1MORE,
     .set = read_postprice_errors,
     .conf = NGX_HTTP_SRV_CONF_OFFSET},
    {.name = ngx_string("postprice_status"),
     .type = NGX_HTTP_LOC_CONF | NGX_CONF_NOARGS | NGX_CONF_TAKE1,
     .set = read_postprice_status},
    ngx_null_command,
};
