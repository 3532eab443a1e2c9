/* SPDX-License-Identifier: MIT */
/* Reads offers into arrays that grow as needed, and finds a job's place among them. */
#include "common/offers.h"

#include "common/message.h"

#include <stdlib.h>

static pp_status read_if_room(struct offers *offers, const pp_posting *posting)
{
    return pp_posting_read_offers(posting, offers->machines, offers->loads, offers->prices,
                                  offers->rates, offers->capacity, &offers->count);
}

pp_status offers_read(struct offers *offers, const pp_posting *posting)
{
    pp_status status = read_if_room(offers, posting);

    if (offers->count <= offers->capacity)
        return status;
    offers->capacity = 2 * offers->count;
    offers->machines = reallocate(offers->machines, offers->capacity, sizeof *offers->machines);
    offers->loads = reallocate(offers->loads, offers->capacity, sizeof *offers->loads);
    offers->prices = reallocate(offers->prices, offers->capacity, sizeof *offers->prices);
    offers->rates = reallocate(offers->rates, offers->capacity, sizeof *offers->rates);
    return read_if_room(offers, posting);
}

static bool is_better(struct terms one, struct terms other, double time)
{
    double cost = terms_cost(one, time), other_cost = terms_cost(other, time);

    return cost != other_cost ? cost < other_cost : one.rate < other.rate;
}

bool offers_find_best(const struct offers *offers, size_t machine, double time, struct terms *terms)
{
    bool found = false;

    for (size_t i = 0; i < offers->count; i++) {
        if (offers->machines[i] == machine &&
            (!found || is_better(offers_terms(offers, i), *terms, time))) {
            *terms = offers_terms(offers, i);
            found = true;
        }
    }
    return found;
}

void offers_clear(struct offers *offers)
{
    free(offers->machines);
    free(offers->loads);
    free(offers->prices);
    free(offers->rates);
    *offers = (struct offers){0};
}
