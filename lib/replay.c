/* SPDX-License-Identifier: MIT */
/* Replaying a journal. Each record goes through the call that wrote it, with all its checks. */
#include "change.h"

struct replay {
    struct pp_journal_reader reader;
    pp_scheduler *scheduler;
    pp_posting posting;
    pp_job job;
    /* A job's times or allowed machines, on their way from a record to the job. */
    double *times;
    size_t times_capacity;
    size_t *allowed;
    size_t allowed_capacity;
    struct pp_reader payload;
};

/* Stands in for the host's callback, with the prices that it gave at the time. */
static int recorded_prices(void *context, const double *loads, double *prices, size_t machines)
{
    struct pp_reader *payload = context;
    (void)loads;
    for (size_t i = 0; i < machines; i++)
        prices[i] = pp_read_double(payload);
    return payload->failed;
}

/* A posting whose rates were all 0 leaves them out. */
static int recorded_rates(void *context, const double *loads, double *rates, size_t machines)
{
    const struct pp_reader *payload = context;
    return payload->left > 0 && recorded_prices(context, loads, rates, machines);
}

static bool repeats(struct pp_reader *payload, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (pp_read_u64(payload) != pp_bits_of(values[i]))
            return false;
    return true;
}

/* If the opening snapshot holds this round's prices, the record must repeat them. */
static bool agrees_with_snapshot(const pp_scheduler *scheduler, struct pp_reader *payload)
{
    const struct pp_price_list *list = &scheduler->list;
    size_t machines = scheduler->cluster.fleet.count;
    return scheduler->list_state != PP_LIST_POSTED ||
           (repeats(payload, list->prices, machines) &&
            repeats(payload, list->rates, list->has_rates ? machines : 0));
}

static pp_status replay_post(struct replay *replay, uint64_t stated)
{
    pp_scheduler *scheduler = replay->scheduler;
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (scheduler->is_posted || !agrees_with_snapshot(scheduler, &replay->payload))
        return PP_ERR_MISMATCH;
    uint64_t digest = 0;
    pp_status status = pp_post_prices(scheduler, &replay->posting);
    if (status == PP_OK)
        status = pp_digest(&scheduler->digester, scheduler->terms, fleet,
                           pp_scheduler_has_lists(scheduler), replay->reader.format, &digest);
    return status == PP_OK && digest != stated ? PP_ERR_MISMATCH : status;
}

static pp_status read_timed_job(struct replay *replay)
{
    size_t count = replay->payload.left / sizeof(double);
    if (!pp_array_reserve(replay->job.allocator, &replay->times, &replay->times_capacity, count,
                          sizeof(double)))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        replay->times[i] = pp_read_double(&replay->payload);
    return pp_job_set_times(&replay->job, replay->times, count);
}

static pp_status read_restricted_job(struct replay *replay)
{
    double size = pp_read_double(&replay->payload);
    size_t count = replay->payload.left / sizeof(uint32_t);
    if (!pp_array_reserve(replay->job.allocator, &replay->allowed, &replay->allowed_capacity, count,
                          sizeof(size_t)))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        replay->allowed[i] = pp_read_u32(&replay->payload);
    return pp_job_set_restricted(&replay->job, size, replay->allowed, count);
}

static pp_status read_job(struct replay *replay)
{
    switch (pp_read_u8(&replay->payload, PP_JOB_TIMED)) {
    case PP_JOB_SIZED:
        return pp_job_set_size(&replay->job, pp_read_double(&replay->payload));
    case PP_JOB_RESTRICTED:
        return read_restricted_job(replay);
    case PP_JOB_TIMED:
        return read_timed_job(replay);
    default:
        return PP_ERR_CORRUPT;
    }
}

static pp_status set_traits(pp_job *job, unsigned traits, struct pp_reader *fields)
{
    pp_status status = traits & PP_HAS_KIND ? pp_job_set_kind(job, pp_read_u64(fields)) : PP_OK;
    if (status == PP_OK && traits & PP_HAS_TENANT)
        status = pp_job_set_tenant(job, pp_read_u64(fields));
    if (status == PP_OK && traits & PP_HAS_WEIGHT)
        status = pp_job_set_weight(job, pp_read_double(fields));
    if (status == PP_OK && traits & PP_HAS_DEADLINE)
        status = pp_job_set_deadline(job, pp_read_double(fields));
    if (status == PP_OK && traits & PP_HAS_LABELS)
        status = pp_job_set_labels(job, pp_read_u64(fields));
    if (status == PP_OK && traits & PP_HAS_WIDTH) {
        uint64_t width = pp_read_u64(fields);
        status = pp_job_set_width(job, width <= PP_MAX_SLOTS ? (size_t)width : 0);
    }
    return status;
}

