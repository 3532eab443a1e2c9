/* SPDX-License-Identifier: MIT */
/* nginx's rules say which backends may take a request, and the prices say which of them does. */
#include "peer.h"

#include "hangup.h"
#include "ledger.h"
#include "response.h"

#define WORD_BITS (CHAR_BIT * sizeof(uintptr_t))

struct request_state {
    /* First, since nginx's round robin takes the whole for it. */
    ngx_http_upstream_rr_peer_data_t round_robin;
    struct upstream *upstream;
    ngx_http_request_t *request;
    double declared;
    bool is_estimated;
    struct size_estimate estimate;
    struct booking booking;
};

static bool may_take(const ngx_http_upstream_rr_peer_data_t *round_robin,
                     const ngx_http_upstream_rr_peer_t *peer, size_t position)
{
    if (peer->down || (peer->max_conns && peer->conns >= peer->max_conns))
        return false;
    if (round_robin->peers->single)
        return true;
    if (round_robin->tried[position / WORD_BITS] >> position % WORD_BITS & 1)
        return false;
    return !peer->max_fails || peer->fails < peer->max_fails ||
           ngx_time() - peer->checked > peer->fail_timeout;
}

/* The number of the first backend in the group, primary or backup, that the request has reached. */
static size_t group_start(const struct request_state *state)
{
    const ngx_http_upstream_rr_peers_t *primary = state->upstream->groups;
    return state->round_robin.peers == primary ? 0 : primary->number;
}

static bool mark_eligible(struct request_state *state)
{
    size_t start = group_start(state);
    size_t end = start + state->round_robin.peers->number;
    bool has_any = false;
    for (size_t i = 0; i < state->upstream->count; i++) {
        struct server *server = &state->upstream->servers[i];
        server->is_eligible =
            i >= start && i < end && may_take(&state->round_robin, server->peer, i - start);
        has_any = has_any || server->is_eligible;
    }
    return has_any;
}

static bool move_to_backups(ngx_http_upstream_rr_peer_data_t *round_robin)
{
    if (!round_robin->peers->next)
        return false;
    round_robin->peers = round_robin->peers->next;
    size_t words = (round_robin->peers->number + WORD_BITS - 1) / WORD_BITS;
    ngx_memzero(round_robin->tried, words * sizeof(uintptr_t));
    return true;
}

static void take_booked_peer(ngx_peer_connection_t *connection, struct request_state *state)
{
    ngx_http_upstream_rr_peer_t *peer = state->upstream->servers[state->booking.backend].peer;
    size_t position = state->booking.backend - group_start(state);
    state->round_robin.tried[position / WORD_BITS] |= (uintptr_t)1 << position % WORD_BITS;
    state->round_robin.current = peer;
    /* This lets just one request try a failed peer in each fail_timeout. */
    if (ngx_time() - peer->checked > peer->fail_timeout)
        peer->checked = ngx_time();
    peer->conns++;
    connection->sockaddr = peer->sockaddr;
    connection->socklen = peer->socklen;
    connection->name = &peer->name;
}

static ngx_int_t take_next_in_turn(ngx_peer_connection_t *connection, struct request_state *state)
{
    ngx_int_t result = ngx_http_upstream_get_round_robin_peer(connection, &state->round_robin);
    if (result != NGX_OK)
        return result;
    state->booking = (struct booking){0};
    while (state->upstream->servers[state->booking.backend].peer != state->round_robin.current)
        state->booking.backend++;
    state->upstream->ledger->counts.round_robin++;
    return NGX_OK;
}

static ngx_int_t choose(ngx_peer_connection_t *connection, struct request_state *state)
{
    struct upstream *upstream = state->upstream;
    if (!state->is_estimated)
        state->estimate = booking_estimate(upstream, state->declared);
    state->is_estimated = true;
    state->booking = (struct booking){.estimate = state->estimate};
    while (!mark_eligible(state)) {
        if (!move_to_backups(&state->round_robin)) {
            connection->name = upstream->groups[0].name;
            return NGX_BUSY;
        }
    }
    pp_status status = booking_place(upstream, &state->booking);
    if (status != PP_OK) {
        booking_warn(upstream, status, ngx_cycle->log);
        return take_next_in_turn(connection, state);
    }
    take_booked_peer(connection, state);
    return NGX_OK;
}

