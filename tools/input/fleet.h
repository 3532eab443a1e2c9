/* SPDX-License-Identifier: MIT */
/* A fleet as groups of equal machines, so that a million machines need not have a million names. */
#ifndef INPUT_FLEET_H
#define INPUT_FLEET_H

#include "input/input.h"
#include "input/text/diagnostics.h"
#include "input/text/slice.h"

enum {
    MAX_NAME = 255 /* bytes in a name or a host list */
};

struct group {
    char *name;   /* "" if it has none */
    size_t first; /* the number of its first machine */
    size_t count;
    double speed;
};

struct input_fleet {
    size_t machines;
    double *speeds;
    struct group *groups; /* in the order of their machines, with no gaps */
    size_t group_count;
    size_t group_capacity;
    struct group *by_name; /* copies of the groups that have a name, sorted by it */
    size_t named_count;
    char notes[WARNINGS_SIZE];
};

/* Adds a group. `count` is a whole number, and `line` is for messages. */
bool in_fleet_add(struct input_fleet *fleet, const char *name, double speed, double count,
                  struct diagnostics *diagnostics, uint64_t line);

/* Fills in `speeds` and `by_name`, after the last in_fleet_add(). */
bool in_fleet_finish(struct input_fleet *fleet, struct diagnostics *diagnostics);

/* Gives the number of groups with this name, and points `first` at them. */
size_t in_fleet_find(const struct input_fleet *fleet, struct slice name,
                     const struct group **first);

/* How many hosts the text lists; 0 if it is a plain name, with no range or comma in brackets. */
double in_hostlist_count(struct slice text);

/* Writes the name of one of those hosts, counted from 0. */
void in_hostlist_name(struct slice text, uint64_t index, char name[MAX_NAME + 1]);

/* allowed_column.c: the machines that a cell of the column `allowed` names. */

struct machine_range {
    size_t first;
    size_t end;
};

/* Starts zeroed but for the first two members. Its owner frees `ranges` and `machines`. */
struct allowed {
    const struct input_fleet *fleet;
    struct diagnostics *diagnostics;
    uint64_t line;
    bool failed; /* an error is reported, and the rest of the cell is passed over */
    struct machine_range *ranges;
    size_t range_count;
    size_t range_capacity;
    size_t *machines;
    size_t machine_capacity;
};

/* Sets the job's `allowed` and `allowed_count`. A list such as "[]" gives no machine at all. */
bool in_allowed_read(struct allowed *allowed, const char *text, struct input_job *job);

#endif
