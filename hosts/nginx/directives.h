/* SPDX-License-Identifier: MIT */
/* Reads and checks the module's directives. */
#ifndef POSTPRICE_NGINX_DIRECTIVES_H
#define POSTPRICE_NGINX_DIRECTIVES_H

#include "upstream.h"

extern ngx_command_t directives[];

/* Called when all upstreams are set up. Refuses a postprice_queue that would have no effect. */
char *directives_check_queues(ngx_conf_t *parser, void *upstreams);

#endif
