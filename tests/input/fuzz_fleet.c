/* SPDX-License-Identifier: MIT */
/* The bytes are read as a fleet file and, if they start as a list does, as a list. */
#include "fuzzing.h"

static void read_fleet(const char *spec)
{
    struct input_error error;
    struct input_fleet *fleet = input_fleet_read(spec, &error);

    if (fleet)
        check_fleet(fleet);
    else
        check_error(&error);
    input_fleet_free(fleet);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char spec[64] = "";

    put_on_standard_input(data, size);
    read_fleet("-");
    if (size > 0 && size < sizeof spec) {
        memcpy(spec, data, size);
        if (is_digit(*spec) && !strchr(spec, '/') && access(spec, F_OK) != 0)
            read_fleet(spec);
    }
    return 0;
}
