/* SPDX-License-Identifier: MIT */
/* Splits lines into rows of cells. */
#include "input/text/text.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

static void clear(struct row *row)
{
    row->count = 0;
    row->text_size = 0;
}

bool in_row_fail_as_too_wide(struct diagnostics *diagnostics, uint64_t line)
{
    return FAIL(diagnostics, line,
                "the row has more than the limit of %d columns; use fewer, or put each row on a "
                "line of its own",
                INPUT_MAX_COLUMNS);
}

static bool add_cell(struct row *row, struct diagnostics *diagnostics, struct slice text)
{
    text = in_trim(text);
    size_t length = slice_length(text);

    if (row->count == INPUT_MAX_COLUMNS)
        return in_row_fail_as_too_wide(diagnostics, row->line);
    if (!RESERVE(diagnostics, row->offsets, row->offsets_capacity, row->count + 1, FOR_ROW) ||
        !RESERVE(diagnostics, row->text, row->text_capacity, row->text_size + length + 1, FOR_ROW))
        return false;
    row->offsets[row->count++] = row->text_size;
    memcpy(row->text + row->text_size, text.start, length);
    row->text_size += length;
    row->text[row->text_size++] = '\0';
    return true;
}

static const char *field_end(const char *p, const char *end, char separator)
{
    while (p < end && *p != separator && !(separator == SPACES && is_blank(*p)))
        p++;
    return p;
}

bool in_row_split(struct row *row, struct diagnostics *diagnostics, struct dialect dialect,
                  const size_t *fields)
{
    const char *end = row->source.end;
    size_t gap = dialect.separator == DELIMITER ? strlen(dialect.delimiter) : 1;

    clear(row);
    for (const char *p = row->source.start;; p += gap) {
        const char *found = dialect.separator == DELIMITER
                                ? memmem(p, (size_t)(end - p), dialect.delimiter, gap)
                                : field_end(p, end, dialect.separator);
        struct slice field = {p, found ? found : end};
        for (size_t i = 1; fields && i < fields[row->count]; i++)
            field.end = field_end(field.end + 1, end, dialect.separator);
        p = field.end;
        if ((dialect.separator != SPACES || slice_length(field) > 0) &&
            !add_cell(row, diagnostics, field))
            return false;
        if (p == end)
            return true;
    }
}

/* Reads the next line into `row->source`, as valid UTF-8. */
static enum input_result read_line(struct row *row, struct lines *lines)
{
    enum input_result result = in_lines_next(lines, &row->source);

    if (result != INPUT_OK || in_is_utf8(row->source))
        return result;
    return in_lines_repair(lines, &row->source) ? INPUT_OK : INPUT_FAILED;
}

static bool join_source(struct row *row, struct diagnostics *diagnostics, size_t *used)
{
    size_t length = slice_length(row->source);

    if (!RESERVE(diagnostics, row->joined, row->joined_capacity, *used + length + 1, FOR_ROW))
        return false;
    memmove(row->joined + *used, row->source.start, length);
    *used += length;
    row->joined[(*used)++] = '\n';
    return true;
}

enum input_result in_row_continue(struct row *row, struct lines *lines)
{
    size_t used = 0;

    if (!join_source(row, lines->diagnostics, &used))
        return INPUT_FAILED;
    do {
        enum input_result result = used > INPUT_MAX_LINE ? INPUT_END : read_line(row, lines);
        if (result != INPUT_OK)
            return result;
        if (!join_source(row, lines->diagnostics, &used))
            return INPUT_FAILED;
    } while (!memchr(row->source.start, '|', slice_length(row->source)));
    row->source = (struct slice){row->joined, row->joined + used - 1};
    return in_row_split(row, lines->diagnostics, (struct dialect){.separator = '|'}, NULL)
               ? INPUT_OK
               : INPUT_FAILED;
}

/* A quote inside a field, as in 5" disk, is only a character. */
static bool has_quoted_field(struct slice line, char separator)
{
    bool at_start = true;

    if (!memchr(line.start, '"', slice_length(line)))
        return false;
    for (const char *p = line.start; p < line.end; p++) {
        if (at_start && *p == '"')
            return true;
        at_start = *p == separator || (at_start && is_blank(*p));
    }
    return false;
}

/* The state of libcsv and its callbacks while they split one row. */
struct quoted_row {
    struct csv_parser parser;
    struct row *row;
    struct diagnostics *diagnostics;
    char separator;
    bool failed;
    bool complete;
};

static void on_field(void *text, size_t length, void *context)
{
    struct quoted_row *quoted = context;
    const char *start = text ? text : "";

    if (!quoted->failed && (length > 0 || quoted->separator != SPACES))
        quoted->failed =
            !add_cell(quoted->row, quoted->diagnostics, (struct slice){start, start + length});
}

