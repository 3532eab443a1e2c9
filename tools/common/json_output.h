/* SPDX-License-Identifier: MIT */
/* JSON results. Each call takes over the value that it is given, and exits if that is NULL. */
#ifndef COMMON_JSON_OUTPUT_H
#define COMMON_JSON_OUTPUT_H

#include <jansson.h>
#include <stdint.h>

void put_value(json_t *object, const char *key, json_t *value);
void put_count(json_t *object, const char *key, uint64_t count);

/* Infinity and NaN, which JSON lacks, become null. */
void put_number(json_t *object, const char *key, double number);

/* NULL becomes null, and a byte that is not UTF-8 becomes U+FFFD. */
void put_text(json_t *object, const char *key, const char *text);

void append_value(json_t *array, json_t *value);
void append_text(json_t *array, const char *text);

/* Prints on standard output. main() reports a failed write. */
int print_json(json_t *value);

#endif
