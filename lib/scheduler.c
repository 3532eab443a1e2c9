/* SPDX-License-Identifier: MIT */
/* Makes, restarts and frees a scheduler. */
#include "scheduler.h"

#include "base/memory.h"

struct pp_fleet pp_scheduler_empty_fleet(const pp_scheduler *scheduler,
                                         const struct pp_scheme *scheme, void *state)
{
    return (struct pp_fleet){.rules = PP_FORMAT,
                             .keeps_virtual_loads = scheme->keeps_virtual_loads,
                             .index.is_searched = scheme->searches_speeds,
                             .lanes = scheme->lanes ? scheme->lanes(state) : NULL,
                             .allocator = &scheduler->allocator};
}

void pp_scheme_state_free(const struct pp_scheme *scheme, void *state)
{
    if (state && scheme->release)
        scheme->release(state);
    pp_free(state);
}

pp_scheduler *pp_scheduler_allocate(const struct pp_scheme *scheme, const pp_options *options)
{
    const struct pp_allocator *allocator = &options->allocator;
    pp_scheduler *scheduler = pp_allocate(allocator, sizeof *scheduler);
    struct pp_anchor *anchor = pp_allocate(allocator, sizeof *anchor);
    void *state = pp_allocate(allocator, scheme->state_size);
    if (!scheduler || !anchor || !state) {
        pp_free(scheduler);
        pp_free(anchor);
        pp_free(state);
        return NULL;
    }
    anchor->scheduler = scheduler;
    atomic_init(&anchor->references, 1);
    scheduler->anchor = anchor;
    scheduler->allocator = *allocator;
    scheduler->scheme = scheme;
    scheduler->scheme_state = state;
    scheduler->history.fleet = pp_scheduler_empty_fleet(scheduler, scheme, state);
    scheduler->history.places.rule = scheme->place_rule;
    scheduler->history.callbacks = options->callbacks;
    return scheduler;
}

void pp_anchor_release(struct pp_anchor *anchor)
{
    if (anchor && atomic_fetch_sub(&anchor->references, 1) == 1)
        pp_free(anchor);
}

void pp_scheduler_free(pp_scheduler *scheduler)
{
    if (!scheduler)
        return;
    scheduler->anchor->scheduler = NULL;
    pp_anchor_release(scheduler->anchor);
    pp_scheme_state_free(scheduler->scheme, scheduler->scheme_state);
    pp_price_list_release(&scheduler->list);
    pp_journal_release(&scheduler->journal);
    pp_digester_release(&scheduler->digester);
    pp_learning_release(&scheduler->learning);
    pp_holds_release(&scheduler->holds);
    pp_queues_release(&scheduler->queues);
    pp_move_search_release(&scheduler->move_search);
    pp_places_release(&scheduler->history.places);
    pp_bound_release(&scheduler->history.bound);
    pp_fleet_release(&scheduler->history.fleet);
    pp_free(scheduler);
}

pp_status pp_scheduler_fit(pp_scheduler *scheduler)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    struct pp_history *history = &scheduler->history;
    if (history->fleet.class_count == 0)
        return PP_ERR_NO_MACHINE;
    pp_fleet_build_index(&history->fleet);
    if (scheme->price && !pp_price_list_fit(&scheduler->list, &history->fleet))
        return PP_ERR_NO_MEMORY;
    pp_status status = scheme->place_rule ? pp_scheduler_follow_changes(scheduler) : PP_OK;
    if (status == PP_OK && scheme->fit)
        status = scheme->fit(scheduler->scheme_state, history);
    scheduler->is_fitted = status == PP_OK;
    return status;
}

