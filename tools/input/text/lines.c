/* SPDX-License-Identifier: MIT */
/*
 * From a path to its lines. A chunk of the file is read into `stored`, unpacked into `raw` if it is
 * gzipped, and decoded into `buffer` as UTF-8 with "\n" as the only line end.
 */
#include "input/text/text.h"

#include "common/escape.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_DECODED = 2 * CHUNK,
    SAMPLE_BYTES = 1 << 20,
    SAMPLE_LINES = 4 /* even the widest matrix shows its header and a row */
};

/* Reads the next chunk of the file as it is stored. It is empty at the end of the file. */
static bool refill(struct lines *lines)
{
    z_stream *stream = &lines->stream;

    stream->next_in = lines->stored;
    for (stream->avail_in = 0; stream->avail_in < CHUNK && !lines->at_eof;) {
        ssize_t got = read(lines->fd, lines->stored + stream->avail_in, CHUNK - stream->avail_in);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return FAIL(lines->diagnostics, 0, "cannot read: %s; check the path", strerror(errno));
        lines->at_eof = got == 0;
        lines->done += (uint64_t)got;
        stream->avail_in += (uInt)got;
    }
    return true;
}

static bool open_source(struct lines *lines, const char *path)
{
    const int gzip_only = 16;
    bool is_stdin = strcmp(path, "-") == 0;
    struct stat status;

    lines->fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (lines->fd < 0)
        return FAIL(lines->diagnostics, 0, "cannot open: %s; check the path", strerror(errno));
    lines->owns_fd = !is_stdin;
    if (fstat(lines->fd, &status) == 0 && S_ISREG(status.st_mode))
        lines->total = (uint64_t)status.st_size;
    if (!refill(lines))
        return false;
    if (lines->stream.avail_in < 2 || lines->stored[0] != 0x1f || lines->stored[1] != 0x8b)
        return true;
    lines->gzipped = inflateInit2(&lines->stream, MAX_WBITS + gzip_only) == Z_OK;
    return lines->gzipped || FAIL_MEMORY(lines->diagnostics, FOR_READER);
}

/* Uses inflate(), since gzread() silently drops whatever follows the last gzip member. */
static bool inflate_some(struct lines *lines)
{
    z_stream *stream = &lines->stream;

    if (!lines->inside_member && stream->next_in[0] == 0) { /* padding, as tapes leave */
        stream->next_in++;
        stream->avail_in--;
        return true;
    }
    int status = inflate(stream, Z_NO_FLUSH);
    lines->inside_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        status = inflateReset(stream);
    return status == Z_OK ||
           FAIL(lines->diagnostics, 0, "the gzip data is damaged (%s); fetch or compress it again",
                stream->msg ? stream->msg : zError(status));
}

/* Fills the rest of `lines->raw` with the file's bytes, unpacked, as far as there are any. */
static bool read_raw(struct lines *lines)
{
    z_stream *stream = &lines->stream;

    stream->next_out = (Bytef *)lines->raw + lines->pending;
    stream->avail_out = (uInt)(CHUNK - lines->pending);
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0 && !refill(lines))
            return false;
        if (stream->avail_in == 0 && lines->inside_member)
            return FAIL(lines->diagnostics, 0, "the gzip data is cut short; fetch the whole file");
        uInt length = stream->avail_in < stream->avail_out ? stream->avail_in : stream->avail_out;
        if (length == 0)
            break;
        if (!lines->gzipped) {
            stream->next_out = mempcpy(stream->next_out, stream->next_in, length);
            stream->next_in += length;
            stream->avail_in -= length;
            stream->avail_out -= length;
        } else if (!inflate_some(lines)) {
            return false;
        }
    }
    lines->pending = CHUNK - stream->avail_out;
    return true;
}

struct signature {
    size_t offset;
    const char *bytes;
    size_t length;
    const char *meaning;
};

#define BYTES(text) text, sizeof(text) - 1

static const struct signature byte_order_marks[] = {
    {0, BYTES("\xef\xbb\xbf"), NULL},       {0, BYTES("\xff\xfe\0\0"), "UTF-32LE"},
    {0, BYTES("\0\0\xfe\xff"), "UTF-32BE"}, {0, BYTES("\xff\xfe"), "UTF-16LE"},
    {0, BYTES("\xfe\xff"), "UTF-16BE"},
};

