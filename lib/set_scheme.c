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
    struct pp_cluster cluster;
    /* The table of entries, in the size that the scheme's index needs. */
    unsigned char *entries;
};

/* Does all that can fail. Whatever it gives, the parts can be released. */
static pp_status build_parts(struct scheme_parts *parts, pp_scheduler *scheduler, uint32_t rules)
{
    const struct pp_scheme *scheme = parts->scheme;
    parts->state = pp_allocate(&scheduler->allocator, scheme->state_size);
    if (!parts->state)
        return PP_ERR_NO_MEMORY;
    /* The index makes its room by a copy of the queues, which is then dropped. */
    struct pp_queues queues = scheduler->queues;
    struct pp_terms *index = pp_scheme_attach(scheduler, scheme, parts->state, &queues);
    if (queues.listener.reserve && !queues.listener.reserve(index, &queues))
        return PP_ERR_NO_MEMORY;
    if (scheme != scheduler->scheme) {
        parts->entries = pp_queues_copy_entries(&scheduler->queues, queues.entry_size);
        if (!parts->entries)
            return PP_ERR_NO_MEMORY;
    }
    parts->cluster = (struct pp_cluster){.model = scheduler->cluster.model,
                                         .fleet = pp_scheduler_empty_fleet(scheduler, scheme),
                                         .callbacks = scheduler->cluster.callbacks};
    parts->cluster.fleet.rules = (uint8_t)rules;
    pp_status status = pp_fleet_copy(&parts->cluster.fleet, &scheduler->cluster.fleet);
    if (status == PP_OK && scheme->init)
        status = scheme->init(parts->state, &parts->cluster, pp_options_or_defaults(NULL));
    return status;
}

static void release_parts(struct scheme_parts *parts)
{
    pp_scheme_state_free(parts->scheme, parts->state);
    pp_free(parts->entries);
    pp_bound_release(&parts->cluster.bound);
    pp_fleet_release(&parts->cluster.fleet);
}

/* PP_OLD_QUEUE_SUMS leaves errors in a queue that today's rules do not allow. */
static void repair_queues(struct pp_queues *queues, struct pp_fleet *fleet)
{
    for (size_t machine = 0; machine < fleet->count; machine++)
        if (!pp_queues_add_up(queues, fleet, machine))
            pp_queues_recompute(queues, fleet, machine);
}

/* Gives the scheduler the new parts, and leaves its old ones in their place. */
static void swap_parts(pp_scheduler *scheduler, struct scheme_parts *parts)
{
    struct scheme_parts old = {scheduler->scheme, scheduler->scheme_state, scheduler->cluster,
                               NULL};
    if (parts->scheme == old.scheme && old.scheme->inherit)
        old.scheme->inherit(parts->state, old.state);
    scheduler->scheme = parts->scheme;
    scheduler->scheme_state = parts->state;
    scheduler->cluster = parts->cluster;
    scheduler->is_fitted = false;
    struct pp_queues *queues = &scheduler->queues;
    struct pp_queues old_queues = *queues;
    struct pp_terms *index = pp_scheme_attach(scheduler, parts->scheme, parts->state, queues);
    if (parts->entries) {
        old.entries = queues->entries;
        queues->entries = parts->entries;
    }
    if (parts->entries && scheduler->shared) {
        /* The new index hears nothing of this, since it adopts the queues afterwards. */
        struct pp_queue_listener listener = queues->listener;
        queues->listener = (struct pp_queue_listener){0};
        scheduler->shared->attach(scheduler->index, &old_queues, &old.cluster.fleet,
                                  &scheduler->learning);
        scheduler->shared->leave(scheduler->index, queues, &scheduler->cluster.fleet);
        queues->listener = listener;
    }
    scheduler->index = index;
    scheduler->shared = index ? index->kind->shared : NULL;
    repair_queues(queues, &scheduler->cluster.fleet);
    if (parts->entries && index && index->kind->adopt)
        index->kind->adopt(index, queues, &scheduler->cluster.fleet);
    for (size_t machine = 0; machine < scheduler->cluster.fleet.count; machine++)
        pp_queues_list_changed(queues, machine);
    *parts = old;
}

pp_status pp_scheduler_set_scheme_as(pp_scheduler *scheduler, const char *scheme, uint32_t rules)
{
    pp_status status = scheme ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    struct scheme_parts parts = {.scheme = pp_scheme_find(scheme, strlen(scheme), rules)};
    if (!parts.scheme)
        return PP_ERR_UNKNOWN_SCHEME;
    if (!(parts.scheme->models >> scheduler->cluster.model & 1))
        return PP_ERR_MODEL;
    if (scheduler->shared && parts.scheme != scheduler->scheme)
        status = scheduler->shared->check_leaving(scheduler->index);
    if (status != PP_OK)
        return status;
    status = build_parts(&parts, scheduler, rules);
    if (status == PP_OK)
        status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_SCHEME, .name = parts.scheme->name);
    if (status == PP_OK) {
        swap_parts(scheduler, &parts);
        pp_scheduler_restart(scheduler);
    }
    release_parts(&parts);
    return status;
}

pp_status pp_scheduler_set_scheme(pp_scheduler *scheduler, const char *scheme)
{
    return pp_scheduler_set_scheme_as(scheduler, scheme, PP_FORMAT);
}
