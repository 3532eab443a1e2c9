/* SPDX-License-Identifier: MIT */
/* The dispatching host, and the central queue that it is compared with. */
#include "host.h"

#include <stdlib.h>

static void *zeroed(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    expect(block != NULL);
    return block;
}

struct host *host_open(struct setup setup, const double *speeds, size_t machines, size_t max_jobs)
{
    struct host *host = zeroed(1, sizeof *host);
    double told[MAX_NODES];
    expect(machines <= MAX_NODES);
    for (size_t i = 0; i < machines; i++) {
        told[i] = speeds ? speeds[i] : 1;
        host->nodes[i] = (struct node){.speed = told[i], .slots = 1};
    }
    setup.scheme = setup.scheme ? setup.scheme : "pooled";
    host->rig = rig_open(setup, told, machines);
    host->dice = dice_of(setup.seed, ROUGH);
    host->node_count = machines;
    host->capacity = max_jobs;
    host->jobs = zeroed(max_jobs, sizeof *host->jobs);
    host->running = zeroed(max_jobs, sizeof(struct job *));
    host->by_ticket = zeroed(2 * max_jobs, sizeof(struct job *));
    return host;
}

void host_close(struct host *host)
{
    rig_close(&host->rig);
    free(host->jobs);
    free(host->running);
    free(host->by_ticket);
    free(host);
}

static struct job **bucket_of(const struct host *host, uint64_t ticket)
{
    size_t size = 2 * host->capacity;
    size_t i = (size_t)((ticket * 0x9e3779b97f4a7c15U >> 32) % size);
    while (host->by_ticket[i] && host->by_ticket[i]->ticket != ticket)
        i = (i + 1) % size;
    return &host->by_ticket[i];
}

static void set_state(struct host *host, struct job *job, enum state state)
{
    if (job->task.tenant < MAX_COUNTED_TENANTS) {
        host->waiting[job->task.tenant] += state == WAITING;
        host->waiting[job->task.tenant] -= job->state == WAITING;
    }
    job->state = state;
}

static void start(struct host *host, struct job *job, size_t machine)
{
    struct node *node = &host->nodes[machine];
    expect(job && job->state == WAITING);
    expect((job->task.labels & ~node->labels) == 0);
    node->used += job->task.width;
    expect(node->used <= node->slots);
    set_state(host, job, RUNNING);
    job->machine = machine;
    job->start = host->now;
    job->end = host->now + job->task.work / node->speed / (node->is_broken ? 100 : 1);
    host->running[host->running_count++] = job;
}

static void stop(struct host *host, struct job *job)
{
    size_t i = 0;
    while (host->running[i] != job)
        i++;
    host->running[i] = host->running[--host->running_count];
    struct node *node = &host->nodes[job->machine];
    node->used -= job->task.width;
    job->end = host->now;
    if (job->task.tenant < MAX_COUNTED_TENANTS)
        host->received[job->task.tenant] +=
            (job->end - job->start) * node->speed * (double)job->task.width;
}

void host_dispatch(struct host *host)
{
    for (;;) {
        uint64_t ticket = 0;
        size_t machine = 0;
        expect_ok(pp_scheduler_dispatch(host->rig.scheduler, &ticket, &machine));
        if (ticket == 0)
            return;
        start(host, *bucket_of(host, ticket), machine);
    }
}

struct task honest(double work)
{
    return (struct task){.work = work, .size = work};
}

static struct task with_defaults(struct task task)
{
    task.weight = task.weight > 0 ? task.weight : 1;
    task.deadline = task.deadline > 0 ? task.deadline : INFINITY;
    task.width = task.width > 0 ? task.width : 1;
    return task;
}

struct quote host_quote(struct host *host, struct task task)
{
    pp_job *job = host->rig.job;
    task = with_defaults(task);
    expect_ok(task.allowed ? pp_job_set_restricted(job, task.size, task.allowed, task.allowed_count)
                           : pp_job_set_size(job, task.size));
    expect_ok(pp_job_set_kind(job, task.kind));
    expect_ok(pp_job_set_tenant(job, task.tenant));
    expect_ok(pp_job_set_weight(job, task.weight));
    expect_ok(pp_job_set_deadline(job, task.deadline));
    expect_ok(pp_job_set_labels(job, task.labels));
    expect_ok(pp_job_set_width(job, task.width));
    post(&host->rig);
    struct quote quote;
    pp_status status =
        pp_agent_quote(host->rig.posting, job, &quote.wait, &quote.time, &quote.charge);
    if (status == PP_ERR_DEADLINE)
        return (struct quote){INFINITY, INFINITY, INFINITY};
    expect_ok(status);
    return quote;
}

