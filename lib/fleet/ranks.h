/* SPDX-License-Identifier: MIT */
/*
 * Keeps the classes in order of speed, and the index true to them.
 *
 * Among many classes the ranks have gaps, so that one can come or go while few others move: a
 * packed-memory array (Itai, Konheim and Rodeh). The trees over the ranks then need a local repair
 * only. Their shape can show in the last bit of a result, so the ranks are stored.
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

/* For a fleet that is being made: a new top class with no members yet, or NULL. */
struct pp_speed_class *pp_ranks_append(struct pp_fleet *fleet, size_t rank, size_t capacity,
                                       double slowest, double fastest);

/* Makes room for one more class. */
bool pp_ranks_reserve(struct pp_fleet *fleet);
/* These leave `indexed` false unless a local repair was enough. */
void pp_ranks_insert(struct pp_fleet *fleet, struct pp_speed_class *klass);
void pp_ranks_delete(struct pp_fleet *fleet, const struct pp_speed_class *klass);
/* The class has other members or a wider range. */
void pp_ranks_update(struct pp_fleet *fleet, const struct pp_speed_class *klass);
void pp_ranks_update_all(struct pp_fleet *fleet);

#endif
