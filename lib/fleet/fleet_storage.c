/* SPDX-License-Identifier: MIT */
/* Saves, restores and copies a fleet. */
#include "fleet/ranks.h"

/* The least that each takes in a snapshot, by which a count that cannot be true is refused. */
#define MIN_MACHINE_BYTES 8
#define MIN_MEMBER_BYTES 12
#define MIN_CLASS_BYTES 36

static void save_member(const struct pp_fleet *fleet, size_t machine, struct pp_writer *writer)
{
    pp_write_u32(writer, (uint32_t)machine);
    pp_write_double(writer, pp_fleet_end(fleet, machine));
}

/* Classes are stored, not derived: their ranges, ranks and order depend on the fleet's past. */
void pp_fleet_save(const struct pp_fleet *fleet, struct pp_writer *writer)
{
    pp_write_double(writer, fleet->now);
    pp_write_u64(writer, fleet->jobs);
    pp_write_u32(writer, (uint32_t)fleet->count);
    for (size_t i = 0; i < fleet->count; i++)
        pp_write_double(writer, fleet->machines[i].speed);
    pp_write_u32(writer, fleet->drained->ends.count);
    for (size_t i = 0; i < fleet->drained->ends.count; i++)
        save_member(fleet, fleet->drained->members[i], writer);
    pp_write_u32(writer, (uint32_t)fleet->class_count);
    for (size_t rank = 0; rank < fleet->rank_count; rank = pp_fleet_next_rank(fleet, rank)) {
        const struct pp_speed_class *klass = fleet->classes[rank];
        pp_write_u32(writer, klass->ends.count);
        if (pp_ranks_allow_gaps(fleet, fleet->class_count))
            pp_write_u32(writer, (uint32_t)rank);
        pp_write_double(writer, klass->slowest);
        pp_write_double(writer, klass->fastest);
        pp_write_u32(writer, klass->turn);
        for (size_t i = 0; i < klass->ends.count; i++)
            save_member(fleet, klass->members[i], writer);
    }
}

/* Reads the members of a class, or with NULL the drained machines. A machine that is in no list
 * stays removed. */
static pp_status load_members(struct pp_fleet *fleet, struct pp_speed_class *klass, size_t count,
                              struct pp_reader *reader)
{
    for (size_t i = 0; i < count; i++) {
        size_t machine = pp_read_u32(reader);
        double end = pp_read_time(reader);
        if (!pp_read_require(reader, machine < fleet->count &&
                                         fleet->machines[machine].state == PP_MACHINE_REMOVED))
            return PP_ERR_CORRUPT;
        if (!klass)
            pp_fleet_join_drained(fleet, machine, end);
        else if (pp_within(fleet->machines[machine].speed, klass->slowest, klass->fastest))
            pp_fleet_join_class(fleet, machine, klass, end);
        else
            return PP_ERR_CORRUPT;
    }
    return pp_read_status(reader);
}

/* Gives the rank of the next class. It is stored only where there may be gaps. */
static size_t load_rank(const struct pp_fleet *fleet, size_t class_count, struct pp_reader *reader)
{
    if (!pp_ranks_allow_gaps(fleet, class_count))
        return fleet->rank_count;
    size_t rank = pp_read_u32(reader);
    pp_read_require(reader, fleet->rank_count == 0 ? rank == 0 : rank >= fleet->rank_count);
    pp_read_require(reader, rank < INT32_MAX &&
                                pp_leaves_for(rank + 1) / PP_MAX_RANKS_PER_CLASS <= class_count);
    return rank;
}

static pp_status load_class(struct pp_fleet *fleet, size_t class_count, struct pp_reader *reader)
{
    double below = fleet->class_count ? pp_fleet_top_speed(fleet) : 0;
    size_t count = pp_read_count(reader, MIN_MEMBER_BYTES);
    size_t rank = load_rank(fleet, class_count, reader);
    double slowest = pp_read_within(reader, PP_MIN_SPEED, PP_MAX_SPEED);
    double fastest = pp_read_within(reader, slowest, PP_MAX_SPEED);
    uint32_t turn = pp_read_u32(reader);
    if (!pp_read_require(reader, count > 0 && count <= fleet->count && turn <= count &&
                                     !pp_speeds_agree(below, slowest)))
        return PP_ERR_CORRUPT;
    struct pp_speed_class *klass = pp_ranks_append(fleet, rank, count, slowest, fastest);
    if (!klass)
        return PP_ERR_NO_MEMORY;
    klass->turn = turn;
    return load_members(fleet, klass, count, reader);
}

pp_status pp_fleet_load(struct pp_fleet *fleet, struct pp_reader *reader)
{
    fleet->now = pp_read_within(reader, 0, PP_MAX_TIME);
    fleet->jobs = pp_read_u64(reader);
    size_t count = pp_read_count(reader, MIN_MACHINE_BYTES);
    if (!pp_read_require(reader, count > 0 && count <= PP_MAX_MACHINES))
        return PP_ERR_CORRUPT;
    if (!pp_fleet_set_up(fleet, count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        pp_fleet_append_removed(fleet, pp_read_within(reader, PP_MIN_SPEED, PP_MAX_SPEED));
    size_t drained = pp_read_count(reader, MIN_MEMBER_BYTES);
    if (!pp_read_require(reader, drained <= count))
        return PP_ERR_CORRUPT;
    if (!pp_speed_class_reserve(fleet->allocator, fleet->drained, drained))
        return PP_ERR_NO_MEMORY;
    pp_status status = load_members(fleet, NULL, drained, reader);
    size_t class_count = pp_read_count(reader, MIN_CLASS_BYTES);
    while (fleet->class_count < class_count && status == PP_OK)
        status = load_class(fleet, class_count, reader);
    if (status != PP_OK)
        return status;
    pp_fleet_build_index(fleet);
    return pp_read_status(reader);
}

static bool copy_class(struct pp_fleet *fleet, const struct pp_speed_class *source)
{
    struct pp_speed_class *klass = pp_ranks_append(fleet, fleet->rank_count, source->ends.count,
                                                   source->slowest, source->fastest);
    if (!klass)
        return false;
    klass->turn = source->turn;
    for (size_t i = 0; i < source->ends.count; i++)
        pp_fleet_join_class(fleet, source->members[i], klass, pp_min_tree_values(&source->ends)[i]);
    return true;
}

pp_status pp_fleet_copy(struct pp_fleet *fleet, const struct pp_fleet *source)
{
    const struct pp_speed_class *drained = source->drained;
    fleet->now = source->now;
    fleet->jobs = source->jobs;
    fleet->tie_rule = source->tie_rule;
    fleet->seed = source->seed;
    if (!pp_fleet_set_up(fleet, source->count) ||
        !pp_speed_class_reserve(fleet->allocator, fleet->drained, drained->ends.count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < source->count; i++)
        pp_fleet_append_removed(fleet, source->machines[i].speed);
    for (size_t i = 0; i < drained->ends.count; i++)
        pp_fleet_join_drained(fleet, drained->members[i],
                              pp_fleet_end(source, drained->members[i]));
    for (size_t rank = 0; rank < source->rank_count; rank = pp_fleet_next_rank(source, rank))
        if (!copy_class(fleet, source->classes[rank]))
            return PP_ERR_NO_MEMORY;
    pp_fleet_build_index(fleet);
    return PP_OK;
}
