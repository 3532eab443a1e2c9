/* SPDX-License-Identifier: MIT */
/* Finds the records in a stream of bytes, and tells damage from a torn end. */
#include "base/journal_reader.h"

#include <string.h>

#define MIN_BUFFER 16384

/* The buffer grows only when it is full, so that no stated length can ask for memory. */
static pp_status read_more(struct pp_journal_reader *reader)
{
    if (reader->start > 0) {
        reader->end -= reader->start;
        memmove(reader->buffer, reader->buffer + reader->start, reader->end);
        reader->start = 0;
    }
    size_t wanted = reader->end < MIN_BUFFER ? MIN_BUFFER : reader->end + 1;
    if (!pp_array_reserve(reader->allocator, &reader->buffer, &reader->capacity, wanted, 1))
        return PP_ERR_NO_MEMORY;
    size_t room = reader->capacity - reader->end;
    size_t size = 0;
    if (reader->read(reader->context, reader->buffer + reader->end, room, &size) != 0 ||
        size > room)
        return PP_ERR_JOURNAL;
    reader->end += size;
    reader->has_ended = size == 0;
    return PP_OK;
}

static pp_status wait_for(struct pp_journal_reader *reader, uint64_t size)
{
    pp_status status = PP_OK;
    while (status == PP_OK && reader->end - reader->start < size)
        status = reader->has_ended ? PP_ERR_TRUNCATED : read_more(reader);
    return status;
}

static struct pp_reader unused_bytes(const struct pp_journal_reader *reader)
{
    return (struct pp_reader){.bytes = reader->buffer + reader->start,
                              .left = reader->end - reader->start};
}

/* After a crash, a file can have its new length and zeros where the last write should be. */
static pp_status judge_rest(struct pp_journal_reader *reader)
{
    pp_status status = PP_OK;
    while ((status = wait_for(reader, 1)) == PP_OK)
        if (reader->buffer[reader->start++] != 0)
            return PP_ERR_CORRUPT;
    return status;
}

/* Takes `size` bytes and the checksum after them. */
static pp_status read_checked(struct pp_journal_reader *reader, uint64_t size,
                              struct pp_reader *part)
{
    pp_status status = wait_for(reader, size < UINT64_MAX / 2 ? size + PP_CHECKSUM_SIZE : size);
    if (status != PP_OK)
        return status;
    struct pp_reader rest = unused_bytes(reader);
    *part = (struct pp_reader){.bytes = pp_read_bytes(&rest, (size_t)size), .left = (size_t)size};
    reader->checksum = pp_crc32(reader->checksum, part->bytes, part->left);
    reader->start += part->left;
    if (pp_read_u32(&rest) != reader->checksum)
        return judge_rest(reader);
    reader->start += PP_CHECKSUM_SIZE;
    reader->position += size + PP_CHECKSUM_SIZE;
    return PP_OK;
}

/* It leaves the bytes, since the first checksum covers them. */
static pp_status check_preamble(struct pp_journal_reader *reader)
{
    pp_status status = wait_for(reader, PP_PREAMBLE_SIZE);
    if (status != PP_OK && status != PP_ERR_TRUNCATED)
        return status;
    struct pp_reader preamble = unused_bytes(reader);
    status = pp_read_preamble(&preamble, PP_JOURNAL_MAGIC);
    reader->format = preamble.format;
    return status;
}

pp_status pp_journal_read(struct pp_journal_reader *reader, uint32_t *type,
                          struct pp_reader *payload)
{
    size_t preamble = reader->position == 0 ? PP_PREAMBLE_SIZE : 0;
    struct pp_reader head;
    pp_status status = preamble ? check_preamble(reader) : PP_OK;
    if (status == PP_OK)
        status = read_checked(reader, preamble + PP_RECORD_HEAD_SIZE, &head);
    if (status != PP_OK)
        return status;
    pp_read_bytes(&head, preamble);
    *type = pp_read_u32(&head);
    return read_checked(reader, pp_read_u64(&head), payload);
}

void pp_journal_reader_release(struct pp_journal_reader *reader)
{
    pp_free(reader->buffer);
}
