/* SPDX-License-Identifier: MIT */
/*
 * Moves a running scheduler to another scheme, and to this release's rules.
 *
 * How a fleet is laid out depends on both the scheme and the rules. So the new scheme's state and a
 * copy of the fleet are built beside the old ones, and swapped in once nothing can fail. Queues,
 * holds and learning refer to machines by number alone, so they stay where they are.
 */
#include "change.h"

/* The parts of a scheduler that belong to its scheme. */
struct scheme_parts {
    const struct pp_scheme *scheme;
    void *state;
    struct pp_history history;
    /* Set only where they come or go: a scheme with places that follows another keeps them. */
    struct pp_groups *groups;
};

/* Does all that can fail. Whatever it gives, the parts can be released. */
static pp_status build_parts(struct scheme_parts *parts, const pp_scheduler *scheduler)
{
    const struct pp_scheme *scheme = parts->scheme;
    parts->state = pp_allocate(&scheduler->allocator, scheme->state_size);
    if (!parts->state)
        return PP_ERR_NO_MEMORY;
    if (scheme->place_rule && !scheduler->queues.groups) {
        parts->groups = pp_queues_new_groups(&scheduler->queues);
        if (!parts->groups)
            return PP_ERR_NO_MEMORY;
    }
    parts->history =
        (struct pp_history){.model = scheduler->history.model,
                            .fleet = pp_scheduler_empty_fleet(scheduler, scheme, parts->state),
                            .places.rule = scheme->place_rule,
                            .callbacks = scheduler->history.callbacks};
    pp_status status = pp_fleet_copy(&parts->history.fleet, &scheduler->history.fleet);
    if (status == PP_OK && scheme->init)
        status = scheme->init(parts->state, &parts->history, pp_options_or_defaults(NULL));
    return status;
}

static void release_parts(struct scheme_parts *parts)
{
    pp_scheme_state_free(parts->scheme, parts->state);
    pp_groups_free(parts->groups);
    pp_places_release(&parts->history.places);
    pp_bound_release(&parts->history.bound);
    pp_fleet_release(&parts->history.fleet);
}

/* Gives the scheduler the new parts, and leaves its old ones in their place. */
static void swap_parts(pp_scheduler *scheduler, struct scheme_parts *parts)
{
    struct scheme_parts old = {scheduler->scheme, scheduler->scheme_state, scheduler->history,
                               parts->groups};
    if (parts->scheme == old.scheme && old.scheme->keep_options)
        old.scheme->keep_options(parts->state, old.state);
    scheduler->scheme = parts->scheme;
    scheduler->scheme_state = parts->state;
    scheduler->history = parts->history;
    scheduler->is_fitted = false;
    /* It followed the changes of the old fleet. */
    pp_move_search_release(&scheduler->move_search);
    *parts = old;
}

/* PP_OLD_QUEUE_SUMS leaves errors in a queue that today's rules do not allow. */
static void repair_queues(pp_scheduler *scheduler)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    for (size_t machine = 0; machine < fleet->count; machine++) {
        double end = pp_holds_work_end(&scheduler->holds, fleet, machine);
        if (pp_queues_add_up(&scheduler->queues, fleet, machine, end))
            continue;
        pp_queues_recompute(&scheduler->queues, fleet, machine);
        pp_holds_apply(&scheduler->holds, fleet, machine);
    }
}

/* Groups the waiting jobs if the new scheme is the first to need that, or drops their groups. */
static void swap_groups(pp_scheduler *scheduler, struct scheme_parts *parts)
{
    const struct pp_place_rule *rule = scheduler->scheme->place_rule;
    struct pp_groups *old = scheduler->queues.groups;
    if (rule && old)
        return;
    scheduler->queues.groups = NULL;
    if (rule)
        pp_queues_start_groups(&scheduler->queues, &scheduler->history.fleet, parts->groups,
                               rule->quote_factor);
    parts->groups = old;
}

pp_status pp_scheduler_set_scheme(pp_scheduler *scheduler, const char *scheme)
{
    pp_status status = scheme ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    struct scheme_parts parts = {.scheme = pp_scheme_find(scheme, strlen(scheme), PP_FORMAT)};
    if (!parts.scheme)
        return PP_ERR_UNKNOWN_SCHEME;
    if (!(parts.scheme->models >> scheduler->history.model & 1))
        return PP_ERR_MODEL;
    status = build_parts(&parts, scheduler);
    if (status == PP_OK)
        status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_SCHEME, .name = parts.scheme->name);
    if (status == PP_OK) {
        swap_parts(scheduler, &parts);
        repair_queues(scheduler);
        swap_groups(scheduler, &parts);
        pp_scheduler_restart(scheduler);
    }
    release_parts(&parts);
    return status;
}
