/* SPDX-License-Identifier: MIT */
/* Little-endian fields and checksums, for snapshots and journals. */
#ifndef PP_CODEC_H
#define PP_CODEC_H

#include "base/common.h"

#include <stdbool.h>

/* The format of snapshots and journals that this release writes. */
#define PP_FORMAT 4
#define PP_MAGIC_SIZE 8
#define PP_PREAMBLE_SIZE (PP_MAGIC_SIZE + 4)
#define PP_CHECKSUM_SIZE 4

/* With `bytes` NULL it only measures. The caller makes sure that there is room. */
struct pp_writer {
    unsigned char *bytes;
    size_t size;
};

/* A read past the end, or of a value out of range, sets `failed` and gives a harmless value. */
struct pp_reader {
    const unsigned char *bytes;
    size_t left;
    bool failed;
    /* The number of the format, once pp_read_preamble() has read it. */
    uint32_t format;
};

void pp_write_bytes(struct pp_writer *writer, const void *bytes, size_t size);
void pp_write_u8(struct pp_writer *writer, unsigned value);
void pp_write_u32(struct pp_writer *writer, uint32_t value);
void pp_write_u64(struct pp_writer *writer, uint64_t value);
void pp_write_double(struct pp_writer *writer, double value);
void pp_write_doubles(struct pp_writer *writer, const double *values, size_t count);
/* Writes what a snapshot or journal starts with: its magic bytes, and the format's number. */
void pp_write_preamble(struct pp_writer *writer, const char *magic);

/* Gives the next `size` bytes, or NULL if fewer are left. */
const unsigned char *pp_read_bytes(struct pp_reader *reader, size_t size);
unsigned pp_read_u8(struct pp_reader *reader, unsigned max);
uint32_t pp_read_u32(struct pp_reader *reader);
uint64_t pp_read_u64(struct pp_reader *reader);
/* Any bits, NaN included. */
double pp_read_double(struct pp_reader *reader);
double pp_read_within(struct pp_reader *reader, double min, double max);
/* From 0 to PP_MAX_STORED_TIME. */
double pp_read_time(struct pp_reader *reader);
/* A count of items that take `item_size` bytes or more, refused if they cannot all be there. */
uint32_t pp_read_count(struct pp_reader *reader, size_t item_size);
pp_status pp_read_preamble(struct pp_reader *reader, const char *magic);
/* Fails the reader unless `condition` holds. Gives whether all is well so far. */
bool pp_read_require(struct pp_reader *reader, bool condition);
pp_status pp_read_status(const struct pp_reader *reader);

/* The CRC-32 of zlib and PNG: start with 0, and pass the result on to continue. */
uint32_t pp_crc32(uint32_t crc, const unsigned char *bytes, size_t size);

#endif
