/* SPDX-License-Identifier: MIT */
/* The end of a round: the one place where the scheduler learns of a job. */
#include "agent/agent.h"
#include "change.h"

/* Smaller classes stay in the cache, or need no search. */
#define MIN_PREFETCHED_CLASS 64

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
    if (machine >= scheduler->cluster.fleet.count)
        return PP_ERR_MACHINE;
    return pp_scheduler_check_job(scheduler, job);
}

static pp_status judge(const pp_scheduler *scheduler, const pp_posting *posting, const pp_job *job,
                       size_t machine)
{
    if (PP_LIKELY(pp_last_choice_for(&posting->last_choice, job) == machine))
        return PP_OK;
    return pp_agent_judge(scheduler->terms, &scheduler->cluster.fleet, job, machine);
}

/* `needs` is NULL if the job requires nothing. */
static inline bool reserve(pp_scheduler *scheduler, const pp_job *job, size_t machine,
                           const struct pp_needs *needs, bool wants_ticket)
{
    struct pp_cluster *cluster = &scheduler->cluster;
    struct pp_queues *queues = &scheduler->queues;
    if ((job->is_pinned && !pp_bound_reserve_pinned(&cluster->bound, &cluster->fleet)) ||
        (scheduler->learning.is_on && !pp_speeds_reserve_probe_end(scheduler, machine)))
        return false;
    return !wants_ticket ||
           (pp_queues_reserve_ticket(queues) &&
            (!needs ||
             pp_requirements_reserve(queues->allocator, &queues->requirements, needs->count)));
}

static inline pp_status begin_commit(pp_scheduler *scheduler, const pp_job *job, size_t machine,
                                     bool wants_ticket)
{
    return PP_BEGIN_CHANGE(scheduler, .type = PP_RECORD_COMMIT, .machine = machine,
                           .number = job->traits << 1 | wants_ticket, .job = job);
}

/* Puts the job in its best place in its machine's queue. */
static inline void enqueue(pp_scheduler *scheduler, const pp_job *job,
                           const struct pp_placement *placement, const struct pp_needs *needs,
                           uint64_t *ticket)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    const struct pp_terms *terms = scheduler->terms;
    if (!ticket && scheduler->queues.tickets == 0 && scheduler->queues.held == 0) {
        pp_queues_add_time(&scheduler->queues, fleet, placement->machine, placement->time);
        return;
    }
    struct pp_arrival arrival = {.machine = placement->machine,
                                 .size = placement->size,
                                 .time = placement->time,
                                 .ahead_of = PP_NO_ENTRY,
                                 .can_move = job->form == PP_JOB_SIZED,
                                 .needs = needs};
    if (PP_UNLIKELY(terms->kind->best_position)) {
        struct pp_position position =
            terms->kind->best_position(terms, fleet, arrival.machine, arrival.time);
        arrival.ahead_of = position.ahead_of;
        arrival.wait = position.load;
    }
    uint32_t entry = pp_queues_add(&scheduler->queues, fleet, &arrival, ticket != NULL);
    if (!ticket)
        return;
    *ticket = pp_queues_ticket(&scheduler->queues, entry);
    if (scheduler->learning.is_on)
        pp_learning_add_job(&scheduler->learning, fleet, &scheduler->queues, entry);
}

/* Raises the lower bound for a job that only some machines can run. */
static void add_list_to_bound(struct pp_cluster *cluster, const pp_job *job,
                              const struct pp_placement *placement)
{
    if (job->is_pinned) {
        pp_bound_pin(&cluster->bound, placement->machine, placement->time);
    } else if (job->form == PP_JOB_RESTRICTED) {
        double top_speed = 0;
        for (size_t i = 0; i < job->count; i++)
            top_speed = pp_max(top_speed, cluster->fleet.machines[job->allowed[i]].speed);
        pp_bound_force(&cluster->bound, pp_min(job->size / top_speed, DBL_MAX));
    }
}

