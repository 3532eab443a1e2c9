/* SPDX-License-Identifier: MIT */
/* The record of a job that holds a ticket. All slots lie in one array, and link to each other by
 * number. */
#ifndef PP_SLOT_H
#define PP_SLOT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PP_NO_SLOT UINT32_MAX

/*
 * A ticket is a serial in its high half and the number of a slot in its low half. Under an epoch
 * the slot has only 26 bits. Above them come five bits of the epoch and a 1, which make the mark,
 * and the serial starts with eleven more.
 */
#define PP_MAX_SLOTS ((size_t)1 << 31)
#define PP_EPOCH_SLOT_BITS 26
#define PP_MAX_EPOCH_SLOTS ((size_t)1 << PP_EPOCH_SLOT_BITS)
#define PP_EPOCH_MARK 32U

struct pp_slot {
    double size;
    double time;
    /* The work without tickets that is queued right behind this job. */
    double after;
    /* The slot's own number for an orphan: a job whose machine has been replaced. */
    uint32_t previous;
    uint32_t next;
    unsigned machine : 26;
    unsigned mark : 6;
    /* 0 while the slot is free, and then `next` is the next free slot. */
    uint32_t serial;
    /* Whether any machine can run it. */
    bool can_move;
};

static inline uint32_t pp_ticket_slot(uint64_t ticket)
{
    return (uint32_t)(ticket & PP_MAX_SLOTS ? ticket % PP_MAX_EPOCH_SLOTS : ticket);
}

#endif
