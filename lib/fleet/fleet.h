/* SPDX-License-Identifier: MIT */
/*
 * The machines and when their queues end.
 *
 * A machine's *end* is the time at which its queue will be empty, and its load is the time from now
 * until then. The fleet keeps ends and not loads, so that time passes without touching any machine.
 *
 * Active machines of one speed form a class (speed_class.h). Classes are ranked from slow to fast
 * (ranks.h), and an index over the ranks finds the right speed for a size (speed_index.h).
 *
 * Invariants:
 * - An active machine is in exactly one class, a drained one in `drained`, a removed one in
 *   neither.
 * - An active machine's end is both in its class and, negated, in `negated_ends`.
 * - While `indexed` is set, the index has each class's earliest end.
 */
#ifndef PP_FLEET_H
#define PP_FLEET_H

#include "base/codec.h"
#include "base/old_rules.h"
#include "fleet/speed_index.h"

struct pp_machine {
    double speed;
    /* NULL unless the machine is active. */
    struct pp_speed_class *klass;
    /* In its class, or among the drained. */
    uint32_t position;
    pp_machine_state state;
};

#define PP_KEPT_CHANGES 16

struct pp_rank_range {
    uint32_t first;
    uint32_t end;
};

/* Either may be NULL. A class that spans the speed is `above`. */
struct pp_neighbours {
    struct pp_speed_class *below;
    struct pp_speed_class *above;
};

/*
 * Carries a member's value (speed_class.h) along, just before it joins the class `to` and comes to
 * take `factor` times as long. That may be its own class. If it `leaves` another, the last member
 * there takes its place; otherwise that whole class is about to go.
 */
typedef void pp_carry_fn(struct pp_speed_class *from, size_t position, struct pp_speed_class *to,
                         double factor, bool leaves);

struct pp_fleet {
    /* Measured from the scheduler's origin, as every end is. */
    double now;
    uint64_t jobs;
    pp_tie_rule tie_rule;
    /* The format whose rules the scheduler follows: see base/old_rules.h. */
    uint8_t rules;
    /* NULL unless the classes keep values. Set before the first machine arrives. */
    pp_carry_fn *carry_value;
    uint64_t seed;
    size_t count;
    size_t capacity;
    struct pp_machine *machines;
    /* Negated, so that the least value gives the latest end. 0 unless the machine is active. */
    struct pp_min_tree negated_ends;
    /* The drained machines, whatever their speeds, with their ends negated likewise. */
    struct pp_speed_class *drained;
    /* 0 for an active machine and INFINITY for any other: the prices of no pricing. */
    double *base_prices;
    /* By rank, slowest first, and never empty ones. NULL is a gap: never the first or the last. */
    struct pp_speed_class **classes;
    /* For each rank, the fastest speed in the first class from there on. */
    double *tops;
    size_t class_count;
    /* One past the top speed's rank. */
    size_t rank_count;
    size_t rank_capacity;
    /* Only a guess: where the speed that was last reserved belongs. */
    size_t likely_rank;
    /* The ranks that the latest changes touched, in a ring, so that an index over them can catch
     * up. A change of all ranks raises `change_count` by more than the ring holds. */
    struct pp_rank_range changes[PP_KEPT_CHANGES];
    uint64_t change_count;
    /* Set aside so that a machine can join with a new speed after the point of no failure. */
    struct pp_speed_class *spare_class;
    /* Whether `index` and the classes' own ranks are up to date. False only under old rules. */
    bool indexed;
    struct pp_speed_index index;
    const struct pp_allocator *allocator;
};

/* These take a fleet with no machines, and leave one that can be released if they fail. */
bool pp_fleet_set_up(struct pp_fleet *fleet, size_t count);
pp_status pp_fleet_init(struct pp_fleet *fleet, const double *speeds, size_t count);
pp_status pp_fleet_load(struct pp_fleet *fleet, struct pp_reader *reader);
/* Takes over the source's machines, ends and order of ties. The classes' values start empty. */
pp_status pp_fleet_copy(struct pp_fleet *fleet, const struct pp_fleet *source);

void pp_fleet_save(const struct pp_fleet *fleet, struct pp_writer *writer);
void pp_fleet_release(struct pp_fleet *fleet);
void pp_fleet_build_index(struct pp_fleet *fleet);
void pp_fleet_read_loads(const struct pp_fleet *fleet, double *loads);
/* The shortest wait on an active machine. There must be one, and a search of speeds. */
double pp_fleet_least_load(const struct pp_fleet *fleet);
struct pp_neighbours pp_fleet_classes_around(const struct pp_fleet *fleet, double speed);

/* Make room first, once for each change: the changes below them cannot fail. */
bool pp_fleet_reserve(struct pp_fleet *fleet, size_t count);
bool pp_fleet_reserve_speed(struct pp_fleet *fleet, double speed);
bool pp_fleet_reserve_drained(struct pp_fleet *fleet);

void pp_fleet_add(struct pp_fleet *fleet, double speed, double end);
/* A removed machine's number goes to a new active one. Reserve its speed first. */
void pp_fleet_reuse_number(struct pp_fleet *fleet, size_t machine, double speed, double end);
void pp_fleet_set_state(struct pp_fleet *fleet, size_t machine, pp_machine_state state);
/* The three changes above discard the classes' values, so the scheme must restart. Here the machine
 * takes its own along. */
void pp_fleet_set_speed(struct pp_fleet *fleet, size_t number, double speed);
/* Before a restart, saves carrying them: discards those of the classes that a change can touch. */
void pp_fleet_discard_values(const struct pp_fleet *fleet, size_t machine, double speed);
/* Only tickets/queues.c calls this. */
void pp_fleet_set_end(struct pp_fleet *fleet, size_t machine, double end);

