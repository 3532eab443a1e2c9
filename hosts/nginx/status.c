/* SPDX-License-Identifier: MIT */
/* Reads the ledgers for postprice_status, and writes them as JSON. */
#include "status.h"

#include "health.h"
#include "ledger.h"
#include "module.h"
#include "queue.h"

/* The most bytes that a format needs for one byte of a name. */
#define ESCAPE_SIZE 6

static struct backend_status read_backend(const struct upstream *upstream, size_t number)
{
    const struct ledger *ledger = upstream->ledger;
    const struct server *server = &upstream->servers[number];
    const ngx_http_upstream_rr_peer_t *peer = server->peer;
    struct backend_status status = {.state = "up",
                                    .is_paused = health_is_paused(upstream, number, booking_now()),
                                    .slots = server->slot_count,
                                    .counts = ledger->backends[number].counts};
    if (peer->down)
        status.state = "down";
    else if (peer->max_fails && peer->fails >= peer->max_fails)
        status.state = "failed";
    else
        status.is_up = 1;
    for (size_t i = 0; i < server->slot_count; i++) {
        status.load += ledger->loads[server->slots[i]] / (double)server->slot_count;
        status.speed += ledger->speeds[server->slots[i]] / (double)server->slot_count;
        status.active += ledger->slots[server->slots[i]].active;
    }
    return status;
}

/* `copies` has room for MAX_LISTED_KINDS, and keeps their names. */
static void read_kinds(const struct kinds *kinds, struct kind *copies,
                       struct upstream_status *status)
{
    status->kind_count = kinds_list_busiest(kinds, copies);
    for (size_t i = 0; i < status->kind_count; i++)
        status->kinds[i] = (struct kind_status){{copies[i].name.length, copies[i].name.text},
                                                copies[i].requests,
                                                copies[i].seconds / copies[i].count};
}

static bool read_upstream(struct upstream *upstream, struct upstream_status *status,
                          ngx_pool_t *pool)
{
    const struct ledger *ledger = upstream->ledger;
    *status = (struct upstream_status){.upstream = upstream};
    if (!ledger)
        return true;
    status->backends = ngx_palloc(pool, upstream->server_count * sizeof *status->backends);
    struct kind *copies =
        ledger->kinds ? ngx_palloc(pool, MAX_LISTED_KINDS * sizeof *copies) : NULL;
    status->kinds = copies ? ngx_palloc(pool, MAX_LISTED_KINDS * sizeof *status->kinds) : NULL;
    if (!status->backends || (ledger->kinds && !status->kinds))
        return false;
    ledger_lock(upstream);
    if (status->kinds)
        read_kinds(ledger->kinds, copies, status);
    booking_refresh(upstream);
    status->tickets = booking_count_tickets(ledger);
    status->limit = upstream->queue_limit;
    status->waiting = ledger->queue ? queue_count_waiting(ledger->queue) : 0;
    status->counts = ledger->counts;
    for (size_t i = 0; i < upstream->server_count; i++)
        status->backends[i] = read_backend(upstream, i);
    ledger_unlock(upstream);
    return true;
}

static size_t room_for(const struct upstream_status *status, const struct status_format *format)
{
    const struct upstream *upstream = status->upstream;
    size_t line = format->line_size + ESCAPE_SIZE * upstream->conf->host.len;
    size_t room = line;
    for (size_t i = 0; i < upstream->server_count; i++)
        room += line + ESCAPE_SIZE * upstream->servers[i].peer->name.len;
    for (size_t i = 0; i < status->kind_count; i++)
        room += line + ESCAPE_SIZE * status->kinds[i].name.len;
    return format->lines * room;
}

ngx_int_t status_send(ngx_http_request_t *request, const struct status_format *format)
{
    if (!(request->method & (NGX_HTTP_GET | NGX_HTTP_HEAD)))
        return NGX_HTTP_NOT_ALLOWED;
    const ngx_array_t *list =
        ngx_http_get_module_main_conf(request, ngx_http_upstream_postprice_module);
    struct upstream **upstreams = list->elts;
    struct upstream_status *all = ngx_palloc(request->pool, list->nelts * sizeof *all);
    if (!all)
        return NGX_HTTP_INTERNAL_SERVER_ERROR;
    size_t room = format->lines * format->line_size;
    for (size_t i = 0; i < list->nelts; i++) {
        if (!read_upstream(upstreams[i], &all[i], request->pool))
            return NGX_HTTP_INTERNAL_SERVER_ERROR;
        room += room_for(&all[i], format);
    }
    ngx_http_complex_value_t body = {.value.data = ngx_pnalloc(request->pool, room)};
    if (!body.value.data)
        return NGX_HTTP_INTERNAL_SERVER_ERROR;
    body.value.len = (size_t)(format->put(body.value.data, all, list->nelts) - body.value.data);
    ngx_str_t type = format->content_type;
    return ngx_http_send_response(request, NGX_HTTP_OK, &type, &body);
}

