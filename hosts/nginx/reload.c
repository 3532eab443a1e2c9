/* SPDX-License-Identifier: MIT */
/*
 * nginx gives every configuration a new zone, and each gets a new scheduler. Only numbers are
 * handed over, with the claims on slots, since a scheduler points into the code that made it.
 */
#include "ledger.h"
#include "module.h"
#include "queue.h"

/* Another copy of the module has its own, and so never reads a foreign layout. */
static ngx_array_t *running;

static struct upstream *find_running(const ngx_str_t *name)
{
    for (size_t i = 0; running && i < running->nelts; i++) {
        struct upstream *upstream = ((struct upstream **)running->elts)[i];
        if (upstream->ledger && is_same(&upstream->conf->host, name))
            return upstream;
    }
    return NULL;
}

/* Gives the same server in `old`, or NULL if it was not there. */
static struct server *find_server(const struct upstream *old, const struct upstream *upstream,
                                  size_t number)
{
    const struct server *server = &upstream->servers[number];
    for (size_t i = 0; old && i < old->server_count; i++)
        if (is_same(&old->servers[i].peer->name, &server->peer->name) &&
            old->servers[i].repeat == server->repeat)
            return &old->servers[i];
    return NULL;
}

/* Takes over the claims of the servers that stay, and maps new ones for the rest. */
static bool attach_claims(struct upstream *upstream, const struct upstream *old, ngx_log_t *log)
{
    for (size_t i = 0; i < upstream->server_count; i++) {
        struct server *server = &upstream->servers[i];
        struct server *source = find_server(old, upstream, i);
        server->claims = source ? source->claims : claims_map(log);
        if (!server->claims)
            return false;
        server->owns_claims = true;
        if (source)
            source->owns_claims = false;
    }
    return true;
}

/* If the server has more slots than before, the new ones take the old ones' speeds in turn. */
static void inherit_server(struct upstream *upstream, size_t number, const struct upstream *old,
                           const struct server *source)
{
    struct ledger *ledger = upstream->ledger;
    const struct server *server = &upstream->servers[number];
    for (size_t i = 0; i < server->slot_count; i++) {
        size_t from = source->slots[i % source->slot_count];
        ledger->speeds[server->slots[i]] = old->ledger->speeds[from];
        ledger->loads[server->slots[i]] = old->ledger->loads[from];
    }
    ledger->backends[number] = old->ledger->backends[source - old->servers];
}

static double weight_of(const struct upstream *upstream, size_t slot)
{
    return (double)upstream->servers[upstream->server_of_slot[slot]].peer->weight;
}

/* Turns a new server's weight into the unit that has been learnt. */
static double speed_per_weight(const struct upstream *old)
{
    double speed = 0;
    double weight = 0;
    for (size_t i = 0; i < old->slot_count; i++) {
        speed += old->ledger->speeds[i];
        weight += weight_of(old, i);
    }
    return speed / weight;
}

static void inherit(struct upstream *upstream, struct upstream *old)
{
    struct ledger *ledger = upstream->ledger;
    booking_refresh(old);
    ledger_supersede(old);
    ledger->loads_at = old->ledger->loads_at;
    ledger->sizes = old->ledger->sizes;
    if (ledger->kinds && old->ledger->kinds)
        *ledger->kinds = *old->ledger->kinds;
    ledger->has_learnt = old->ledger->has_learnt;
    ledger->counts = old->ledger->counts;
    double unit = speed_per_weight(old);
    for (size_t i = 0; i < upstream->slot_count; i++)
        ledger->speeds[i] *= unit;
    for (size_t i = 0; i < upstream->server_count; i++) {
        const struct server *source = find_server(old, upstream, i);
        if (source)
            inherit_server(upstream, i, old, source);
    }
}

static void find_shared_peers(struct upstream *upstream)
{
    struct server *server = upstream->servers;
    ngx_http_upstream_rr_peers_t *group = upstream->groups;
    for (ngx_http_upstream_rr_peers_t *peers = upstream->conf->peer.data; peers;
         peers = peers->next, group++) {
        *group = *peers;
        group->shpool = NULL;
        group->next = peers->next ? group + 1 : NULL;
        for (ngx_http_upstream_rr_peer_t *peer = peers->peer; peer; peer = peer->next)
            server++->peer = peer;
    }
}

/* The upstreams of a zone get equal parts of what is free. Those before `upstream` have theirs. */
static size_t share_of_zone(ngx_cycle_t *cycle, const struct upstream *upstream)
{
    ngx_http_upstream_main_conf_t *all =
        ngx_http_cycle_get_module_main_conf(cycle, ngx_http_upstream_module);
    size_t sharers = 1;
    for (size_t i = 0; i < all->upstreams.nelts; i++) {
        ngx_http_upstream_srv_conf_t *conf = ((void **)all->upstreams.elts)[i];
        if (conf == upstream->conf || conf->shm_zone != upstream->conf->shm_zone)
            continue;
        const struct upstream *other =
            ngx_http_conf_upstream_srv_conf(conf, ngx_http_upstream_postprice_module);
        sharers += !other->ledger && !other->queue_limit;
    }
    const ngx_slab_pool_t *zone = (ngx_slab_pool_t *)upstream->conf->shm_zone->shm.addr;
    return zone->pfree / sharers * ngx_pagesize;
}

static void start_upstream(ngx_cycle_t *cycle, struct upstream *upstream)
{
    find_shared_peers(upstream);
    struct upstream *old = find_running(&upstream->conf->host);
    if (!attach_claims(upstream, old, cycle->log) ||
        !ledger_create(upstream, share_of_zone(cycle, upstream), cycle)) {
        booking_warn(upstream, PP_ERR_NO_MEMORY, cycle->log);
        return;
    }
    for (size_t i = 0; i < upstream->slot_count; i++)
        upstream->ledger->speeds[i] = weight_of(upstream, i);
    if (old && ledger_lock_soon(old)) {
        inherit(upstream, old);
        ledger_unlock(old);
    }
    ledger_restart(upstream, cycle->log);
}

/* Runs when a process drops a configuration. The old workers keep their own mappings. */
static void forget_upstreams(void *data)
{
    const ngx_array_t *upstreams = data;
    for (size_t i = 0; i < upstreams->nelts; i++) {
        const struct upstream *upstream = ((struct upstream **)upstreams->elts)[i];
        for (size_t j = 0; j < upstream->server_count; j++)
            if (upstream->servers[j].owns_claims)
                claims_unmap(upstream->servers[j].claims, ngx_cycle->log);
    }
    if (running == upstreams)
        running = NULL;
}

ngx_int_t reload_start_upstreams(ngx_cycle_t *cycle, ngx_array_t *upstreams)
{
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cycle->pool, 0);
    if (!cleanup)
        return NGX_ERROR;
    cleanup->handler = forget_upstreams;
    cleanup->data = upstreams;
    ngx_core_conf_t *core = (ngx_core_conf_t *)ngx_get_conf(cycle->conf_ctx, ngx_core_module);
    size_t workers = (size_t)ngx_max(core->worker_processes, 1);
    bool has_queue = false;
    for (size_t i = 0; i < upstreams->nelts; i++) {
        struct upstream *upstream = ((struct upstream **)upstreams->elts)[i];
        upstream->workers = workers;
        start_upstream(cycle, upstream);
        has_queue = has_queue || upstream->queue_limit;
    }
    wakeup_create(cycle, has_queue ? workers : 0);
    running = upstreams;
    return NGX_OK;
}
