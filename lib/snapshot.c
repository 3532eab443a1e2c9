/* SPDX-License-Identifier: MIT */
/* Saves and restores a scheduler. Each part writes and checks its own state. */
#include "scheduler.h"

#define MAGIC "PPSTATE\n"
#define HEADER_SIZE (PP_PREAMBLE_SIZE + 8)

static void write_leap(const struct pp_leap *leap, struct pp_writer *writer)
{
    pp_write_double(writer, leap->from);
    pp_write_double(writer, leap->to);
    pp_write_double(writer, leap->now);
    pp_write_double(writer, leap->makespan);
}

static void write_body(const pp_scheduler *scheduler, struct pp_writer *writer)
{
    const struct pp_scheme *scheme = scheduler->scheme;
    const struct pp_cluster *cluster = &scheduler->cluster;
    pp_write_u8(writer, (unsigned)strlen(scheme->name));
    pp_write_bytes(writer, scheme->name, strlen(scheme->name));
    pp_write_u8(writer, cluster->fleet.rules);
    pp_write_u8(writer, (unsigned)scheduler->cluster.model);
    pp_write_u8(writer, (unsigned)cluster->fleet.tie_rule);
    pp_write_u8(writer, scheduler->accept_any_choice);
    pp_write_u8(writer, scheduler->has_jobs_since_restart);
    pp_write_u64(writer, cluster->fleet.seed);
    pp_write_u64(writer, scheduler->not_best);
    pp_write_double(writer, scheduler->clock);
    pp_write_double(writer, scheduler->origin);
    pp_write_double(writer, scheduler->base);
    write_leap(&scheduler->leap, writer);
    pp_fleet_save(&cluster->fleet, writer);
    pp_queues_save(&scheduler->queues, writer);
    if (scheduler->index && scheduler->index->kind->save)
        scheduler->index->kind->save(scheduler->index, &scheduler->queues, writer);
    pp_holds_save(&scheduler->holds, &scheduler->queues, writer);
    pp_learning_save(&scheduler->learning, &cluster->fleet, &scheduler->queues, writer);
    pp_bound_save(&cluster->bound, writer);
    if (scheme->save)
        scheme->save(scheduler->scheme_state, cluster, writer);
    bool is_listed = scheduler->list_state == PP_LIST_POSTED;
    pp_write_u8(writer, is_listed ? 1U + scheduler->list.has_rates : 0);
    if (is_listed)
        pp_price_list_save(&scheduler->list, cluster->fleet.count, writer);
}

static size_t measure(const pp_scheduler *scheduler)
{
    struct pp_writer body = {0};
    write_body(scheduler, &body);
    return HEADER_SIZE + body.size + PP_CHECKSUM_SIZE;
}

void pp_snapshot_write(const pp_scheduler *scheduler, struct pp_writer *writer)
{
    size_t start = writer->size;
    size_t size = measure(scheduler);
    if (!writer->bytes) {
        writer->size += size;
        return;
    }
    pp_write_preamble(writer, MAGIC);
    pp_write_u64(writer, size);
    write_body(scheduler, writer);
    pp_write_u32(writer, pp_crc32(0, writer->bytes + start, writer->size - start));
}

pp_status pp_scheduler_save(const pp_scheduler *scheduler, void *buffer, size_t capacity,
                            size_t *size)
{
    if (!scheduler || !size)
        return PP_ERR_NULL;
    *size = measure(scheduler);
    if (!buffer)
        return PP_OK;
    if (*size > capacity)
        return PP_ERR_BUFFER;
    pp_snapshot_write(scheduler, &(struct pp_writer){.bytes = buffer});
    return PP_OK;
}

/* Checks the header and the checksum, and leaves `body` on what lies between them. */
static pp_status open_body(struct pp_reader *body, const unsigned char *bytes, size_t size)
{
    *body = (struct pp_reader){.bytes = bytes, .left = size};
    pp_status status = pp_read_preamble(body, MAGIC);
    if (status != PP_OK)
        return status;
    uint64_t stated_size = pp_read_u64(body);
    if (body->failed || stated_size > size)
        return PP_ERR_TRUNCATED;
    if (stated_size < size || body->left < PP_CHECKSUM_SIZE)
        return PP_ERR_CORRUPT;
    body->left -= PP_CHECKSUM_SIZE;
    struct pp_reader trailer = {.bytes = body->bytes + body->left, .left = PP_CHECKSUM_SIZE};
    bool is_intact = pp_read_u32(&trailer) == pp_crc32(0, bytes, size - PP_CHECKSUM_SIZE);
    return is_intact ? PP_OK : PP_ERR_CORRUPT;
}

static void read_clock(pp_scheduler *scheduler, struct pp_reader *reader)
{
    scheduler->clock = pp_read_within(reader, 0, PP_MAX_TIME);
    scheduler->origin = pp_read_within(reader, 0, scheduler->clock);
    if (reader->format == 1)
        return;
    scheduler->base = pp_read_within(reader, 0, PP_MAX_TIME);
    struct pp_leap *leap = &scheduler->leap;
    leap->from = pp_read_within(reader, 0, scheduler->clock);
    leap->to = pp_read_within(reader, leap->from, scheduler->clock);
    leap->now = pp_read_within(reader, 0, pp_scheduler_time_at(scheduler, scheduler->clock));
    leap->makespan = pp_read_time(reader);
}

