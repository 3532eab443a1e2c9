/* SPDX-License-Identifier: MIT */
/* Writes, finds and seals records. */
#include "format.h"

uint32_t crc32_of(uint32_t crc, const void *data, size_t size)
{
    static _Thread_local uint32_t table[256];
    for (uint32_t byte = 1; table[255] == 0; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xedb88320 : 0);
    }
    crc = ~crc;
    for (size_t i = 0; i < size; i++)
        crc = crc >> 8 ^ table[(crc ^ ((const unsigned char *)data)[i]) & 255];
    return ~crc;
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint64_t absorb(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return digest ^ digest >> 32;
}

uint64_t digest_of(const struct board *board)
{
    const double *const columns[] = {NULL, board->loads, board->prices, board->rates};
    uint64_t digest = 0;
    for (size_t column = 0; column < LENGTH_OF(columns); column++) {
        uint64_t folded = board->offers + board->place_count;
        for (size_t back = 0, i = 0; back < board->offers || i < board->place_count;) {
            if (i < board->place_count && board->places[i].backs_before == back) {
                const struct place_offer *place = &board->places[i++];
                const double values[] = {0, place->load, place->price, place->rate};
                folded = absorb(folded, column ? bits_of(values[column]) : place->machine);
            } else {
                size_t machine = board->offered[back++];
                folded = absorb(folded, column ? bits_of(columns[column][machine]) : machine);
            }
        }
        digest = absorb(digest, folded);
    }
    return digest;
}

uint64_t get_integer(const unsigned char *data, size_t size)
{
    uint64_t value = 0;
    while (size-- > 0)
        value = value << 8 | data[size];
    return value;
}

void set_integer(unsigned char *data, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        data[i] = (unsigned char)value;
}

void put_integer(struct bytes *bytes, size_t size, uint64_t value)
{
    unsigned char data[8];
    set_integer(data, size, value);
    bytes_append(bytes, data, size);
}

void put_double(struct bytes *bytes, double value)
{
    put_integer(bytes, 8, bits_of(value));
}

void put_record(struct bytes *journal, uint32_t type, struct bytes *payload)
{
    put_integer(journal, 4, type);
    put_integer(journal, 8, payload->size);
    put_integer(journal, CHECKSUM_SIZE, 0);
    bytes_append(journal, payload->data, payload->size);
    put_integer(journal, CHECKSUM_SIZE, 0);
    bytes_free(payload);
}

void put_start(struct bytes *journal, const pp_scheduler *scheduler)
{
    struct bytes snapshot = snapshot_of(scheduler);
    bytes_append(journal, "PPJOURN\n", VERSION_OFFSET);
    put_integer(journal, 4, FORMAT);
    put_record(journal, RECORD_START, &snapshot);
}

void put_posting(struct bytes *journal, const struct board *board, bool with_prices)
{
    struct bytes payload = {0};
    put_integer(&payload, 8, digest_of(board));
    for (size_t i = 0; with_prices && i < board->machines; i++)
        put_double(&payload, board->prices[i]);
    for (size_t i = 0; with_prices && board->has_rates && i < board->machines; i++)
        put_double(&payload, board->rates[i]);
    put_record(journal, RECORD_POSTING, &payload);
}

static void put_job(struct bytes *payload, const struct demand *demand)
{
    bool is_timed = demand->model == PP_MODEL_UNRELATED;
    put_integer(payload, 1, is_timed ? 3 : 1 + demand->is_restricted);
    if (!is_timed)
        put_double(payload, demand->size);
    for (size_t i = 0; i < demand->machines; i++) {
        if (is_timed)
            put_double(payload, demand->times[i]);
        else if (demand->is_restricted && demand->allows[i])
            put_integer(payload, 4, i);
    }
}

static void put_traits(struct bytes *payload, const struct traits *traits)
{
    const uint64_t fields[] = {
        traits->kind,   traits->tenant, bits_of(traits->weight), bits_of(traits->deadline),
        traits->labels, traits->width};
    for (size_t i = 0; i < LENGTH_OF(fields); i++)
        if (traits->given >> i & 1)
            put_integer(payload, 8, fields[i]);
}

