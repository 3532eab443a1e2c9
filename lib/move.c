/* SPDX-License-Identifier: MIT */
/* Tells a machine which job to run, and moves a waiting job to it if it has none. */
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

/* Any load keeps a machine from taking a job: work without tickets, or a hold after a failure. */
static bool is_free(const pp_scheduler *scheduler, size_t machine)
{
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    return scheduler->queues.of_machine[machine].head == PP_NO_ENTRY &&
           fleet->machines[machine].state == PP_MACHINE_ACTIVE &&
           pp_fleet_end(fleet, machine) <= fleet->now;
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

pp_status pp_machine_next_job(pp_scheduler *scheduler, size_t machine, uint64_t *ticket)
{
    pp_status status = ticket ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (machine >= fleet->count)
        return PP_ERR_MACHINE;
    if (is_free(scheduler, machine))
        status = take_over_job(scheduler, machine);
    if (status != PP_OK)
        return status;
    uint32_t head = scheduler->queues.of_machine[machine].head;
    bool has_job = head != PP_NO_ENTRY && fleet->machines[machine].state != PP_MACHINE_REMOVED;
    *ticket = has_job ? pp_queues_ticket(&scheduler->queues, head) : 0;
    return PP_OK;
}
