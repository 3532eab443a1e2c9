/* SPDX-License-Identifier: MIT */
/* Posting prices, and the calls that only read them. */
#include "posting.h"

#include "agent/agent.h"
#include "change.h"
#include "pricing/prices.h"

pp_status pp_posting_new(pp_posting **out)
{
    if (!out)
        return PP_ERR_NULL;
    pp_posting *posting = pp_allocate(NULL, sizeof *posting);
    if (!posting)
        return PP_ERR_NO_MEMORY;
    *out = posting;
    return PP_OK;
}

void pp_posting_free(pp_posting *posting)
{
    if (posting)
        pp_anchor_release(posting->anchor);
    pp_free(posting);
}

static pp_status use_price_list(pp_scheduler *scheduler)
{
    if (scheduler->list_state == PP_LIST_STALE) {
        scheduler->is_calling_out = true;
        pp_status status = scheduler->scheme->price(scheduler->scheme_state, &scheduler->history,
                                                    &scheduler->list);
        scheduler->is_calling_out = false;
        if (status != PP_OK)
            return status;
        scheduler->list_state = PP_LIST_FILLED;
    }
    scheduler->terms = pp_price_list_terms(&scheduler->list);
    return PP_OK;
}

static pp_status open_round(pp_scheduler *scheduler)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    pp_status status = scheduler->is_fitted ? PP_OK : pp_scheduler_fit(scheduler);
    if (PP_UNLIKELY(scheme->place_rule) && status == PP_OK)
        status = pp_scheduler_follow_changes(scheduler);
    if (status != PP_OK)
        return status;
    if (scheme->price)
        status = use_price_list(scheduler);
    else
        scheme->terms(scheduler->scheme_state, &scheduler->history, &scheduler->terms);
    if (status == PP_OK && scheduler->journal.write)
        status = pp_journal_append_posting(scheduler);
    if (status != PP_OK)
        return status;
    scheduler->is_posted = true;
    scheduler->list_state = scheme->price ? PP_LIST_POSTED : PP_LIST_STALE;
    return PP_OK;
}

pp_status pp_post_prices(pp_scheduler *scheduler, pp_posting *posting)
{
    pp_status status = posting ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status == PP_OK && !scheduler->is_posted)
        status = open_round(scheduler);
    if (status != PP_OK)
        return status;
    if (PP_UNLIKELY(posting->anchor != scheduler->anchor)) {
        pp_anchor_release(posting->anchor);
        atomic_fetch_add(&scheduler->anchor->references, 1);
        posting->anchor = scheduler->anchor;
    }
    posting->round = scheduler->round;
    pp_last_choice_clear(&posting->last_choice);
    return PP_OK;
}

pp_status pp_posting_read(const pp_posting *posting, double *loads, double *prices, size_t machines)
{
    pp_status status = pp_posting_check(posting);
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    if (machines != scheduler->history.fleet.count)
        return PP_ERR_MACHINE_COUNT;
    if (loads)
        pp_fleet_read_loads(&scheduler->history.fleet, loads);
    if (prices)
        pp_prices_read(&scheduler->terms, &scheduler->history.fleet, prices);
    return PP_OK;
}

pp_status pp_posting_read_machine(const pp_posting *posting, size_t machine, double *load,
                                  double *price)
{
    pp_status status = pp_posting_check(posting);
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    if (machine >= scheduler->history.fleet.count)
        return PP_ERR_MACHINE;
    if (load)
        *load = pp_fleet_wait(&scheduler->history.fleet, machine);
    if (price)
        *price = pp_charge_of(&scheduler->terms, &scheduler->history.fleet, machine).price;
    return PP_OK;
}

pp_status pp_posting_read_offers(const pp_posting *posting, size_t *machines, double *loads,
                                 double *prices, double *rates, size_t capacity, size_t *count)
{
    pp_status status = count ? pp_posting_check(posting) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    bool has_limits = pp_scheduler_has_limits(scheduler);
    if ((machines || loads || prices || rates) &&
        capacity < pp_offers_max_count(&scheduler->terms, fleet, has_limits)) {
        *count = pp_offers_read(&scheduler->terms, fleet, has_limits, (struct pp_offers){0});
        if (*count > capacity)
            return PP_ERR_BUFFER;
    }
    *count = pp_offers_read(
        &scheduler->terms, fleet, has_limits,
        (struct pp_offers){.machines = machines, .loads = loads, .prices = prices, .rates = rates});
    return PP_OK;
}

pp_status pp_agent_choose(const pp_posting *posting, const pp_job *job, size_t *machine)
{
    pp_status status = job && machine ? pp_posting_check(posting) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    status = pp_job_check(job, scheduler->history.model, fleet->count);
    if (status == PP_OK)
        status = pp_agent_best(&scheduler->terms, fleet, job, machine);
    if (status == PP_OK)
        pp_last_choice_set(&((pp_posting *)posting)->last_choice, job, *machine);
    return status;
}
