/* SPDX-License-Identifier: MIT */
/*
 * Reports on jobs, and the epochs that keep their tickets apart.
 *
 * A finish may correct speeds, and a failure holds its machine back. Each result is worked out
 * before the change and goes into the journal with it. Replay applies the recorded result, so a
 * later release can learn or punish differently and still open the journal.
 */
#include "change.h"

static pp_status check_ticket(const pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    return pp_queues_know(&scheduler->queues, ticket) ? PP_OK : PP_ERR_TICKET;
}

/* Whether the job's machine has been removed or replaced, so that a report says nothing of it. */
static bool is_stranded(const pp_scheduler *scheduler, uint64_t ticket)
{
    return pp_queues_is_stranded(&scheduler->queues, &scheduler->cluster.fleet,
                                 pp_entry_number(ticket));
}

/*
 * Takes a job out of its queue. `penalty` is NULL unless the machine failed it. Gives the declared
 * work that the active machines no longer have to do.
 */
static double leave_machine(pp_scheduler *scheduler, uint64_t ticket, bool has_run,
                            const struct pp_penalty *penalty)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (is_stranded(scheduler, ticket))
        return pp_queues_drop(&scheduler->queues, fleet, pp_entry_number(ticket), false);
    const struct pp_entry *job = pp_entry(&scheduler->queues, pp_entry_number(ticket));
    size_t machine = job->machine;
    bool used_machine = has_run || job->previous == PP_NO_ENTRY;
    if (has_run)
        pp_holds_add_success(&scheduler->holds, &scheduler->queues, fleet, machine);
    double size = pp_queues_drop(&scheduler->queues, fleet, pp_entry_number(ticket), has_run);
    if (scheduler->learning.is_on)
        pp_learning_remove_job(&scheduler->learning, fleet, &scheduler->queues, machine,
                               used_machine);
    if (penalty) {
        pp_holds_add_failure(&scheduler->holds, &scheduler->queues, fleet, machine, penalty);
        pp_learning_postpone_probe(&scheduler->learning, fleet, machine);
    }
    return size;
}

/* Journals a report, spends its ticket and tells the scheme. */
static pp_status spend(pp_scheduler *scheduler, uint64_t ticket, enum pp_record_type type,
                       const struct pp_speed_correction *correction,
                       const struct pp_penalty *penalty)
{
    pp_status status = PP_BEGIN_CHANGE(scheduler, .type = type, .number = ticket,
                                       .correction = correction, .penalty = penalty);
    if (status != PP_OK)
        return status;
    double size = leave_machine(scheduler, ticket, type == PP_RECORD_FINISH, penalty);
    if (scheduler->scheme->withdraw)
        scheduler->scheme->withdraw(scheduler->scheme_state, &scheduler->cluster, size);
    pp_scheduler_restart_if_idle(scheduler);
    return PP_OK;
}

/* Whether learning could have asked for this. A journal's word is not taken on trust. */
static bool is_possible(const struct pp_speed_correction *correction, const struct pp_fleet *fleet)
{
    return correction->speed == 0 ||
           (pp_is_speed(correction->speed) && correction->machine < fleet->count &&
            fleet->machines[correction->machine].state != PP_MACHINE_REMOVED);
}

static pp_status finish_and_learn(pp_scheduler *scheduler, uint64_t ticket,
                                  const struct pp_speed_correction *recorded)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (recorded && !is_possible(recorded, fleet))
        return PP_ERR_MISMATCH;
    struct pp_learning_update update =
        pp_learning_plan(&scheduler->learning, fleet, &scheduler->queues, pp_entry_number(ticket));
    const struct pp_speed_correction *correction = recorded ? recorded : &update.correction;
    if (correction->speed > 0 && !pp_fleet_reserve_speed(fleet, correction->speed))
        return PP_ERR_NO_MEMORY;
    pp_status status = spend(scheduler, ticket, PP_RECORD_FINISH, correction, NULL);
    if (status != PP_OK)
        return status;
    pp_learning_apply(&scheduler->learning, fleet, &update);
    pp_speeds_correct(scheduler, correction);
    return PP_OK;
}

pp_status pp_ticket_finish_as(pp_scheduler *scheduler, uint64_t ticket,
                              const struct pp_speed_correction *recorded)
{
    pp_status status = check_ticket(scheduler, ticket);
    if (status != PP_OK)
        return status;
    if (scheduler->learning.is_on && !is_stranded(scheduler, ticket))
        return finish_and_learn(scheduler, ticket, recorded);
    if (recorded && (recorded->speed > 0 || recorded->factor > 0))
        return PP_ERR_MISMATCH;
    return spend(scheduler, ticket, PP_RECORD_FINISH, NULL, NULL);
}

pp_status pp_ticket_finish(pp_scheduler *scheduler, uint64_t ticket)
{
    return pp_ticket_finish_as(scheduler, ticket, NULL);
}

pp_status pp_ticket_cancel(pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = check_ticket(scheduler, ticket);
    return status == PP_OK ? spend(scheduler, ticket, PP_RECORD_CANCEL, NULL, NULL) : status;
}

pp_status pp_ticket_fail_as(pp_scheduler *scheduler, uint64_t ticket,
                            const struct pp_penalty *recorded)
{
    pp_status status = check_ticket(scheduler, ticket);
    if (status != PP_OK)
        return status;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!pp_holds_reserve(&scheduler->holds, fleet))
        return PP_ERR_NO_MEMORY;
    const struct pp_entry *job = pp_entry(&scheduler->queues, pp_entry_number(ticket));
    struct pp_penalty penalty = {0};
    if (!is_stranded(scheduler, ticket))
        penalty = pp_holds_penalty(&scheduler->holds, fleet, job->machine,
                                   pp_queues_time_of(&scheduler->queues, job));
    return spend(scheduler, ticket, PP_RECORD_FAIL, NULL, recorded ? recorded : &penalty);
}

pp_status pp_ticket_fail(pp_scheduler *scheduler, uint64_t ticket)
{
    return pp_ticket_fail_as(scheduler, ticket, NULL);
}

pp_status pp_scheduler_set_epoch(pp_scheduler *scheduler, uint64_t epoch)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    if (epoch <= scheduler->queues.epoch || scheduler->queues.entry_count > PP_MAX_EPOCH_ENTRIES)
        return PP_ERR_ARGUMENT;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_EPOCH, .number = epoch);
    if (status != PP_OK)
        return status;
    scheduler->queues.epoch = epoch;
    /* The host has restarted, so a clock that is far behind is no sign of an earlier mistake. */
    if (!pp_follows(scheduler->cluster.fleet.rules, PP_OLD_REBASE))
        scheduler->leap = (struct pp_leap){0};
    return PP_OK;
}
