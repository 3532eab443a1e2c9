/* SPDX-License-Identifier: MIT */
/* Opens and closes places, and keeps each tier's earliest one at hand. */
#include "terms/places/places.h"

/* A tier's cost has only the first two of a double's 52 fraction bits. */
#define DROPPED_BITS ((UINT64_C(1) << 50) - 1)

/* Makes room for a place ahead of every group that there is room for. */
bool pp_places_reserve(void *index, const struct pp_queues *queues)
{
    struct pp_places *places = index;
    if (!pp_groups_reserve(&places->groups, queues))
        return false;
    size_t count = places->terms.extra_offers = places->groups.pool_capacity;
    return pp_array_reserve_filled(queues->allocator, &places->of_machine,
                                   &places->machine_capacity, queues->machine_capacity,
                                   sizeof *places->of_machine, UINT8_MAX) &&
           pp_array_reserve(queues->allocator, &places->pool, &places->pool_capacity, count,
                            sizeof *places->pool) &&
           pp_array_reserve(queues->allocator, &places->tiers, &places->tier_capacity, count,
                            sizeof *places->tiers);
}

void pp_places_release(void *index)
{
    struct pp_places *places = index;
    pp_free(places->groups.of_machine);
    pp_free(places->groups.pool);
    pp_free(places->pool);
    pp_free(places->tiers);
    pp_free(places->of_machine);
}

/* Joins two heaps, and gives the root of the result. */
static uint32_t meld(struct pp_place *pool, uint32_t one, uint32_t other)
{
    bool is_first =
        pool[one].start < pool[other].start ||
        (pool[one].start == pool[other].start && pool[one].machine < pool[other].machine);
    uint32_t parent = is_first ? one : other;
    uint32_t child = is_first ? other : one;
    pool[child].sibling = pool[parent].child;
    pool[child].previous = parent;
    if (pool[parent].child != PP_NO_PLACE)
        pool[pool[parent].child].previous = child;
    pool[parent].child = child;
    return parent;
}

/* Joins a list of siblings into one heap: first in pairs, and then the pairs from the last. */
static uint32_t meld_siblings(struct pp_place *pool, uint32_t first)
{
    uint32_t pairs = PP_NO_PLACE;
    while (first != PP_NO_PLACE) {
        uint32_t second = pool[first].sibling;
        uint32_t rest = second == PP_NO_PLACE ? second : pool[second].sibling;
        uint32_t pair = second == PP_NO_PLACE ? first : meld(pool, first, second);
        pool[pair].sibling = pairs;
        pairs = pair;
        first = rest;
    }
    uint32_t root = pairs;
    for (uint32_t pair = pool[root].sibling, rest; pair != PP_NO_PLACE; pair = rest) {
        rest = pool[pair].sibling;
        root = meld(pool, root, pair);
    }
    return root;
}

/* The position of the first tier that costs this much or more. */
static size_t find_tier(const struct pp_places *places, double cost_per_size)
{
    size_t low = 0;
    for (size_t count = places->tier_count; count > 0;) {
        size_t half = count / 2;
        low += places->tiers[low + half].cost_per_size < cost_per_size ? count - half : 0;
        count = half;
    }
    return low;
}

static void join_tier(struct pp_places *places, uint32_t place)
{
    double cost = places->pool[place].cost_per_size;
    size_t position = find_tier(places, cost);
    struct pp_tier *tier = &places->tiers[position];
    if (position < places->tier_count && tier->cost_per_size == cost) {
        tier->earliest = meld(places->pool, tier->earliest, place);
        return;
    }
    memmove(tier + 1, tier, (places->tier_count++ - position) * sizeof *tier);
    *tier = (struct pp_tier){cost, place};
}

