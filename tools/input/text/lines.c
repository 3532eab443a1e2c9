/* SPDX-License-Identifier: MIT */
/*
 * From a path to its lines, in three steps. The source gives bytes, unpacked if they are gzipped.
 * The decoder turns them into UTF-8 with "\n" as the only line end. The buffer is then cut into
 * lines.
 */
#include "input/text/lines.h"

#include "common/utf8.h"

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

static bool read_stored(struct source *source, void *out, size_t capacity, size_t *length)
{
    for (*length = 0; *length < capacity && !source->at_end;) {
        ssize_t got = read(source->fd, (char *)out + *length, capacity - *length);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return FAIL(source->diagnostics, 0, "cannot read: %s; check the path", strerror(errno));
        source->at_end = got == 0;
        source->done += (uint64_t)got;
        *length += (size_t)got;
    }
    return true;
}

static bool refill(struct source *source)
{
    size_t length;

    if (!read_stored(source, source->stored, sizeof source->stored, &length))
        return false;
    source->stream.next_in = source->stored;
    source->stream.avail_in = (uInt)length;
    return true;
}

static bool open_source(struct source *source, const char *path, struct diagnostics *diagnostics)
{
    const int gzip_only = 16;
    bool is_stdin = strcmp(path, "-") == 0;
    struct stat status;

    source->diagnostics = diagnostics;
    source->fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (source->fd < 0)
        return FAIL(diagnostics, 0, "cannot open: %s; check the path", strerror(errno));
    source->owns_fd = !is_stdin;
    if (fstat(source->fd, &status) == 0 && S_ISREG(status.st_mode))
        source->total = (uint64_t)status.st_size;
    if (!refill(source))
        return false;
    if (source->stream.avail_in < 2 || source->stored[0] != 0x1f || source->stored[1] != 0x8b)
        return true;
    source->gzipped = inflateInit2(&source->stream, MAX_WBITS + gzip_only) == Z_OK;
    return source->gzipped || FAIL_MEMORY(diagnostics, FOR_READER);
}

static bool inflate_some(struct source *source)
{
    z_stream *stream = &source->stream;

    if (!source->inside_member && stream->next_in[0] == 0) { /* padding, as tapes leave */
        stream->next_in++;
        stream->avail_in--;
        return true;
    }
    int status = inflate(stream, Z_NO_FLUSH);
    source->inside_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        status = inflateReset(stream);
    return status == Z_OK ||
           FAIL(source->diagnostics, 0, "the gzip data is damaged (%s); fetch or compress it again",
                stream->msg ? stream->msg : zError(status));
}

/* Uses inflate(), since gzread() silently drops whatever follows the last gzip member. */
static bool read_gzipped(struct source *source, char *out, size_t capacity, size_t *length)
{
    z_stream *stream = &source->stream;

    stream->next_out = (Bytef *)out;
    stream->avail_out = (uInt)capacity;
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0 && !refill(source))
            return false;
        if (stream->avail_in == 0 && source->inside_member)
            return FAIL(source->diagnostics, 0, "the gzip data is cut short; fetch the whole file");
        if (stream->avail_in == 0)
            break;
        if (!inflate_some(source))
            return false;
    }
    *length = capacity - stream->avail_out;
    return true;
}

