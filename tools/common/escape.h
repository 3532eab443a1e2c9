/* SPDX-License-Identifier: MIT */
/* Writers that keep a user's text as text. A byte that is not UTF-8 becomes U+FFFD. */
#ifndef COMMON_ESCAPE_H
#define COMMON_ESCAPE_H

#include <stdio.h>

#define REPLACEMENT_CHARACTER "\xEF\xBF\xBD"

/* Gives the length of the UTF-8 character that starts `text`, or 0 if none does. */
size_t utf8_length(const char *text);

/* Quotes where needed, and puts ' before text that a spreadsheet would run as a formula. */
void write_csv_text(FILE *stream, const char *text);

/* Writes digits that read back as the same double, and "inf" for infinity. */
void write_csv_number(FILE *stream, double number);

/* Safe in the body of HTML or SVG, and in a quoted attribute. */
void write_html_text(FILE *stream, const char *text);

/* Shows control characters as '?', so that they cannot drive a terminal. */
void write_terminal_text(FILE *stream, const char *text);

#endif
