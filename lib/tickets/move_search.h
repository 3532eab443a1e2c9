/* SPDX-License-Identifier: MIT */
/*
 * Finds the waiting job that would gain most by starting now on a free machine.
 *
 * A job that is due to end in w and has size x gains w - x / s on a machine of speed s. So it gains
 * only if s is above x / w, its break-even speed, which can only rise as time passes. Two trees
 * hold, for each machine and each range of machines, the latest end and the lowest break-even
 * speed. Together they bound the gain, and the search skips every range that cannot beat the best
 * job so far.
 *
 * Invariant: for a machine with a waiting job that can move, the end is not too early and the speed
 * not too high. The result never depends on how close they are, so snapshots leave them out.
 */
#ifndef PP_MOVE_SEARCH_H
#define PP_MOVE_SEARCH_H

#include "tickets/queues.h"

/* Zeroed, it knows no machine and takes no memory. */
struct pp_move_search {
    /* Negated, so that the least value gives the latest end. INFINITY if no job waits. */
    struct pp_min_tree negated_ends;
    struct pp_min_tree break_even_speeds;
    size_t capacity;
};

/* Takes in the machines that it does not know yet. */
bool pp_move_search_fit(struct pp_move_search *search, const struct pp_queues *queues,
                        const struct pp_fleet *fleet);
/* Leaves it zeroed. */
void pp_move_search_release(struct pp_move_search *search);
/* The machine's queue has changed. Does nothing for a machine that it does not know. */
void pp_move_search_note(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine);
/*
 * The entry of the job that gains most at this speed, or PP_NO_ENTRY if none gains. Ties go to the
 * lowest machine, and there to the job furthest back.
 */
uint32_t pp_move_search_best(struct pp_move_search *search, const struct pp_queues *queues,
                             const struct pp_fleet *fleet, double speed);

#endif
