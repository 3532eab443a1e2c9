/* SPDX-License-Identifier: MIT */
/* Finds a file's encoding, and gives its text with plain line ends. */
#include "input/text/decoder.h"

#include "common/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

/* Not gzread(), which drops whatever follows the last member without a word. */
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

static void close_source(struct source *source)
{
    if (source->gzipped)
        inflateEnd(&source->stream);
    if (source->owns_fd)
        close(source->fd);
}

struct signature {
    size_t offset;
    const char *bytes;
    size_t length;
    const char *meaning;
};

#define SIGNATURE(offset, bytes, meaning)                                                          \
    {                                                                                              \
        offset, bytes, sizeof(bytes) - 1, meaning                                                  \
    }

static const struct signature byte_order_marks[] = {
    SIGNATURE(0, "\xef\xbb\xbf", NULL),       SIGNATURE(0, "\xff\xfe\0\0", "UTF-32LE"),
    SIGNATURE(0, "\0\0\xfe\xff", "UTF-32BE"), SIGNATURE(0, "\xff\xfe", "UTF-16LE"),
    SIGNATURE(0, "\xfe\xff", "UTF-16BE"),
};

static const struct signature other_files[] = {
    SIGNATURE(0, "PK\3\4", "a workbook or a zip archive; save the sheet as CSV, or unpack it"),
    SIGNATURE(0, "\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    SIGNATURE(4, "1AY&SY", "compressed with bzip2; pipe it through bzcat"),
    SIGNATURE(0, "\3757zXZ", "compressed with xz; pipe it through xzcat"),
    SIGNATURE(0, "\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat"),
    SIGNATURE(0, "\x1f\x8b", "gzipped twice; pipe it through zcat"),
    SIGNATURE(257, "ustar\0", "a tar archive; unpack it"),
    SIGNATURE(257, "ustar  \0", "a tar archive; unpack it"),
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

/* Tables are mostly ASCII, so in UTF-16 most bytes on one side are 0, and few on the other. */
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
    const char *encoding = mark ? mark->meaning : unmarked_utf16(decoder);

    if (other)
        return FAIL(diagnostics, 0, "this is %s", other->meaning);
    if (!encoding && looks_binary(decoder))
        return FAIL(diagnostics, 0, "this is not a text file; export the data as CSV");
    if (mark) {
        decoder->pending -= mark->length;
        memmove(decoder->raw, decoder->raw + mark->length, decoder->pending);
    }
    if (!encoding)
        return true;
    decoder->encoding = encoding;
    return open_converter(&decoder->converter, encoding, diagnostics);
}

bool in_decoder_open(struct decoder *decoder, const char *path, struct diagnostics *diagnostics)
{
    return open_source(&decoder->source, path, diagnostics) &&
           read_source(&decoder->source, decoder->raw, CHUNK, &decoder->pending) &&
           choose_encoding(decoder, diagnostics);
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

bool in_decoder_read(struct decoder *decoder, char *out, size_t *length)
{
    size_t got;

    do {
        if (!read_piece(decoder, out, &got))
            return false;
        *length = normalize(decoder, out, got);
    } while (got > 0 && *length == 0);
    return true;
}

bool in_decoder_repair(struct decoder *decoder, struct slice *line, char *out)
{
    const char *start = out;

    if (!decoder->legacy &&
        !open_converter(&decoder->legacy, "WINDOWS-1252", decoder->source.diagnostics))
        return false;
    for (const char *p = line->start; p < line->end;) {
        size_t length = utf8_length(p);
        char byte = *p;
        char *in = &byte;
        size_t left = 1;
        size_t room = 3;

        if (length > 0)
            out = mempcpy(out, p, length);
        else if (iconv(decoder->legacy, &in, &left, &out, &room) == (size_t)-1)
            out = mempcpy(out, REPLACEMENT_CHARACTER, room);
        p += length > 0 ? length : 1;
    }
    *out = '\n';
    *line = (struct slice){start, out};
    return true;
}

void in_decoder_close(struct decoder *decoder)
{
    if (decoder->converter)
        iconv_close(decoder->converter);
    if (decoder->legacy)
        iconv_close(decoder->legacy);
    close_source(&decoder->source);
}
