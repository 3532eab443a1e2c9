/* SPDX-License-Identifier: MIT */
/* Writes a booking's terms as variables for the access log. */
#include "module.h"
#include "request.h"
#include "status.h"

static ngx_int_t get_term(ngx_http_request_t *request, ngx_http_variable_value_t *value,
                          uintptr_t offset)
{
    const struct request_state *state = request_find_state(request);
    if (!state || !state->booking.ticket) {
        *value = (ngx_http_variable_value_t){.not_found = 1};
        return NGX_OK;
    }
    u_char *text = ngx_pnalloc(request->pool, NUMBER_SIZE);
    if (!text)
        return NGX_ERROR;
    u_char *end = put_number(text, *(const double *)((const char *)&state->booking + offset));
    *value = (ngx_http_variable_value_t){.len = (unsigned)(end - text), .valid = 1, .data = text};
    return NGX_OK;
}

/* In seconds with three decimals, as nginx writes its own times. */
static ngx_int_t get_queue_time(ngx_http_request_t *request, ngx_http_variable_value_t *value,
                                uintptr_t unused)
{
    (void)unused;
    const struct request_state *state = request_find_state(request);
    if (!state) {
        *value = (ngx_http_variable_value_t){.not_found = 1};
        return NGX_OK;
    }
    u_char *text = ngx_pnalloc(request->pool, NGX_INT_T_LEN + sizeof ".000");
    if (!text)
        return NGX_ERROR;
    u_char *end = ngx_sprintf(text, "%M.%03M", state->queue_time / 1000, state->queue_time % 1000);
    *value = (ngx_http_variable_value_t){.len = (unsigned)(end - text), .valid = 1, .data = text};
    return NGX_OK;
}

ngx_int_t report_add_variables(ngx_conf_t *parser)
{
    static ngx_http_variable_t variables[] = {
        {.name = ngx_string("postprice_wait"),
         .get_handler = get_term,
         .data = offsetof(struct booking, wait)},
        {.name = ngx_string("postprice_price"),
         .get_handler = get_term,
         .data = offsetof(struct booking, price)},
        {.name = ngx_string("postprice_rate"),
         .get_handler = get_term,
         .data = offsetof(struct booking, rate)},
        {.name = ngx_string("postprice_queue_time"), .get_handler = get_queue_time},
    };
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        ngx_http_variable_t *added =
            ngx_http_add_variable(parser, &variables[i].name, NGX_HTTP_VAR_NOCACHEABLE);
        if (!added)
            return NGX_ERROR;
        added->get_handler = variables[i].get_handler;
        added->data = variables[i].data;
    }
    return NGX_OK;
}
