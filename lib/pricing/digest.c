/* SPDX-License-Identifier: MIT */
/* Folds a posting into 64 bits. */
#include "pricing/digest.h"

#include "base/memory.h"
#include "pricing/prices.h"

static uint64_t absorb(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * PP_GOLDEN_RATIO;
    return digest ^ (digest >> 32);
}

/* Each array has a digest of its own, so that the processor can work on them side by side. */
static uint64_t fold_offers(const struct pp_offers *offers, size_t count)
{
    uint64_t of_machines = count;
    uint64_t of_loads = count;
    uint64_t of_prices = count;
    uint64_t of_rates = count;
    for (size_t i = 0; i < count; i++) {
        of_machines = absorb(of_machines, offers->machines[i]);
        of_loads = absorb(of_loads, pp_bits_of(offers->loads[i]));
        of_prices = absorb(of_prices, pp_bits_of(offers->prices[i]));
        of_rates = absorb(of_rates, pp_bits_of(offers->rates[i]));
    }
    return absorb(absorb(absorb(absorb(0, of_machines), of_loads), of_prices), of_rates);
}

pp_status pp_digest_offers(struct pp_digester *digester, const struct pp_terms *terms,
                           const struct pp_fleet *fleet, bool has_limits, uint64_t *digest)
{
    size_t most = pp_offers_max_count(terms, fleet, has_limits);
    if (!pp_array_reserve(fleet->allocator, &digester->values, &digester->value_capacity, 3 * most,
                          sizeof(double)) ||
        !pp_array_reserve(fleet->allocator, &digester->machines, &digester->machine_capacity, most,
                          sizeof(size_t)))
        return PP_ERR_NO_MEMORY;
    struct pp_offers offers = {.machines = digester->machines,
                               .loads = digester->values,
                               .prices = digester->values + most,
                               .rates = digester->values + 2 * most};
    *digest = fold_offers(&offers, pp_offers_read(terms, fleet, has_limits, offers));
    return PP_OK;
}

pp_status pp_digest_fleet(struct pp_digester *digester, const struct pp_terms *terms,
                          const struct pp_fleet *fleet, uint64_t *digest)
{
    if (!pp_array_reserve(fleet->allocator, &digester->values, &digester->value_capacity,
                          2 * fleet->count, sizeof(double)))
        return PP_ERR_NO_MEMORY;
    double *loads = digester->values;
    double *prices = loads + fleet->count;
    pp_fleet_read_loads(fleet, loads);
    pp_prices_read(terms, fleet, prices);
    uint64_t of_loads = fleet->count;
    uint64_t of_prices = fleet->count;
    for (size_t i = 0; i < fleet->count; i++) {
        of_loads = absorb(of_loads, pp_bits_of(loads[i]));
        of_prices = absorb(of_prices, pp_bits_of(prices[i]));
    }
    *digest = absorb(absorb(0, of_loads), of_prices);
    return PP_OK;
}

void pp_digester_release(struct pp_digester *digester)
{
    pp_free(digester->values);
    pp_free(digester->machines);
}
