/* SPDX-License-Identifier: MIT */
/*
 * Writes and reads the records of a journal.
 *
 * A record is a head, with its type and length, and a payload. Each is followed by a checksum that
 * covers all heads and payloads so far, so a record that is lost or out of order is noticed. A
 * crash may cut the last record short; a reader takes that for the end, and any other fault for
 * damage.
 */
#include "base/journal.h"

#include <string.h>

#define MIN_BUFFER 16384

/* The head has its own checksum, so that a damaged length is not taken for a cut record. */
bool pp_journal_begin(struct pp_journal *journal, enum pp_record_type type, size_t size,
                      struct pp_writer *payload)
{
    size_t framing = PP_PREAMBLE_SIZE + PP_RECORD_HEAD_SIZE + 2 * PP_CHECKSUM_SIZE;
    if (!pp_array_reserve(journal->allocator, &journal->buffer, &journal->capacity, framing + size,
                          1))
        return false;
    struct pp_writer head = {.bytes = journal->buffer};
    if (type == PP_RECORD_START)
        pp_write_preamble(&head, PP_JOURNAL_MAGIC);
    pp_write_u32(&head, type);
    pp_write_u64(&head, size);
    journal->head_checksum = pp_crc32(journal->checksum, head.bytes, head.size);
    pp_write_u32(&head, journal->head_checksum);
    *payload = (struct pp_writer){.bytes = head.bytes + head.size};
    return true;
}

pp_status pp_journal_end(struct pp_journal *journal, struct pp_writer *payload)
{
    uint32_t checksum = pp_crc32(journal->head_checksum, payload->bytes, payload->size);
    pp_write_u32(payload, checksum);
    size_t size = (size_t)(payload->bytes - journal->buffer) + payload->size;
    if (journal->write(journal->context, journal->buffer, size) != 0)
        return PP_ERR_JOURNAL;
    journal->checksum = checksum;
    return PP_OK;
}

void pp_journal_release(struct pp_journal *journal)
{
    pp_free(journal->buffer);
    journal->buffer = NULL;
    journal->capacity = 0;
}

/* Asks the host for more bytes. The buffer grows only when it is full, so a damaged length cannot
 * make it take much memory. */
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

static pp_status read_at_least(struct pp_journal_reader *reader, uint64_t size)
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

/* After a wrong checksum: the journal has merely ended if only zeros follow. A crash can leave a
 * file with its new length, and zeros where the last write should be. */
static pp_status end_or_damage(struct pp_journal_reader *reader)
{
    pp_status status = PP_OK;
    while ((status = read_at_least(reader, 1)) == PP_OK)
        if (reader->buffer[reader->start++] != 0)
            return PP_ERR_CORRUPT;
    return status;
}

/* Takes `size` bytes and the checksum after them. */
static pp_status read_checked(struct pp_journal_reader *reader, uint64_t size,
                              struct pp_reader *part)
{
    pp_status status =
        read_at_least(reader, size < UINT64_MAX / 2 ? size + PP_CHECKSUM_SIZE : size);
    if (status != PP_OK)
        return status;
    struct pp_reader rest = unused_bytes(reader);
    *part = (struct pp_reader){.bytes = pp_read_bytes(&rest, (size_t)size), .left = (size_t)size};
    reader->checksum = pp_crc32(reader->checksum, part->bytes, part->left);
    reader->start += part->left;
    if (pp_read_u32(&rest) != reader->checksum)
        return end_or_damage(reader);
    reader->start += PP_CHECKSUM_SIZE;
    reader->position += size + PP_CHECKSUM_SIZE;
    return PP_OK;
}

/* Checks the magic and the format. It leaves them unread, as the first checksum covers them. */
static pp_status check_preamble(struct pp_journal_reader *reader)
{
    pp_status status = read_at_least(reader, PP_PREAMBLE_SIZE);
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
