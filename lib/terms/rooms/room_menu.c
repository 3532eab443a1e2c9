/* SPDX-License-Identifier: MIT */
/* The tree of maxima over the speeds' rooms, and the menu's operations. */
#include "terms/rooms/room_menu.h"

#include "base/memory.h"

/* The largest sizes that fit, without and with the slack. */
struct room {
    double strict;
    double slack;
};

/* The maxima over the speeds below a node. */
struct pp_room_node {
    struct room room;
    double speed;
    uint64_t generation;
};

void pp_room_menu_release(struct pp_room_menu *menu)
{
    pp_free(menu->nodes);
}

static double least_load(const struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    return pp_virtual_loads_count(klass, menu->generation) < klass->ends.count
               ? 0
               : pp_min_tree_least(&klass->values->tree);
}

static size_t wrap_around(const struct pp_speed_class *klass, size_t position)
{
    return position < klass->ends.count ? position : position - klass->ends.count;
}

/* These convert between a member's position in its class and its index in the tree of loads. */
static size_t index_of(const struct pp_speed_class *klass, size_t position)
{
    return wrap_around(klass, position + klass->ends.count - klass->values->first);
}

static size_t position_of(const struct pp_speed_class *klass, size_t index)
{
    return wrap_around(klass, klass->values->first + index);
}

/* Gives the open machine of a speed: the next without a job in this phase, or the least loaded. */
static size_t least_loaded(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                           size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    const struct pp_min_tree *tree = &klass->values->tree;
    size_t index = pp_virtual_loads_count(klass, menu->generation);
    size_t start = pp_fleet_tie_start(fleet, klass);
    if (index == 0)
        return klass->members[start];
    if (index == klass->ends.count) {
        double least = pp_min_tree_least(tree);
        index = start ? pp_min_tree_next(tree, index_of(klass, start), least)
                      : pp_min_tree_first(tree, least);
    }
    return klass->members[position_of(klass, index)];
}

/* Guesses that machine's position for prefetching, without reading the tree's lowest level. */
static size_t likely_position(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                              size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    const struct pp_min_tree *tree = &klass->values->tree;
    size_t index = pp_virtual_loads_count(klass, menu->generation);
    if (index == 0)
        return 0;
    if (index == klass->ends.count) {
        index = pp_min_tree_first_block(tree, pp_min_tree_least(tree));
        pp_min_tree_prefetch(tree, index);
    }
    return position_of(klass, index);
}

static struct room room_for(const struct pp_room_menu *menu, double speed, double load)
{
    return (struct room){pp_room_of(speed, load, menu->horizon),
                         pp_room_of(speed, load, menu->slack_horizon)};
}

static inline struct room room_at(const struct pp_room_menu *menu, size_t index)
{
    const struct pp_room_node *node = &menu->nodes[index];
    return node->generation == menu->generation ? node->room : room_for(menu, node->speed, 0);
}

static struct room greater(struct room a, struct room b)
{
    return (struct room){pp_max(a.strict, b.strict), pp_max(a.slack, b.slack)};
}

static struct pp_room_node leaf_for(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                                    size_t rank)
{
    if (rank >= fleet->rank_count || !fleet->classes[rank])
        return (struct pp_room_node){.speed = -INFINITY};
    double speed = fleet->classes[rank]->slowest;
    double load = least_load(menu, fleet, rank);
    return (struct pp_room_node){room_for(menu, speed, load), speed, menu->generation};
}

/* Sets a node from its children, and gives whether that changed it. */
static bool update_node(struct pp_room_menu *menu, size_t node)
{
    struct pp_room_node *nodes = menu->nodes;
    struct room old = room_at(menu, node);
    double old_speed = nodes[node].speed;
    struct room room = greater(room_at(menu, 2 * node), room_at(menu, 2 * node + 1));
    nodes[node] = (struct pp_room_node){
        room, pp_max(nodes[2 * node].speed, nodes[2 * node + 1].speed), menu->generation};
    return room.strict != old.strict || room.slack != old.slack || nodes[node].speed != old_speed;
}

/* Reads again the ranks from `first` to before `end`, and updates the nodes above them. */
static void update_ranks(struct pp_room_menu *menu, const struct pp_fleet *fleet, size_t first,
                         size_t end)
{
    for (size_t rank = first; rank < end; rank++)
        menu->nodes[menu->leaves + rank] = leaf_for(menu, fleet, rank);
    size_t low = (menu->leaves + first) / 2;
    for (size_t high = (menu->leaves + end - 1) / 2; low < high; low /= 2, high /= 2)
        for (size_t node = low; node <= high; node++)
            update_node(menu, node);
    while (low > 0 && update_node(menu, low))
        low /= 2;
}

bool pp_room_menu_update(struct pp_room_menu *menu, const struct pp_fleet *fleet)
{
    size_t leaves = pp_leaves_for(fleet->rank_count);
    if (leaves == menu->leaves && fleet->change_count - menu->changes_seen <= PP_KEPT_CHANGES) {
        while (menu->changes_seen < fleet->change_count) {
            struct pp_rank_range change = fleet->changes[menu->changes_seen++ % PP_KEPT_CHANGES];
            update_ranks(menu, fleet, change.first, change.end);
        }
        return true;
    }
    if (!pp_array_reserve(fleet->allocator, &menu->nodes, &menu->node_capacity, 2 * leaves,
                          sizeof *menu->nodes))
        return false;
    memset(menu->nodes, 0, leaves * sizeof *menu->nodes);
    menu->leaves = leaves;
    menu->changes_seen = fleet->change_count;
    update_ranks(menu, fleet, 0, leaves);
    return true;
}

