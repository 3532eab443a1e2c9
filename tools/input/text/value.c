/* SPDX-License-Identifier: MIT */
/* Tells the form of a cell, and reads lengths of time written as on a clock or with their units. */
#include "input/text/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define INFINITIES "inf|+inf|infinity|+infinity|\xe2\x88\x9e|"
#define MISSING                                                                                    \
    "|-|--|\xe2\x80\x93|\xe2\x80\x94|?|NA|N/A|NaT|null|None|Unknown|INVALID|UNLIMITED|"            \
    "Partition_Limit|#N/A|#DIV/0!|#VALUE!|#REF!|#NAME?|#NUM!|#NULL!|"

static const struct {
    double unit;
    const char *symbol;
    const char *words;
} units[] = {
    {SECOND, "s", "s|sec|secs|second|seconds|"},
    {1e6, "ms", "ms|msec|msecs|millis|millisecond|milliseconds|"},
    {60 * SECOND, "min", "min|mins|minute|minutes|"},
    {3600 * SECOND, "h", "h|hr|hrs|hour|hours|"},
    {86400 * SECOND, "d", "d|day|days|"},
    {1e3, "us", "us|\xc2\xb5s|\xce\xbcs|usec|microsecond|microseconds|"},
    {1, "ns", "ns|nsec|nanosecond|nanoseconds|"},
};

double in_unit_named(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (in_is_one_of(word, units[i].words))
            return units[i].unit;
    return 0;
}

const char *in_unit_symbol(double unit)
{
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (units[i].unit == unit)
            return units[i].symbol;
    return NULL;
}

static bool take_days(const char **cursor, uint64_t *days)
{
    const char *p = *cursor;

    if (!in_take_digits(&p, 9, days) ||
        !(in_take_word(&p, "-") || in_take_word(&p, " days, ") || in_take_word(&p, " days ") ||
          in_take_word(&p, " day, ") || in_take_word(&p, " day "))) {
        *days = 0;
        return false;
    }
    *cursor = p;
    return true;
}

/* Reads whole seconds and their fraction as one number, since a sum would be rounded twice. */
static bool join_fraction(uint64_t whole, const char *fraction, double *seconds)
{
    char text[64];

    if ((*fraction != '.' && *fraction != ',') || strpbrk(fraction, "eE"))
        return false;
    int length = snprintf(text, sizeof text, "%" PRIu64 "%s", whole, fraction);
    return (size_t)length < sizeof text && in_decimal(in_slice(text), *fraction, seconds);
}

static enum form read_clock(const char *text, double *seconds)
{
    uint64_t days;
    uint64_t whole;
    uint64_t part;
    int parts = 1;
    bool has_days = take_days(&text, &days);

    if (!in_take_digits(&text, 9, &whole))
        return FORM_TEXT;
    for (; parts < 3 && in_take_word(&text, ":"); parts++) {
        if (!in_take_digits(&text, 2, &part) || part >= 60)
            return FORM_TEXT;
        whole = whole * 60 + part;
    }
    if (parts < (has_days ? 3 : 2))
        return FORM_TEXT;
    whole += days * 86400;
    if (*text)
        return join_fraction(whole, text, seconds) ? FORM_CLOCK : FORM_TEXT;
    *seconds = (double)whole;
    return parts == 3 ? FORM_CLOCK : FORM_TWO_PARTS;
}

/* "100M" is more often memory than minutes, so "M" needs a larger unit or ISO's "T" before it. */
static double take_unit(const char **cursor, bool is_first)
{
    char word[16];
    size_t length = 0;

    if (!in_take_word(cursor, " "))
        in_take_word(cursor, "\xc2\xa0");
    while (length + 1 < sizeof word && (is_letter(**cursor) || (unsigned char)**cursor >= 0x80) &&
           !(**cursor == 'T' && length == 1))
        word[length++] = *(*cursor)++;
    word[length] = '\0';
    if (in_same_word(word, "m"))
        return *word == 'm' || !is_first ? 60 * SECOND : 0;
    return in_is_one_of(word, "w|week|weeks|") ? 7 * 86400 * SECOND : in_unit_named(word);
}

static bool take_amount(const char **cursor, struct meanings *amount)
{
    char digits[32] = "";
    size_t length = strspn(*cursor, "0123456789.,");

    if (length >= sizeof digits)
        return false;
    memcpy(digits, *cursor, length);
    *cursor += length;
    return in_numeral(digits, amount);
}

static bool read_spelled(const char *text, double unit, struct meanings *time)
{
    bool before_t = *text == 'P'; /* in ISO 8601, where "M" is then a month */
    struct meanings sum = {0, 0};
    double last = INFINITY;

    text += before_t;
    do {
        struct meanings amount;
        bool at_t = before_t && in_take_word(&text, "T");
        before_t &= !at_t;
        if (!take_amount(&text, &amount))
            return false;
        double next = take_unit(&text, isinf(last) && !at_t);
        if (next == 0 || next >= last || (before_t && next < 86400 * SECOND))
            return false;
        sum.first += amount.first * next;
        sum.second += amount.second * next;
        last = next;
        text += strspn(text, ", ");
        in_take_word(&text, "and ");
    } while (*text);
    *time = (struct meanings){sum.first / unit, sum.second / unit};
    return !isnan(sum.first) || !isnan(sum.second);
}

enum form in_value(const char *text, double unit, struct meanings *value)
{
    if (!is_digit(*text) && in_is_one_of(text, INFINITIES))
        return FORM_INFINITY;
    if (!is_digit(*text) && in_is_one_of(text, MISSING))
        return FORM_MISSING;
    if (in_numeral(text, value))
        return FORM_NUMBER;
    enum form clock = read_clock(text, &value->first);
    if (clock != FORM_TEXT) {
        value->second = value->first;
        return clock;
    }
    if (in_date(text, value))
        return FORM_DATE;
    return read_spelled(text, unit, value) ? FORM_SPELLED : FORM_TEXT;
}

bool in_has_form(const char *text, unsigned forms)
{
    struct meanings value;

    return in_value(text, SECOND, &value) & forms;
}
