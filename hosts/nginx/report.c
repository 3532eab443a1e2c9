/* SPDX-License-Identifier: MIT */
/* Writes a booking's terms as variables, and the ledgers as JSON. */
#include "ledger.h"
#include "module.h"
#include "queue.h"
#include "request.h"

#define NUMBER_SIZE 16
/* The most that an upstream or a backend needs, apart from its name. */
#define ENTRY_SIZE 512
/* The most bytes that JSON needs for one byte of a name. */
#define ESCAPE_SIZE 6

/* nginx's own %f has a fixed number of decimals, and speeds come in any unit. */
static u_char *put_number(u_char *text, double number)
{
    return text + snprintf((char *)text, NUMBER_SIZE, "%.6g", number);
}

static ngx_int_t get_term(ngx_http_request_t *request, ngx_http_variable_value_t *value,
                          uintptr_t offset)
{
    const struct request_state *state = request_find_state(request);
    if (!state || !state->booking.ticket) {
        *value = (ngx_http_variable_value_t){.not_found = 1};
        return NGX_OK;
    }
    u_char *text = ngx_pnalloc(request->pool, NUMBER_SIZE);
    if (!text)
        return NGX_ERROR;
    u_char *end = put_number(text, *(const double *)((const char *)&state->booking + offset));
    *value = (ngx_http_variable_value_t){.len = (unsigned)(end - text), .valid = 1, .data = text};
    return NGX_OK;
}

/* In seconds with three decimals, as nginx writes its own times. */
static ngx_int_t get_queue_time(ngx_http_request_t *request, ngx_http_variable_value_t *value,
                                uintptr_t unused)
{
    (void)unused;
    const struct request_state *state = request_find_state(request);
    if (!state) {
        *value = (ngx_http_variable_value_t){.not_found = 1};
        return NGX_OK;
    }
    u_char *text = ngx_pnalloc(request->pool, NGX_INT_T_LEN + sizeof ".000");
    if (!text)
        return NGX_ERROR;
    u_char *end = ngx_sprintf(text, "%M.%03M", state->queue_time / 1000, state->queue_time % 1000);
    *value = (ngx_http_variable_value_t){.len = (unsigned)(end - text), .valid = 1, .data = text};
    return NGX_OK;
}

ngx_int_t report_add_variables(ngx_conf_t *parser)
{
    static ngx_http_variable_t variables[] = {
        {.name = ngx_string("postprice_wait"),
         .get_handler = get_term,
         .data = offsetof(struct booking, wait)},
        {.name = ngx_string("postprice_price"),
         .get_handler = get_term,
         .data = offsetof(struct booking, price)},
        {.name = ngx_string("postprice_rate"),
         .get_handler = get_term,
         .data = offsetof(struct booking, rate)},
        {.name = ngx_string("postprice_queue_time"), .get_handler = get_queue_time},
    };
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        ngx_http_variable_t *added =
            ngx_http_add_variable(parser, &variables[i].name, NGX_HTTP_VAR_NOCACHEABLE);
        if (!added)
            return NGX_ERROR;
        added->get_handler = variables[i].get_handler;
        added->data = variables[i].data;
    }
    return NGX_OK;
}

static u_char *put_string(u_char *text, const ngx_str_t *string)
{
    *text++ = '"';
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx returns the end as an integer. */
    text = (u_char *)ngx_escape_json(text, string->data, string->len);
    *text++ = '"';
    return text;
}

static const char *state_of(const ngx_http_upstream_rr_peer_t *peer)
{
    if (peer->down)
        return "down";
    return peer->max_fails && peer->fails >= peer->max_fails ? "failed" : "up";
}

