/* SPDX-License-Identifier: MIT */
/*
 * Terms: what a scheme posts, in a form that takes constant time to state. Prices are worked out
 * from them only when someone reads them.
 *
 * Each folder here is one kind of terms. Its struct starts with a struct pp_terms, and holds a
 * round's few numbers and any index of the queues that its search needs. A scheme keeps that struct
 * in its state. Everything else uses it through the kind's table of operations.
 *
 * A search gets plain numbers and constant terms, so no job can leave a trace on a price.
 */
#ifndef PP_TERMS_H
#define PP_TERMS_H

#include "tickets/queues.h"

#define PP_NO_MACHINE SIZE_MAX

/* A job pays price + rate * time. */
struct pp_charge {
    double price;
    double rate;
};

/* A place that a job can take in one machine's queue. */
struct pp_position {
    double load;
    struct pp_charge charge;
    /* The first job that it passes, or PP_NO_ENTRY at the back. */
    uint32_t ahead_of;
};

/* The offers as a caller reads them. Any array may be NULL, and the others have room. */
struct pp_offers {
    size_t *machines;
    double *loads;
    double *prices;
    double *rates;
    size_t count;
};

/* A job that can run anywhere, or with `allowed` on `count` machines, or has `times` for all. */
struct pp_demand {
    double size;
    const size_t *allowed;
    size_t count;
    const double *times;
};

struct pp_terms {
    const struct pp_terms_kind *kind;
    /* How many offers there may be beyond one for each speed, or with lists for each machine. */
    size_t extra_offers;
};

struct pp_menu_walk;
struct pp_shared_steps;

struct pp_terms_kind {
    /* The best machine for a job that can run anywhere, or NULL to leave that to `compare`. */
    size_t (*search)(const struct pp_terms *terms, const struct pp_fleet *fleet, double size);
    /* The same for any job, or PP_NO_MACHINE. NULL if no job has a list of machines or times. */
    size_t (*compare)(const struct pp_terms *terms, const struct pp_fleet *fleet,
                      const struct pp_demand *demand);
    /* The best place on a machine for a job of this time. NULL if jobs only join at the back. */
    struct pp_position (*best_position)(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                        size_t machine, double time);
    /* At the back of a machine's queue. The price of a closed machine is INFINITY. */
    struct pp_charge (*charge_of)(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                  size_t machine);
    /* Gives that price for every machine. */
    void (*read_prices)(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices);
    /* With `has_lists`, every open machine is an offer. Journals keep a digest of the offers, so
     * their order never changes. */
    void (*read_offers)(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_lists,
                        struct pp_offers *offers);
    /* In a large fleet, starts to fetch from memory what later rounds will need. `taken` just got a
     * job. It gives a machine worth fetching too, or PP_NO_MACHINE. It may keep any number in
     * `hint` for its next call. */
    size_t (*prefetch)(const struct pp_terms *terms, const struct pp_fleet *fleet,
                       const struct pp_machine *taken, uint32_t *hint);
    /* For a menu (menu.h): moves the walk to the open machine of the first open speed from `rank`
     * on, and gives that speed's rank. The top speed is always open. */
    size_t (*step)(struct pp_menu_walk *walk, size_t rank);

    /* The rest is for a kind with an index of the queues, and any of it may be 0. */

    /* The size of its extension of struct pp_entry, that struct included. */
    size_t entry_size;
    struct pp_queue_listener listener;
    /* Indexes the jobs that are already queued, after `listener.reserve`. */
    void (*adopt)(struct pp_terms *terms, const struct pp_queues *queues,
                  const struct pp_fleet *fleet);
    /* Before a posting, once for each machine whose queue has changed since the last. */
    void (*refresh)(struct pp_terms *terms, const struct pp_queues *queues,
                    const struct pp_fleet *fleet, size_t machine);
    void (*save)(const struct pp_terms *terms, const struct pp_queues *queues,
                 struct pp_writer *writer);
    /* Takes the place of `adopt`. */
    void (*load)(struct pp_terms *terms, const struct pp_queues *queues,
                 const struct pp_fleet *fleet, struct pp_reader *reader);
    /* NULL unless machines share their waiting jobs, which then replaces all searches above. */
    const struct pp_shared_steps *shared;
};

/* A `read_offers` for the backs of the queues: the least loaded machine of each speed, or all. */
void pp_terms_offer_backs(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          bool has_lists, struct pp_offers *offers);
/* A `prefetch` for terms under which a job takes the least loaded machine of some speed. */
size_t pp_terms_prefetch_least_loaded(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                      const struct pp_machine *taken, uint32_t *hint);

/* Room to work out the fingerprint of a posting that a journal keeps: see doc/storage.md. */
struct pp_digester {
    double *values;
    size_t value_capacity;
    size_t *machines;
    size_t machine_capacity;
};

/* Digests the offers, or for a journal of format 1 every machine's load and price. */
pp_status pp_digest(struct pp_digester *digester, const struct pp_terms *terms,
                    const struct pp_fleet *fleet, bool has_lists, uint32_t format,
                    uint64_t *digest);

static inline size_t pp_terms_max_offers(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                         bool has_lists)
{
    return (has_lists ? fleet->count : fleet->class_count) + terms->extra_offers;
}

static inline double pp_position_cost(struct pp_position position, double time)
{
    return position.load + position.charge.price + time * (1 + position.charge.rate);
}

static inline void pp_offers_add(struct pp_offers *offers, size_t machine, double load,
                                 struct pp_charge charge)
{
    size_t index = offers->count++;
    if (offers->machines)
        offers->machines[index] = machine;
    if (offers->loads)
        offers->loads[index] = load;
    if (offers->prices)
        offers->prices[index] = charge.price;
    if (offers->rates)
        offers->rates[index] = charge.rate;
}

/* Gives the least loaded machine of a speed that a search has chosen. */
static inline size_t pp_terms_take_speed(const struct pp_fleet *fleet, size_t rank)
{
    if (pp_speed_index_has_tree(&fleet->index))
        pp_fleet_prefetch_speed(fleet, rank);
    return pp_fleet_least_loaded(fleet, rank);
}

/* Prefetches a class's member. Notes `key` in `hint`, and gives the one that was there. */
static inline size_t pp_terms_prefetch_member(const struct pp_speed_class *klass, size_t position,
                                              size_t key, uint32_t *hint)
{
    pp_min_tree_prefetch(&klass->ends, position);
    __builtin_prefetch(&klass->members[position]);
    size_t before = *hint;
    *hint = (uint32_t)key;
    return before == key ? SIZE_MAX : before;
}

#endif
