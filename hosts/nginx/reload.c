/* SPDX-License-Identifier: MIT */
/*
 * nginx gives every configuration a new zone, and each gets a new scheduler. Only numbers are
 * handed over, since a scheduler points into the code that made it.
 */
#include "reload.h"

#include "ledger.h"

#define LEASES 16384

/* Another copy of the module has its own of these, and so never reads a foreign layout. */
static ngx_array_t *running;
static ngx_shm_t leases = {.size = LEASES * sizeof(ngx_atomic_t)};

static bool is_same(const ngx_str_t *a, const ngx_str_t *b)
{
    return ngx_memn2cmp(a->data, b->data, a->len, b->len) == 0;
}

static struct upstream *find_running(const ngx_str_t *name)
{
    for (size_t i = 0; running && i < running->nelts; i++) {
        struct upstream *upstream = ((struct upstream **)running->elts)[i];
        if (upstream->ledger && is_same(&upstream->conf->host, name))
            return upstream;
    }
    return NULL;
}

/* An address that is listed twice is two backends, so its earlier mentions are counted. */
static size_t count_mentions(const struct upstream *upstream, size_t before, const ngx_str_t *name)
{
    size_t mentions = 0;
    for (size_t i = 0; i < before; i++)
        mentions += is_same(&upstream->servers[i].peer->name, name);
    return mentions;
}

/* Gives the backend's number in `old`, or its count if it was not there. */
static size_t find_backend(const struct upstream *old, const struct upstream *upstream,
                           size_t backend)
{
    const ngx_str_t *name = &upstream->servers[backend].peer->name;
    size_t earlier = count_mentions(upstream, backend, name);
    for (size_t i = 0; i < old->count; i++)
        if (is_same(&old->servers[i].peer->name, name) && earlier-- == 0)
            return i;
    return old->count;
}

/* Two backends that share a lease by chance may misjudge their backlogs after a reload. */
static ngx_atomic_t *lease_of(const struct upstream *upstream, size_t backend)
{
    const ngx_str_t *host = &upstream->conf->host;
    const ngx_str_t *name = &upstream->servers[backend].peer->name;
    size_t hash = (size_t)ngx_crc32_long(host->data, host->len) +
                  ngx_crc32_long(name->data, name->len) + count_mentions(upstream, backend, name);
    return (ngx_atomic_t *)leases.addr + hash % LEASES;
}

static void inherit_backend(struct upstream *upstream, size_t backend, const struct ledger *old,
                            size_t source)
{
    struct ledger *ledger = upstream->ledger;
    ledger->speeds[backend] = old->speeds[source];
    ledger->loads[backend] = old->loads[source];
    ledger->backends[backend].counts = old->backends[source].counts;
}

/* Turns a newcomer's weight into the unit that has been learnt. */
static double speed_per_weight(const struct upstream *old)
{
    double speed = 0;
    double weight = 0;
    for (size_t i = 0; i < old->count; i++) {
        speed += old->ledger->speeds[i];
        weight += (double)old->servers[i].peer->weight;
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
    ledger->counts = old->ledger->counts;
    double unit = speed_per_weight(old);
    for (size_t i = 0; i < upstream->count; i++) {
        size_t source = find_backend(old, upstream, i);
        if (source < old->count)
            inherit_backend(upstream, i, old->ledger, source);
        else
            ledger->speeds[i] *= unit;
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
        sharers += !other->ledger;
    }
    const ngx_slab_pool_t *zone = (ngx_slab_pool_t *)upstream->conf->shm_zone->shm.addr;
    return zone->pfree / sharers * ngx_pagesize;
}

static void start_upstream(ngx_cycle_t *cycle, struct upstream *upstream)
{
    ngx_core_conf_t *core = (ngx_core_conf_t *)ngx_get_conf(cycle->conf_ctx, ngx_core_module);
    upstream->workers = (size_t)ngx_max(core->worker_processes, 1);
    find_shared_peers(upstream);
    if (!ledger_create(upstream, share_of_zone(cycle, upstream))) {
        booking_warn(upstream, PP_ERR_NO_MEMORY, cycle->log);
        return;
    }
    for (size_t i = 0; i < upstream->count; i++) {
        upstream->servers[i].lease = lease_of(upstream, i);
        upstream->ledger->speeds[i] = (double)upstream->servers[i].peer->weight;
    }
    struct upstream *old = find_running(&upstream->conf->host);
    if (old && ledger_lock_soon(old)) {
        inherit(upstream, old);
        ledger_unlock(old);
    }
    booking_new_scheduler(upstream, cycle->log);
}

static void forget_upstreams(void *upstreams)
{
    if (running == upstreams)
        running = NULL;
}

ngx_int_t reload_start_upstreams(ngx_cycle_t *cycle, ngx_array_t *upstreams)
{
    leases.log = cycle->log;
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cycle->pool, 0);
    if (!cleanup || (!leases.addr && ngx_shm_alloc(&leases) != NGX_OK))
        return NGX_ERROR;
    cleanup->handler = forget_upstreams;
    cleanup->data = upstreams;
    for (size_t i = 0; i < upstreams->nelts; i++)
        start_upstream(cycle, ((struct upstream **)upstreams->elts)[i]);
    running = upstreams;
    return NGX_OK;
}
