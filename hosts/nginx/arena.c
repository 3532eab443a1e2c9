/* SPDX-License-Identifier: MIT */
/* Blocks in powers of two, cut from one stretch of memory and reused by size. */
#include "arena.h"

#include <stdalign.h>

union arena_header {
    alignas(max_align_t) unsigned order;
    union arena_header *next_freed;
};

size_t arena_reserve(size_t *used, size_t count, size_t size)
{
    size_t offset = *used;
    size_t alignment = alignof(max_align_t);
    *used += (count * size + alignment - 1) / alignment * alignment;
    return offset;
}

void arena_reset(struct arena *arena, char *start, size_t size)
{
    *arena = (struct arena){.start = start, .size = size};
}

static union arena_header *take(struct arena *arena, unsigned order)
{
    union arena_header *header = arena->freed[order];
    if (header) {
        arena->freed[order] = header->next_freed;
        return header;
    }
    size_t size = sizeof *header + ((size_t)1 << order);
    if (size > arena->size - arena->used)
        return NULL;
    header = (union arena_header *)(arena->start + arena->used);
    arena->used += size;
    return header;
}

static void give_back(struct arena *arena, union arena_header *header)
{
    union arena_header **freed = &arena->freed[header->order];
    header->next_freed = *freed;
    *freed = header;
}

void *arena_allocate(void *context, void *block, size_t size)
{
    struct arena *arena = context;
    if (block) {
        give_back(arena, (union arena_header *)block - 1);
        return NULL;
    }
    if (size > arena->size)
        return NULL;
    unsigned order = 0;
    while ((size_t)1 << order < size || (size_t)1 << order < sizeof(union arena_header))
        order++;
    union arena_header *header = take(arena, order);
    if (!header)
        return NULL;
    header->order = order;
    return header + 1;
}
