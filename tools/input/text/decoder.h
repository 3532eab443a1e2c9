/* SPDX-License-Identifier: MIT */
/*
 * A file's text, from a path or a pipe: gzip is unpacked, UTF-16 and UTF-32 become UTF-8, and every
 * kind of line end becomes "\n".
 */
#ifndef INPUT_DECODER_H
#define INPUT_DECODER_H

#include "input/text/diagnostics.h"
#include "input/text/slice.h"

#include <iconv.h>
#include <zlib.h>

enum {
    CHUNK = 1 << 16,
    MAX_DECODED = 2 * CHUNK
};

struct source {
    struct diagnostics *diagnostics;
    int fd;
    bool owns_fd;
    bool at_end;
    bool gzipped;
    bool inside_member; /* a gzip file is a series of members */
    uint64_t done;
    uint64_t total;
    z_stream stream; /* next_in and avail_in track `stored` in plain files too */
    unsigned char stored[CHUNK];
};

struct decoder {
    struct source source;
    const char *encoding; /* NULL when the bytes need no conversion */
    iconv_t converter;
    iconv_t legacy;    /* from Windows-1252; NULL until it is needed */
    bool after_return; /* the last piece ended in "\r" */
    size_t pending;
    char raw[CHUNK];
};

/* `decoder` starts zeroed, and needs closing also after a failure. */
bool in_decoder_open(struct decoder *decoder, const char *path, struct diagnostics *diagnostics);

/* Reads up to MAX_DECODED bytes, none of them NUL. A length of 0 is the end. */
bool in_decoder_read(struct decoder *decoder, char *out, size_t *length);

/* Moves a line and its end to `out`, reading what is not UTF-8 as Windows-1252. It may triple. */
bool in_decoder_repair(struct decoder *decoder, struct slice *line, char *out);

void in_decoder_close(struct decoder *decoder);

#endif
