/* SPDX-License-Identifier: MIT */
/* The lowest layer of the readers: from a path to lines, rows of cells, and values. */
#ifndef INPUT_TEXT_H
#define INPUT_TEXT_H

#include "input/text/outcome.h"

#include <iconv.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <zlib.h>

/* slice.c: pieces of text, and tests that unlike those of <ctype.h> ignore the locale. */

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

/* A hash of the text, and of the texts that gave `earlier`, which starts at 0. */
uint64_t in_hash64(uint64_t earlier, struct slice text);
uint32_t in_hash(const char *bytes, size_t size); /* never gives 0 */

/* diagnostics.c */

enum {
    MAX_WARNINGS = 16,
    WARNINGS_SIZE = MAX_WARNINGS * sizeof(struct input_error) + 1
};

/* What the reader of one file has to tell the user. */
struct diagnostics {
    char file[320];
    struct input_error error;
    char warnings[WARNINGS_SIZE];
    const char *warning_formats[MAX_WARNINGS];
};

void in_diagnostics_init(struct diagnostics *diagnostics, const char *path);

/*
 * Sets the error, or adds a warning unless there is one of this format already. A line of 0 stands
 * for the file as a whole.
 */
void in_report(struct diagnostics *diagnostics, bool is_error, uint64_t line, const char *format,
               ...) __attribute__((format(printf, 4, 5)));

/* These take a line and a message. The first two give what a function that fails is to return. */
#define FAIL(diagnostics, ...) (in_report(diagnostics, true, __VA_ARGS__), false)
#define FAIL_READ(diagnostics, ...) (in_report(diagnostics, true, __VA_ARGS__), INPUT_FAILED)
#define WARN(diagnostics, ...) in_report(diagnostics, false, __VA_ARGS__)

/* What memory is needed for, and how to need less. */
#define FOR_READER "the reader's buffers; close other programs"
#define FOR_ROW "a row of the file; check that each row ends in a line break"
#define FOR_COLUMNS "the table's columns; remove those that are not needed"
#define FOR_LOG "the log's requests, kinds or tenants; give a part of it"
#define FOR_FLEET "the fleet; use fewer machines"
#define FOR_ALLOWED "a job's allowed machines; list fewer, or use fewer machines"
#define NO_MEMORY(purpose) "out of memory for " purpose ", or allow more memory (ulimit -v)"
#define FAIL_MEMORY(diagnostics, purpose) FAIL(diagnostics, 0, NO_MEMORY(purpose))

/* Makes room for `count` items in the array that `array` points to. */
bool in_grow(void *array, size_t *capacity, size_t count, size_t size);

/* The same for an array that has its capacity beside it, with a message if it fails. */
#define RESERVE(diagnostics, array, capacity, count, purpose)                                      \
    ((count) <= (capacity) || in_grow(&(array), &(capacity), count, sizeof *(array)) ||            \
     FAIL_MEMORY(diagnostics, purpose))

/*
 * lines.c. A pipe cannot be read twice, so the first MiB is held as the sample, which can be read
 * any number of times before the one pass over the whole file.
 */

enum {
    CHUNK = 1 << 16,  /* bytes read at a time */
    LINE_PADDING = 64 /* bytes that may be read past the end of a line */
};

struct lines {
    struct diagnostics *diagnostics;

    /* The file as it is stored. */
    int fd;
    bool owns_fd;
    bool at_eof;
    bool gzipped;
    bool inside_member; /* a gzip file is a series of members */
    uint64_t done;
    uint64_t total;
    z_stream stream; /* next_in and avail_in track `stored` in plain files too */
    unsigned char stored[CHUNK];

    /* Its bytes, unpacked. */
    const char *encoding; /* NULL when they need no conversion */
    iconv_t converter;
    bool after_return; /* the last piece ended in "\r" */
    size_t pending;    /* bytes in `raw` that are not yet converted */
    char raw[CHUNK];

    /* Its text. */
    char *buffer;
    size_t capacity;
    size_t next; /* where in `buffer` the next line starts */
    size_t filled;
    size_t sample_size;
    bool sampling; /* reading stops at the end of the sample; once cleared, no rewinding */
    bool at_end;
    bool lacks_last_break;
    uint64_t number; /* of the line last read */
    iconv_t legacy;  /* from Windows-1252; NULL until it is needed */
    char *repaired;
    size_t repaired_capacity;
};

/* `lines` starts zeroed, and needs closing also after a failure. */
bool in_lines_open(struct lines *lines, const char *path, struct diagnostics *diagnostics);

/* The line is followed by "\n", and lasts until the next call. Within the sample it cannot fail. */
enum input_result in_lines_next(struct lines *lines, struct slice *line);

/* Whether the line last read ends the file without a line break. */
static inline bool line_is_unfinished(const struct lines *lines)
{
    return lines->lacks_last_break && lines->next == lines->filled;
}

/* Goes back to the first line, to read the sample again. */
void in_lines_rewind(struct lines *lines);

/* Replaces the line by a copy in which bytes that are not UTF-8 are read as Windows-1252. */
bool in_lines_repair(struct lines *lines, struct slice *line);

void in_lines_close(struct lines *lines);

/* row.c: a row of a table, split into trimmed cells of valid UTF-8. */

enum {
    ONE_COLUMN = '\n', /* as a separator, it never occurs */
    SPACES = ' ',      /* as a separator, any run of blanks */
    DELIMITER = '\r'   /* as a separator, the dialect's `delimiter` */
};

struct dialect {
    char separator;
    bool quotes;
    char delimiter[6];
};

/* Starts zeroed. */
struct row {
    uint64_t line;
    size_t count;
    struct slice source; /* until the next read; of a quoted row, only its last line */
    size_t *offsets;     /* of each cell in `text` */
    size_t offsets_capacity;
    char *text; /* the cells, each with a NUL after it */
    size_t text_size;
    size_t text_capacity;
    char *joined; /* the source of a row that in_row_continue() has extended */
    size_t joined_capacity;
};

/* The text of a cell, or "" past the last one. */
static inline const char *cell(const struct row *row, size_t column)
{
    return column < row->count ? row->text + row->offsets[column] : "";
}

/* Reads the next row that has something in it. */
enum input_result in_row_read(struct row *row, struct lines *lines, struct dialect dialect);

/* Joins further lines to a row that has "|" between its fields, up to a line that has one too. */
enum input_result in_row_continue(struct row *row, struct lines *lines);

/* Splits `row->source`, ignoring quotes. With `fields`, cell i takes `fields[i]` fields. */
bool in_row_split(struct row *row, struct diagnostics *diagnostics, struct dialect dialect,
                  const size_t *fields);

/* Reports that the row has too many columns, and gives false. */
bool in_row_fail_as_too_wide(struct diagnostics *diagnostics, uint64_t line);

/* The number of cells up to the last that is not empty. */
size_t in_row_extent(const struct row *row);

void in_row_free(struct row *row);

/* number.c, date.c and value.c: what the text of a cell means. */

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
