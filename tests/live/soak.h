/* SPDX-License-Identifier: MIT */
/* The soak's host, and the ways in which it places and starts jobs. */
#ifndef TESTS_LIVE_SOAK_H
#define TESTS_LIVE_SOAK_H

#include "tests/live/meter.h"

enum {
    MACHINES = 24,
    MAX_TICKETS = 128,
};

struct worker {
    double speed;
    double busy_until;
    /* The number of the job with which it works again. */
    unsigned long broken_until;
    size_t slots;
    uint64_t labels;
};

struct open_job {
    uint64_t ticket;
    double size;
    size_t machine;
    /* INFINITY while the host holds it. */
    double end;
    bool fails;
    size_t width;
    uint64_t labels;
};

struct host {
    struct setup setup;
    const struct mode *mode;
    struct rig rig;
    struct meter meter;
    struct dice dice;
    struct bytes journal;
    bool loses_power;
    /* True time, and how far ahead of it the host's clock is. */
    double now;
    double offset;
    unsigned long jobs;
    unsigned long crashes;
    /* Jobs that started on another machine than their round named. */
    unsigned long moves;
    /* What only a shared cluster counts. */
    unsigned long waits;
    unsigned long wide_starts;
    unsigned long refusals;
    unsigned long parkings;
    struct worker workers[MACHINES];
    struct open_job open[MAX_TICKETS];
    size_t tickets;
};

struct mode {
    const char *name;
    /* The most that the peak of memory may be in the second half, in times that of the first. */
    double max_growth;
    /* Commits one job. */
    void (*place_job)(struct host *host);
    void (*start_jobs)(struct host *host);
    /* For each of the first machines, and for each that replaces another. */
    void (*set_up_machine)(struct host *host, size_t machine);
    /* The rest may be NULL. This one follows each job's other disturbances. */
    void (*disturb)(struct host *host);
    /* Starts or cancels a job when some wait and none runs. */
    void (*end_stall)(struct host *host);
    /* Prints and checks the mode's own counts. */
    void (*sum_up)(const struct host *host);
};

extern const struct mode sent_at_once;
extern const struct mode held_queues;
extern const struct mode shared_cluster;

void pass_time(struct host *host, double until);
/* The ticket must be open. */
struct open_job *job_with(struct host *host, uint64_t ticket);
/* Spends the ticket. The last open job takes the job's place in the list. */
void end_job(struct host *host, struct open_job *job,
             pp_status (*report)(pp_scheduler *, uint64_t));

#endif
