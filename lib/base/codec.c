/* SPDX-License-Identifier: MIT */
/* Writes and reads fields byte by byte, so that every architecture agrees. */
#include "base/codec.h"

#include "base/number.h"

void pp_write_bytes(struct pp_writer *writer, const void *bytes, size_t size)
{
    if (writer->bytes)
        memcpy(writer->bytes + writer->size, bytes, size);
    writer->size += size;
}

static void write_integer(struct pp_writer *writer, uint64_t value, size_t size)
{
    unsigned char bytes[8];
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(value >> (8 * i));
    pp_write_bytes(writer, bytes, size);
}

void pp_write_u8(struct pp_writer *writer, unsigned value)
{
    write_integer(writer, value, 1);
}

void pp_write_u32(struct pp_writer *writer, uint32_t value)
{
    write_integer(writer, value, 4);
}

void pp_write_u64(struct pp_writer *writer, uint64_t value)
{
    write_integer(writer, value, 8);
}

void pp_write_double(struct pp_writer *writer, double value)
{
    pp_write_u64(writer, pp_bits_of(value));
}

void pp_write_doubles(struct pp_writer *writer, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        pp_write_double(writer, values[i]);
}

void pp_write_preamble(struct pp_writer *writer, const char *magic)
{
    pp_write_bytes(writer, magic, PP_MAGIC_SIZE);
    pp_write_u32(writer, PP_FORMAT);
}

bool pp_read_require(struct pp_reader *reader, bool condition)
{
    if (!condition)
        reader->failed = true;
    return !reader->failed;
}

pp_status pp_read_status(const struct pp_reader *reader)
{
    return reader->failed ? PP_ERR_CORRUPT : PP_OK;
}

const unsigned char *pp_read_bytes(struct pp_reader *reader, size_t size)
{
    if (!pp_read_require(reader, size <= reader->left))
        return NULL;
    const unsigned char *bytes = reader->bytes;
    reader->bytes += size;
    reader->left -= size;
    return bytes;
}

static uint64_t read_integer(struct pp_reader *reader, size_t size)
{
    const unsigned char *bytes = pp_read_bytes(reader, size);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < size; i++)
        value |= (uint64_t)bytes[i] << (8 * i);
    return value;
}

unsigned pp_read_u8(struct pp_reader *reader, unsigned max)
{
    unsigned value = (unsigned)read_integer(reader, 1);
    return pp_read_require(reader, value <= max) ? value : 0;
}

uint32_t pp_read_u32(struct pp_reader *reader)
{
    return (uint32_t)read_integer(reader, 4);
}

uint64_t pp_read_u64(struct pp_reader *reader)
{
    return read_integer(reader, 8);
}

double pp_read_double(struct pp_reader *reader)
{
    uint64_t bits = pp_read_u64(reader);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double pp_read_within(struct pp_reader *reader, double min, double max)
{
    double value = pp_read_double(reader);
    return pp_read_require(reader, pp_within(value, min, max)) ? value : min;
}

double pp_read_time(struct pp_reader *reader)
{
    return pp_read_within(reader, 0, PP_MAX_STORED_TIME);
}

uint32_t pp_read_count(struct pp_reader *reader, size_t item_size)
{
    uint32_t count = pp_read_u32(reader);
    return pp_read_require(reader, count <= reader->left / item_size) ? count : 0;
}

pp_status pp_read_preamble(struct pp_reader *reader, const char *magic)
{
    size_t present = reader->left < PP_MAGIC_SIZE ? reader->left : PP_MAGIC_SIZE;
    if (memcmp(reader->bytes, magic, present) != 0)
        return PP_ERR_CORRUPT;
    pp_read_bytes(reader, PP_MAGIC_SIZE);
    reader->format = pp_read_u32(reader);
    if (reader->failed)
        return PP_ERR_TRUNCATED;
    if (reader->format == 0)
        return PP_ERR_CORRUPT;
    return reader->format > PP_FORMAT ? PP_ERR_NEWER_FORMAT : PP_OK;
}

uint32_t pp_crc32(uint32_t crc, const unsigned char *bytes, size_t size)
{
    /* The remainders of a byte's two halves, which are looked up side by side. */
    static const uint32_t low[16] = {0x00000000, 0x77073096, 0xee0e612c, 0x990951ba,
                                     0x076dc419, 0x706af48f, 0xe963a535, 0x9e6495a3,
                                     0x0edb8832, 0x79dcb8a4, 0xe0d5e91e, 0x97d2d988,
                                     0x09b64c2b, 0x7eb17cbd, 0xe7b82d07, 0x90bf1d91};
    static const uint32_t high[16] = {0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac,
                                      0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
                                      0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c,
                                      0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c};
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        crc = (crc >> 8) ^ low[crc & 15] ^ high[(crc >> 4) & 15];
    }
    return ~crc;
}
