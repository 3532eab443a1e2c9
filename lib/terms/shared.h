/* SPDX-License-Identifier: MIT */
/*
 * The further operations of a kind of terms whose machines share their waiting jobs.
 *
 * Such a kind holds every job with a ticket itself, and binds it to a machine only when it starts.
 * The queues of lib/tickets then keep only what has no owner there: holds, work without tickets,
 * and the jobs of removed machines. A machine's end in the fleet is the time until which those
 * block it.
 */
#ifndef PP_SHARED_H
#define PP_SHARED_H

#include "feedback/learning.h"
#include "terms/terms.h"

/* The range of a weight or a share. */
#define PP_MIN_JOB_WEIGHT 1e-9
#define PP_MAX_JOB_WEIGHT 1e9

/* A job, in plain numbers. */
struct pp_request {
    double size;
    uint64_t kind;
    uint64_t tenant;
    double weight;
    double deadline;
    struct pp_needs needs;
};

/* The best place for a job. */
struct pp_choice {
    size_t machine;
    /* Its `ahead_of` is PP_NO_ENTRY or below 63, and means something only to the kind. */
    struct pp_position position;
    /* The job's expected work, the time that this takes on `machine`, and the cost of the place. */
    double work;
    double time;
    double cost;
    /* Whether any machine has more than one slot. */
    bool has_slots;
};

/* A waiting job and the machine that is to start it. The rest is for the kind's own use. */
struct pp_start {
    uint32_t entry;
    size_t machine;
    /* A job that was passed over, the machine that is kept for it, and from when. */
    uint32_t blocked;
    uint32_t kept_machine;
    double kept_from;
};

/* What a report on a job means for its machine. */
struct pp_report {
    /* PP_NO_MACHINE if it says nothing of any. */
    size_t machine;
    /* How long it was expected to take. */
    double time;
    /* For learning speeds: it did `size` in `elapsed`. The size is 0 if it shows no speed, and
     * `elapsed` is below 0 if its start is not known. */
    double size;
    double elapsed;
    /* Whether a failure would be the machine's fault, and not the job's. */
    bool blames_machine;
    /* The size is only a learnt one. */
    bool is_guess;
};

enum pp_outcome {
    PP_FINISHED,
    PP_CANCELLED,
    PP_FAILED,
};

struct pp_shared_steps {
    /* Comes first. What it points to stays where it is. */
    void (*attach)(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet,
                   struct pp_learning *learning);

    /* The job's best place that is open to `machine`, or to any with PP_NO_MACHINE. */
    pp_status (*choose)(const struct pp_terms *terms, const struct pp_request *request,
                        size_t machine, struct pp_choice *choice);
    /* Completes a choice from the machine and `ahead_of` that `choose` gave in this round. */
    void (*recall)(const struct pp_terms *terms, const struct pp_request *request,
                   struct pp_choice *choice);
    /* The expected wait of a job that takes this place. */
    double (*wait_of)(const struct pp_terms *terms, const struct pp_request *request,
                      const struct pp_choice *choice);
    /* Whether two machines share their waiting jobs. */
    bool (*share_jobs)(const struct pp_terms *terms, size_t machine, size_t other);
    /* Makes room for a new job or a tenant's share, and for a report on any open ticket. */
    bool (*reserve)(struct pp_terms *terms);
    bool (*reserve_report)(struct pp_terms *terms, uint32_t entry);
    /* Takes a job whose entry has just been opened, or with PP_NO_ENTRY one without a ticket. */
    void (*add)(struct pp_terms *terms, const struct pp_request *request,
                const struct pp_choice *choice, uint32_t entry);
    /* Finds a job to start on `machine`, or on any with PP_NO_MACHINE. False if there is none. */
    bool (*pick)(const struct pp_terms *terms, size_t machine, struct pp_start *start);
    void (*start)(struct pp_terms *terms, const struct pp_start *start);
    struct pp_report (*report)(const struct pp_terms *terms, uint32_t entry,
                               enum pp_outcome outcome);
    /* Lets a job go. Its entry is closed next. */
    void (*drop)(struct pp_terms *terms, uint32_t entry, enum pp_outcome outcome);

    /* The fleet's time has moved on, or has been put back. */
    void (*advance)(struct pp_terms *terms);
    void (*rewind)(struct pp_terms *terms);

    /* Makes room for any change of one machine, which may be the next to be added. */
    bool (*reserve_machine)(struct pp_terms *terms, size_t machine);
    /* The machine is new or has a new state or speed. A correction says that it always had it. */
    void (*follow_machine)(struct pp_terms *terms, size_t machine, bool is_correction);
    /* All speeds have been corrected by this factor. */
    void (*scale)(struct pp_terms *terms, double factor);
    void (*set_slots)(struct pp_terms *terms, size_t machine, uint32_t slots);
    void (*set_labels)(struct pp_terms *terms, size_t machine, uint64_t labels);
    void (*set_share)(struct pp_terms *terms, uint64_t tenant, double share);

    double (*load_of)(const struct pp_terms *terms, size_t machine);
    /* When the last job with a ticket is expected to end. */
    double (*makespan)(const struct pp_terms *terms);
    /* As pp_queues_list(), for at most `capacity` running jobs, in the order of their ends. */
    size_t (*list)(const struct pp_terms *terms, size_t machine, uint64_t *tickets, double *sizes,
                   size_t capacity);

    /* Whether a scheme without these steps could honour every setting and open job. */
    pp_status (*check_leaving)(const struct pp_terms *terms);
    /* Puts every job into a queue of `queues`, whose entries are a copy of the attached ones. */
    void (*leave)(struct pp_terms *terms, struct pp_queues *queues, struct pp_fleet *fleet);
};

#endif
