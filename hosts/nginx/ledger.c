/* SPDX-License-Identifier: MIT */
/* Lays the ledger out, and keeps it right when a worker dies. */
#include "ledger.h"

#include <stdalign.h>

/* Long enough for a busy worker to renew it, short enough if the worker has been killed. */
#define LEASE_SECONDS 5
/* The lock is held for about a microsecond, far less than it takes to sleep and be woken. */
#define MAX_PAUSES 128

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

/* Gives the offset of an array that goes after the `used` bytes. */
static size_t reserve(size_t *used, size_t count, size_t size)
{
    size_t offset = *used;
    *used += ngx_align(count * size, alignof(max_align_t));
    return offset;
}

bool ledger_create(struct upstream *upstream, size_t bytes)
{
    size_t used = 0;
    reserve(&used, 1, sizeof(struct ledger));
    size_t speeds = reserve(&used, upstream->count, sizeof(double));
    size_t loads = reserve(&used, upstream->count, sizeof(double));
    size_t backends = reserve(&used, upstream->count, sizeof(struct backend));
    size_t shares =
        reserve(&used, upstream->count * upstream->workers, sizeof(struct worker_share));
    ngx_slab_pool_t *zone = (ngx_slab_pool_t *)upstream->conf->shm_zone->shm.addr;
    char *block = used <= bytes ? ngx_slab_alloc(zone, bytes) : NULL;
    if (!block)
        return false;
    ngx_memzero(block, used);
    struct ledger *ledger = (struct ledger *)block;
    ledger->speeds = (double *)(block + speeds);
    ledger->loads = (double *)(block + loads);
    ledger->backends = (struct backend *)(block + backends);
    ledger->shares = (struct worker_share *)(block + shares);
    arena_reset(&ledger->arena, block + used, bytes - used);
    if (!make_mutex(&ledger->mutex))
        return false;
    upstream->ledger = ledger;
    return true;
}

static struct worker_share *shares_of(const struct upstream *upstream, size_t worker)
{
    return &upstream->ledger->shares[worker * upstream->count];
}

/* Trusts only the workers' shares and the remembered speeds and loads. */
static void recover(struct upstream *upstream, const char *cause)
{
    for (size_t i = 0; i < upstream->count; i++) {
        struct worker_share total = {0};
        for (size_t worker = 0; worker < upstream->workers; worker++) {
            total.active += shares_of(upstream, worker)[i].active;
            total.conns += shares_of(upstream, worker)[i].conns;
        }
        upstream->ledger->backends[i].active = total.active;
        upstream->servers[i].peer->conns = total.conns;
    }
    upstream->ledger->counts.recoveries++;
    booking_new_scheduler(upstream, ngx_cycle->log);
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
}

void ledger_open_request(struct upstream *upstream, struct booking *booking)
{
    struct backend *backend = &upstream->ledger->backends[booking->backend];
    struct worker_share *share = &shares_of(upstream, ngx_worker)[booking->backend];
    booking->epoch = upstream->ledger->epoch;
    share->active++;
    share->conns++;
    backend->active++;
    backend->counts.requests++;
}

void ledger_drop_connection(struct upstream *upstream, const struct booking *booking)
{
    shares_of(upstream, ngx_worker)[booking->backend].conns--;
}

void ledger_close_request(struct upstream *upstream, const struct booking *booking,
                          enum outcome outcome)
{
    struct ledger *ledger = upstream->ledger;
    struct backend *backend = &ledger->backends[booking->backend];
    shares_of(upstream, ngx_worker)[booking->backend].active--;
    backend->active--;
    backend->counts.failed += outcome == OUTCOME_FAILED;
    backend->counts.abandoned += outcome == OUTCOME_ABANDONED;
    if (booking->epoch != ledger->epoch)
        backend->backlog.requests--;
    if (ledger->is_superseded && backend->active == 0)
        *upstream->servers[booking->backend].lease = 0;
    booking_close(upstream, booking, outcome);
}

static void lease(struct upstream *upstream, size_t backend)
{
    *upstream->servers[backend].lease = (ngx_atomic_uint_t)booking_now() + LEASE_SECONDS;
}

void ledger_supersede(struct upstream *upstream)
{
    upstream->ledger->is_superseded = true;
    for (size_t i = 0; i < upstream->count; i++)
        if (upstream->ledger->backends[i].active > 0)
            lease(upstream, i);
}

void ledger_renew_leases(struct upstream *upstream)
{
    ledger_lock(upstream);
    for (size_t i = 0; upstream->ledger->is_superseded && i < upstream->count; i++)
        if (shares_of(upstream, ngx_worker)[i].active > 0)
            lease(upstream, i);
    ledger_unlock(upstream);
}

void ledger_start_worker(struct upstream *upstream)
{
    ledger_lock(upstream);
    struct worker_share *shares = shares_of(upstream, ngx_worker);
    bool held_any = false;
    for (size_t i = 0; i < upstream->count; i++) {
        held_any = held_any || shares[i].active > 0 || shares[i].conns > 0;
        shares[i] = (struct worker_share){0};
    }
    if (held_any)
        recover(upstream, "with requests open");
    ledger_unlock(upstream);
}
