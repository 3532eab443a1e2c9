/* SPDX-License-Identifier: MIT */
/* The Standard Workload Format of the Parallel Workloads Archive. */
#include "input/readers.h"

#include <math.h>
#include <string.h>

enum field {
    JOB_NUMBER = 0,
    SUBMIT_TIME = 1,
    RUN_TIME = 3,
    ALLOCATED_PROCESSORS = 4,
    REQUESTED_PROCESSORS = 7,
    REQUESTED_TIME = 8,
    STATUS = 10,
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

/* Gives the field that an option names by its number, or else the standard one, and lists it. */
static bool choose_field(struct swf *swf, struct input_summary *summary, const char *use,
                         const char *option, size_t *field)
{
    uint64_t number = *field + 1;

    if (option && (!in_whole_number(option, &number) || number < 1 || number > STANDARD_FIELDS))
        return FAIL(swf->lines->diagnostics, 0,
                    "SWF has no column '%.40s'; give --%s-column a number from 1 to %d", option,
                    use, STANDARD_FIELDS);
    *field = (size_t)number - 1;
    in_summary_add(summary, use, "", *field);
    return true;
}

bool in_swf_open(struct swf *swf, struct lines *lines, const struct input_options *options,
                 struct input_summary *summary)
{
    uint64_t comments = 0;
    struct fields first;

    *swf = (struct swf){lines, options, RUN_TIME, SUBMIT_TIME, 0, ""};
    if (options->start_column || options->end_column)
        return FAIL(lines->diagnostics, 0, "SWF has no start or end; leave out their options");
    if (!choose_field(swf, summary, "size", options->size_column, &swf->size_field) ||
        (options->arrivals &&
         !choose_field(swf, summary, "arrival", options->arrival_column, &swf->arrival_field)))
        return false;
    if (options->estimates)
        in_summary_add(summary, "estimate", "", REQUESTED_TIME);
    in_summary_add(summary, "processors", "", ALLOCATED_PROCESSORS);
    summary->unit = options->size_column ? NULL : "s";
    swf->min_fields = swf->size_field + 1;
    in_lines_rewind(lines);
    if (next_row(lines, &first, &comments) == INPUT_OK && first.count > swf->min_fields)
        swf->min_fields = first.count;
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

static void copy_name(struct swf *swf, const char *text)
{
    size_t length = 0;

    for (; length + 1 < sizeof swf->name && text[length] > ' ' && text[length] < 0x7f; length++)
        swf->name[length] = text[length];
    swf->name[length] = '\0';
}

enum input_result in_swf_next(struct swf *swf, struct input_job *job, double *processors)
{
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
    if (!read_field(swf, &fields, swf->size_field, &job->size) ||
        !read_field(swf, &fields, ALLOCATED_PROCESSORS, processors) ||
        !(*processors > 0 || read_field(swf, &fields, REQUESTED_PROCESSORS, processors)) ||
        (swf->options->arrivals && !read_field(swf, &fields, swf->arrival_field, &job->arrival)) ||
        (swf->options->estimates && !read_field(swf, &fields, REQUESTED_TIME, &job->estimate)))
        return INPUT_FAILED;
    copy_name(swf, fields.starts[JOB_NUMBER]);
    job->name = swf->name;
    return INPUT_OK;
}
