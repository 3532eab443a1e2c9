/* SPDX-License-Identifier: MIT */
/* The end of a round: the one place where the scheduler learns of a job. */
#include "agent/agent.h"
#include "change.h"
#include "posting.h"

static pp_status check_round(const pp_scheduler *scheduler, const pp_posting *posting,
                             const pp_job *job, size_t machine)
{
    pp_status status = posting && job ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    if (PP_UNLIKELY(posting->anchor != scheduler->anchor))
        return posting->anchor ? PP_ERR_FOREIGN : PP_ERR_NOT_POSTED;
    if (posting->round != scheduler->round)
        return PP_ERR_STALE;
    if (machine >= scheduler->history.fleet.count)
        return PP_ERR_MACHINE;
    return pp_job_check(job, scheduler->history.model, scheduler->history.fleet.count);
}

static pp_status judge(const pp_scheduler *scheduler, const pp_posting *posting, const pp_job *job,
                       size_t machine)
{
    if (PP_LIKELY(pp_last_choice_is(&posting->last_choice, job, machine)))
        return PP_OK;
    return pp_agent_judge(&scheduler->terms, &scheduler->history.fleet, job, machine);
}

static bool reserve(pp_scheduler *scheduler, const pp_job *job, bool wants_ticket)
{
    struct pp_history *history = &scheduler->history;
    if (job->is_pinned && !pp_bound_reserve_pinned(&history->bound, &history->fleet))
        return false;
    return !wants_ticket ||
           (pp_queues_reserve_ticket(&scheduler->queues) &&
            pp_learning_reserve_ticket(&scheduler->learning, &history->fleet, &scheduler->queues));
}

/* Records the job at the back of its machine's queue. */
static inline void enqueue(pp_scheduler *scheduler, const pp_job *job,
                           const struct pp_placement *placement, double start, uint64_t *ticket)
{
    struct pp_queues *queues = &scheduler->queues;
    size_t machine = placement->machine;
    double now = scheduler->history.fleet.now;
    if (pp_holds_is_held(&scheduler->holds, machine))
        start = pp_holds_add_job(&scheduler->holds, machine, now, placement->time);
    if (!ticket) {
        pp_queues_push_unticketed(queues, machine, placement->time);
        return;
    }
    *ticket = pp_queues_push(queues, machine, start, placement->size, placement->time,
                             job->kind == PP_JOB_SIZED);
    if (scheduler->learning.is_on)
        pp_learning_add_job(&scheduler->learning, machine, pp_ticket_slot(*ticket), now, start);
}

/* Records the job in its best place in a queue that has a head, and gives it its limit. It stays
 * out of line, so that other schemes save no registers for it. */
__attribute__((noinline)) static void enqueue_at_best_place(pp_scheduler *scheduler,
                                                            const pp_job *job,
                                                            const struct pp_placement *placement,
                                                            double start, uint64_t *ticket)
{
    const struct pp_terms *terms = &scheduler->terms;
    const struct pp_fleet *fleet = &scheduler->history.fleet;
    struct pp_queues *queues = &scheduler->queues;
    size_t machine = placement->machine;
    struct pp_position position = pp_best_position(terms, fleet, machine, placement->time);
    bool goes_ahead = position.ahead_of != PP_NO_SLOT;
    const struct pp_place_rule *rule = terms->places->rule;
    double min_limit = pp_min(rule->least_load_factor * terms->least_load, PP_MAX_STORED_TIME);
    queues->groups->of_machine[machine].min_limit = min_limit;
    if (!ticket && goes_ahead) {
        pp_queues_insert_unticketed(queues, machine, position.ahead_of, placement->time);
        return;
    }
    enqueue(scheduler, job, placement, start, ticket);
    if (!ticket)
        return;
    if (goes_ahead)
        pp_queues_put_ahead(queues, pp_ticket_slot(*ticket), position.ahead_of);
    pp_groups_add(queues->groups, queues->slots, pp_ticket_slot(*ticket), fleet->now,
                  pp_max(rule->quote_factor * (position.load + placement->time), min_limit));
}

static void count_limits(struct pp_history *history, const pp_job *job,
                         const struct pp_placement *placement)
{
    if (job->is_pinned) {
        pp_bound_pin(&history->bound, placement->machine, placement->time);
    } else if (job->kind == PP_JOB_RESTRICTED) {
        double top_speed = 0;
        for (size_t i = 0; i < job->count; i++)
            top_speed = pp_max(top_speed, history->fleet.machines[job->allowed[i]].speed);
        pp_bound_force(&history->bound, job->size / top_speed);
    }
}

static void place(pp_scheduler *scheduler, const pp_job *job, const struct pp_placement *placement,
                  double start)
{
    struct pp_fleet *fleet = &scheduler->history.fleet;
    struct pp_machine *machine = &fleet->machines[placement->machine];
    pp_fleet_set_end(fleet, placement->machine, start + placement->time);
    machine->klass->turn = machine->position + 1;
    fleet->jobs++;
    scheduler->has_jobs_since_restart = true;
    pp_bound_add(&scheduler->history.bound, job->size);
    if (job->kind != PP_JOB_SIZED)
        count_limits(&scheduler->history, job, placement);
    if (!scheduler->scheme->record)
        return;
    scheduler->is_calling_out = true;
    scheduler->scheme->record(scheduler->scheme_state, &scheduler->history, placement);
    scheduler->is_calling_out = false;
}

pp_status pp_commit(pp_scheduler *scheduler, const pp_posting *posting, const pp_job *job,
                    size_t machine, uint64_t *ticket)
{
    pp_status status = check_round(scheduler, posting, job, machine);
    if (status != PP_OK)
        return status;
    pp_status verdict = judge(scheduler, posting, job, machine);
    if (verdict != PP_OK && !(verdict == PP_ERR_NOT_BEST && scheduler->accept_any_choice))
        return verdict;

    const struct pp_fleet *fleet = &scheduler->history.fleet;
    double start = pp_fleet_next_start(fleet, machine);
    double time = pp_job_time(job, fleet, machine);
    struct pp_placement placement = {.machine = machine,
                                     .size = job->kind == PP_JOB_TIMED ? time : job->size,
                                     .time = time,
                                     .latest_end_before = pp_fleet_latest_end(fleet)};
    if (start + time > PP_MAX_TIME)
        return PP_ERR_OVERFLOW;
    if (!reserve(scheduler, job, ticket != NULL) ||
        (scheduler->learning.is_on && !pp_speeds_reserve_probe_end(scheduler, machine)))
        return PP_ERR_NO_MEMORY;
    status = PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_COMMIT, .machine = machine,
                             .number = ticket != NULL, .job = job);
    if (status != PP_OK)
        return status;

    scheduler->not_best += verdict != PP_OK;
    if (PP_UNLIKELY(scheduler->queues.groups) &&
        scheduler->queues.of_machine[machine].head != PP_NO_SLOT)
        enqueue_at_best_place(scheduler, job, &placement, start, ticket);
    else
        enqueue(scheduler, job, &placement, start, ticket);
    place(scheduler, job, &placement, start);
    if (PP_UNLIKELY(scheduler->holds.count > 0))
        pp_holds_expire(&scheduler->holds, &scheduler->history.fleet);
    if (pp_fleet_is_large(fleet) && job->kind == PP_JOB_SIZED)
        pp_prefetch_next(scheduler, machine);
    if (scheduler->learning.is_on)
        pp_speeds_end_probe(scheduler, machine);
    return PP_OK;
}
