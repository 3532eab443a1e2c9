/* SPDX-License-Identifier: MIT */
/*
 * Each separator is tried on the first rows, and the one that gives the most convincing table wins.
 * The header is the row with the most known names or, failing that, the row above the numbers.
 */
#include "input/table/table.h"

#include <string.h>

enum {
    TRIAL_ROWS = 200,
    CONVINCING_SCORE = 2 /* the name of the size or the speed, or two other known names */
};

/* What one row looks like. Masks have the bit `column % 64` for each column. */
struct row_profile {
    uint64_t line;
    size_t count;
    size_t filled;
    uint32_t hash;   /* of its cells */
    uint64_t values; /* mask of the numbers and durations */
    uint64_t keys;   /* mask of the cells that name the size or the speed */
    int score;
    bool has_spelled_time;
    bool is_data;
    bool is_too_wide;
    bool holds_separator;
};

struct trial {
    struct layout layout;
    int score;       /* of the header */
    size_t agreeing; /* rows with values and the layout's width */
    bool fits;       /* most rows have columns and values */
    bool is_regular; /* there are rows, all of the layout's width */
    bool unlikely;   /* it has one column, but the text suggests several */
};

bool in_is_comment(const struct row *row, char separator)
{
    if (*cell(row, 0) != '#' || in_has_form(cell(row, 0), FORM_MISSING))
        return false;
    for (size_t i = 1; i < row->count && separator != SPACES; i++)
        if (in_has_form(cell(row, i), ANY_PLAIN))
            return false;
    return true;
}

bool in_counts_up(const struct row *row, size_t first)
{
    size_t extent = in_row_extent(row);
    uint64_t expected = *cell(row, first) == '1';

    for (size_t i = first; i < extent; i++) {
        uint64_t number;
        if (!in_whole_number(cell(row, i), &number) || number != expected++)
            return false;
    }
    return extent >= first + 2;
}

/* How strongly a cell suggests that its row is the header. `roles` collects a bit for each role. */
static int score_cell(const char *text, const struct layout_hints *hints, unsigned *roles)
{
    for (enum role role = 0; role < ROLES; role++) {
        const char *name = hints->options[role];
        const char *plus = name ? strchr(name, '+') : NULL;
        if ((name && in_same_word(text, name)) || (plus && in_same_word(text, plus + 1)))
            return CONVINCING_SCORE;
    }
    enum role role = in_heading(text, hints->kind).role;
    *roles |= 1U << role;
    if (role == ROLE_SIZE || role == ROLE_SPEED)
        return CONVINCING_SCORE;
    return role != ROLE_NONE && role != ROLE_START && role != ROLE_END;
}

/* Machines may have any names, even numbers, so a matrix's header is known by its first cell. */
static bool is_matrix_header(const struct row *row, bool has_values)
{
    const char *corner = cell(row, 0);
    struct heading heading = in_heading(corner, TABLE_MATRIX);

    if (*corner && heading.role != ROLE_NAME)
        return false;
    if (*corner && heading.rank <= WEAK_RANK)
        return true;
    /* "row" or "no" may be a job's name, and a lone "#" is a comment. */
    return in_counts_up(row, 1) || (*corner && !has_values && in_row_extent(row) > 1);
}

/* Keeps a mistyped or missing value in the first row from passing for a header. */
static bool is_like_value(const char *text, enum form form)
{
    return is_digit(text[*text == '-' || *text == '.']) || in_is_one_of(text, "nan|-inf|") ||
           (*text && form & (FORM_SPELLED | FORM_MISSING));
}

static struct row_profile profile_row(const struct row *row, char separator,
                                      const struct layout_hints *hints)
{
    struct row_profile profile = {.line = row->line, .count = row->count};
    bool matrix = hints->kind == TABLE_MATRIX;
    unsigned roles = 0;

    profile.hash = in_hash(row->text, row->text_size);
    for (size_t i = 0; i < row->count; i++) {
        const char *text = cell(row, i);
        uint64_t bit = UINT64_C(1) << i % 64;
        struct meanings value;
        enum form form = in_value(text, SECOND, &value);
        bool is_value = form & ANY_PLAIN;
        int score = is_value || matrix || !*text ? 0 : score_cell(text, hints, &roles);

        profile.filled += *text != '\0';
        profile.values |= is_value ? bit : 0;
        profile.keys |= score == CONVINCING_SCORE ? bit : 0;
        profile.score += score;
        profile.has_spelled_time |= form == FORM_SPELLED;
        profile.is_data |= is_value || (!matrix && is_like_value(text, form));
    }
    /* A start with an end gives the size. Between spaces they may be just words in a title. */
    if (roles & 1U << ROLE_START && roles & 1U << ROLE_END && separator != SPACES)
        profile.score += CONVINCING_SCORE;
    if (matrix)
        profile.score = is_matrix_header(row, profile.values != 0) ? CONVINCING_SCORE : 0;
    else if (profile.is_data && profile.score <= CONVINCING_SCORE)
        profile.score = 0; /* "Duration,120" is no header */
    profile.holds_separator = strpbrk(cell(row, 0), ",;\t|") != NULL;
    return profile;
}