static void leave_tier(struct pp_places *places, uint32_t number)
{
    struct pp_place *pool = places->pool;
    const struct pp_place *place = &pool[number];
    size_t position = find_tier(places, place->cost_per_size);
    struct pp_tier *tier = &places->tiers[position];
    PP_ASSERT(position < places->tier_count && tier->cost_per_size == place->cost_per_size);
    uint32_t children =
        place->child == PP_NO_PLACE ? PP_NO_PLACE : meld_siblings(pool, place->child);
    if (tier->earliest == number) {
        tier->earliest = children;
        if (children == PP_NO_PLACE)
            memmove(tier, tier + 1, (--places->tier_count - position) * sizeof *tier);
        return;
    }
    struct pp_place *previous = &pool[place->previous];
    *(previous->child == number ? &previous->child : &previous->sibling) = place->sibling;
    if (place->sibling != PP_NO_PLACE)
        pool[place->sibling].previous = place->previous;
    if (children != PP_NO_PLACE)
        tier->earliest = meld(pool, tier->earliest, children);
}

static void close_places(struct pp_places *places, size_t machine)
{
    while (places->of_machine[machine] != PP_NO_PLACE) {
        uint32_t place = places->of_machine[machine];
        leave_tier(places, place);
        places->of_machine[machine] = places->pool[place].next;
        places->pool[place].next = places->first_free;
        places->first_free = place;
        places->free_count++;
    }
}

/* Adds a place behind its machine's others. */
static void add_place(struct pp_places *places, struct pp_place place)
{
    PP_ASSERT(places->free_count > 0 || places->pool_used < places->pool_capacity);
    uint32_t number = places->first_free;
    if (places->free_count == 0) {
        number = (uint32_t)places->pool_used++;
    } else {
        places->first_free = places->pool[number].next;
        places->free_count--;
    }
    place.next = places->of_machine[place.machine];
    place.child = PP_NO_PLACE;
    places->pool[number] = place;
    places->of_machine[place.machine] = number;
    join_tier(places, number);
}

/* Takes a positive number, and gives INFINITY if there is no step above it. */
static double round_up_to_step(double cost_per_size)
{
    uint64_t bits = (pp_bits_of(cost_per_size) + DROPPED_BITS) & ~DROPPED_BITS;
    memcpy(&cost_per_size, &bits, sizeof bits);
    return cost_per_size;
}

/* Prices a machine's places anew. */
void pp_places_refresh(struct pp_terms *terms, const struct pp_queues *queues,
                       const struct pp_fleet *fleet, size_t machine)
{
    struct pp_places *places = (struct pp_places *)terms;
    const struct pp_group_list *list = &places->groups.of_machine[machine];
    close_places(places, machine);
    /* A hold shows only at the back of a queue, so a place ahead would escape it. */
    if (list->count == 0 || fleet->machines[machine].state != PP_MACHINE_ACTIVE ||
        pp_queues_is_held(queues, machine))
        return;
    struct pp_passed_jobs passed[PP_MAX_QUEUE_GROUPS];
    double starts[PP_MAX_QUEUE_GROUPS];
    double rates[PP_MAX_QUEUE_GROUPS];
    const struct pp_queue *queue = &queues->of_machine[machine];
    double queue_end = pp_fleet_end(fleet, machine);
    double end = queue->head_end + pp_entry(queues, queue->head)->after;
    for (size_t i = 0; i < list->count; i++) {
        const struct pp_group *group = &places->groups.pool[list->groups[i]];
        starts[i] = pp_min(end, queue_end);
        end += group->time;
        passed[i] = (struct pp_passed_jobs){
            .count = group->jobs,
            .time = group->time,
            .flow = end - group->arrival,
            .limit = pp_max(group->deadline - group->arrival, list->min_limit)};
    }
    places->rule->set_rates(passed, list->count, rates);

    double speed = fleet->machines[machine].speed;
    double cost_ahead = INFINITY;
    for (size_t i = 0; i < list->count; i++) {
        /* A place that costs as much as one ahead of it would never be taken. */
        double cost = rates[i] <= PP_MAX_TIME ? round_up_to_step((1 + rates[i]) / speed) : INFINITY;
        if (cost >= cost_ahead)
            continue;
        cost_ahead = cost;
        add_place(places,
                  (struct pp_place){.start = starts[i],
                                    .rate = cost * speed - 1,
                                    .cost_per_size = cost,
                                    .machine = (uint32_t)machine,
                                    .ahead_of = places->groups.pool[list->groups[i]].first});
    }
}
