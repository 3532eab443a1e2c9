/* SPDX-License-Identifier: MIT */
/* Turns a report into a speed. */
#include "feedback/stopwatch.h"

/*
 * A machine counts as sharing its time once the evidence passes this. That takes three jobs that
 * finish out of order and fit sharing, which reports that merely cross on their way do not.
 */
#define SHARES 0.3
/* The weight in that evidence of a job that finishes out of order, and of one that does not. */
#define EVIDENCE 0.125
#define FADING (1.0 / 64)

/* How far the speed that this time implies lies from the expected one, in octaves. */
static double misfit(double size, double time, double expected)
{
    return time > 0 ? fabs(size - pp_log2(time) - expected) : INFINITY;
}

bool pp_stopwatch_read(struct pp_stopwatch *watch, const struct pp_finish *finish, double expected,
                       struct pp_reading *reading)
{
    if (finish->size == 0)
        return false;
    pp_stopwatch_share(watch, finish->now);
    double alone = finish->now - watch->since;
    double shared = watch->shared - finish->shared_before;
    double size = pp_log2(finish->size);
    if (finish->has_overtaken) {
        bool fits = misfit(size, shared, expected) < misfit(size, alone, expected);
        watch->sharing += EVIDENCE * (fits - watch->sharing);
    } else if (watch->tickets > 1) {
        watch->sharing -= FADING * watch->sharing;
    }
    double time = watch->sharing > SHARES ? shared : alone;
    time = finish->elapsed < 0 ? time : finish->elapsed;
    /* On a coarse clock, the job during which it ticks is timed for all those before it. */
    double work = pp_min(watch->untimed + finish->size, DBL_MAX);
    watch->untimed = time == 0 ? work : 0;
    if (time <= 0)
        return false;
    reading->size = work == finish->size ? size : pp_log2(work);
    reading->speed = reading->size - pp_log2(time);
    return true;
}