static size_t profile_rows(struct lines *lines, struct row *row, struct dialect dialect,
                           const struct layout_hints *hints, struct row_profile *rows)
{
    char separator = dialect.separator;
    enum input_result result;
    size_t count = 0;

    in_lines_rewind(lines);
    while (count < TRIAL_ROWS && (result = in_row_read(row, lines, dialect)) != INPUT_END) {
        if (result == INPUT_FAILED) { /* perhaps for the wrong separator */
            rows[count++] = (struct row_profile){
                .line = row->line, .is_data = true, .is_too_wide = row->count == INPUT_MAX_COLUMNS};
            continue;
        }
        rows[count] = profile_row(row, separator, hints);
        if (separator != ONE_COLUMN && row->count < 2)
            rows[count].score = 0;
        bool is_header = rows[count].score >= CONVINCING_SCORE && separator != SPACES;
        if (!in_is_units_row(row) && (is_header || !in_is_comment(row, separator)))
            count++;
    }
    return count;
}

/* These three give a row's index, or `count` for none. */
static size_t find_named_header(const struct row_profile *rows, size_t count)
{
    size_t best = count;

    if (count > 0 && rows[0].values && rows[0].count == 1) /* a list */
        return count;
    for (size_t i = 0; i < count; i++) {
        /* The search ends with the first values under the best header, or where it is repeated. */
        if (best < count && (rows[i].values & (rows[best].keys ? rows[best].keys : UINT64_MAX) ||
                             rows[i].hash == rows[best].hash))
            break;
        if (rows[i].score >= (best < count ? rows[best].score : CONVINCING_SCORE))
            best = i;
    }
    return best;
}

static size_t find_data(const struct row_profile *rows, size_t count)
{
    size_t first = 0;

    while (first < count && !rows[first].is_data)
        first++;
    return first;
}

static size_t find_unnamed_header(const struct row_profile *rows, size_t count, size_t min_width)
{
    size_t data = find_data(rows, count);
    size_t widest = 0;

    /* Details of the export may stand above, numbers and all, but they are narrower. */
    for (size_t i = 0; i + 1 < count; i++) {
        if (i > data && !rows[i].is_data && rows[i + 1].is_data && rows[i].filled > widest)
            return i;
        if (rows[i].filled > widest)
            widest = rows[i].filled;
    }
    size_t above = data < count ? data - 1 : 0;
    return data > 0 && rows[above].count >= min_width ? above : count;
}

static void measure_fit(struct trial *trial, const struct row_profile *rows, size_t count,
                        size_t min_width)
{
    size_t fitting = 0;

    trial->is_regular = count > 0;
    for (size_t i = 0; i < count; i++) {
        trial->is_regular &= rows[i].count == trial->layout.width;
        if ((rows[i].values || rows[i].has_spelled_time) && rows[i].count >= min_width) {
            fitting++;
            trial->agreeing += rows[i].count == trial->layout.width;
        }
    }
    trial->fits = fitting > 0 && 2 * fitting >= count;
}