static const struct signature other_files[] = {
    {0, BYTES("PK\3\4"), "a workbook or a zip archive; save the sheet as CSV, or unpack it"},
    {0, BYTES("\xd0\xcf\x11\xe0"), "an Excel workbook; save the sheet as CSV"},
    {4, BYTES("1AY&SY"), "compressed with bzip2; pipe it through bzcat"},
    {0, BYTES("\3757zXZ"), "compressed with xz; pipe it through xzcat"},
    {0, BYTES("\x28\xb5\x2f\xfd"), "compressed with zstd; pipe it through zstdcat"},
    {0, BYTES("\x1f\x8b"), "gzipped twice; pipe it through zcat"},
    {257, BYTES("ustar\0"), "a tar archive; unpack it"},
    {257, BYTES("ustar  \0"), "a tar archive; unpack it"},
};

static const struct signature *match(const struct lines *lines, const struct signature *list,
                                     size_t count)
{
    for (const struct signature *s = list; s < list + count; s++)
        if (lines->pending >= s->offset + s->length &&
            memcmp(lines->raw + s->offset, s->bytes, s->length) == 0)
            return s;
    return NULL;
}

static bool open_converter(iconv_t *converter, const char *encoding,
                           struct diagnostics *diagnostics)
{
    iconv_t opened = iconv_open("UTF-8", encoding);

    if ((intptr_t)opened == -1)
        return FAIL(diagnostics, 0, "this system cannot convert %s; save the file as UTF-8",
                    encoding);
    *converter = opened;
    return true;
}

/* Finds the encoding from the first chunk, and drops a byte-order mark. Fails if it is no text. */
static bool choose_encoding(struct lines *lines, struct diagnostics *diagnostics)
{
    const struct signature *mark = match(lines, byte_order_marks, COUNT_OF(byte_order_marks));
    const struct signature *other = match(lines, other_files, COUNT_OF(other_files));
    size_t size = lines->pending;
    size_t zeros[2] = {0, 0}; /* at even and at odd offsets */
    size_t controls = 0;

    if (other)
        return FAIL(diagnostics, 0, "this is %s", other->meaning);
    for (size_t i = 0; i < size; i++) {
        unsigned char c = (unsigned char)lines->raw[i];
        zeros[i % 2] += c == 0;
        controls += (c > 0 && c < '\t') || (c > '\r' && c < 0x1a);
    }
    if (mark) {
        lines->encoding = mark->meaning;
        lines->pending -= mark->length;
        memmove(lines->raw, lines->raw + mark->length, lines->pending);
    }
    /* In UTF-16 without a mark, mostly ASCII text has a 0 in every other byte. */
    for (size_t odd = 0; odd < 2 && !mark; odd++)
        if (zeros[odd] > size / 4 && zeros[!odd] <= size / 32)
            lines->encoding = odd ? "UTF-16LE" : "UTF-16BE";
    if (lines->encoding)
        return open_converter(&lines->converter, lines->encoding, diagnostics);
    return (controls <= size / 32 && zeros[0] + zeros[1] <= size / 4 * 3 + 2) ||
           FAIL(diagnostics, 0, "this is not a text file; export the data as CSV");
}

/* Reads up to MAX_DECODED bytes of UTF-8. A length of 0 is the end of the file. */
static bool read_piece(struct lines *lines, char *out, size_t *length)
{
    char *in = lines->raw;
    size_t room = MAX_DECODED;

    if (!read_raw(lines))
        return false;
    if (!lines->encoding) {
        *length = lines->pending;
        lines->pending = 0;
        memcpy(out, in, *length);
        return true;
    }
    bool stopped = iconv(lines->converter, &in, &lines->pending, &out, &room) == (size_t)-1;
    *length = MAX_DECODED - room;
    if (stopped && (errno != EINVAL || *length == 0))
        return FAIL(lines->diagnostics, 0,
                    "the %s text is damaged or cut short; save the file again, as UTF-8",
                    lines->encoding);
    memmove(lines->raw, in, lines->pending);
    return true;
}

/* Turns "\r\n" and "\r" into "\n", and NUL into a space, in place. Gives the new length. */
static size_t normalize(struct lines *lines, char *text, size_t length)
{
    size_t kept = 0;

    if (!lines->after_return && !memchr(text, '\r', length) && !memchr(text, '\0', length))
        return length;
    for (size_t i = 0; i < length; i++) {
        char c = text[i];
        if (c != '\n' || !lines->after_return)
            text[kept++] = (char)(c == '\r' ? '\n' : c == '\0' ? ' ' : c);
        lines->after_return = c == '\r';
    }
    return kept;
}

