/* SPDX-License-Identifier: MIT */
/* The kinds of request that an upstream knows, under pooled. These calls need the ledger's lock. */
#ifndef POSTPRICE_NGINX_KINDS_H
#define POSTPRICE_NGINX_KINDS_H

#include "kind_names.h"

#define MAX_KINDS 4096
#define MAX_LISTED_KINDS 20

struct kind {
    /* The hash of its name. 0 while the record is unused, or is being written. */
    uint64_t key;
    /* The requests that were booked as this kind. */
    uint64_t requests;
    /* The answers that it was taught, which fade with time, and when the latest came. */
    double answers;
    double answered_at;
    /* Fading sums over those answers. Work is seconds times the slot's speed. */
    double count;
    double seconds;
    double size;
    double work;
    /* What a request's size is multiplied by for the scheduler. Fixed while that lasts. */
    double first_cost;
    double latest_seconds;
    /* When a request was last let through to find out whether the kind has become quicker. */
    double probed_at;
    struct kind_name name;
};

/* Zeroed, it knows no kind. */
struct kinds {
    uint64_t seed;
    struct kind all[MAX_KINDS];
};

/* What a request that was answered has shown. */
struct kind_sample {
    double size;
    double seconds;
    double speed;
    double now;
};

/* Gives the kind to book a request as, and counts it there. NULL if nothing was answered yet. */
struct kind *kinds_choose(struct kinds *kinds, const struct kind_name *name);

void kinds_observe(struct kinds *kinds, const struct kind_name *name, struct kind_sample sample);

/* The work that a kind lately takes for a unit of size. 0 for NULL. */
double kinds_cost(const struct kind *kind);

/* Makes what has been learnt the first guesses of a new scheduler. */
void kinds_restart(struct kinds *kinds);

/*
 * Whether to admit a request that the scheduler expects to run for `time`, and so to be late,
 * although `room` seconds would be left for it. `kind` may be NULL.
 */
bool kinds_may_be_quicker(struct kind *kind, double time, double room, double now);

/* Copies the kinds with the most requests, in that order, and gives their number. */
size_t kinds_list_busiest(const struct kinds *kinds, struct kind busiest[MAX_LISTED_KINDS]);

#endif
