/* SPDX-License-Identifier: MIT */
/* What the text of a cell means: a number, a length of time, a date or none of them. */
#ifndef INPUT_VALUE_H
#define INPUT_VALUE_H

#include "input/text/slice.h"

/* Reads the whole text as [sign] digits [mark digits] [exponent]. Overflow gives an infinity. */
bool in_decimal(struct slice text, char mark, double *value);

/*
 * What a text means under each of two conventions, or NAN: "1,234" with a decimal point and with a
 * decimal comma, or 01/02/2024 with the day first and with the month first.
 */
struct meanings {
    double first;
    double second;
};

/* Also takes separators between thousands. Fails if the text has no meaning. */
bool in_numeral(const char *text, struct meanings *numeral);

/* Reads a date, with or without a time and a zone; no zone is UTC. Fails if it has no meaning. */
bool in_date(const char *text, struct meanings *date);

/* Units are counted in nanoseconds, in which each is a whole number. */
#define SECOND 1e9

/* The unit that a word such as "ms" or "hours" names, or 0. */
double in_unit_named(const char *word);

const char *in_unit_symbol(double unit);

enum form {
    FORM_TEXT = 0,
    FORM_MISSING = 1 << 0, /* nothing, or a word for it such as N/A or Unknown */
    FORM_INFINITY = 1 << 1,
    FORM_NUMBER = 1 << 2,
    FORM_CLOCK = 1 << 3,     /* [D-]HH:MM:SS[.f], "D days HH:MM:SS" or MM:SS.f, in seconds */
    FORM_TWO_PARTS = 1 << 4, /* "01:30", read as MM:SS, could be HH:MM */
    FORM_SPELLED = 1 << 5,   /* "90s", "1h 30m", "2,5 days" or "PT1M30S" */
    FORM_DATE = 1 << 6,      /* in seconds since 1970 */

    ANY_CLOCK = FORM_CLOCK | FORM_TWO_PARTS,
    ANY_TIME = FORM_NUMBER | ANY_CLOCK | FORM_SPELLED,
    ANY_PLAIN = FORM_NUMBER | ANY_CLOCK | FORM_INFINITY /* "3d" could be a name */
};

/* Only a time or a date has meanings. A spelled time is given in `unit`. */
enum form in_value(const char *text, double unit, struct meanings *value);

/* Whether the text has one of these forms. */
bool in_has_form(const char *text, unsigned forms);

#endif