bool in_lines_repair(struct lines *lines, struct slice *line)
{
    if (!RESERVE(lines->diagnostics, lines->repaired, lines->repaired_capacity,
                 3 * slice_length(*line) + 1, FOR_ROW) ||
        (!lines->legacy && !open_converter(&lines->legacy, "WINDOWS-1252", lines->diagnostics)))
        return false;
    WARN(lines->diagnostics, lines->number,
         "the text is not UTF-8, and is read as Windows-1252; if names look wrong, save the "
         "file as UTF-8");
    char *out = lines->repaired;
    for (const char *p = line->start; p < line->end;) {
        size_t length = utf8_length(p);
        char byte = *p;
        char *in = &byte;
        size_t left = 1;
        size_t room = 3;

        if (length > 0)
            out = mempcpy(out, p, length);
        else if (iconv(lines->legacy, &in, &left, &out, &room) == (size_t)-1)
            out = mempcpy(out, REPLACEMENT_CHARACTER, room);
        p += length > 0 ? length : 1;
    }
    *out = '\n';
    *line = (struct slice){lines->repaired, out};
    return true;
}

static bool read_more(struct lines *lines)
{
    size_t length;

    if (!lines->sampling && lines->next > 0) {
        lines->filled -= lines->next;
        memmove(lines->buffer, lines->buffer + lines->next, lines->filled);
        lines->next = 0;
    }
    if (!RESERVE(lines->diagnostics, lines->buffer, lines->capacity,
                 lines->filled + MAX_DECODED + LINE_PADDING, FOR_ROW) ||
        !read_piece(lines, lines->buffer + lines->filled, &length))
        return false;
    lines->filled += normalize(lines, lines->buffer + lines->filled, length);
    lines->at_end = length == 0;
    if (lines->at_end && lines->filled > lines->next) {
        lines->buffer[lines->filled++] = '\n';
        lines->lacks_last_break = true;
    }
    memset(lines->buffer + lines->filled, 0, LINE_PADDING);
    return true;
}

enum input_result in_lines_next(struct lines *lines, struct slice *line)
{
    if (lines->sampling && lines->next >= lines->sample_size)
        return INPUT_END;
    for (size_t length = 0;;) {
        const char *start = lines->buffer + lines->next;
        size_t held = lines->filled - lines->next;
        const char *end = memchr(start + length, '\n', held - length);

        length = end ? (size_t)(end - start) : held;
        if (length > INPUT_MAX_LINE)
            return FAIL_READ(lines->diagnostics, lines->number + 1,
                             "the line is longer than the limit of %d MiB; put each row on a line "
                             "of its own",
                             INPUT_MAX_LINE >> 20);
        if (end) {
            *line = (struct slice){start, end};
            lines->next += length + 1;
            lines->number++;
            return INPUT_OK;
        }
        if (lines->at_end)
            return INPUT_END;
        if (!read_more(lines))
            return INPUT_FAILED;
    }
}

bool in_lines_open(struct lines *lines, const char *path, struct diagnostics *diagnostics)
{
    enum input_result result = INPUT_OK;
    struct slice line;

    lines->diagnostics = diagnostics;
    lines->sampling = true;
    lines->sample_size = SIZE_MAX;
    if (!open_source(lines, path) || !read_raw(lines) || !choose_encoding(lines, diagnostics) ||
        !read_more(lines))
        return false;
    while (result == INPUT_OK && (lines->next < SAMPLE_BYTES || lines->number < SAMPLE_LINES))
        result = in_lines_next(lines, &line);
    lines->sample_size = lines->next;
    in_lines_rewind(lines);
    return result != INPUT_FAILED;
}

void in_lines_rewind(struct lines *lines)
{
    lines->next = 0;
    lines->number = 0;
}

void in_lines_close(struct lines *lines)
{
    if (lines->converter)
        iconv_close(lines->converter);
    if (lines->legacy)
        iconv_close(lines->legacy);
    if (lines->gzipped)
        inflateEnd(&lines->stream);
    if (lines->owns_fd)
        close(lines->fd);
    free(lines->buffer);
    free(lines->repaired);
}
