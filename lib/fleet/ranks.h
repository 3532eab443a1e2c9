/* SPDX-License-Identifier: MIT */
/*
 * Keeps the speed classes in an array from slow to fast, and the index in step with it. A class's
 * *rank* is its place in that array.
 *
 * With many classes the array has gaps, so that one can come or go while few others move. When a
 * stretch of it gets too full or too empty, its classes are spread out evenly. This is a
 * packed-memory array (Itai, Konheim and Rodeh), and the trees over the ranks then need only a
 * local repair. The shape of those trees can show in the last bit of a result, so snapshots store
 * the ranks.
 *
 * Invariants:
 * - Speeds rise with the rank, and neither the first rank nor the last is a gap.
 * - There are gaps only where pp_ranks_allow_gaps() says so, and then at most
 *   PP_MAX_RANKS_PER_CLASS ranks for each class.
 * - `tops[r]` is the fastest speed of the first class from rank r on, so a binary search can ignore
 *   the gaps.
 */
#ifndef PP_RANKS_H
#define PP_RANKS_H

#include "fleet/fleet.h"

#define PP_MAX_RANKS_PER_CLASS 8

static inline bool pp_ranks_allow_gaps(const struct pp_fleet *fleet, size_t class_count)
{
    return class_count > PP_VECTOR_MAX_SPEEDS && !pp_follows(fleet->rules, PP_OLD_SPEED_INDEX);
}

/* One past the rank of the last class that is wholly slower than `speed`. */
size_t pp_ranks_below(const struct pp_fleet *fleet, double speed);

/* For a fleet that is being made or restored: adds a fastest class with no members yet. NULL if
 * memory runs out. */
struct pp_speed_class *pp_ranks_append(struct pp_fleet *fleet, size_t rank, size_t capacity,
                                       double slowest, double fastest);

/* Makes room for one more class. */
bool pp_ranks_reserve(struct pp_fleet *fleet);
/* The next four repair the index if a local repair is enough, and otherwise clear `indexed`. */
void pp_ranks_insert(struct pp_fleet *fleet, struct pp_speed_class *klass);
void pp_ranks_delete(struct pp_fleet *fleet, const struct pp_speed_class *klass);
/* For a class whose members or range have changed, and for a change to all classes. */
void pp_ranks_update(struct pp_fleet *fleet, const struct pp_speed_class *klass);
void pp_ranks_update_all(struct pp_fleet *fleet);

#endif
