/* SPDX-License-Identifier: MIT */
/* Runs one section of the benchmark, or all. */
#include "bench.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    void (*report)(void);
} sections[] = {{"rounds", report_rounds},      {"live", report_live},
                {"queues", report_held_queues}, {"moves", report_moves},
                {"pooled", report_pooled},      {"changes", report_changes},
                {"calls", report_calls},        {"memory", report_memory}};

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    bool is_known = false;
    for (size_t i = 0; i < COUNT_OF(sections) && argc <= 2; i++) {
        if (argc == 2 && strcmp(argv[1], sections[i].name) != 0)
            continue;
        is_known = true;
        sections[i].report();
        putchar('\n');
    }
    if (!is_known)
        fputs("usage: speed [rounds|live|queues|pooled|moves|changes|calls|memory]\n", stderr);
    return is_known ? 0 : 2;
}
