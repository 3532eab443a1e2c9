/* SPDX-License-Identifier: MIT */
/* Dates and times of day, as seconds since 1970. */
#include "input/text/text.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* One of the three parts of a date. A month's name has no digits. */
struct part {
    uint64_t value;
    ptrdiff_t digits;
};

static bool is_leap(uint64_t year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* The start of a day, or NAN. timegm() would count leap seconds under a TZ such as right/UTC. */
static double midnight(struct part year_part, uint64_t month, uint64_t day)
{
    static const uint64_t before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const double days_before_1970 = 719162;
    uint64_t year = year_part.value;

    if (year_part.digits == 2)
        year += year < 69 ? 2000 : 1900;
    else if (year_part.digits != 4)
        return NAN;
    if (year == 0 || month < 1 || month > 12 || day < 1 ||
        day > before[month] - before[month - 1] + (month == 2 && is_leap(year)))
        return NAN;
    uint64_t past = year - 1;
    uint64_t days = past * 365 + past / 4 - past / 100 + past / 400 + before[month - 1] +
                    (month > 2 && is_leap(year)) + day - 1;
    return ((double)days - days_before_1970) * 86400;
}

static bool take_part(const char **cursor, struct part *part)
{
    static const char *const months[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                         "jul", "aug", "sep", "oct", "nov", "dec"};
    const char *start = *cursor;

    if (in_take_digits(cursor, 4, &part->value)) {
        part->digits = *cursor - start;
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(months); i++) {
        if (!in_take_word(cursor, months[i]))
            continue;
        while (is_letter(**cursor))
            ++*cursor;
        *part = (struct part){i + 1, 0};
        return true;
    }
    return false;
}

static bool take_gap(const char **cursor)
{
    size_t length = strspn(*cursor, "-/., ");

    *cursor += length;
    return length > 0;
}

static bool take_day(const char **cursor, struct meanings *date)
{
    struct part a;
    struct part b;
    struct part c;

    if (!take_part(cursor, &a))
        return false;
    bool dotted = **cursor == '.';
    if (!take_gap(cursor) || !take_part(cursor, &b) || !take_gap(cursor) || !take_part(cursor, &c))
        return false;
    if (**cursor == ':' && c.digits <= 2 && (*cursor)[-c.digits - 1] == ' ')
        return false; /* the 09 of "Jan 31 09:00:00" is no year */
    double day_first = midnight(c, b.value, a.value);
    double month_first = midnight(c, a.value, b.value);
    if (a.digits == 4)
        day_first = month_first = midnight(a, b.value, c.value);
    else if (a.digits == 0)
        day_first = month_first;
    else if (b.digits == 0 || dotted)
        month_first = day_first;
    *date = (struct meanings){day_first, month_first};
    return true;
}

static double take_fraction(const char **cursor)
{
    const char *mark = *cursor;
    double fraction;

    if (*mark != '.' && *mark != ',')
        return 0;
    *cursor += 1 + strspn(mark + 1, "0123456789");
    return in_decimal((struct slice){mark, *cursor}, *mark, &fraction) ? fraction : 0;
}

/* Takes "AM" or "PM", if it is there, and converts the hour to 0 to 23. */
static bool take_half_of_day(const char **cursor, uint64_t *hour)
{
    if (!in_take_word(cursor, " "))
        in_take_word(cursor, "\xe2\x80\xaf");
    bool afternoon = in_take_word(cursor, "pm");
    if (!afternoon && !in_take_word(cursor, "am"))
        return *hour < 24;
    if (*hour < 1 || *hour > 12)
        return false;
    *hour = *hour % 12 + (afternoon ? 12 : 0);
    return true;
}

static bool take_time(const char **cursor, double *seconds)
{
    uint64_t hour;
    uint64_t minute;
    uint64_t second = 0;
    double fraction = 0;

    if (!in_take_digits(cursor, 2, &hour) || !in_take_word(cursor, ":") ||
        !in_take_digits(cursor, 2, &minute))
        return false;
    if (in_take_word(cursor, ":")) {
        if (!in_take_digits(cursor, 2, &second))
            return false;
        fraction = take_fraction(cursor);
    }
    if (!take_half_of_day(cursor, &hour) || minute > 59 || second > 60)
        return false;
    *seconds = (double)(hour * 3600 + minute * 60 + second) + fraction;
    return true;
}

static bool take_zone(const char **cursor, double *offset)
{
    uint64_t hours;
    uint64_t minutes = 0;

    in_take_word(cursor, " ");
    if (in_take_word(cursor, "z"))
        return true;
    if (!in_take_word(cursor, "utc"))
        in_take_word(cursor, "gmt");
    bool west = in_take_word(cursor, "-");
    if (!west && !in_take_word(cursor, "+"))
        return true;
    const char *start = *cursor;
    if (!in_take_digits(cursor, 4, &hours))
        return false;
    if (*cursor - start > 2) {
        minutes = hours % 100;
        hours /= 100;
    } else if (in_take_word(cursor, ":") && !in_take_digits(cursor, 2, &minutes)) {
        return false;
    }
    *offset = (west ? -60.0 : 60.0) * (double)(hours * 60 + minutes);
    return hours < 24 && minutes < 60;
}

/* Reads the forms of ctime(), date(1) and compact ISO 8601. */
static bool read_fixed_form(const char *text, struct meanings *date)
{
    static const char *const forms[] = {"%b %d %T %Y", "%b %d %T UTC %Y", "%Y%m%dT%H%M%S"};

    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct tm parts = {0};
        double offset = 0;
        const char *rest = strptime(text, forms[i], &parts);
        if (!rest || !take_zone(&rest, &offset) || *rest)
            continue;
        struct part year = {(uint64_t)parts.tm_year + 1900, 4};
        date->first = date->second =
            midnight(year, (uint64_t)parts.tm_mon + 1, (uint64_t)parts.tm_mday) +
            parts.tm_hour * 3600 + parts.tm_min * 60 + parts.tm_sec - offset;
        return !isnan(date->first);
    }
    return false;
}

bool in_date(const char *text, struct meanings *date)
{
    double seconds = 0;
    double offset = 0;
    const char *start = text + (*text == '['); /* nginx logs [14/Mar/2025:09:00:00 +0000] */
    const char *p = is_letter(*start) ? strptime(start, "%a", &(struct tm){0}) : NULL;

    p = start = p && take_gap(&p) ? p : start; /* after a weekday */
    if (!take_day(&p, date))
        return strpbrk(text, ":T") && read_fixed_form(start, date);
    if (*p && !((in_take_word(&p, "t") || in_take_word(&p, ":") || in_take_word(&p, " at ") ||
                 take_gap(&p)) &&
                take_time(&p, &seconds) && take_zone(&p, &offset)))
        return false;
    /* JavaScript names the zone after its offset: "GMT+0100 (Central European Time)". */
    if (p[*p == ']'] != '\0' && !(strncmp(p, " (", 2) == 0 && strstr(start, " GMT")))
        return false;
    date->first += seconds - offset;
    date->second += seconds - offset;
    return !isnan(date->first) || !isnan(date->second);
}
