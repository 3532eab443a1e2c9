/* SPDX-License-Identifier: MIT */
/*
 * Finds the waiting job that would gain most by starting now on a free machine.
 *
 * A machine's *pace* is 1 / speed. A job of size x that is due to end at e gains e - x * pace - now
 * by moving there. Call e - x * pace its *latest start*. That is a straight line in the pace, so
 * the highest one of any set of jobs is convex, and lies below the chord between any two paces.
 *
 * A tree over the machines holds the highest latest start at a few paces, and at more in a larger
 * fleet. If they can be the fleet's own, a search follows one path. Otherwise the chords bound the
 * gain, and it follows a few. A change only marks its path as stale, and the next search mends it.
 *
 * Invariant: the parent of a stale node is stale. The result never depends on the tree or its
 * paces, so snapshots leave them out.
 */
#ifndef PP_MOVE_SEARCH_H
#define PP_MOVE_SEARCH_H

#include "tickets/queues.h"

#define PP_MOVE_MAX_NUMBERS 32
/* More than PP_MAX_MACHINES need. */
#define PP_MOVE_MAX_LEVELS 16

/* Zeroed, it knows no machine and takes no memory. */
struct pp_move_search {
    /* The nodes of each level: one for each machine at level 0, and the root at level `height`. */
    double *levels[PP_MOVE_MAX_LEVELS];
    size_t height;
    /* How many numbers a node has room for, and how many are in use. */
    size_t stride;
    size_t numbers;
    /* How many machines it has room for, and how many it knows. */
    size_t capacity;
    size_t count;
    /* For each number of a node but the first. They rise from 0. */
    double paces[PP_MOVE_MAX_NUMBERS];
    /* How many more nodes searches may visit until the paces are chosen again. */
    int64_t visits_left;
    /* The highest pace that was searched for since they last were. */
    double slowest_asked;
};

/* Takes in the machines that it does not know yet. */
bool pp_move_search_fit(struct pp_move_search *search, const struct pp_queues *queues,
                        const struct pp_fleet *fleet);
/* Leaves it zeroed. */
void pp_move_search_release(struct pp_move_search *search);
/* The machine's queue has changed. Does nothing for a machine that it does not know. */
void pp_move_search_note(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine);
/* When the work of a machine with a head ends, as a move sees it. */
double pp_move_search_end(const struct pp_queues *queues, const struct pp_fleet *fleet,
                          size_t machine);
/*
 * The entry of the job that gains most at this speed, or PP_NO_ENTRY if none gains. Ties go to the
 * lowest machine, and there to the job furthest back. Between machines, and against no move at all,
 * times count as equal if they round to the same 12 digits.
 */
uint32_t pp_move_search_best(struct pp_move_search *search, const struct pp_queues *queues,
                             const struct pp_fleet *fleet, double speed);

#endif
