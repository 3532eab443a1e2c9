/* SPDX-License-Identifier: MIT */
/*
 * nginx expects a balancer to name a server at once. To make it wait, peer.get hands it a
 * placeholder for a connection and returns NGX_AGAIN, as if a connect() were in progress. nginx has
 * by then read the body and asked its cache, and it goes on watching for the client to leave. When
 * a slot is granted, the real connection is made and takes the placeholder's place.
 *
 * The placeholder has no socket, so nginx must never close it. It calls peer.free before it closes
 * any connection, provided that `sockaddr` is set, and hold_end() then takes the placeholder away.
 */
#include "ledger.h"
#include "queue.h"
#include "request.h"

#include <math.h>

/* In milliseconds: how often a worker that holds requests calls queue_poll(). */
#define POLL_INTERVAL 20
/* In milliseconds: how often to check on a client whom nginx would outwait to fill its cache. */
#define CLIENT_CHECK_INTERVAL 250
/* In seconds: the most for Retry-After, and for one timer that waits for a deadline. */
#define MAX_DELAY 3600.0

struct hold {
    ngx_connection_t placeholder;
    /* The placeholder's events, which nginx sets up. They never fire. */
    ngx_event_t read;
    ngx_event_t write;
    /* Posted as the hold begins, and then the timer of the timeout and the deadline. */
    ngx_event_t check;
    /* NULL unless the request is in the queue. */
    struct queue_entry *entry;
    /* What the queue said when the request asked to join. */
    enum admission admission;
    ngx_msec_t since;
    /* Set while nginx asks again for the server that has been granted. */
    bool is_resuming;
};

/* This worker's part. nginx's debug log takes an event's data for a connection. */
static size_t held_requests;
static ngx_connection_t no_connection = {.fd = (ngx_socket_t)-1};
static ngx_event_t poll_timer = {.data = &no_connection};
static ngx_event_t woken = {.data = &no_connection};

/* Stops the clocks of a request that is no longer in the queue. */
static void stop_waiting(struct request_state *state)
{
    struct hold *hold = state->hold;
    ngx_http_upstream_t *exchange = state->request->upstream;
    ngx_msec_t waited = ngx_current_msec - hold->since;
    state->queue_time += waited;
    /* The wait counts neither in $upstream_response_time nor in proxy_next_upstream_timeout. */
    exchange->start_time = ngx_current_msec;
    exchange->peer.start_time += waited;
    hold->entry = NULL;
    held_requests--;
}

static void remove_placeholder(struct request_state *state)
{
    struct hold *hold = state->hold;
    if (hold->write.timer_set) {
        ngx_del_timer(&hold->write);
    }
    if (hold->check.timer_set) {
        ngx_del_timer(&hold->check);
    }
    if (hold->check.posted) {
        ngx_delete_posted_event(&hold->check);
    }
    state->request->upstream->peer.connection = NULL;
}

/* Adds a wait to the histogram. Needs the lock. */
static void count_wait(struct ledger *ledger, ngx_msec_t waited)
{
    size_t bucket = 0;
    while (bucket + 1 < WAIT_BUCKETS && waited > wait_bounds[bucket])
        bucket++;
    ledger->counts.waits.in_bucket[bucket]++;
    ledger->counts.waits.milliseconds += waited;
}

/* Takes a request out of the queue, and adds it to one of the ledger's counts. */
static void leave_queue(struct request_state *state, uint64_t *count)
{
    ledger_lock(state->upstream);
    queue_leave(state->upstream, state->hold->entry);
    ++*count;
    count_wait(state->upstream->ledger, ngx_current_msec - state->hold->since);
    ledger_unlock(state->upstream);
    stop_waiting(state);
}

/* Ends the upstream's part in the request, as nginx does before a redirect, and answers it. */
static void answer(ngx_http_request_t *request, ngx_uint_t status)
{
    ngx_http_upstream_t *exchange = request->upstream;
    if (status != NGX_HTTP_CLIENT_CLOSED_REQUEST)
        exchange->state->status = status;
    /* The cleanup drops one reference to the request, and finalizing drops another. */
    request->main->count++;
    (*exchange->cleanup)(request);
    ngx_http_finalize_request(request, (ngx_int_t)status);
}

