/* SPDX-License-Identifier: MIT */
/*
 * A backend that answers every request with an error at once looks fast and idle, and would draw
 * all traffic. nginx tells a balancer of few such errors, so the module reads the response itself.
 */
#include "request.h"

enum grpc_status {
    GRPC_OK = 0,
    GRPC_UNKNOWN = 2,
    GRPC_DEADLINE_EXCEEDED = 4,
    GRPC_RESOURCE_EXHAUSTED = 8,
    GRPC_UNIMPLEMENTED = 12,
    GRPC_INTERNAL = 13,
    GRPC_UNAVAILABLE = 14,
    GRPC_DATA_LOSS = 15
};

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

/* Whether the backend broke off, or stalled, after its header. */
static bool is_cut_short(const ngx_http_upstream_t *exchange)
{
    const ngx_connection_t *connection = exchange->peer.connection;
    if (!connection)
        return false;
    if (connection->read->timedout || connection->read->error || exchange->error)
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

/* gRPC always answers 200. Its own status is in the trailers, or in a header with no body. */
static enum outcome grpc_outcome(const ngx_http_upstream_t *exchange)
{
    const ngx_str_t *status = find_grpc_status(&exchange->headers_in.trailers);
    if (!status)
        status = find_grpc_status(&exchange->headers_in.headers);
    switch (status ? ngx_atoi(status->data, status->len) : GRPC_OK) {
    case GRPC_OK:
        return OUTCOME_SERVED;
    case GRPC_UNKNOWN:
    case GRPC_DEADLINE_EXCEEDED:
    case GRPC_RESOURCE_EXHAUSTED:
    case GRPC_UNIMPLEMENTED:
    case GRPC_INTERNAL:
    case GRPC_UNAVAILABLE:
    case GRPC_DATA_LOSS:
        return OUTCOME_FAILED;
    default:
        return OUTCOME_SKIPPED;
    }
}

enum outcome response_outcome(const ngx_http_request_t *request, ngx_uint_t flags)
{
    const ngx_http_upstream_t *exchange = request->upstream;
    if (flags & NGX_PEER_FAILED)
        return OUTCOME_FAILED;
    /* A mirror subrequest runs in the background, and goes on without its client. */
    if (!has_header(exchange) || (request->connection->error && !request->background))
        return OUTCOME_ABANDONED;
    ngx_uint_t status = exchange->headers_in.status_n;
    if (status >= NGX_HTTP_INTERNAL_SERVER_ERROR || status == NGX_HTTP_TOO_MANY_REQUESTS ||
        is_cut_short(exchange))
        return OUTCOME_FAILED;
    if (status < NGX_HTTP_OK || status >= NGX_HTTP_BAD_REQUEST || status == NGX_HTTP_NOT_MODIFIED ||
        request->method == NGX_HTTP_HEAD)
        return OUTCOME_SKIPPED;
    return has_content_type(exchange, "application/grpc") ? grpc_outcome(exchange) : OUTCOME_SERVED;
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
