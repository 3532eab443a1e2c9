/* SPDX-License-Identifier: MIT */
/* The requests that all workers hold for an upstream. The queue_ calls need the ledger's lock. */
#ifndef POSTPRICE_NGINX_QUEUE_H
#define POSTPRICE_NGINX_QUEUE_H

#include "booking.h"

#define MAX_QUEUE_LIMIT 100000

enum admission {
    ADMISSION_WAITING,
    /* The request has a slot, and its worker must close the booking. */
    ADMISSION_GRANTED,
    ADMISSION_QUEUE_FULL,
    /* It could not end by its deadline, or that has passed. The booking has its quoted wait. */
    ADMISSION_TOO_LATE,
    /* Every server is out, or has been tried by this request. */
    ADMISSION_NO_SERVER
};

struct queue_entry;

/* The bytes that queue_create() needs. They must be zeroed, and aligned as malloc's are. */
size_t queue_size(const struct upstream *upstream);
struct queue *queue_create(const struct upstream *upstream, char *memory);

size_t queue_count_waiting(const struct queue *queue);

/*
 * Asks for a slot for the booking's demand. `tried` has a flag for each server, and is NULL at a
 * request's first attempt. A grant fills in the booking. ADMISSION_WAITING sets `entry`, and the
 * worker is woken once queue_collect() has a decision for `holder`.
 */
enum admission queue_join(struct upstream *upstream, struct booking *booking, const bool *tried,
                          void *holder, struct queue_entry **entry);

/* Takes out one decided entry of the calling worker. Gives its holder, or NULL if there is none. */
void *queue_collect(struct upstream *upstream, enum admission *admission, struct booking *booking);

/* Whether queue_collect() has more. If not, the worker is woken for the next decision. */
bool queue_has_decided(const struct queue *queue);

/* Withdraws an entry that has not been collected, with any slot that it was granted. */
void queue_leave(struct upstream *upstream, struct queue_entry *entry);

/* Passes on the slot of a granted booking, after booking_close(). */
void queue_release(struct upstream *upstream, const struct booking *booking);

/* Acts on what time alone has changed: late jobs, failed servers' return, other configurations. */
void queue_poll(struct upstream *upstream);

/* Drops a dead worker's entries, and says whether it had any. queue_rebuild() must then follow. */
bool queue_forget_worker(struct upstream *upstream, size_t worker);

/* Makes the lists anew for a new scheduler, from the entries and the workers' shares alone. */
void queue_rebuild(struct upstream *upstream);

/* wakeup.c lets one worker wake another, whose held request it has given a slot. */

/* In the master, before it forks a configuration's workers. After a failure, polling must do. */
void wakeup_create(ngx_cycle_t *cycle, size_t workers);

/* In a worker as it starts: `event` is posted whenever it is woken. */
void wakeup_listen(ngx_cycle_t *cycle, ngx_event_t *event);

/* Notes whom to wake. wakeup_send() makes the system calls, once the ledger's lock is free. */
void wakeup_request(size_t worker);
void wakeup_send(void);

#endif
