/* SPDX-License-Identifier: MIT */
/*
 * Works out how much of a machine's time a finished job had, which the host does not say.
 *
 * A machine that runs one job at a time, in any order, gave it all the time since the last report.
 * One that runs all its jobs at once gave it an equal share of each moment since its commit. The
 * stopwatch keeps both times. When jobs finish out of order, it notes which of the two fits the
 * known speed better, and from then on goes by that one.
 */
#ifndef PP_STOPWATCH_H
#define PP_STOPWATCH_H

#include "base/number.h"

struct pp_stopwatch {
    /* The machine's open tickets. */
    uint32_t tickets;
    /* When the machine turned to the job that will be reported next. */
    double since;
    /* The work reported since the clock last showed any time spent on it. */
    double untimed;
    /* The time that each job has had if all share, up to the moment `shared_until`. */
    double shared;
    double shared_until;
    /* From 0 to 1: the recent evidence that they do share. */
    double sharing;
};

/* A finished job, and what `shared` was at its commit. */
struct pp_finish {
    double now;
    double size;
    double shared_before;
    bool has_overtaken;
    /* How long it ran if that is known, and otherwise below 0. */
    double elapsed;
    /* Its size is a learnt one, so a few readings that agree show no sudden change of speed. */
    bool is_guess;
};

/* What one finished job shows, in octaves: logarithms to base 2. */
struct pp_reading {
    double size;
    double speed;
};

/* Brings `shared` up to `now`. Call it before the number of tickets changes. */
static inline void pp_stopwatch_share(struct pp_stopwatch *watch, double now)
{
    watch->shared =
        watch->tickets > 0
            ? pp_min(watch->shared + (now - watch->shared_until) / watch->tickets, PP_MAX_TIME)
            : 0;
    watch->shared_until = now;
}

/* False if the job shows no speed. `expected` is the speed believed so far, in octaves. */
bool pp_stopwatch_read(struct pp_stopwatch *watch, const struct pp_finish *finish, double expected,
                       struct pp_reading *reading);

#endif
