/* SPDX-License-Identifier: MIT */
/* Lets one worker wake another, whose held request it has given a slot. */
#ifndef POSTPRICE_NGINX_WAKEUP_H
#define POSTPRICE_NGINX_WAKEUP_H

#include <ngx_config.h>
#include <ngx_core.h>

/* In the master, before it forks a configuration's workers. After a failure, polling must do. */
void wakeup_create(ngx_cycle_t *cycle, size_t workers);

/* In a worker as it starts: `event` is posted whenever it is woken. */
void wakeup_listen(ngx_cycle_t *cycle, ngx_event_t *event);

/* Notes whom to wake. wakeup_send() makes the system calls, once the ledger's lock is free. */
void wakeup_request(size_t worker);
void wakeup_send(void);

#endif
