/* SPDX-License-Identifier: MIT */
/*
 * The jobs that hold tickets, in a list for each machine in the order in which they are to run.
 * The first, the head, is running, and the others wait.
 *
 * Jobs without tickets leave no record: they are only time before, between and after the others.
 * A *hold* makes a machine look busy until a given time, whatever its queue.
 *
 * Every change of a queue ends in pp_queues_publish(). That alone sets the machine's end in the
 * fleet, and tells the listener. Invariants, for a machine that is not removed:
 * - Its list is linked both ways, from `head` to `tail`, and each entry in it names the machine.
 * - With a head, its work ends at `head_end` + pp_queue_behind_head(), within rounding, and its
 *   alarm is no later than `head_end`. Without one it has no alarm.
 * - Its end in the fleet is that of its work, or of its hold if that is later.
 */
#ifndef PP_QUEUES_H
#define PP_QUEUES_H

#include "fleet/fleet.h"
#include "tickets/entry.h"
#include "tickets/requirements.h"
#include "tickets/sum.h"

/* A late head is expected to need at least this share of its time again. */
#define PP_MIN_EXTENSION 0.125
/* Any scale is from 1 / PP_MAX_SCALE to this. */
#define PP_MAX_SCALE 0x1p100

struct pp_queue {
    uint32_t head;
    uint32_t tail;
    /* These four mean something only while there is a head. */
    double head_start;
    /* Later than head_start + time once the head is late. */
    double head_end;
    /* The unit of the waiting jobs' times, so that a new speed need not touch them. */
    double scale;
    /* All work behind the head, in that unit. */
    struct pp_sum behind;
    /* While it is held: when the hold ends, and when its work does. */
    double hold_end;
    double work_end;
    bool is_held;
    /* Whether it is among the `changed` queues. */
    bool is_listed;
    /* The machine runs jobs that are in no queue: see terms/shared.h. */
    bool runs_shared;
};

enum pp_queue_event {
    /* The machine's end, hold or state has changed, but none of its waiting jobs. */
    PP_QUEUE_SHIFTED,
    PP_QUEUE_JOINED,
    /* The job's entry is still as it was in the queue. */
    PP_QUEUE_LEFT,
    /* The head's start has moved, and all jobs take `factor` times as long as before. */
    PP_QUEUE_RETIMED,
    PP_QUEUE_REMOVED,
};

/* A job on its way into a queue. */
struct pp_arrival {
    size_t machine;
    double size;
    double time;
    /* The first job that it passes, or PP_NO_ENTRY at the back, and its wait there. */
    uint32_t ahead_of;
    double wait;
    bool can_move;
    /* NULL if it requires nothing. Reserve room for them. */
    const struct pp_needs *needs;
};

struct pp_queue_change {
    enum pp_queue_event event;
    size_t machine;
    /* The job that joined or left. PP_NO_ENTRY if it joined without a ticket. */
    uint32_t entry;
    /* For a job that joined: the one ahead of it, or PP_NO_ENTRY. */
    uint32_t previous;
    /* For a job that joined, unless both `entry` and `previous` are PP_NO_ENTRY. */
    const struct pp_arrival *arrival;
    double factor;
};

struct pp_queues;

/* How an index of the queues keeps up with them. Either step may be NULL. */
struct pp_queue_listener {
    /* Makes room for as many machines and entries as the queues have room for. */
    bool (*reserve)(void *index, const struct pp_queues *queues);
    /* Comes after the change, and cannot fail. */
    void (*note)(void *index, const struct pp_queues *queues, const struct pp_fleet *fleet,
                 const struct pp_queue_change *change);
};

struct pp_queues {
    struct pp_queue *of_machine;
    /* For each machine, the time after which its head's end must be guessed anew. */
    struct pp_min_tree alarms;
    size_t machine_capacity;
    unsigned char *entries;
    size_t entry_size;
    size_t entry_count;
    size_t entry_capacity;
    uint32_t first_free;
    uint32_t last_serial;
    uint64_t epoch;
    size_t tickets;
    /* Tickets of removed and replaced machines, which keep nothing busy. */
    size_t stranded;
    /* How many machines are held. */
    size_t held;
    /* The machines whose queues have changed since they were last taken from here, each once. NULL
     * until pp_queues_track_changes(). */
    uint32_t *changed;
    size_t changed_count;
    struct pp_queue_listener listener;
    void *index;
    struct pp_requirements requirements;
    /* The caller uses pp_scheduler_dispatch(), so a head that it has not named is not running. */
    bool has_dispatched;
    const struct pp_allocator *allocator;
};

