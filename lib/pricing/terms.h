/* SPDX-License-Identifier: MIT */
/* What a scheme wants posted, in a form that takes constant time to state. */
#ifndef PP_TERMS_H
#define PP_TERMS_H

#include "pricing/places.h"
#include "pricing/room_menu.h"

enum pp_terms_kind {
    /* Prices that take back part of each load, so that a job weighs it by `load_weight`. */
    PP_TERMS_WEIGHT,
    /* The prices in `prices`, and the rates in `rates`. */
    PP_TERMS_LIST,
    /* The menu: the slowest speed that ends the job within `horizon`, else the earliest finish. */
    PP_TERMS_TARGET,
    /* The menu of `rooms`. */
    PP_TERMS_ROOMS,
    /* Prices that double each load, and rates from the loads, the fleet's lanes and `per_work`. */
    PP_TERMS_LANES,
    /* Prices on waits beyond `least_load`, and rates for the `places` ahead of waiting jobs. */
    PP_TERMS_PLACES,
};

struct pp_terms {
    enum pp_terms_kind kind;
    /* A target menu closes the ranks below this one, which must have a shorter wait than they. */
    uint32_t first_rank;
    union {
        /* Above 0, and 1 for no prices. */
        double load_weight;
        struct {
            /* INFINITY for every machine that is not active. */
            const double *prices;
            /* NULL if all are 0. */
            const double *rates;
        };
        /* Measured from now. */
        double horizon;
        const struct pp_room_menu *rooms;
        /* The rate at a toll of 1 for each unit of queued work. At most pp_max_per_work(). */
        double per_work;
        struct {
            const struct pp_places *places;
            double least_load;
            /* What a unit of wait beyond it costs, with its price. At least 1. */
            double excess_weight;
        };
    };
};

static inline bool pp_terms_are_menu(const struct pp_terms *terms)
{
    return terms->kind == PP_TERMS_TARGET || terms->kind == PP_TERMS_ROOMS;
}

/* For terms with places: the price of any one with this load, the back of a queue included. */
static inline double pp_place_price(const struct pp_terms *terms, double load)
{
    return (terms->excess_weight - 1) * pp_load_of(load, terms->least_load);
}

#endif