static void set_load(struct pp_room_menu *menu, size_t rank, double load)
{
    PP_ASSERT(rank < menu->leaves);
    size_t node = menu->leaves + rank;
    struct room room = room_for(menu, menu->nodes[node].speed, load);
    for (;; node /= 2) {
        menu->nodes[node].room = room;
        menu->nodes[node].generation = menu->generation;
        if (node == 1)
            return;
        room = greater(room, room_at(menu, node ^ 1));
    }
}

void pp_room_menu_add_load(struct pp_room_menu *menu, const struct pp_machine *machine, double time)
{
    struct pp_speed_class *klass = machine->klass;
    struct pp_min_tree *tree = &klass->values->tree;
    if (klass->values->generation != menu->generation)
        pp_virtual_loads_start(klass->values, menu->generation, machine->position);
    if (tree->count < klass->ends.count) {
        PP_ASSERT(index_of(klass, machine->position) == tree->count);
        pp_min_tree_push(tree, time);
    } else {
        size_t index = index_of(klass, machine->position);
        PP_ASSERT(pp_min_tree_values(tree)[index] == pp_min_tree_least(tree));
        pp_min_tree_set(tree, index, pp_min_tree_least(tree) + time);
    }
    if (tree->count == klass->ends.count)
        set_load(menu, klass->rank, pp_min_tree_least(tree));
}

bool pp_room_menu_fits(const struct pp_room_menu *menu, double size)
{
    return size <= room_at(menu, 1).strict;
}

/* The slowest speed with more room than `size`, or else the top speed. */
static size_t next_with_room(const struct pp_room_menu *menu, const struct pp_fleet *fleet,
                             double size)
{
    if (room_at(menu, 1).strict <= size)
        return fleet->rank_count - 1;
    size_t node = 1;
    while (node < menu->leaves)
        node = 2 * node + (room_at(menu, 2 * node).strict <= size);
    return node - menu->leaves;
}

/* Gives the rank of the slowest open speed whose room with slack holds `size`, or else the top
 * rank. */
static size_t bracket_of(const struct pp_room_menu *menu, const struct pp_fleet *fleet, double size)
{
    PP_ASSERT(menu->changes_seen == fleet->change_count && menu->horizon <= menu->slack_horizon);
    size_t top = fleet->rank_count - 1;
    if (menu->horizon == 0 || size > room_at(menu, 1).slack)
        return top;
    double room_below = -INFINITY;
    size_t node = 1;
    while (node < menu->leaves) {
        struct room slower = room_at(menu, 2 * node);
        bool passes = size > slower.slack;
        room_below = pp_max(room_below, passes ? slower.strict : -INFINITY);
        node = 2 * node + passes;
    }
    if (room_at(menu, node).strict > room_below)
        return node - menu->leaves;
    /* This speed would take the job, but is not on the menu. The next one that is takes it too. */
    return next_with_room(menu, fleet, room_below);
}

static size_t search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    const struct pp_room_menu *menu = (const struct pp_room_menu *)terms;
    return least_loaded(menu, fleet, bracket_of(menu, fleet, pp_menu_size(fleet, size)));
}

static size_t step(struct pp_menu_walk *walk, size_t rank)
{
    const struct pp_room_menu *menu = (const struct pp_room_menu *)walk->menu;
    const struct pp_fleet *fleet = walk->fleet;
    size_t top = fleet->rank_count - 1;
    rank = menu->horizon == 0 ? top : rank;
    double load = least_load(menu, fleet, rank);
    if (rank < top &&
        pp_room_of(fleet->classes[rank]->slowest, load, menu->horizon) <= walk->room) {
        rank = next_with_room(menu, fleet, walk->room);
        load = least_load(menu, fleet, rank);
    }
    walk->room = pp_room_of(fleet->classes[rank]->slowest, load, menu->horizon);
    pp_menu_add_bracket(walk, least_loaded(menu, fleet, rank), menu->slack_horizon - load);
    return rank;
}

static size_t prefetch(const struct pp_terms *terms, const struct pp_fleet *fleet,
                       const struct pp_machine *taken, uint32_t *hint)
{
    const struct pp_room_menu *menu = (const struct pp_room_menu *)terms;
    size_t rank = taken->klass->rank;
    rank = pp_terms_prefetch_member(taken->klass, likely_position(menu, fleet, rank), rank, hint);
    return rank < fleet->rank_count && fleet->classes[rank] ? least_loaded(menu, fleet, rank)
                                                            : PP_NO_MACHINE;
}

static const struct pp_terms_kind kind = {
    .search = search,
    .charge_of = pp_menu_charge_of,
    .read_prices = pp_menu_read_prices,
    .read_offers = pp_menu_read_offers,
    .prefetch = prefetch,
    .step = step,
};

void pp_room_menu_reset(struct pp_room_menu *menu)
{
    menu->terms.kind = &kind;
    menu->generation++;
}
