/* SPDX-License-Identifier: MIT */
/*
 * A simulated host, for tests and benchmarks. Jobs arrive, a scheduler places them by the sizes
 * that they declare, and machines run them by their true sizes and true speeds. The host tells the
 * scheduler the time and the end of each job. All figures come from the simulation, not from what
 * the scheduler believes. Any failure of a call fails the test, or ends the program.
 *
 *     struct simulator sim = sim_open((struct scenario){
 *         .scheme = "express", .speeds = {1, 1, 2, 8}, .load = 0.7, .spread = 1});
 *     sim_run(&sim, 1000);
 *     sim_set_speed(&sim, 3, 0.5);
 *     sim_run(&sim, 1000);
 *     sim_drain(&sim);
 *     double mean_after_slowdown = sim_flows(&sim, 1000).mean;
 *     sim_close(&sim);
 */
#ifndef TESTS_SUPPORT_SIMULATOR_H
#define TESTS_SUPPORT_SIMULATOR_H

#include "simulate/event_loop.h"
#include "tests/lib/support/rig.h"

/* In place of a scheme: no scheduler, and each job goes to the machine with the fewest jobs for its
 * speed. */
#define LEAST_CONNECTIONS "least-connections"

enum {
    MAX_LISTED_SPEEDS = 64
};

/* How a machine serves its jobs. */
enum discipline {
    IN_ORDER,
    /* One job at a time, the shortest of those that wait. */
    SHORTEST_FIRST,
    /* All at once, each with an equal share of the speed. */
    TIME_SHARING,
    /* The host holds the waiting jobs, and a free machine starts the one that pp_machine_next_job()
     * names. It asks after each arrival and each end, and whenever sim_advance() returns. */
    HELD_BY_HOST,
};

/* What is simulated. A field left 0 has no effect. */
struct scenario {
    const char *scheme;
    pp_model model;
    pp_tie_rule ties;
    uint64_t seed;

    /* The true speeds, up to the first 0. A larger fleet is given to sim_open_fleet(). */
    double speeds[MAX_LISTED_SPEEDS];
    /* Unless 0, the scheduler is told this speed for every machine, and learns the true ones. */
    double guess;
    enum discipline discipline;

    /* The host takes no tickets, so the scheduler never hears that a job has ended. */
    bool reports_nothing;
    /* Every random job declares the same size. */
    bool declares_one_size;
    /* The host's clock moves in steps of this length. INFINITY stops it. */
    double tick;
    /* The host gives up on a job that has run for this long, and reports it as failed. */
    double timeout;

    /* The rest describes the random jobs of sim_run() and sim_burst(). First, their work as a share
     * of what the fleet can do at its first speeds. */
    double load;
    /* True sizes are lognormal with mean 1 and sigma `spread`. Declared ones are wrong by a
     * lognormal factor with sigma `error`. */
    double spread;
    double error;
    /* The shares of jobs that declare 1000 times too much, as much too little, and 0. */
    double overstated;
    double understated;
    double empty;
    /* Work that each job needs beyond its size. */
    double overhead;
    /* Before every tenth job, the host states one machine's speed, wrong by up to this share. */
    double nudge;
};

/* A job that arrives. */
struct arrival {
    double size;
    double declared;
    /* In the unrelated model, in place of both: its time on each machine. */
    const double *times;
};

/* Jobs are numbered from 0 in order of arrival, and each keeps its record to the end. */
struct sim_job {
    uint64_t ticket;
    /* The machine that it chose, or the one that took it over. */
    size_t machine;
    double arrived_at;
    /* NAN until it finishes, and for ever if it fails or is cancelled. */
    double finished_at;
    /* The work that was left at its machine's `updated_at`. */
    double work;
    /* The next job in the same queue. While the host holds the job, its own number. */
    size_t next;
};

struct sim_machine {
    /* The true speed. Change it with sim_set_speed(). */
    double speed;
    /* While a test leaves this set, the machine fails every job that it is given, at once. */
    bool is_broken;
    /* The jobs that it has drawn since the last sim_run() or sim_burst() began. */
    size_t drawn;

    /* Its queue, as a list whose first job is running. Jobs that the host holds are not in it. */
    size_t length;
    size_t first;
    size_t last;
    double first_started_at;
    double updated_at;
    /* The next of its jobs to finish or time out, and when; INFINITY if none will. */
    size_t ending_job;
    double ends_at;
};

struct simulator {
    /* Its `now` is the true time, and a test may set its `clock_error`. */
    struct event_loop loop;
    struct scenario scenario;
    struct rig rig;
    struct dice dice;
    /* Random jobs per unit of time. A test may change it, and the fields of `scenario` that
     * describe the timeout or those jobs' sizes, between runs. */
    double arrival_rate;

    size_t machine_count;
    struct sim_machine *machines;

    size_t job_count;
    struct buffer job_storage;
    struct sim_job *jobs;
    /* The jobs that started on another machine than they chose. */
    size_t moved;
};

/* Times from arrival to finish. */
struct flows {
    size_t finished;
    double mean;
    double p99;
    double longest;
};

struct simulator sim_open(struct scenario scenario);
struct simulator sim_open_fleet(struct scenario scenario, const double *speeds, size_t machines);
void sim_close(struct simulator *sim);

/* Runs the machines until the time `until`, which must not be past. */
void sim_advance(struct simulator *sim, double until);
/* Places a job that arrives now, and gives the machine that it chose. */
size_t sim_submit(struct simulator *sim, struct arrival arrival);
/* Withdraws a job that the host still holds. Gives false, and does nothing, for any other. */
bool sim_cancel(struct simulator *sim, size_t job);
/* Let this many random jobs arrive: as a Poisson stream, or all at once. */
void sim_run(struct simulator *sim, size_t jobs);
void sim_burst(struct simulator *sim, size_t jobs);
/* Runs until the last job has ended, but for those that are stuck on a hung machine. */
void sim_drain(struct simulator *sim);

/* Changes a machine's true speed, and does not tell the scheduler. With 0 the machine hangs. */
void sim_set_speed(struct simulator *sim, size_t machine, double speed);

/* Of the jobs from number `first_job` on that have finished. There must be one. */
struct flows sim_flows(const struct simulator *sim, size_t first_job);

/* calloc() that cannot fail. */
void *allocate_zeroed(size_t count, size_t size);
/* Orders doubles for qsort(), smallest first. */
int compare_doubles(const void *left, const void *right);

#endif
