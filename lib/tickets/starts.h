/* SPDX-License-Identifier: MIT */
/*
 * What pp_scheduler_dispatch() asks of the queues: a head that it has yet to name, the fastest free
 * machine, and a job with a list that would gain by moving.
 */
#ifndef PP_STARTS_H
#define PP_STARTS_H

#include "tickets/queues.h"

/* Zeroed, it knows no machine and takes no memory. It follows from the queues. */
struct pp_starts {
    /* For each machine, 0 if its head has yet to start, and otherwise INFINITY. */
    struct pp_min_tree unstarted;
    size_t capacity;
};

/* A waiting job, the free machine that could take it, and how much sooner it would end there. */
struct pp_move {
    uint32_t entry;
    size_t machine;
    double gain;
};

/* Takes in the machines that it does not know yet. */
bool pp_starts_fit(struct pp_starts *starts, const struct pp_queues *queues,
                   const struct pp_fleet *fleet);
/* The machine's queue has changed. Does nothing for a machine that it does not know. */
void pp_starts_note(struct pp_starts *starts, const struct pp_queues *queues,
                    const struct pp_fleet *fleet, size_t machine);
/* These give SIZE_MAX if there is none. */
size_t pp_starts_first_unstarted(const struct pp_starts *starts);
size_t pp_starts_fastest_free(const struct pp_queues *queues, const struct pp_fleet *fleet);
/* Its entry is PP_NO_ENTRY if none gains. It reads every open list, and if one has a free machine,
 * every queue. */
struct pp_move pp_starts_best_listed(struct pp_queues *queues, const struct pp_fleet *fleet);

/* Any load keeps a machine from taking a job: work without tickets, or a hold after a failure. */
static inline bool pp_queues_is_free(const struct pp_queues *queues, const struct pp_fleet *fleet,
                                     size_t machine)
{
    return queues->of_machine[machine].head == PP_NO_ENTRY &&
           fleet->machines[machine].state == PP_MACHINE_ACTIVE &&
           pp_fleet_end(fleet, machine) <= fleet->now;
}

#endif