static void read_settings(pp_scheduler *scheduler, struct pp_reader *reader)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    scheduler->cluster.model = (pp_model)pp_read_u8(reader, PP_MODEL_UNRELATED);
    fleet->tie_rule = (pp_tie_rule)pp_read_u8(reader, PP_TIE_ROTATE);
    scheduler->accept_any_choice = pp_read_u8(reader, 1);
    scheduler->has_jobs_since_restart = pp_read_u8(reader, 1);
    fleet->seed = pp_read_u64(reader);
    scheduler->not_best = pp_read_u64(reader);
    read_clock(scheduler, reader);
    pp_read_require(reader, scheduler->scheme->models >> scheduler->cluster.model & 1);
}

static pp_status read_queues(pp_scheduler *scheduler, struct pp_reader *reader)
{
    struct pp_fleet *fleet = &scheduler->cluster.fleet;
    struct pp_terms *index = scheduler->index;
    pp_status status = pp_queues_load(&scheduler->queues, fleet, scheduler->cluster.model,
                                      scheduler->shared, reader);
    if (status == PP_OK && index && index->kind->load)
        index->kind->load(index, &scheduler->queues, fleet, reader);
    if (status == PP_OK && reader->format > 1)
        status = pp_holds_load(&scheduler->holds, &scheduler->queues, fleet, reader);
    if (status == PP_OK && reader->format > 1)
        status = pp_learning_load(&scheduler->learning, fleet, &scheduler->queues, reader);
    if (status != PP_OK)
        return status;
    for (size_t i = 0; i < fleet->count; i++)
        pp_read_require(reader, pp_queues_add_up(&scheduler->queues, fleet, i));
    bool may_learn = pp_model_has_speeds(scheduler->cluster.model) &&
                     !pp_follows(fleet->rules, PP_OLD_NO_LEARNING);
    pp_read_require(reader, may_learn || !scheduler->learning.is_on);
    return pp_read_status(reader);
}

static pp_status read_cluster(pp_scheduler *scheduler, struct pp_reader *reader)
{
    struct pp_cluster *cluster = &scheduler->cluster;
    const struct pp_fleet *fleet = &cluster->fleet;
    pp_status status = pp_fleet_load(&cluster->fleet, reader);
    if (status != PP_OK)
        return status;
    pp_read_require(reader, fleet->now == pp_scheduler_time_at(scheduler, scheduler->clock));
    if (!pp_model_has_speeds(cluster->model)) {
        double speed =
            scheduler->cluster.model == PP_MODEL_UNRELATED ? 1 : fleet->machines[0].speed;
        for (size_t i = 0; i < fleet->count; i++)
            pp_read_require(reader, fleet->machines[i].speed == speed);
    }
    status = read_queues(scheduler, reader);
    return status == PP_OK ? pp_bound_load(&cluster->bound, fleet, reader) : status;
}

static pp_status read_price_list(pp_scheduler *scheduler, bool has_rates, struct pp_reader *reader)
{
    const struct pp_fleet *fleet = &scheduler->cluster.fleet;
    if (!scheduler->scheme->price || fleet->class_count == 0)
        return PP_ERR_CORRUPT;
    pp_status status = pp_scheduler_fit(scheduler);
    if (status != PP_OK)
        return status;
    scheduler->list_state = PP_LIST_POSTED;
    return pp_price_list_load(&scheduler->list, fleet, has_rates, reader);
}

static pp_status read_body(pp_scheduler *scheduler, struct pp_reader *reader)
{
    read_settings(scheduler, reader);
    pp_status status = read_cluster(scheduler, reader);
    if (status == PP_OK && scheduler->scheme->load)
        status = scheduler->scheme->load(scheduler->scheme_state, &scheduler->cluster, reader);
    unsigned arrays = pp_read_u8(reader, reader->format == 1 ? 1 : 2);
    if (status == PP_OK && arrays > 0)
        status = read_price_list(scheduler, arrays == 2, reader);
    pp_read_require(reader, reader->left == 0);
    return status == PP_OK ? pp_read_status(reader) : status;
}

/* Format 1 knew no other rules, and format 2 stored only whether they were those of format 1. */
static uint32_t read_rules(struct pp_reader *reader)
{
    if (reader->format == 1)
        return 1;
    if (reader->format == 2)
        return pp_read_u8(reader, 1) ? 1 : 2;
    uint32_t rules = pp_read_u8(reader, reader->format);
    pp_read_require(reader, rules > 0);
    return rules;
}

pp_status pp_scheduler_restore(pp_scheduler **out, const void *snapshot, size_t size,
                               const pp_options *options)
{
    if (!out || !snapshot)
        return PP_ERR_NULL;
    struct pp_reader reader;
    pp_status status = open_body(&reader, snapshot, size);
    if (status != PP_OK)
        return status;
    size_t name_length = pp_read_u8(&reader, UINT8_MAX);
    const char *name = (const char *)pp_read_bytes(&reader, name_length);
    if (!name)
        return PP_ERR_CORRUPT;
    uint32_t rules = read_rules(&reader);
    if (reader.failed)
        return PP_ERR_CORRUPT;
    const struct pp_scheme *scheme = pp_scheme_find(name, name_length, rules);
    /* The data is intact, so the scheme is one that came later. */
    if (!scheme)
        return PP_ERR_NEWER_FORMAT;
    pp_scheduler *scheduler = pp_scheduler_allocate(scheme, pp_options_or_defaults(options));
    if (!scheduler)
        return PP_ERR_NO_MEMORY;
    scheduler->cluster.fleet.rules = (uint8_t)rules;
    status = read_body(scheduler, &reader);
    if (status == PP_OK)
        *out = scheduler;
    else
        pp_scheduler_free(scheduler);
    return status;
}
