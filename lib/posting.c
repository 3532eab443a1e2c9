/* SPDX-License-Identifier: MIT */
/* Posting prices, and the calls that only read them. */
#include "agent/agent.h"
#include "change.h"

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
        pp_status status = scheduler->scheme->price(scheduler->scheme_state, &scheduler->cluster,
                                                    &scheduler->list);
        scheduler->is_calling_out = false;
        if (status != PP_OK)
            return status;
        scheduler->list_state = PP_LIST_FILLED;
    }
    scheduler->terms = &scheduler->list.terms;
    return PP_OK;
}

static pp_status open_round(pp_scheduler *scheduler)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    pp_status status = scheduler->is_fitted ? PP_OK : pp_scheduler_fit(scheduler);
    if (PP_UNLIKELY(scheduler->refreshes) && status == PP_OK)
        status = pp_scheduler_follow_changes(scheduler);
    if (status != PP_OK)
        return status;
    if (scheme->price)
        status = use_price_list(scheduler);
    else
        scheduler->terms = scheme->fixed
                               ? scheme->fixed
                               : scheme->terms(scheduler->scheme_state, &scheduler->cluster);
    if (PP_UNLIKELY(scheduler->journal.write) && status == PP_OK) {
        struct pp_event event = {.type = PP_RECORD_POST};
        status = pp_digest(&scheduler->digester, scheduler->terms, &scheduler->cluster.fleet,
                           pp_scheduler_has_lists(scheduler), PP_FORMAT, &event.number);
        status = status == PP_OK ? pp_journal_append(scheduler, &event) : status;
    }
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
    if (machines != scheduler->cluster.fleet.count)
        return PP_ERR_MACHINE_COUNT;
    if (loads)
        pp_scheduler_read_loads(scheduler, loads);
    if (prices)
        scheduler->terms->kind->read_prices(scheduler->terms, &scheduler->cluster.fleet, prices);
    return PP_OK;
}

pp_status pp_posting_read_machine(const pp_posting *posting, size_t machine, double *load,
                                  double *price)
{
    pp_status status = pp_posting_check(posting);
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    if (machine >= scheduler->cluster.fleet.count)
        return PP_ERR_MACHINE;
    if (load)
        *load = scheduler->shared ? scheduler->shared->load_of(scheduler->index, machine)
                                  : pp_fleet_wait(&scheduler->cluster.fleet, machine);
    if (price)
        *price =
            scheduler->terms->kind->charge_of(scheduler->terms, &scheduler->cluster.fleet, machine)
                .price;
    return PP_OK;
}

pp_status pp_posting_read_offers(const pp_posting *posting, size_t *machines, double *loads,
                                 double *prices, double *rates, size_t capacity, size_t *count)
{
    pp_status status = count ? pp_posting_check(posting) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    bool has_lists = pp_scheduler_has_lists(scheduler);
    const struct pp_terms *terms = scheduler->terms;
    struct pp_offers offers = {0};
    if ((machines || loads || prices || rates) &&
        capacity < pp_terms_max_offers(terms, fleet, has_lists))
        terms->kind->read_offers(terms, fleet, has_lists, &offers);
    *count = offers.count;
    if (*count > capacity)
        return PP_ERR_BUFFER;
    offers = (struct pp_offers){machines, loads, prices, rates, 0};
    terms->kind->read_offers(terms, fleet, has_lists, &offers);
    *count = offers.count;
    return PP_OK;
}

pp_status pp_agent_choose(const pp_posting *posting, const pp_job *job, size_t *machine)
{
    pp_status status = job && machine ? pp_posting_check(posting) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    status = pp_scheduler_check_job(scheduler, job);
    if (status != PP_OK)
        return status;
    uint32_t place = 0;
    if (PP_UNLIKELY(scheduler->shared)) {
        struct pp_choice choice;
        status = pp_agent_best_place(scheduler->terms, fleet, job, &choice);
        if (status != PP_OK)
            return status;
        *machine = choice.machine;
        place = choice.position.ahead_of + 1;
    } else {
        status = pp_agent_best_machine(scheduler->terms, fleet, job, machine);
    }
    if (status == PP_OK)
        pp_last_choice_set(&((pp_posting *)posting)->last_choice, job,
                           *machine + (uint64_t)place * PP_MAX_MACHINES);
    return status;
}

pp_status pp_agent_quote(const pp_posting *posting, const pp_job *job, double *wait, double *time,
                         double *charge)
{
    pp_status status = job ? pp_posting_check(posting) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const pp_scheduler *scheduler = posting->anchor->scheduler;
    struct pp_choice choice;
    status = pp_scheduler_check_job(scheduler, job);
    if (status == PP_OK)
        status = pp_agent_best_place(scheduler->terms, &scheduler->cluster.fleet, job, &choice);
    if (status != PP_OK)
        return status;
    struct pp_request request = pp_job_request(job);
    struct pp_charge terms = choice.position.charge;
    if (wait)
        *wait = scheduler->shared ? scheduler->shared->wait_of(scheduler->terms, &request, &choice)
                                  : choice.position.load;
    if (time)
        *time = choice.time;
    if (charge)
        *charge = request.weight * terms.price + terms.rate * choice.time * request.needs.width;
    return PP_OK;
}
