/* SPDX-License-Identifier: MIT */
/* Turns the size that a request declares into the size that is booked for it. */
#ifndef POSTPRICE_NGINX_SIZES_H
#define POSTPRICE_NGINX_SIZES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIZES_KEPT 63
#define OBSERVATIONS_KEPT 31
/* One for each power of two that a size can have. */
#define SIZE_BANDS 100
#define BAND_SAMPLES 16

/* The latest requests that declared about the same size. A cost is work done / size declared. */
struct band {
    float costs[BAND_SAMPLES];
    /* 0 until there is a sample. */
    float mean_cost;
    uint8_t count;
    uint8_t next;
};

/* All zeros is a record of no request. */
struct sizes {
    /* A ring of the latest declared sizes, and their median, which a minority cannot move far. */
    double latest[SIZES_KEPT];
    uint64_t count;
    double typical_size;
    /* A ring of the bands of the latest observed requests, and the median of those bands' costs. */
    uint8_t observed_bands[OBSERVATIONS_KEPT];
    uint64_t observations;
    double typical_cost;
    /* The share of recent requests that had no usable size. */
    double unsized_share;
    struct band bands[SIZE_BANDS];
};

struct size_estimate {
    /* The declared size, or the typical one in place of an unusable one. */
    double claim;
    /* What to book: the claim, corrected if its band has shown such claims to be false. */
    double size;
    bool is_usable;
    /* Whether the scheduler may learn its backend's speed from the time that the request takes. */
    bool teaches;
};

/* Gives a decimal number from 0 to 1e15, or -1 for any other text. */
double sizes_parse(const unsigned char *text, size_t length);

/* Records a result of sizes_parse(), and decides what to book for it. */
struct size_estimate sizes_estimate(struct sizes *sizes, double declared);

/* Records that a request with this claim took `work`: its seconds times its backend's speed. */
void sizes_observe(struct sizes *sizes, double claim, double work);

#endif
