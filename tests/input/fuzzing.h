/* SPDX-License-Identifier: MIT */
/* What both fuzzers of the readers require. */
#ifndef TESTS_INPUT_FUZZING_H
#define TESTS_INPUT_FUZZING_H

#include "input/input.h"
#include "input/text/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(condition) require(condition, #condition)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *condition)
{
    if (!holds) {
        fprintf(stderr, "does not hold: %s\n", condition);
        abort();
    }
}

static inline void put_on_standard_input(const uint8_t *data, size_t size)
{
    static FILE *file;

    if (!file)
        file = tmpfile();
    REQUIRE(file && dup2(fileno(file), STDIN_FILENO) == STDIN_FILENO);
    REQUIRE(pwrite(STDIN_FILENO, data, size, 0) == (ssize_t)size);
    REQUIRE(ftruncate(STDIN_FILENO, (off_t)size) == 0 && lseek(STDIN_FILENO, 0, SEEK_SET) == 0);
}

static inline void check_error(const struct input_error *error)
{
    REQUIRE(in_is_utf8(in_slice(error->message)) && !strpbrk(error->message, "\n\r\033"));
    REQUIRE(strstr(error->message, ": ") && strstr(error->message, "; "));
}

static inline void check_fleet(const struct input_fleet *fleet)
{
    size_t last = input_fleet_size(fleet) - 1;
    char name[INPUT_NAME_SIZE];

    REQUIRE(last < INPUT_MAX_MACHINES);
    for (size_t i = 0; i <= last; i += 1 + last / 64) {
        REQUIRE(input_fleet_speeds(fleet)[i] > 0 && isfinite(input_fleet_speeds(fleet)[i]));
        REQUIRE(*input_fleet_name(fleet, i, name) && in_is_utf8(in_slice(name)));
    }
}

#endif
