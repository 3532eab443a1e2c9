/* SPDX-License-Identifier: MIT */
/* Numbers the tenants of a queue, and knows which of them has the most requests waiting. */
#ifndef POSTPRICE_NGINX_TENANTS_H
#define POSTPRICE_NGINX_TENANTS_H

#include <ngx_config.h>
#include <ngx_core.h>

#include <stdbool.h>

struct tenant {
    /* The hash of the value of postprice_tenant. The value itself is never kept. */
    uint64_t key;
    uint64_t last_arrival;
    /* A fading sum of the work that it has asked for, as of its last arrival. */
    double asked;
    /* Until when its share is lowered for overfilling the queue, or 0. */
    double lowered_until;
    /* Its waiting requests, oldest first. The two lists are valid while `count` is above 0. */
    size_t count;
    ngx_queue_t requests;
    /* Among the tenants with the same count. */
    ngx_queue_t link;
};

struct tenants {
    struct tenant *all;
    size_t capacity;
    /* A list of tenants for each count, valid from 1 to `most`. */
    ngx_queue_t *by_count;
    size_t most;
    uint64_t arrivals;
    double asked;
};

/* The records that a table needs for `count` tenants with requests waiting. */
size_t tenants_capacity(size_t count);

void tenants_clear(struct tenants *tenants);

/* Adds a waiting request to a tenant, and gives the tenant's number, which is below `capacity`. */
size_t tenants_add_request(struct tenants *tenants, uint64_t key, double work,
                           ngx_queue_t *request);
void tenants_remove_request(struct tenants *tenants, size_t number, ngx_queue_t *request);

/* Whether a tenant has lately asked for over twice as much work as all others together. */
bool tenants_is_flooding(const struct tenants *tenants, size_t number);

/* Gives the newest request of a tenant with the most waiting: of `preferred`, if that is one. */
ngx_queue_t *tenants_find_excess(struct tenants *tenants, size_t preferred);

#endif
