/* SPDX-License-Identifier: MIT */
/* The Standard Workload Format of the Parallel Workloads Archive. */
#include "input/readers.h"

#include <math.h>
#include <string.h>

#define DOUBLE "Preemption: Double"

enum field {
    JOB_NUMBER = 0,
    SUBMIT_TIME = 1,
    RUN_TIME = 3,
    ALLOCATED_PROCESSORS = 4,
    REQUESTED_PROCESSORS = 7,
    REQUESTED_TIME = 8,
    STATUS = 10,
    USER = 11,
    EXECUTABLE = 13,
    STANDARD_FIELDS = 18
};

/* Where a line's first fields start. Anything after the standard ones is ignored. */
struct fields {
    size_t count;
    const char *starts[STANDARD_FIELDS + 64];
};

/*
 * Bit i tells whether text[i] is not blank. The bytes are tested eight at a time, since a branch
 * for each would be mispredicted at every change of a field's width.
 */
static uint64_t mark_text(const char *text, size_t length)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    const uint64_t gather = UINT64_C(0x0102040810204080); /* bit 0 of byte i to bit 56 + i */
    uint64_t marks = 0;

    for (size_t i = 0; i < length; i += 8) {
        uint64_t bytes;
        memcpy(&bytes, text + i, sizeof bytes);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        bytes = __builtin_bswap64(bytes);
#endif
        uint64_t above_space = ((bytes & ones * 0x7f) + ones * (0x7f - ' ')) | bytes;
        marks |= ((above_space >> 7 & ones) * gather) >> 56 << i;
    }
    return length < 64 ? marks & ((UINT64_C(1) << length) - 1) : marks;
}

static void split(struct slice line, struct fields *fields)
{
    size_t length = slice_length(line);
    size_t count = 0;
    uint64_t carry = 0;

    for (size_t at = 0; at < length && count < STANDARD_FIELDS; at += 64) {
        uint64_t text = mark_text(line.start + at, length - at < 64 ? length - at : 64);
        for (uint64_t starts = text & ~(text << 1 | carry); starts; starts &= starts - 1)
            fields->starts[count++] = line.start + at + __builtin_ctzll(starts);
        carry = text >> 63;
    }
    fields->count = count < STANDARD_FIELDS ? count : STANDARD_FIELDS;
}

static struct slice field_text(const struct fields *fields, size_t field)
{
    struct slice text = {fields->starts[field], fields->starts[field]};

    while (!is_blank(*text.end))
        text.end++;
    return text;
}

/* Passes over blank lines and comments, and counts the comments that are the format's own. */
static enum input_result next_row(struct lines *lines, struct fields *fields, uint64_t *comments)
{
    enum input_result result;
    struct slice line;

    while ((result = in_lines_next(lines, &line)) == INPUT_OK) {
        if ((unsigned char)*line.start >= 0x80) /* the byte-order mark of a joined file */
            line = in_trim(line);
        split(line, fields);
        if (fields->count == 0)
            continue;
        const char *first = fields->starts[0];
        if (*first != ';' && *first != '#' && *first != '`')
            break;
        *comments += *first == ';' && is_blank(first[1]);
    }
    return result;
}

bool in_swf_recognize(struct lines *lines)
{
    struct fields fields;
    uint64_t comments = 0;
    double value;

    in_lines_rewind(lines);
    if (next_row(lines, &fields, &comments) != INPUT_OK)
        return comments > 0;
    if (fields.count < (comments > 0 ? RUN_TIME + 1 : STANDARD_FIELDS))
        return false;
    for (size_t field = 0; field <= SUBMIT_TIME; field++)
        if (!in_decimal(field_text(&fields, field), '.', &value))
            return false;
    /* Other rows of numbers have neither -1 for an unknown nor a status from 0 to 5. */
    for (size_t field = 0; field < fields.count; field++)
        if (*fields.starts[field] == '-')
            return true;
    return comments > 0 || (in_decimal(field_text(&fields, STATUS), '.', &value) && value <= 5);
}

