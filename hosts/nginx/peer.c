/* SPDX-License-Identifier: MIT */
/* nginx's rules say which backends may take a request, and the prices say which of them does. */
#include "ledger.h"
#include "module.h"
#include "request.h"

#define WORD_BITS (CHAR_BIT * sizeof(uintptr_t))

static bool may_take(const ngx_http_upstream_rr_peer_data_t *round_robin,
                     const ngx_http_upstream_rr_peer_t *peer, size_t position)
{
    if (peer_is_out(peer) || (peer->max_conns && peer->conns >= peer->max_conns))
        return false;
    return round_robin->peers->single ||
           !(round_robin->tried[position / WORD_BITS] >> position % WORD_BITS & 1);
}

static size_t booked_server(const struct request_state *state)
{
    return state->upstream->server_of_slot[state->booking.slot];
}

/* The number of the first server in the group, primary or backup, that the request has reached. */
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
    for (size_t i = 0; i < state->upstream->server_count; i++) {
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

static void mark_tried(struct request_state *state)
{
    size_t position = booked_server(state) - group_start(state);
    state->round_robin.tried[position / WORD_BITS] |= (uintptr_t)1 << position % WORD_BITS;
    peer_note_attempt(state->upstream->servers[booked_server(state)].peer);
}

static ngx_int_t choose_by_round_robin(ngx_peer_connection_t *connection,
                                       struct request_state *state)
{
    ngx_int_t result = ngx_http_upstream_get_round_robin_peer(connection, &state->round_robin);
    if (result != NGX_OK)
        return result;
    const struct server *server = state->upstream->servers;
    while (server->peer != state->round_robin.current)
        server++;
    /* ledger_open_request() counts the connection, as it does for every booking. */
    peer_set_conns(server->peer, server->peer->conns - 1);
    state->booking = (struct booking){.slot = server->slots[0],
                                      .epoch = state->upstream->ledger->epoch,
                                      .demand = state->booking.demand,
                                      .work = state->booking.demand.estimate.size};
    state->upstream->ledger->counts.round_robin++;
    return NGX_OK;
}

static ngx_int_t choose(ngx_peer_connection_t *connection, struct request_state *state)
{
    struct upstream *upstream = state->upstream;
    request_begin_attempt(state);
    while (!mark_eligible(state))
        if (!move_to_backups(&state->round_robin))
            return NGX_BUSY;
    pp_status status = booking_place(upstream, &state->booking);
    if (status != PP_OK) {
        booking_warn(upstream, status, ngx_cycle->log);
        return choose_by_round_robin(connection, state);
    }
    mark_tried(state);
    return NGX_OK;
}

static ngx_int_t get_slot_now(ngx_peer_connection_t *connection, struct request_state *state)
{
    ledger_lock(state->upstream);
    ngx_int_t result = choose(connection, state);
    state->is_booked = result == NGX_OK;
    if (state->is_booked)
        ledger_open_request(state->upstream, &state->booking);
    ledger_unlock(state->upstream);
    return result;
}

static ngx_int_t get_peer(ngx_peer_connection_t *connection, void *data)
{
    struct request_state *state = data;
    struct upstream *upstream = state->upstream;
    connection->cached = 0;
    connection->connection = NULL;
    connection->name = upstream->groups[0].name;
    ngx_int_t result =
        upstream->queue_limit ? hold_get_slot(state) : get_slot_now(connection, state);
    if (result != NGX_OK)
        return result;
    ngx_http_upstream_rr_peer_t *peer = upstream->servers[booked_server(state)].peer;
    state->round_robin.current = peer;
    connection->sockaddr = peer->sockaddr;
    connection->socklen = peer->socklen;
    connection->name = &peer->name;
    return NGX_OK;
}

/* With a queue: keeps a retry from this server. As in nginx, a lone server may be tried again. */
static void exclude_server(ngx_peer_connection_t *connection, struct request_state *state)
{
    if (!state->tried)
        state->tried =
            ngx_pcalloc(state->request->pool, state->upstream->server_count * sizeof(bool));
    if (state->tried)
        state->tried[booked_server(state)] = !state->round_robin.peers->single;
    else
        connection->tries = 0;
}

static void check_references(const ngx_http_upstream_rr_peer_t *peer)
{
#ifdef ngx_http_upstream_rr_peer_ref
    if (peer->refs != peer->conns)
        ngx_log_error(NGX_LOG_ALERT, ngx_cycle->log, 0,
                      "postprice: server %V has %ui references for %ui connections", &peer->name,
                      peer->refs, peer->conns);
#else
    (void)peer;
#endif
}

static void free_peer(ngx_peer_connection_t *connection, void *data, ngx_uint_t flags)
{
    struct request_state *state = data;
    struct upstream *upstream = state->upstream;
    if (!hold_end(state, flags))
        return;
    if (flags && upstream->queue_limit)
        exclude_server(connection, state);
    const ngx_http_upstream_t *exchange = state->request->upstream;
    enum outcome outcome = response_outcome(state, flags);
    if (state->is_booked && outcome == OUTCOME_ABANDONED && exchange->request_sent &&
        connection->connection && hangup_watch(state, connection->connection)) {
        connection->connection = NULL;
        state->is_booked = false;
    }
    ledger_lock(upstream);
    stream_end(state);
    ngx_http_upstream_free_round_robin_peer(connection, &state->round_robin, flags);
    check_references(state->round_robin.current);
    ledger_drop_connection(upstream, &state->booking);
    if (state->is_booked && outcome == OUTCOME_SERVED)
        request_teach_kind(state);
    if (state->is_booked)
        ledger_close_request(upstream, &state->booking, outcome);
    state->is_booked = false;
    ledger_unlock(upstream);
}

#if NGX_HTTP_SSL
static ngx_http_upstream_rr_peer_data_t outside_zone(const struct request_state *state)
{
    return (ngx_http_upstream_rr_peer_data_t){
        .peers = state->round_robin.peers,
        .current = state->upstream->servers[booked_server(state)].own_peer};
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

ngx_int_t peer_init(ngx_http_request_t *request, ngx_http_upstream_srv_conf_t *conf)
{
    struct upstream *upstream =
        ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
    if (!upstream->ledger)
        return ngx_http_upstream_init_round_robin_peer(request, conf);
    struct request_state *state = request_new_state(request, upstream);
    if (!state)
        return NGX_ERROR;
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
