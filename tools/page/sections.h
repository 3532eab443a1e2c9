/* SPDX-License-Identifier: MIT */
/* The parts of the page, from the top. */
#ifndef PAGE_SECTIONS_H
#define PAGE_SECTIONS_H

#include "../comparison.h"

void write_answer(FILE *stream, const struct comparison *comparison);
void write_ranking(FILE *stream, const struct comparison *comparison);
void write_loads(FILE *stream, const struct comparison *comparison);
void write_growth(FILE *stream, const struct comparison *comparison);

/* Jobs on unrelated machines have no size, so those get price charts in place of menus. */
void write_menus(FILE *stream, const struct comparison *comparison);
void write_prices(FILE *stream, const struct comparison *comparison);

/* Leaves out the folders, since the page is made to be passed on. */
void write_file_name(FILE *stream, const struct workload *workload);

/* An entrant's name with its remark, in an element such as "h3". */
void write_entrant_name(FILE *stream, const char *element, const struct comparison *comparison,
                        const struct entrant *entrant);

#endif
