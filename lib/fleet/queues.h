/* SPDX-License-Identifier: MIT */
/*
 * The jobs that hold tickets, in a list for each machine in the order in which they are to run.
 * The first, the head, is running, and the others wait.
 *
 * Jobs without tickets leave no record: they are only time before, between and after the others.
 */
#ifndef PP_QUEUES_H
#define PP_QUEUES_H

#include "fleet/fleet.h"
#include "fleet/groups.h"

/* The times mean something only while there is a head. */
struct pp_queue {
    uint32_t head;
    uint32_t tail;
    double head_start;
    /* Later than head_start + time once the head is late. */
    double head_end;
    double behind_head;
    /* The most from which `behind_head` was reached by subtracting, which bounds its error. */
    double peak;
};

struct pp_queues {
    struct pp_queue *of_machine;
    /* For each machine, the time after which its head's end must be guessed anew. */
    struct pp_min_tree alarms;
    size_t machine_capacity;
    struct pp_slot *slots;
    size_t slot_count;
    size_t slot_capacity;
    uint32_t first_free;
    uint32_t last_serial;
    uint64_t epoch;
    size_t tickets;
    /* Tickets of removed and replaced machines, which keep nothing busy. */
    size_t stranded;
    /* NULL unless the scheme lets jobs go ahead of others: see groups.h. */
    struct pp_groups *groups;
    const struct pp_allocator *allocator;
};

/* These take zeroed queues, and leave ones that can be released if they fail. */
pp_status pp_queues_init(struct pp_queues *queues, const struct pp_fleet *fleet);
/* Formats 1 and 2 do not say which jobs can move, so all do unless the model `has_limits`. */
pp_status pp_queues_load(struct pp_queues *queues, const struct pp_fleet *fleet, bool has_limits,
                         struct pp_reader *reader);

/* Gives groups to queues that have just been loaded. */
pp_status pp_queues_load_groups(struct pp_queues *queues, const struct pp_fleet *fleet,
                                struct pp_reader *reader);

/* Their groups follow, if they have any. */
void pp_queues_save(const struct pp_queues *queues, struct pp_writer *writer);
void pp_queues_release(struct pp_queues *queues);

/* Empty groups with room for all that these queues can hold, or NULL. */
struct pp_groups *pp_queues_new_groups(const struct pp_queues *queues);

/* Make room first: the changes below them cannot fail. */
bool pp_queues_reserve_machines(struct pp_queues *queues, size_t machines);
bool pp_queues_reserve_slot(struct pp_queues *queues);

void pp_queues_add_machine(struct pp_queues *queues);
/* Records a job that is to run from `start`, and gives its ticket. */
uint64_t pp_queues_push(struct pp_queues *queues, size_t machine, double start, double size,
                        double time, bool can_move);
/* Puts the last job of a queue just ahead of another that waits there. */
void pp_queues_put_ahead(struct pp_queues *queues, uint32_t slot, uint32_t ahead_of);
/* Counts work without a ticket just ahead of a waiting job, or with PP_NO_SLOT at the back. */
void pp_queues_insert_unticketed(struct pp_queues *queues, size_t machine, uint32_t ahead_of,
                                 double time);
/* Starts a waiting job now on another machine, which has no work. */
void pp_queues_move(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t slot,
                    size_t machine);
/* Gives the declared work that the job had yet to do, or 0 if its machine is not active. */
double pp_queues_drop(struct pp_queues *queues, struct pp_fleet *fleet, uint64_t ticket,
                      bool has_run);
/* Guesses anew when a machine's late head will end. */
void pp_queues_extend_late(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine);
/* Moves the start of a machine's head, and all that follows from it. */
void pp_queues_set_start(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         double start);
/* Gives the queues `groups`, which are empty, and each waiting job `factor` times its flow as a
 * limit. */
void pp_queues_start_groups(struct pp_queues *queues, const struct pp_fleet *fleet,
                            struct pp_groups *groups, double factor);
void pp_queues_strand(struct pp_queues *queues, size_t machine);
/* Empties a removed machine's queue. Its tickets can still be spent. */
void pp_queues_orphan(struct pp_queues *queues, size_t machine);

/* Whether a queue's times add up to `end`. */
bool pp_queues_add_up(const struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine,
                      double end);
/* Works out a machine's times again from its jobs. It must have a job with a ticket. */
void pp_queues_recompute(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine);
/* Call both before the fleet learns the new speed. `end` is that of the machine's work. */
bool pp_queues_can_rescale(const struct pp_queues *queues, const struct pp_fleet *fleet,
                           size_t machine, double end, double speed);
/* A correction says that the machine had this speed all along. */
void pp_queues_rescale(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                       double speed, bool is_correction);
/* Counts a machine's tickets, and fills the arrays that are not NULL. */
size_t pp_queues_list(const struct pp_queues *queues, size_t machine, uint64_t *tickets,
                      double *sizes);

static inline bool pp_queues_reserve_ticket(struct pp_queues *queues)
{
    return queues->first_free != PP_NO_SLOT || pp_queues_reserve_slot(queues);
}

static inline uint64_t pp_queues_ticket(const struct pp_queues *queues, uint32_t slot)
{
    const struct pp_slot *job = &queues->slots[slot];
    return (uint64_t)job->serial << 32 | (uint32_t)job->mark << PP_EPOCH_SLOT_BITS | slot;
}

static inline bool pp_queues_know(const struct pp_queues *queues, uint64_t ticket)
{
    uint32_t slot = pp_ticket_slot(ticket);
    return ticket >> 32 != 0 && slot < queues->slot_count &&
           pp_queues_ticket(queues, slot) == ticket;
}

static inline bool pp_queues_is_orphan(const struct pp_queues *queues, uint32_t slot)
{
    return queues->slots[slot].serial != 0 && queues->slots[slot].previous == slot;
}

static inline bool pp_queues_is_stranded(const struct pp_queues *queues,
                                         const struct pp_fleet *fleet, uint32_t slot)
{
    return queues->stranded > 0 &&
           (pp_queues_is_orphan(queues, slot) ||
            fleet->machines[queues->slots[slot].machine].state == PP_MACHINE_REMOVED);
}

/* The slot of the job behind the head, or PP_NO_SLOT. Nothing waits for a removed machine. */
static inline uint32_t pp_queues_first_waiting(const struct pp_queues *queues,
                                               const struct pp_fleet *fleet, size_t machine)
{
    uint32_t head = queues->of_machine[machine].head;
    return head == PP_NO_SLOT || fleet->machines[machine].state == PP_MACHINE_REMOVED
               ? PP_NO_SLOT
               : queues->slots[head].next;
}

/* There must be a late one. */
static inline size_t pp_queues_first_late(const struct pp_queues *queues)
{
    return pp_min_tree_first(&queues->alarms, pp_min_tree_least(&queues->alarms));
}

static inline bool pp_queues_have_late(const struct pp_queues *queues, double now)
{
    return pp_min_tree_least(&queues->alarms) < now;
}

PP_PREFETCHER void pp_queues_prefetch(const struct pp_queues *queues, size_t machine)
{
    __builtin_prefetch(&queues->of_machine[machine].head);
    __builtin_prefetch(&queues->of_machine[machine].peak);
    pp_min_tree_prefetch(&queues->alarms, machine);
}

static inline void pp_queues_push_unticketed(struct pp_queues *queues, size_t machine, double time)
{
    /* The first test spares hosts without tickets a cache miss. */
    if (queues->tickets > 0 && queues->of_machine[machine].head != PP_NO_SLOT)
        pp_queues_insert_unticketed(queues, machine, PP_NO_SLOT, time);
}

#endif