static ngx_int_t get_peer(ngx_peer_connection_t *connection, void *data)
{
    struct request_state *state = data;
    connection->cached = 0;
    connection->connection = NULL;
    ledger_lock(state->upstream);
    ngx_int_t result = choose(connection, state);
    if (result == NGX_OK)
        ledger_open_request(state->upstream, &state->booking);
    ledger_unlock(state->upstream);
    return result;
}

static void free_peer(ngx_peer_connection_t *connection, void *data, ngx_uint_t flags)
{
    struct request_state *state = data;
    struct upstream *upstream = state->upstream;
    const ngx_http_upstream_t *exchange = state->request->upstream;
    enum outcome outcome = response_outcome(state->request, flags);
    bool is_watched = outcome == OUTCOME_ABANDONED && exchange->request_sent &&
                      connection->connection &&
                      hangup_watch(upstream, &state->booking, connection->connection,
                                   exchange->conf->read_timeout);
    if (is_watched)
        connection->connection = NULL;
    ledger_lock(upstream);
    ngx_http_upstream_free_round_robin_peer(connection, &state->round_robin, flags);
    ledger_drop_connection(upstream, &state->booking);
    if (!is_watched)
        ledger_close_request(upstream, &state->booking, outcome);
    ledger_unlock(upstream);
}

#if NGX_HTTP_SSL
static ngx_http_upstream_rr_peer_data_t outside_zone(const struct request_state *state)
{
    return (ngx_http_upstream_rr_peer_data_t){
        .peers = state->round_robin.peers,
        .current = state->upstream->servers[state->booking.backend].own_peer};
}

static ngx_int_t set_session(ngx_peer_connection_t *connection, void *data)
{
    ngx_http_upstream_rr_peer_data_t own = outside_zone(data);
    return ngx_http_upstream_set_round_robin_peer_session(connection, &own);
}

static void save_session(ngx_peer_connection_t *connection, void *data)
{
    ngx_http_upstream_rr_peer_data_t own = outside_zone(data);
    ngx_http_upstream_save_round_robin_peer_session(connection, &own);
}
#endif

/* Marks a request_state among the pool's cleanups. A module's context would be lost to error_page.
 */
static void mark_request_state(void *data)
{
    (void)data;
}

const struct booking *peer_find_booking(const ngx_http_request_t *request)
{
    for (ngx_pool_cleanup_t *cleanup = request->pool->cleanup; cleanup; cleanup = cleanup->next) {
        const struct request_state *state = cleanup->data;
        if (cleanup->handler == mark_request_state && state->request == request)
            return state->booking.ticket ? &state->booking : NULL;
    }
    return NULL;
}

ngx_int_t peer_init(ngx_http_request_t *request, ngx_http_upstream_srv_conf_t *conf)
{
    struct upstream *upstream =
        ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
    if (!upstream->ledger)
        return ngx_http_upstream_init_round_robin_peer(request, conf);
    ngx_str_t size;
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(request->pool, sizeof(struct request_state));
    if (!cleanup || ngx_http_complex_value(request, &upstream->size, &size) != NGX_OK)
        return NGX_ERROR;
    struct request_state *state = cleanup->data;
    *state = (struct request_state){
        .upstream = upstream, .request = request, .declared = sizes_parse(size.data, size.len)};
    cleanup->handler = mark_request_state;

    ngx_peer_connection_t *connection = &request->upstream->peer;
    connection->data = state;
    if (ngx_http_upstream_init_round_robin_peer(request, conf) != NGX_OK)
        return NGX_ERROR;
    state->round_robin.peers = upstream->groups;
    connection->get = get_peer;
    connection->free = free_peer;
#if NGX_HTTP_SSL
    connection->set_session = set_session;
    connection->save_session = save_session;
#endif
    return NGX_OK;
}
