/* SPDX-License-Identifier: MIT */
/* Pieces of text and words in them, whatever the locale. */
#include "input/text/text.h"

#include "common/escape.h"

#include <string.h>

struct slice in_slice(const char *text)
{
    return (struct slice){text, text + strlen(text)};
}

/* The length in bytes of the space at the start or the end of the text, or 0. */
static size_t space_at_edge(struct slice text, bool at_end)
{
    static const char *const wide[] = {"\xc2\xa0", "\xef\xbb\xbf", "\xe2\x80\x8b", "\xe3\x80\x80"};

    if (text.start == text.end)
        return 0;
    unsigned char edge = (unsigned char)(at_end ? text.end[-1] : text.start[0]);
    if (edge < 0x80)
        return edge <= ' ' && edge != '\033';
    for (size_t i = 0; i < COUNT_OF(wide); i++) {
        size_t length = strlen(wide[i]);
        if (length <= slice_length(text) &&
            memcmp(at_end ? text.end - length : text.start, wide[i], length) == 0)
            return length;
    }
    return 0;
}

struct slice in_trim(struct slice text)
{
    size_t length;

    if (text.start < text.end && (signed char)*text.start > ' ' && (signed char)text.end[-1] > ' ')
        return text; /* the common case: visible ASCII at both ends */
    while ((length = space_at_edge(text, false)) > 0)
        text.start += length;
    while ((length = space_at_edge(text, true)) > 0)
        text.end -= length;
    return text;
}

bool in_take_word(const char **cursor, const char *word)
{
    const char *p = *cursor;

    for (; *word; word++, p++)
        if (to_lower(*p) != to_lower(*word))
            return false;
    *cursor = p;
    return true;
}

bool in_same_word(const char *a, const char *b)
{
    return in_take_word(&a, b) && *a == '\0';
}

bool in_is_one_of(const char *text, const char *words)
{
    for (; *words; words = strchr(words, '|') + 1) {
        size_t i = 0;
        while (words[i] != '|' && to_lower(text[i]) == to_lower(words[i]))
            i++;
        if (words[i] == '|' && text[i] == '\0')
            return true;
    }
    return false;
}

bool in_take_digits(const char **cursor, int max_digits, uint64_t *value)
{
    const char *p = *cursor;

    for (*value = 0; is_digit(*p) && p - *cursor < max_digits; p++)
        *value = *value * 10 + (uint64_t)(*p - '0');
    if (p == *cursor || is_digit(*p))
        return false;
    *cursor = p;
    return true;
}

bool in_whole_number(const char *text, uint64_t *value)
{
    return in_take_digits(&text, 9, value) && *text == '\0';
}

bool in_is_utf8(struct slice text)
{
    for (uint64_t bytes; slice_length(text) >= sizeof bytes; text.start += sizeof bytes) {
        memcpy(&bytes, text.start, sizeof bytes);
        if (bytes & UINT64_C(0x8080808080808080)) /* not all ASCII */
            break;
    }
    while (text.start < text.end) {
        size_t length = (unsigned char)*text.start < 0x80 ? 1 : utf8_length(text.start);
        if (length == 0)
            return false;
        text.start += length;
    }
    return true;
}

void in_make_printable(char *text)
{
    while (*text) {
        size_t length = utf8_length(text);
        unsigned char first = (unsigned char)text[0];
        bool control = first < ' ' || first == 0x7f ||
                       (first == 0xc2 && length == 2 && (unsigned char)text[1] < 0xa0);
        if (length == 0 || control)
            *text++ = '?';
        else
            text += length;
    }
}

uint64_t in_hash64(uint64_t earlier, struct slice text)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    size_t size = slice_length(text);
    uint64_t sum = (earlier + size + 1) * odd;

    for (size_t i = 0; i < size; i += sizeof sum) {
        uint64_t word = 0;
        if (size - i >= sizeof word)
            memcpy(&word, text.start + i, sizeof word);
        else
            for (size_t j = i; j < size; j++)
                word = word << 8 | (unsigned char)text.start[j];
        /* After a single product, the next word could undo a change in this one's top byte. */
        word *= odd;
        sum = (sum ^ word ^ word >> 32) * odd;
        sum ^= sum >> 29;
    }
    return sum;
}

uint32_t in_hash(const char *bytes, size_t size)
{
    return (uint32_t)in_hash64(0, (struct slice){bytes, bytes + size}) | 1;
}
