/* SPDX-License-Identifier: MIT */
/* Sorts machines into speed classes: when a fleet is made, and when a machine joins, leaves or
 * changes speed. */
#include "fleet/ranks.h"

struct pp_neighbours pp_fleet_classes_around(const struct pp_fleet *fleet, double speed)
{
    size_t rank = pp_ranks_below(fleet, speed);
    struct pp_neighbours found = {.below = rank > 0 ? fleet->classes[rank - 1] : NULL};
    if (rank < fleet->rank_count)
        found.above = fleet->classes[pp_fleet_class_from(fleet, rank)];
    return found;
}

/* Gives the classes next to a speed, but only those that it agrees with. */
static struct pp_neighbours agreeing_neighbours(const struct pp_fleet *fleet, double speed)
{
    struct pp_neighbours near = pp_fleet_classes_around(fleet, speed);
    if (near.below && !pp_speeds_agree(near.below->fastest, speed))
        near.below = NULL;
    if (near.above && !pp_speeds_agree(speed, near.above->slowest))
        near.above = NULL;
    return near;
}

bool pp_fleet_reserve_speed(struct pp_fleet *fleet, double speed)
{
    fleet->likely_rank = pp_ranks_below(fleet, speed);
    struct pp_neighbours near = agreeing_neighbours(fleet, speed);
    size_t count = 1 + (size_t)(near.below ? near.below->ends.count : 0) +
                   (near.above ? near.above->ends.count : 0);
    if (near.below || near.above)
        return pp_speed_class_reserve(fleet->allocator, near.below ? near.below : near.above,
                                      count);
    if (!fleet->spare_class)
        fleet->spare_class = pp_speed_class_new(fleet->allocator, 1, fleet->carry_value);
    return fleet->spare_class && pp_ranks_reserve(fleet);
}

bool pp_fleet_reserve_drained(struct pp_fleet *fleet)
{
    return pp_speed_class_reserve(fleet->allocator, fleet->drained,
                                  (size_t)fleet->drained->ends.count + 1);
}

size_t pp_fleet_append_removed(struct pp_fleet *fleet, double speed)
{
    fleet->machines[fleet->count] =
        (struct pp_machine){.speed = speed, .state = PP_MACHINE_REMOVED};
    fleet->base_prices[fleet->count] = INFINITY;
    pp_min_tree_push(&fleet->negated_ends, -0.0);
    return fleet->count++;
}

void pp_fleet_join_class(struct pp_fleet *fleet, size_t number, struct pp_speed_class *klass,
                         double end)
{
    struct pp_machine *machine = &fleet->machines[number];
    machine->klass = klass;
    machine->position = pp_speed_class_add(klass, number, end);
    machine->state = PP_MACHINE_ACTIVE;
    pp_speed_class_widen(klass, machine->speed);
    pp_min_tree_set(&fleet->negated_ends, number, -end);
    fleet->base_prices[number] = 0;
}

void pp_fleet_join_drained(struct pp_fleet *fleet, size_t number, double end)
{
    fleet->machines[number].position = pp_speed_class_add(fleet->drained, number, -end);
    fleet->machines[number].state = PP_MACHINE_DRAINED;
}

/* Puts a machine into the class that class_for() gave, and updates the ranks. */
static void join(struct pp_fleet *fleet, size_t number, struct pp_speed_class *klass, double end)
{
    pp_fleet_join_class(fleet, number, klass, end);
    if (klass->ends.count == 1)
        pp_ranks_insert(fleet, klass);
    else
        pp_ranks_update(fleet, klass);
}

/* A small class becomes the spare, so that a machine whose speed keeps changing needs no memory. */
static void delete_class(struct pp_fleet *fleet, struct pp_speed_class *klass)
{
    pp_ranks_delete(fleet, klass);
    if (fleet->spare_class || klass->capacity > 1)
        pp_speed_class_free(klass);
    else
        fleet->spare_class = pp_speed_class_clear(klass);
}

static void merge_classes(struct pp_fleet *fleet, struct pp_speed_class *below,
                          struct pp_speed_class *above)
{
    for (size_t i = 0; i < above->ends.count; i++) {
        struct pp_machine *machine = &fleet->machines[above->members[i]];
        if (fleet->carry_value)
            fleet->carry_value(above, i, below, 1, false);
        machine->klass = below;
        machine->position =
            pp_speed_class_add(below, above->members[i], pp_min_tree_values(&above->ends)[i]);
    }
    double fastest = above->fastest;
    delete_class(fleet, above);
    pp_speed_class_widen(below, fastest);
    pp_ranks_update(fleet, below);
}

