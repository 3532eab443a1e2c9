/* SPDX-License-Identifier: MIT */
/* Branch and bound over the machines, for the job that gains most by a move. */
#include "tickets/move_search.h"

/* Keeps rounding from making a bound too low, as a share of the wait. */
#define BOUND_MARGIN 0x1p-40

struct candidate {
    uint32_t entry;
    size_t machine;
    double gain;
};

/* When the machine's work ends, whatever hold is on it. There must be a first job. */
static double work_end(const struct pp_queues *queues, size_t machine)
{
    return queues->of_machine[machine].head_end + queues->of_machine[machine].behind_head;
}

void pp_move_search_note(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine)
{
    if (machine >= search->negated_ends.count)
        return;
    bool has_waiting = pp_queues_first_waiting(queues, fleet, machine) != PP_NO_ENTRY;
    pp_min_tree_set(&search->negated_ends, machine,
                    has_waiting ? -work_end(queues, machine) : INFINITY);
    /* The next search that comes here finds the true speed. */
    pp_min_tree_set(&search->break_even_speeds, machine, has_waiting ? 0 : INFINITY);
}

bool pp_move_search_fit(struct pp_move_search *search, const struct pp_queues *queues,
                        const struct pp_fleet *fleet)
{
    if (fleet->count > search->capacity) {
        if (!pp_min_tree_resize(fleet->allocator, &search->negated_ends, fleet->capacity) ||
            !pp_min_tree_resize(fleet->allocator, &search->break_even_speeds, fleet->capacity))
            return false;
        search->capacity = fleet->capacity;
    }
    for (size_t machine = search->negated_ends.count; machine < fleet->count; machine++) {
        pp_min_tree_push(&search->negated_ends, INFINITY);
        pp_min_tree_push(&search->break_even_speeds, INFINITY);
        pp_move_search_note(search, queues, fleet, machine);
    }
    return true;
}

void pp_move_search_release(struct pp_move_search *search)
{
    pp_free(search->negated_ends.nodes);
    pp_free(search->break_even_speeds.nodes);
    *search = (struct pp_move_search){0};
}

/* Walks a queue from the back for as long as its jobs end late enough to beat `best`. */
static void search_queue(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine, double speed,
                         struct candidate *best)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double end = work_end(queues, machine);
    double break_even = INFINITY;
    for (uint32_t entry = queue->tail; entry != queue->head;
         entry = pp_entry(queues, entry)->previous) {
        const struct pp_entry *job = pp_entry(queues, entry);
        end -= job->after;
        double wait = end - fleet->now;
        if (wait < best->gain)
            return;
        end -= job->time;
        if (!job->can_move)
            continue;
        break_even = pp_min(job->size / wait, break_even);
        double gain = wait - job->size / speed;
        if (gain > best->gain || (gain == best->gain && machine < best->machine))
            *best = (struct candidate){entry, machine, gain};
    }
    pp_min_tree_set(&search->break_even_speeds, machine, break_even);
}

/* Whether a job on the machines under this node of the trees may gain as much as `gain`. */
static bool may_gain(const struct pp_move_search *search, size_t node, double now, double speed,
                     double gain)
{
    double wait = -search->negated_ends.nodes[node] - now;
    double share = 1 + BOUND_MARGIN - search->break_even_speeds.nodes[node] / speed;
    return wait > 0 && share > 0 && wait * share >= gain;
}

uint32_t pp_move_search_best(struct pp_move_search *search, const struct pp_queues *queues,
                             const struct pp_fleet *fleet, double speed)
{
    const struct pp_min_tree *ends = &search->negated_ends;
    /* With machine 0, a gain of 0 does not count even as a tie. */
    struct candidate best = {PP_NO_ENTRY, 0, 0};
    if (!may_gain(search, PP_TREE_ROOT, fleet->now, speed, 0))
        return PP_NO_ENTRY;
    /* The queue that ends last usually holds a good job, which rules most others out. */
    size_t latest = pp_min_tree_first(ends, pp_min_tree_least(ends));
    search_queue(search, queues, fleet, latest, speed, &best);
    for (size_t node = PP_TREE_ROOT;;) {
        if (may_gain(search, node, fleet->now, speed, best.gain)) {
            if (node < ends->first_leaf) {
                node = pp_tree_children(node);
                continue;
            }
            if (node - ends->first_leaf != latest)
                search_queue(search, queues, fleet, node - ends->first_leaf, speed, &best);
        }
        while (node != PP_TREE_ROOT && node % PP_TREE_FAN == PP_TREE_FAN - 1)
            node = pp_tree_parent(node);
        if (node++ == PP_TREE_ROOT)
            return best.entry;
    }
}
