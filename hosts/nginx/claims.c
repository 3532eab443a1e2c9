/* SPDX-License-Identifier: MIT */
/* Keeps two configurations from using one slot at once. */
#include "claims.h"

#define CLAIMS_SIZE (MAX_SLOTS * sizeof(struct claim))
/* Coarse enough that 32 bits last for years. */
#define LEASE_UNITS_PER_SECOND 10

struct claim *claims_map(ngx_log_t *log)
{
    ngx_shm_t memory = {.size = CLAIMS_SIZE, .log = log};
    return ngx_shm_alloc(&memory) == NGX_OK ? (struct claim *)memory.addr : NULL;
}

void claims_unmap(struct claim *claims, ngx_log_t *log)
{
    ngx_shm_free(&(ngx_shm_t){.addr = (u_char *)claims, .size = CLAIMS_SIZE, .log = log});
}

bool claim_take(struct claim *claim, ngx_pid_t owner)
{
    ngx_atomic_uint_t previous = claim->owner;
    return (previous == 0 || previous == (ngx_atomic_uint_t)ngx_pid) &&
           ngx_atomic_cmp_set(&claim->owner, previous, owner);
}

void claim_release(struct claim *claim, ngx_pid_t owner)
{
    ngx_atomic_cmp_set(&claim->owner, owner, 0);
}

bool process_is_dead(ngx_pid_t pid)
{
    return kill(pid, 0) == -1 && ngx_errno == NGX_ESRCH;
}

void claim_release_if_orphaned(struct claim *claim)
{
    ngx_pid_t owner = (ngx_pid_t)claim->owner;
    if (owner && process_is_dead(owner))
        claim_release(claim, owner);
}

void claim_extend_lease(struct claim *claim, double until)
{
    ngx_atomic_uint_t lease = (ngx_atomic_uint_t)(until * LEASE_UNITS_PER_SECOND);
    if (lease > claim->lease)
        claim->lease = lease;
}

void claim_end_lease(struct claim *claim)
{
    claim->lease = 0;
}

bool claim_is_leased(const struct claim *claim, double now)
{
    return now * LEASE_UNITS_PER_SECOND < (double)claim->lease;
}