static void refuse(struct request_state *state, ngx_uint_t status, const char *reason)
{
    ngx_log_error(NGX_LOG_ERR, state->request->connection->log, 0,
                  "postprice: %s in upstream \"%V\"", reason, &state->upstream->conf->host);
    answer(state->request, status);
}

/* Asks the client to come back once the requests that were ahead of it have been served. */
static void add_retry_after(const struct request_state *state)
{
    ngx_http_request_t *request = state->request;
    u_char *text = ngx_pnalloc(request->pool, NGX_INT_T_LEN);
    ngx_table_elt_t *header = text ? ngx_list_push(&request->headers_out.headers) : NULL;
    if (!header)
        return;
    double seconds = fmin(fmax(ceil(state->booking.wait), 1), MAX_DELAY);
    const u_char *end = ngx_sprintf(text, "%ui", (ngx_uint_t)seconds);
    *header = (ngx_table_elt_t){
        .hash = 1, .key = ngx_string("Retry-After"), .value = {(size_t)(end - text), text}};
}

static void answer_refusal(struct request_state *state, enum admission admission)
{
    if (admission == ADMISSION_NO_SERVER) {
        refuse(state, NGX_HTTP_BAD_GATEWAY, "no live upstreams");
    } else if (admission == ADMISSION_TOO_LATE) {
        add_retry_after(state);
        refuse(state, NGX_HTTP_SERVICE_UNAVAILABLE, "the deadline cannot be met");
    } else {
        refuse(state, NGX_HTTP_SERVICE_UNAVAILABLE, "the queue is full");
    }
}

static void check_hold(struct request_state *state)
{
    struct hold *hold = state->hold;
    ngx_http_request_t *request = state->request;
    if (hold->write.timer_set) {
        /* This is proxy_connect_timeout, which has not begun yet. */
        ngx_del_timer(&hold->write);
    }
    if (!hold->entry) {
        answer_refusal(state, hold->admission);
        return;
    }
    bool checks_client = request->upstream->cacheable && !request->background;
    if (checks_client && request->connection->error) {
        answer(request, NGX_HTTP_CLIENT_CLOSED_REQUEST);
        return;
    }
    ngx_msec_t timeout = state->upstream->queue_timeout;
    ngx_msec_t waited = state->queue_time + (ngx_current_msec - hold->since);
    if (timeout && waited >= timeout) {
        leave_queue(state, &state->upstream->ledger->counts.timed_out);
        refuse(state, NGX_HTTP_SERVICE_UNAVAILABLE, "timed out in the queue");
        return;
    }
    ngx_msec_t delay = timeout ? timeout - waited : NGX_TIMER_INFINITE;
    if (state->booking.demand.due < INFINITY) {
        double left = fmin(state->booking.demand.due - booking_now(), MAX_DELAY);
        if (left <= 0) {
            leave_queue(state, &state->upstream->ledger->counts.expired);
            answer_refusal(state, ADMISSION_TOO_LATE);
            return;
        }
        delay = ngx_min(delay, (ngx_msec_t)ceil(1000 * left));
    }
    if (checks_client)
        delay = ngx_min(delay, CLIENT_CHECK_INTERVAL);
    if (delay != NGX_TIMER_INFINITE) {
        ngx_add_timer(&hold->check, delay);
    }
}

static void on_check(ngx_event_t *event)
{
    const ngx_connection_t *placeholder = event->data;
    ngx_http_request_t *request = placeholder->data;
    ngx_connection_t *client = request->connection;
    ngx_http_set_log_request(client->log, request);
    check_hold(request_find_state(request));
    ngx_http_run_posted_requests(client);
}

