/* SPDX-License-Identifier: MIT */
/* A buffer doubles as it grows. A heap is a binary tree in which no child precedes its parent. */
#include "common/containers.h"

#include "common/message.h"

#include <string.h>

void buffer_append(struct buffer *buffer, const void *bytes, size_t size)
{
    if (size == 0)
        return;
    if (size > buffer->capacity - buffer->size) {
        buffer->data = reallocate(buffer->data, buffer->size + size, 2);
        buffer->capacity = (buffer->size + size) * 2;
    }
    memcpy((char *)buffer->data + buffer->size, bytes, size);
    buffer->size += size;
}

bool heap_precedes(const struct heap_entry *one, const struct heap_entry *other)
{
    return one->key != other->key ? one->key < other->key : one->index < other->index;
}

void heap_add(struct buffer *heap, struct heap_entry entry)
{
    size_t place = heap->size / sizeof entry;

    buffer_append(heap, &entry, sizeof entry);

    struct heap_entry *entries = heap->data;
    for (; place > 0 && heap_precedes(&entry, &entries[(place - 1) / 2]); place = (place - 1) / 2)
        entries[place] = entries[(place - 1) / 2];
    entries[place] = entry;
}

const struct heap_entry *heap_first(const struct buffer *heap)
{
    return heap->size > 0 ? heap->data : NULL;
}

bool heap_take(struct buffer *heap, double max_key, struct heap_entry *entry)
{
    struct heap_entry *entries = heap->data;

    if (heap->size == 0 || entries[0].key > max_key)
        return false;
    *entry = entries[0];
    heap->size -= sizeof *entry;

    size_t last = heap->size / sizeof *entry, place = 0;
    for (size_t child = 1; child < last; child = 2 * place + 1) {
        if (child + 1 < last && heap_precedes(&entries[child + 1], &entries[child]))
            child++;
        if (!heap_precedes(&entries[child], &entries[last]))
            break;
        entries[place] = entries[child];
        place = child;
    }
    entries[place] = entries[last];
    return true;
}
