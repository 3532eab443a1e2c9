/* SPDX-License-Identifier: MIT */
/* Builds and prints JSON through Jansson. */
#include "common/json_output.h"

#include "common/escape.h"
#include "common/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void put_value(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        require_memory(NULL);
}

void put_count(json_t *object, const char *key, uint64_t count)
{
    put_value(object, key, json_integer((json_int_t)count));
}

void put_number(json_t *object, const char *key, double number)
{
    put_value(object, key, isfinite(number) ? json_real(number) : json_null());
}

static json_t *valid_string(const char *text)
{
    char *valid = allocate(strlen(text) + 1, strlen(REPLACEMENT_CHARACTER));
    char *end = valid;

    while (*text) {
        size_t length = utf8_length(text);

        end = length ? mempcpy(end, text, length) : stpcpy(end, REPLACEMENT_CHARACTER);
        text += length ? length : 1;
    }
    json_t *string = json_string(valid);
    free(valid);
    return string;
}

void put_text(json_t *object, const char *key, const char *text)
{
    put_value(object, key, text ? valid_string(text) : json_null());
}

void append_value(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0)
        require_memory(NULL);
}

void append_text(json_t *array, const char *text)
{
    append_value(array, valid_string(text));
}

int print_json(json_t *value)
{
    char *text = require_memory(json_dumps(value, JSON_INDENT(2)));

    puts(text);
    free(text);
    json_decref(value);
    return EXIT_DONE;
}
