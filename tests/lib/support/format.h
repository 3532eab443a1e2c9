/* SPDX-License-Identifier: MIT */
/* The stored formats, written from doc/storage.md with none of the library's code. */
#ifndef TESTS_LIB_FORMAT_H
#define TESTS_LIB_FORMAT_H

#include "calls.h"

enum {
    FORMAT = 4,
    VERSION_OFFSET = 8,
    PREAMBLE_SIZE = 12,
    SNAPSHOT_HEADER_SIZE = 20,
    CHECKSUM_SIZE = 4,
    /* Type, length and the first checksum. */
    RECORD_HEAD_SIZE = 16,
};

enum record_type {
    RECORD_START = 1,
    RECORD_POSTING,
    RECORD_COMMIT,
    RECORD_ADVANCE,
    RECORD_FINISH,
    RECORD_CANCEL,
    RECORD_ADD,
    RECORD_SET_STATE,
    RECORD_SET_SPEED,
    RECORD_REPLACE,
    RECORD_REBASE,
    RECORD_FAIL,
    RECORD_SET_EPOCH,
    RECORD_SET_SCHEME,
    RECORD_MOVE,
    RECORD_DISPATCH,
    RECORD_SET_SLOTS,
    RECORD_SET_LABELS,
    RECORD_SET_SHARE,
};

/* Offsets into a journal. */
struct record {
    size_t start;
    size_t payload;
    size_t payload_size;
    size_t end;
    uint64_t type;
};

uint32_t crc32_of(uint32_t crc, const void *data, size_t size);
uint64_t digest_of(const struct board *board);
uint64_t get_integer(const unsigned char *data, size_t size);
void set_integer(unsigned char *data, size_t size, uint64_t value);
void put_integer(struct bytes *bytes, size_t size, uint64_t value);
void put_double(struct bytes *bytes, double value);

/* These leave the checksums for seal_journal(). */
void put_start(struct bytes *journal, const pp_scheduler *scheduler);
void put_posting(struct bytes *journal, const struct board *board, bool with_prices);
/* Any call but a posting. `machine` is where a job went. A finish corrects no speed. */
void put_call(struct bytes *journal, const struct call *call, size_t machine);
/* Frees the payload. */
void put_record(struct bytes *journal, uint32_t type, struct bytes *payload);

/* Steps to the next whole record, starting from a zeroed one. */
bool next_record(const struct bytes *journal, struct record *record);
/* These make the checksums right, and a snapshot's length too, whatever the content. */
void seal_snapshot(unsigned char *data, size_t size);
void seal_journal(struct bytes *journal);

#endif
