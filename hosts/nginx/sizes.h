/* SPDX-License-Identifier: MIT */
/* Reads the size that a client declares, and judges it by those of the latest requests. */
#ifndef POSTPRICE_NGINX_SIZES_H
#define POSTPRICE_NGINX_SIZES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIZES_KEPT 63
/* One for each power of two that a size can have. */
#define SIZE_BANDS 100

/* What the requests that declared about the same size have lately come to. */
struct band {
    /* Seconds of the whole fleet for each unit of size. Unlike speeds, these need no learning. */
    float cost;
    uint32_t samples;
};

/* All zeros is a record of no request. */
struct sizes {
    double latest[SIZES_KEPT];
    uint64_t count;
    /* The median of `latest`, which a minority cannot move far. */
    double typical;
    /* The share of recent requests that were not booked as declared. */
    double doubted_share;
    struct band bands[SIZE_BANDS];
};

struct size_estimate {
    /* The declared size, or the typical one in its place. */
    double claim;
    /* What to book. */
    double size;
    bool is_usable;
    /* Whether the time that the request takes will say something of its backend's speed. */
    bool teaches;
};

/* Gives a decimal number from 0 to 1e15, or -1 for any other text. */
double sizes_parse(const unsigned char *text, size_t length);

/* Takes note of a result of sizes_parse(). `fleet_speed` is the sum of all speeds. */
struct size_estimate sizes_estimate(struct sizes *sizes, double declared, double fleet_speed);

/* Learns how long a request would have taken all the backends together. */
void sizes_observe(struct sizes *sizes, double claim, double fleet_seconds);

/* Servers have come or gone, and the fleet is `factor` times as fast. */
void sizes_grow_fleet(struct sizes *sizes, double factor);

#endif
