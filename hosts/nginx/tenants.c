/* SPDX-License-Identifier: MIT */
/*
 * A key may lie in any record of one small set. A new key replaces the stalest one there that has
 * nothing waiting, so the scheduler sees a bounded number of tenants however many keys clients
 * invent. If all of a set have requests waiting, which is rare, the newcomer shares a record.
 */
#include "tenants.h"

#include <math.h>

#define SET_SIZE 16
#define RECORDS_PER_TENANT 2
/* Tenants with nothing waiting are remembered too, so that their recent work still counts. */
#define SPARE_RECORDS 1024
/* The share of the work asked for that is kept at each arrival, whatever its tenant. */
#define KEPT 0.998

size_t tenants_capacity(size_t count)
{
    return ngx_align(RECORDS_PER_TENANT * count + SPARE_RECORDS, SET_SIZE);
}

void tenants_clear(struct tenants *tenants)
{
    ngx_memzero(tenants->all, tenants->capacity * sizeof *tenants->all);
    tenants->most = 0;
    tenants->asked = 0;
}

static struct tenant *find_or_add(struct tenants *tenants, uint64_t key)
{
    struct tenant *set = &tenants->all[key % (tenants->capacity / SET_SIZE) * SET_SIZE];
    struct tenant *spare = set;
    for (struct tenant *tenant = set; tenant < set + SET_SIZE; tenant++) {
        if (tenant->key == key)
            return tenant;
        if (tenant->count < spare->count ||
            (tenant->count == spare->count && tenant->last_arrival < spare->last_arrival))
            spare = tenant;
    }
    if (spare->count == 0)
        *spare = (struct tenant){.key = key};
    return spare;
}

/* Changes a tenant's count by one. */
static void recount(struct tenants *tenants, struct tenant *tenant, size_t count)
{
    if (tenant->count > 0) {
        ngx_queue_remove(&tenant->link);
    }
    tenant->count = count;
    if (count > tenants->most) {
        tenants->most = count;
        ngx_queue_init(&tenants->by_count[count]);
    }
    if (count > 0) {
        ngx_queue_insert_tail(&tenants->by_count[count], &tenant->link);
    }
    if (ngx_queue_empty(&tenants->by_count[tenants->most]))
        tenants->most--;
}

static double asked_by(const struct tenants *tenants, const struct tenant *tenant)
{
    uint64_t since = tenants->arrivals - tenant->last_arrival;
    return since == 0 ? tenant->asked : tenant->asked * pow(KEPT, (double)since);
}

bool tenants_is_flooding(const struct tenants *tenants, size_t number)
{
    return 3 * asked_by(tenants, &tenants->all[number]) > 2 * tenants->asked;
}

size_t tenants_add_request(struct tenants *tenants, uint64_t key, double work, ngx_queue_t *request)
{
    struct tenant *tenant = find_or_add(tenants, key);
    tenant->asked = KEPT * asked_by(tenants, tenant) + work;
    tenants->asked = KEPT * tenants->asked + work;
    tenant->last_arrival = ++tenants->arrivals;
    if (tenant->count == 0) {
        ngx_queue_init(&tenant->requests);
    }
    ngx_queue_insert_tail(&tenant->requests, request);
    recount(tenants, tenant, tenant->count + 1);
    return (size_t)(tenant - tenants->all);
}

void tenants_remove_request(struct tenants *tenants, size_t number, ngx_queue_t *request)
{
    ngx_queue_remove(request);
    recount(tenants, &tenants->all[number], tenants->all[number].count - 1);
}

ngx_queue_t *tenants_find_excess(struct tenants *tenants, size_t preferred)
{
    struct tenant *tenant = &tenants->all[preferred];
    if (tenant->count < tenants->most)
        tenant =
            ngx_queue_data(ngx_queue_head(&tenants->by_count[tenants->most]), struct tenant, link);
    return ngx_queue_last(&tenant->requests);
}