static enum record_type put_payload(struct bytes *payload, const struct call *call, size_t machine)
{
    switch (call->kind) {
    case CALL_COMMIT:
        put_integer(payload, 4, machine);
        put_integer(payload, 1, call->traits.given << 1 | call->wants_ticket);
        put_traits(payload, &call->traits);
        put_job(payload, &call->demand);
        return RECORD_COMMIT;
    case CALL_ADVANCE:
        put_double(payload, call->time);
        return RECORD_ADVANCE;
    case CALL_FINISH:
    case CALL_CANCEL:
        put_integer(payload, 8, call->ticket);
        return call->kind == CALL_FINISH ? RECORD_FINISH : RECORD_CANCEL;
    case CALL_FAIL:
        put_integer(payload, 8, call->ticket);
        put_double(payload, call->hold_load);
        put_integer(payload, 4, call->hold_rounds);
        return RECORD_FAIL;
    case CALL_REBASE:
        put_double(payload, call->time);
        put_double(payload, call->elapsed);
        return RECORD_REBASE;
    case CALL_SET_EPOCH:
        put_integer(payload, 8, call->epoch);
        return RECORD_SET_EPOCH;
    case CALL_NEXT_JOB:
        put_integer(payload, 4, call->machine);
        put_integer(payload, 8, call->ticket);
        return RECORD_MOVE;
    case CALL_DISPATCH:
        put_integer(payload, 4, machine);
        put_integer(payload, 8, call->ticket);
        return RECORD_DISPATCH;
    case CALL_SET_SLOTS:
    case CALL_SET_LABELS:
        put_integer(payload, 4, call->machine);
        put_integer(payload, 8, call->kind == CALL_SET_SLOTS ? call->slots : call->labels);
        return call->kind == CALL_SET_SLOTS ? RECORD_SET_SLOTS : RECORD_SET_LABELS;
    case CALL_SET_SHARE:
        put_integer(payload, 8, call->tenant);
        put_double(payload, call->share);
        return RECORD_SET_SHARE;
    case CALL_SET_SCHEME:
        bytes_append(payload, call->scheme, strlen(call->scheme));
        return RECORD_SET_SCHEME;
    case CALL_REPLACE:
        put_integer(payload, 4, call->machine);
        put_double(payload, call->speed);
        put_double(payload, call->time);
        return RECORD_REPLACE;
    case CALL_ADD:
        put_double(payload, call->speed);
        put_double(payload, call->time);
        return RECORD_ADD;
    case CALL_SET_STATE:
        put_integer(payload, 4, call->machine);
        put_integer(payload, 1, (uint64_t)call->state);
        return RECORD_SET_STATE;
    default:
        put_integer(payload, 4, call->machine);
        put_double(payload, call->speed);
        return RECORD_SET_SPEED;
    }
}

void put_call(struct bytes *journal, const struct call *call, size_t machine)
{
    struct bytes payload = {0};
    put_record(journal, put_payload(&payload, call, machine), &payload);
}

bool next_record(const struct bytes *journal, struct record *record)
{
    size_t start = record->end ? record->end : PREAMBLE_SIZE;
    size_t payload = start + RECORD_HEAD_SIZE;
    if (payload + CHECKSUM_SIZE > journal->size)
        return false;
    uint64_t size = get_integer(journal->data + start + 4, 8);
    if (size > journal->size - payload - CHECKSUM_SIZE)
        return false;
    *record = (struct record){.start = start,
                              .payload = payload,
                              .payload_size = (size_t)size,
                              .end = payload + (size_t)size + CHECKSUM_SIZE,
                              .type = get_integer(journal->data + start, 4)};
    return true;
}

void seal_snapshot(unsigned char *data, size_t size)
{
    if (size < SNAPSHOT_HEADER_SIZE + CHECKSUM_SIZE)
        return;
    set_integer(data + PREAMBLE_SIZE, 8, size);
    size -= CHECKSUM_SIZE;
    set_integer(data + size, CHECKSUM_SIZE, crc32_of(0, data, size));
}

/* Extends the checksum from `start` to `end`, and stores it there. */
static uint32_t seal_span(unsigned char *data, size_t start, size_t end, uint32_t crc)
{
    crc = crc32_of(crc, data + start, end - start);
    set_integer(data + end, CHECKSUM_SIZE, crc);
    return crc;
}

void seal_journal(struct bytes *journal)
{
    unsigned char *data = journal->data;
    uint32_t crc = 0;
    size_t sealed = 0;
    for (struct record record = {0}; next_record(journal, &record); sealed = record.end) {
        if (record.type == RECORD_START)
            seal_snapshot(data + record.payload, record.payload_size);
        crc = seal_span(data, sealed, record.payload - CHECKSUM_SIZE, crc);
        crc = seal_span(data, record.payload, record.end - CHECKSUM_SIZE, crc);
    }
    /* A head whose length overruns the file must get past its checksum too. */
    size_t head_end = (sealed ? sealed : PREAMBLE_SIZE) + RECORD_HEAD_SIZE;
    if (head_end <= journal->size)
        seal_span(data, sealed, head_end - CHECKSUM_SIZE, crc);
}
