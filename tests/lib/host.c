/* SPDX-License-Identifier: MIT */
/* Keeps the host's books, and holds the scheduler to them. */
#include "host.h"

#include <stdlib.h>

enum stage {
    WAITING,
    RUNNING,
    /* Its machine has been removed, and then replaced. */
    STRANDED,
    ORPHANED,
};

struct held_job {
    uint64_t ticket;
    enum stage stage;
    size_t machine;
    unsigned traits;
    uint64_t labels;
    size_t width;
    bool allows[MAX_MACHINES];
};

struct host {
    size_t slots[MAX_MACHINES];
    uint64_t labels[MAX_MACHINES];
    bool has_share[DRAWN_TENANTS];
    bool has_dispatched;
    bool shared_jobs;
    size_t count;
    struct held_job jobs[MAX_OPEN_JOBS];
};

struct host *host_new(void)
{
    struct host *host = calloc(1, sizeof *host);
    expect(host != NULL);
    for (size_t i = 0; i < MAX_MACHINES; i++)
        host->slots[i] = 1;
    return host;
}

static size_t index_of(const struct host *host, uint64_t ticket)
{
    size_t i = 0;
    while (i < host->count && host->jobs[i].ticket != ticket)
        i++;
    return i;
}

static struct held_job *job_of(const struct host *host, uint64_t ticket)
{
    size_t i = index_of(host, ticket);
    expect_that(i < host->count, "the ticket %llx is not open", (unsigned long long)ticket);
    return (struct held_job *)&host->jobs[i];
}

static struct held_job job_from(const struct call *call, uint64_t ticket)
{
    const struct traits *traits = &call->traits;
    struct held_job job = {.ticket = ticket,
                           .traits = traits->given,
                           .labels = traits->given & HAS_LABELS ? traits->labels : 0,
                           .width = traits->given & HAS_WIDTH ? traits->width : 1};
    bool has_list = call->demand.is_restricted || call->demand.model == PP_MODEL_UNRELATED;
    for (size_t i = 0; i < MAX_MACHINES; i++)
        job.allows[i] = !has_list || (i < call->demand.machines && call->demand.allows[i]);
    return job;
}

static bool fits(const struct host *host, const struct held_job *job, size_t machine)
{
    return job->allows[machine] && !(job->labels & ~host->labels[machine]) &&
           job->width <= host->slots[machine];
}

static bool can_run(const struct host *host, const struct rig *rig, const struct held_job *job)
{
    for (size_t i = 0; i < machines_of(rig); i++)
        if (state_of(rig, i) == PP_MACHINE_ACTIVE && fits(host, job, i))
            return true;
    return false;
}

bool host_can_run(const struct host *host, const struct rig *rig, const struct call *call)
{
    struct held_job job = job_from(call, 0);
    return can_run(host, rig, &job);
}

static size_t slots_in_use(const struct host *host, size_t machine)
{
    size_t used = 0;
    for (size_t i = 0; i < host->count; i++)
        if (host->jobs[i].stage == RUNNING && host->jobs[i].machine == machine)
            used += host->jobs[i].width;
    return used;
}

uint64_t host_running_job(const struct host *host)
{
    for (size_t i = 0; i < host->count; i++)
        if (host->jobs[i].stage == RUNNING)
            return host->jobs[i].ticket;
    return 0;
}

static size_t list_jobs(const struct rig *rig, size_t machine, uint64_t *tickets)
{
    size_t count = 0;
    expect_ok(pp_machine_list_jobs(rig->scheduler, machine, tickets, NULL, MAX_OPEN_JOBS, &count));
    return count;
}

static void start(struct host *host, const struct rig *rig, uint64_t ticket, size_t machine)
{
    struct held_job *job = job_of(host, ticket);
    expect(job->stage == WAITING && machine < machines_of(rig) && fits(host, job, machine));
    expect(slots_in_use(host, machine) + job->width <= host->slots[machine]);
    /* Only a queue of its own gives a drained machine more to start. */
    expect(state_of(rig, machine) <= (shares_jobs(rig) ? PP_MACHINE_ACTIVE : PP_MACHINE_DRAINED));
    job->stage = RUNNING;
    job->machine = machine;
}

static void remove_machine(struct host *host, const struct rig *rig, size_t machine)
{
    uint64_t tickets[MAX_OPEN_JOBS];
    for (size_t i = list_jobs(rig, machine, tickets); i-- > 0;) {
        struct held_job *job = job_of(host, tickets[i]);
        expect(job->stage == RUNNING ? job->machine == machine : !shares_jobs(rig));
        job->stage = STRANDED;
        job->machine = machine;
    }
    host->slots[machine] = 1;
    host->labels[machine] = 0;
}

/* Whether "pooled" must stay, or with `counts_running` may. */
static bool needs_pools(const struct host *host, const struct rig *rig, bool counts_running)
{
    bool needs = false;
    for (size_t i = 0; i < machines_of(rig); i++)
        needs |= host->slots[i] != 1 || host->labels[i] != 0 || slots_in_use(host, i) > 1;
    for (size_t i = 0; i < DRAWN_TENANTS; i++)
        needs |= host->has_share[i];
    for (size_t i = 0; i < host->count; i++) {
        const struct held_job *job = &host->jobs[i];
        bool has_traits = job->traits & ~(unsigned)HAS_KIND;
        needs |= job->stage == WAITING ? has_traits || !can_run(host, rig, job)
                                       : job->stage == RUNNING && counts_running && has_traits;
    }
    return needs;
}

