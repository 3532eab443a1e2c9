/* SPDX-License-Identifier: MIT */
/* Compares machines one by one, and judges a choice that the host brings. */
#include "agent/agent.h"

#include "pricing/lane_charges.h"
#include "pricing/prices.h"

/* Sixteen units in the last place: well above what a host's own sum can be off by. */
#define COST_TOLERANCE 0x1p-48

/* Terms that are no menu, as a cost for each machine. */
struct tariff {
    double load_weight;
    const double *prices;
    /* NULL if all are 0. */
    const double *rates;
    /* Above 0 if the rates are those of the lanes. */
    double per_work;
    /* NULL unless the terms have places ahead of waiting jobs, which then give the costs. */
    const struct pp_terms *with_places;
};

struct candidate {
    size_t machine;
    double cost;
    double time;
};

static struct tariff tariff_of(const struct pp_terms *terms, const struct pp_fleet *fleet)
{
    if (terms->kind == PP_TERMS_LIST)
        return (struct tariff){.load_weight = 1, .prices = terms->prices, .rates = terms->rates};
    if (terms->kind == PP_TERMS_LANES)
        return (struct tariff){
            .load_weight = 2, .prices = fleet->base_prices, .per_work = terms->per_work};
    if (terms->kind == PP_TERMS_PLACES)
        return (struct tariff){.prices = fleet->base_prices, .with_places = terms};
    return (struct tariff){.load_weight = terms->load_weight, .prices = fleet->base_prices};
}

static double billed_time(const struct tariff *tariff, const struct pp_fleet *fleet, size_t machine,
                          double time)
{
    if (tariff->per_work > 0)
        return time * (1 + pp_lane_rate_of(tariff->per_work, fleet, machine));
    return tariff->rates ? time * (1 + tariff->rates[machine]) : time;
}

/* Among equal costs the least wins. It does not depend on the order of a job's allowed machines. */
static uint64_t tie_order(const struct pp_fleet *fleet, size_t machine)
{
    if (fleet->tie_rule == PP_TIE_RANDOM)
        return pp_draw(pp_draw(fleet->seed, fleet->jobs), machine);
    if (fleet->tie_rule != PP_TIE_ROTATE)
        return machine;
    const struct pp_speed_class *klass = fleet->machines[machine].klass;
    /* Positions before the class's turn wrap around to the end. */
    uint32_t wait = fleet->machines[machine].position - klass->turn;
    return (uint64_t)klass->rank << 32 | wait;
}

static bool wins_tie(const struct pp_fleet *fleet, const struct candidate *other,
                     const struct candidate *best)
{
    /* Idle fleets tie on every machine, and this spares them a third of the round. */
    if (fleet->tie_rule == PP_TIE_DEFAULT)
        return other->machine < best->machine;
    if (fleet->tie_rule == PP_TIE_SLOWEST && other->time != best->time)
        return other->time > best->time;
    if (fleet->tie_rule == PP_TIE_FASTEST && other->time != best->time)
        return other->time < best->time;
    return tie_order(fleet, other->machine) < tie_order(fleet, best->machine);
}

static size_t compare_all(struct tariff tariff, const struct pp_fleet *fleet, const pp_job *job)
{
    bool is_restricted = job->kind == PP_JOB_RESTRICTED;
    size_t count = is_restricted ? job->count : fleet->count;
    struct pp_load_view view = pp_fleet_view(fleet);
    struct candidate best = {.machine = PP_NO_MACHINE, .cost = INFINITY};
    for (size_t i = 0; i < count; i++) {
        struct candidate other = {.machine = is_restricted ? job->allowed[i] : i};
        double price = tariff.prices[other.machine];
        other.time = pp_job_time(job, fleet, other.machine);
        if (PP_UNLIKELY(tariff.with_places)) {
            other.cost =
                pp_best_position(tariff.with_places, fleet, other.machine, other.time).cost;
        } else {
            double load = pp_load_of(-view.negated_ends[other.machine], view.now);
            double billed = billed_time(&tariff, fleet, other.machine, other.time);
            other.cost = pp_cost_of(load, tariff.load_weight, price, billed);
        }
        if (other.cost > best.cost || price == INFINITY ||
            (job->kind == PP_JOB_TIMED && other.time == INFINITY))
            continue;
        if (other.cost < best.cost || best.machine == PP_NO_MACHINE ||
            wins_tie(fleet, &other, &best))
            best = other;
    }
    return best.machine;
}

size_t pp_agent_compare(const struct pp_terms *terms, const struct pp_fleet *fleet,
                        const pp_job *job)
{
    struct tariff tariff = tariff_of(terms, fleet);
    if (job->kind == PP_JOB_TIMED && fleet->tie_rule == PP_TIE_DEFAULT && !tariff.rates &&
        !tariff.with_places) {
        struct pp_load_view view = pp_fleet_view(fleet);
        size_t machine =
            fleet->index.vector->cheapest(&view, tariff.load_weight, tariff.prices, job->times);
        if (tariff.prices[machine] + job->times[machine] < INFINITY)
            return machine;
    }
    return compare_all(tariff, fleet, job);
}

/* The cost as a host works it out from the posting, give or take `slack` times its terms. */
static double posted_cost(const struct pp_fleet *fleet, const pp_job *job, size_t machine,
                          struct pp_charge charge, double slack)
{
    double finish =
        pp_fleet_wait(fleet, machine) + pp_job_time(job, fleet, machine) * (1 + charge.rate);
    return finish + charge.price + (slack > 0 ? slack * (finish + fabs(charge.price)) : 0);
}

static double cost_at_best_place(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                 const pp_job *job, size_t machine)
{
    return pp_best_position(terms, fleet, machine, pp_job_time(job, fleet, machine)).cost;
}

pp_status pp_agent_judge(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine)
{
    size_t best = pp_agent_search(terms, fleet, job);
    if (machine == best)
        return PP_OK;
    struct pp_charge charge = pp_charge_of(terms, fleet, machine);
    if (charge.price == INFINITY)
        return PP_ERR_CLOSED;
    if (!pp_job_allows(job, machine))
        return PP_ERR_FORBIDDEN;
    if (terms->kind == PP_TERMS_PLACES)
        return cost_at_best_place(terms, fleet, job, machine) <=
                       cost_at_best_place(terms, fleet, job, best) * (1 + COST_TOLERANCE)
                   ? PP_OK
                   : PP_ERR_NOT_BEST;
    /* A price below 0 can cancel a load, and leave only its rounding in the host's sum. */
    double cost =
        posted_cost(fleet, job, machine, charge, 0) + COST_TOLERANCE * pp_min(charge.price, 0);
    return cost <= posted_cost(fleet, job, best, pp_charge_of(terms, fleet, best), COST_TOLERANCE)
               ? PP_OK
               : PP_ERR_NOT_BEST;
}
