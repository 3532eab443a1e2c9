/* SPDX-License-Identifier: MIT */
/* An array that grows, and a heap kept in one. Both end the program if memory runs out. */
#ifndef COMMON_CONTAINERS_H
#define COMMON_CONTAINERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An array that grows at its end. Start from {0}, and free() `data` when done. */
struct buffer {
    void *data;
    size_t size; /* in bytes */
    size_t capacity;
};

/* May move `data`. */
void buffer_append(struct buffer *buffer, const void *bytes, size_t size);

/* A heap is a buffer of these, with the least key first. Equal keys come out by least index. */
struct heap_entry {
    double key;
    uint64_t index; /* the number of a job or of a machine */
    uint64_t value; /* for the caller */
};

bool heap_precedes(const struct heap_entry *one, const struct heap_entry *other);

void heap_add(struct buffer *heap, struct heap_entry entry);

/* Gives the first entry, or NULL if the heap is empty. */
const struct heap_entry *heap_first(const struct buffer *heap);

/* Removes the first entry, if there is one and its key is at most `max_key`. */
bool heap_take(struct buffer *heap, double max_key, struct heap_entry *entry);

#endif