/* For a fleet that is being made or restored. The first gives the new machine's number. The others
 * take a removed machine, and a class with room for it. */
size_t pp_fleet_append_removed(struct pp_fleet *fleet, double speed);
void pp_fleet_join_class(struct pp_fleet *fleet, size_t number, struct pp_speed_class *klass,
                         double end);
void pp_fleet_join_drained(struct pp_fleet *fleet, size_t number, double end);

/* Makes every machine `factor` times as fast. The ends and the classes' values stay. */
bool pp_fleet_can_scale(const struct pp_fleet *fleet, double factor);
void pp_fleet_scale(struct pp_fleet *fleet, double factor);

/* The first rank from this one on that is no gap, or the rank count. */
static inline size_t pp_fleet_class_from(const struct pp_fleet *fleet, size_t rank)
{
    while (rank < fleet->rank_count && !fleet->classes[rank])
        rank++;
    return rank;
}

static inline size_t pp_fleet_next_rank(const struct pp_fleet *fleet, size_t rank)
{
    return pp_fleet_class_from(fleet, rank + 1);
}

/* The total speed of the machines of this rank and above. It never rises with the rank. */
static inline double pp_fleet_speed_from(const struct pp_fleet *fleet, size_t rank)
{
    return pp_speed_index_speed_from(&fleet->index, rank);
}

static inline double pp_fleet_total_speed(const struct pp_fleet *fleet)
{
    return fleet->index.sums[0];
}

/* Whether it outgrows the processor's own caches, so that prefetching pays. */
static inline bool pp_fleet_is_large(const struct pp_fleet *fleet)
{
    return fleet->count >= 16384;
}

PP_PREFETCHER void pp_fleet_prefetch(const struct pp_fleet *fleet, size_t machine)
{
    __builtin_prefetch(&fleet->machines[machine].speed);
    __builtin_prefetch(&fleet->machines[machine].state);
    pp_min_tree_prefetch(&fleet->negated_ends, machine);
}

/* For a speed whose end is about to change. */
PP_PREFETCHER void pp_fleet_prefetch_speed(const struct pp_fleet *fleet, size_t rank)
{
    pp_fleet_prefetch(fleet, fleet->index.members[rank]);
    __builtin_prefetch(&fleet->classes[rank]->ends);
    __builtin_prefetch(&fleet->classes[rank]->sole_nodes[PP_TREE_ROOT]);
    __builtin_prefetch(&fleet->index.lines.ends[rank]);
    if (pp_speed_index_has_tree(&fleet->index))
        pp_envelope_prefetch(&fleet->index.envelope, rank);
}

/* Whether this round's ties between speeds go to the faster. */
static inline bool pp_fleet_ties_to_faster(const struct pp_fleet *fleet)
{
    if (fleet->tie_rule == PP_TIE_RANDOM)
        return pp_draw(fleet->seed, fleet->jobs) >> 63;
    return fleet->tie_rule == PP_TIE_FASTEST;
}

/* The position from which this round's ties within a class are searched. */
static inline size_t pp_fleet_tie_start(const struct pp_fleet *fleet,
                                        const struct pp_speed_class *klass)
{
    if (fleet->tie_rule == PP_TIE_RANDOM)
        return (uint32_t)pp_draw(fleet->seed, fleet->jobs) % klass->ends.count;
    if (fleet->tie_rule == PP_TIE_ROTATE && klass->turn < klass->ends.count)
        return klass->turn;
    return 0;
}

static inline size_t pp_fleet_least_loaded(const struct pp_fleet *fleet, size_t rank)
{
    const struct pp_speed_class *klass = fleet->classes[rank];
    if (klass->ends.count == 1)
        return klass->members[0];
    double limit = pp_max(pp_min_tree_least(&klass->ends), fleet->now);
    size_t start = pp_fleet_tie_start(fleet, klass);
    return klass->members[start ? pp_min_tree_next(&klass->ends, start, limit)
                                : pp_min_tree_first(&klass->ends, limit)];
}

static inline double pp_fleet_end(const struct pp_fleet *fleet, size_t machine)
{
    if (fleet->machines[machine].state == PP_MACHINE_DRAINED)
        return -pp_min_tree_values(&fleet->drained->ends)[fleet->machines[machine].position];
    return -pp_min_tree_values(&fleet->negated_ends)[machine];
}

static inline double pp_fleet_wait(const struct pp_fleet *fleet, size_t machine)
{
    return pp_load_of(pp_fleet_end(fleet, machine), fleet->now);
}

/* Among the active machines. */
static inline double pp_fleet_latest_end(const struct pp_fleet *fleet)
{
    return -pp_min_tree_least(&fleet->negated_ends);
}

/* The latest end of all, drained machines included. */
static inline double pp_fleet_makespan(const struct pp_fleet *fleet)
{
    return pp_max(-pp_min_tree_least(&fleet->drained->ends), pp_fleet_latest_end(fleet));
}

/* The longest wait on an active machine. */
static inline double pp_fleet_backlog(const struct pp_fleet *fleet)
{
    return pp_load_of(pp_fleet_latest_end(fleet), fleet->now);
}

/* There must be an active machine. */
static inline double pp_fleet_top_speed(const struct pp_fleet *fleet)
{
    return fleet->tops[fleet->rank_count - 1];
}

/* Right for every machine that can take a job. */
static inline struct pp_load_view pp_fleet_view(const struct pp_fleet *fleet)
{
    return (struct pp_load_view){pp_min_tree_values(&fleet->negated_ends), fleet->now,
                                 fleet->count};
}

#endif
