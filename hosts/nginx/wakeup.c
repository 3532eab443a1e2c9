/* SPDX-License-Identifier: MIT */
/* Each worker listens on an eventfd. The master makes them, so every worker can write to all. */
#include "queue.h"

#include <ngx_channel.h>

#include <stdbool.h>
#include <sys/eventfd.h>

struct wakeups {
    size_t workers;
    bool has_requests;
    ngx_event_t *event;
    struct {
        int descriptor;
        bool is_requested;
    } of_worker[];
};

/* Those of the latest configuration, which in a worker is its own. */
static struct wakeups *wakeups;

static void close_all(void *data)
{
    struct wakeups *closing = data;
    for (size_t i = 0; i < closing->workers; i++)
        close(closing->of_worker[i].descriptor);
    if (wakeups == closing)
        wakeups = NULL;
}

void wakeup_create(ngx_cycle_t *cycle, size_t workers)
{
    wakeups = NULL;
    size_t size = sizeof *wakeups + workers * sizeof *wakeups->of_worker;
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cycle->pool, size);
    if (!cleanup)
        return;
    cleanup->handler = close_all;
    wakeups = cleanup->data;
    ngx_memzero(wakeups, size);
    for (; wakeups->workers < workers; wakeups->workers++) {
        int descriptor = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
        if (descriptor == -1) {
            ngx_log_error(NGX_LOG_ALERT, cycle->log, ngx_errno, "postprice: eventfd() failed");
            return;
        }
        wakeups->of_worker[wakeups->workers].descriptor = descriptor;
    }
}

static void on_readable(ngx_event_t *readable)
{
    const ngx_connection_t *connection = readable->data;
    eventfd_t count;
    eventfd_read(connection->fd, &count);
    ngx_post_event(wakeups->event, &ngx_posted_events);
}

void wakeup_listen(ngx_cycle_t *cycle, ngx_event_t *event)
{
    if (!wakeups || ngx_worker >= wakeups->workers)
        return;
    wakeups->event = event;
    /* As a channel, it does not keep the worker from shutting down. */
    ngx_add_channel_event(cycle, wakeups->of_worker[ngx_worker].descriptor, NGX_READ_EVENT,
                          on_readable);
}

void wakeup_request(size_t worker)
{
    if (!wakeups || worker >= wakeups->workers)
        return;
    if (worker == ngx_worker && wakeups->event) {
        ngx_post_event(wakeups->event, &ngx_posted_events);
        return;
    }
    wakeups->of_worker[worker].is_requested = true;
    wakeups->has_requests = true;
}

void wakeup_send(void)
{
    if (!wakeups || !wakeups->has_requests)
        return;
    wakeups->has_requests = false;
    for (size_t i = 0; i < wakeups->workers; i++) {
        if (wakeups->of_worker[i].is_requested)
            eventfd_write(wakeups->of_worker[i].descriptor, 1);
        wakeups->of_worker[i].is_requested = false;
    }
}
