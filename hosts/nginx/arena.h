/* SPDX-License-Identifier: MIT */
/*
 * The scheduler's shared memory. Unlike nginx's slabs, it can be emptied whatever state a
 * killed worker has left it in.
 */
#ifndef POSTPRICE_NGINX_ARENA_H
#define POSTPRICE_NGINX_ARENA_H

#include <limits.h>
#include <stddef.h>

struct arena {
    char *start;
    size_t size;
    size_t used;
    /* The freed blocks of each power of two. */
    union arena_header *freed[sizeof(size_t) * CHAR_BIT];
};

/* Lays out an array after the `used` bytes of a block, adds to those, and gives its offset. */
size_t arena_reserve(size_t *used, size_t count, size_t size);

/* Forgets every block. `start` must be aligned as malloc's blocks are. */
void arena_reset(struct arena *arena, char *start, size_t size);

/* A pp_allocate_fn, whose context is the arena. */
void *arena_allocate(void *context, void *block, size_t size);

#endif