struct job *host_submit(struct host *host, struct task task)
{
    struct rig *rig = &host->rig;
    expect(host->job_count < host->capacity);
    struct job *job = &host->jobs[host->job_count++];
    *job = (struct job){with_defaults(task),  REFUSED,           .quote = host_quote(host, task),
                        .arrival = host->now, .start = INFINITY, .end = INFINITY};
    if (job->quote.wait == INFINITY)
        return job;
    job->chosen = choose(rig);
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, job->chosen, &job->ticket));
    *bucket_of(host, job->ticket) = job;
    set_state(host, job, WAITING);
    host_dispatch(host);
    return job;
}

void host_cancel(struct host *host, struct job *job)
{
    if (job->state > RUNNING)
        return;
    if (job->state == RUNNING)
        stop(host, job);
    set_state(host, job, CANCELLED);
    expect_ok(pp_ticket_cancel(host->rig.scheduler, job->ticket));
    host_dispatch(host);
}

/* Ends the next job, if it ends by `time`. */
static bool end_next(struct host *host, double time)
{
    struct job *job = NULL;
    for (size_t i = 0; i < host->running_count; i++)
        if (!job || host->running[i]->end < job->end)
            job = host->running[i];
    if (!job || job->end > time)
        return false;
    host->now = job->end;
    advance(&host->rig, host->now);
    stop(host, job);
    bool fails = job->task.fails || host->nodes[job->machine].is_broken;
    set_state(host, job, fails ? FAILED : FINISHED);
    expect_ok((fails ? pp_ticket_fail : pp_ticket_finish)(host->rig.scheduler, job->ticket));
    host_dispatch(host);
    return true;
}

bool host_step(struct host *host)
{
    return end_next(host, INFINITY);
}

void host_run_until(struct host *host, double time)
{
    while (end_next(host, time))
        continue;
    host->now = time;
    advance(&host->rig, time);
    host_dispatch(host);
}

void host_pause(struct host *host, double mean)
{
    host_run_until(host, host->now - mean * log(1 - draw_fraction(&host->dice)));
}

void host_drain(struct host *host)
{
    while (host_step(host))
        continue;
    expect_equal(count_of(&host->rig, PP_COUNT_TICKETS), 0);
}

void host_add_machine(struct host *host, double speed)
{
    expect_ok(pp_machine_add(host->rig.scheduler, speed, 0, NULL));
    host->nodes[host->node_count++] = (struct node){.speed = speed, .slots = 1};
    host_dispatch(host);
}

void host_set_slots(struct host *host, size_t machine, size_t slots)
{
    expect_ok(pp_machine_set_slots(host->rig.scheduler, machine, slots));
    host->nodes[machine].slots = slots;
    host_dispatch(host);
}

void host_set_labels(struct host *host, size_t machine, uint64_t labels)
{
    expect_ok(pp_machine_set_labels(host->rig.scheduler, machine, labels));
    host->nodes[machine].labels = labels;
    host_dispatch(host);
}

double host_capacity(const struct host *host)
{
    double capacity = 0;
    for (size_t i = 0; i < host->node_count; i++)
        capacity += host->nodes[i].speed * (double)host->nodes[i].slots;
    return capacity;
}

double flow_of(const struct job *job)
{
    return job->end - job->arrival;
}

static int compare_times(const void *one, const void *other)
{
    double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

/* Frees the array. */
static struct flow_times summary_of(double *flows, size_t count)
{
    expect(count > 0);
    qsort(flows, count, sizeof *flows, compare_times);
    struct flow_times summary = {0, flows[count * 99 / 100], flows[count - 1]};
    for (size_t i = 0; i < count; i++)
        summary.mean += flows[i] / (double)count;
    free(flows);
    return summary;
}

struct flow_times host_flows(const struct host *host, size_t first)
{
    double *flows = zeroed(host->job_count, sizeof *flows);
    size_t count = 0;
    for (size_t i = first; i < host->job_count; i++)
        if (host->jobs[i].state == FINISHED)
            flows[count++] = flow_of(&host->jobs[i]);
    return summary_of(flows, count);
}

struct flow_times central_flows(const struct host *host)
{
    double *flows = zeroed(host->job_count, sizeof *flows);
    double free_at[MAX_NODES] = {0};
    for (size_t j = 0; j < host->job_count; j++) {
        const struct job *job = &host->jobs[j];
        size_t best = 0;
        for (size_t i = 0; i < host->node_count; i++) {
            free_at[i] = free_at[i] > job->arrival ? free_at[i] : job->arrival;
            if (free_at[i] < free_at[best] ||
                (free_at[i] == free_at[best] && host->nodes[i].speed > host->nodes[best].speed))
                best = i;
        }
        free_at[best] += job->task.work / host->nodes[best].speed;
        flows[j] = free_at[best] - job->arrival;
    }
    return summary_of(flows, host->job_count);
}

double draw_between(struct dice *dice, double least, double most)
{
    return least + (most - least) * draw_fraction(dice);
}

double draw_scale(struct dice *dice, double least, double most)
{
    return exp(draw_between(dice, log(least), log(most)));
}