/* A server's load and speed are the means over its slots. */
static u_char *put_backend(u_char *text, const struct upstream *upstream, size_t number)
{
    const struct ledger *ledger = upstream->ledger;
    const struct server *server = &upstream->servers[number];
    size_t slots = server->slot_count;
    double load = 0;
    double speed = 0;
    ngx_uint_t active = 0;
    for (size_t i = 0; i < slots; i++) {
        load += ledger->loads[server->slots[i]] / (double)slots;
        speed += ledger->speeds[server->slots[i]] / (double)slots;
        active += ledger->slots[server->slots[i]].active;
    }
    text = ngx_sprintf(text, "%s\n  {\"server\": ", number ? "," : "");
    text = put_string(text, &server->peer->name);
    text = ngx_sprintf(text, ", \"state\": \"%s\", \"slots\": %uz", state_of(server->peer), slots);
    text = put_number(ngx_sprintf(text, ", \"load\": "), load);
    text = put_number(ngx_sprintf(text, ", \"speed\": "), speed);
    const struct backend_counts *counts = &ledger->backends[number].counts;
    return ngx_sprintf(text,
                       ", \"active\": %ui, \"requests\": %uL, \"failed\": %uL, \"abandoned\": %uL}",
                       active, counts->requests, counts->failed, counts->abandoned);
}

static u_char *put_queue(u_char *text, const struct upstream *upstream)
{
    const struct ledger *ledger = upstream->ledger;
    if (!ledger->queue)
        return ngx_sprintf(text, "null");
    return ngx_sprintf(text,
                       "{\"limit\": %uz, \"waiting\": %uz, \"held\": %uL, \"rejected\": %uL, "
                       "\"timed_out\": %uL, \"abandoned\": %uL}",
                       upstream->queue_limit, queue_count_waiting(ledger->queue),
                       ledger->counts.held, ledger->counts.rejected, ledger->counts.timed_out,
                       ledger->counts.left);
}

static u_char *put_ledger(u_char *text, struct upstream *upstream)
{
    const struct ledger *ledger = upstream->ledger;
    booking_refresh(upstream);
    text =
        ngx_sprintf(text,
                    "{\"scheme\": \"%s\", \"tickets\": %uL, \"requests\": %uL, "
                    "\"unsized\": %uL, \"round_robin\": %uL, \"recoveries\": %uL, "
                    "\"queue\": ",
                    upstream->scheme, booking_count_tickets(ledger), ledger->counts.requests,
                    ledger->counts.unsized, ledger->counts.round_robin, ledger->counts.recoveries);
    text = ngx_sprintf(put_queue(text, upstream), ", \"backends\": [");
    for (size_t i = 0; i < upstream->server_count; i++)
        text = put_backend(text, upstream, i);
    return ngx_sprintf(text, "]}");
}

static u_char *put_upstream(u_char *text, struct upstream *upstream)
{
    text = ngx_sprintf(put_string(text, &upstream->conf->host), ": ");
    if (!upstream->ledger)
        return ngx_sprintf(text, "null");
    ledger_lock(upstream);
    text = put_ledger(text, upstream);
    ledger_unlock(upstream);
    return text;
}

static size_t room_for(const struct upstream *upstream)
{
    size_t room = ENTRY_SIZE + ESCAPE_SIZE * upstream->conf->host.len;
    for (size_t i = 0; i < upstream->server_count; i++)
        room += ENTRY_SIZE + ESCAPE_SIZE * upstream->servers[i].peer->name.len;
    return room;
}

ngx_int_t report_send_status(ngx_http_request_t *request)
{
    static ngx_str_t type = ngx_string("application/json");
    if (!(request->method & (NGX_HTTP_GET | NGX_HTTP_HEAD)))
        return NGX_HTTP_NOT_ALLOWED;
    const ngx_array_t *all =
        ngx_http_get_module_main_conf(request, ngx_http_upstream_postprice_module);
    struct upstream **upstreams = all->elts;
    size_t room = ENTRY_SIZE;
    for (size_t i = 0; i < all->nelts; i++)
        room += room_for(upstreams[i]);
    ngx_http_complex_value_t body = {.value.data = ngx_pnalloc(request->pool, room)};
    if (!body.value.data)
        return NGX_HTTP_INTERNAL_SERVER_ERROR;
    u_char *text = ngx_sprintf(body.value.data, "{");
    for (size_t i = 0; i < all->nelts; i++)
        text = put_upstream(ngx_sprintf(text, i ? ",\n " : ""), upstreams[i]);
    body.value.len = (size_t)(ngx_sprintf(text, "}\n") - body.value.data);
    return ngx_http_send_response(request, NGX_HTTP_OK, &type, &body);
}
