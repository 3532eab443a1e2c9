/* SPDX-License-Identifier: MIT */
#ifndef INPUT_ARRIVAL_H
#define INPUT_ARRIVAL_H

/* A table's column of arrivals: numbers, times or dates. */

#include "table.h"

/* Starts zeroed. */
struct arrivals {
    size_t column;
    struct convention day_order;
    bool has_dates;
    bool has_numbers;
};

/* Finds the column and learns its conventions from the sample. Having none is an error. */
bool in_arrivals_open(struct arrivals *arrivals, struct table *table);

/* Gives NAN if the row has none. */
bool in_arrivals_read(struct arrivals *arrivals, struct table *table, double *arrival);

#endif
