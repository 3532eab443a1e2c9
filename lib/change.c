/* SPDX-License-Identifier: MIT */
/* Writes each change to the journal. */
#include "change.h"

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
        if (scheduler->scheme->price)
            pp_price_list_save(&scheduler->list, scheduler->history.fleet.count, writer);
        break;
    case PP_RECORD_COMMIT:
        pp_write_u32(writer, (uint32_t)event->machine);
        pp_write_u8(writer, (unsigned)event->number);
        write_job(writer, event->job);
        break;
    case PP_RECORD_ADVANCE:
        pp_write_double(writer, event->time);
        break;
    case PP_RECORD_REBASE:
        pp_write_double(writer, event->time);
        pp_write_double(writer, event->elapsed);
        break;
    case PP_RECORD_FINISH:
    case PP_RECORD_CANCEL:
    case PP_RECORD_FAIL:
    case PP_RECORD_EPOCH:
        pp_write_u64(writer, event->number);
        if (event->correction)
            pp_speed_correction_save(event->correction, writer);
        if (event->penalty)
            pp_penalty_save(event->penalty, writer);
        break;
    case PP_RECORD_SCHEME:
        pp_write_bytes(writer, event->name, strlen(event->name));
        break;
    case PP_RECORD_MOVE:
        pp_write_u32(writer, (uint32_t)event->machine);
        pp_write_u64(writer, event->number);
        break;
    case PP_RECORD_ADD:
        pp_write_double(writer, event->speed);
        pp_write_double(writer, event->time);
        break;
    case PP_RECORD_REPLACE:
        pp_write_u32(writer, (uint32_t)event->machine);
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

pp_status pp_journal_append_posting(pp_scheduler *scheduler)
{
    struct pp_event event = {.type = PP_RECORD_POST};
    pp_status status =
        pp_digest_offers(&scheduler->digester, &scheduler->terms, &scheduler->history.fleet,
                         pp_scheduler_has_limits(scheduler), &event.number);
    return status == PP_OK ? pp_journal_append(scheduler, &event) : status;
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