/* Takes for each role the field that an option names by its number, or else the standard one. */
static bool choose_fields(struct swf *swf, struct input_summary *summary)
{
    const struct input_options *options = swf->options;
    const struct {
        bool is_read;
        const char *option;
        size_t field;
    } uses[ROLES] = {
        [ROLE_SIZE] = {true, options->size_column, RUN_TIME},
        [ROLE_ARRIVAL] = {options->arrivals, options->arrival_column, SUBMIT_TIME},
        [ROLE_ESTIMATE] = {options->estimates, options->estimate_column, REQUESTED_TIME},
        [ROLE_PROCESSORS] = {true, options->width_column, ALLOCATED_PROCESSORS},
        [ROLE_WEIGHT] = {options->weight_column, options->weight_column, 0},
        [ROLE_KIND] = {options->kinds, options->kind_column, EXECUTABLE},
        [ROLE_TENANT] = {options->tenants, options->tenant_column, USER},
        [ROLE_WHERE] = {options->where, options->where, 0}};

    for (enum role role = 0; role < ROLES; role++) {
        const char *p = uses[role].option;
        uint64_t number = uses[role].field + 1;
        if (!uses[role].is_read)
            continue;
        if (p && (!in_take_digits(&p, 9, &number) || *p != (role == ROLE_WHERE ? '=' : '\0') ||
                  number < 1 || number > STANDARD_FIELDS))
            return FAIL(swf->lines->diagnostics, 0,
                        "SWF has no column '%.40s'; give %s a number from 1 to %d",
                        uses[role].option, in_role_option(role).text, STANDARD_FIELDS);
        swf->used[role] = (size_t)number - 1;
        in_summary_add(summary, in_role_name(role),
                       role == ROLE_KIND && !p ? "5, 9, 12 and 14" : "", swf->used[role]);
        if ((role == ROLE_SIZE || role >= ROLE_WEIGHT) && number > swf->min_fields)
            swf->min_fields = (size_t)number;
    }
    return true;
}

bool in_swf_open(struct swf *swf, struct lines *lines, const struct input_options *options,
                 struct input_summary *summary)
{
    uint64_t comments = 0;
    struct fields first;

    *swf = (struct swf){.lines = lines, .options = options};
    if (options->start_column || options->end_column)
        return FAIL(lines->diagnostics, 0, "SWF has no start or end; leave out their options");
    if (!choose_fields(swf, summary))
        return false;
    summary->unit = options->size_column ? NULL : "s";
    in_lines_rewind(lines);
    if (next_row(lines, &first, &comments) == INPUT_OK && first.count > swf->min_fields)
        swf->min_fields = first.count;
    swf->is_double = memmem(lines->buffer, lines->next, DOUBLE, strlen(DOUBLE)) != NULL;
    in_lines_rewind(lines);
    lines->sampling = false;
    return true;
}

/* Gives NAN for the format's -1, and for a field that the file does not have. */
static bool read_field(struct swf *swf, const struct fields *fields, size_t field, double *value)
{
    *value = NAN;
    if (field >= fields->count)
        return true;
    struct slice text = field_text(fields, field);
    if (!in_decimal(text, '.', value) || !isfinite(*value))
        return FAIL(
            swf->lines->diagnostics, swf->lines->number,
            "field %zu, '%.*s', is not a finite number; correct it, or write -1 for unknown",
            field + 1, slice_length(text) < 40 ? (int)slice_length(text) : 40, text.start);
    if (*value < 0)
        *value = NAN;
    return true;
}

/* Copies a field, up to any byte that is not visible ASCII. */
static const char *copy_field(char *copy, size_t size, const char *text)
{
    size_t length = 0;

    for (; length + 1 < size && text[length] > ' ' && text[length] < 0x7f; length++)
        copy[length] = text[length];
    copy[length] = '\0';
    return copy;
}