/* A commit's `flags` have bit 0 for a ticket, and above it one for each optional field. */
static pp_status replay_commit(struct replay *replay, size_t machine, uint64_t flags)
{
    unsigned traits = (unsigned)flags >> 1;
    struct pp_reader fields = replay->payload;
    pp_read_bytes(&replay->payload, sizeof(uint64_t) * (size_t)__builtin_popcount(traits));
    if (!pp_read_require(&replay->payload,
                         traits < (replay->reader.format < 4 ? 1 : 2 * PP_HAS_WIDTH)))
        return PP_ERR_CORRUPT;
    pp_status status = read_job(replay);
    if (status == PP_OK)
        status = set_traits(&replay->job, traits, &fields);
    if (status != PP_OK)
        return status;
    uint64_t ticket;
    return pp_commit(replay->scheduler, &replay->posting, &replay->job, machine,
                     flags & 1 ? &ticket : NULL);
}

/* Since format 3 a report holds its result. Before, the old rules must work it out again. */
static pp_status replay_report(struct replay *replay, uint32_t type, uint64_t ticket)
{
    struct pp_reader *payload = &replay->payload;
    bool has_result = replay->reader.format >= 3;
    if (type == PP_RECORD_FINISH) {
        struct pp_speed_correction correction = {0};
        if (has_result)
            pp_speed_correction_load(&correction, payload);
        return pp_ticket_finish_as(replay->scheduler, ticket, has_result ? &correction : NULL);
    }
    struct pp_penalty penalty = {0};
    if (has_result)
        pp_penalty_load(&penalty, payload);
    return pp_ticket_fail_as(replay->scheduler, ticket, has_result ? &penalty : NULL);
}

/* The call brought the rules up to those of the release that wrote the journal, and no further. */
static pp_status replay_scheme(pp_scheduler *scheduler, struct pp_reader *payload, uint32_t format)
{
    size_t length = payload->left;
    if (length == 0 || format < scheduler->cluster.fleet.rules)
        return PP_ERR_CORRUPT;
    const char *name = (const char *)pp_read_bytes(payload, length);
    const struct pp_scheme *scheme = pp_scheme_find(name, length, format);
    /* The record is intact, so an unknown scheme is one that came later. */
    return scheme ? pp_scheduler_set_scheme_as(scheduler, scheme->name, format)
                  : PP_ERR_NEWER_FORMAT;
}

/* The machine must take over a job now, and that very one. */
static pp_status replay_move(pp_scheduler *scheduler, size_t machine, uint64_t stated)
{
    uint64_t round = scheduler->round;
    uint64_t ticket = 0;
    pp_status status = pp_machine_next_job(scheduler, machine, &ticket);
    bool has_moved = scheduler->round != round && ticket == stated;
    return status == PP_OK && !has_moved ? PP_ERR_MISMATCH : status;
}

static pp_status replay_dispatch(pp_scheduler *scheduler, size_t stated_machine, uint64_t stated)
{
    size_t machine = 0;
    uint64_t ticket = 0;
    pp_status status = pp_scheduler_dispatch(scheduler, &ticket, &machine);
    bool is_same = ticket != 0 && ticket == stated && machine == stated_machine;
    return status == PP_OK && !is_same ? PP_ERR_MISMATCH : status;
}

static pp_status apply(struct replay *replay, const struct pp_event *event)
{
    pp_scheduler *scheduler = replay->scheduler;
    switch (event->type) {
    case PP_RECORD_POST:
        return replay_post(replay, event->number);
    case PP_RECORD_COMMIT:
        return replay_commit(replay, event->machine, event->number);
    case PP_RECORD_ADVANCE:
        return pp_scheduler_advance(scheduler, event->time);
    case PP_RECORD_FINISH:
    case PP_RECORD_FAIL:
        return replay_report(replay, event->type, event->number);
    case PP_RECORD_CANCEL:
        return pp_ticket_cancel(scheduler, event->number);
    case PP_RECORD_SCHEME:
        return replay_scheme(scheduler, &replay->payload, replay->reader.format);
    case PP_RECORD_MOVE:
        return replay_move(scheduler, event->machine, event->number);
    case PP_RECORD_EPOCH:
        return pp_scheduler_set_epoch(scheduler, event->number);
    case PP_RECORD_REBASE:
        return pp_scheduler_rebase(scheduler, event->time, event->elapsed);
    case PP_RECORD_ADD:
        return pp_machine_add(scheduler, event->speed, event->time, NULL);
    case PP_RECORD_REPLACE:
        return pp_machine_replace(scheduler, event->machine, event->speed, event->time);
    case PP_RECORD_STATE:
        pp_read_require(&replay->payload, event->number <= PP_MACHINE_REMOVED);
        return pp_machine_set_state(scheduler, event->machine, (pp_machine_state)event->number);
    case PP_RECORD_SPEED:
        return pp_machine_set_speed(scheduler, event->machine, event->speed);
    case PP_RECORD_DISPATCH:
        return replay_dispatch(scheduler, event->machine, event->number);
    case PP_RECORD_SLOTS:
        return pp_machine_set_slots(scheduler, event->machine,
                                    event->number <= PP_MAX_SLOTS ? (size_t)event->number : 0);
    case PP_RECORD_LABELS:
        return pp_machine_set_labels(scheduler, event->machine, event->number);
    case PP_RECORD_SHARE:
        return pp_tenant_set_share(scheduler, event->number, event->speed);
    default:
        return PP_ERR_CORRUPT;
    }
}