/* Does for the real connection what ngx_http_upstream_connect() did for the placeholder. */
static bool adopt_connection(ngx_http_request_t *request, const ngx_connection_t *placeholder)
{
    ngx_http_upstream_t *exchange = request->upstream;
    ngx_connection_t *connection = exchange->peer.connection;
    ngx_log_t *log = request->connection->log;
    if (!connection->pool)
        connection->pool = ngx_create_pool(128, log);
    if (!connection->pool)
        return false;
    connection->requests++;
    connection->data = request;
    connection->read->handler = placeholder->read->handler;
    connection->write->handler = placeholder->write->handler;
    connection->sendfile &= request->connection->sendfile;
    if (request->connection->tcp_nopush == NGX_TCP_NOPUSH_DISABLED)
        connection->tcp_nopush = NGX_TCP_NOPUSH_DISABLED;
    connection->log = connection->pool->log = log;
    connection->read->log = connection->write->log = log;
    exchange->output.sendfile = connection->sendfile;
    exchange->writer.connection = connection;
    return true;
}

/*
 * connect() has failed at once, as it does on a Unix socket, and nginx has logged why. Its way to
 * the next server cannot be called from here, but it goes that way when it tests the placeholder
 * and finds no socket. That second error is kept out of the log.
 */
static void fail_attempt(struct request_state *state)
{
    static ngx_log_t silent_log;
    struct hold *hold = state->hold;
    hold->placeholder.log = &silent_log;
    state->request->upstream->peer.connection = &hold->placeholder;
    state->request->upstream->write_event_handler(state->request, state->request->upstream);
}

static void connect_granted(struct request_state *state)
{
    ngx_http_request_t *request = state->request;
    ngx_http_upstream_t *exchange = request->upstream;
    remove_placeholder(state);
    request->connection->log->action = "connecting to upstream";
    /* This asks peer.get again, by way of the keepalive module if it is in use. */
    state->hold->is_resuming = true;
    ngx_int_t result = ngx_event_connect_peer(&exchange->peer);
    exchange->state->peer = exchange->peer.name;
    if (result == NGX_DECLINED) {
        fail_attempt(state);
    } else if (result == NGX_ERROR || !adopt_connection(request, &state->hold->placeholder)) {
        answer(request, NGX_HTTP_INTERNAL_SERVER_ERROR);
    } else if (result == NGX_AGAIN) {
        ngx_add_timer(exchange->peer.connection->write, exchange->conf->connect_timeout);
    } else {
        exchange->write_event_handler(request, exchange);
    }
}

static void resume(struct request_state *state, enum admission admission)
{
    ngx_connection_t *client = state->request->connection;
    ngx_http_set_log_request(client->log, state->request);
    stop_waiting(state);
    if (admission == ADMISSION_GRANTED)
        connect_granted(state);
    else
        answer_refusal(state, admission);
    ngx_http_run_posted_requests(client);
}

/* Enters the queue's decision in the ledger. Needs the lock. */
static void record(struct request_state *state, enum admission admission)
{
    struct upstream_counts *counts = &state->upstream->ledger->counts;
    counts->held += admission == ADMISSION_WAITING;
    counts->rejected += admission == ADMISSION_QUEUE_FULL;
    state->is_booked = admission == ADMISSION_GRANTED;
    if (state->is_booked)
        ledger_open_request(state->upstream, &state->booking);
}

/* Takes one decision at a time, since acting on it may end other requests that are held. */
static void resume_decided(struct upstream *upstream)
{
    for (bool has_more = upstream->queue_limit > 0; has_more && held_requests > 0;) {
        enum admission admission;
        struct booking booking;
        ledger_lock(upstream);
        struct request_state *state = queue_collect(upstream, &admission, &booking);
        if (state) {
            state->booking = booking;
            record(state, admission);
            upstream->ledger->counts.expired += admission == ADMISSION_TOO_LATE;
            count_wait(upstream->ledger, ngx_current_msec - state->hold->since);
        }
        has_more = queue_has_decided(upstream->ledger->queue);
        ledger_unlock(upstream);
        if (state)
            resume(state, admission);
    }
}

