/* SPDX-License-Identifier: MIT */
/*
 * Makes a request's state, with its size. The state is kept among the pool's cleanups, since
 * error_page would wipe a module's context.
 */
#include "request.h"

/* There is nothing to clean up. The handler only marks a cleanup as ours. */
static void mark_request_state(void *data)
{
    (void)data;
}

/* Gives the latest state that `matches`, among those of a request, its parent and subrequests. */
static struct request_state *find_state(const ngx_http_request_t *request, const void *key,
                                        bool (*matches)(const struct request_state *, const void *))
{
    for (ngx_pool_cleanup_t *cleanup = request->pool->cleanup; cleanup; cleanup = cleanup->next)
        if (cleanup->handler == mark_request_state && matches(cleanup->data, key))
            return cleanup->data;
    return NULL;
}

static bool is_of_request(const struct request_state *state, const void *request)
{
    return state->request == request;
}

static bool has_same_size(const struct request_state *state, const void *other)
{
    const struct request_state *later = other;
    return state->upstream == later->upstream && state->declared == later->declared;
}

struct request_state *request_find_state(const ngx_http_request_t *request)
{
    return find_state(request, request, is_of_request);
}

/*
 * Evaluates a value for this request alone. nginx caches variables such as those of `map` across
 * subrequests and internal redirects, so this works on a copy of the cache. With `afresh`, the copy
 * keeps only what `set` has assigned.
 */
static bool evaluate(ngx_http_request_t *request, ngx_http_complex_value_t *value, bool afresh,
                     ngx_str_t *text)
{
    const ngx_http_core_main_conf_t *core =
        ngx_http_get_module_main_conf(request, ngx_http_core_module);
    const ngx_http_variable_t *variables = core->variables.elts;
    ngx_http_variable_value_t *cache = request->variables;
    ngx_http_variable_value_t *copy =
        ngx_palloc(request->pool, core->variables.nelts * sizeof *copy);
    if (!copy)
        return false;
    ngx_memcpy(copy, cache, core->variables.nelts * sizeof *copy);
    for (size_t i = 0; afresh && i < core->variables.nelts; i++)
        if (!(variables[i].flags & NGX_HTTP_VAR_WEAK))
            copy[i] = (ngx_http_variable_value_t){0};
    request->variables = copy;
    ngx_int_t result = ngx_http_complex_value(request, value, text);
    request->variables = cache;
    return result == NGX_OK;
}

/*
 * Another directive may have cached the size for an earlier subrequest. That cannot be told from a
 * value that was assigned on purpose, so it stands, and each worker warns once.
 */
static void warn_if_inherited(const struct request_state *state)
{
    struct upstream *upstream = state->upstream;
    ngx_str_t text;
    if (upstream->has_warned_of_cache || !find_state(state->request, state, has_same_size) ||
        !evaluate(state->request, &upstream->size, true, &text))
        return;
    double own = sizes_parse(text.data, text.len);
    if (own < 0 || own == state->declared)
        return;
    upstream->has_warned_of_cache = true;
    ngx_log_error(NGX_LOG_WARN, state->request->connection->log, 0,
                  "postprice: upstream \"%V\" got a size that nginx cached for another subrequest "
                  "or location; add \"volatile\" to the maps behind %V",
                  &upstream->conf->host, &upstream->size.value);
}

struct request_state *request_new_state(ngx_http_request_t *request, struct upstream *upstream)
{
    ngx_str_t size;
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(request->pool, sizeof(struct request_state));
    if (!cleanup || !evaluate(request, &upstream->size, false, &size))
        return NULL;
    struct request_state *state = cleanup->data;
    *state = (struct request_state){
        .upstream = upstream, .request = request, .declared = sizes_parse(size.data, size.len)};
    warn_if_inherited(state);
    cleanup->handler = mark_request_state;
    return state;
}
