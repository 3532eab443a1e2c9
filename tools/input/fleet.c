/* SPDX-License-Identifier: MIT */
/* A fleet as groups of like machines, and their names. */
#include "input/fleet.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_NAME = 255
};

bool in_fleet_add(struct input_fleet *fleet, const char *name, double speed, double count,
                  struct diagnostics *diagnostics, uint64_t line)
{
    size_t size = strlen(name) + 1;

    if (count > (double)(INPUT_MAX_MACHINES - fleet->machines))
        return FAIL(diagnostics, line,
                    "the fleet has more than the limit of %d machines; use fewer",
                    INPUT_MAX_MACHINES);
    if (size > MAX_NAME + 1)
        return FAIL(diagnostics, line,
                    "the name '%.40s...' is longer than the limit of %d bytes; shorten it", name,
                    MAX_NAME);
    if (count == 0)
        return true;
    if (!RESERVE(diagnostics, fleet->groups, fleet->group_capacity, fleet->group_count + 1,
                 FOR_FLEET) ||
        !RESERVE(diagnostics, fleet->names, fleet->names_capacity, fleet->names_size + size,
                 FOR_FLEET))
        return false;
    fleet->groups[fleet->group_count++] =
        (struct group){fleet->names_size, fleet->machines, (size_t)count, speed};
    memcpy(fleet->names + fleet->names_size, name, size);
    fleet->names_size += size;
    fleet->machines += (size_t)count;
    return true;
}

static int compare_named(const void *left, const void *right)
{
    const struct named_group *a = left;
    const struct named_group *b = right;
    int order = strcmp(a->name, b->name);

    return order ? order : (a->group > b->group) - (a->group < b->group);
}

bool in_fleet_finish(struct input_fleet *fleet, struct diagnostics *diagnostics)
{
    if (fleet->machines == 0)
        return FAIL(diagnostics, 0, "the fleet has no machines; give it at least one");
    fleet->speeds = calloc(fleet->machines, sizeof *fleet->speeds);
    fleet->by_name = calloc(fleet->group_count, sizeof *fleet->by_name);
    if (!fleet->speeds || !fleet->by_name)
        return FAIL_MEMORY(diagnostics, FOR_FLEET);
    for (size_t g = 0; g < fleet->group_count; g++) {
        const struct group *group = &fleet->groups[g];
        const char *name = fleet->names + group->name;
        for (size_t i = 0; i < group->count; i++)
            fleet->speeds[group->first + i] = group->speed;
        if (*name)
            fleet->by_name[fleet->named_count++] = (struct named_group){name, group};
    }
    qsort(fleet->by_name, fleet->named_count, sizeof *fleet->by_name, compare_named);
    memcpy(fleet->notes, diagnostics->notes, sizeof fleet->notes);
    return true;
}

static int compare_name(const void *key, const void *item)
{
    const struct slice *wanted = key;
    const char *name = ((const struct named_group *)item)->name;
    int order = strncmp(wanted->start, name, slice_length(*wanted));

    return order ? order : -(name[slice_length(*wanted)] != '\0');
}

size_t in_fleet_find(const struct input_fleet *fleet, struct slice name,
                     const struct named_group **first)
{
    const struct named_group *end =
        bsearch(&name, fleet->by_name, fleet->named_count, sizeof *end, compare_name);

    *first = end;
    if (!end)
        return 0;
    while (*first > fleet->by_name && compare_name(&name, *first - 1) == 0)
        --*first;
    while (end < fleet->by_name + fleet->named_count && compare_name(&name, end) == 0)
        end++;
    return (size_t)(end - *first);
}

static int compare_machine(const void *key, const void *item)
{
    size_t machine = *(const size_t *)key;
    const struct group *group = item;

    return machine < group->first ? -1 : machine >= group->first + group->count;
}

const char *input_fleet_name(const struct input_fleet *fleet, size_t machine,
                             char name[INPUT_NAME_SIZE])
{
    const struct group *group =
        bsearch(&machine, fleet->groups, fleet->group_count, sizeof *group, compare_machine);
    const char *stem = fleet->names + group->name;

    if (*stem == '\0')
        snprintf(name, INPUT_NAME_SIZE, "%zu", machine);
    else if (group->count == 1)
        snprintf(name, INPUT_NAME_SIZE, "%s", stem);
    else
        snprintf(name, INPUT_NAME_SIZE, "%s-%zu", stem, machine - group->first + 1);
    return name;
}

size_t input_fleet_size(const struct input_fleet *fleet)
{
    return fleet->machines;
}

const double *input_fleet_speeds(const struct input_fleet *fleet)
{
    return fleet->speeds;
}

const char *input_fleet_notes(const struct input_fleet *fleet)
{
    return fleet->notes;
}

void input_fleet_free(struct input_fleet *fleet)
{
    if (!fleet)
        return;
    free(fleet->speeds);
    free(fleet->groups);
    free(fleet->names);
    free(fleet->by_name);
    free(fleet);
}