pp_status pp_scheduler_follow_changes(pp_scheduler *scheduler)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    struct pp_places *places = &scheduler->history.places;
    const struct pp_queues *queues = &scheduler->queues;
    if (!pp_fleet_track_changes(fleet) || (places->rule && !pp_places_reserve(places, queues)))
        return PP_ERR_NO_MEMORY;
    if (places->rule)
        places->waiting_jobs = queues->groups->waiting_jobs;
    while (fleet->changed.count > 0) {
        size_t machine = pp_fleet_take_changed(fleet);
        pp_move_search_note(&scheduler->move_search, queues, fleet, machine);
        if (!places->rule)
            continue;
        pp_places_close(places, machine);
        /* A hold shows only at the back of a queue, so a place ahead would escape it. */
        if (fleet->machines[machine].state == PP_MACHINE_ACTIVE &&
            !pp_holds_is_held(&scheduler->holds, machine))
            pp_places_open(places, queues, fleet, machine);
    }
    return PP_OK;
}

void pp_scheduler_restart(pp_scheduler *scheduler)
{
    scheduler->has_jobs_since_restart = false;
    pp_bound_reset(&scheduler->history.bound);
    if (scheduler->scheme->restart)
        scheduler->scheme->restart(scheduler->scheme_state, &scheduler->history);
}

static pp_status check_speeds(const double *speeds, size_t machines, pp_model model)
{
    if (machines == 0 || machines > PP_MAX_MACHINES)
        return PP_ERR_MACHINE_COUNT;
    if (!speeds)
        return model == PP_MODEL_IDENTICAL || model == PP_MODEL_UNRELATED ? PP_OK : PP_ERR_NULL;
    for (size_t i = 0; i < machines; i++) {
        if (!pp_is_speed(speeds[i]))
            return PP_ERR_SPEED;
        if (model == PP_MODEL_IDENTICAL && speeds[i] != speeds[0])
            return PP_ERR_MODEL;
    }
    return PP_OK;
}

static pp_status set_up(pp_scheduler *scheduler, const double *speeds, size_t machines,
                        const pp_options *options)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    scheduler->history.model = options->model;
    scheduler->accept_any_choice = options->accept_any_choice;
    fleet->tie_rule = options->tie_rule;
    fleet->seed = options->seed;
    pp_status status = pp_fleet_init(fleet, speeds, machines);
    if (status == PP_OK)
        status = pp_queues_init(&scheduler->queues, fleet);
    if (status == PP_OK && scheduler->scheme->place_rule) {
        scheduler->queues.groups = pp_queues_new_groups(&scheduler->queues);
        status = scheduler->queues.groups ? PP_OK : PP_ERR_NO_MEMORY;
    }
    if (status == PP_OK && options->learns_speeds)
        status = pp_learning_init(&scheduler->learning, fleet);
    if (status == PP_OK && scheduler->scheme->init)
        status = scheduler->scheme->init(scheduler->scheme_state, &scheduler->history, options);
    if (status != PP_OK)
        return status;
    pp_scheduler_restart(scheduler);
    return pp_scheduler_fit(scheduler);
}

pp_status pp_scheduler_new(pp_scheduler **out, const char *scheme, const double *speeds,
                           size_t machines, const pp_options *options)
{
    if (!out)
        return PP_ERR_NULL;
    options = pp_options_or_defaults(options);
    const struct pp_scheme *found =
        scheme ? pp_scheme_find(scheme, strlen(scheme), PP_FORMAT) : pp_scheme_default(options);
    if (!found)
        return PP_ERR_UNKNOWN_SCHEME;
    if (!(found->models >> options->model & 1) ||
        (options->learns_speeds && !pp_model_has_speeds(options->model)))
        return PP_ERR_MODEL;
    if (options->model == PP_MODEL_UNRELATED)
        speeds = NULL;
    pp_status status = check_speeds(speeds, machines, options->model);
    if (status != PP_OK)
        return status;
    pp_scheduler *scheduler = pp_scheduler_allocate(found, options);
    status = scheduler ? set_up(scheduler, speeds, machines, options) : PP_ERR_NO_MEMORY;
    if (status == PP_OK)
        *out = scheduler;
    else
        pp_scheduler_free(scheduler);
    return status;
}
