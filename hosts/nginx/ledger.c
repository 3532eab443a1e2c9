/* SPDX-License-Identifier: MIT */
/* Lays the ledger out, and keeps it right when a worker dies. */
#include "ledger.h"

#include "queue.h"
#include "tenants.h"

/* Long enough for a busy worker to renew it, short enough if the worker has been killed. */
#define LEASE_SECONDS 5
/* The lock is held for about a microsecond, far less than it takes to sleep and be woken. */
#define MAX_PAUSES 128
/* Generous bounds on what the scheduler needs with a queue. Only the pages in use take memory. */
#define ARENA_BYTES (256 << 10)
#define ARENA_BYTES_PER_SLOT 4096
#define ARENA_BYTES_PER_REQUEST 2048
#define ARENA_BYTES_PER_KIND 512
#define ARENA_BYTES_PER_TENANT 2048

/* A robust mutex is freed by the kernel, and tells the next owner. nginx's own locks do neither. */
static bool make_mutex(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t attributes;
    if (pthread_mutexattr_init(&attributes) != 0)
        return false;
    bool is_made = pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED) == 0 &&
                   pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST) == 0 &&
                   pthread_mutex_init(mutex, &attributes) == 0;
    pthread_mutexattr_destroy(&attributes);
    return is_made;
}

static void unmap(void *memory)
{
    ngx_shm_free(memory);
}

/* Gives zeroed shared memory that lasts as long as the configuration, or NULL. */
static char *map(size_t bytes, ngx_cycle_t *cycle)
{
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cycle->pool, sizeof(ngx_shm_t));
    if (!cleanup)
        return NULL;
    ngx_shm_t *memory = cleanup->data;
    *memory = (ngx_shm_t){.size = bytes, .log = cycle->log};
    if (ngx_shm_alloc(memory) != NGX_OK)
        return NULL;
    cleanup->handler = unmap;
    return (char *)memory->addr;
}

/* Gives `bytes` of the upstream's zone with the first `used` zeroed, or NULL. */
static char *take_from_zone(const struct upstream *upstream, size_t bytes, size_t used)
{
    ngx_slab_pool_t *zone = (ngx_slab_pool_t *)upstream->conf->shm_zone->shm.addr;
    char *block = used <= bytes ? ngx_slab_alloc(zone, bytes) : NULL;
    if (block)
        ngx_memzero(block, used);
    return block;
}

static size_t arena_size_with_queue(const struct upstream *upstream)
{
    size_t requests = upstream->queue_limit + upstream->slot_count + 1;
    return ARENA_BYTES + ARENA_BYTES_PER_SLOT * upstream->slot_count +
           ARENA_BYTES_PER_REQUEST * requests +
           (upstream->is_pooled ? (size_t)ARENA_BYTES_PER_KIND * MAX_KINDS : 0) +
           (upstream->tenant ? ARENA_BYTES_PER_TENANT * tenants_capacity(requests) : 0);
}

