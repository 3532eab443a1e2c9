/* SPDX-License-Identifier: MIT */
/*
 * The soak's shared cluster: jobs with every trait, on machines whose slots and labels change,
 * started by pp_scheduler_dispatch(). A waiting job is cancelled only on arrival or if no machine
 * can run it, so one that the scheduler forgets fails the run.
 */
#include "tests/live/soak.h"

#include <stdio.h>

enum {
    KINDS = 40,
    FAILING_KIND = KINDS - 1,
    TENANTS = 12,
    LABEL_SETS = 8,
    /* The machine of a running job, once that has been replaced. */
    GONE = MACHINES,
};

static size_t used_slots(const struct host *host, size_t machine)
{
    size_t used = 0;
    for (size_t i = 0; i < host->tickets; i++)
        if (host->open[i].machine == machine && !isinf(host->open[i].end))
            used += host->open[i].width;
    return used;
}

static bool suits(const struct worker *worker, const struct open_job *job)
{
    return job->width <= worker->slots && (job->labels & ~worker->labels) == 0;
}

static bool can_run(const struct host *host, const struct open_job *job)
{
    for (size_t machine = 0; machine < MACHINES; machine++)
        if (suits(&host->workers[machine], job))
            return true;
    return false;
}

static void dispatch(struct host *host)
{
    for (;;) {
        uint64_t ticket = 0;
        size_t machine = 0;
        expect_ok(pp_scheduler_dispatch(host->rig.scheduler, &ticket, &machine));
        if (ticket == 0)
            return;
        struct open_job *job = job_with(host, ticket);
        const struct worker *worker = &host->workers[machine];
        expect(isinf(job->end) && suits(worker, job));
        expect(used_slots(host, machine) + job->width <= worker->slots);
        job->fails |= host->jobs < worker->broken_until;
        double time = job->size * (0.8 + 0.4 * draw_fraction(&host->dice)) / worker->speed;
        job->end = host->now + (job->fails ? time / 100 : time);
        host->moves += job->machine != machine;
        host->wide_starts += job->width > 1;
        job->machine = machine;
    }
}

/* Describes it in the rig's job too. A kind's true work is a fixed multiple of its declared size.
 */
static struct open_job draw_job(struct host *host)
{
    struct dice *dice = &host->dice;
    pp_job *description = host->rig.job;
    size_t kind = one_in(dice, 4) ? 0 : draw_below(dice, KINDS);
    struct open_job job = {
        .size = 1.5 * draw_size(dice), .end = INFINITY, .fails = kind == FAILING_KIND};
    job.width = one_in(dice, 6) ? 2 + draw_below(dice, 5) : 1;
    job.labels = one_in(dice, 5) ? draw_below(dice, LABEL_SETS) : 0;
    expect_ok(pp_job_set_size(description, job.size / (double)(1 + kind)));
    expect_ok(pp_job_set_kind(description, kind));
    expect_ok(pp_job_set_tenant(description, one_in(dice, 2) ? 0 : draw_below(dice, TENANTS)));
    expect_ok(pp_job_set_weight(description, one_in(dice, 5) ? draw_power(dice, -2, 4) : 1));
    expect_ok(pp_job_set_deadline(description, one_in(dice, 8) ? 4 * draw_size(dice) : INFINITY));
    expect_ok(pp_job_set_labels(description, job.labels));
    expect_ok(pp_job_set_width(description, job.width));
    return job;
}

/* Draws jobs until one is accepted. */
static void place_job(struct host *host)
{
    struct rig *rig = &host->rig;
    struct open_job *job = &host->open[host->tickets];
    dispatch(host);
    post(rig);
    for (pp_status status = PP_ERR_NO_MACHINE; status != PP_OK;) {
        *job = draw_job(host);
        status = pp_agent_choose(rig->posting, rig->job, &job->machine);
        if (!can_run(host, job))
            expect_status(status, PP_ERR_NO_MACHINE);
        else if (status == PP_ERR_DEADLINE)
            host->refusals++;
        else
            expect_ok(status);
    }
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, job->machine, &job->ticket));
    host->tickets++;
    host->jobs++;
    dispatch(host);
    host->waits += isinf(job->end);
    if (one_in(&host->dice, 50))
        end_job(host, job, pp_ticket_cancel);
}