static bool field_is(const struct fields *fields, size_t field, const char *word)
{
    const char *text = fields->starts[field];

    return in_take_word(&text, word) && is_blank(*text);
}

/* A job that was preempted has a row for each part, of status 2, or 3 or 4 for the last part. */
static bool is_part(const struct fields *fields)
{
    const char *status = STATUS < fields->count ? fields->starts[STATUS] : "";

    return *status >= '2' && *status <= '4' && is_blank(status[1]);
}

/* Adds to a job's first part those that follow it, and leaves any other row unread. */
static bool add_parts(struct swf *swf, struct fields *fields, struct input_job *job)
{
    enum input_result result = INPUT_OK;
    uint64_t comments = 0;
    double size;

    while (field_is(fields, STATUS, "2") &&
           (result = next_row(swf->lines, fields, &comments)) == INPUT_OK) {
        if (!is_part(fields) || !field_is(fields, JOB_NUMBER, swf->name)) {
            swf->lines->next = (size_t)(fields->starts[0] - swf->lines->buffer);
            swf->lines->number--;
            WARN(swf->lines->diagnostics, job->line,
                 "a lone part counts as a job; if the whole has a row too, add '; " DOUBLE "'");
            break;
        }
        if (!read_field(swf, fields, swf->used[ROLE_SIZE], &size))
            return false;
        job->size += size;
    }
    return result != INPUT_FAILED;
}

enum input_result in_swf_next(struct swf *swf, struct input_job *job, enum input_skip *skip)
{
    const struct input_options *options = swf->options;
    const size_t *used = swf->used;
    const size_t kind_parts[] = {used[ROLE_KIND], USER, ALLOCATED_PROCESSORS, REQUESTED_TIME};
    struct fields fields;
    uint64_t comments = 0;
    enum input_result result = next_row(swf->lines, &fields, &comments);

    if (result != INPUT_OK)
        return result;
    job->line = swf->lines->number;
    if (fields.count < swf->min_fields)
        return FAIL_READ(swf->lines->diagnostics, job->line,
                         "the row has %zu of the %zu fields of SWF that are expected; complete it, "
                         "or make it a comment with ';'",
                         fields.count, swf->min_fields);
    if (is_part(&fields) && (swf->is_double || field_is(&fields, JOB_NUMBER, swf->name))) {
        *skip = INPUT_SKIP_PART;
        return INPUT_OK;
    }
    if (options->where && !field_is(&fields, used[ROLE_WHERE], strchr(options->where, '=') + 1))
        *skip = INPUT_SKIP_NOT_SELECTED;
    if (!read_field(swf, &fields, used[ROLE_SIZE], &job->size) ||
        !read_field(swf, &fields, used[ROLE_PROCESSORS], &job->processors) ||
        !(job->processors > 0 ||
          read_field(swf, &fields, REQUESTED_PROCESSORS, &job->processors)) ||
        (options->arrivals && !read_field(swf, &fields, used[ROLE_ARRIVAL], &job->arrival)) ||
        (options->estimates && !read_field(swf, &fields, used[ROLE_ESTIMATE], &job->estimate)) ||
        (options->weight_column && !read_field(swf, &fields, used[ROLE_WEIGHT], &job->weight)))
        return INPUT_FAILED;
    job->name = copy_field(swf->name, sizeof swf->name, fields.starts[JOB_NUMBER]);
    for (size_t i = 0; options->kinds && i < (options->kind_column ? 1 : COUNT_OF(kind_parts)); i++)
        job->kind = in_hash64(job->kind, field_text(&fields, kind_parts[i]));
    if (options->tenants)
        job->tenant_name =
            copy_field(swf->tenant, sizeof swf->tenant, fields.starts[used[ROLE_TENANT]]);
    return !is_part(&fields) || add_parts(swf, &fields, job) ? INPUT_OK : INPUT_FAILED;
}
