/* SPDX-License-Identifier: MIT */
/* Finds a job's best place, and judges a choice that the host brings. */
#include "agent/agent.h"

/* Sixteen units in the last place: well above what a host's own sum can be off by. */
#define COST_TOLERANCE 0x1p-48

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
    double time = pp_job_time(job, fleet, machine);
    return pp_position_cost(terms->kind->best_position(terms, fleet, machine, time), time);
}

pp_status pp_agent_judge(const struct pp_terms *terms, const struct pp_fleet *fleet,
                         const pp_job *job, size_t machine)
{
    size_t best = pp_agent_search(terms, fleet, job);
    if (machine == best)
        return PP_OK;
    struct pp_charge charge = terms->kind->charge_of(terms, fleet, machine);
    if (charge.price == INFINITY)
        return PP_ERR_CLOSED;
    if (!pp_job_allows(job, machine))
        return PP_ERR_FORBIDDEN;
    if (terms->kind->best_position)
        return cost_at_best_place(terms, fleet, job, machine) <=
                       cost_at_best_place(terms, fleet, job, best) * (1 + COST_TOLERANCE)
                   ? PP_OK
                   : PP_ERR_NOT_BEST;
    /* A price below 0 can cancel a load, and leave only its rounding in the host's sum. */
    double cost =
        posted_cost(fleet, job, machine, charge, 0) + COST_TOLERANCE * pp_min(charge.price, 0);
    return cost <= posted_cost(fleet, job, best, terms->kind->charge_of(terms, fleet, best),
                               COST_TOLERANCE)
               ? PP_OK
               : PP_ERR_NOT_BEST;
}

pp_status pp_agent_judge_shared(const struct pp_terms *terms, const pp_job *job, size_t machine,
                                bool has_ticket, struct pp_choice *choice)
{
    const struct pp_shared_steps *shared = terms->kind->shared;
    struct pp_request request = pp_job_request(job);
    pp_status status = shared->choose(terms, &request, machine, choice);
    if (status == PP_ERR_CLOSED || status == PP_ERR_FORBIDDEN)
        return status;
    if (!pp_job_allows(job, machine))
        return PP_ERR_FORBIDDEN;
    struct pp_choice best;
    if (shared->choose(terms, &request, PP_NO_MACHINE, &best) != PP_OK)
        return status;
    if (has_ticket && shared->share_jobs(terms, machine, best.machine)) {
        *choice = best;
        choice->machine = machine;
        return PP_OK;
    }
    return status == PP_OK && choice->cost > best.cost * (1 + COST_TOLERANCE) ? PP_ERR_NOT_BEST
                                                                              : status;
}

pp_status pp_agent_best_place(const struct pp_terms *terms, const struct pp_fleet *fleet,
                              const pp_job *job, struct pp_choice *choice)
{
    if (terms->kind->shared) {
        struct pp_request request = pp_job_request(job);
        return terms->kind->shared->choose(terms, &request, PP_NO_MACHINE, choice);
    }
    pp_status status = pp_agent_best_machine(terms, fleet, job, &choice->machine);
    if (status != PP_OK)
        return status;
    size_t machine = choice->machine;
    choice->time = pp_job_time(job, fleet, machine);
    choice->position =
        terms->kind->best_position
            ? terms->kind->best_position(terms, fleet, machine, choice->time)
            : (struct pp_position){pp_fleet_wait(fleet, machine),
                                   terms->kind->charge_of(terms, fleet, machine), PP_NO_ENTRY};
    return PP_OK;
}
