/* SPDX-License-Identifier: MIT */
/* All of the library's memory, from the host's allocator or else the C library's. */
#ifndef PP_MEMORY_H
#define PP_MEMORY_H

#include "base/common.h"

#include <stdbool.h>

/* NULL, or one without `allocate`, stands for the C library's. */
struct pp_allocator {
    pp_allocate_fn allocate;
    void *context;
};

/* Zeroed storage, or NULL. */
void *pp_allocate(const struct pp_allocator *allocator, size_t size);
/* Storage that starts on a cache line, or NULL. It is not zeroed, and cannot be resized. */
void *pp_allocate_aligned(const struct pp_allocator *allocator, size_t count, size_t item_size);
/* Frees a block, or nothing for NULL, through the allocator that it came from. */
void pp_free(void *block);

/* These resize an array: the first to exactly `count` items, the second to at least that many,
 * which it notes in *capacity. `pointer` is the address of the array's pointer, which a failure
 * leaves as it was. */
bool pp_array_resize(const struct pp_allocator *allocator, void *pointer, size_t count,
                     size_t item_size);
bool pp_array_grow(const struct pp_allocator *allocator, void *pointer, size_t *capacity,
                   size_t count, size_t item_size);

/* Resizes unless *capacity holds `count` items already. */
static inline bool pp_array_reserve(const struct pp_allocator *allocator, void *pointer,
                                    size_t *capacity, size_t count, size_t item_size)
{
    return count <= *capacity || pp_array_grow(allocator, pointer, capacity, count, item_size);
}

/* The same, and sets every byte of the new items to `byte`. */
bool pp_array_reserve_filled(const struct pp_allocator *allocator, void *pointer, size_t *capacity,
                             size_t count, size_t item_size, int byte);
/* A capacity of at least `count` that keeps repeated growth linear. */
size_t pp_array_grown(size_t capacity, size_t count);

#endif
