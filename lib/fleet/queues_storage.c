/* SPDX-License-Identifier: MIT */
/* The queues in a snapshot. Slots keep their numbers, so that old and new tickets are the same. */
#include "base/memory.h"
#include "fleet/queues.h"

#define STORED_FREE_SLOT 4
#define STORED_JOB 32
#define STORED_ORPHAN 9
/* As `previous`, it marks a slot that the snapshot has not yet named. */
#define UNCLAIMED (PP_NO_SLOT - 1)

static void save_ticket(const struct pp_queues *queues, uint32_t slot, struct pp_writer *writer)
{
    pp_write_u32(writer, slot);
    pp_write_u32(writer, queues->slots[slot].serial);
    pp_write_u8(writer, queues->slots[slot].mark);
}

static void save_queue(const struct pp_queues *queues, size_t machine, struct pp_writer *writer)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    pp_write_u32(writer, (uint32_t)pp_queues_list(queues, machine, NULL, NULL));
    if (queue->head == PP_NO_SLOT)
        return;
    pp_write_double(writer, queue->head_start);
    pp_write_double(writer, queue->head_end);
    pp_write_double(writer, queue->behind_head);
    pp_write_double(writer, pp_min_tree_values(&queues->alarms)[machine]);
    pp_write_double(writer, queue->peak);
    for (uint32_t slot = queue->head; slot != PP_NO_SLOT; slot = queues->slots[slot].next) {
        const struct pp_slot *job = &queues->slots[slot];
        save_ticket(queues, slot, writer);
        pp_write_double(writer, job->size);
        pp_write_double(writer, job->time);
        pp_write_double(writer, job->after);
        pp_write_u8(writer, job->can_move);
    }
}

static uint32_t save_orphans(const struct pp_queues *queues, struct pp_writer *writer)
{
    uint32_t count = 0;
    for (uint32_t slot = 0; queues->stranded > 0 && slot < queues->slot_count; slot++) {
        if (!pp_queues_is_orphan(queues, slot))
            continue;
        save_ticket(queues, slot, writer);
        count++;
    }
    return count;
}

void pp_queues_save(const struct pp_queues *queues, struct pp_writer *writer)
{
    pp_write_u64(writer, queues->epoch);
    pp_write_u32(writer, queues->last_serial);
    pp_write_u32(writer, (uint32_t)queues->slot_count);
    for (size_t machine = 0; machine < queues->alarms.count; machine++)
        save_queue(queues, machine, writer);
    pp_write_u32(writer, save_orphans(queues, &(struct pp_writer){0}));
    save_orphans(queues, writer);
    for (uint32_t slot = queues->first_free; slot != PP_NO_SLOT; slot = queues->slots[slot].next)
        pp_write_u32(writer, slot);
    for (size_t machine = 0; queues->groups && machine < queues->alarms.count; machine++)
        pp_groups_save(queues->groups, queues->slots, machine, writer);
}

/* Reads a slot's number, and hangs the slot on `link`. NULL if it is out of range or taken. */
static struct pp_slot *claim_slot(struct pp_queues *queues, struct pp_reader *reader,
                                  uint32_t *link)
{
    uint32_t slot = pp_read_u32(reader);
    if (!pp_read_require(reader,
                         slot < queues->slot_count && queues->slots[slot].previous == UNCLAIMED))
        return NULL;
    queues->slots[slot] = (struct pp_slot){.next = PP_NO_SLOT};
    *link = slot;
    return &queues->slots[slot];
}

static struct pp_slot *load_ticket(struct pp_queues *queues, struct pp_reader *reader,
                                   uint32_t *link)
{
    struct pp_slot *job = claim_slot(queues, reader, link);
    if (!job)
        return NULL;
    job->serial = pp_read_u32(reader);
    if (reader->format > 1)
        job->mark = pp_read_u8(reader, queues->epoch ? 2 * PP_EPOCH_MARK - 1 : 0);
    pp_read_require(reader, job->serial != 0 && (job->mark == 0 || job->mark >= PP_EPOCH_MARK));
    queues->tickets++;
    return job;
}