static pp_status replay_event(struct replay *replay)
{
    struct pp_event event = {0};
    pp_status status = pp_journal_read(&replay->reader, &event.type, &replay->payload);
    if (status != PP_OK)
        return status;
    if (!pp_event_read(&event, &replay->payload, replay->reader.format))
        return PP_ERR_CORRUPT;
    status = apply(replay, &event);
    if (replay->payload.failed || (status == PP_OK && replay->payload.left > 0))
        return PP_ERR_CORRUPT;
    if (status == PP_OK || status == PP_ERR_NO_MEMORY || status == PP_ERR_NOT_BEST ||
        status == PP_ERR_CORRUPT || status == PP_ERR_NEWER_FORMAT)
        return status;
    /* The library never records a call that it refuses. */
    return PP_ERR_MISMATCH;
}

static pp_status replay_start(struct replay *replay, const pp_options *options)
{
    uint32_t type = 0;
    pp_status status = pp_journal_read(&replay->reader, &type, &replay->payload);
    if (status != PP_OK)
        return status;
    if (type != PP_RECORD_START)
        return PP_ERR_CORRUPT;
    return pp_scheduler_restore(&replay->scheduler, replay->payload.bytes, replay->payload.left,
                                options);
}

/* Counts the records that hold in *records, and their bytes in *used. */
static pp_status replay_events(struct replay *replay, const pp_options *options, uint64_t *records,
                               uint64_t *used)
{
    pp_scheduler *scheduler = replay->scheduler;
    struct pp_callbacks *callbacks = &scheduler->cluster.callbacks;
    bool accepts_any_choice = scheduler->accept_any_choice;
    scheduler->accept_any_choice &= options->accept_any_choice;
    callbacks->models = PP_ALL_MODELS;
    callbacks->price = recorded_prices;
    /* The digest of format 1 does not cover rates. */
    callbacks->rate = replay->reader.format == 1 ? NULL : recorded_rates;
    callbacks->price_context = callbacks->rate_context = &replay->payload;
    pp_status status;
    do {
        ++*records;
        *used = replay->reader.position;
        status = replay_event(replay);
    } while (status == PP_OK);
    if (replay->reader.format < 4)
        pp_queues_start_heads(&scheduler->queues);
    scheduler->accept_any_choice = accepts_any_choice;
    *callbacks = options->callbacks;
    return status == PP_ERR_TRUNCATED ? PP_OK : status;
}

pp_status pp_scheduler_replay_stream(pp_scheduler **out, pp_read_fn read, void *context,
                                     const pp_options *options, uint64_t *records, uint64_t *used)
{
    if (!out || !read || !used)
        return PP_ERR_NULL;
    options = pp_options_or_defaults(options);
    const struct pp_allocator *allocator = &options->allocator;
    struct replay replay = {.reader = {.read = read, .context = context, .allocator = allocator},
                            .job = {.allocator = allocator}};
    uint64_t good_records = 0;
    *used = 0;
    pp_status status = replay_start(&replay, options);
    if (status == PP_OK)
        status = replay_events(&replay, options, &good_records, used);
    if (records)
        *records = good_records;
    pp_journal_reader_release(&replay.reader);
    pp_anchor_release(replay.posting.anchor);
    pp_job_release(&replay.job);
    pp_free(replay.times);
    pp_free(replay.allowed);
    if (status == PP_OK)
        *out = replay.scheduler;
    else
        pp_scheduler_free(replay.scheduler);
    return status;
}

static int read_from_memory(void *context, void *bytes, size_t capacity, size_t *size)
{
    struct pp_reader *rest = context;
    *size = rest->left < capacity ? rest->left : capacity;
    memcpy(bytes, pp_read_bytes(rest, *size), *size);
    return 0;
}

pp_status pp_scheduler_replay(pp_scheduler **out, const void *journal, size_t size,
                              const pp_options *options, uint64_t *records, size_t *used)
{
    if (!out || !journal || !used)
        return PP_ERR_NULL;
    struct pp_reader rest = {.bytes = journal, .left = size};
    uint64_t length = 0;
    pp_status status =
        pp_scheduler_replay_stream(out, read_from_memory, &rest, options, records, &length);
    *used = (size_t)length;
    return status;
}
