/* SPDX-License-Identifier: MIT */
/*
 * A WebSocket, an event stream or a client that has stopped reading can keep a response open for
 * hours at no cost to the backend. Booked as one long job, it would take its slot out of service.
 * Yet a backend that streams tokens as it computes them is really occupied. So a booking is closed
 * early only on evidence:
 * - the connection is upgraded to another protocol;
 * - no data has come for a while: see is_silent();
 * - the response is overdue, and a later request in its slot has ended first. Without a queue,
 *   booking.c sends one there to find out. With a queue, none may be sent.
 */
#include "ledger.h"
#include "request.h"

/* In milliseconds. */
#define CHECK_INTERVAL 125
/* In seconds. */
#define SHORT_SILENCE 0.5
#define LONG_SILENCE 10.0
/* A response is overdue after this many times its expected time. */
#define OVERDUE_FACTOR 2

struct stream {
    ngx_event_t timer;
    /* nginx's debug log takes the timer's data for a connection. Its own data is the state. */
    ngx_connection_t carrier;
    /* When the backend is thought to have begun the request, and when data last came. */
    double started_at;
    double heard_at;
    off_t body_bytes;
    bool has_asked_for_probe;
};

static ngx_http_output_header_filter_pt next_header_filter;

static void close_booking(struct request_state *state)
{
    stream_end(state);
    state->is_booked = false;
    ledger_close_request(state->upstream, &state->booking, OUTCOME_SKIPPED);
}

/* Some backends send their header first and then compute, so a body not yet begun gets longer. */
static bool is_silent(const struct request_state *state, bool is_overdue, double now)
{
    const struct stream *stream = state->stream;
    double silence = now - stream->heard_at;
    if (stream->body_bytes == 0 && !response_is_event_stream(state->request))
        return is_overdue && silence >= LONG_SILENCE;
    return silence >= (is_overdue ? SHORT_SILENCE : LONG_SILENCE);
}

/* Needs the ledger's lock. */
static void check_stream(struct request_state *state, double now)
{
    struct ledger *ledger = state->upstream->ledger;
    const struct booking *booking = &state->booking;
    struct stream *stream = state->stream;
    struct slot *slot = &ledger->slots[booking->slot];
    double expected = booking->work / ledger->speeds[booking->slot];
    bool is_overdue = now - stream->started_at > ngx_max(OVERDUE_FACTOR * expected, SHORT_SILENCE);
    bool is_overtaken = slot->last_booked_at > booking->booked_at;
    if ((is_overdue && is_overtaken) || is_silent(state, is_overdue, now))
        close_booking(state);
    else if (is_overdue && !stream->has_asked_for_probe)
        slot->wants_probe = stream->has_asked_for_probe = true;
}

static void on_timer(ngx_event_t *timer)
{
    const ngx_connection_t *carrier = timer->data;
    struct request_state *state = carrier->data;
    double now = booking_now();
    off_t body_bytes = response_body_bytes(state->request);
    if (body_bytes != state->stream->body_bytes)
        state->stream->heard_at = now;
    state->stream->body_bytes = body_bytes;
    ledger_lock(state->upstream);
    check_stream(state, now);
    ledger_unlock(state->upstream);
    if (state->is_booked) {
        ngx_add_timer(timer, CHECK_INTERVAL);
    }
}

/* Without memory for the watch, the response simply stays booked until it ends. */
static void watch(struct request_state *state)
{
    struct stream *stream = ngx_palloc(state->request->pool, sizeof *stream);
    if (!stream)
        return;
    double now = booking_now();
    double wait = state->upstream->queue_limit ? 0 : state->booking.wait;
    *stream = (struct stream){.timer = {.handler = on_timer,
                                        .data = &stream->carrier,
                                        .log = state->request->connection->log},
                              .carrier = {.fd = (ngx_socket_t)-1, .data = state},
                              .started_at = ngx_min(now, state->booking.booked_at + wait),
                              .heard_at = now};
    state->stream = stream;
    ngx_add_timer(&stream->timer, CHECK_INTERVAL);
}

static ngx_int_t filter_header(ngx_http_request_t *request)
{
    bool may_last = request->upstream && !response_is_complete(request);
    struct request_state *state = may_last ? request_find_state(request) : NULL;
    if (!state || !state->is_booked || state->stream)
        return next_header_filter(request);
    if (request->upstream->upgrade) {
        ledger_lock(state->upstream);
        close_booking(state);
        ledger_unlock(state->upstream);
    } else {
        watch(state);
    }
    return next_header_filter(request);
}

ngx_int_t stream_add_filter(ngx_conf_t *parser)
{
    (void)parser;
    next_header_filter = ngx_http_top_header_filter;
    ngx_http_top_header_filter = filter_header;
    return NGX_OK;
}

void stream_end(struct request_state *state)
{
    struct stream *stream = state->stream;
    if (!stream)
        return;
    if (stream->timer.timer_set) {
        ngx_del_timer(&stream->timer);
    }
    if (stream->has_asked_for_probe)
        state->upstream->ledger->slots[state->booking.slot].wants_probe = false;
    state->stream = NULL;
}