static u_char *put_string(u_char *text, const ngx_str_t *string)
{
    *text++ = '"';
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): nginx returns the end as an integer. */
    text = (u_char *)ngx_escape_json(text, string->data, string->len);
    *text++ = '"';
    return text;
}

static u_char *put_backend(u_char *text, const ngx_str_t *name, const struct backend_status *status)
{
    text = put_string(ngx_sprintf(text, "\n  {\"server\": "), name);
    text = ngx_sprintf(text, ", \"state\": \"%s\", \"paused\": %s, \"slots\": %uL", status->state,
                       status->is_paused ? "true" : "false", status->slots);
    text = put_number(ngx_sprintf(text, ", \"load\": "), status->load);
    text = put_number(ngx_sprintf(text, ", \"speed\": "), status->speed);
    return ngx_sprintf(
        text, ", \"active\": %uL, \"requests\": %uL, \"failed\": %uL, \"abandoned\": %uL}",
        status->active, status->counts.requests, status->counts.failed, status->counts.abandoned);
}

static u_char *put_queue(u_char *text, const struct upstream_status *status)
{
    if (!status->limit)
        return ngx_sprintf(text, "null");
    text = ngx_sprintf(text,
                       "{\"limit\": %uL, \"waiting\": %uL, \"held\": %uL, \"rejected\": %uL, "
                       "\"timed_out\": %uL, \"abandoned\": %uL",
                       status->limit, status->waiting, status->counts.held, status->counts.rejected,
                       status->counts.timed_out, status->counts.left);
    if (status->upstream->deadline)
        text = ngx_sprintf(text, ", \"too_late\": %uL, \"expired\": %uL", status->counts.too_late,
                           status->counts.expired);
    return ngx_sprintf(text, "}");
}

static u_char *put_kinds(u_char *text, const struct upstream_status *status)
{
    text = ngx_sprintf(text, ", \"kinds\": [");
    for (size_t i = 0; i < status->kind_count; i++) {
        const struct kind_status *kind = &status->kinds[i];
        text = put_string(ngx_sprintf(text, "%s\n  {\"kind\": ", i ? "," : ""), &kind->name);
        text = ngx_sprintf(text, ", \"requests\": %uL, \"time\": ", kind->requests);
        text = ngx_sprintf(put_number(text, kind->seconds), "}");
    }
    return ngx_sprintf(text, "]");
}

static u_char *put_upstream(u_char *text, const struct upstream_status *status)
{
    const struct upstream *upstream = status->upstream;
    text = ngx_sprintf(put_string(text, &upstream->conf->host), ": ");
    if (!status->backends)
        return ngx_sprintf(text, "null");
    text =
        ngx_sprintf(text,
                    "{\"scheme\": \"%s\", \"tickets\": %uL, \"requests\": %uL, "
                    "\"unsized\": %uL, \"round_robin\": %uL, \"recoveries\": %uL, "
                    "\"queue\": ",
                    upstream->scheme, status->tickets, status->counts.requests,
                    status->counts.unsized, status->counts.round_robin, status->counts.recoveries);
    text = ngx_sprintf(put_queue(text, status), ", \"backends\": [");
    for (size_t i = 0; i < upstream->server_count; i++)
        text = put_backend(ngx_sprintf(text, i ? "," : ""), &upstream->servers[i].peer->name,
                           &status->backends[i]);
    text = ngx_sprintf(text, "]");
    return ngx_sprintf(status->kinds ? put_kinds(text, status) : text, "}");
}

static u_char *put_json(u_char *text, const struct upstream_status *all, size_t count)
{
    text = ngx_sprintf(text, "{");
    for (size_t i = 0; i < count; i++)
        text = put_upstream(ngx_sprintf(text, i ? ",\n " : ""), &all[i]);
    return ngx_sprintf(text, "}\n");
}

ngx_int_t status_send_json(ngx_http_request_t *request)
{
    static const struct status_format json = {.content_type = ngx_string("application/json"),
                                              .lines = 1,
                                              .line_size = 640,
                                              .put = put_json};
    return status_send(request, &json);
}