/* Gives the class for a speed, which is the spare one if the speed is new. A speed that agrees with
 * two classes merges them. */
static struct pp_speed_class *class_for(struct pp_fleet *fleet, double speed)
{
    struct pp_neighbours near = agreeing_neighbours(fleet, speed);
    if (near.below && near.above)
        merge_classes(fleet, near.below, near.above);
    if (near.below || near.above)
        return near.below ? near.below : near.above;
    struct pp_speed_class *spare = fleet->spare_class;
    fleet->spare_class = NULL;
    return spare;
}

/* Takes an active or drained machine out of its class, which leaves it removed. Gives the end that
 * it had. */
static double leave(struct pp_fleet *fleet, size_t number)
{
    struct pp_machine *machine = &fleet->machines[number];
    struct pp_speed_class *klass = machine->klass;
    double end = pp_fleet_end(fleet, number);
    size_t moved = pp_speed_class_remove(klass ? klass : fleet->drained, machine->position);
    fleet->machines[moved].position = machine->position;
    machine->klass = NULL;
    machine->state = PP_MACHINE_REMOVED;
    pp_min_tree_set(&fleet->negated_ends, number, -0.0);
    fleet->base_prices[number] = INFINITY;
    if (klass && klass->ends.count == 0)
        delete_class(fleet, klass);
    else if (klass)
        pp_ranks_update(fleet, klass);
    return end;
}

void pp_fleet_discard_values(const struct pp_fleet *fleet, size_t machine, double speed)
{
    if (!fleet->carry_value)
        return;
    struct pp_neighbours near = agreeing_neighbours(fleet, speed);
    struct pp_speed_class *touched[] = {fleet->machines[machine].klass, near.below, near.above};
    for (size_t i = 0; i < sizeof touched / sizeof(struct pp_speed_class *); i++)
        if (touched[i])
            touched[i]->values->generation = 0;
}

#ifdef PP_ASSERTIONS
/* A whole check after each change would make tests of larger fleets too slow. */
#define MAX_CHECKED_MACHINES 512

/* Checks the invariants of fleet.h, ranks.h, speed_class.h and speed_index.h. */
static void check_classes(const struct pp_fleet *fleet)
{
    size_t classes = 0;
    double below = 0;
    for (size_t rank = 0; rank < fleet->rank_count; rank++) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        if (!klass) {
            PP_ASSERT(rank > 0 && rank + 1 < fleet->rank_count);
            PP_ASSERT(fleet->tops[rank] == fleet->tops[rank + 1]);
            continue;
        }
        PP_ASSERT(klass->ends.count > 0 && !pp_speeds_agree(below, klass->slowest));
        PP_ASSERT(fleet->tops[rank] == klass->fastest);
        PP_ASSERT(!fleet->indexed || (klass->rank == rank && fleet->index.lines.ends[rank] ==
                                                                 pp_min_tree_least(&klass->ends)));
        for (size_t i = 0; i < klass->ends.count; i++) {
            const struct pp_machine *machine = &fleet->machines[klass->members[i]];
            PP_ASSERT(machine->state == PP_MACHINE_ACTIVE && machine->klass == klass &&
                      machine->position == i);
            PP_ASSERT(pp_within(machine->speed, klass->slowest, klass->fastest));
            PP_ASSERT(pp_fleet_end(fleet, klass->members[i]) ==
                      pp_min_tree_values(&klass->ends)[i]);
        }
        below = klass->fastest;
        classes++;
    }
    PP_ASSERT(classes == fleet->class_count);
    PP_ASSERT(fleet->rank_count <=
              classes * (pp_ranks_allow_gaps(fleet, classes) ? PP_MAX_RANKS_PER_CLASS : 1));
}
#endif

/* Brings the index up to date. Under the rules of format 1 that means indexing all speeds anew, so
 * there it waits until prices are next posted. */
static void finish_change(struct pp_fleet *fleet)
{
    if (!pp_follows(fleet->rules, PP_OLD_SPEED_INDEX))
        pp_fleet_build_index(fleet);
#ifdef PP_ASSERTIONS
    if (fleet->count <= MAX_CHECKED_MACHINES)
        check_classes(fleet);
#endif
}

void pp_fleet_add(struct pp_fleet *fleet, double speed, double end)
{
    pp_fleet_reuse_number(fleet, pp_fleet_append_removed(fleet, speed), speed, end);
}