/* Counts a queued job, and tells the scheme of it. */
static inline void record(pp_scheduler *scheduler, const pp_job *job,
                          const struct pp_placement *placement)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_machine *machine = &fleet->machines[placement->machine];
    machine->klass->turn = machine->position + 1;
    fleet->jobs++;
    scheduler->has_jobs_since_restart = true;
    pp_bound_add(&scheduler->cluster.bound, job->size);
    if (job->form != PP_JOB_SIZED)
        add_list_to_bound(&scheduler->cluster, job, placement);
    if (!scheduler->scheme->record)
        return;
    scheduler->is_calling_out = true;
    scheduler->scheme->record(scheduler->scheme_state, &scheduler->cluster, placement);
    scheduler->is_calling_out = false;
}

static void prefetch(pp_scheduler *scheduler, const struct pp_machine *taken)
{
    const struct pp_terms *terms = scheduler->terms;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (taken->klass->ends.count < MIN_PREFETCHED_CLASS || !terms->kind->prefetch)
        return;
    size_t machine = terms->kind->prefetch(terms, fleet, taken, &scheduler->prefetch_hint);
    if (machine == PP_NO_MACHINE)
        return;
    pp_fleet_prefetch(fleet, machine);
    if (scheduler->queues.changed)
        __builtin_prefetch(&scheduler->queues.of_machine[machine].is_listed);
    if (scheduler->queues.tickets == 0)
        return;
    __builtin_prefetch(&scheduler->queues.of_machine[machine].head);
    pp_min_tree_prefetch(&scheduler->queues.alarms, machine);
}

/* The same steps as in pp_commit(), for a job that is not bound to its machine until it starts. */
__attribute__((noinline)) static pp_status commit_shared(pp_scheduler *scheduler,
                                                         const pp_posting *posting,
                                                         const pp_job *job, size_t machine,
                                                         uint64_t *ticket)
{
    const struct pp_shared_steps *shared = scheduler->shared;
    struct pp_queues *queues = &scheduler->queues;
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_request request = pp_job_request(job);
    uint64_t answer = pp_last_choice_for(&posting->last_choice, job);
    struct pp_choice choice = {machine,
                               .position.ahead_of = (uint32_t)(answer / PP_MAX_MACHINES) - 1};
    pp_status verdict = PP_OK;
    if (PP_LIKELY(answer != UINT64_MAX && answer % PP_MAX_MACHINES == machine))
        shared->recall(scheduler->terms, &request, &choice);
    else
        verdict = pp_agent_judge_shared(scheduler->terms, job, machine, ticket, &choice);
    if (verdict != PP_OK && !(verdict == PP_ERR_NOT_BEST && scheduler->accept_any_choice))
        return verdict;
    if (pp_max(pp_fleet_end(fleet, machine), fleet->now) + choice.time > PP_MAX_TIME)
        return PP_ERR_OVERFLOW;
    const struct pp_needs *needs = pp_needs_nothing(&request.needs) ? NULL : &request.needs;
    if (!reserve(scheduler, job, machine, needs, ticket) ||
        (ticket && !shared->reserve(scheduler->index)))
        return PP_ERR_NO_MEMORY;
    pp_status status = begin_commit(scheduler, job, machine, ticket);
    if (status != PP_OK)
        return status;

    scheduler->not_best += verdict != PP_OK;
    struct pp_arrival arrival = {machine, job->size, .can_move = job->count == 0, .needs = needs};
    uint32_t entry = ticket ? pp_queues_open_entry(queues, &arrival) : PP_NO_ENTRY;
    shared->add(scheduler->index, &request, &choice, entry);
    if (ticket)
        *ticket = pp_queues_ticket(queues, entry);
    /* The lower bound knows nothing of slots, so it then counts only the job's own time. */
    if (choice.has_slots) {
        fleet->jobs++;
        scheduler->has_jobs_since_restart = true;
        pp_bound_force(&scheduler->cluster.bound,
                       pp_min(job->size / pp_fleet_top_speed(fleet), DBL_MAX));
    } else {
        record(scheduler, job,
               &(struct pp_placement){machine, job->size,
                                      job->size / fleet->machines[machine].speed, 0});
    }
    if (PP_UNLIKELY(queues->held > 0))
        pp_holds_expire(&scheduler->holds, queues, fleet);
    if (scheduler->learning.is_on && !ticket)
        pp_speeds_end_probe(scheduler, machine);
    return PP_OK;
}

