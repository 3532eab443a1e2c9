/* SPDX-License-Identifier: MIT */
/* Operations that several kinds of terms share, and the digest of any posting. */
#include "terms/terms.h"

static void offer_if_open(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          size_t machine, struct pp_offers *offers)
{
    struct pp_charge charge = terms->kind->charge_of(terms, fleet, machine);
    if (charge.price < INFINITY)
        pp_offers_add(offers, machine, pp_fleet_wait(fleet, machine), charge);
}

void pp_terms_offer_backs(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          bool has_lists, struct pp_offers *offers)
{
    if (has_lists)
        for (size_t machine = 0; machine < fleet->count; machine++)
            offer_if_open(terms, fleet, machine, offers);
    else
        for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank))
            offer_if_open(terms, fleet, pp_fleet_least_loaded(fleet, rank), offers);
}

/* Finding a speed's next machine takes several cache misses in a row. Each commit starts the first
 * of them for its own speed, and the rest for the speed of the commit before. */
size_t pp_terms_prefetch_least_loaded(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                      const struct pp_machine *taken, uint32_t *hint)
{
    (void)terms;
    const struct pp_min_tree *ends = &taken->klass->ends;
    size_t position = pp_min_tree_first_block(ends, pp_max(pp_min_tree_least(ends), fleet->now));
    size_t rank = pp_terms_prefetch_member(taken->klass, position, taken->klass->rank, hint);
    return rank < fleet->rank_count && fleet->classes[rank] ? pp_fleet_least_loaded(fleet, rank)
                                                            : PP_NO_MACHINE;
}

static uint64_t absorb(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * PP_GOLDEN_RATIO;
    return digest ^ (digest >> 32);
}

/* Digests each of some arrays of `count` doubles, which lie `stride` apart, and adds that on. */
static inline uint64_t absorb_arrays(uint64_t digest, const double *values, size_t arrays,
                                     size_t stride, size_t count)
{
    /* Side by side, so that the processor can work on them at once. */
    uint64_t own[] = {count, count, count};
    for (size_t i = 0; i < count; i++)
        for (size_t array = 0; array < arrays; array++)
            own[array] = absorb(own[array], pp_bits_of(values[array * stride + i]));
    for (size_t array = 0; array < arrays; array++)
        digest = absorb(digest, own[array]);
    return digest;
}

pp_status pp_digest(struct pp_digester *digester, const struct pp_terms *terms,
                    const struct pp_fleet *fleet, bool has_lists, uint32_t format, uint64_t *digest)
{
    size_t most = pp_terms_max_offers(terms, fleet, has_lists || format == 1);
    if (!pp_array_reserve(fleet->allocator, &digester->values, &digester->value_capacity, 3 * most,
                          sizeof(double)) ||
        !pp_array_reserve(fleet->allocator, &digester->machines, &digester->machine_capacity, most,
                          sizeof(size_t)))
        return PP_ERR_NO_MEMORY;
    double *values = digester->values;
    if (format == 1) {
        pp_fleet_read_loads(fleet, values);
        terms->kind->read_prices(terms, fleet, values + most);
        *digest = absorb_arrays(0, values, 2, most, fleet->count);
        return PP_OK;
    }
    struct pp_offers offers = {digester->machines, values, values + most, values + 2 * most, 0};
    terms->kind->read_offers(terms, fleet, has_lists, &offers);
    uint64_t of_machines = offers.count;
    for (size_t i = 0; i < offers.count; i++)
        of_machines = absorb(of_machines, offers.machines[i]);
    *digest = absorb_arrays(absorb(0, of_machines), values, 3, most, offers.count);
    return PP_OK;
}