/* Reads `capacity` bytes, or fewer at the end of the file. */
static bool read_source(struct source *source, char *out, size_t capacity, size_t *length)
{
    z_stream *stream = &source->stream;

    if (source->gzipped)
        return read_gzipped(source, out, capacity, length);
    size_t held = stream->avail_in < capacity ? stream->avail_in : capacity;
    memcpy(out, stream->next_in, held);
    stream->next_in += held;
    stream->avail_in -= (uInt)held;
    if (!read_stored(source, out + held, capacity - held, length))
        return false;
    *length += held;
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

static const struct signature *match(const struct decoder *decoder, const struct signature *list,
                                     size_t count)
{
    for (const struct signature *s = list; s < list + count; s++)
        if (decoder->pending >= s->offset + s->length &&
            memcmp(decoder->raw + s->offset, s->bytes, s->length) == 0)
            return s;
    return NULL;
}

/* Detects UTF-16 without a byte-order mark: in mostly ASCII text, every other byte is 0. */
static const char *unmarked_utf16(const struct decoder *decoder)
{
    size_t zeros[2] = {0, 0};
    size_t units = decoder->pending / 2;

    for (size_t i = 0; i < 2 * units; i++)
        zeros[i % 2] += decoder->raw[i] == 0;
    if (zeros[1] > units / 2 && zeros[0] <= units / 16)
        return "UTF-16LE";
    return zeros[0] > units / 2 && zeros[1] <= units / 16 ? "UTF-16BE" : NULL;
}

static bool looks_binary(const struct decoder *decoder)
{
    size_t controls = 0;
    size_t zeros = 0;

    for (size_t i = 0; i < decoder->pending; i++) {
        unsigned char c = (unsigned char)decoder->raw[i];
        zeros += c == 0;
        controls += (c > 0 && c < '\t') || (c > '\r' && c < 0x1a);
    }
    return controls > decoder->pending / 32 || zeros > decoder->pending / 4 * 3 + 2;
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

static bool choose_encoding(struct decoder *decoder, struct diagnostics *diagnostics)
{
    const struct signature *mark = match(decoder, byte_order_marks, COUNT_OF(byte_order_marks));
    const struct signature *other = match(decoder, other_files, COUNT_OF(other_files));
    const char *encoding = decoder->encoding = mark ? mark->meaning : unmarked_utf16(decoder);

    if (other)
        return FAIL(diagnostics, 0, "this is %s", other->meaning);
    if (!encoding && looks_binary(decoder))
        return FAIL(diagnostics, 0, "this is not a text file; export the data as CSV");
    if (mark) {
        decoder->pending -= mark->length;
        memmove(decoder->raw, decoder->raw + mark->length, decoder->pending);
    }
    return !encoding || open_converter(&decoder->converter, encoding, diagnostics);
}

static bool convert(struct decoder *decoder, char *out, size_t *length)
{
    char *in = decoder->raw;
    size_t room = MAX_DECODED;
    size_t got;

    if (!read_source(&decoder->source, in + decoder->pending, CHUNK - decoder->pending, &got))
        return false;
    decoder->pending += got;
    bool stopped = iconv(decoder->converter, &in, &decoder->pending, &out, &room) == (size_t)-1;
    *length = MAX_DECODED - room;
    if (stopped && (errno != EINVAL || *length == 0))
        return FAIL(decoder->source.diagnostics, 0,
                    "the %s text is damaged or cut short; save the file again, as UTF-8",
                    decoder->encoding);
    memmove(decoder->raw, in, decoder->pending);
    return true;
}

/* Reads up to MAX_DECODED bytes of UTF-8. A length of 0 is the end of the file. */
static bool read_piece(struct decoder *decoder, char *out, size_t *length)
{
    if (decoder->encoding)
        return convert(decoder, out, length);
    if (decoder->pending == 0)
        return read_source(&decoder->source, out, CHUNK, length);
    *length = decoder->pending;
    decoder->pending = 0;
    memcpy(out, decoder->raw, *length);
    return true;
}

/* Turns "\r\n" and "\r" into "\n", and NUL into a space, in place. Gives the new length. */
static size_t normalize(struct decoder *decoder, char *text, size_t length)
{
    size_t kept = 0;

    if (!decoder->after_return && !memchr(text, '\r', length) && !memchr(text, '\0', length))
        return length;
    for (size_t i = 0; i < length; i++) {
        char c = text[i];
        if (c != '\n' || !decoder->after_return)
            text[kept++] = (char)(c == '\r' ? '\n' : c == '\0' ? ' ' : c);
        decoder->after_return = c == '\r';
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
        !read_piece(&lines->decoder, lines->buffer + lines->filled, &length))
        return false;
    lines->filled += normalize(&lines->decoder, lines->buffer + lines->filled, length);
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
    struct decoder *decoder = &lines->decoder;
    enum input_result result = INPUT_OK;
    struct slice line;

    lines->diagnostics = diagnostics;
    lines->sampling = true;
    lines->sample_size = SIZE_MAX;
    if (!open_source(&decoder->source, path, diagnostics) ||
        !read_source(&decoder->source, decoder->raw, CHUNK, &decoder->pending) ||
        !choose_encoding(decoder, diagnostics) || !read_more(lines))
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
    struct decoder *decoder = &lines->decoder;

    if (decoder->converter)
        iconv_close(decoder->converter);
    if (lines->legacy)
        iconv_close(lines->legacy);
    if (decoder->source.gzipped)
        inflateEnd(&decoder->source.stream);
    if (decoder->source.owns_fd)
        close(decoder->source.fd);
    free(lines->buffer);
    free(lines->repaired);
}
