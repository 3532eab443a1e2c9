/* SPDX-License-Identifier: MIT */
/* What the module keeps for an upstream: in each process, and in the zone that they share. */
#ifndef POSTPRICE_NGINX_UPSTREAM_H
#define POSTPRICE_NGINX_UPSTREAM_H

/* nginx's configuration must come before any header of the system. */
#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

#include "arena.h"
#include "sizes.h"

#include <postprice.h>
#include <pthread.h>

/* Work that a backend took on before this scheduler was made. One ticket stands for all of it. */
struct backlog {
    uint64_t ticket;
    /* Those of this configuration. The server's lease speaks for earlier ones. */
    ngx_uint_t requests;
};

struct backend_counts {
    uint64_t requests;
    uint64_t failed;
    uint64_t abandoned;
};

struct backend {
    bool is_drained;
    /* Requests that it has yet to end, with those whose clients are gone. */
    ngx_uint_t active;
    /* When the request that ended last was booked, and when it ended. */
    double last_booked_at;
    double last_ended_at;
    double next_timed_at;
    struct backlog backlog;
    struct backend_counts counts;
};

/* One worker's part in a backend's `active` and in nginx's own `conns`. */
struct worker_share {
    uint32_t active;
    uint32_t conns;
};

struct upstream_counts {
    uint64_t requests;
    uint64_t unsized;
    uint64_t round_robin;
    uint64_t recoveries;
};

/* In the zone. All but the scheduler and its arena stays usable if a change stops halfway. */
struct ledger {
    pthread_mutex_t mutex;
    struct arena arena;
    /* NULL if the zone has no room for it. */
    pp_scheduler *scheduler;
    /* Counts the schedulers made, since tickets die with theirs. */
    uint64_t epoch;
    /* The scheduler's latest word on each backend, from which another can be made. */
    double *speeds;
    double *loads;
    double loads_at;
    struct backend *backends;
    /* A row for each worker, a column for each backend. */
    struct worker_share *shares;
    struct sizes sizes;
    struct upstream_counts counts;
    /* Whether this scheduler has taken a request, and so may have grown. */
    bool has_booked;
    bool has_warned;
    bool is_superseded;
};

struct server {
    ngx_http_upstream_rr_peer_t *peer;
    /* The copy outside the zone, which keeps this worker's TLS session. */
    ngx_http_upstream_rr_peer_t *own_peer;
    /* Outlives the zone: until what second superseded workers vouch for requests on the backend. */
    ngx_atomic_t *lease;
    /* Whether it may take the request at hand. */
    bool is_eligible;
};

struct upstream {
    ngx_http_upstream_srv_conf_t *conf;
    ngx_http_complex_value_t size;
    const char *scheme;
    /* The primary servers, then the backups. A server's index is its number as a machine. */
    struct server *servers;
    size_t count;
    size_t workers;
    /*
     * The heads of nginx's lists of primary and backup peers, less their zone. Given these, round
     * robin leaves alone its spin locks, which nobody would release for a killed worker.
     */
    ngx_http_upstream_rr_peers_t groups[2];
    /* This process's posting, the scheduler that it belongs to, and room to read its offers. */
    pp_posting *posting;
    uint64_t posting_epoch;
    size_t *offers;
    double *rates;
    /* NULL if the zone has no room for it. */
    struct ledger *ledger;
};

/* Its configuration for an upstream block is a struct upstream, and for http an array of those. */
extern ngx_module_t ngx_http_upstream_postprice_module;

#endif
