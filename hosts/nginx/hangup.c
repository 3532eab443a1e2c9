/* SPDX-License-Identifier: MIT */
/*
 * When a client leaves, nginx closes the connection to the backend, which may work on and yet look
 * idle. Closing only our side looks the same to the backend, but lets us see when it gives up or
 * answers. That does not rest on the declared size, so a liar who hangs up blocks nothing.
 *
 * Not every byte is an answer: there are interim responses such as 103, HTTP/2's control frames,
 * FastCGI's log records and TLS's own messages. So the watch ends at a final HTTP/1 status, at more
 * of a response that had begun, or when the backend closes. Anything else is read and dropped.
 */
#include "ledger.h"
#include "request.h"

/* A backend that has sent this much is answering, whatever its protocol. */
#define MAX_DROPPED_BYTES 16384
/* Where the three digits of the status are in an HTTP/1 status line. */
#define STATUS_AT (sizeof "HTTP/1.1 " - 1)

struct watch {
    struct upstream *upstream;
    struct booking booking;
    /* Whether the response had begun, so that any more data is part of it. */
    bool is_streaming;
    size_t dropped_bytes;
    /* The start of the present line, and its length so far. */
    char line[STATUS_AT + 3];
    size_t column;
};

/* Gives true if the byte completes a final status. 101 is one, as no other follows it. */
static bool ends_final_status(struct watch *watch, u_char byte)
{
    if (byte == LF)
        watch->column = 0;
    else if (watch->column++ < sizeof watch->line)
        watch->line[watch->column - 1] = (char)byte;
    const char *status = &watch->line[STATUS_AT];
    return watch->column == sizeof watch->line && ngx_strncmp(watch->line, "HTTP/1.", 7) == 0 &&
           (*status != '1' || ngx_strncmp(status, "101", 3) == 0);
}

/* Reads all that has come, and says whether the backend has answered or closed. */
static bool is_done(struct watch *watch, ngx_connection_t *connection)
{
    while (watch->dropped_bytes < MAX_DROPPED_BYTES) {
        u_char bytes[1024];
        ssize_t count = connection->recv(connection, bytes, sizeof bytes);
        if (count == NGX_AGAIN)
            return false;
        if (count <= 0 || watch->is_streaming)
            return true;
        for (ssize_t i = 0; i < count; i++)
            if (ends_final_status(watch, bytes[i]))
                return true;
        watch->dropped_bytes += (size_t)count;
    }
    return true;
}

static void close_connection(ngx_connection_t *connection)
{
#if NGX_HTTP_SSL
    if (connection->ssl) {
        connection->ssl->no_wait_shutdown = connection->ssl->no_send_shutdown = 1;
        ngx_ssl_shutdown(connection);
    }
#endif
    ngx_pool_t *pool = connection->pool;
    ngx_close_connection(connection);
    ngx_destroy_pool(pool);
}

static void on_read(ngx_event_t *event)
{
    ngx_connection_t *connection = event->data;
    struct watch *watch = connection->data;
    if (!event->timedout && !connection->close && !is_done(watch, connection) &&
        ngx_handle_read_event(event, 0) == NGX_OK)
        return;
    ledger_lock(watch->upstream);
    ledger_close_request(watch->upstream, &watch->booking, OUTCOME_ABANDONED);
    ledger_unlock(watch->upstream);
    close_connection(connection);
}

static void on_write(ngx_event_t *event)
{
    /* Where events are level-triggered, this one would otherwise come without end. */
    ngx_handle_write_event(event, 0);
}

static bool close_our_side(ngx_connection_t *connection)
{
#if NGX_HTTP_SSL
    if (connection->ssl) {
        /* nginx's own shutdown would drop the keys, and the answer has yet to be read. */
        if (SSL_shutdown(connection->ssl->connection) < 0)
            ERR_clear_error();
        /* Saving a session needs the request, which is about to be freed. */
        connection->ssl->save_session = NULL;
    }
#endif
    return ngx_shutdown_socket(connection->fd, NGX_WRITE_SHUTDOWN) == 0;
}

bool hangup_watch(const struct request_state *state, ngx_connection_t *connection)
{
    /* With a queue, giving up early would let another request into a slot that is still busy. */
    bool is_dispensable = !state->upstream->queue_limit;
    if ((ngx_exiting && is_dispensable) || ngx_terminate || !connection->pool)
        return false;
    struct watch *watch = ngx_palloc(connection->pool, sizeof *watch);
    if (!watch || !close_our_side(connection))
        return false;
    *watch = (struct watch){.upstream = state->upstream,
                            .booking = state->booking,
                            .is_streaming = response_is_streaming(state->request)};
    connection->data = watch;
    connection->log_error = NGX_ERROR_INFO;
    connection->log = connection->pool->log = ngx_cycle->log;
    connection->read->log = connection->write->log = ngx_cycle->log;
    connection->read->handler = on_read;
    connection->write->handler = on_write;
    if (connection->write->timer_set) {
        ngx_del_timer(connection->write);
    }
    ngx_add_timer(connection->read, state->request->upstream->conf->read_timeout);
    /* nginx may close such a connection when it is short of them, or shuts down. */
    connection->idle = is_dispensable;
    ngx_reusable_connection(connection, is_dispensable);
    on_read(connection->read);
    return true;
}
