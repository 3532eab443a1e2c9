/* SPDX-License-Identifier: MIT */
/*
 * A simulated host that calls pp_scheduler_dispatch() after every change, and runs the jobs that it
 * names by their true work and the machines' true speeds. It fails the test if a job starts twice,
 * or on a machine that lacks its labels or has no room for it.
 */
#ifndef TESTS_POOLED_HOST_H
#define TESTS_POOLED_HOST_H

#include "tests/lib/support/expect.h"
#include "tests/lib/support/rig.h"

enum {
    MAX_NODES = 1024,
    MAX_COUNTED_TENANTS = 8
};

/* A job as it is submitted. A weight, deadline or width of 0 keeps its default. */
struct task {
    double work;
    /* What it declares. */
    double size;
    uint64_t kind;
    uint64_t tenant;
    double weight;
    double deadline;
    uint64_t labels;
    size_t width;
    const size_t *allowed;
    size_t allowed_count;
    /* It fails at the end of its work, on any machine. */
    bool fails;
};

enum state {
    WAITING,
    RUNNING,
    FINISHED,
    FAILED,
    CANCELLED,
    REFUSED,
};

struct quote {
    double wait;
    double time;
    double charge;
};

struct job {
    struct task task;
    enum state state;
    uint64_t ticket;
    struct quote quote;
    size_t chosen;
    size_t machine;
    double arrival;
    /* INFINITY until it starts. */
    double start;
    double end;
};

struct node {
    /* The true speed, which a test may change for later jobs without telling the scheduler. */
    double speed;
    /* It fails every job, in a hundredth of the job's time. */
    bool is_broken;
    size_t slots;
    size_t used;
    uint64_t labels;
};

struct host {
    struct rig rig;
    struct dice dice;
    double now;
    size_t node_count;
    struct node nodes[MAX_NODES];
    /* Every job so far, in order of arrival. */
    size_t job_count;
    size_t capacity;
    struct job *jobs;
    size_t running_count;
    struct job **running;
    /* A hash table by ticket, with twice the capacity. */
    struct job **by_ticket;
    /* For the first few tenants: their waiting jobs, and the work times width of ended ones. */
    size_t waiting[MAX_COUNTED_TENANTS];
    double received[MAX_COUNTED_TENANTS];
};

/* Machines have speed 1 if `speeds` is NULL. The scheme is "pooled" unless `setup` names one, and
 * its seed is also that of the dice. */
struct host *host_open(struct setup setup, const double *speeds, size_t machines, size_t max_jobs);
void host_close(struct host *host);

/* A task that declares its true work. */
struct task honest(double work);
/* These post prices and leave the task in the rig's job. A task that would be late is refused. */
struct quote host_quote(struct host *host, struct task task);
struct job *host_submit(struct host *host, struct task task);
void host_cancel(struct host *host, struct job *job);
/* Call it after changing the scheduler directly. */
void host_dispatch(struct host *host);

/* Runs until the next job ends. Gives false if none is running. */
bool host_step(struct host *host);
void host_run_until(struct host *host, double time);
/* Runs for a random time with this mean, as between the arrivals of a Poisson stream. */
void host_pause(struct host *host, double mean);
/* Runs until no job runs, and expects that none waits. */
void host_drain(struct host *host);

void host_add_machine(struct host *host, double speed);
void host_set_slots(struct host *host, size_t machine, size_t slots);
void host_set_labels(struct host *host, size_t machine, uint64_t labels);
/* The sum of speed times slots. */
double host_capacity(const struct host *host);

struct flow_times {
    double mean;
    double p99;
    double longest;
};

double flow_of(const struct job *job);
/* Of the finished jobs from number `first` on. */
struct flow_times host_flows(const struct host *host, size_t first);
/* The same if all jobs so far had waited in one first-come queue, whose first job takes the fastest
 * free machine. Each machine counts as one slot. */
struct flow_times central_flows(const struct host *host);

double draw_between(struct dice *dice, double least, double most);
/* Uniform in its logarithm. */
double draw_scale(struct dice *dice, double least, double most);

#endif
