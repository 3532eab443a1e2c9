/* SPDX-License-Identifier: MIT */
/* Logarithms and powers to base 2 that, unlike the C library's, give the same bits everywhere. */
#ifndef PP_OCTAVES_H
#define PP_OCTAVES_H

/* No ratio of ratios of doubles lies further from 1 than this many octaves. */
#define PP_MAX_OCTAVES 8192.0

/* `value` is positive and finite. Both are good to about 14 digits, and exact for powers of 2. */
double pp_octaves_of(double value);
double pp_from_octaves(double octaves);

#endif