static unsigned long count_parked(const struct host *host)
{
    unsigned long parked = 0;
    for (size_t i = 0; i < host->tickets; i++)
        parked += isinf(host->open[i].end) && !can_run(host, &host->open[i]);
    return parked;
}

static void draw_settings(struct host *host, size_t machine)
{
    struct worker *worker = &host->workers[machine];
    unsigned long parked = count_parked(host);
    worker->slots = one_in(&host->dice, 2) ? 1 : (size_t)draw_power(&host->dice, 0, 3);
    worker->labels = one_in(&host->dice, 2) ? 0 : draw_below(&host->dice, LABEL_SETS);
    expect_ok(pp_machine_set_slots(host->rig.scheduler, machine, worker->slots));
    expect_ok(pp_machine_set_labels(host->rig.scheduler, machine, worker->labels));
    host->parkings += count_parked(host) > parked;
}

/* The old machine's running jobs are still reported, and its waiting ones must start elsewhere. */
static void set_up_machine(struct host *host, size_t machine)
{
    for (size_t i = 0; i < host->tickets; i++)
        if (host->open[i].machine == machine && !isinf(host->open[i].end))
            host->open[i].machine = GONE;
    draw_settings(host, machine);
}

static void check_running_jobs(struct host *host, size_t machine)
{
    uint64_t tickets[MAX_TICKETS];
    size_t count = 0;
    size_t used = 0;
    expect_ok(
        pp_machine_list_jobs(host->rig.scheduler, machine, tickets, NULL, MAX_TICKETS, &count));
    for (size_t i = 0; i < count; i++) {
        const struct open_job *job = job_with(host, tickets[i]);
        expect(job->machine == machine && !isinf(job->end));
        used += job->width;
    }
    expect_equal(used, used_slots(host, machine));
}

static void disturb(struct host *host)
{
    struct dice *dice = &host->dice;
    if (one_in(dice, 50))
        draw_settings(host, draw_below(dice, MACHINES));
    if (one_in(dice, 200)) {
        size_t tenant = draw_below(dice, TENANTS);
        expect_ok(pp_tenant_set_share(host->rig.scheduler, tenant, draw_power(dice, -1, 2)));
    }
    dispatch(host);
    check_running_jobs(host, host->jobs % MACHINES);
}

/* Once every hold has ended, an idle fleet may keep only the jobs that no machine can run. */
static void end_stall(struct host *host)
{
    pass_time(host, 1 + time_of(&host->rig, PP_TIME_MAKESPAN) - host->offset);
    dispatch(host);
    for (size_t i = 0; i < host->tickets; i++)
        if (!isinf(host->open[i].end))
            return;
    expect_equal(count_parked(host), host->tickets);
    end_job(host, &host->open[0], pp_ticket_cancel);
}

static void sum_up(const struct host *host)
{
    printf("In the cluster %lu jobs waited, %lu wide ones started and %lu deadlines were refused.\n"
           "%lu changes left a job without a machine.\n",
           host->waits, host->wide_starts, host->refusals, host->parkings);
    expect(host->waits > 0 && host->wide_starts > 0 && host->refusals > 0 && host->parkings > 0);
}

/* Its memory also follows the most lines and pools that there have been at once. */
const struct mode shared_cluster = {.name = "cluster",
                                    .max_growth = 1.6,
                                    .place_job = place_job,
                                    .start_jobs = dispatch,
                                    .set_up_machine = set_up_machine,
                                    .disturb = disturb,
                                    .end_stall = end_stall,
                                    .sum_up = sum_up};
