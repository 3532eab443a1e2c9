/* SPDX-License-Identifier: MIT */
/* Each block has a header that records its allocator and size. So pp_free() needs only the block,
 * and a host's allocator need neither align nor resize. */
#include "base/memory.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#define CACHE_LINE 64
#define MAX_BYTES ((size_t)PTRDIFF_MAX - CACHE_LINE - sizeof(struct header))

struct header {
    alignas(max_align_t) struct pp_allocator allocator;
    size_t size;
    /* How far this header lies from the start of what the allocator gave. */
    size_t offset;
};

static struct header *header_of(void *block)
{
    return (struct header *)block - 1;
}

static void *allocate_block(const struct pp_allocator *allocator, size_t size, size_t alignment)
{
    struct pp_allocator source = allocator ? *allocator : (struct pp_allocator){0};
    size_t total = sizeof(struct header) + (alignment - 1) + size;
    char *start = source.allocate ? source.allocate(source.context, NULL, total) : malloc(total);
    if (!start)
        return NULL;
    size_t offset = -((uintptr_t)start + sizeof(struct header)) & (alignment - 1);
    struct header *header = (struct header *)(start + offset);
    *header = (struct header){source, size, offset};
    return header + 1;
}

void *pp_allocate(const struct pp_allocator *allocator, size_t size)
{
    void *block = size <= MAX_BYTES ? allocate_block(allocator, size, 1) : NULL;
    return block ? memset(block, 0, size) : NULL;
}

void *pp_allocate_aligned(const struct pp_allocator *allocator, size_t count, size_t item_size)
{
    return count <= MAX_BYTES / item_size ? allocate_block(allocator, count * item_size, CACHE_LINE)
                                          : NULL;
}

void pp_free(void *block)
{
    if (!block)
        return;
    struct header header = *header_of(block);
    void *start = (char *)header_of(block) - header.offset;
    if (header.allocator.allocate)
        header.allocator.allocate(header.allocator.context, start, 0);
    else
        free(start);
}

static void *resized(void *block, size_t size)
{
    struct header *header = header_of(block);
    PP_ASSERT(header->offset == 0);
    if (header->allocator.allocate) {
        void *copy = allocate_block(&header->allocator, size, 1);
        if (!copy)
            return NULL;
        memcpy(copy, block, size < header->size ? size : header->size);
        pp_free(block);
        return copy;
    }
    header = realloc(header, sizeof *header + size);
    if (!header)
        return NULL;
    header->size = size;
    return header + 1;
}

bool pp_array_resize(const struct pp_allocator *allocator, void *pointer, size_t count,
                     size_t item_size)
{
    if (count > MAX_BYTES / item_size)
        return false;
    void *items;
    memcpy(&items, pointer, sizeof items);
    items =
        items ? resized(items, count * item_size) : allocate_block(allocator, count * item_size, 1);
    if (!items)
        return false;
    memcpy(pointer, &items, sizeof items);
    return true;
}

bool pp_array_grow(const struct pp_allocator *allocator, void *pointer, size_t *capacity,
                   size_t count, size_t item_size)
{
    size_t grown = pp_array_grown(*capacity, count);
    if (!pp_array_resize(allocator, pointer, grown, item_size))
        return false;
    *capacity = grown;
    return true;
}

bool pp_array_reserve_filled(const struct pp_allocator *allocator, void *pointer, size_t *capacity,
                             size_t count, size_t item_size, int byte)
{
    size_t known = *capacity;
    if (!pp_array_reserve(allocator, pointer, capacity, count, item_size))
        return false;
    char *items;
    memcpy(&items, pointer, sizeof items);
    if (*capacity > known)
        memset(items + known * item_size, byte, (*capacity - known) * item_size);
    return true;
}

size_t pp_array_grown(size_t capacity, size_t count)
{
    size_t half_again = capacity + capacity / 2;
    return half_again > count ? half_again : count;
}
