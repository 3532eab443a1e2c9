/* SPDX-License-Identifier: MIT */
/* Escapes text for CSV, HTML and terminals. */
#include "common/escape.h"

#include <float.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

size_t utf8_length(const char *text)
{
    static const unsigned long min_code[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;

    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;

    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    unsigned long code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < min_code[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

/* Gives what to write in place of a character, or NULL to keep it. */
typedef const char *escape_fn(const unsigned char *character);

static void write_escaped(FILE *stream, const char *text, escape_fn *escape)
{
    while (*text) {
        size_t length = utf8_length(text);
        const char *stand_in = length ? escape((const unsigned char *)text) : REPLACEMENT_CHARACTER;

        if (stand_in)
            fputs(stand_in, stream);
        else
            fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
}

static const char *escape_control(const unsigned char *character)
{
    bool c1_control = character[0] == 0xC2 && character[1] < 0xA0;

    return character[0] < ' ' || character[0] == 0x7F || c1_control ? "?" : NULL;
}

static const char *escape_html(const unsigned char *character)
{
    switch (*character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\'':
        return "&#39;";
    default:
        return escape_control(character);
    }
}

static const char *escape_csv(const unsigned char *character)
{
    return *character == '"' ? "\"\"" : NULL;
}

static bool looks_like_formula(const char *text)
{
    const char *first = text + strspn(text, " ");

    return *first && strchr("=+-@\t\r\n", *first);
}

void write_csv_text(FILE *stream, const char *text)
{
    /* Some spreadsheets split at semicolons and tabs, and would run a formula that follows one. */
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;

    if (quoted)
        fputc('"', stream);
    if (looks_like_formula(text))
        fputc('\'', stream);
    write_escaped(stream, text, escape_csv);
    if (quoted)
        fputc('"', stream);
}

/* Printing doubles is most of the cost of a schedule, so each is printed once where possible. */
void write_csv_number(FILE *stream, double number)
{
    char exact[32], shorter[32];

    if (number > -1e15 && number < 1e15 && number == (double)(long long)number) {
        fprintf(stream, "%lld", (long long)number);
        return;
    }
    snprintf(exact, sizeof exact, "%.*g", DBL_DECIMAL_DIG, number);
    if (strstr(exact, "0000") || strstr(exact, "9999")) { /* as in 0.10000000000000001 */
        snprintf(shorter, sizeof shorter, "%.*g", DBL_DIG, number);
        if (strtod(shorter, NULL) == number) {
            fputs(shorter, stream);
            return;
        }
    }
    fputs(exact, stream);
}

void write_html_text(FILE *stream, const char *text)
{
    write_escaped(stream, text, escape_html);
}

void write_terminal_text(FILE *stream, const char *text)
{
    write_escaped(stream, text, escape_control);
}
