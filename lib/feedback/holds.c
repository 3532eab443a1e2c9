/* SPDX-License-Identifier: MIT */
/* Sets, ends and stores the holds. */
#include "feedback/holds.h"

/* Each failure in a row doubles a hold, up to this many: 32 jobs for each machine of the fleet. */
#define MAX_FAILURES 5
/* Gives even a job of size 0 a hold that breaks ties, and that the clock's rounding keeps. */
#define MIN_HOLD 0x1p-30
/* This many failures in a row make an outage. */
#define OUTAGE_FAILURES 3
/* The fewest bytes that a hold takes in a snapshot. */
#define STORED_HOLD 14

void pp_holds_release(struct pp_holds *holds)
{
    pp_free(holds->expiries.nodes);
    pp_free(holds->of_machine);
}

bool pp_holds_reserve(struct pp_holds *holds, const struct pp_fleet *fleet)
{
    if (fleet->count > holds->capacity) {
        size_t capacity = pp_array_grown(holds->capacity, fleet->count);
        if (!pp_array_resize(fleet->allocator, &holds->of_machine, capacity,
                             sizeof *holds->of_machine) ||
            !pp_min_tree_resize(fleet->allocator, &holds->expiries, capacity))
            return false;
        holds->capacity = capacity;
    }
    while (holds->expiries.count < fleet->count) {
        holds->of_machine[holds->expiries.count] = (struct pp_hold){0};
        pp_min_tree_push(&holds->expiries, INFINITY);
    }
    return true;
}

static uint32_t failures_after_next(const struct pp_hold *hold)
{
    return hold->failures + (hold->failures < MAX_FAILURES);
}

struct pp_penalty pp_holds_penalty(const struct pp_holds *holds, const struct pp_fleet *fleet,
                                   size_t machine, double time)
{
    const struct pp_hold *hold = &holds->of_machine[machine];
    /* Where jobs are short and far apart, a hold must outlast the gaps between them. */
    double gap = hold->failures > 0 ? fleet->now - hold->failed_at : 0;
    uint32_t rounds = 1U << failures_after_next(hold);
    double load = rounds * pp_max(time, MIN_HOLD * pp_max(fleet->now, 1)) + 2 * gap;
    return (struct pp_penalty){pp_min(load, PP_MAX_TIME), rounds};
}

void pp_holds_add_failure(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                          size_t machine, const struct pp_penalty *penalty)
{
    struct pp_hold *hold = &holds->of_machine[machine];
    double now = fleet->now;
    double wait = pp_fleet_wait(fleet, machine);
    /* If it drew a job although held, other queues are longer. Grow the hold towards them. */
    if (pp_queues_is_held(queues, machine))
        wait = pp_max(wait, pp_min(2 * pp_load_of(queues->of_machine[machine].hold_end, now),
                                   pp_fleet_backlog(fleet)));
    hold->failures = failures_after_next(hold);
    hold->failed_at = now;
    pp_min_tree_set(&holds->expiries, machine,
                    (double)fleet->jobs + penalty->rounds * (double)fleet->count);
    pp_queues_hold(queues, fleet, machine, pp_queues_work_end(queues, fleet, machine),
                   pp_min(now + wait + penalty->load, PP_MAX_TIME / 2));
}

/* Ends a machine's hold. It keeps its count of failures. */
static void lift(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                 size_t machine)
{
    pp_queues_end_hold(queues, fleet, machine);
    pp_min_tree_set(&holds->expiries, machine, INFINITY);
}

void pp_holds_clear(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                    size_t machine)
{
    if (pp_queues_is_held(queues, machine))
        lift(holds, queues, fleet, machine);
    if (machine < holds->expiries.count)
        holds->of_machine[machine].failures = 0;
}

/*
 * Machines often fail for a shared cause. Were the others left held, the first to recover would
 * draw all jobs. One that is still broken fails one more job, and is then held as long as before.
 */