bool ledger_create(struct upstream *upstream, size_t zone_bytes, ngx_cycle_t *cycle)
{
    size_t slot_count = upstream->slot_count;
    size_t used = 0;
    arena_reserve(&used, 1, sizeof(struct ledger));
    size_t speeds = arena_reserve(&used, slot_count, sizeof(double));
    size_t loads = arena_reserve(&used, slot_count, sizeof(double));
    size_t slots = arena_reserve(&used, slot_count, sizeof(struct slot));
    size_t backends = arena_reserve(&used, upstream->server_count, sizeof(struct backend));
    size_t pids = arena_reserve(&used, upstream->workers, sizeof(ngx_pid_t));
    size_t shares =
        arena_reserve(&used, slot_count * upstream->workers, sizeof(struct worker_share));
    size_t queue = arena_reserve(&used, upstream->queue_limit > 0, queue_size(upstream));
    size_t kinds = arena_reserve(&used, upstream->is_pooled, sizeof(struct kinds));
    size_t bytes = upstream->queue_limit ? used + arena_size_with_queue(upstream) : zone_bytes;
    char *block = upstream->queue_limit ? map(bytes, cycle) : take_from_zone(upstream, bytes, used);
    if (!block)
        return false;
    struct ledger *ledger = (struct ledger *)block;
    ledger->speeds = (double *)(block + speeds);
    ledger->loads = (double *)(block + loads);
    ledger->slots = (struct slot *)(block + slots);
    ledger->backends = (struct backend *)(block + backends);
    ledger->pids = (ngx_pid_t *)(block + pids);
    ledger->shares = (struct worker_share *)(block + shares);
    ledger->queue = upstream->queue_limit ? queue_create(upstream, block + queue) : NULL;
    if (upstream->is_pooled) {
        ledger->kinds = (struct kinds *)(block + kinds);
        ledger->kinds->seed = (uint64_t)ngx_random() << 32 ^ (uint64_t)(booking_now() * 1e9);
    }
    arena_reset(&ledger->arena, block + used, bytes - used);
    if (!make_mutex(&ledger->mutex))
        return false;
    upstream->ledger = ledger;
    return true;
}

void for_each_ledger(void (*visit)(struct upstream *))
{
    const ngx_array_t *upstreams =
        ngx_http_cycle_get_module_main_conf(ngx_cycle, ngx_http_upstream_postprice_module);
    for (size_t i = 0; upstreams && i < upstreams->nelts; i++) {
        struct upstream *upstream = ((struct upstream **)upstreams->elts)[i];
        if (upstream->ledger)
            visit(upstream);
    }
}

void ledger_restart(struct upstream *upstream, ngx_log_t *log)
{
    booking_new_scheduler(upstream, log);
    if (upstream->ledger->queue)
        queue_rebuild(upstream);
}

static void add_conns(const struct upstream *upstream, size_t slot, ngx_uint_t count)
{
    ngx_http_upstream_rr_peer_t *peer = upstream->servers[upstream->server_of_slot[slot]].peer;
    peer_set_conns(peer, peer->conns + count);
}

/* Trusts only the workers' shares, the queue's entries and the remembered speeds and loads. */
static void recover(struct upstream *upstream, const char *cause)
{
    for (size_t i = 0; i < upstream->server_count; i++)
        peer_set_conns(upstream->servers[i].peer, 0);
    for (size_t i = 0; i < upstream->slot_count; i++) {
        upstream->ledger->slots[i].active = 0;
        for (size_t worker = 0; worker < upstream->workers; worker++) {
            upstream->ledger->slots[i].active += shares_of(upstream, worker)[i].active;
            add_conns(upstream, i, shares_of(upstream, worker)[i].conns);
        }
    }
    upstream->ledger->counts.recoveries++;
    ledger_restart(upstream, ngx_cycle->log);
    ngx_log_error(NGX_LOG_WARN, ngx_cycle->log, 0,
                  "postprice: upstream \"%V\" recovered from a worker that died %s",
                  &upstream->conf->host, cause);
}

static bool after_locking(struct upstream *upstream, int error)
{
    if (error != EOWNERDEAD)
        return error == 0;
    pthread_mutex_consistent(&upstream->ledger->mutex);
    recover(upstream, "holding the lock");
    return true;
}

void ledger_lock(struct upstream *upstream)
{
    pthread_mutex_t *mutex = &upstream->ledger->mutex;
    int error = pthread_mutex_trylock(mutex);
    for (int pauses = 4; error == EBUSY && pauses <= MAX_PAUSES; pauses *= 2) {
        for (int i = 0; i < pauses; i++)
            ngx_cpu_pause();
        error = pthread_mutex_trylock(mutex);
    }
    after_locking(upstream, error == EBUSY ? pthread_mutex_lock(mutex) : error);
}

bool ledger_lock_soon(struct upstream *upstream)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    return after_locking(upstream, pthread_mutex_timedlock(&upstream->ledger->mutex, &deadline));
}

void ledger_unlock(struct upstream *upstream)
{
    pthread_mutex_unlock(&upstream->ledger->mutex);
    wakeup_send();
}

