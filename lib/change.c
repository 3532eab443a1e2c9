/* SPDX-License-Identifier: MIT */
/* The fields of the journal's records, and writing each change as one. */
#include "change.h"

/* The fields of an event that a record may start with, in this order. BYTE is a small `number`. */
enum {
    MACHINE = 1,
    NUMBER = 2,
    BYTE = 4,
    SPEED = 8,
    TIME = 16,
    ELAPSED = 32
};

static const struct {
    uint8_t fields;
    /* The first format that has the record. */
    uint8_t since;
} layouts[] = {
    [PP_RECORD_START] = {0, 1},
    [PP_RECORD_POST] = {NUMBER, 1},
    [PP_RECORD_COMMIT] = {MACHINE | BYTE, 1},
    [PP_RECORD_ADVANCE] = {TIME, 1},
    [PP_RECORD_FINISH] = {NUMBER, 1},
    [PP_RECORD_CANCEL] = {NUMBER, 1},
    [PP_RECORD_ADD] = {SPEED | TIME, 1},
    [PP_RECORD_STATE] = {MACHINE | BYTE, 1},
    [PP_RECORD_SPEED] = {MACHINE | SPEED, 1},
    [PP_RECORD_REPLACE] = {MACHINE | SPEED | TIME, 2},
    [PP_RECORD_REBASE] = {TIME | ELAPSED, 2},
    [PP_RECORD_FAIL] = {NUMBER, 2},
    [PP_RECORD_EPOCH] = {NUMBER, 2},
    [PP_RECORD_SCHEME] = {0, 3},
    [PP_RECORD_MOVE] = {MACHINE | NUMBER, 3},
    [PP_RECORD_DISPATCH] = {MACHINE | NUMBER, 4},
    [PP_RECORD_SLOTS] = {MACHINE | NUMBER, 4},
    [PP_RECORD_LABELS] = {MACHINE | NUMBER, 4},
    [PP_RECORD_SHARE] = {NUMBER | SPEED, 4},
};

bool pp_event_read(struct pp_event *event, struct pp_reader *reader, uint32_t format)
{
    if (event->type >= sizeof layouts / sizeof *layouts || format < layouts[event->type].since)
        return false;
    unsigned fields = layouts[event->type].fields;
    event->machine = fields & MACHINE ? pp_read_u32(reader) : 0;
    event->number = fields & BYTE     ? pp_read_u8(reader, UINT8_MAX)
                    : fields & NUMBER ? pp_read_u64(reader)
                                      : 0;
    event->speed = fields & SPEED ? pp_read_double(reader) : 0;
    event->time = fields & TIME ? pp_read_double(reader) : 0;
    event->elapsed = fields & ELAPSED ? pp_read_double(reader) : 0;
    return !reader->failed;
}

static void write_job(struct pp_writer *writer, const pp_job *job)
{
    const uint64_t traits[] = {
        job->kind,   job->tenant, pp_bits_of(job->weight), pp_bits_of(job->deadline),
        job->labels, job->width};
    for (size_t i = 0; job->traits >> i; i++)
        if (job->traits >> i & 1)
            pp_write_u64(writer, traits[i]);
    pp_write_u8(writer, job->form);
    if (job->form == PP_JOB_TIMED) {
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
    unsigned fields = layouts[event->type].fields;
    if (fields & MACHINE)
        pp_write_u32(writer, (uint32_t)event->machine);
    if (fields & NUMBER)
        pp_write_u64(writer, event->number);
    if (fields & BYTE)
        pp_write_u8(writer, (unsigned)event->number);
    pp_write_doubles(writer, &event->speed, (fields & SPEED) != 0);
    pp_write_doubles(writer, &event->time, (fields & TIME) != 0);
    pp_write_doubles(writer, &event->elapsed, (fields & ELAPSED) != 0);
    if (event->type == PP_RECORD_START)
        pp_snapshot_write(scheduler, writer);
    if (event->type == PP_RECORD_POST && scheduler->scheme->price)
        pp_price_list_save(&scheduler->list, scheduler->cluster.fleet.count, writer);
    if (event->job)
        write_job(writer, event->job);
    if (event->correction)
        pp_speed_correction_save(event->correction, writer);
    if (event->penalty)
        pp_penalty_save(event->penalty, writer);
    if (event->name)
        pp_write_bytes(writer, event->name, strlen(event->name));
}

static pp_status append(struct pp_journal *journal, pp_scheduler *scheduler,
                        const struct pp_event *event)
{
    struct pp_writer payload = {0};
    write_payload(&payload, scheduler, event);
    if (!pp_journal_begin(journal, event->type, payload.size, &payload))
        return PP_ERR_NO_MEMORY;
    write_payload(&payload, scheduler, event);
    scheduler->is_calling_out = true;
    pp_status status = pp_journal_end(journal, &payload);
    scheduler->is_calling_out = false;
    return status;
}

pp_status pp_journal_append(pp_scheduler *scheduler, const struct pp_event *event)
{
    return append(&scheduler->journal, scheduler, event);
}

pp_status pp_scheduler_set_journal(pp_scheduler *scheduler, pp_write_fn write, void *context)
{
    pp_status status = pp_scheduler_check_changeable(scheduler);
    if (status != PP_OK)
        return status;
    struct pp_journal journal = {
        .write = write, .context = context, .allocator = &scheduler->allocator};
    if (write)
        status = append(&journal, scheduler, &(struct pp_event){.type = PP_RECORD_START});
    /* The snapshot's buffer is far larger than later records need. */
    pp_journal_release(&journal);
    if (status != PP_OK)
        return status;
    pp_journal_release(&scheduler->journal);
    scheduler->journal = journal;
    /* The new journal must see this round's posting before its commit. The prices stay. */
    pp_scheduler_recall_postings(scheduler);
    return PP_OK;
}
