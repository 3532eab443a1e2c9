/* SPDX-License-Identifier: MIT */
/*
 * Every change follows one order: check, reserve memory, write the journal, apply. Only the first
 * three can fail, and none of them changes anything that can be seen.
 */
#ifndef PP_CHANGE_H
#define PP_CHANGE_H

#include "agent/job.h"
#include "scheduler.h"

/* What a record says. Each type uses a few of the fields. */
struct pp_event {
    uint32_t type;
    size_t machine;
    /* A digest, a ticket, a state, an epoch, a tenant, slots, labels, or a commit's flags. */
    uint64_t number;
    /* A time on the clock, or a starting load. */
    double time;
    double elapsed;
    /* A speed or a share. */
    double speed;
    const pp_job *job;
    const char *name;
    /* What a finish taught, and what a failure cost. NULL in other reports. */
    const struct pp_speed_correction *correction;
    const struct pp_penalty *penalty;
};

/* Reads the fields that a record of the event's type starts with. False for an unknown type. */
bool pp_event_read(struct pp_event *event, struct pp_reader *reader, uint32_t format);

/* Call it only if the scheduler has a journal. */
pp_status pp_journal_append(pp_scheduler *scheduler, const struct pp_event *event);

static inline pp_status pp_scheduler_end_round(pp_scheduler *scheduler, pp_status journalled)
{
    if (journalled == PP_OK) {
        pp_scheduler_recall_postings(scheduler);
        scheduler->list_state = PP_LIST_STALE;
    }
    return journalled;
}

/*
 * The last step that can fail: journals an event with the given fields, and ends the round. As a
 * function it would have the event built even when there is no journal.
 */
#define PP_BEGIN_CHANGE(scheduler, ...)                                                            \
    pp_scheduler_end_round((scheduler),                                                            \
                           PP_UNLIKELY((scheduler)->journal.write)                                 \
                               ? pp_journal_append((scheduler), &(struct pp_event){__VA_ARGS__})   \
                               : PP_OK)

#endif
