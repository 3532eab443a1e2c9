/* SPDX-License-Identifier: MIT */
/*
 * The scheduler learns each kind's time, but it knows no names, and a reload or a killed worker
 * ends it. This table outlasts it. It chooses among a request's kinds (see kind_names.c), bounds
 * their number, and gives the scheduler a first guess for each, which that then corrects.
 *
 * A name may lie in any record of one small set, and a new name replaces the one there with the
 * fewest answers. So paths that come once replace each other, and never a common kind. The table
 * has no links, so a worker that is killed in it loses at most one record.
 */
#include "kinds.h"

#include "hash.h"

#include <math.h>

#define SET_SIZE 8
/* The share of the sums that is kept at each answer, as in the scheduler. */
#define KEPT 0.8
/* In seconds. A kind that has gone out of use gives way to new ones after some of these. */
#define ANSWERS_HALF_LIFE 3600
#define MIN_PROBE_INTERVAL 5.0
/* No time counts as shorter, so that every first guess is above 0. */
#define MIN_SECONDS 1e-6

static uint64_t key_of(const struct kinds *kinds, const struct kind_name *name)
{
    return hash_text(kinds->seed, name->text, name->length);
}

static struct kind *set_of(struct kinds *kinds, uint64_t key)
{
    return &kinds->all[key % (MAX_KINDS / SET_SIZE) * SET_SIZE];
}

static struct kind *find(struct kinds *kinds, uint64_t key)
{
    struct kind *set = set_of(kinds, key);
    for (size_t i = 0; i < SET_SIZE; i++)
        if (set[i].key == key)
            return &set[i];
    return NULL;
}

static double answers_at(const struct kind *kind, double now)
{
    return kind->key ? kind->answers * exp2((kind->answered_at - now) / ANSWERS_HALF_LIFE) : 0;
}

static void add_sample(struct kind *kind, struct kind_sample sample)
{
    kind->answers = answers_at(kind, sample.now) + 1;
    kind->answered_at = sample.now;
    kind->count = KEPT * kind->count + 1;
    kind->seconds = KEPT * kind->seconds + sample.seconds;
    kind->size = KEPT * kind->size + sample.size;
    kind->work = KEPT * kind->work + sample.seconds * sample.speed;
    kind->latest_seconds = sample.seconds;
}

double kinds_cost(const struct kind *kind)
{
    return kind && kind->size > 0 ? kind->work / kind->size : 0;
}

static void add_kind(struct kinds *kinds, uint64_t key, const struct kind_name *name,
                     struct kind_sample sample)
{
    struct kind *set = set_of(kinds, key);
    struct kind *kind = set;
    for (size_t i = 1; i < SET_SIZE; i++)
        if (answers_at(&set[i], sample.now) < answers_at(kind, sample.now))
            kind = &set[i];
    kind->key = 0;
    ngx_memory_barrier();
    *kind = (struct kind){.name = *name};
    add_sample(kind, sample);
    kind->first_cost = kinds_cost(kind);
    ngx_memory_barrier();
    kind->key = key;
}

/* Within a level, the kind with the most answers has its star where paths differ most. */
struct kind *kinds_choose(struct kinds *kinds, const struct kind_name *name)
{
    struct kind *best = NULL;
    for (size_t level = 0; !best && level < KIND_LEVELS; level++) {
        struct kind_name names[MAX_KINDS_IN_LEVEL];
        size_t count = kind_names_at_level(name, level, names);
        for (size_t i = 0; i < count; i++) {
            struct kind *kind = find(kinds, key_of(kinds, &names[i]));
            if (kind && (!best || kind->answers > best->answers))
                best = kind;
        }
    }
    if (best)
        best->requests++;
    return best;
}

/* A general kind learns only from the requests that it stands in for, or would have. */
void kinds_observe(struct kinds *kinds, const struct kind_name *name, struct kind_sample sample)
{
    sample.seconds = fmax(sample.seconds, MIN_SECONDS);
    bool was_known = false;
    for (size_t level = 0; !was_known && level < KIND_LEVELS; level++) {
        struct kind_name names[MAX_KINDS_IN_LEVEL];
        size_t count = kind_names_at_level(name, level, names);
        for (size_t i = 0; i < count; i++) {
            uint64_t key = key_of(kinds, &names[i]);
            struct kind *kind = find(kinds, key);
            if (kind)
                add_sample(kind, sample);
            else
                add_kind(kinds, key, &names[i], sample);
            was_known = was_known || kind;
        }
    }
}

void kinds_restart(struct kinds *kinds)
{
    for (struct kind *kind = kinds->all; kind < kinds->all + MAX_KINDS; kind++)
        if (kind->key)
            kind->first_cost = kinds_cost(kind);
}

/*
 * A kind that is always refused could never show that it has become quicker. So one request is let
 * through now and then, and more follow while the latest was far quicker than expected.
 */
bool kinds_may_be_quicker(struct kind *kind, double time, double room, double now)
{
    if (room <= 0 || !kind)
        return room > 0;
    if (kind->latest_seconds < fmin(time / 2, room))
        return true;
    double since = now - fmax(kind->probed_at, kind->answered_at);
    if (since < fmax(MIN_PROBE_INTERVAL, kind->latest_seconds))
        return false;
    kind->probed_at = now;
    return true;
}

size_t kinds_list_busiest(const struct kinds *kinds, struct kind busiest[MAX_LISTED_KINDS])
{
    const struct kind *sorted[MAX_LISTED_KINDS + 1];
    size_t count = 0;
    for (const struct kind *kind = kinds->all; kind < kinds->all + MAX_KINDS; kind++) {
        if (!kind->key || kind->requests == 0)
            continue;
        size_t place = count;
        for (; place > 0 && sorted[place - 1]->requests < kind->requests; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = kind;
        count += count < MAX_LISTED_KINDS;
    }
    for (size_t i = 0; i < count; i++)
        busiest[i] = *sorted[i];
    return count;
}
