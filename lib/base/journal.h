/* SPDX-License-Identifier: MIT */
/* A journal's records, with their framing and checksums. doc/storage.md gives the format. */
#ifndef PP_JOURNAL_H
#define PP_JOURNAL_H

#include "base/codec.h"
#include "base/memory.h"

#define PP_JOURNAL_MAGIC "PPJOURN\n"
/* A record's type and the length of its payload. */
#define PP_RECORD_HEAD_SIZE 12

enum pp_record_type {
    PP_RECORD_START = 1,
    PP_RECORD_POST = 2,
    PP_RECORD_COMMIT = 3,
    PP_RECORD_ADVANCE = 4,
    PP_RECORD_FINISH = 5,
    PP_RECORD_CANCEL = 6,
    PP_RECORD_ADD = 7,
    PP_RECORD_STATE = 8,
    PP_RECORD_SPEED = 9,
    PP_RECORD_REPLACE = 10,
    PP_RECORD_REBASE = 11,
    PP_RECORD_FAIL = 12,
    PP_RECORD_EPOCH = 13,
    PP_RECORD_SCHEME = 14,
    PP_RECORD_MOVE = 15,
    PP_RECORD_DISPATCH = 16,
    PP_RECORD_SLOTS = 17,
    PP_RECORD_LABELS = 18,
    PP_RECORD_SHARE = 19,
};

struct pp_journal {
    /* NULL if there is no journal. */
    pp_write_fn write;
    void *context;
    /* Up to the last whole record, and up to the head of the one in hand. */
    uint32_t checksum;
    uint32_t head_checksum;
    unsigned char *buffer;
    size_t capacity;
    const struct pp_allocator *allocator;
};

/* Starts a record, and leaves `payload` where exactly `size` bytes are to be written. */
bool pp_journal_begin(struct pp_journal *journal, enum pp_record_type type, size_t size,
                      struct pp_writer *payload);
/* Hands the record to the host. */
pp_status pp_journal_end(struct pp_journal *journal, struct pp_writer *payload);
/* Frees the buffer. The journal can still be written to. */
void pp_journal_release(struct pp_journal *journal);

/* Reads a journal one record at a time, holding no more of it than its longest record. Set the
 * first three fields, and leave the rest 0. */
struct pp_journal_reader {
    pp_read_fn read;
    void *context;
    const struct pp_allocator *allocator;
    /* Known once a record has been read. */
    uint32_t format;
    /* Where in the journal the next record starts. */
    uint64_t position;
    uint32_t checksum;
    /* The bytes that have arrived and are not yet used lie from `start` to `end`. */
    unsigned char *buffer;
    size_t capacity;
    size_t start;
    size_t end;
    bool has_ended;
};

/* Reads the next record. At the end, whole or cut short, it gives PP_ERR_TRUNCATED. `payload` holds
 * until the next call. */
pp_status pp_journal_read(struct pp_journal_reader *reader, uint32_t *type,
                          struct pp_reader *payload);
void pp_journal_reader_release(struct pp_journal_reader *reader);

#endif