static void follow_scheme(struct host *host, const struct rig *rig, pp_status status)
{
    if (status == PP_ERR_MODEL && shares_jobs(rig))
        expect(needs_pools(host, rig, true));
    if (status != PP_OK)
        return;
    if (host->shared_jobs && !shares_jobs(rig)) {
        expect(!needs_pools(host, rig, false));
        for (size_t i = 0; i < host->count; i++)
            host->jobs[i].traits = 0;
    }
    /* Until dispatch has named a job, "pooled" takes the first of each queue to be running. */
    for (size_t i = 0; i < machines_of(rig) && shares_jobs(rig) && !host->has_dispatched; i++) {
        uint64_t tickets[MAX_OPEN_JOBS];
        struct held_job *job = list_jobs(rig, i, tickets) ? job_of(host, tickets[0]) : NULL;
        if (job && job->stage == WAITING) {
            job->stage = RUNNING;
            job->machine = i;
        }
    }
}

static void follow_success(struct host *host, const struct rig *rig, const struct call *call,
                           const struct outcome *outcome)
{
    if (call->kind == CALL_COMMIT && call->wants_ticket) {
        expect(host->count < MAX_OPEN_JOBS && index_of(host, outcome->ticket) == host->count);
        host->jobs[host->count++] = job_from(call, outcome->ticket);
    } else if (call->kind >= CALL_FINISH && call->kind <= CALL_FAIL) {
        struct held_job *job = job_of(host, call->ticket);
        *job = host->jobs[--host->count];
    } else if (call->kind == CALL_DISPATCH && outcome->ticket) {
        start(host, rig, outcome->ticket, outcome->machine);
        host->has_dispatched = true;
    } else if (call->kind == CALL_NEXT_JOB && outcome->has_moved) {
        start(host, rig, outcome->ticket, call->machine);
    } else if (call->kind == CALL_NEXT_JOB && outcome->ticket) {
        const struct held_job *job = job_of(host, outcome->ticket);
        expect(job->stage == RUNNING && job->machine == call->machine);
    } else if (call->kind == CALL_SET_STATE && call->state == PP_MACHINE_REMOVED) {
        remove_machine(host, rig, call->machine);
    } else if (call->kind == CALL_REPLACE) {
        for (size_t i = 0; i < host->count; i++)
            if (host->jobs[i].stage == STRANDED && host->jobs[i].machine == call->machine)
                host->jobs[i].stage = ORPHANED;
    } else if (call->kind == CALL_SET_SLOTS) {
        host->slots[call->machine] = call->slots;
    } else if (call->kind == CALL_SET_LABELS) {
        host->labels[call->machine] = call->labels;
    } else if (call->kind == CALL_SET_SHARE) {
        host->has_share[call->tenant] = call->share != 1;
    }
}

void host_follow(struct host *host, const struct rig *rig, const struct call *call,
                 const struct outcome *outcome)
{
    if (call->kind >= CALL_FINISH && call->kind <= CALL_FAIL)
        expect_status(outcome->status,
                      index_of(host, call->ticket) < host->count ? PP_OK : PP_ERR_TICKET);
    if (call->kind == CALL_DISPATCH)
        expect_ok(outcome->status);
    if (call->kind == CALL_SET_SCHEME)
        follow_scheme(host, rig, outcome->status);
    else if (outcome->status == PP_OK)
        follow_success(host, rig, call, outcome);
    host->shared_jobs = shares_jobs(rig);
}

void host_compare(const struct host *host, const struct rig *rig)
{
    bool is_listed[MAX_OPEN_JOBS] = {false};
    bool has_queues = !shares_jobs(rig);
    expect_equal(count_of(rig, PP_COUNT_TICKETS), host->count);
    for (size_t machine = 0; machine < machines_of(rig); machine++) {
        uint64_t tickets[MAX_OPEN_JOBS];
        for (size_t i = list_jobs(rig, machine, tickets); i-- > 0;) {
            const struct held_job *job = job_of(host, tickets[i]);
            expect(!is_listed[job - host->jobs]);
            is_listed[job - host->jobs] = true;
            expect(job->stage == WAITING ? job->allows[machine] : job->machine == machine);
            expect(job->stage != RUNNING || i == 0 || !has_queues);
            expect((job->stage == STRANDED) == (state_of(rig, machine) == PP_MACHINE_REMOVED));
        }
    }
    for (size_t i = 0; i < host->count; i++)
        expect(is_listed[i] ==
               (host->jobs[i].stage == WAITING ? has_queues : host->jobs[i].stage != ORPHANED));
}

void host_check_idle(const struct host *host, const struct rig *rig, bool is_unblocked)
{
    for (size_t i = 0; !shares_jobs(rig) && i < machines_of(rig); i++) {
        uint64_t tickets[MAX_OPEN_JOBS];
        expect(list_jobs(rig, i, tickets) == 0 || job_of(host, tickets[0])->stage != WAITING);
    }
    if (!is_unblocked || host_running_job(host))
        return;
    for (size_t i = 0; i < host->count; i++)
        expect_that(host->jobs[i].stage != WAITING || !can_run(host, rig, &host->jobs[i]),
                    "the job %llx waits beside an idle fleet",
                    (unsigned long long)host->jobs[i].ticket);
}
