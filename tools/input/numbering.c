/* SPDX-License-Identifier: MIT */
/*
 * Numbers kinds or tenants from 1, in order of first appearance. Each is known by a 64-bit hash
 * alone, so that a look-up reads one slot of a table with linear probing. Among a million, two have
 * the same hash with a chance of 1 in 37 million.
 */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

struct numbered {
    uint64_t hash;
    size_t number; /* 0 in a free slot */
};

static struct numbered *slot_of(const struct numbering *numbering, uint64_t hash)
{
    size_t mask = numbering->slot_count - 1;
    size_t i = (size_t)hash & mask;

    while (numbering->slots[i].number != 0 && numbering->slots[i].hash != hash)
        i = (i + 1) & mask;
    return &numbering->slots[i];
}

static bool double_slots(struct numbering *numbering)
{
    struct numbering grown = *numbering;

    grown.slot_count = numbering->slot_count ? 2 * numbering->slot_count : 64;
    grown.slots = calloc(grown.slot_count, sizeof *grown.slots);
    if (!grown.slots)
        return false;
    for (size_t i = 0; i < numbering->slot_count; i++)
        if (numbering->slots[i].number != 0)
            *slot_of(&grown, numbering->slots[i].hash) = numbering->slots[i];
    free(numbering->slots);
    *numbering = grown;
    return true;
}

static bool keep_name(struct numbering *numbering, const char *name)
{
    size_t i = numbering->count;

    return (i < numbering->capacity ||
            in_grow(&numbering->names, &numbering->capacity, i + 1, sizeof name)) &&
           (numbering->names[i] = strdup(name)) != NULL;
}

size_t in_number(struct numbering *numbering, const char *name, uint64_t hash)
{
    if (numbering->count == numbering->slot_count / 4 * 3 && !double_slots(numbering))
        return 0;
    hash = name ? in_hash64(0, in_slice(name)) : hash;
    struct numbered *slot = slot_of(numbering, hash);
    if (slot->number == 0 && (!name || keep_name(numbering, name)))
        *slot = (struct numbered){hash, ++numbering->count};
    return slot->number;
}

void in_numbering_free(struct numbering *numbering)
{
    for (size_t i = 0; numbering->names && i < numbering->count; i++)
        free(numbering->names[i]);
    free(numbering->names);
    free(numbering->slots);
}
