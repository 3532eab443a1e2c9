/* SPDX-License-Identifier: MIT */
/*
 * What open jobs require of a machine: labels, slots, and a place on a list of machines.
 *
 * Jobs that require the same share one record, so a list is stored once, and a search for a job
 * that fits a machine can ask once for all of them. A job that requires nothing has PP_NONE. Lists
 * are chains of equal pieces, so that a steady stream of jobs allocates nothing.
 */
#ifndef PP_REQUIREMENTS_H
#define PP_REQUIREMENTS_H

#include "base/codec.h"
#include "base/table.h"

#define PP_MAX_SLOTS ((uint32_t)1 << 20)
#define PP_LIST_PIECE 15

/* A requirement as a job states it. Without a list, `allowed` is NULL and `count` 0. */
struct pp_needs {
    uint64_t labels;
    uint32_t width;
    const size_t *allowed;
    size_t count;
};

struct pp_list_piece {
    uint32_t next;
    uint32_t machines[PP_LIST_PIECE];
};

struct pp_requirement {
    struct pp_keyed keyed;
    uint64_t labels;
    uint32_t width;
    uint32_t count;
    uint32_t first_piece;
    /* How many open jobs have it. */
    uint32_t jobs;
    /* For the use of whichever index searches the waiting jobs. It starts as PP_NONE. */
    uint32_t mark;
};

struct pp_requirements {
    struct pp_table table;
    struct pp_records pieces;
};

/* A position in a list of machines, stated or stored. Zeroed, it stands for no list. */
struct pp_list_walk {
    const size_t *allowed;
    const struct pp_list_piece *pieces;
    uint32_t piece;
    uint32_t index;
    size_t left;
};

struct pp_requirements pp_requirements_new(void);
void pp_requirements_release(struct pp_requirements *requirements);
/* Makes room for one more, with a list of `count` machines. */
bool pp_requirements_reserve(const struct pp_allocator *allocator,
                             struct pp_requirements *requirements, size_t count);
/* Counts one more job with these needs, and gives their record. */
uint32_t pp_requirements_add(struct pp_requirements *requirements, const struct pp_needs *needs);
/* Counts one job less. */
void pp_requirements_drop(struct pp_requirements *requirements, uint32_t number);
void pp_requirements_save(const struct pp_requirements *requirements, struct pp_writer *writer);
/* Leaves every record with no jobs. */
pp_status pp_requirements_load(const struct pp_allocator *allocator,
                               struct pp_requirements *requirements, size_t machines,
                               struct pp_reader *reader);

static inline bool pp_needs_nothing(const struct pp_needs *needs)
{
    return needs->labels == 0 && needs->width == 1 && needs->count == 0;
}

static inline struct pp_requirement *pp_requirement(const struct pp_requirements *requirements,
                                                    uint32_t number)
{
    return pp_table_at(&requirements->table, number);
}

static inline struct pp_list_walk pp_requirement_list(const struct pp_requirements *requirements,
                                                      const struct pp_requirement *requirement)
{
    if (requirement->count == 0)
        return (struct pp_list_walk){0};
    return (struct pp_list_walk){.pieces = (const struct pp_list_piece *)requirements->pieces.bytes,
                                 .piece = requirement->first_piece,
                                 .left = requirement->count};
}

/* Gives the next machine. There must be one `left`. */
static inline size_t pp_list_next(struct pp_list_walk *walk)
{
    walk->left--;
    if (walk->allowed)
        return *walk->allowed++;
    if (walk->index == PP_LIST_PIECE) {
        walk->piece = walk->pieces[walk->piece].next;
        walk->index = 0;
    }
    return walk->pieces[walk->piece].machines[walk->index++];
}

#endif
