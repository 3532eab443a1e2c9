/* SPDX-License-Identifier: MIT */
/* Turns a client's text into a key for the tables of kinds and tenants. */
#ifndef POSTPRICE_NGINX_HASH_H
#define POSTPRICE_NGINX_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Never 0. Clients do not know the seed, so they cannot choose texts that crowd one set. */
static inline uint64_t hash_text(uint64_t seed, const unsigned char *text, size_t length)
{
    uint64_t hash = seed;
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ text[i]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return hash | UINT64_C(1) << 63;
}

#endif
