/* SPDX-License-Identifier: MIT */
/* The state is kept among the pool's cleanups, since error_page would wipe a module's context. */
#include "request.h"

/* There is nothing to clean up. The handler only marks a cleanup as ours. */
static void mark_request_state(void *data)
{
    (void)data;
}

struct request_state *request_find_state(const ngx_http_request_t *request)
{
    for (ngx_pool_cleanup_t *cleanup = request->pool->cleanup; cleanup; cleanup = cleanup->next) {
        struct request_state *state = cleanup->data;
        if (cleanup->handler == mark_request_state && state->request == request)
            return state;
    }
    return NULL;
}

struct request_state *request_new_state(ngx_http_request_t *request, struct upstream *upstream)
{
    ngx_str_t size;
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(request->pool, sizeof(struct request_state));
    if (!cleanup || ngx_http_complex_value(request, &upstream->size, &size) != NGX_OK)
        return NULL;
    struct request_state *state = cleanup->data;
    *state = (struct request_state){
        .upstream = upstream, .request = request, .declared = sizes_parse(size.data, size.len)};
    cleanup->handler = mark_request_state;
    return state;
}
