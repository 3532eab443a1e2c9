/* SPDX-License-Identifier: MIT */
/* The offers of terms with places, the search over them, and the limits that their takers get. */
#include "terms/compare.h"
#include "terms/places/places.h"
#include "terms/weights/weights.h"

static double price_of(const struct pp_places *places, double load)
{
    return (places->excess_weight - 1) * pp_load_of(load, places->least_load);
}

/* The cost of a place apart from the job's own running time. */
static double cost_of_wait(const struct pp_places *places, double load)
{
    return load + price_of(places, load);
}

/* Ties go to the place further back. */
static inline struct pp_position best_position(const struct pp_terms *terms,
                                               const struct pp_fleet *fleet, size_t machine,
                                               double time)
{
    const struct pp_places *places = (const struct pp_places *)terms;
    double load = pp_fleet_wait(fleet, machine);
    struct pp_position best = {load, {price_of(places, load), 0}, PP_NO_ENTRY};
    for (uint32_t number = places->of_machine[machine]; number != PP_NO_PLACE;) {
        const struct pp_place *place = &places->pool[number];
        load = pp_load_of(place->start, fleet->now);
        struct pp_position other = {load, {price_of(places, load), place->rate}, place->ahead_of};
        if (pp_position_cost(other, time) < pp_position_cost(best, time))
            best = other;
        number = place->next;
    }
    return best;
}

static inline double cost_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                             size_t machine, double load, double time)
{
    (void)load;
    return pp_position_cost(best_position(terms, fleet, machine, time), time);
}

static size_t compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                      const struct pp_demand *demand)
{
    return pp_compare(terms, fleet, demand, fleet->base_prices, cost_of);
}

static size_t search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    const struct pp_places *places = (const struct pp_places *)terms;
    /* No load at the back of a queue is below the least, so all of them carry the full weight. */
    size_t best = pp_weights_search(places->excess_weight, fleet, size);
    double least =
        cost_of_wait(places, pp_fleet_wait(fleet, best)) + size / fleet->machines[best].speed;
    for (size_t tier = 0; tier < places->tier_count; tier++) {
        double running = size * places->tiers[tier].cost_per_size;
        if (running >= least)
            break;
        const struct pp_place *place = &places->pool[places->tiers[tier].earliest];
        double cost = cost_of_wait(places, pp_load_of(place->start, fleet->now)) + running;
        if (cost < least) {
            least = cost;
            best = place->machine;
        }
    }
    return best;
}

static struct pp_charge charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                  size_t machine)
{
    double price = price_of((const struct pp_places *)terms, pp_fleet_wait(fleet, machine));
    return (struct pp_charge){price + fleet->base_prices[machine], 0};
}

static void read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet, double *prices)
{
    for (size_t machine = 0; machine < fleet->count; machine++)
        prices[machine] = charge_of(terms, fleet, machine).price;
}

static void offer_place(const struct pp_places *places, const struct pp_fleet *fleet,
                        uint32_t number, struct pp_offers *offers)
{
    const struct pp_place *place = &places->pool[number];
    double load = pp_load_of(place->start, fleet->now);
    pp_offers_add(offers, place->machine, load,
                  (struct pp_charge){price_of(places, load), place->rate});
}

/* After the backs of the queues come all places ahead, or without lists each tier's earliest. */
static void read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet, bool has_lists,
                        struct pp_offers *offers)
{
    const struct pp_places *places = (const struct pp_places *)terms;
    pp_terms_offer_backs(terms, fleet, has_lists, offers);
    for (size_t tier = 0; !has_lists && tier < places->tier_count; tier++)
        offer_place(places, fleet, places->tiers[tier].earliest, offers);
    for (size_t machine = 0; has_lists && machine < fleet->count; machine++)
        for (uint32_t i = places->of_machine[machine]; i != PP_NO_PLACE; i = places->pool[i].next)
            offer_place(places, fleet, i, offers);
}

/* Gives a job that has come to wait its limit, and keeps the groups true to every other change. */
static void note(void *index, const struct pp_queues *queues, const struct pp_fleet *fleet,
                 const struct pp_queue_change *change)
{
    struct pp_places *places = index;
    if (change->event == PP_QUEUE_JOINED) {
        if (change->previous == PP_NO_ENTRY)
            return;
        const struct pp_place_rule *rule = places->rule;
        double min_limit = pp_min(rule->least_load_factor * places->least_load, PP_MAX_STORED_TIME);
        places->groups.of_machine[change->machine].min_limit = min_limit;
        if (change->entry != PP_NO_ENTRY) {
            double quote = change->arrival->wait + change->arrival->time;
            pp_groups_add(&places->groups, queues, change->entry, fleet->now,
                          pp_max(rule->quote_factor * quote, min_limit));
            return;
        }
    }
    pp_groups_note(&places->groups, queues, change, fleet);
}

/* Each waiting job is quoted as if it arrived now. */
static void adopt(struct pp_terms *terms, const struct pp_queues *queues,
                  const struct pp_fleet *fleet)
{
    struct pp_places *places = (struct pp_places *)terms;
    for (size_t machine = 0; machine < fleet->count; machine++) {
        double flow = pp_load_of(queues->of_machine[machine].head_end, fleet->now);
        for (uint32_t entry = pp_queues_first_waiting(queues, fleet, machine);
             entry != PP_NO_ENTRY;) {
            const struct pp_entry *job = pp_entry(queues, entry);
            flow += pp_queues_after_of(queues, pp_entry(queues, job->previous)) +
                    pp_queues_time_of(queues, job);
            pp_groups_add(&places->groups, queues, entry, fleet->now,
                          places->rule->quote_factor * flow);
            entry = job->next;
        }
    }
}

static void save(const struct pp_terms *terms, const struct pp_queues *queues,
                 struct pp_writer *writer)
{
    for (size_t machine = 0; machine < queues->alarms.count; machine++)
        pp_groups_save(&((const struct pp_places *)terms)->groups, queues, machine, writer);
}

static void load(struct pp_terms *terms, const struct pp_queues *queues,
                 const struct pp_fleet *fleet, struct pp_reader *reader)
{
    pp_read_require(reader, !pp_follows(fleet->rules, PP_OLD_NO_PLACES));
    for (size_t machine = 0; machine < fleet->count; machine++)
        pp_groups_load(&((struct pp_places *)terms)->groups, queues,
                       pp_queues_first_waiting(queues, fleet, machine), reader);
}

const struct pp_terms_kind pp_places_kind = {
    .search = search,
    .compare = compare,
    .best_position = best_position,
    .charge_of = charge_of,
    .read_prices = read_prices,
    .read_offers = read_offers,
    .prefetch = pp_terms_prefetch_least_loaded,
    .entry_size = sizeof(struct pp_waiting_job),
    .listener = {pp_places_reserve, note},
    .adopt = adopt,
    .refresh = pp_places_refresh,
    .save = save,
    .load = load,
};
