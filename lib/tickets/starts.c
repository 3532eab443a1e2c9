/* SPDX-License-Identifier: MIT */
/* Finds the heads that have yet to start, and the machines that could take a job over. */
#include "tickets/starts.h"

#include "tickets/move_search.h"

/* A gain below this share of the time is only rounding. */
#define MIN_GAIN 0x1p-40

void pp_starts_note(struct pp_starts *starts, const struct pp_queues *queues,
                    const struct pp_fleet *fleet, size_t machine)
{
    if (machine >= starts->unstarted.count)
        return;
    uint32_t head = queues->of_machine[machine].head;
    bool is_due = head != PP_NO_ENTRY && !pp_entry(queues, head)->is_started &&
                  fleet->machines[machine].state != PP_MACHINE_REMOVED;
    pp_min_tree_set(&starts->unstarted, machine, is_due ? 0 : INFINITY);
}

bool pp_starts_fit(struct pp_starts *starts, const struct pp_queues *queues,
                   const struct pp_fleet *fleet)
{
    if (fleet->count > starts->capacity) {
        if (!pp_min_tree_resize(fleet->allocator, &starts->unstarted, fleet->capacity))
            return false;
        starts->capacity = fleet->capacity;
    }
    for (size_t machine = starts->unstarted.count; machine < fleet->count; machine++) {
        pp_min_tree_push(&starts->unstarted, INFINITY);
        pp_starts_note(starts, queues, fleet, machine);
    }
    return true;
}

size_t pp_starts_first_unstarted(const struct pp_starts *starts)
{
    return pp_min_tree_least(&starts->unstarted) == 0 ? pp_min_tree_first(&starts->unstarted, 0)
                                                      : SIZE_MAX;
}

size_t pp_starts_fastest_free(const struct pp_queues *queues, const struct pp_fleet *fleet)
{
    for (size_t rank = fleet->rank_count; rank-- > 0;) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        if (!klass || pp_min_tree_least(&klass->ends) > fleet->now)
            continue;
        /* A machine without load may still have a job that is due to end this very moment. */
        size_t first = pp_min_tree_first(&klass->ends, fleet->now);
        size_t position = first;
        do {
            if (pp_queues_is_free(queues, fleet, klass->members[position]))
                return klass->members[position];
            position =
                pp_min_tree_next(&klass->ends, (position + 1) % klass->ends.count, fleet->now);
        } while (position != first);
    }
    return SIZE_MAX;
}

/* Sets each requirement's `mark` to the fastest free machine on its list, or PP_NONE. Gives whether
 * any has one. */
static bool mark_free_machines(struct pp_queues *queues, const struct pp_fleet *fleet)
{
    struct pp_requirements *requirements = &queues->requirements;
    bool has_any = false;
    for (uint32_t i = PP_NONE; (i = pp_table_next(&requirements->table, i)) != PP_NONE;) {
        struct pp_requirement *requirement = pp_requirement(requirements, i);
        uint32_t best = PP_NONE;
        for (struct pp_list_walk list = pp_requirement_list(requirements, requirement);
             list.left > 0;) {
            size_t machine = pp_list_next(&list);
            if (pp_queues_is_free(queues, fleet, machine) &&
                (best == PP_NONE || fleet->machines[machine].speed > fleet->machines[best].speed))
                best = (uint32_t)machine;
        }
        requirement->mark = best;
        has_any |= best != PP_NONE;
    }
    return has_any;
}

struct pp_move pp_starts_best_listed(struct pp_queues *queues, const struct pp_fleet *fleet)
{
    struct pp_move best = {PP_NO_ENTRY, SIZE_MAX, MIN_GAIN * fleet->now};
    if (!mark_free_machines(queues, fleet))
        return best;
    for (size_t machine = 0; machine < fleet->count; machine++) {
        if (pp_queues_first_waiting(queues, fleet, machine) == PP_NO_ENTRY)
            continue;
        const struct pp_queue *queue = &queues->of_machine[machine];
        double wait = pp_move_search_end(queues, fleet, machine) - fleet->now;
        for (uint32_t entry = queue->tail; entry != queue->head && wait > best.gain;) {
            const struct pp_entry *job = pp_entry(queues, entry);
            uint32_t taker = job->requirement == PP_NONE
                                 ? PP_NONE
                                 : pp_requirement(&queues->requirements, job->requirement)->mark;
            double time = taker == PP_NONE ? INFINITY : job->size / fleet->machines[taker].speed;
            wait -= pp_queues_after_of(queues, job);
            if (wait - time > best.gain && fleet->now + time <= PP_MAX_TIME)
                best = (struct pp_move){entry, taker, wait - time};
            wait -= pp_queues_time_of(queues, job);
            entry = job->previous;
        }
    }
    return best;
}
