/* SPDX-License-Identifier: MIT */
/*
 * What the module keeps for an upstream.
 *
 * A server has one or more slots, each of which runs one request at a time and is one machine of
 * the scheduler. Each process has its own `struct upstream`. All workers of a configuration share
 * its `struct ledger`, which holds the scheduler and is guarded by one lock.
 */
#ifndef POSTPRICE_NGINX_UPSTREAM_H
#define POSTPRICE_NGINX_UPSTREAM_H

/* nginx's configuration must come before any header of the system. */
#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

#include "arena.h"
#include "claims.h"
#include "kinds.h"
#include "sizes.h"

#include <postprice.h>
#include <pthread.h>

/* The statuses that postprice_errors may name. */
#define MIN_ERROR_STATUS 300
#define MAX_ERROR_STATUS 599

/* Without a queue: work that a slot took on before this scheduler was made, under one ticket. */
struct backlog {
    uint64_t ticket;
    /* Those of this configuration. The slot's claim stands for those of earlier ones. */
    ngx_uint_t requests;
};

struct slot {
    bool is_drained;
    /* Whether an overdue stream is booked here, which another request may prove to be idle. */
    bool wants_probe;
    /* Requests that it has yet to end, with those whose clients are gone. */
    ngx_uint_t active;
    /* When the request that ended last was booked, and when it ended. */
    double last_booked_at;
    double last_ended_at;
    struct backlog backlog;
};

struct backend_counts {
    uint64_t requests;
    uint64_t failed;
    uint64_t abandoned;
};

/* How an attempt has ended. */
enum outcome {
    OUTCOME_SERVED,
    /* It ended without the work that its size stands for, as a 404 does. */
    OUTCOME_SKIPPED,
    OUTCOME_ABANDONED,
    /* An error status, or an answer that broke off. The request may be the cause. */
    OUTCOME_ERROR,
    /* The server could not be reached, or timed out and may still be working. */
    OUTCOME_UNANSWERED
};

/* A server's latest errors, for health.c. */
struct health {
    uint64_t errors_in_a_row;
    double first_error_at;
    double paused_until;
};

/* The shared part of a server. */
struct backend {
    double next_timed_at;
    struct health health;
    struct backend_counts counts;
};

/* One worker's part in a slot's `active`, and in nginx's own `conns` of the slot's server. */
struct worker_share {
    uint32_t active;
    uint32_t conns;
};

/* In milliseconds: the longest wait in each bucket of the histogram. A last bucket has the rest. */
static const ngx_msec_t wait_bounds[] = {0,   5,    10,   25,   50,    100,   250,
                                         500, 1000, 2500, 5000, 10000, 30000, 60000};
#define WAIT_BUCKETS (sizeof wait_bounds / sizeof *wait_bounds + 1)

/* The waits in the queue that have ended, with a wait of 0 for each slot granted at once. */
struct wait_counts {
    uint64_t in_bucket[WAIT_BUCKETS];
    uint64_t milliseconds;
};

struct upstream_counts {
    uint64_t requests;
    uint64_t unsized;
    uint64_t round_robin;
    uint64_t recoveries;
    /* Attempts that waited in the queue, found it full, timed out in it, or lost their client. */
    uint64_t held;
    uint64_t rejected;
    uint64_t timed_out;
    uint64_t left;
    /* Attempts that were refused for their deadline at once, and after a wait. */
    uint64_t too_late;
    uint64_t expired;
    struct wait_counts waits;
};

/*
 * A worker may be killed halfway through a change. The scheduler, its arena and the queue's lists
 * are then made anew from the rest, which stays usable at every step.
 */
struct ledger {
    pthread_mutex_t mutex;
    struct arena arena;
    /* NULL if there is no room for it. */
    pp_scheduler *scheduler;
    /* Counts the schedulers made. A ticket is good only in the epoch that issued it. */
    uint64_t epoch;
    /* Each slot's speed and load, as last read from the scheduler. */
    double *speeds;
    double *loads;
    double loads_at;
    struct slot *slots;
    struct backend *backends;
    /* Each worker's process id, or 0 if it is not running. */
    ngx_pid_t *pids;
    /* A row for each worker, a column for each slot. */
    struct worker_share *shares;
    /* NULL without postprice_queue. */
    struct queue *queue;
    /* NULL unless the scheme is pooled. */
    struct kinds *kinds;
    struct sizes sizes;
    struct upstream_counts counts;
    /* Whether any request has taught a speed. Until then, speeds are only the weights. */
    bool has_learnt;
    /* Whether this scheduler has taken a request, and so may have grown. */
    bool has_booked;
    bool has_warned;
    /* Whether a reload has replaced this configuration, whose workers are finishing their work. */
    bool is_superseded;
};