static void on_woken(ngx_event_t *event)
{
    (void)event;
    for_each_ledger(resume_decided);
}

static void poll_queue(struct upstream *upstream)
{
    if (!upstream->queue_limit)
        return;
    ledger_lock(upstream);
    queue_poll(upstream);
    ledger_unlock(upstream);
    /* A wake-up is lost if its sender is killed first. */
    resume_decided(upstream);
}

/* This timer also keeps a superseded worker alive for as long as it holds requests. */
static void on_poll(ngx_event_t *timer)
{
    for_each_ledger(poll_queue);
    if (held_requests > 0) {
        ngx_add_timer(timer, POLL_INTERVAL);
    }
}

void hold_start_worker(ngx_cycle_t *cycle)
{
    poll_timer.handler = on_poll;
    woken.handler = on_woken;
    poll_timer.log = woken.log = cycle->log;
    wakeup_listen(cycle, &woken);
}

/* With `entry` NULL it was refused. That too is answered later, as peer.get can give no 503. */
static ngx_int_t begin_hold(struct request_state *state, enum admission admission,
                            struct queue_entry *entry)
{
    ngx_http_request_t *request = state->request;
    ngx_peer_connection_t *peer = &request->upstream->peer;
    if (!state->hold)
        state->hold = ngx_palloc(request->pool, sizeof *state->hold);
    struct hold *hold = state->hold;
    if (!hold) {
        ledger_lock(state->upstream);
        if (entry)
            queue_leave(state->upstream, entry);
        ledger_unlock(state->upstream);
        return NGX_ERROR;
    }
    *hold =
        (struct hold){.placeholder = {.fd = (ngx_socket_t)-1,
                                      .read = &hold->read,
                                      .write = &hold->write,
                                      .pool = request->pool},
                      .read = {.data = &hold->placeholder},
                      .write = {.data = &hold->placeholder, .write = 1},
                      .check = {.data = &hold->placeholder, .handler = on_check, .log = peer->log},
                      .entry = entry,
                      .admission = admission,
                      .since = ngx_current_msec};
    ngx_post_event(&hold->check, &ngx_posted_events);
    held_requests += entry != NULL;
    if (entry && !poll_timer.timer_set) {
        ngx_add_timer(&poll_timer, POLL_INTERVAL);
    }
    peer->connection = &hold->placeholder;
    peer->sockaddr = state->upstream->servers[0].peer->sockaddr;
    peer->socklen = state->upstream->servers[0].peer->socklen;
    request->connection->log->action = "waiting for a slot";
    return NGX_AGAIN;
}

ngx_int_t hold_get_slot(struct request_state *state)
{
    if (state->hold && state->hold->is_resuming) {
        state->hold->is_resuming = false;
        return NGX_OK;
    }
    struct upstream *upstream = state->upstream;
    struct queue_entry *entry = NULL;
    ledger_lock(upstream);
    request_begin_attempt(state);
    enum admission admission = queue_join(upstream, &state->booking, state->tried, state, &entry);
    record(state, admission);
    upstream->ledger->counts.too_late += admission == ADMISSION_TOO_LATE;
    if (admission == ADMISSION_GRANTED)
        count_wait(upstream->ledger, 0);
    ledger_unlock(upstream);
    if (admission == ADMISSION_GRANTED)
        return NGX_OK;
    return admission == ADMISSION_NO_SERVER ? NGX_BUSY : begin_hold(state, admission, entry);
}

bool hold_end(struct request_state *state, ngx_uint_t flags)
{
    ngx_peer_connection_t *peer = &state->request->upstream->peer;
    if (!state->hold || peer->connection != &state->hold->placeholder)
        return true;
    remove_placeholder(state);
    if (state->hold->entry)
        leave_queue(state, &state->upstream->ledger->counts.left);
    /* With proxy_connect_timeout 0, nginx would otherwise retry the wait without end. */
    if (!state->is_booked && flags)
        peer->tries = 0;
    return state->is_booked;
}
