/* SPDX-License-Identifier: MIT */
/*
 * Speeds learnt from finished tickets.
 *
 * A stopwatch times each job, and an estimate sums up each machine's readings. This part decides
 * which speeds the fleet uses: they move only when the evidence is clear, and then to another
 * machine's speed if one is near, so that equal machines share a class.
 */
#ifndef PP_LEARNING_H
#define PP_LEARNING_H

#include "feedback/estimate.h"
#include "fleet/queues.h"

/* The first readings vote on the unit, so that one false size cannot set it. */
#define PP_UNIT_VOTES 5
#define PP_MAX_SLOW_PROBES 3

/* Speeds are in octaves here. */
struct pp_machine_learning {
    double guess;
    struct pp_estimate estimate;
    /* The number of readings in the fleet at which, if unused until then, it gets a chance. */
    uint64_t probe_at;
    /* How many chances in a row have shown it still slow. */
    uint32_t slow_probes;
    struct pp_stopwatch watch;
};

/* What all machines have taught. */
struct pp_fleet_learning {
    uint64_t readings;
    /* How many octaves faster than their guesses the machines are. */
    double unit;
    double votes[PP_UNIT_VOTES];
    struct pp_reading_stats stats;
    /* How far the estimates lie above the speeds in use, on average over recent readings. */
    double lag;
    /* Each reading also has a few machines looked at in turn, starting with this one. */
    uint32_t next_visit;
};

/* Zeroed, it is off. */
struct pp_learning {
    bool is_on;
    struct pp_fleet_learning common;
    struct pp_machine_learning *of_machine;
    size_t machine_capacity;
    /* For each ticket's slot, its stopwatch's `shared` at the commit. */
    double *shared_before;
    size_t slot_capacity;
};

/* How one finish changes the speeds in use. Journals record this. Zeroed, it changes nothing. */
struct pp_speed_correction {
    /* Unless 0, the new speed of `machine`, which need not be the one that ran the job. */
    double speed;
    size_t machine;
    /* Unless 0, all speeds are then multiplied by this. */
    double factor;
};

/* What one finish teaches. It is worked out first, since a new speed needs memory. */
struct pp_learning_update {
    struct pp_fleet_learning common;
    size_t machine;
    struct pp_machine_learning own;
    struct pp_speed_correction correction;
    /* The correction's new speed is a probe, and not an estimate. */
    bool is_probe;
    /* What was learnt in the old unit is void. */
    bool has_new_unit;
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
/* The speed in use for a newcomer with this guess. */
double pp_learning_first_speed(const struct pp_learning *learning, const struct pp_fleet *fleet,
                               double guess);
/* The machine has failed a job, so it is not for want of jobs that nothing is heard of it. */
void pp_learning_postpone_probe(struct pp_learning *learning, const struct pp_fleet *fleet,
                                size_t machine);
/* The fleet's time has been put back. */
void pp_learning_rewind(struct pp_learning *learning, const struct pp_fleet *fleet);

static inline bool pp_learning_reserve_machines(struct pp_learning *learning,
                                                const struct pp_fleet *fleet, size_t machines)
{
    return !learning->is_on ||
           pp_array_reserve(fleet->allocator, &learning->of_machine, &learning->machine_capacity,
                            machines, sizeof *learning->of_machine);
}

/* After the queues have reserved theirs. */
static inline bool pp_learning_reserve_ticket(struct pp_learning *learning,
                                              const struct pp_fleet *fleet,
                                              const struct pp_queues *queues)
{
    return !learning->is_on ||
           pp_array_reserve(fleet->allocator, &learning->shared_before, &learning->slot_capacity,
                            queues->slot_capacity, sizeof(double));
}

/* Call the rest only while learning is on. */

void pp_learning_add_machine(struct pp_learning *learning, const struct pp_fleet *fleet,
                             size_t machine, double guess);
/* The host has set the speed in use. */
void pp_learning_set_speed(struct pp_learning *learning, size_t machine, double speed);
/* A job with a ticket has joined its queue, or has left it after using the machine or not. */
void pp_learning_add_job(struct pp_learning *learning, size_t machine, uint32_t slot, double now,
                         double start);
void pp_learning_remove_job(struct pp_learning *learning, const struct pp_fleet *fleet,
                            const struct pp_queues *queues, size_t machine, bool used_machine);
/* Plan before the finished job leaves, and keep the update after. */
struct pp_learning_update pp_learning_plan(const struct pp_learning *learning,
                                           const struct pp_fleet *fleet,
                                           const struct pp_queues *queues, uint32_t slot);
void pp_learning_apply(struct pp_learning *learning, const struct pp_fleet *fleet,
                       const struct pp_learning_update *update);

#endif
