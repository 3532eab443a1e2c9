/* SPDX-License-Identifier: MIT */
/* The machines that a cell of the column `allowed` names. */
#include "input/readers.h"

#include <stdlib.h>
#include <string.h>

static void add_range(struct allowed *allowed, size_t first, size_t count)
{
    bool is_full = allowed->range_count == INPUT_MAX_MACHINES;

    if (is_full)
        in_report(allowed->diagnostics, true, allowed->line,
                  "'allowed' lists more than the limit of %d machines; remove the repeats",
                  INPUT_MAX_MACHINES);
    allowed->failed |=
        is_full || !RESERVE(allowed->diagnostics, allowed->ranges, allowed->range_capacity,
                            allowed->range_count + 1, FOR_ALLOWED);
    if (!allowed->failed)
        allowed->ranges[allowed->range_count++] = (struct machine_range){first, first + count};
}

/*
 * Adds the machine number `member`, counted from 1, of each group of this name; 0 adds them all.
 * This function and the next four give whether the text named any machine.
 */
static bool add_groups(struct allowed *allowed, struct slice name, uint64_t member)
{
    const struct group *named;
    size_t count = in_fleet_find(allowed->fleet, name, &named);
    bool found = false;

    for (size_t i = 0; i < count; i++) {
        const struct group *group = &named[i];
        if (member == 0)
            add_range(allowed, group->first, group->count);
        else if (member <= group->count)
            add_range(allowed, group->first + (size_t)member - 1, 1);
        found |= member <= group->count;
    }
    return found;
}

static bool add_member(struct allowed *allowed, struct slice name)
{
    const char *digits = name.end;
    uint64_t member;

    while (digits > name.start && is_digit(digits[-1]))
        digits--;
    struct slice stem = {name.start, digits - (digits > name.start)};
    return *stem.end == '-' && in_take_digits(&digits, 9, &member) && member > 0 &&
           add_groups(allowed, stem, member);
}

static bool add_numbers(struct allowed *allowed, struct slice text)
{
    uint64_t first;

    if (!in_take_digits(&text.start, 9, &first))
        return false;
    uint64_t last = first;
    if ((in_take_word(&text.start, "-") && !in_take_digits(&text.start, 9, &last)) ||
        text.start != text.end || last < first || last >= allowed->fleet->machines)
        return false;
    add_range(allowed, (size_t)first, (size_t)(last - first + 1));
    return true;
}

static bool add_hosts(struct allowed *allowed, struct slice text)
{
    double hosts = is_letter(*text.start) ? in_hostlist_count(text) : 0;
    bool found = hosts > 0 && hosts <= (double)allowed->fleet->machines;
    size_t before = allowed->range_count;
    char name[MAX_NAME + 1];

    for (uint64_t i = 0; found && i < (uint64_t)hosts; i++) {
        in_hostlist_name(text, i, name);
        found = add_groups(allowed, in_slice(name), 0);
    }
    if (!found)
        allowed->range_count = before;
    return found;
}

static bool add_one(struct allowed *allowed, struct slice text)
{
    return add_groups(allowed, text, 0) || add_member(allowed, text) ||
           add_numbers(allowed, text) || add_hosts(allowed, text);
}

/* Names may hold spaces, so the text is split at commas first, and into words only if need be. */
static void add_list(struct allowed *allowed, struct slice text, bool by_words)
{
    const char *separators = by_words ? " \t[]{}'\"" : ",;|\n";

    for (const char *p = text.start; p < text.end && !allowed->failed; p++) {
        const char *start = p;
        while (p < text.end && !strchr(separators, *p))
            p++;
        struct slice piece = in_trim((struct slice){start, p});
        if (slice_length(piece) == 0 || add_one(allowed, piece))
            continue;
        if (by_words)
            allowed->failed = !FAIL(allowed->diagnostics, allowed->line,
                                    "the fleet has no machine '%.*s'; in 'allowed', give its names "
                                    "or numbers from 0 to %zu",
                                    slice_length(piece) < 40 ? (int)slice_length(piece) : 40,
                                    piece.start, allowed->fleet->machines - 1);
        else
            add_list(allowed, piece, true);
    }
}

static int compare_ranges(const void *left, const void *right)
{
    const struct machine_range *a = left;
    const struct machine_range *b = right;

    return (a->first > b->first) - (a->first < b->first);
}

/* Sorts and merges the ranges into the job's list of distinct machines. */
static bool list_machines(struct allowed *allowed, struct input_job *job)
{
    size_t count = 0;
    size_t next = 0;

    if (allowed->range_count > 1)
        qsort(allowed->ranges, allowed->range_count, sizeof *allowed->ranges, compare_ranges);
    if (!RESERVE(allowed->diagnostics, allowed->machines, allowed->machine_capacity,
                 allowed->fleet->machines, FOR_ALLOWED))
        return false;
    for (size_t i = 0; i < allowed->range_count; i++) {
        if (next < allowed->ranges[i].first)
            next = allowed->ranges[i].first;
        while (next < allowed->ranges[i].end)
            allowed->machines[count++] = next++;
    }
    job->allowed = allowed->machines;
    job->allowed_count = count;
    return true;
}

bool in_allowed_read(struct allowed *allowed, const char *text, struct input_job *job)
{
    allowed->range_count = 0;
    allowed->line = job->line;
    allowed->failed = false;
    if (!add_one(allowed, in_slice(text))) {
        if (in_is_one_of(text, "|*|any|all|"))
            return true;
        add_list(allowed, in_slice(text), false);
    }
    return !allowed->failed && list_machines(allowed, job);
}
