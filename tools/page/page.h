/* SPDX-License-Identifier: MIT */
/* The web page of `compare --html`: one file, with no script and nothing to fetch. */
#ifndef PAGE_PAGE_H
#define PAGE_PAGE_H

#include "../comparison.h"

/* The comparison must have been run for a page. */
void page_write(FILE *stream, const struct comparison *comparison);

#endif
