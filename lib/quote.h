/* What a scheme wants posted, in a form that takes constant time to state. */
#ifndef PP_QUOTE_H
#define PP_QUOTE_H

#include "ladder.h"

enum pp_quote_kind {
    /* Prices that take back part of each load, so that a job weighs it by `load_weight`. */
    PP_QUOTE_WEIGHT,
    /* The prices in `prices`. */
    PP_QUOTE_LIST,
    /* The menu: the slowest speed that ends the job within `horizon`, else the earliest finish. */
    PP_QUOTE_TARGET,
    /* The menu of `ladder`. */
    PP_QUOTE_LADDER,
};

struct pp_quote {
    enum pp_quote_kind kind;
    /* A target menu closes the ranks below this one, which must have a shorter wait than they. */
    uint32_t first_rank;
    union {
        /* Above 0, and 1 for no prices. */
        double load_weight;
        /* INFINITY for every machine that is not active. */
        const double *prices;
        /* Measured from now. */
        double horizon;
        const struct pp_ladder *ladder;
    };
};

static inline bool pp_quote_is_menu(const struct pp_quote *quote)
{
    return quote->kind == PP_QUOTE_TARGET || quote->kind == PP_QUOTE_LADDER;
}

/* Every price, and one price. */
void pp_quote_read(const struct pp_quote *quote, const struct pp_fleet *fleet, double *prices);
double pp_quote_price(const struct pp_quote *quote, const struct pp_fleet *fleet, size_t machine);

#endif
