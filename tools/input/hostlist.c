/* SPDX-License-Identifier: MIT */
/* Lists of hosts with ranges of numbers, such as n[01-16,20],gpu[1-4]. */
#include "input/fleet.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* What one pair of brackets holds. */
struct numbers {
    uint64_t count;
    uint64_t chosen;
    int digits; /* of the chosen one, with its leading zeros */
};

static bool opens(char c)
{
    return c == '[' || c == '{';
}

/* Slurm and PBS write [1-4], Ansible [1:4] and shells {1..4}. The count is 0 for anything else. */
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

    if (length > MAX_HOSTLIST ||
        !(memchr(text.start, '[', length) || memchr(text.start, '{', length)))
        return 0;
    while (text.start < text.end) {
        double hosts = take_term(&text);
        if (hosts == 0)
            return 0;
        count += hosts;
    }
    return count > 1 ? count : 0;
}

void in_hostlist_name(struct slice text, uint64_t index, char name[MAX_HOSTLIST + 1])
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
        used += (size_t)snprintf(name + used, MAX_HOSTLIST + 1 - used, "%0*" PRIu64, numbers.digits,
                                 numbers.chosen);
    }
    name[used] = '\0';
}
