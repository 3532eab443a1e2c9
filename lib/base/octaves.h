/* SPDX-License-Identifier: MIT */
/* Logarithms and powers to base 2 that, unlike the C library's, give the same bits everywhere. */
#ifndef PP_OCTAVES_H
#define PP_OCTAVES_H

#include "base/number.h"

/* No ratio of ratios of doubles lies further from 1 than this many octaves. */
#define PP_MAX_OCTAVES 8192.0

#define pp_octaves_of pp_log2
#define pp_from_octaves pp_exp2

#endif
