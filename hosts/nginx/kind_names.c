/* SPDX-License-Identifier: MIT */
/*
 * A number or a UUID in a path can be told by its looks, but a slug or a file name cannot. So a
 * request belongs to several kinds, and kinds.c uses the least general that it knows:
 * - level 0 is the path itself, without its ids;
 * - level 1 has a star in place of one segment, for each of the last few in turn;
 * - level 2 keeps only the first segment, and has two stars for the rest;
 * - level 3 is a lone star, for every request.
 * A star that stands for a file's name keeps its extension.
 */
#include "kind_names.h"

/* A segment with this many digits is an id, whereas "v2" and "oauth2" are words. */
#define MIN_ID_DIGITS 4
#define MAX_WORD_LENGTH 64
#define MAX_EXTENSION_LENGTH 5

static bool is_digit(u_char byte)
{
    return byte >= '0' && byte <= '9';
}

static bool is_letter(u_char byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static void append(struct kind_name *name, const u_char *start, const u_char *end)
{
    size_t length = name->length;
    for (; start < end && length < KIND_NAME_SIZE; start++) {
        if (*start >= ' ' && *start <= '~')
            name->text[length++] = *start;
        else
            length = (size_t)(ngx_slprintf(name->text + length, name->text + KIND_NAME_SIZE,
                                           "%%%02Xd", *start) -
                              name->text);
    }
    name->length = (uint8_t)length;
}

static void append_text(struct kind_name *name, const char *text)
{
    append(name, (const u_char *)text, (const u_char *)text + strlen(text));
}

static void begin(struct kind_name *name, bool is_path)
{
    name->length = 0;
    name->is_path = is_path;
}

/* Gives the first `byte` from `start` on, or else `end`. */
static const u_char *find(const u_char *start, const u_char *end, u_char byte)
{
    while (start < end && *start != byte)
        start++;
    return start;
}

/* Gives the dot of an extension such as ".json" or ".mp4" that follows a name, or else `end`. */
static const u_char *find_extension(const u_char *start, const u_char *end)
{
    const u_char *first = end;
    while (first > start && (is_letter(first[-1]) || is_digit(first[-1])))
        first--;
    bool is_extension = first < end && end - first <= MAX_EXTENSION_LENGTH && first - start > 1 &&
                        first[-1] == '.' && is_letter(*first);
    return is_extension ? first - 1 : end;
}

static bool is_id(const u_char *start, const u_char *end)
{
    size_t digits = 0;
    size_t letters = 0;
    for (const u_char *byte = start; byte < end; byte++) {
        digits += is_digit(*byte);
        letters += is_letter(*byte);
    }
    return digits >= MIN_ID_DIGITS || (digits > 0 && letters == 0) || end - start > MAX_WORD_LENGTH;
}

void kind_name_from_value(struct kind_name *name, const ngx_str_t *value)
{
    begin(name, false);
    append(name, value->data, value->data + value->len);
}

void kind_name_from_path(struct kind_name *name, const ngx_str_t *method, const ngx_str_t *uri)
{
    begin(name, true);
    append(name, method->data, method->data + method->len);
    append_text(name, " /");
    size_t root_length = name->length;
    const u_char *end = find(uri->data, uri->data + uri->len, '?');
    for (const u_char *start = uri->data; start < end;) {
        const u_char *stop = find(start, end, '/');
        if (stop > start && name->length > root_length)
            append_text(name, "/");
        const u_char *extension = stop == end ? find_extension(start, end) : stop;
        if (is_id(start, extension)) {
            append_text(name, "*");
            start = extension;
        }
        append(name, start, stop);
        start = stop < end ? stop + 1 : end;
    }
}

/* Copies `own`, with `stars` in place of the part from `start` to `stop`. */
static void replace(struct kind_name *name, const struct kind_name *own, const u_char *start,
                    const u_char *stop, const char *stars)
{
    const u_char *end = own->text + own->length;
    begin(name, true);
    append(name, own->text, start);
    append_text(name, stars);
    append(name, stop == end ? find_extension(start, end) : stop, end);
}

static size_t replace_each_segment(const struct kind_name *own, struct kind_name *names)
{
    size_t count = 0;
    const u_char *stop = own->text + own->length;
    for (const u_char *start = stop; start > own->text && count < MAX_KINDS_IN_LEVEL; start--) {
        if (start[-1] != '/')
            continue;
        if (start < stop && *start != '*')
            replace(&names[count++], own, start, stop, "*");
        stop = start - 1;
    }
    return count;
}

static size_t keep_first_segment(const struct kind_name *own, struct kind_name *name)
{
    const u_char *end = own->text + own->length;
    const u_char *root = find(own->text, end, '/');
    const u_char *slash = root < end ? find(root + 1, end, '/') : end;
    if (slash == end)
        return 0;
    replace(name, own, slash + 1, end, "**");
    return 1;
}

size_t kind_names_at_level(const struct kind_name *own, size_t level,
                           struct kind_name names[MAX_KINDS_IN_LEVEL])
{
    if (level == 0) {
        *names = *own;
        return 1;
    }
    if (level == KIND_LEVELS - 1) {
        begin(names, false);
        append_text(names, "*");
        return 1;
    }
    if (!own->is_path)
        return 0;
    return level == 1 ? replace_each_segment(own, names) : keep_first_segment(own, names);
}
