/* SPDX-License-Identifier: MIT */
/*
 * Makes a request's state, with what the directives say of it. The state is kept among the pool's
 * cleanups, since error_page would wipe a module's context.
 */
#include "request.h"

#include "hash.h"

#include <math.h>

/* The weights that the library takes. */
#define MIN_WEIGHT 1e-9
#define MAX_WEIGHT 1e9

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

static bool has_same_kind(const struct request_state *state, const void *other)
{
    const struct request_state *later = other;
    return state->upstream == later->upstream && state->kind.length == later->kind.length &&
           ngx_memcmp(state->kind.text, later->kind.text, later->kind.length) == 0;
}

struct request_state *request_find_state(const ngx_http_request_t *request)
{
    return find_state(request, request, is_of_request);
}

/*
 * Evaluates a value for this request alone. nginx caches variables such as those of `map` across
 * subrequests and internal redirects, so this works on a copy of the cache. With `afresh`, the copy
 * keeps only what `set` has assigned. A value that is NULL gives an empty text.
 */
static bool evaluate(ngx_http_request_t *request, ngx_http_complex_value_t *value, bool afresh,
                     ngx_str_t *text)
{
    if (!value || !value->lengths) {
        *text = value ? value->value : (ngx_str_t)ngx_null_string;
        return true;
    }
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
        !evaluate(state->request, upstream->size, true, &text))
        return;
    double own = sizes_parse(text.data, text.len);
    if (own < 0 || own == state->declared)
        return;
    upstream->has_warned_of_cache = true;
    ngx_log_error(NGX_LOG_WARN, state->request->connection->log, 0,
                  "postprice: upstream \"%V\" got a size that nginx cached for another subrequest "
                  "or location; add \"volatile\" to the maps behind %V",
                  &upstream->conf->host, &upstream->size->value);
}

static bool read_size(struct request_state *state)
{
    ngx_str_t text;
    state->declared = 1;
    if (!state->upstream->size)
        return true;
    if (!evaluate(state->request, state->upstream->size, false, &text))
        return false;
    state->declared = sizes_parse(text.data, text.len);
    warn_if_inherited(state);
    return true;
}

/*
 * A kind that an earlier subrequest had too may come from nginx's cache, so it is worked out anew.
 * The default takes the path as the client sent it, since a rewrite may send all to one script.
 */
static bool read_kind(struct request_state *state)
{
    ngx_http_request_t *request = state->request;
    ngx_str_t text;
    if (!evaluate(request, state->upstream->kind, false, &text))
        return false;
    if (text.len > 0) {
        kind_name_from_value(&state->kind, &text);
        if (!find_state(request, state, has_same_kind))
            return true;
        if (!evaluate(request, state->upstream->kind, true, &text))
            return false;
    }
    if (text.len > 0)
        kind_name_from_value(&state->kind, &text);
    else
        kind_name_from_path(&state->kind, &request->method_name,
                            request == request->main ? &request->unparsed_uri : &request->uri);
    return true;
}

double request_parse_weight(const ngx_str_t *text)
{
    double weight = sizes_parse(text->data, text->len);
    return weight >= MIN_WEIGHT && weight <= MAX_WEIGHT ? weight : 0;
}

double request_parse_deadline(const ngx_str_t *text)
{
    double seconds = sizes_parse(text->data, text->len);
    if (seconds < 0 && text->len > 0)
        seconds = (double)ngx_parse_time(&(ngx_str_t){text->len, text->data}, 0) / 1000;
    return fmax(seconds, 0);
}

static bool read_demand(struct request_state *state)
{
    const struct upstream *upstream = state->upstream;
    struct demand *demand = &state->booking.demand;
    ngx_str_t tenant;
    ngx_str_t weight;
    ngx_str_t deadline;
    if (!read_kind(state) || !evaluate(state->request, upstream->tenant, false, &tenant) ||
        !evaluate(state->request, upstream->weight, false, &weight) ||
        !evaluate(state->request, upstream->deadline, false, &deadline))
        return false;
    demand->tenant = hash_text(upstream->ledger->kinds->seed, tenant.data, tenant.len);
    demand->weight = request_parse_weight(&weight);
    if (demand->weight == 0)
        demand->weight = 1;
    double seconds = request_parse_deadline(&deadline);
    if (seconds > 0)
        demand->due = booking_now() + seconds;
    return true;
}

struct request_state *request_new_state(ngx_http_request_t *request, struct upstream *upstream)
{
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(request->pool, sizeof(struct request_state));
    if (!cleanup)
        return NULL;
    struct request_state *state = cleanup->data;
    *state = (struct request_state){
        .upstream = upstream, .request = request, .booking.demand.due = INFINITY};
    if (!read_size(state) || (upstream->is_pooled && !read_demand(state)))
        return NULL;
    cleanup->handler = mark_request_state;
    return state;
}

void request_begin_attempt(struct request_state *state)
{
    struct ledger *ledger = state->upstream->ledger;
    struct demand *demand = &state->booking.demand;
    state->booking = (struct booking){.demand = *demand};
    if (demand->estimate.claim > 0)
        return;
    demand->estimate = state->upstream->size ? sizes_estimate(&ledger->sizes, state->declared)
                                             : (struct size_estimate){1, 1, true, true};
    if (ledger->kinds)
        demand->kind = kinds_choose(ledger->kinds, &state->kind);
    ledger->counts.requests++;
    ledger->counts.unsized += !demand->estimate.is_usable;
}

void request_teach_kind(const struct request_state *state)
{
    const struct ledger *ledger = state->upstream->ledger;
    const struct booking *booking = &state->booking;
    if (!ledger->kinds || !booking->is_timed)
        return;
    double now = booking_now();
    kinds_observe(ledger->kinds, &state->kind,
                  (struct kind_sample){booking->demand.estimate.size, now - booking->booked_at,
                                       ledger->speeds[booking->slot], now});
}
