/* SPDX-License-Identifier: MIT */
#ifndef ADVERSARY_TABLE_H
#define ADVERSARY_TABLE_H

#include <stdbool.h>

/* Measures and prints the paper's Table 1. Gives an exit status. */
int print_table(bool as_json);

#endif
