/* SPDX-License-Identifier: MIT */
/* A copy of what postprice_status shows, taken under the lock and written out after it. */
#ifndef POSTPRICE_NGINX_STATUS_H
#define POSTPRICE_NGINX_STATUS_H

#include "upstream.h"

struct backend_status {
    const char *state;
    uint64_t is_up;
    uint64_t is_paused;
    uint64_t slots;
    uint64_t active;
    /* Means over its slots. */
    double load;
    double speed;
    struct backend_counts counts;
};

struct kind_status {
    ngx_str_t name;
    uint64_t requests;
    double seconds;
};

struct upstream_status {
    const struct upstream *upstream;
    /* One for each server. NULL if the upstream has no ledger, and then the rest is zero. */
    struct backend_status *backends;
    /* The busiest kinds. NULL unless the scheme is pooled. */
    struct kind_status *kinds;
    size_t kind_count;
    uint64_t tickets;
    uint64_t limit;
    uint64_t waiting;
    struct upstream_counts counts;
};

/* A way to write the status. */
struct status_format {
    ngx_str_t content_type;
    /* The most lines for an upstream, server or kind, and the most bytes of a line without names.
     */
    size_t lines;
    size_t line_size;
    /* Gives the end of the text. A byte of a name may take up to six. */
    u_char *(*put)(u_char *text, const struct upstream_status *all, size_t count);
};

/* Answers a request with every upstream's state. */
ngx_int_t status_send(ngx_http_request_t *request, const struct status_format *format);

#define NUMBER_SIZE 16

/* nginx's own %f has a fixed number of decimals, and speeds come in any unit. */
static inline u_char *put_number(u_char *text, double number)
{
    return text + snprintf((char *)text, NUMBER_SIZE, "%.6g", number);
}

#endif