pp_status pp_commit(pp_scheduler *scheduler, const pp_posting *posting, const pp_job *job,
                    size_t machine, uint64_t *ticket)
{
    pp_status status = check_round(scheduler, posting, job, machine);
    if (status != PP_OK)
        return status;
    if (PP_UNLIKELY(scheduler->shared))
        return commit_shared(scheduler, posting, job, machine, ticket);
    pp_status verdict = judge(scheduler, posting, job, machine);
    if (verdict != PP_OK && !(verdict == PP_ERR_NOT_BEST && scheduler->accept_any_choice))
        return verdict;

    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    double time = pp_job_time(job, fleet, machine);
    struct pp_placement placement = {.machine = machine,
                                     .size = job->form == PP_JOB_TIMED ? time : job->size,
                                     .time = time,
                                     .latest_end_before = pp_fleet_latest_end(fleet)};
    if (pp_max(pp_fleet_end(fleet, machine), fleet->now) + time > PP_MAX_TIME)
        return PP_ERR_OVERFLOW;
    const struct pp_needs *needs =
        job->form == PP_JOB_RESTRICTED ? &(struct pp_needs){0, 1, job->allowed, job->count} : NULL;
    if (!reserve(scheduler, job, machine, needs, ticket))
        return PP_ERR_NO_MEMORY;
    status = begin_commit(scheduler, job, machine, ticket);
    if (status != PP_OK)
        return status;

    scheduler->not_best += verdict != PP_OK;
    enqueue(scheduler, job, &placement, needs, ticket);
    record(scheduler, job, &placement);
    if (PP_UNLIKELY(scheduler->queues.held > 0))
        pp_holds_expire(&scheduler->holds, &scheduler->queues, &scheduler->cluster.fleet);
    if (pp_fleet_is_large(fleet) && job->form == PP_JOB_SIZED)
        prefetch(scheduler, &fleet->machines[machine]);
    if (scheduler->learning.is_on)
        pp_speeds_end_probe(scheduler, machine);
    return PP_OK;
}

static pp_status check_sizes(const pp_scheduler *scheduler, const double *sizes, size_t count)
{
    pp_status status = sizes || count == 0 ? pp_scheduler_check_changeable(scheduler) : PP_ERR_NULL;
    if (status != PP_OK)
        return status;
    if (scheduler->cluster.model == PP_MODEL_UNRELATED)
        return PP_ERR_MODEL;
    for (size_t i = 0; i < count; i++)
        if (!pp_is_size(sizes[i]))
            return PP_ERR_SIZE;
    return PP_OK;
}

/* The host's own three steps, so that no scheme can tell the difference. */
static pp_status run_round(pp_scheduler *scheduler, double size, size_t *machine, uint64_t *ticket)
{
    /* It does not outlive the call, so it holds no reference. */
    pp_posting posting = {.anchor = scheduler->anchor};
    pp_job job = {.form = PP_JOB_SIZED, .size = size + 0.0};
    pp_status status = pp_post_prices(scheduler, &posting);
    if (status == PP_OK)
        status = pp_agent_choose(&posting, &job, machine);
    return status == PP_OK ? pp_commit(scheduler, &posting, &job, *machine, ticket) : status;
}

pp_status pp_scheduler_place(pp_scheduler *scheduler, const double *sizes, size_t count,
                             size_t *machines, uint64_t *tickets, size_t *placed)
{
    size_t done = 0;
    pp_status status = check_sizes(scheduler, sizes, count);
    while (status == PP_OK && done < count) {
        size_t machine = 0;
        status = run_round(scheduler, sizes[done], &machine, tickets ? &tickets[done] : NULL);
        if (status == PP_OK && machines)
            machines[done] = machine;
        done += status == PP_OK;
    }
    if (placed)
        *placed = done;
    return status;
}