struct server {
    ngx_http_upstream_rr_peer_t *peer;
    /* The copy outside the zone, which keeps this worker's TLS session. */
    ngx_http_upstream_rr_peer_t *own_peer;
    /* An address that is listed twice is two servers. This counts its earlier mentions. */
    size_t repeat;
    /* The numbers of its slots. */
    size_t *slots;
    size_t slot_count;
    /* One for each slot. They pass from one configuration to the next, which then unmaps them. */
    struct claim *claims;
    bool owns_claims;
    /* Whether it may take the request at hand. */
    bool is_eligible;
};

struct upstream {
    ngx_http_upstream_srv_conf_t *conf;
    const char *scheme;
    bool is_pooled;
    /* From the directives. Each is NULL or 0 if it was not given. */
    ngx_http_complex_value_t *size;
    ngx_http_complex_value_t *kind;
    ngx_http_complex_value_t *tenant;
    ngx_http_complex_value_t *weight;
    ngx_http_complex_value_t *deadline;
    size_t slots_per_server;
    size_t queue_limit;
    ngx_msec_t queue_timeout;
    /* From postprice_errors: a flag for each status up to MAX_ERROR_STATUS. NULL if not given. */
    bool *error_statuses;
    /* The primary servers, then the backups. */
    struct server *servers;
    size_t server_count;
    size_t *server_of_slot;
    /* Each slot's place among those of its server. */
    size_t *rank_of_slot;
    size_t slot_count;
    size_t workers;
    /*
     * The heads of nginx's lists of primary and backup peers, less their zone. Given these, round
     * robin leaves alone its spin locks, which nobody would release for a killed worker.
     */
    ngx_http_upstream_rr_peers_t groups[2];
    /* This process's posting, and the epoch of the scheduler that it belongs to. */
    pp_posting *posting;
    uint64_t posting_epoch;
    /* Whether this process has said that a size came from nginx's cache of variables. */
    bool has_warned_of_cache;
    /* Room for a list of slots. */
    size_t *allowed;
    /* NULL if there is no room for it. */
    struct ledger *ledger;
};

static inline bool is_same(const ngx_str_t *a, const ngx_str_t *b)
{
    return ngx_memn2cmp(a->data, b->data, a->len, b->len) == 0;
}

static inline struct claim *claim_of(const struct upstream *upstream, size_t slot)
{
    const struct server *server = &upstream->servers[upstream->server_of_slot[slot]];
    return &server->claims[upstream->rank_of_slot[slot]];
}

static inline struct worker_share *shares_of(const struct upstream *upstream, size_t worker)
{
    return &upstream->ledger->shares[worker * upstream->slot_count];
}

/* nginx's rule: a peer is out if it is marked down, or for fail_timeout after max_fails. */
static inline bool peer_is_out(const ngx_http_upstream_rr_peer_t *peer)
{
    return peer->down || (peer->max_fails && peer->fails >= peer->max_fails &&
                          ngx_time() - peer->checked <= peer->fail_timeout);
}

/* nginx's rule: once its fail_timeout is over, a failed peer gets one request and is out again. */
static inline void peer_note_attempt(ngx_http_upstream_rr_peer_t *peer)
{
    if (ngx_time() - peer->checked > peer->fail_timeout)
        peer->checked = ngx_time();
}

/* Since 1.27.3, nginx also counts a reference for each connection, and drops the two together. */
static inline void peer_set_conns(ngx_http_upstream_rr_peer_t *peer, ngx_uint_t conns)
{
    peer->conns = conns;
#ifdef ngx_http_upstream_rr_peer_ref
    peer->refs = conns;
#endif
}

/* Its configuration for an upstream block is a struct upstream, and for http an array of those. */
extern ngx_module_t ngx_http_upstream_postprice_module;

#endif
