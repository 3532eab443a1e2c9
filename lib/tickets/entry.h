/* SPDX-License-Identifier: MIT */
/*
 * A ticket's entry: the one record that the library keeps of an open job.
 *
 * All entries lie in one table, and link to each other by number. A kind of terms that needs more
 * for each job extends the entry, with a struct that starts with it.
 */
#ifndef PP_ENTRY_H
#define PP_ENTRY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PP_NO_ENTRY UINT32_MAX
/* As `previous`, it marks a job that is in no queue, because machines share it: terms/shared.h. */
#define PP_SHARED_ENTRY (UINT32_MAX - 2)

/*
 * A ticket is a serial in its high half and the number of an entry in its low half. Under an epoch
 * the entry has only 26 bits. Above them come five bits of the epoch and a 1, which make the mark,
 * and the serial starts with eleven more.
 */
#define PP_MAX_ENTRIES ((size_t)1 << 31)
#define PP_EPOCH_ENTRY_BITS 26
#define PP_MAX_EPOCH_ENTRIES ((size_t)1 << PP_EPOCH_ENTRY_BITS)
#define PP_EPOCH_MARK 32U
#define PP_EPOCH_SERIAL_BITS 21

struct pp_entry {
    double size;
    /* Its running time, and the work without tickets that is queued right behind it. While the job
     * waits, both are in units of its queue's `scale`: see pp_queues_time_of(). */
    double time;
    double after;
    /* For learning speeds: its machine's stopwatch.shared when the job joined the queue. */
    double shared_before;
    /* The entry's own number for an orphan: a job whose machine has been replaced. */
    uint32_t previous;
    uint32_t next;
    unsigned machine : 26;
    unsigned mark : 6;
    /* 0 while the entry is free, and then `next` is the next free one. */
    uint32_t serial;
    /* Its record in requirements.h, or PP_NONE. */
    uint32_t requirement;
    /* It has no list of machines or times. */
    bool can_move;
    /* pp_scheduler_dispatch() has named it, or it runs although machines share their jobs. */
    bool is_started;
    /* For a shared job: it waits. */
    bool is_in_line;
};

static inline bool pp_entry_is_shared(const struct pp_entry *job)
{
    return job->serial != 0 && job->previous == PP_SHARED_ENTRY;
}

static inline uint32_t pp_entry_number(uint64_t ticket)
{
    return (uint32_t)(ticket & PP_MAX_ENTRIES ? ticket % PP_MAX_EPOCH_ENTRIES : ticket);
}

#endif
