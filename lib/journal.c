#include "journal.h"

#include "array.h"
#include "scheduler.h"
#include "snapshot.h"

#include <stdlib.h>

void pp_journal_release(struct pp_journal *journal)
{
    free(journal->buffer);
    free(journal->digester.values);
}

static uint64_t absorb(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * PP_GOLDEN_RATIO;
    return digest ^ (digest >> 32);
}

pp_status pp_digest_posting(struct pp_digester *digester, const struct pp_quote *quote,
                            const struct pp_fleet *fleet, uint64_t *digest)
{
    if (!pp_array_reserve(&digester->values, &digester->capacity, 2 * fleet->count, sizeof(double)))
        return PP_ERR_NO_MEMORY;
    double *loads = digester->values;
    double *prices = loads + fleet->count;
    pp_fleet_read_loads(fleet, loads);
    pp_quote_read(quote, fleet, prices);
    uint64_t of_loads = fleet->count;
    uint64_t of_prices = fleet->count;
    for (size_t i = 0; i < fleet->count; i++) {
        of_loads = absorb(of_loads, pp_bits_of(loads[i]));
        of_prices = absorb(of_prices, pp_bits_of(prices[i]));
    }
    *digest = absorb(absorb(0, of_loads), of_prices);
    return PP_OK;
}

static void write_job(struct pp_writer *writer, const pp_job *job)
{
    pp_write_u8(writer, job->kind);
    if (job->kind == PP_JOB_TIMED) {
        pp_write_doubles(writer, job->times, job->count);
        return;
    }
    pp_write_double(writer, job->size);
    for (size_t i = 0; i < job->count; i++)
        pp_write_u32(writer, (uint32_t)job->allowed[i]);
}

static void write_payload(struct pp_writer *writer, const pp_scheduler *scheduler,
                          const struct pp_event *event)
{
    switch (event->type) {
    case PP_RECORD_START:
        pp_snapshot_write(scheduler, writer);
        break;
    case PP_RECORD_POST:
        pp_write_u64(writer, event->number);
        pp_write_doubles(writer, event->prices, event->prices ? scheduler->history.fleet.count : 0);
        break;
    case PP_RECORD_COMMIT:
        pp_write_u32(writer, (uint32_t)event->machine);
        pp_write_u8(writer, (unsigned)event->number);
        write_job(writer, event->job);
        break;
    case PP_RECORD_ADVANCE:
        pp_write_double(writer, event->time);
        break;
    case PP_RECORD_FINISH:
    case PP_RECORD_CANCEL:
        pp_write_u64(writer, event->number);
        break;
    case PP_RECORD_ADD:
        pp_write_double(writer, event->speed);
        pp_write_double(writer, event->time);
        break;
    case PP_RECORD_STATE:
        pp_write_u32(writer, (uint32_t)event->machine);
        pp_write_u8(writer, (unsigned)event->number);
        break;
    case PP_RECORD_SPEED:
        pp_write_u32(writer, (uint32_t)event->machine);
        pp_write_double(writer, event->speed);
        break;
    }
}

/* Extends the running checksum over the bytes from `start` on, and writes it after them. */
static uint32_t write_checksum(struct pp_writer *writer, size_t start, uint32_t checksum)
{
    checksum = pp_crc32(checksum, writer->bytes + start, writer->size - start);
    pp_write_u32(writer, checksum);
    return checksum;
}

/* The head has a checksum of its own, so that a damaged length is not taken for a torn end. */
static pp_status append(struct pp_journal *journal, pp_scheduler *scheduler,
                        const struct pp_event *event)
{
    struct pp_writer payload = {0};
    write_payload(&payload, scheduler, event);
    size_t framing = PP_PREAMBLE_SIZE + PP_RECORD_HEAD_SIZE + 2 * PP_CHECKSUM_SIZE;
    if (!pp_array_reserve(&journal->buffer, &journal->capacity, framing + payload.size, 1))
        return PP_ERR_NO_MEMORY;
    struct pp_writer writer = {.bytes = journal->buffer};
    if (event->type == PP_RECORD_START)
        pp_write_preamble(&writer, PP_JOURNAL_MAGIC, PP_JOURNAL_VERSION);
    pp_write_u32(&writer, event->type);
    pp_write_u64(&writer, payload.size);
    uint32_t checksum = write_checksum(&writer, 0, journal->checksum);
    size_t payload_start = writer.size;
    write_payload(&writer, scheduler, event);
    checksum = write_checksum(&writer, payload_start, checksum);

    scheduler->is_calling_out = true;
    int failed = journal->write(journal->context, writer.bytes, writer.size);
    scheduler->is_calling_out = false;
    if (failed)
        return PP_ERR_JOURNAL;
    journal->checksum = checksum;
    return PP_OK;
}

pp_status pp_journal_append(pp_scheduler *scheduler, const struct pp_event *event)
{
    return append(&scheduler->journal, scheduler, event);
}

pp_status pp_journal_append_posting(pp_scheduler *scheduler)
{
    struct pp_event event = {.type = PP_RECORD_POST, .prices = scheduler->stored_prices};
    pp_status status = pp_digest_posting(&scheduler->journal.digester, &scheduler->quote,
                                         &scheduler->history.fleet, &event.number);
    return status == PP_OK ? pp_journal_append(scheduler, &event) : status;
}

pp_status pp_scheduler_set_journal(pp_scheduler *scheduler, pp_write_fn write, void *context)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    struct pp_journal journal = {.write = write, .context = context};
    if (write)
        status = append(&journal, scheduler, &(struct pp_event){.type = PP_RECORD_START});
    /* The snapshot's buffer is far larger than later records need. */
    pp_journal_release(&journal);
    if (status != PP_OK)
        return status;
    pp_journal_release(&scheduler->journal);
    scheduler->journal =
        (struct pp_journal){.write = write, .context = context, .checksum = journal.checksum};
    /* The new journal must see this round's posting before its commit. The prices stay. */
    pp_scheduler_recall_postings(scheduler);
    return PP_OK;
}
