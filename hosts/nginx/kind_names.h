/* SPDX-License-Identifier: MIT */
/* Names the kind of a request, and the more general kinds that stand in for one not seen before. */
#ifndef POSTPRICE_NGINX_KIND_NAMES_H
#define POSTPRICE_NGINX_KIND_NAMES_H

#include <ngx_config.h>
#include <ngx_core.h>

#include <stdbool.h>

#define KIND_NAME_SIZE 126
/* The levels of generality, from the request's own kind to that of all requests. */
#define KIND_LEVELS 4
#define MAX_KINDS_IN_LEVEL 6

/* Printable ASCII: any other byte is written as in a URL. A longer name is cut short. */
struct kind_name {
    uint8_t length;
    bool is_path;
    u_char text[KIND_NAME_SIZE];
};

/* The name that postprice_kind has given. */
void kind_name_from_value(struct kind_name *name, const ngx_str_t *value);

/* The method and the path, without the query, and with a star for each id. */
void kind_name_from_path(struct kind_name *name, const ngx_str_t *method, const ngx_str_t *uri);

/* Lists the kinds of one level that cover a request of the kind `own`, and gives their number. */
size_t kind_names_at_level(const struct kind_name *own, size_t level,
                           struct kind_name names[MAX_KINDS_IN_LEVEL]);

#endif