/* tickets.c: memory, and the table of entries. */

/* These take zeroed queues with their `entry_size`, and leave ones that can be released. */
pp_status pp_queues_init(struct pp_queues *queues, const struct pp_fleet *fleet);
/* Only with `may_share` may the snapshot have shared entries. */
pp_status pp_queues_load(struct pp_queues *queues, const struct pp_fleet *fleet, pp_model model,
                         bool may_share, struct pp_reader *reader);
void pp_queues_save(const struct pp_queues *queues, struct pp_writer *writer);
void pp_queues_release(struct pp_queues *queues);

/* Make room first: no change of a queue can fail. */
bool pp_queues_reserve_machines(struct pp_queues *queues, size_t machines);
bool pp_queues_reserve_ticket(struct pp_queues *queues);
void pp_queues_add_machine(struct pp_queues *queues);
/* From now on it lists the machines that change, starting with all. Again, it does nothing. */
bool pp_queues_track_changes(struct pp_queues *queues);
/* Takes each head as running, for data from before pp_scheduler_dispatch(). */
void pp_queues_start_heads(struct pp_queues *queues);
/* A copy of the table with entries of another size, whose extensions are 0. NULL without memory. */
unsigned char *pp_queues_copy_entries(const struct pp_queues *queues, size_t entry_size);

/* queues.c: the changes. */

/* Queues a job. With `has_ticket` it gives the job's entry, and otherwise PP_NO_ENTRY. */
uint32_t pp_queues_add(struct pp_queues *queues, struct pp_fleet *fleet,
                       const struct pp_arrival *arrival, bool has_ticket);
/* Puts a job that has an entry but no queue at the back of its machine's, which may be removed. If
 * it `is_started`, the queue has no other, and it has been running since `start`. */
void pp_queues_insert(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                      double start);
/* Takes all jobs with tickets out of a queue, still linked by `next`, and gives the first. */
uint32_t pp_queues_give_up(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine);
/* Starts a waiting job now on another machine, which has no work. */
void pp_queues_move(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                    size_t machine);
/* Spends a ticket. Gives the declared work that was left, or 0 if its machine is not active. */
double pp_queues_drop(struct pp_queues *queues, struct pp_fleet *fleet, uint32_t entry,
                      bool has_run);
/* Guesses anew when each late head will end. */
void pp_queues_extend_late(struct pp_queues *queues, struct pp_fleet *fleet);
/* Moves the start of a machine's head or, if it has none, the end of its work. */
void pp_queues_set_start(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         double start);
/* Holds a machine, whose work ends at `work_end`, until `hold_end`. */
void pp_queues_hold(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                    double work_end, double hold_end);
void pp_queues_end_hold(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine);
/* Drains, resumes or removes a machine, here and in the fleet. End its hold before removing it. */
void pp_queues_set_state(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                         pp_machine_state state);
/* Empties a removed machine's queue. Its tickets can still be spent. */
void pp_queues_orphan(struct pp_queues *queues, size_t machine);
/* Works out a machine's times again from its jobs. It must have a job with a ticket. */
void pp_queues_recompute(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine);
/* Call both before the fleet learns the new speed. A correction says that the machine had this
 * speed all along. */
bool pp_queues_can_rescale(const struct pp_queues *queues, const struct pp_fleet *fleet,
                           size_t machine, double speed);
void pp_queues_rescale(struct pp_queues *queues, struct pp_fleet *fleet, size_t machine,
                       double speed, bool is_correction);
/* Whether a queue's times add up to the end of its work. */
bool pp_queues_add_up(const struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine);
/* Counts a machine's tickets, and fills the arrays that are not NULL. */
size_t pp_queues_list(const struct pp_queues *queues, size_t machine, uint64_t *tickets,
                      double *sizes);

static inline struct pp_entry *pp_entry(const struct pp_queues *queues, size_t number)
{
    return (struct pp_entry *)(queues->entries + number * queues->entry_size);
}

