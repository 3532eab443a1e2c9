/* SPDX-License-Identifier: MIT */
/* Numbers, correctly rounded and the same in every locale. */
#include "input/text/text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 15 /* any integer this long is a double */
};

struct digits {
    size_t count;
    uint64_t integer; /* the digits as one integer, if they are few enough */
};

static void take_digits(struct slice *text, struct digits *digits)
{
    for (; text->start < text->end && is_digit(*text->start); text->start++, digits->count++)
        digits->integer = digits->integer * 10 + (uint64_t)(*text->start - '0');
}

static bool take(struct slice *text, char c)
{
    bool is_next = text->start < text->end && to_lower(*text->start) == c;

    text->start += is_next;
    return is_next;
}

/* Gives whether it is a minus. */
static bool take_sign(struct slice *text)
{
    return !take(text, '+') && take(text, '-');
}

/* The command never leaves the C locale, in which strtod() takes a point. */
static bool convert_by_strtod(struct slice text, double *value)
{
    char *copy = strndup(text.start, slice_length(text));

    if (!copy)
        return false;
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    *value = strtod(copy, NULL);
    free(copy);
    return true;
}

/* The fast path: one operation on two exact values is rounded once, and so correctly. */
static bool convert_exactly(struct digits digits, int64_t exponent, double *value)
{
    static const double exact_powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                          1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                          1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    uint64_t power = (uint64_t)llabs(exponent);

    if (digits.count > EXACT_DIGITS || power >= COUNT_OF(exact_powers) ||
        (FLT_EVAL_METHOD != 0 && power > 0))
        return false;
    double integer = (double)(int64_t)digits.integer;
    *value = exponent < 0 ? integer / exact_powers[power] : integer * exact_powers[power];
    return true;
}

bool in_decimal(struct slice text, char mark, double *value)
{
    struct digits digits = {0};
    struct digits power = {0};
    bool negative = take_sign(&text);
    struct slice magnitude = text;

    take_digits(&text, &digits);
    size_t before_mark = digits.count;
    if (take(&text, mark))
        take_digits(&text, &digits);
    int64_t exponent = (int64_t)before_mark - (int64_t)digits.count;
    if (take(&text, 'e')) {
        int64_t sign = take_sign(&text) ? -1 : 1;
        take_digits(&text, &power);
        if (power.count == 0)
            return false;
        exponent += sign * (power.count > EXACT_DIGITS ? INT32_MAX : (int64_t)power.integer);
    }
    if (digits.count == 0 || text.start < text.end ||
        !(convert_exactly(digits, exponent, value) || convert_by_strtod(magnitude, value)))
        return false;
    if (negative)
        *value = 0.0 - *value; /* never a negative zero */
    return true;
}

/* A plain space is no thousands separator, since it also separates columns. */
static bool take_thousands_separator(const char **cursor, char mark)
{
    static const char *const others[] = {"'", "\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\x99",
                                         "\xe2\x80\xaf"};

    if (in_take_word(cursor, mark == '.' ? "," : "."))
        return true;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (in_take_word(cursor, others[i]))
            return true;
    return false;
}

static bool read_grouped(const char *text, char mark, double *value)
{
    char plain[64];
    const char *p = text + (*text == '-' || *text == '+');
    uint64_t group;

    if (*p == '0' || !in_take_digits(&p, 3, &group) || strlen(text) >= sizeof plain ||
        strpbrk(p, "eE"))
        return false;
    size_t used = (size_t)(p - text);
    memcpy(plain, text, used);
    while (take_thousands_separator(&p, mark)) {
        const char *start = p;
        if (!in_take_digits(&p, 3, &group) || p - start != 3)
            return false;
        memcpy(plain + used, start, 3);
        used += 3;
    }
    memcpy(plain + used, p, strlen(p) + 1);
    return in_decimal(in_slice(plain), mark, value);
}

static double meaning(const char *text, struct slice whole, char mark)
{
    double value;

    return in_decimal(whole, mark, &value) || read_grouped(text, mark, &value) ? value : NAN;
}

bool in_numeral(const char *text, struct meanings *numeral)
{
    struct slice whole = {text, text};
    bool has_mark = false;

    for (; *whole.end; whole.end++)
        has_mark |= *whole.end == '.' || *whole.end == ',';
    numeral->first = meaning(text, whole, '.');
    numeral->second = has_mark ? meaning(text, whole, ',') : numeral->first;
    return !isnan(numeral->first) || !isnan(numeral->second);
}
