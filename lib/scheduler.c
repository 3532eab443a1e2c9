/* SPDX-License-Identifier: MIT */
/* Makes, reads, restarts and frees a scheduler. */
#include "scheduler.h"

struct pp_fleet pp_scheduler_empty_fleet(const pp_scheduler *scheduler,
                                         const struct pp_scheme *scheme)
{
    return (struct pp_fleet){.rules = PP_FORMAT,
                             .carry_value = scheme->carry_value,
                             .index.is_searched = scheme->searches_speeds,
                             .index.is_for_bounds = scheme->searches_by_bounds,
                             .allocator = &scheduler->allocator};
}

struct pp_terms *pp_scheme_attach(pp_scheduler *scheduler, const struct pp_scheme *scheme,
                                  void *state, struct pp_queues *queues)
{
    struct pp_terms *index = scheme->index ? scheme->index(state) : NULL;
    if (index && index->kind->shared)
        index->kind->shared->attach(index, &scheduler->queues, &scheduler->cluster.fleet,
                                    &scheduler->learning);
    queues->index = index;
    queues->listener = index ? index->kind->listener : (struct pp_queue_listener){0};
    queues->entry_size =
        index && index->kind->entry_size ? index->kind->entry_size : sizeof(struct pp_entry);
    return index;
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
    scheduler->cluster.fleet = pp_scheduler_empty_fleet(scheduler, scheme);
    scheduler->index = pp_scheme_attach(scheduler, scheme, state, &scheduler->queues);
    scheduler->shared = scheduler->index ? scheduler->index->kind->shared : NULL;
    scheduler->cluster.callbacks = options->callbacks;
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
    pp_free(scheduler->digester.values);
    pp_free(scheduler->digester.machines);
    pp_learning_release(&scheduler->learning);
    pp_holds_release(&scheduler->holds);
    pp_queues_release(&scheduler->queues);
    pp_move_search_release(&scheduler->move_search);
    pp_free(scheduler->starts.unstarted.nodes);
    pp_bound_release(&scheduler->cluster.bound);
    pp_fleet_release(&scheduler->cluster.fleet);
    pp_free(scheduler);
}

pp_status pp_scheduler_fit(pp_scheduler *scheduler)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    struct pp_cluster *cluster = &scheduler->cluster;
    if (cluster->fleet.class_count == 0)
        return PP_ERR_NO_MACHINE;
    pp_fleet_build_index(&cluster->fleet);
    if (scheme->price && !pp_price_list_fit(&scheduler->list, &cluster->fleet))
        return PP_ERR_NO_MEMORY;
    scheduler->refreshes = scheduler->index && scheduler->index->kind->refresh;
    if (scheduler->refreshes && !pp_queues_track_changes(&scheduler->queues))
        return PP_ERR_NO_MEMORY;
    pp_status status = scheme->fit ? scheme->fit(scheduler->scheme_state, cluster) : PP_OK;
    scheduler->is_fitted = status == PP_OK;
    return status;
}

pp_status pp_scheduler_follow_changes(pp_scheduler *scheduler)
{
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_queues *queues = &scheduler->queues;
    struct pp_terms *index = scheduler->index;
    if (!pp_queues_track_changes(queues))
        return PP_ERR_NO_MEMORY;
    while (queues->changed_count > 0) {
        size_t machine = pp_queues_take_changed(queues);
        pp_move_search_note(&scheduler->move_search, queues, fleet, machine);
        pp_starts_note(&scheduler->starts, queues, fleet, machine);
        if (index && index->kind->refresh)
            index->kind->refresh(index, queues, fleet, machine);
    }
    return PP_OK;
}

