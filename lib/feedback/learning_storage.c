/* SPDX-License-Identifier: MIT */
/* What has been learnt, in snapshots and journals. */
#include "feedback/learning.h"

static void save_machine(const struct pp_machine_learning *own, struct pp_writer *writer)
{
    pp_write_double(writer, own->guess);
    pp_write_double(writer, own->estimate.speed);
    pp_write_double(writer, own->estimate.weight);
    pp_write_double(writer, own->estimate.drift);
    pp_write_double(writer, own->estimate.size);
    pp_write_u64(writer, own->probe_at);
    pp_write_u8(writer, own->slow_probes);
    pp_write_double(writer, own->watch.since);
    pp_write_double(writer, own->watch.untimed);
    pp_write_double(writer, own->watch.shared);
    pp_write_double(writer, own->watch.shared_until);
    pp_write_double(writer, own->watch.sharing);
    pp_write_double(writer, own->estimate.last_fall);
    pp_write_u8(writer, own->is_crowded);
    pp_write_u64(writer, own->postponed_until);
    pp_write_double(writer, own->unprobed_share);
}

void pp_learning_save(const struct pp_learning *learning, const struct pp_fleet *fleet,
                      const struct pp_queues *queues, struct pp_writer *writer)
{
    const struct pp_fleet_learning *common = &learning->common;
    pp_write_u8(writer, learning->is_on);
    if (!learning->is_on)
        return;
    pp_write_u64(writer, common->readings);
    pp_write_double(writer, common->unit);
    pp_write_doubles(writer, common->votes, PP_UNIT_VOTES);
    pp_write_double(writer, common->stats.noise);
    pp_write_double(writer, common->stats.size);
    pp_write_double(writer, common->stats.variance);
    pp_write_double(writer, common->stats.covariance);
    pp_write_double(writer, common->lag);
    pp_write_u32(writer, common->next_visit);
    pp_write_u64(writer, common->extra_ticks);
    pp_write_u8(writer, common->run.length);
    pp_write_u32(writer, common->run.last_machine);
    pp_write_double(writer, common->run.total_error);
    for (size_t i = 0; i < fleet->count; i++) {
        save_machine(&learning->of_machine[i], writer);
        uint32_t entry = queues->of_machine[i].head;
        for (; entry != PP_NO_ENTRY; entry = pp_entry(queues, entry)->next)
            pp_write_double(writer, pp_entry(queues, entry)->shared_before);
    }
}

static double read_octaves(struct pp_reader *reader)
{
    return pp_read_within(reader, -PP_MAX_OCTAVES, PP_MAX_OCTAVES);
}

static void load_machine(struct pp_machine_learning *own, double now, struct pp_reader *reader)
{
    *own = (struct pp_machine_learning){.guess = read_octaves(reader)};
    own->estimate.speed = read_octaves(reader);
    own->estimate.weight = pp_read_within(reader, 0, PP_MAX_WEIGHT);
    own->estimate.drift = pp_read_within(reader, -1, 1);
    own->estimate.size = read_octaves(reader);
    own->probe_at = pp_read_u64(reader);
    own->slow_probes = pp_read_u8(reader, PP_MAX_SLOW_PROBES);
    own->watch.since = pp_read_time(reader);
    own->watch.untimed = pp_read_within(reader, 0, DBL_MAX);
    own->watch.shared = pp_read_within(reader, 0, PP_MAX_TIME);
    own->watch.shared_until = pp_read_within(reader, 0, now);
    own->watch.sharing = pp_read_within(reader, 0, 1);
    if (reader->format < 3)
        return;
    own->estimate.last_fall = pp_read_within(reader, -PP_MAX_OCTAVES, 0);
    own->is_crowded = pp_read_u8(reader, 1);
    own->postponed_until = pp_read_u64(reader);
    own->unprobed_share = pp_read_within(reader, 0, 1);
}

static void load_common(struct pp_fleet_learning *common, size_t machines, struct pp_reader *reader)
{
    common->readings = pp_read_u64(reader);
    common->unit = read_octaves(reader);
    for (size_t i = 0; i < PP_UNIT_VOTES; i++)
        common->votes[i] = read_octaves(reader);
    common->stats.noise = pp_read_within(reader, PP_MIN_NOISE, PP_MAX_NOISE);
    common->stats.size = read_octaves(reader);
    common->stats.variance = pp_read_within(reader, 0, PP_MAX_OCTAVES);
    common->stats.covariance = read_octaves(reader);
    common->lag = pp_read_within(reader, -1, 1);
    common->next_visit = pp_read_u32(reader);
    pp_read_require(reader, common->next_visit < machines);
    if (reader->format < 3)
        return;
    common->extra_ticks = pp_read_u64(reader);
    common->run.length = pp_read_u8(reader, PP_SPEEDUP_READINGS - 1);
    common->run.last_machine = pp_read_u32(reader);
    common->run.total_error = pp_read_within(reader, 0, common->run.length * PP_MAX_SPEEDUP);
}

pp_status pp_learning_load(struct pp_learning *learning, const struct pp_fleet *fleet,
                           const struct pp_queues *queues, struct pp_reader *reader)
{
    learning->is_on = pp_read_u8(reader, 1);
    if (!learning->is_on)
        return pp_read_status(reader);
    if (!pp_learning_reserve_machines(learning, fleet, fleet->count))
        return PP_ERR_NO_MEMORY;
    load_common(&learning->common, fleet->count, reader);
    for (size_t i = 0; i < fleet->count; i++) {
        struct pp_machine_learning *own = &learning->of_machine[i];
        load_machine(own, fleet->now, reader);
        uint32_t entry = queues->of_machine[i].head;
        for (; entry != PP_NO_ENTRY; entry = pp_entry(queues, entry)->next, own->watch.tickets++)
            pp_entry(queues, entry)->shared_before = pp_read_within(reader, 0, own->watch.shared);
    }
    return pp_read_status(reader);
}

void pp_speed_correction_save(const struct pp_speed_correction *correction,
                              struct pp_writer *writer)
{
    if (correction->speed == 0 && correction->factor == 0)
        return;
    pp_write_u32(writer, correction->speed > 0 ? (uint32_t)correction->machine : 0);
    pp_write_double(writer, correction->speed);
    pp_write_double(writer, correction->factor);
    pp_write_u8(writer, correction->is_probe);
}

void pp_speed_correction_load(struct pp_speed_correction *correction, struct pp_reader *reader)
{
    if (reader->left == 0)
        return;
    correction->machine = pp_read_u32(reader);
    correction->speed = pp_read_within(reader, 0, PP_MAX_SPEED);
    correction->factor = pp_read_within(reader, 0, INFINITY);
    correction->is_probe = pp_read_u8(reader, 1);
}
