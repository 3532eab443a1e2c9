/* SPDX-License-Identifier: MIT */
/* Tells the caller which job to start, and moves waiting jobs to machines that have none. */
#include "change.h"

/* Gives the entry of the job that gains most by moving to this machine, or PP_NO_ENTRY. */
static pp_status find_job(pp_scheduler *scheduler, size_t machine, uint32_t *entry)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!pp_move_search_fit(&scheduler->move_search, &scheduler->queues, fleet))
        return PP_ERR_NO_MEMORY;
    pp_status status = pp_scheduler_follow_changes(scheduler);
    if (status != PP_OK)
        return status;
    double speed = fleet->machines[machine].speed;
    *entry = pp_move_search_best(&scheduler->move_search, &scheduler->queues, fleet, speed);
    /* Only a late job's queue can end beyond the limit. */
    if (*entry != PP_NO_ENTRY &&
        fleet->now + pp_entry(&scheduler->queues, *entry)->size / speed > PP_MAX_TIME)
        *entry = PP_NO_ENTRY;
    return PP_OK;
}

static void move_job(pp_scheduler *scheduler, uint32_t entry, size_t machine)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_queues *queues = &scheduler->queues;
    size_t source = pp_entry(queues, entry)->machine;
    pp_queues_move(queues, fleet, entry, machine);
    if (scheduler->learning.is_on) {
        pp_learning_remove_job(&scheduler->learning, fleet, queues, source, false);
        pp_learning_add_job(&scheduler->learning, fleet, queues, entry);
        pp_speeds_end_probe(scheduler, machine);
    }
}

static pp_status take_over_job(pp_scheduler *scheduler, size_t machine)
{
    uint32_t entry = PP_NO_ENTRY;
    pp_status status = find_job(scheduler, machine, &entry);
    if (status != PP_OK || entry == PP_NO_ENTRY)
        return status;
    if (scheduler->learning.is_on && !pp_speeds_reserve_probe_end(scheduler, machine))
        return PP_ERR_NO_MEMORY;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_MOVE, .machine = machine,
                             .number = pp_queues_ticket(&scheduler->queues, entry));
    if (status == PP_OK)
        move_job(scheduler, entry, machine);
    return status;
}

/* Starts a shared job on `*machine` for a move, or on any for a dispatch. Ticket 0 means none. */
static pp_status start_shared(pp_scheduler *scheduler, enum pp_record_type type, uint64_t *ticket,
                              size_t *machine)
{
    struct pp_start start;
    if (!scheduler->shared->pick(scheduler->index,
                                 type == PP_RECORD_MOVE ? *machine : PP_NO_MACHINE, &start)) {
        *ticket = 0;
        return PP_OK;
    }
    if (scheduler->learning.is_on && !pp_speeds_reserve_probe_end(scheduler, start.machine))
        return PP_ERR_NO_MEMORY;
    uint64_t started = pp_queues_ticket(&scheduler->queues, start.entry);
    pp_status status =
        PP_BEGIN_CHANGE(scheduler, .type = type, .machine = start.machine, .number = started);
    if (status != PP_OK)
        return status;
    scheduler->shared->start(scheduler->index, &start);
    scheduler->queues.has_dispatched |= type == PP_RECORD_DISPATCH;
    if (scheduler->learning.is_on)
        pp_speeds_end_probe(scheduler, start.machine);
    *ticket = started;
    *machine = start.machine;
    return PP_OK;
}

pp_status pp_machine_next_job(pp_scheduler *scheduler, size_t machine, uint64_t *ticket)
{
    pp_status status = ticket ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (machine >= fleet->count)
        return PP_ERR_MACHINE;
    if (scheduler->shared &&
        scheduler->shared->list(scheduler->index, machine, ticket, NULL, 1) > 0)
        return PP_OK;
    if (scheduler->shared)
        return start_shared(scheduler, PP_RECORD_MOVE, ticket, &machine);
    if (pp_queues_is_free(&scheduler->queues, fleet, machine))
        status = take_over_job(scheduler, machine);
    if (status != PP_OK)
        return status;
    uint32_t head = scheduler->queues.of_machine[machine].head;
    bool has_job = head != PP_NO_ENTRY && fleet->machines[machine].state != PP_MACHINE_REMOVED;
    *ticket = has_job ? pp_queues_ticket(&scheduler->queues, head) : 0;
    return PP_OK;
}

/* A head that has yet to start, or else a job that gains by moving. One with a list goes first, as
 * it has fewer machines to go to. */
static pp_status find_start(pp_scheduler *scheduler, struct pp_move *start)
{
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_queues *queues = &scheduler->queues;
    if (!pp_starts_fit(&scheduler->starts, queues, fleet))
        return PP_ERR_NO_MEMORY;
    pp_status status = pp_scheduler_follow_changes(scheduler);
    if (status != PP_OK)
        return status;
    size_t machine = pp_starts_first_unstarted(&scheduler->starts);
    if (machine != SIZE_MAX) {
        *start = (struct pp_move){queues->of_machine[machine].head, machine, 0};
        return PP_OK;
    }
    machine = pp_starts_fastest_free(queues, fleet);
    if (machine == SIZE_MAX)
        return PP_OK;
    *start = pp_starts_best_listed(queues, fleet);
    if (start->entry != PP_NO_ENTRY)
        return PP_OK;
    start->machine = machine;
    return find_job(scheduler, machine, &start->entry);
}

pp_status pp_scheduler_dispatch(pp_scheduler *scheduler, uint64_t *ticket, size_t *machine)
{
    pp_status status = ticket && machine ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    if (scheduler->shared)
        return start_shared(scheduler, PP_RECORD_DISPATCH, ticket, machine);
    struct pp_queues *queues = &scheduler->queues;
    struct pp_move start = {.entry = PP_NO_ENTRY};
    status = find_start(scheduler, &start);
    if (status == PP_OK && start.entry == PP_NO_ENTRY)
        *ticket = 0;
    if (status != PP_OK || start.entry == PP_NO_ENTRY)
        return status;
    bool moves = pp_entry(queues, start.entry)->machine != start.machine;
    if (moves && scheduler->learning.is_on &&
        !pp_speeds_reserve_probe_end(scheduler, start.machine))
        return PP_ERR_NO_MEMORY;
    uint64_t started = pp_queues_ticket(queues, start.entry);
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_DISPATCH, .machine = start.machine,
                             .number = started);
    if (status != PP_OK)
        return status;
    if (moves)
        move_job(scheduler, start.entry, start.machine);
    pp_entry(queues, start.entry)->is_started = queues->has_dispatched = true;
    pp_starts_note(&scheduler->starts, queues, &scheduler->cluster.fleet, start.machine);
    *ticket = started;
    *machine = start.machine;
    return PP_OK;
}