/* What a job's `time` and `after` are in units of. This holds for one that has just left, too. */
static inline double pp_queues_unit_of(const struct pp_queues *queues, const struct pp_entry *job)
{
    return job->previous == PP_NO_ENTRY ? 1 : queues->of_machine[job->machine].scale;
}

/* How long a job takes on its machine, whether it runs or waits. */
static inline double pp_queues_time_of(const struct pp_queues *queues, const struct pp_entry *job)
{
    return job->time * pp_queues_unit_of(queues, job);
}

static inline double pp_queues_after_of(const struct pp_queues *queues, const struct pp_entry *job)
{
    return job->after * pp_queues_unit_of(queues, job);
}

static inline double pp_queue_behind_head(const struct pp_queue *queue)
{
    return queue->behind.value * queue->scale;
}

static inline bool pp_is_scale(double scale)
{
    return pp_within(scale, 1 / PP_MAX_SCALE, PP_MAX_SCALE);
}

/* Where a moment lands when a machine's past and future are both stretched around the present. */
static inline double pp_stretched(double moment, double now, double old_speed, double speed)
{
    return now + (moment - now) * old_speed / speed;
}

static inline void pp_queues_drop_requirement(struct pp_queues *queues, struct pp_entry *job)
{
    if (PP_UNLIKELY(job->requirement != PP_NONE))
        pp_requirements_drop(&queues->requirements, job->requirement);
    job->requirement = PP_NONE;
}

/* Takes a free entry for a job, gives it a new ticket, and gives the entry's number. */
static inline uint32_t pp_queues_open_entry(struct pp_queues *queues,
                                            const struct pp_arrival *arrival)
{
    uint32_t entry = queues->first_free;
    if (entry == PP_NO_ENTRY)
        entry = (uint32_t)queues->entry_count++;
    else
        queues->first_free = pp_entry(queues, entry)->next;
    queues->tickets++;
    queues->last_serial = queues->last_serial == UINT32_MAX ? 1 : queues->last_serial + 1;
    struct pp_entry *job = pp_entry(queues, entry);
    *job = (struct pp_entry){.size = arrival->size,
                             .time = arrival->time,
                             .machine = (unsigned)arrival->machine,
                             .serial = queues->last_serial,
                             .requirement = PP_NONE,
                             .can_move = arrival->can_move};
    if (PP_UNLIKELY(arrival->needs))
        job->requirement = pp_requirements_add(&queues->requirements, arrival->needs);
    if (PP_UNLIKELY(queues->epoch > 0)) {
        job->mark = PP_EPOCH_MARK | (unsigned)(queues->epoch % PP_EPOCH_MARK);
        job->serial = (uint32_t)(queues->epoch / PP_EPOCH_MARK) << PP_EPOCH_SERIAL_BITS |
                      (1 + job->serial % ((1U << PP_EPOCH_SERIAL_BITS) - 1));
    }
    return entry;
}

static inline void pp_queues_close_entry(struct pp_queues *queues, uint32_t entry)
{
    pp_queues_drop_requirement(queues, pp_entry(queues, entry));
    pp_entry(queues, entry)->serial = 0;
    pp_entry(queues, entry)->next = queues->first_free;
    queues->first_free = entry;
    queues->tickets--;
}

static inline bool pp_queues_is_held(const struct pp_queues *queues, size_t machine)
{
    return PP_UNLIKELY(queues->held > 0) && queues->of_machine[machine].is_held;
}

/* When the machine's work ends, whatever hold is on it. */
static inline double pp_queues_work_end(const struct pp_queues *queues,
                                        const struct pp_fleet *fleet, size_t machine)
{
    return pp_queues_is_held(queues, machine) ? queues->of_machine[machine].work_end
                                              : pp_fleet_end(fleet, machine);
}

static inline void pp_queues_list_changed(struct pp_queues *queues, size_t machine)
{
    if (queues->changed && !queues->of_machine[machine].is_listed) {
        queues->of_machine[machine].is_listed = true;
        queues->changed[queues->changed_count++] = (uint32_t)machine;
    }
}

