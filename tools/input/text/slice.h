/* SPDX-License-Identifier: MIT */
/* Text helpers that, unlike those of <ctype.h>, do not depend on the locale. */
#ifndef INPUT_SLICE_H
#define INPUT_SLICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct slice {
    const char *start;
    const char *end;
};

static inline size_t slice_length(struct slice slice)
{
    return (size_t)(slice.end - slice.start);
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c)
{
    return (unsigned char)c <= ' ';
}

static inline char to_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool is_letter(char c)
{
    return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

struct slice in_slice(const char *text);

/* Removes blanks, no-break spaces and byte-order marks from both ends. */
struct slice in_trim(struct slice text);

/*
 * These ignore the letter case. `words` has a "|" after each word. Here and in all the readers, a
 * function named "take" moves the cursor past what it matches.
 */
bool in_same_word(const char *a, const char *b);
bool in_is_one_of(const char *text, const char *words);
bool in_take_word(const char **cursor, const char *word);

/* Consumes 1 to `max_digits` digits. It fails if there are more. */
bool in_take_digits(const char **cursor, int max_digits, uint64_t *value);

/* Whether the whole text is a number of at most nine digits. */
bool in_whole_number(const char *text, uint64_t *value);

/* The text must be followed by a line end or a NUL. */
bool in_is_utf8(struct slice text);

/* Replaces control characters and broken UTF-8 with question marks. */
void in_make_printable(char *text);

/* Never gives 0. */
uint32_t in_hash(const char *bytes, size_t size);

#endif