static struct trial try_dialect(struct lines *lines, struct row *row, struct dialect dialect,
                                const struct layout_hints *hints)
{
    struct row_profile rows[TRIAL_ROWS];
    struct trial trial = {.layout = {.dialect = dialect}};
    size_t min_width = dialect.separator == ONE_COLUMN ? 1 : 2;
    size_t count = profile_rows(lines, row, dialect, hints, rows);
    size_t top = find_named_header(rows, count);

    if (count == 0)
        return trial;
    if (top < count)
        trial.score = rows[top].score;
    else
        top = find_unnamed_header(rows, count, min_width);
    trial.layout.has_header = top < count;
    if (top == count)
        top = find_data(rows, count) < count ? find_data(rows, count) : 0;
    for (size_t i = top; i-- > 0;)
        if (rows[i].values || !trial.layout.has_header)
            trial.layout.doubtful_line = rows[i].line;
    for (size_t i = top + 1; i-- > 0;)
        if (rows[i].is_too_wide)
            trial.layout.too_wide_line = rows[i].line;
    trial.layout.first_line = rows[top].line;
    trial.layout.width = rows[top].count;

    size_t data = top + trial.layout.has_header;
    measure_fit(&trial, rows + data, count - data, min_width);
    if (dialect.separator == ONE_COLUMN) /* "1,5" may be two columns */
        trial.unlikely = trial.layout.has_header ? rows[top].holds_separator && !trial.score
                                                 : hints->kind == TABLE_MATRIX;
    return trial;
}

static struct trial try_separator(struct lines *lines, struct row *row, char separator,
                                  const struct layout_hints *hints)
{
    return try_dialect(lines, row, (struct dialect){separator, separator != '|', ""}, hints);
}

/* Tries the marks after the file's first word, as the "^|^" of sacct --delimiter='^|^'. */
static struct trial try_delimiter(struct lines *lines, struct row *row,
                                  const struct layout_hints *hints)
{
    struct dialect dialect = {.separator = DELIMITER};
    struct slice line;

    in_lines_rewind(lines);
    if (in_lines_next(lines, &line) != INPUT_OK)
        return (struct trial){0};
    const char *p = line.start;
    while (is_letter(*p) || *p == '_')
        p++;
    for (size_t i = 0; i + 1 < sizeof dialect.delimiter && p < line.end && !is_letter(*p); i++)
        dialect.delimiter[i] = *p++;
    if (dialect.delimiter[strspn(dialect.delimiter, " \t\"',;|.-(")] == '\0')
        return (struct trial){0};
    return try_dialect(lines, row, dialect, hints);
}

static bool is_at_least_as_good(const struct trial *a, const struct trial *b)
{
    if (a->fits != b->fits)
        return a->fits;
    if (a->score != b->score)
        return a->score > b->score;
    if (a->unlikely != b->unlikely)
        return b->unlikely;
    if (a->layout.has_header != b->layout.has_header)
        return a->layout.has_header;
    return a->agreeing >= b->agreeing;
}

struct layout in_layout_find(struct lines *lines, struct row *row, const struct layout_hints *hints)
{
    /* Later ones win ties: the rarer a character is in text, the likelier it is a separator. */
    static const char separators[] = ",;|\t";
    const char *const *options = hints->options;
    uint64_t size;
    bool several_columns =
        options[ROLE_ARRIVAL] || options[ROLE_START] || options[ROLE_END] ||
        (options[ROLE_SIZE] && in_whole_number(options[ROLE_SIZE], &size) && size > 1);
    char first = (char)(several_columns ? ',' : ONE_COLUMN);

    if (hints->separator)
        return try_separator(lines, row, hints->separator, hints).layout;
    struct trial best = try_separator(lines, row, first, hints);
    for (const char *separator = separators; *separator; separator++) {
        struct trial trial = try_separator(lines, row, *separator, hints);
        if (trial.layout.too_wide_line && !(best.fits && best.score > 0))
            return trial.layout;
        if (trial.layout.width < 2)
            continue;
        if (best.unlikely && trial.layout.has_header)
            best.fits = false;
        if (is_at_least_as_good(&trial, &best))
            best = trial;
    }
    /* Other marks and spaces are too common in text to compete on equal terms. */
    struct trial marked = try_delimiter(lines, row, hints);
    if (marked.fits && marked.is_regular && marked.score > 0 &&
        (!best.fits || strchr(marked.layout.dialect.delimiter, best.layout.dialect.separator)))
        return marked.layout;
    if (best.score > 0 || (best.fits && best.layout.has_header))
        return best.layout;
    struct trial spaced = try_separator(lines, row, SPACES, hints);
    bool is_table =
        best.fits || (best.layout.has_header && best.layout.width > 1 && best.is_regular);
    if (!is_table && (spaced.fits || spaced.layout.too_wide_line))
        return spaced.layout;
    return spaced.fits && spaced.score > 0 ? spaced.layout : best.layout;
}
