/* SPDX-License-Identifier: MIT */
/* Reports on jobs, and the epochs that keep their tickets apart. */
#include "change.h"

/* Gives the declared work that leaves the active machines with the job. */
static double leave_machine(pp_scheduler *scheduler, uint64_t ticket, enum pp_record_type type)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    const struct pp_slot *job = &scheduler->queues.slots[pp_ticket_slot(ticket)];
    size_t machine = job->machine;
    double time = job->time;
    bool has_run = type == PP_RECORD_FINISH;
    bool used_machine = has_run || job->previous == PP_NO_SLOT;
    if (has_run)
        pp_holds_clear(&scheduler->holds, fleet, machine);
    double size = pp_queues_drop(&scheduler->queues, fleet, ticket, has_run);
    pp_holds_apply(&scheduler->holds, fleet, machine);
    if (scheduler->learning.is_on)
        pp_learning_remove_job(&scheduler->learning, fleet, &scheduler->queues, machine,
                               used_machine);
    if (type == PP_RECORD_FAIL) {
        pp_holds_add_failure(&scheduler->holds, fleet, machine, time);
        pp_learning_postpone_probe(&scheduler->learning, fleet, machine);
    }
    return size;
}

static void withdraw(pp_scheduler *scheduler, double size)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    if (scheme->withdraw)
        scheme->withdraw(scheduler->scheme_state, &scheduler->history, size);
    pp_scheduler_restart_if_idle(scheduler);
}

static pp_status check_ticket(const pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    return pp_queues_know(&scheduler->queues, ticket) ? PP_OK : PP_ERR_TICKET;
}

static bool is_stranded(const pp_scheduler *scheduler, uint64_t ticket)
{
    return pp_queues_is_stranded(&scheduler->queues, &scheduler->history.fleet,
                                 pp_ticket_slot(ticket));
}

static pp_status spend(pp_scheduler *scheduler, uint64_t ticket, enum pp_record_type type)
{
    pp_status status = PP_BEGIN_CHANGE(scheduler, .type = type, .number = ticket);
    if (status != PP_OK)
        return status;
    withdraw(scheduler,
             is_stranded(scheduler, ticket)
                 ? pp_queues_drop(&scheduler->queues, &scheduler->history.fleet, ticket, false)
                 : leave_machine(scheduler, ticket, type));
    return PP_OK;
}

static pp_status finish_and_learn(pp_scheduler *scheduler, uint64_t ticket)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    struct pp_learning_update update =
        pp_learning_plan(&scheduler->learning, fleet, &scheduler->queues, pp_ticket_slot(ticket));
    if (update.speed > 0 && !pp_fleet_reserve_speed(fleet, update.speed))
        return PP_ERR_NO_MEMORY;
    pp_status status = spend(scheduler, ticket, PP_RECORD_FINISH);
    if (status == PP_OK)
        pp_speeds_learn(scheduler, &update);
    return status;
}

pp_status pp_ticket_finish(pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = check_ticket(scheduler, ticket);
    if (status != PP_OK)
        return status;
    if (scheduler->learning.is_on && !is_stranded(scheduler, ticket))
        return finish_and_learn(scheduler, ticket);
    return spend(scheduler, ticket, PP_RECORD_FINISH);
}

pp_status pp_ticket_cancel(pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = check_ticket(scheduler, ticket);
    return status == PP_OK ? spend(scheduler, ticket, PP_RECORD_CANCEL) : status;
}

pp_status pp_ticket_fail(pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = check_ticket(scheduler, ticket);
    if (status != PP_OK)
        return status;
    if (!pp_holds_reserve(&scheduler->holds, &scheduler->history.fleet))
        return PP_ERR_NO_MEMORY;
    return spend(scheduler, ticket, PP_RECORD_FAIL);
}

pp_status pp_scheduler_set_epoch(pp_scheduler *scheduler, uint64_t epoch)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    if (epoch <= scheduler->queues.epoch || scheduler->queues.slot_count > PP_MAX_EPOCH_SLOTS)
        return PP_ERR_ARGUMENT;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_EPOCH, .number = epoch);
    if (status == PP_OK)
        scheduler->queues.epoch = epoch;
    return status;
}
