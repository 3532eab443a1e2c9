/* SPDX-License-Identifier: MIT */
/* A fleet as groups of equal machines, their names, and host lists such as n[01-16,20],gpu[1-4]. */
#include "input/readers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool in_fleet_add(struct input_fleet *fleet, const char *name, double speed, double count,
                  struct diagnostics *diagnostics, uint64_t line)
{
    if (count > (double)(INPUT_MAX_MACHINES - fleet->machines))
        return FAIL(diagnostics, line,
                    "the fleet has more than the limit of %d machines; use fewer",
                    INPUT_MAX_MACHINES);
    if (strlen(name) > MAX_NAME)
        return FAIL(diagnostics, line,
                    "the name '%.40s...' is longer than the limit of %d bytes; shorten it", name,
                    MAX_NAME);
    if (count == 0)
        return true;
    if (!RESERVE(diagnostics, fleet->groups, fleet->group_capacity, fleet->group_count + 1,
                 FOR_FLEET))
        return false;
    char *copy = strdup(name);
    if (!copy)
        return FAIL_MEMORY(diagnostics, FOR_FLEET);
    fleet->groups[fleet->group_count++] =
        (struct group){copy, fleet->machines, (size_t)count, speed, 0};
    fleet->machines += (size_t)count;
    return true;
}

static int compare_named(const void *left, const void *right)
{
    return strcmp(((const struct group *)left)->name, ((const struct group *)right)->name);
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
        for (size_t i = 0; i < group->count; i++)
            fleet->speeds[group->first + i] = group->speed;
        if (*group->name)
            fleet->by_name[fleet->named_count++] = *group;
    }
    qsort(fleet->by_name, fleet->named_count, sizeof *fleet->by_name, compare_named);
    memcpy(fleet->notes, diagnostics->warnings, sizeof fleet->notes);
    return true;
}

size_t in_fleet_find(const struct input_fleet *fleet, struct slice name, const struct group **first)
{
    const struct group *groups = fleet->by_name;
    size_t length = slice_length(name);
    size_t low = 0;
    size_t end = fleet->named_count;

    /* Of the names that start with `name`, those that equal it are sorted first. */
    while (low < end) {
        size_t middle = low + (end - low) / 2;
        if (strncmp(groups[middle].name, name.start, length) < 0)
            low = middle + 1;
        else
            end = middle;
    }
    while (end < fleet->named_count && strncmp(groups[end].name, name.start, length) == 0 &&
           !groups[end].name[length])
        end++;
    *first = groups + low;
    return end - low;
}

static int compare_machine(const void *key, const void *item)
{
    size_t machine = *(const size_t *)key;
    const struct group *group = item;

    return machine < group->first ? -1 : machine >= group->first + group->count;
}

static const struct group *group_of(const struct input_fleet *fleet, size_t machine)
{
    return bsearch(&machine, fleet->groups, fleet->group_count, sizeof *fleet->groups,
                   compare_machine);
}

size_t input_fleet_slots(const struct input_fleet *fleet, size_t machine)
{
    return group_of(fleet, machine)->slots;
}

size_t input_fleet_most_slots(const struct input_fleet *fleet)
{
    size_t most = 0;

    for (size_t i = 0; i < fleet->group_count; i++)
        most = fleet->groups[i].slots > most ? fleet->groups[i].slots : most;
    return most;
}

const char *input_fleet_name(const struct input_fleet *fleet, size_t machine,
                             char name[INPUT_NAME_SIZE])
{
    const struct group *group = group_of(fleet, machine);
    const char *stem = group->name;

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
    for (size_t i = 0; i < fleet->group_count; i++)
        free(fleet->groups[i].name);
    free(fleet->speeds);
    free(fleet->groups);
    free(fleet->by_name);
    free(fleet);
}

/* What one pair of brackets holds. */
struct numbers {
    uint64_t count;  /* 0 if it is no list of numbers */
    uint64_t chosen; /* the number at the index asked for */
    int digits;      /* of the chosen one, with its leading zeros */
};

static bool opens(char c)
{
    return c == '[' || c == '{';
}

/* Reads brackets: [1-4] as in Slurm and PBS, [1:4] as in Ansible, or {1..4} as in shells. */
static struct numbers take_numbers(const char **cursor, uint64_t index)
{
    struct numbers numbers = {0};

    do {
        const char *start = ++*cursor;
        uint64_t first;
        if (!in_take_digits(cursor, 9, &first))
            return (struct numbers){0};
        int digits = (int)(*cursor - start);
        uint64_t last = first;
        if ((in_take_word(cursor, "-") || in_take_word(cursor, ":") ||
             in_take_word(cursor, "..")) &&
            (!in_take_digits(cursor, 9, &last) || last < first))
            return (struct numbers){0};
        if (index >= numbers.count)
            numbers = (struct numbers){numbers.count, first + index - numbers.count, digits};
        numbers.count += last - first + 1;
    } while (**cursor == ',');
    return in_take_word(cursor, "]") || in_take_word(cursor, "}") ? numbers : (struct numbers){0};
}

/* Takes the text up to a comma outside brackets, and gives its number of hosts. */
static double take_term(struct slice *text)
{
    double count = 1;

    while (text->start < text->end && *text->start != ',') {
        if (opens(*text->start))
            count *= (double)take_numbers(&text->start, 0).count;
        else if (is_blank(*text->start++))
            return 0;
    }
    return text->start++ > text->end ? 0 : count;
}

double in_hostlist_count(struct slice text)
{
    size_t length = slice_length(text);
    double count = 0;

    if (length > MAX_NAME || !(memchr(text.start, '[', length) || memchr(text.start, '{', length)))
        return 0;
    while (text.start < text.end) {
        double hosts = take_term(&text);
        if (hosts == 0)
            return 0;
        count += hosts;
    }
    return count > 1 ? count : 0;
}

void in_hostlist_name(struct slice text, uint64_t index, char name[MAX_NAME + 1])
{
    const char *p = text.start;
    size_t used = 0;
    uint64_t hosts;

    for (; index >= (hosts = (uint64_t)take_term(&text)); p = text.start)
        index -= hosts;
    while (p < text.start - 1) {
        if (!opens(*p)) {
            name[used++] = *p++;
            continue;
        }
        const char *again = p;
        /* NOLINTBEGIN(clang-analyzer-core.DivideZero): the list has hosts */
        hosts /= take_numbers(&again, 0).count;
        struct numbers numbers = take_numbers(&p, index / hosts);
        index %= hosts;
        /* NOLINTEND(clang-analyzer-core.DivideZero) */
        used += (size_t)snprintf(name + used, MAX_NAME + 1 - used, "%0*" PRIu64, numbers.digits,
                                 numbers.chosen);
    }
    name[used] = '\0';
}