static void load_orphans(struct pp_queues *queues, struct pp_reader *reader)
{
    for (size_t left = pp_read_count(reader, STORED_ORPHAN); left > 0; left--) {
        uint32_t slot = 0;
        struct pp_slot *job = load_ticket(queues, reader, &slot);
        if (!job)
            return;
        job->previous = slot;
        queues->stranded++;
    }
}

static void load_jobs(struct pp_queues *queues, size_t machine, size_t count, bool has_limits,
                      struct pp_reader *reader)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    uint32_t *link = &queue->head;
    for (size_t i = 0; i < count; i++) {
        struct pp_slot *job = load_ticket(queues, reader, link);
        if (!job)
            return;
        job->machine = (unsigned)machine;
        job->previous = queue->tail;
        job->size = pp_read_within(reader, 0, DBL_MAX);
        job->time = pp_read_time(reader);
        job->after = pp_read_time(reader);
        job->can_move = reader->format > 2 ? pp_read_u8(reader, 1) : !has_limits;
        queue->tail = *link;
        link = &job->next;
    }
}

static void load_queue(struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine,
                       bool has_limits, struct pp_reader *reader)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    size_t count = pp_read_count(reader, STORED_JOB);
    if (count == 0)
        return;
    /* A slower speed stretches the past, which can take a start below 0. */
    queue->head_start = pp_read_within(reader, -PP_MAX_STORED_TIME, PP_MAX_STORED_TIME);
    queue->head_end = pp_read_time(reader);
    queue->behind_head = pp_read_time(reader);
    if (fleet->machines[machine].state == PP_MACHINE_REMOVED) {
        pp_read_require(reader, pp_read_double(reader) == INFINITY);
        queues->stranded += count;
    } else {
        double alarm = pp_read_within(reader, fleet->now, queue->head_end);
        pp_min_tree_set(&queues->alarms, machine, alarm);
    }
    queue->peak = reader->format > 1 ? pp_read_time(reader) : 0;
    load_jobs(queues, machine, count, has_limits, reader);
}

pp_status pp_queues_load(struct pp_queues *queues, const struct pp_fleet *fleet, bool has_limits,
                         struct pp_reader *reader)
{
    queues->epoch = reader->format > 1 ? pp_read_u64(reader) : 0;
    queues->last_serial = pp_read_u32(reader);
    size_t slots = pp_read_count(reader, STORED_FREE_SLOT);
    if (!pp_read_require(reader, slots <= (queues->epoch ? PP_MAX_EPOCH_SLOTS : PP_MAX_SLOTS)))
        return PP_ERR_CORRUPT;
    if (pp_queues_init(queues, fleet) != PP_OK ||
        !pp_array_reserve(fleet->allocator, &queues->slots, &queues->slot_capacity, slots,
                          sizeof *queues->slots))
        return PP_ERR_NO_MEMORY;
    queues->slot_count = slots;
    for (size_t slot = 0; slot < slots; slot++)
        queues->slots[slot].previous = UNCLAIMED;
    for (size_t machine = 0; machine < fleet->count; machine++)
        load_queue(queues, fleet, machine, has_limits, reader);
    if (reader->format > 1)
        load_orphans(queues, reader);
    uint32_t *link = &queues->first_free;
    for (size_t i = queues->tickets; i < slots; i++) {
        struct pp_slot *slot = claim_slot(queues, reader, link);
        if (!slot)
            break;
        link = &slot->next;
    }
    return pp_read_status(reader);
}

pp_status pp_queues_load_groups(struct pp_queues *queues, const struct pp_fleet *fleet,
                                struct pp_reader *reader)
{
    queues->groups = pp_queues_new_groups(queues);
    if (!queues->groups)
        return PP_ERR_NO_MEMORY;
    for (size_t machine = 0; machine < fleet->count; machine++)
        pp_groups_load(queues->groups, queues->slots,
                       pp_queues_first_waiting(queues, fleet, machine), reader);
    return pp_read_status(reader);
}