void pp_scheduler_restart(pp_scheduler *scheduler)
{
    scheduler->has_jobs_since_restart = false;
    pp_bound_reset(&scheduler->cluster.bound);
    if (scheduler->scheme->restart)
        scheduler->scheme->restart(scheduler->scheme_state, &scheduler->cluster);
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
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    scheduler->cluster.model = options->model;
    scheduler->accept_any_choice = options->accept_any_choice;
    fleet->tie_rule = options->tie_rule;
    fleet->seed = options->seed;
    pp_status status = pp_fleet_init(fleet, speeds, machines);
    if (status == PP_OK)
        status = pp_queues_init(&scheduler->queues, fleet);
    if (status == PP_OK && options->learns_speeds)
        status = pp_learning_init(&scheduler->learning, fleet);
    if (status == PP_OK && scheduler->scheme->init)
        status = scheduler->scheme->init(scheduler->scheme_state, &scheduler->cluster, options);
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

static struct pp_progress progress_of(const pp_scheduler *scheduler)
{
    if (!scheduler->scheme->progress)
        return (struct pp_progress){0};
    return scheduler->scheme->progress(scheduler->scheme_state);
}

pp_status pp_scheduler_get_scheme(const pp_scheduler *scheduler, const char **name, pp_model *model)
{
    if (!scheduler)
        return PP_ERR_NULL;
    if (name)
        *name = scheduler->scheme->name;
    if (model)
        *model = scheduler->cluster.model;
    return PP_OK;
}

pp_status pp_scheduler_get_count(const pp_scheduler *scheduler, pp_count which, uint64_t *value)
{
    if (!scheduler || !value)
        return PP_ERR_NULL;
    switch (which) {
    case PP_COUNT_MACHINES:
        *value = scheduler->cluster.fleet.count;
        return PP_OK;
    case PP_COUNT_JOBS:
        *value = scheduler->cluster.fleet.jobs;
        return PP_OK;
    case PP_COUNT_TICKETS:
        *value = scheduler->queues.tickets;
        return PP_OK;
    case PP_COUNT_NOT_BEST:
        *value = scheduler->not_best;
        return PP_OK;
    case PP_COUNT_PHASE:
        *value = progress_of(scheduler).phase;
        return PP_OK;
    case PP_COUNT_RULES:
        *value = scheduler->cluster.fleet.rules;
        return PP_OK;
    default:
        return PP_ERR_ARGUMENT;
    }
}

static double makespan_of(const pp_scheduler *scheduler)
{
    double end = pp_fleet_makespan(&scheduler->cluster.fleet);
    return scheduler->shared ? pp_max(end, scheduler->shared->makespan(scheduler->index)) : end;
}

pp_status pp_scheduler_get_time(const pp_scheduler *scheduler, pp_time which, double *value)
{
    if (!scheduler || !value)
        return PP_ERR_NULL;
    switch (which) {
    case PP_TIME_CLOCK:
        *value = scheduler->clock;
        return PP_OK;
    case PP_TIME_MAKESPAN:
        *value = pp_max(scheduler->origin + (makespan_of(scheduler) - scheduler->base), 0);
        return PP_OK;
    case PP_TIME_LOWER_BOUND:
        /* Jobs that are long gone may be beyond measure at the speeds learnt since. */
        *value =
            pp_min(pp_bound_strong(&scheduler->cluster.bound, &scheduler->cluster.fleet), DBL_MAX);
        return PP_OK;
    case PP_TIME_ESTIMATE:
        *value = progress_of(scheduler).estimate;
        return PP_OK;
    default:
        return PP_ERR_ARGUMENT;
    }
}

void pp_scheduler_read_loads(const pp_scheduler *scheduler, double *loads)
{
    if (!scheduler->shared)
        pp_fleet_read_loads(&scheduler->cluster.fleet, loads);
    for (size_t i = 0; scheduler->shared && i < scheduler->cluster.fleet.count; i++)
        loads[i] = scheduler->shared->load_of(scheduler->index, i);
}

pp_status pp_scheduler_get_loads(const pp_scheduler *scheduler, double *loads, size_t machines)
{
    if (!scheduler || !loads)
        return PP_ERR_NULL;
    if (machines != scheduler->cluster.fleet.count)
        return PP_ERR_MACHINE_COUNT;
    pp_scheduler_read_loads(scheduler, loads);
    return PP_OK;
}
