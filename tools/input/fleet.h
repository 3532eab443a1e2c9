/* SPDX-License-Identifier: MIT */
#ifndef INPUT_FLEET_H
#define INPUT_FLEET_H

/* A fleet as groups of like machines, so that a million machines need not have a million names. */

#include "report.h"
#include "text.h"

struct group {
    size_t name; /* offset in `names` */
    size_t first;
    size_t count;
    double speed;
};

struct named_group {
    const char *name;
    const struct group *group;
};

struct input_fleet {
    size_t machines;
    double *speeds;
    struct group *groups;
    size_t group_count;
    size_t group_capacity;
    char *names;
    size_t names_size;
    size_t names_capacity;
    struct named_group *by_name; /* sorted; groups without a name are left out */
    size_t named_count;
    char notes[NOTES_SIZE];
};

/* `count` is a whole number, and `line` is for messages. */
bool in_fleet_add(struct input_fleet *fleet, const char *name, double speed, double count,
                  struct report *report, uint64_t line);

/* Follows the last in_fleet_add(). */
bool in_fleet_finish(struct input_fleet *fleet, struct report *report);

/* Gives the number of groups with this name, and points `first` at them. */
size_t in_fleet_find(const struct input_fleet *fleet, struct span name,
                     const struct named_group **first);

bool in_fleet_read_file(struct input_fleet *fleet, const char *path, struct report *report);

#endif
