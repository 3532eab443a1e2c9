/* SPDX-License-Identifier: MIT */
/*
 * After a reload, the old workers finish their requests while the new ones start theirs, and each
 * configuration has a ledger of its own. A claim is what they share about one slot of one server.
 * It changes only by single atomic writes, so it needs no lock and survives any killed worker.
 */
#ifndef POSTPRICE_NGINX_CLAIMS_H
#define POSTPRICE_NGINX_CLAIMS_H

#include <ngx_config.h>
#include <ngx_core.h>

#include <stdbool.h>

/* The most slots that one server may have. */
#define MAX_SLOTS 4096

struct claim {
    /* With a queue: the worker whose request runs in the slot, or 0. */
    ngx_atomic_t owner;
    /* Until when a superseded configuration uses or wants the slot, in tenths of a second. */
    ngx_atomic_t lease;
};

/* Maps MAX_SLOTS free claims, or gives NULL. Only the pages in use take memory. */
struct claim *claims_map(ngx_log_t *log);
void claims_unmap(struct claim *claims, ngx_log_t *log);

/* Makes `owner` the owner, if the slot is free or is the calling process's. Says whether it did. */
bool claim_take(struct claim *claim, ngx_pid_t owner);
/* Frees the slot if `owner` has it. */
void claim_release(struct claim *claim, ngx_pid_t owner);
/* Frees the slot if its owner has died. */
void claim_release_if_orphaned(struct claim *claim);

/* Times are those of booking_now(). A lease runs out by itself, in case its worker is killed. */
void claim_extend_lease(struct claim *claim, double until);
void claim_end_lease(struct claim *claim);
bool claim_is_leased(const struct claim *claim, double now);

bool process_is_dead(ngx_pid_t pid);

#endif
