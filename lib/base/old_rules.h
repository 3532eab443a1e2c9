/* SPDX-License-Identifier: MIT */
/*
 * Every rule that has changed since a release stored data under it.
 *
 * Replay recomputes each posting, so a scheduler from old data must go on by the rules that wrote
 * it. Its `rules` number is that data's format, until pp_scheduler_set_scheme() raises it to
 * PP_FORMAT. Code chooses between two rules with pp_follows(), so a search for a name below finds
 * where that rule is kept. What each format stores is a separate matter, of the reader's `format`.
 *
 * To change a rule in a new format, add a name here, and keep the old code behind it.
 */
#ifndef PP_OLD_RULES_H
#define PP_OLD_RULES_H

#include <stdbool.h>
#include <stdint.h>

/* Each value is the last format that had the rule. */
enum pp_old_rule {
    /* "guarded" fills machines up to its guard's target, so one long job can stall the others. */
    PP_OLD_GUARDED = 1,
    /* Speeds are never learnt. */
    PP_OLD_NO_LEARNING = 1,
    /* Even a slight change of speed restarts the scheme. */
    PP_OLD_RESTART_ON_ANY_SPEED = 1,
    /* A machine's first job counts as late although later jobs have finished in its time. */
    PP_OLD_OVERTAKEN_IS_LATE = 1,
    /* A queue's total time keeps the rounding errors of jobs that have left it. */
    PP_OLD_QUEUE_SUMS = 1,
    /* Ranks have no gaps and their index is rebuilt whole, which shows in a result's last bit. */
    PP_OLD_SPEED_INDEX = 1,
    /* A speed whose room overflows below 0 still gets a bracket on a menu. */
    PP_OLD_MENU_OVERFLOW = 1,

    /* A rebase may take back a large advance of any age, which an honest restart can set off. */
    PP_OLD_REBASE = 2,
    /* "express" never cuts its rates, so bursts of very long jobs can starve. */
    PP_OLD_UNLIMITED_WAIT = 2,
    /* Learning follows each machine alone and slowly, so a sudden change leaves some unused. */
    PP_OLD_LEARNING = 2,
    /* A machine that recovers ends only its own hold, and then draws all jobs. */
    PP_OLD_HOLDS = 2,
    /* No job goes ahead of another. */
    PP_OLD_NO_PLACES = 2,

    /* A move counts on an eighth more of a barely late job's time, and on gains from rounding. */
    PP_OLD_MOVES = 3,
    /* A queue's total time is a plain sum, and a new speed changes each of its jobs at once. */
    PP_OLD_QUEUE_TIMES = 3,
    /* Machines never share their waiting jobs. */
    PP_OLD_NO_POOLS = 3,
};

static inline bool pp_follows(uint32_t rules, enum pp_old_rule rule)
{
    return rules <= (uint32_t)rule;
}

#endif
