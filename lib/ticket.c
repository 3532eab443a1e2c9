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

/* What a report on this job means for its machine. A removed or replaced one learns nothing. */
static inline struct pp_report report_on(const pp_scheduler *scheduler, uint32_t entry,
                                         enum pp_outcome outcome)
{
    const struct pp_entry *job = pp_entry(&scheduler->queues, entry);
    if (PP_UNLIKELY(job->previous == PP_SHARED_ENTRY))
        return scheduler->shared->report(scheduler->index, entry, outcome);
    if (pp_queues_is_stranded(&scheduler->queues, &scheduler->cluster.fleet, entry))
        return (struct pp_report){.machine = PP_NO_MACHINE};
    return (struct pp_report){.machine = job->machine,
                              .time = pp_queues_time_of(&scheduler->queues, job),
                              .size = job->size,
                              .elapsed = -1,
                              .blames_machine = true};
}

/* Takes a job out of the scheduler. Gives the declared work that active machines no longer have. */
static double drop(pp_scheduler *scheduler, uint32_t entry, size_t machine, enum pp_outcome outcome)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_queues *queues = &scheduler->queues;
    uint32_t previous = pp_entry(queues, entry)->previous;
    if (PP_UNLIKELY(previous == PP_SHARED_ENTRY)) {
        scheduler->shared->drop(scheduler->index, entry, outcome);
        pp_queues_close_entry(queues, entry);
        return 0;
    }
    double size = pp_queues_drop(queues, fleet, entry, outcome == PP_FINISHED);
    if (scheduler->learning.is_on && machine != PP_NO_MACHINE)
        pp_learning_remove_job(&scheduler->learning, fleet, queues, machine,
                               outcome == PP_FINISHED || previous == PP_NO_ENTRY);
    return size;
}

/* Journals a report, spends its ticket and tells the scheme. `penalty` is for a failure alone. */
__attribute__((always_inline)) static inline pp_status
spend(pp_scheduler *scheduler, uint64_t ticket, size_t machine, enum pp_outcome outcome,
      const struct pp_speed_correction *correction, const struct pp_penalty *penalty)
{
    static const enum pp_record_type types[] = {PP_RECORD_FINISH, PP_RECORD_CANCEL, PP_RECORD_FAIL};
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (PP_UNLIKELY(scheduler->shared) && outcome != PP_CANCELLED &&
        !scheduler->shared->reserve_report(scheduler->index, pp_entry_number(ticket)))
        return PP_ERR_NO_MEMORY;
    pp_status status = PP_BEGIN_CHANGE(scheduler, .type = types[outcome], .number = ticket,
                                       .correction = correction, .penalty = penalty);
    if (status != PP_OK)
        return status;
    if (outcome == PP_FINISHED && machine < scheduler->holds.expiries.count)
        pp_holds_add_success(&scheduler->holds, &scheduler->queues, fleet, machine);
    double size = drop(scheduler, pp_entry_number(ticket), machine, outcome);
    if (penalty && machine != PP_NO_MACHINE) {
        pp_holds_add_failure(&scheduler->holds, &scheduler->queues, fleet, machine, penalty);
        pp_learning_postpone_probe(&scheduler->learning, fleet, machine);
    }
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
                                  const struct pp_report *report,
                                  const struct pp_speed_correction *recorded)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (recorded && !is_possible(recorded, fleet))
        return PP_ERR_MISMATCH;
    const struct pp_entry *job = pp_entry(&scheduler->queues, pp_entry_number(ticket));
    struct pp_finish finish = {
        fleet->now,         report->size,
        job->shared_before, report->elapsed < 0 && job->previous != PP_NO_ENTRY,
        report->elapsed,    report->is_guess};
    struct pp_learning_update update =
        pp_learning_plan(&scheduler->learning, fleet, &scheduler->queues, report->machine, &finish);
    const struct pp_speed_correction *correction = recorded ? recorded : &update.correction;
    if (correction->speed > 0 &&
        !pp_speeds_reserve(scheduler, correction->machine, correction->speed))
        return PP_ERR_NO_MEMORY;
    pp_status status = spend(scheduler, ticket, report->machine, PP_FINISHED, correction, NULL);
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
    struct pp_report report = report_on(scheduler, pp_entry_number(ticket), PP_FINISHED);
    if (scheduler->learning.is_on && report.machine != PP_NO_MACHINE)
        return finish_and_learn(scheduler, ticket, &report, recorded);
    if (recorded && (recorded->speed > 0 || recorded->factor > 0))
        return PP_ERR_MISMATCH;
    return spend(scheduler, ticket, report.machine, PP_FINISHED, NULL, NULL);
}

pp_status pp_ticket_finish(pp_scheduler *scheduler, uint64_t ticket)
{
    return pp_ticket_finish_as(scheduler, ticket, NULL);
}

pp_status pp_ticket_cancel(pp_scheduler *scheduler, uint64_t ticket)
{
    pp_status status = check_ticket(scheduler, ticket);
    if (status != PP_OK)
        return status;
    size_t machine = report_on(scheduler, pp_entry_number(ticket), PP_CANCELLED).machine;
    return spend(scheduler, ticket, machine, PP_CANCELLED, NULL, NULL);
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
    struct pp_report report = report_on(scheduler, pp_entry_number(ticket), PP_FAILED);
    size_t blamed = report.blames_machine ? report.machine : PP_NO_MACHINE;
    struct pp_penalty penalty = {0};
    if (blamed != PP_NO_MACHINE)
        penalty = pp_holds_penalty(&scheduler->holds, fleet, blamed, report.time);
    return spend(scheduler, ticket, blamed, PP_FAILED, NULL, recorded ? recorded : &penalty);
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
