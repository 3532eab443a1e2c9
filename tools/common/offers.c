/* SPDX-License-Identifier: MIT */
/* Reads offers into arrays that grow as needed, and finds a job's place among them. */
#include "common/offers.h"

#include "common/message.h"

#include <math.h>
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

struct terms offers_find_quoted(const struct offers *offers, size_t machine, struct quote quote)
{
    struct terms nearest = {0};
    double least = INFINITY;

    for (size_t i = 0; i < offers->count; i++) {
        struct terms terms = offers_terms(offers, i);
        double distance = fabs(terms.load - quote.wait) +
                          fabs(terms.price + terms.rate * quote.time - quote.charge);

        if (offers->machines[i] == machine &&
            (distance < least || (distance == least && terms.rate < nearest.rate))) {
            nearest = terms;
            least = distance;
        }
    }
    return nearest;
}

void offers_clear(struct offers *offers)
{
    free(offers->machines);
    free(offers->loads);
    free(offers->prices);
    free(offers->rates);
    *offers = (struct offers){0};
}