static inline void pp_queues_check(const struct pp_queues *queues, size_t machine)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    const double *alarms = pp_min_tree_values(&queues->alarms);
    (void)queue;
    (void)alarms;
    PP_ASSERT((queue->head == PP_NO_ENTRY) == (queue->tail == PP_NO_ENTRY));
    PP_ASSERT(queue->head != PP_NO_ENTRY || alarms[machine] == INFINITY);
    PP_ASSERT(queue->head == PP_NO_ENTRY ||
              (alarms[machine] <= queue->head_end && queue->behind.value >= 0 &&
               pp_entry(queues, queue->head)->previous == PP_NO_ENTRY &&
               pp_entry(queues, queue->tail)->next == PP_NO_ENTRY &&
               pp_entry(queues, queue->head)->machine == machine &&
               pp_entry(queues, queue->tail)->machine == machine));
}

/* Ends every change of a queue. `end` is when the machine's work now ends. */
static inline void pp_queues_publish(struct pp_queues *queues, struct pp_fleet *fleet,
                                     struct pp_queue_change change, double end)
{
    struct pp_queue *queue = &queues->of_machine[change.machine];
    if (pp_queues_is_held(queues, change.machine)) {
        queue->work_end = end;
        end = pp_max(end, queue->hold_end);
    }
    if (change.event != PP_QUEUE_REMOVED) {
        pp_queues_check(queues, change.machine);
        pp_fleet_set_end(fleet, change.machine, end);
    }
    pp_queues_list_changed(queues, change.machine);
    if (queues->listener.note) {
        /* With the copy made here, `change` is not even built when nobody listens. */
        struct pp_queue_change told = change;
        queues->listener.note(queues->index, queues, fleet, &told);
    }
}

/* pp_queues_add() for a job without a ticket, while there is no ticket and no hold. */
static inline void pp_queues_add_time(struct pp_queues *queues, struct pp_fleet *fleet,
                                      size_t machine, double time)
{
    PP_ASSERT(queues->tickets == 0 && queues->held == 0);
    pp_queues_publish(
        queues, fleet,
        (struct pp_queue_change){PP_QUEUE_JOINED, machine, PP_NO_ENTRY, PP_NO_ENTRY, NULL, 1},
        pp_max(pp_fleet_end(fleet, machine), fleet->now) + time);
}

/* Takes a machine off the list of changed ones, which must not be empty. */
static inline size_t pp_queues_take_changed(struct pp_queues *queues)
{
    size_t machine = queues->changed[--queues->changed_count];
    queues->of_machine[machine].is_listed = false;
    return machine;
}

static inline uint64_t pp_queues_ticket(const struct pp_queues *queues, uint32_t entry)
{
    const struct pp_entry *job = pp_entry(queues, entry);
    return (uint64_t)job->serial << 32 | (uint32_t)job->mark << PP_EPOCH_ENTRY_BITS | entry;
}

static inline bool pp_queues_know(const struct pp_queues *queues, uint64_t ticket)
{
    uint32_t entry = pp_entry_number(ticket);
    return ticket >> 32 != 0 && entry < queues->entry_count &&
           pp_queues_ticket(queues, entry) == ticket;
}

static inline bool pp_queues_is_orphan(const struct pp_queues *queues, uint32_t entry)
{
    return pp_entry(queues, entry)->serial != 0 && pp_entry(queues, entry)->previous == entry;
}

static inline bool pp_queues_is_stranded(const struct pp_queues *queues,
                                         const struct pp_fleet *fleet, uint32_t entry)
{
    return queues->stranded > 0 && !pp_entry_is_shared(pp_entry(queues, entry)) &&
           (pp_queues_is_orphan(queues, entry) ||
            fleet->machines[pp_entry(queues, entry)->machine].state == PP_MACHINE_REMOVED);
}

/* The entry of the job behind the head, or PP_NO_ENTRY. Nothing waits for a removed machine. */
static inline uint32_t pp_queues_first_waiting(const struct pp_queues *queues,
                                               const struct pp_fleet *fleet, size_t machine)
{
    uint32_t head = queues->of_machine[machine].head;
    return head == PP_NO_ENTRY || fleet->machines[machine].state == PP_MACHINE_REMOVED
               ? PP_NO_ENTRY
               : pp_entry(queues, head)->next;
}

static inline bool pp_queues_have_late(const struct pp_queues *queues, double now)
{
    return pp_min_tree_least(&queues->alarms) < now;
}

#endif