static struct backend_counts *counts_of(const struct upstream *upstream, size_t slot)
{
    return &upstream->ledger->backends[upstream->server_of_slot[slot]].counts;
}

void ledger_open_request(struct upstream *upstream, const struct booking *booking)
{
    struct worker_share *share = &shares_of(upstream, ngx_worker)[booking->slot];
    share->active++;
    share->conns++;
    upstream->ledger->slots[booking->slot].active++;
    add_conns(upstream, booking->slot, 1);
    counts_of(upstream, booking->slot)->requests++;
}

void ledger_drop_connection(struct upstream *upstream, const struct booking *booking)
{
    shares_of(upstream, ngx_worker)[booking->slot].conns--;
}

/* A superseded configuration without a queue has no claims, and leases its busy slots instead. */
static bool leases_busy_slots(const struct ledger *ledger)
{
    return ledger->is_superseded && !ledger->queue;
}

void ledger_close_request(struct upstream *upstream, const struct booking *booking,
                          enum outcome outcome)
{
    struct ledger *ledger = upstream->ledger;
    struct slot *slot = &ledger->slots[booking->slot];
    shares_of(upstream, ngx_worker)[booking->slot].active--;
    slot->active--;
    counts_of(upstream, booking->slot)->failed +=
        outcome == OUTCOME_ERROR || outcome == OUTCOME_UNANSWERED;
    counts_of(upstream, booking->slot)->abandoned += outcome == OUTCOME_ABANDONED;
    if (booking->epoch != ledger->epoch)
        slot->backlog.requests--;
    if (leases_busy_slots(ledger) && slot->active == 0)
        claim_end_lease(claim_of(upstream, booking->slot));
    booking_close(upstream, booking, outcome);
    if (ledger->queue)
        queue_release(upstream, booking);
}

static void lease(struct upstream *upstream, size_t slot)
{
    claim_extend_lease(claim_of(upstream, slot), booking_now() + LEASE_SECONDS);
}

void ledger_supersede(struct upstream *upstream)
{
    upstream->ledger->is_superseded = true;
    for (size_t i = 0; leases_busy_slots(upstream->ledger) && i < upstream->slot_count; i++)
        if (upstream->ledger->slots[i].active > 0)
            lease(upstream, i);
}

/* Releases all that a dead worker has left, which is nothing if it exited in good order. */
static void forget_worker(struct upstream *upstream, size_t worker)
{
    struct ledger *ledger = upstream->ledger;
    struct worker_share *shares = shares_of(upstream, worker);
    bool had_requests = ledger->queue && queue_forget_worker(upstream, worker);
    for (size_t i = 0; i < upstream->slot_count; i++) {
        had_requests = had_requests || shares[i].active > 0 || shares[i].conns > 0;
        shares[i] = (struct worker_share){0};
    }
    if (had_requests)
        recover(upstream, "with requests open");
    ledger->pids[worker] = 0;
}

void ledger_tick(struct upstream *upstream)
{
    struct ledger *ledger = upstream->ledger;
    ledger_lock(upstream);
    /* nginx does not replace a superseded worker, so the others must notice its death. */
    for (size_t i = 0; ledger->is_superseded && i < upstream->workers; i++)
        if (ledger->pids[i] && process_is_dead(ledger->pids[i]))
            forget_worker(upstream, i);
    for (size_t i = 0; !ledger->queue && i < upstream->slot_count; i++) {
        if (leases_busy_slots(ledger) && shares_of(upstream, ngx_worker)[i].active > 0)
            lease(upstream, i);
        if (ledger->slots[i].backlog.ticket)
            claim_release_if_orphaned(claim_of(upstream, i));
    }
    ledger_unlock(upstream);
}

void ledger_start_worker(struct upstream *upstream)
{
    ledger_lock(upstream);
    forget_worker(upstream, ngx_worker);
    upstream->ledger->pids[ngx_worker] = ngx_pid;
    ledger_unlock(upstream);
}
