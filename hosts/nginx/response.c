/* SPDX-License-Identifier: MIT */
/* nginx tells a balancer little of how an attempt went, so the module reads the response itself. */
#include "request.h"

static bool has_header(const ngx_http_upstream_t *exchange)
{
    return exchange->state->header_time != (ngx_msec_t)-1;
}

static bool has_content_type(const ngx_http_upstream_t *exchange, const char *prefix)
{
    const ngx_table_elt_t *type = exchange->headers_in.content_type;
    return type && type->value.len >= strlen(prefix) &&
           ngx_strncasecmp(type->value.data, (u_char *)prefix, strlen(prefix)) == 0;
}

/* Whether the backend broke off after its header. */
static bool is_cut_short(const ngx_http_upstream_t *exchange)
{
    const ngx_connection_t *connection = exchange->peer.connection;
    if (!connection)
        return false;
    if (connection->read->error || exchange->error)
        return true;
    if (!exchange->buffering)
        return connection->read->eof && exchange->length > 0;
    const ngx_event_pipe_t *pipe = exchange->pipe;
    return pipe->upstream_eof && !pipe->upstream_done && pipe->length != -1;
}

static const ngx_str_t *find_grpc_status(const ngx_list_t *fields)
{
    static const ngx_str_t name = ngx_string("grpc-status");
    for (const ngx_list_part_t *part = &fields->part; part; part = part->next) {
        const ngx_table_elt_t *field = part->elts;
        for (ngx_uint_t i = 0; i < part->nelts; i++)
            if (field[i].key.len == name.len &&
                ngx_strncasecmp(field[i].key.data, name.data, name.len) == 0)
                return &field[i].value;
    }
    return NULL;
}

/*
 * gRPC always answers 200. Its own code is in the trailers, or in a header with no body, and stands
 * for the HTTP status that gRPC's gateways give it.
 */
static ngx_uint_t status_of(const ngx_http_upstream_t *exchange)
{
    static const uint16_t status_of_code[] = {200, 499, 500, 400, 504, 404, 409, 403, 429,
                                              400, 409, 400, 501, 500, 503, 500, 401};
    if (exchange->headers_in.status_n != NGX_HTTP_OK ||
        !has_content_type(exchange, "application/grpc"))
        return exchange->headers_in.status_n;
    const ngx_str_t *text = find_grpc_status(&exchange->headers_in.trailers);
    if (!text)
        text = find_grpc_status(&exchange->headers_in.headers);
    size_t code = text ? (size_t)ngx_atoi(text->data, text->len) : 0;
    return code < sizeof status_of_code / sizeof *status_of_code ? status_of_code[code]
                                                                 : NGX_HTTP_BAD_REQUEST;
}

static bool is_error(const struct upstream *upstream, ngx_uint_t status)
{
    if (upstream->error_statuses)
        return status <= MAX_ERROR_STATUS && upstream->error_statuses[status];
    return status >= NGX_HTTP_INTERNAL_SERVER_ERROR || status == NGX_HTTP_TOO_MANY_REQUESTS;
}

/* A redirect is the usual answer to a form that was processed, but takes the place of a page. */
static bool has_done_the_work(const ngx_http_request_t *request, ngx_uint_t status)
{
    if (request->method & (NGX_HTTP_HEAD | NGX_HTTP_OPTIONS))
        return false;
    if (status == NGX_HTTP_MOVED_TEMPORARILY || status == NGX_HTTP_SEE_OTHER)
        return request->method != NGX_HTTP_GET;
    return status >= NGX_HTTP_OK && status < NGX_HTTP_SPECIAL_RESPONSE;
}

static bool has_timed_out(const ngx_http_upstream_t *exchange)
{
    const ngx_connection_t *connection = exchange->peer.connection;
    return connection && (connection->read->timedout || connection->write->timedout);
}

enum outcome response_outcome(const struct request_state *state, ngx_uint_t flags)
{
    const ngx_http_request_t *request = state->request;
    const ngx_http_upstream_t *exchange = request->upstream;
    bool has_failed = flags & NGX_PEER_FAILED;
    /* A mirror subrequest runs in the background, and goes on without its client. */
    if (!has_failed &&
        (!has_header(exchange) || (request->connection->error && !request->background)))
        return OUTCOME_ABANDONED;
    if ((has_failed && !exchange->request_sent) || has_timed_out(exchange))
        return OUTCOME_UNANSWERED;
    if (!has_header(exchange))
        return OUTCOME_ERROR;
    ngx_uint_t status = status_of(exchange);
    /* With `flags`, proxy_next_upstream has passed over this status, and no body was read. */
    if (is_error(state->upstream, status) || (!flags && is_cut_short(exchange)))
        return OUTCOME_ERROR;
    return has_done_the_work(request, status) ? OUTCOME_SERVED : OUTCOME_SKIPPED;
}

bool response_is_streaming(const ngx_http_request_t *request)
{
    static const ngx_str_t fastcgi = ngx_string("fastcgi://");
    const ngx_http_upstream_t *exchange = request->upstream;
    /* HTTP/2 has no status line, and FastCGI need not have one. */
    return has_header(exchange) && exchange->headers_in.status_n >= NGX_HTTP_OK &&
           (exchange->headers_in.status_line.len > 0 || is_same(&exchange->schema, &fastcgi));
}

bool response_is_complete(const ngx_http_request_t *request)
{
    const ngx_http_upstream_t *exchange = request->upstream;
    off_t length = exchange->headers_in.content_length_n;
    return !exchange->upgrade &&
           (exchange->headers_in.status_n == NGX_HTTP_NO_CONTENT ||
            (length >= 0 && length <= exchange->buffer.last - exchange->buffer.pos));
}

bool response_is_event_stream(const ngx_http_request_t *request)
{
    return has_content_type(request->upstream, "text/event-stream");
}

off_t response_body_bytes(const ngx_http_request_t *request)
{
    const ngx_http_upstream_t *exchange = request->upstream;
    return exchange->buffering ? exchange->pipe->read_length : exchange->state->response_length;
}