void pp_holds_add_success(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                          size_t machine)
{
    if (machine >= holds->expiries.count)
        return;
    bool ends_outage = holds->of_machine[machine].failures >= OUTAGE_FAILURES &&
                       !pp_follows(fleet->rules, PP_OLD_HOLDS);
    pp_holds_clear(holds, queues, fleet, machine);
    while (ends_outage && queues->held > 0)
        lift(holds, queues, fleet, pp_min_tree_first(&holds->expiries, DBL_MAX));
}

void pp_holds_expire(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet)
{
    double jobs = (double)fleet->jobs;
    while (pp_min_tree_least(&holds->expiries) <= jobs)
        lift(holds, queues, fleet, pp_min_tree_first(&holds->expiries, jobs));
}

static uint32_t save_each(const struct pp_holds *holds, const struct pp_queues *queues,
                          struct pp_writer *writer)
{
    uint32_t count = 0;
    for (uint32_t machine = 0; machine < holds->expiries.count; machine++) {
        const struct pp_hold *hold = &holds->of_machine[machine];
        if (hold->failures == 0)
            continue;
        count++;
        pp_write_u32(writer, machine);
        pp_write_u8(writer, hold->failures);
        pp_write_double(writer, hold->failed_at);
        pp_write_u8(writer, pp_queues_is_held(queues, machine));
        if (!pp_queues_is_held(queues, machine))
            continue;
        pp_write_double(writer, pp_min_tree_values(&holds->expiries)[machine]);
        pp_write_double(writer, queues->of_machine[machine].hold_end);
        pp_write_double(writer, queues->of_machine[machine].work_end);
    }
    return count;
}

void pp_holds_save(const struct pp_holds *holds, const struct pp_queues *queues,
                   struct pp_writer *writer)
{
    pp_write_u32(writer, save_each(holds, queues, &(struct pp_writer){0}));
    save_each(holds, queues, writer);
}

static void load_hold(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                      size_t machine, struct pp_reader *reader)
{
    struct pp_hold *hold = &holds->of_machine[machine];
    hold->failures = pp_read_u8(reader, MAX_FAILURES);
    hold->failed_at = pp_read_within(reader, 0, fleet->now);
    pp_read_require(reader,
                    hold->failures > 0 && fleet->machines[machine].state != PP_MACHINE_REMOVED);
    if (!pp_read_u8(reader, 1))
        return;
    pp_min_tree_set(&holds->expiries, machine, pp_read_within(reader, 0, DBL_MAX));
    double end = pp_read_within(reader, 0, PP_MAX_TIME);
    double work_end = pp_read_time(reader);
    if (pp_read_require(reader, pp_fleet_end(fleet, machine) == pp_max(work_end, end)))
        pp_queues_hold(queues, fleet, machine, work_end, end);
}

pp_status pp_holds_load(struct pp_holds *holds, struct pp_queues *queues, struct pp_fleet *fleet,
                        struct pp_reader *reader)
{
    size_t left = pp_read_count(reader, STORED_HOLD);
    if (left > 0 && !pp_holds_reserve(holds, fleet))
        return PP_ERR_NO_MEMORY;
    for (; left > 0; left--) {
        size_t machine = pp_read_u32(reader);
        if (!pp_read_require(reader,
                             machine < fleet->count && holds->of_machine[machine].failures == 0))
            break;
        load_hold(holds, queues, fleet, machine, reader);
    }
    return pp_read_status(reader);
}

void pp_penalty_save(const struct pp_penalty *penalty, struct pp_writer *writer)
{
    pp_write_double(writer, penalty->load);
    pp_write_u32(writer, penalty->rounds);
}

void pp_penalty_load(struct pp_penalty *penalty, struct pp_reader *reader)
{
    penalty->load = pp_read_within(reader, 0, PP_MAX_TIME);
    penalty->rounds = pp_read_u32(reader);
}
