/* SPDX-License-Identifier: MIT */
/* A posting's offers, which alone show its rates and the places within a queue. */
#ifndef COMMON_OFFERS_H
#define COMMON_OFFERS_H

#include <postprice.h>

/* What one offer asks of a job. `load` is the wait before the job would start. */
struct terms {
    double load, price, rate;
};

/* Start from {0}. Under overtake a machine appears once for each place in its queue. */
struct offers {
    size_t count, capacity;
    size_t *machines;
    double *loads, *prices, *rates;
};

/* What a job of this running time seeks to make least. */
static inline double terms_cost(struct terms terms, double time)
{
    return terms.load + terms.price + time * (1 + terms.rate);
}

static inline struct terms offers_terms(const struct offers *offers, size_t index)
{
    return (struct terms){offers->loads[index], offers->prices[index], offers->rates[index]};
}

pp_status offers_read(struct offers *offers, const pp_posting *posting);

/* What pp_agent_quote() gives. */
struct quote {
    double wait, time, charge;
};

/* Gives the offer on a machine that a quote was made from, to tell its price from its rate. */
struct terms offers_find_quoted(const struct offers *offers, size_t machine, struct quote quote);

void offers_clear(struct offers *offers);

#endif
