/* SPDX-License-Identifier: MIT */
/*
 * Learns the machines' speeds from finished tickets.
 *
 * Each finish gives a reading: the job's size over the time that it had (stopwatch.h). A machine's
 * readings are averaged into its estimate (estimate.h). This file decides which speeds are in use,
 * that is, which ones the fleet prices by. They follow the estimates only when the evidence is
 * clear, and then take another machine's speed if one is near, so that equal machines share a
 * class.
 *
 * A speed that is too high corrects itself, since the machine draws jobs and gives readings. One
 * that is too low does not, so two rules raise speeds without a reading of their own:
 *
 * - A speedup that shows on several machines at once is applied to all.
 * - An unused machine is probed: its speed in use is doubled now and then until it draws a job, and
 *   then put back at once, so that it draws only one.
 *
 * Speeds and sizes here are in octaves, their logarithms to base 2, so that no unit matters.
 * Invariant: a finish changes at most one machine's speed in use, and perhaps scales all of them.
 */
#ifndef PP_LEARNING_H
#define PP_LEARNING_H

#include "feedback/estimate.h"
#include "tickets/queues.h"

/* The first readings vote on the unit, so that one false size cannot set it. */
#define PP_UNIT_VOTES 5
#define PP_MAX_SLOW_PROBES 3

/* How many readings show a speedup of the whole fleet, and the most that each counts. */
#define PP_SPEEDUP_READINGS 8
#define PP_MAX_SPEEDUP 64.0

/* What is known of one machine. */
struct pp_machine_learning {
    /* The speed that the host gave, in the host's unit. */
    double guess;
    struct pp_estimate estimate;
    /* The fleet's count of ticks at which it is probed, unless it gives a reading first. */
    uint64_t probe_at;
    /* After a failure, nor is it probed before the fleet has had this many readings. */
    uint64_t postponed_until;
    /* During a probe, its speed before it as a share of the speed in use. Otherwise 0. */
    double unprobed_share;
    /* Probes since it last proved faster than thought. Each doubles the wait for the next. */
    uint32_t slow_probes;
    /* Since its last reading, a job has joined a long queue on it. */
    bool is_crowded;
    struct pp_stopwatch watch;
};

/* The latest readings, as long as each was faster than expected. */
struct pp_fast_run {
    uint32_t length;
    uint32_t last_machine;
    double total_error;
};

/* What is known of the fleet as a whole. */
struct pp_fleet_learning {
    uint64_t readings;
    /* Probes are timed in ticks. Each reading is one, and those of crowded machines add these. */
    uint64_t extra_ticks;
    /* How much faster than their guesses the machines are. */
    double unit;
    double votes[PP_UNIT_VOTES];
    struct pp_reading_stats stats;
    /* How far the estimates lie above the speeds in use, on average over recent readings. */
    double lag;
    /* After each reading a few other machines are checked in turn, starting with this one. */
    uint32_t next_visit;
    struct pp_fast_run run;
};

/* Zeroed, it is off. */
struct pp_learning {
    bool is_on;
    struct pp_fleet_learning common;
    struct pp_machine_learning *of_machine;
    size_t machine_capacity;
};

/* How one finish changes the speeds in use. Journals record this. Zeroed, it changes nothing. */
struct pp_speed_correction {
    /* Unless 0, the new speed of `machine`, which need not be the one that ran the job. */
    double speed;
    size_t machine;
    /* Unless 0, all speeds are then multiplied by this. */
    double factor;
    /* The new speed is a probe, which lasts only until a job is committed or moved there. */
    bool is_probe;
};

/* What one finish teaches. It is worked out first, since a new speed needs memory. */
struct pp_learning_update {
    /* The new state of the fleet's learning, and of the machine that ran the job. */
    struct pp_fleet_learning common;
    size_t machine;
    struct pp_machine_learning own;
    struct pp_speed_correction correction;
    /* The correction probes its machine, also under old rules, whose probes have no end. */
    bool starts_probe;
    /* The first readings have set a new unit, so all estimates start again. */
    bool has_new_unit;
    /* Unless 0, all estimates rise by this. */
    double speedup;
};

/* These take zeroed learning, and leave one that can be released if they fail. */
pp_status pp_learning_init(struct pp_learning *learning, const struct pp_fleet *fleet);
pp_status pp_learning_load(struct pp_learning *learning, const struct pp_fleet *fleet,
                           const struct pp_queues *queues, struct pp_reader *reader);

void pp_learning_save(const struct pp_learning *learning, const struct pp_fleet *fleet,
                      const struct pp_queues *queues, struct pp_writer *writer);
/* These take the rest of a journal's record, which is nothing if no speed changes. */
void pp_speed_correction_save(const struct pp_speed_correction *correction,
                              struct pp_writer *writer);
void pp_speed_correction_load(struct pp_speed_correction *correction, struct pp_reader *reader);
void pp_learning_release(struct pp_learning *learning);
/* The speed in use for a machine that joins with this guess. */
double pp_learning_first_speed(const struct pp_learning *learning, const struct pp_fleet *fleet,
                               double guess);
/* For a machine that has failed a job. It gives no readings, but a probe would not help. */
void pp_learning_postpone_probe(struct pp_learning *learning, const struct pp_fleet *fleet,
                                size_t machine);
/* The fleet's time has been put back, so no stopwatch may be ahead of it. */
void pp_learning_rewind(struct pp_learning *learning, const struct pp_fleet *fleet);

static inline bool pp_learning_reserve_machines(struct pp_learning *learning,
                                                const struct pp_fleet *fleet, size_t machines)
{
    return !learning->is_on ||
           pp_array_reserve(fleet->allocator, &learning->of_machine, &learning->machine_capacity,
                            machines, sizeof *learning->of_machine);
}

/* Call the rest only while learning is on. */

void pp_learning_add_machine(struct pp_learning *learning, const struct pp_fleet *fleet,
                             size_t machine, double guess);
/* Call it just before the correction's speed is put in use. */
void pp_learning_note_correction(struct pp_learning *learning, const struct pp_fleet *fleet,
                                 const struct pp_speed_correction *correction);
/* The speed to which a machine returns when its probe ends, or 0 if it is not being probed. */
double pp_learning_speed_after_probe(const struct pp_learning *learning,
                                     const struct pp_fleet *fleet, size_t machine);
/* The host has set the speed in use. */
void pp_learning_set_speed(struct pp_learning *learning, size_t machine, double speed);
/* A job with a ticket has joined its machine's queue. */
void pp_learning_add_job(struct pp_learning *learning, const struct pp_fleet *fleet,
                         const struct pp_queues *queues, uint32_t entry);
/* A job with a ticket has left the queue. `used_machine` is false if it had only waited. */
void pp_learning_remove_job(struct pp_learning *learning, const struct pp_fleet *fleet,
                            const struct pp_queues *queues, size_t machine, bool used_machine);
/* Plan before the finished job leaves its queue, and apply the update after. */
struct pp_learning_update pp_learning_plan(const struct pp_learning *learning,
                                           const struct pp_fleet *fleet,
                                           const struct pp_queues *queues, size_t machine,
                                           const struct pp_finish *finish);
void pp_learning_apply(struct pp_learning *learning, const struct pp_fleet *fleet,
                       const struct pp_learning_update *update);

#endif