void pp_fleet_reuse_number(struct pp_fleet *fleet, size_t machine, double speed, double end)
{
    pp_fleet_discard_values(fleet, machine, speed);
    fleet->machines[machine].speed = speed;
    join(fleet, machine, class_for(fleet, speed), end);
    finish_change(fleet);
}

void pp_fleet_set_state(struct pp_fleet *fleet, size_t machine, pp_machine_state state)
{
    double speed = fleet->machines[machine].speed;
    pp_fleet_discard_values(fleet, machine, speed);
    double end = leave(fleet, machine);
    if (state == PP_MACHINE_ACTIVE)
        join(fleet, machine, class_for(fleet, speed), end);
    else if (state == PP_MACHINE_DRAINED)
        pp_fleet_join_drained(fleet, machine, end);
    finish_change(fleet);
}

void pp_fleet_set_speed(struct pp_fleet *fleet, size_t number, double speed)
{
    struct pp_machine *machine = &fleet->machines[number];
    double factor = machine->speed / speed;
    machine->speed = speed;
    if (machine->state != PP_MACHINE_ACTIVE)
        return;
    struct pp_speed_class *klass = class_for(fleet, speed);
    if (fleet->carry_value)
        fleet->carry_value(machine->klass, machine->position, klass, factor, true);
    if (klass == machine->klass) {
        pp_speed_class_widen(klass, speed);
        pp_ranks_update(fleet, klass);
    } else {
        join(fleet, number, klass, leave(fleet, number));
    }
    finish_change(fleet);
}

bool pp_fleet_can_scale(const struct pp_fleet *fleet, double factor)
{
    for (size_t i = 0; i < fleet->count; i++)
        if (!pp_is_speed(fleet->machines[i].speed * factor))
            return false;
    double below = 0;
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        double slowest = fleet->classes[rank]->slowest * factor;
        if (!pp_is_speed(slowest) || pp_speeds_agree(below, slowest))
            return false;
        below = fleet->classes[rank]->fastest * factor;
    }
    return below <= PP_MAX_SPEED;
}

void pp_fleet_scale(struct pp_fleet *fleet, double factor)
{
    for (size_t i = 0; i < fleet->count; i++)
        fleet->machines[i].speed *= factor;
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        struct pp_speed_class *klass = fleet->classes[rank];
        klass->slowest *= factor;
        klass->fastest *= factor;
    }
    pp_ranks_update_all(fleet);
    finish_change(fleet);
}

static void merge_runs(const double *from, double *to, size_t start, size_t middle, size_t end)
{
    for (size_t left = start, right = middle; start < end; start++)
        to[start] = right == end || (left < middle && from[left] <= from[right]) ? from[left++]
                                                                                 : from[right++];
}

/* A merge sort, since qsort() may take memory from malloc() and not from the host's allocator.
 * `spare` is as long as `values`. Gives the one of the two that holds the result. */
static double *sort(double *values, double *spare, size_t count)
{
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t start = 0; start < count; start += 2 * run) {
            size_t middle = start + run < count ? start + run : count;
            merge_runs(values, spare, start, middle, middle + run < count ? middle + run : count);
        }
        double *sorted = spare;
        spare = values;
        values = sorted;
    }
    return values;
}

/* Makes an empty class of the right capacity for each run of sorted speeds that agree. */
static bool make_classes(struct pp_fleet *fleet, const double *speeds, size_t count)
{
    for (size_t first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && pp_speeds_agree(speeds[last], speeds[last + 1]))
            last++;
        if (!pp_ranks_append(fleet, fleet->rank_count, last - first + 1, speeds[first],
                             speeds[last]))
            return false;
    }
    return true;
}

pp_status pp_fleet_init(struct pp_fleet *fleet, const double *speeds, size_t count)
{
    if (!pp_fleet_set_up(fleet, count))
        return PP_ERR_NO_MEMORY;
    /* The arrays of base prices and ends are unused until the machines join, so the sort borrows
     * them. */
    double *scratch = fleet->base_prices;
    double *spare = fleet->negated_ends.nodes + fleet->negated_ends.first_leaf;
    for (size_t i = 0; i < count; i++)
        scratch[i] = speeds ? speeds[i] : 1;
    if (!make_classes(fleet, sort(scratch, spare, count), count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        double speed = speeds ? speeds[i] : 1;
        pp_fleet_join_class(fleet, pp_fleet_append_removed(fleet, speed),
                            fleet->classes[pp_ranks_below(fleet, speed)], 0);
    }
    pp_fleet_build_index(fleet);
    return PP_OK;
}