static void on_row_end(int terminator, void *context)
{
    struct quoted_row *quoted = context;

    (void)terminator;
    quoted->complete = true;
}

/* Gives libcsv one line after another, each with its line break, until the row is complete. */
static bool feed_row(struct quoted_row *quoted, struct lines *lines)
{
    struct row *row = quoted->row;
    enum input_result result = INPUT_OK;

    for (size_t size = 0; result == INPUT_OK; result = read_line(row, lines)) {
        size_t length = slice_length(row->source) + 1;
        if ((size += length) > INPUT_MAX_LINE + 1)
            break;
        if (csv_parse(&quoted->parser, row->source.start, length, on_field, on_row_end, quoted) <
            length)
            return FAIL(quoted->diagnostics, row->line,
                        csv_error(&quoted->parser) == CSV_EPARSE
                            ? "a quote is out of place; put quotes around the whole field, and "
                              "double those inside it"
                            : NO_MEMORY(FOR_ROW));
        if (quoted->failed || quoted->complete)
            return !quoted->failed;
    }
    return result != INPUT_FAILED &&
           FAIL(quoted->diagnostics, row->line,
                "a quote opens here and is not closed; close it, or remove it");
}

static bool quotes_pair_up(const struct row *row)
{
    bool open = false;

    for (size_t i = 0; i < row->text_size && !(open && row->text[i] == '\0'); i++)
        open ^= row->text[i] == '"';
    return !open;
}

/*
 * Splits by RFC 4180, strictly, since otherwise a stray quote would swallow the rows after it. A
 * line that breaks the rules, as `"./my tool" a` does, is split plainly if its quotes pair up.
 */
static bool split_quoted(struct row *row, struct lines *lines, struct dialect dialect)
{
    char separator = dialect.separator;
    struct quoted_row quoted = {
        .row = row, .diagnostics = lines->diagnostics, .separator = separator};

    csv_init(&quoted.parser, CSV_STRICT);
    csv_set_blk_size(&quoted.parser, CHUNK);
    csv_set_delim(&quoted.parser, separator == ONE_COLUMN ? '\0' : (unsigned char)separator);
    clear(row);
    bool done = feed_row(&quoted, lines);
    bool breaks_rules = csv_error(&quoted.parser) == CSV_EPARSE && lines->number == row->line;
    csv_free(&quoted.parser);
    return done || (breaks_rules && in_row_split(row, lines->diagnostics, dialect, NULL) &&
                    quotes_pair_up(row));
}

/* "(2 rows)", "[2 rows x 3 columns]" or "2 rows in set", as databases and pandas end a table. */
static bool is_row_count(struct slice line)
{
    if (line.start == line.end || is_digit(line.end[-1]))
        return false;
    line = in_trim(line);
    bool bracketed = *line.start == '(' || *line.start == '[';
    const char *p = line.start + bracketed;
    const char *word = p;

    while (is_digit(*word))
        word++;
    if (word == p || *word++ != ' ' || !is_letter(*word) ||
        word + strcspn(word, ",;|\t\n") < line.end)
        return false;
    if (bracketed)
        return line.end[-1] == ')' || line.end[-1] == ']';
    return (in_take_word(&word, "rows ") || in_take_word(&word, "row ")) &&
           (in_take_word(&word, "in set") || in_take_word(&word, "selected"));
}

/* A code fence, Excel's "sep=;" or the rule under a header. */
static bool is_decoration(struct slice line)
{
    size_t dashes = 0;

    if (slice_length(line) >= 3 && memcmp(line.start, "```", 3) == 0)
        return true;
    if (slice_length(line) == 5 && memcmp(line.start, "sep=", 4) == 0)
        return true;
    for (const char *p = line.start; p < line.end; p++) {
        if (*p == '-' || *p == '=')
            dashes++;
        else if (*p != '|' && *p != ':' && *p != '+' && *p != ' ')
            return false;
    }
    return dashes >= 3;
}

enum input_result in_row_read(struct row *row, struct lines *lines, struct dialect dialect)
{
    enum input_result result;

    while ((result = read_line(row, lines)) == INPUT_OK) {
        if (is_decoration(row->source) || is_row_count(row->source))
            continue;
        row->line = lines->number;
        bool quoted = dialect.quotes && has_quoted_field(row->source, dialect.separator);
        if (!(quoted ? split_quoted(row, lines, dialect)
                     : in_row_split(row, lines->diagnostics, dialect, NULL)))
            return INPUT_FAILED;
        if (in_row_extent(row) > 0)
            break;
    }
    return result;
}

size_t in_row_extent(const struct row *row)
{
    size_t extent = row->count;

    while (extent > 0 && *cell(row, extent - 1) == '\0')
        extent--;
    return extent;
}

void in_row_free(struct row *row)
{
    free(row->offsets);
    free(row->text);
    free(row->joined);
}
