/* SPDX-License-Identifier: MIT */
/* Grows the records and the buckets, and keeps the trees and lists of a table. */
#include "base/table.h"

/* Buckets are small, and each record that a search passes is a cache miss in a large table. */
#define BUCKETS_PER_RECORD 4

bool pp_records_reserve(const struct pp_allocator *allocator, struct pp_records *records,
                        size_t more)
{
    return more < PP_NONE - records->count &&
           pp_array_reserve(allocator, &records->bytes, &records->capacity, records->count + more,
                            records->size);
}

struct pp_table pp_table_new(size_t record_size, size_t max_idle)
{
    return (struct pp_table){.records.size = record_size,
                             .lists = {{PP_NONE, PP_NONE, 0}, {PP_NONE, PP_NONE, 0}},
                             .max_idle = max_idle};
}

void pp_table_release(struct pp_table *table)
{
    pp_free(table->records.bytes);
    pp_free(table->buckets);
}

static struct pp_keyed *keyed(const struct pp_table *table, uint32_t number)
{
    return pp_table_at(table, number);
}

/* The link that leads to this key's record, or that would. There must be buckets. */
static uint32_t *link_to(const struct pp_table *table, uint64_t key)
{
    uint64_t hash = pp_draw(0, key);
    uint32_t *link = &table->buckets[hash & (table->bucket_count - 1)];
    for (; *link != PP_NONE && keyed(table, *link)->key != key; hash <<= 1)
        link = &keyed(table, *link)->children[hash >> 63];
    return link;
}

static void hang_in_bucket(struct pp_table *table, uint32_t number)
{
    struct pp_keyed *record = keyed(table, number);
    record->children[0] = record->children[1] = PP_NONE;
    *link_to(table, record->key) = number;
}

bool pp_table_reserve(const struct pp_allocator *allocator, struct pp_table *table, size_t more)
{
    if (!pp_records_reserve(allocator, &table->records, more))
        return false;
    size_t count = table->bucket_count ? table->bucket_count : 4;
    while (count / BUCKETS_PER_RECORD < table->records.count + more)
        count *= 2;
    if (count == table->bucket_count)
        return true;
    if (!pp_array_resize(allocator, &table->buckets, count, sizeof *table->buckets))
        return false;
    table->bucket_count = count;
    memset(table->buckets, UINT8_MAX, count * sizeof *table->buckets);
    for (uint32_t i = PP_NONE; (i = pp_table_next(table, i)) != PP_NONE;)
        hang_in_bucket(table, i);
    return true;
}

uint32_t pp_table_find(const struct pp_table *table, uint64_t key)
{
    return table->records.count > 0 ? *link_to(table, key) : PP_NONE;
}

static void append(struct pp_table *table, uint32_t number, bool is_pinned)
{
    struct pp_keyed *record = keyed(table, number);
    struct pp_table_list *list = &table->lists[is_pinned];
    record->is_pinned = is_pinned;
    record->older = list->newest;
    record->newer = PP_NONE;
    *(list->count++ > 0 ? &keyed(table, list->newest)->newer : &list->oldest) = number;
    list->newest = number;
}

static void unlist(struct pp_table *table, const struct pp_keyed *record)
{
    struct pp_table_list *list = &table->lists[record->is_pinned];
    *(record->older == PP_NONE ? &list->oldest : &keyed(table, record->older)->newer) =
        record->newer;
    *(record->newer == PP_NONE ? &list->newest : &keyed(table, record->newer)->older) =
        record->older;
    list->count--;
}

uint32_t pp_table_add(struct pp_table *table, uint64_t key)
{
    PP_ASSERT(pp_table_find(table, key) == PP_NONE);
    uint32_t number = pp_records_take(&table->records);
    memset(keyed(table, number), 0, table->records.size);
    keyed(table, number)->key = key;
    hang_in_bucket(table, number);
    append(table, number, true);
    return number;
}

/* Any leaf below a record has a hash that fits the record's place in the tree, and takes it. */
static void forget(struct pp_table *table, uint32_t number)
{
    struct pp_keyed *record = keyed(table, number);
    uint32_t *link = link_to(table, record->key);
    uint32_t *leaf = link;
    for (struct pp_keyed *at = record; (at->children[0] & at->children[1]) != PP_NONE;) {
        leaf = &at->children[at->children[0] == PP_NONE];
        at = keyed(table, *leaf);
    }
    uint32_t moved = *leaf;
    *leaf = PP_NONE;
    if (moved != number) {
        memcpy(keyed(table, moved)->children, record->children, sizeof record->children);
        *link = moved;
    }
    unlist(table, record);
    pp_records_give_back(&table->records, number);
}

void pp_table_use(struct pp_table *table, uint32_t number, bool is_pinned)
{
    unlist(table, keyed(table, number));
    append(table, number, is_pinned);
    if (table->lists[false].count > table->max_idle)
        forget(table, table->lists[false].oldest);
}
