/* SPDX-License-Identifier: MIT */
/*
 * When a client leaves, nginx closes the connection to the backend, which may work on and yet look
 * idle. Closing only our side looks the same to the backend, but lets us see when it gives up or
 * answers. That does not rest on the declared size, so a liar who hangs up blocks nothing.
 */
#include "ledger.h"
#include "request.h"

struct watch {
    struct upstream *upstream;
    struct booking booking;
};

static bool is_silent(const ngx_connection_t *connection)
{
    char byte;
    return recv(connection->fd, &byte, 1, MSG_PEEK) == -1 && ngx_socket_errno == NGX_EAGAIN;
}

static void on_read(ngx_event_t *event)
{
    ngx_connection_t *connection = event->data;
    if (!event->timedout && !connection->close && is_silent(connection)) {
        event->ready = 0;
        if (ngx_handle_read_event(event, 0) == NGX_OK)
            return;
    }
    struct watch *watch = connection->data;
    ledger_lock(watch->upstream);
    ledger_close_request(watch->upstream, &watch->booking, OUTCOME_ABANDONED);
    ledger_unlock(watch->upstream);
    ngx_pool_t *pool = connection->pool;
    ngx_close_connection(connection);
    ngx_destroy_pool(pool);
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
        connection->ssl->no_wait_shutdown = 1;
        if (ngx_ssl_shutdown(connection) != NGX_OK)
            return false;
    }
#endif
    return ngx_shutdown_socket(connection->fd, NGX_WRITE_SHUTDOWN) == 0;
}

bool hangup_watch(struct upstream *upstream, const struct booking *booking,
                  ngx_connection_t *connection, ngx_msec_t timeout)
{
    /* With a queue, giving up early would let another request into a slot that is still busy. */
    bool is_dispensable = !upstream->queue_limit;
    if ((ngx_exiting && is_dispensable) || ngx_terminate || !connection->pool)
        return false;
    struct watch *watch = ngx_palloc(connection->pool, sizeof *watch);
    if (!watch || !close_our_side(connection))
        return false;
    *watch = (struct watch){upstream, *booking};
    connection->data = watch;
    connection->log = connection->pool->log = ngx_cycle->log;
    connection->read->log = connection->write->log = ngx_cycle->log;
    connection->read->handler = on_read;
    connection->write->handler = on_write;
    if (connection->write->timer_set) {
        ngx_del_timer(connection->write);
    }
    ngx_add_timer(connection->read, timeout);
    /* nginx may close such a connection when it is short of them, or shuts down. */
    connection->idle = is_dispensable;
    ngx_reusable_connection(connection, is_dispensable);
    on_read(connection->read);
    return true;
}
