/* SPDX-License-Identifier: MIT */
/*
 * Records of one size that are known by their numbers, and a table that also finds them by a key.
 *
 * Keys may come from strangers. So each bucket of the hash table is a digital search tree, which
 * branches on one more bit of the hash at each level. The hash is one to one, so no search takes
 * more than 64 steps, whatever the keys.
 *
 * A table's record is either *pinned* or *idle*, and each state has a list from the oldest to the
 * newest. The oldest idle record is forgotten when there are too many. A record's number depends on
 * the past, and snapshots do not keep it: no result may depend on it.
 */
#ifndef PP_TABLE_H
#define PP_TABLE_H

#include "base/memory.h"
#include "base/number.h"

#define PP_NONE UINT32_MAX

/* Zeroed but for its `size`, it is empty. A free record's first four bytes link it to the next. */
struct pp_records {
    unsigned char *bytes;
    size_t size;
    size_t capacity;
    /* How many are in use, and how many have ever been. */
    size_t count;
    size_t touched;
    uint32_t first_free;
};

/* Makes room for `more` records. Free them all with pp_free(bytes). */
bool pp_records_reserve(const struct pp_allocator *allocator, struct pp_records *records,
                        size_t more);

static inline void *pp_record(const struct pp_records *records, size_t number)
{
    return records->bytes + number * records->size;
}

/* Gives the number of a record that may hold anything. There must be room. */
static inline uint32_t pp_records_take(struct pp_records *records)
{
    PP_ASSERT(records->count < records->capacity);
    uint32_t number = records->first_free;
    if (records->count++ == records->touched)
        return (uint32_t)records->touched++;
    memcpy(&records->first_free, pp_record(records, number), sizeof number);
    return number;
}

static inline void pp_records_give_back(struct pp_records *records, uint32_t number)
{
    memcpy(pp_record(records, number), &records->first_free, sizeof number);
    records->first_free = number;
    records->count--;
}

/* The start of each record of a table. */
struct pp_keyed {
    uint64_t key;
    uint32_t children[2];
    uint32_t older;
    uint32_t newer;
    bool is_pinned;
};

struct pp_table_list {
    uint32_t oldest;
    uint32_t newest;
    size_t count;
};

struct pp_table {
    struct pp_records records;
    /* A power of two of them, or none. */
    uint32_t *buckets;
    size_t bucket_count;
    /* The idle records, and the pinned ones. */
    struct pp_table_list lists[2];
    size_t max_idle;
};

/* With `max_idle` 0, a record is forgotten as soon as it is not pinned. */
struct pp_table pp_table_new(size_t record_size, size_t max_idle);
void pp_table_release(struct pp_table *table);
/* Makes room for `more` records. */
bool pp_table_reserve(const struct pp_allocator *allocator, struct pp_table *table, size_t more);
/* The record with this key, or PP_NONE. */
uint32_t pp_table_find(const struct pp_table *table, uint64_t key);
/* Adds a pinned record for a new key, which is 0 beyond its struct pp_keyed. */
uint32_t pp_table_add(struct pp_table *table, uint64_t key);
/* Makes a record the newest of the pinned or of the idle ones. */
void pp_table_use(struct pp_table *table, uint32_t number, bool is_pinned);

static inline void *pp_table_at(const struct pp_table *table, size_t number)
{
    return pp_record(&table->records, number);
}

/* Walks the idle records and then the pinned ones, oldest first. Start with PP_NONE. */
static inline uint32_t pp_table_next(const struct pp_table *table, uint32_t number)
{
    const struct pp_keyed *record = number == PP_NONE ? NULL : pp_table_at(table, number);
    uint32_t next = record ? record->newer : table->lists[false].oldest;
    return next != PP_NONE || (record && record->is_pinned) ? next : table->lists[true].oldest;
}

#endif
